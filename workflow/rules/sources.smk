# Where each data set comes from. It is decided only if a target needs that data set.

from latentecon.data.download.files import democracy_file, ticker_file, unavailable_file
from latentecon.replication.acquire.source import FILE_NAMES, YAHOO_URL, choose_source, data_folder, find_file
from latentecon.replication.acquire.tickers import read_tickers

TICKERS = "resources/tickers.csv"
COUNTRIES = "resources/network_eb/countries.csv"
DOWNLOADS = Path(CONFIG.data.downloads)

if workflow.is_main_process:
    try:
        for name in FILE_NAMES:
            find_file(name, getattr(CONFIG.data, name))
    except LatentEconError as error:
        sys.exit(str(error))
    if os.environ.get("LATENTECON_DATA") and not data_folder().is_dir():
        logger.warning(f"LATENTECON_DATA is {data_folder()}, which is not a folder.")


@cache
def source_of(name):
    data_set = getattr(CONFIG.data, name)
    if name == "democracy":
        return choose_source(name, data_set, url=data_set.url, downloaded=democracy_file(DOWNLOADS).exists())
    downloaded = all(
        ticker_file(DOWNLOADS, ticker).exists() or unavailable_file(DOWNLOADS, ticker).exists()
        for ticker in read_tickers(Path(TICKERS))
    )
    return choose_source(name, data_set, url=data_set.mirror or YAHOO_URL, downloaded=downloaded)


def source_files(name):
    """Each source has its own script, so a change of source reruns the job and all that follows from it."""

    def files(wildcards):
        source = source_of(name)
        found = script(f"data/{name}_{source.replace('-', '_')}.py")
        if source == "file":
            found["file"] = str(find_file(name, getattr(CONFIG.data, name)))
        return found

    return files


def democracy_settings(wildcards):
    democracy = CONFIG.data.democracy
    by_source = {
        "file": {"sha256": None if democracy.file else democracy.sha256},
        "download": {"url": democracy.url, "sha256": democracy.sha256, "downloads": str(DOWNLOADS)},
        "stand-in": {"seed": CONFIG.seed},
    }
    return json.dumps(by_source[source_of("democracy")])


def prices_settings(wildcards):
    request = CONFIG.data.prices.model_dump(include={"attempts", "wait_seconds", "mirror"})
    by_source = {
        "file": {},
        "download": {"request": request, "downloads": str(DOWNLOADS)},
        "stand-in": {"seed": CONFIG.seed},
    }
    return json.dumps(by_source[source_of("prices")])
