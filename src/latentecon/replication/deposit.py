"""Pack a run for a journal's archive: code, config, results and their records, and no data of other people.

The results are found by following the records back from the run's targets, so nothing that an earlier
config left in the folder gets in.
"""

import hashlib
import json
import shlex
import shutil
import tempfile
import textwrap
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import jinja2
import yaml

from latentecon import __version__
from latentecon.errors import InputError
from latentecon.replication.acquire.source import DATA_FILES
from latentecon.replication.config import Config, DataSet, validate_config
from latentecon.replication.execution.records import Record, checksum, read_record
from latentecon.replication.paths import PACKAGE, WORKFLOW, files_under, workflow_root
from latentecon.replication.scoring.reference import compare_run, write_reference

TOP_FOLDER = "latentecon"
LIBRARY = ("latentecon", "snakemake_logger_plugin_latentecon")
# An installed copy has only what is needed to install it again; a checkout has all of these.
AROUND_THE_LIBRARY = (
    *("pyproject.toml", "run", "tools", "README.md", "LICENSE", "CITATION.cff"),
    *("CHANGELOG.md", "CONTRIBUTING.md", "docs", "tests", "benchmarks"),
)
CONFIG, REFERENCE = "config/config.yaml", "resources/reference"
# These repeat the run's config or command line, and so may name this machine's folders.
PROVENANCE, REPORT = "provenance.json", "report.html"
# The earliest date that a zip file can hold, so that one run always packs to the same bytes.
DATE = (1980, 1, 1, 0, 0, 0)

ABOUT = """# This deposit

It holds latentecon {version}, the config of one run (`config/config.yaml`), and that run's results. Start
with `results/report.html`. `results/provenance.json` names the packages and the data, and `results/records/`
says what made each file.

```sh
./run latentecon verify                  # compare results/ with resources/reference/
./run snakemake --cores all --dry-run    # show what a run would make again
./run snakemake --cores all --forceall   # make everything again; this needs the data
```

{reference}
{touched}
## Data

The data belong to other people, and are left out, as are the intermediate files that were computed directly
from them. A run downloads the data, or reads them from the folder that the variable `LATENTECON_DATA` names.

| Data set | Source | Origin | SHA-256 |
|---|---|---|---|
{data}

Left out of `results/`: {left_out}.
"""


def source_files(project: Path) -> dict[str, Path]:
    """Each file of code by its name in the deposit: the workflow that ran, and the library that it ran on."""
    around = workflow_root()
    library = (name for name in files_under(PACKAGE.parent, LIBRARY) if "_workflow" not in name.parts)
    return (
        {name.as_posix(): around / name for name in files_under(around, AROUND_THE_LIBRARY)}
        | {name.as_posix(): project / name for name in files_under(project, WORKFLOW)}
        | {f"src/{name.as_posix()}": PACKAGE.parent / name for name in library}
    )


def sources_checksum(project: Path) -> str:
    """As a setting of the job, it makes an edit of any of those files pack the deposit again."""
    listing = {name: checksum(str(path)) for name, path in source_files(project).items()}
    return hashlib.sha256(json.dumps(listing, sort_keys=True).encode()).hexdigest()


def write_deposit(
    archive: Path, project: Path, results: Path, targets: Iterable[str], config: Config
) -> None:
    """`targets` are paths within `results`. They are packed with all that they were made from."""
    records = _records_behind(targets, results)
    left_out = sorted(name for record in records.values() for name in _holding_data(record))
    kept = {name for record in records.values() for name in record["outputs"]}.difference(left_out)
    files = _sources_without_data(project, records.values(), config)
    files |= {f"results/{name}": results / name for name in (*kept, *records) if (results / name).exists()}
    portable = _without_folders(config)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for name, path in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, folder / name)
        _write_config(folder / CONFIG, portable)
        _restate_config(folder / "results", portable, records)
        about = ABOUT.format(
            version=__version__,
            reference=textwrap.fill(_make_it_the_reference(folder), 120),
            touched=_touched(records),
            data="\n".join(_data_rows(folder / "results")),
            left_out=", ".join(f"`{name}`" for name in left_out),
        )
        (folder / "DEPOSIT.md").write_text(about, encoding="utf-8")
        _zip(folder, archive)


def _records_behind(targets: Iterable[str], results: Path) -> dict[str, Record]:
    """By their paths within `results`."""
    found = {path: read_record(str(path)) for path in sorted(results.glob("records/**/*.json"))}
    makers = {
        (name, made): (path.relative_to(results).as_posix(), record)
        for path, record in found.items()
        if record
        for name, made in record["outputs"].items()
    }
    pending = [(name, checksum(str(results / name))) for name in targets]
    if unknown := [name for name, made in pending if (name, made) not in makers]:
        raise InputError(
            f"No record says what made {results / unknown[0]}, so it cannot be deposited. Write its rule "
            "with `use rule any_step`, or take it out of the rule `all`."
        )
    behind: dict[str, Record] = {}
    while pending:
        path, record = makers.get(pending.pop(), ("", None))  # an input that is no result has no record
        if record and path not in behind:
            behind[path] = record
            pending += [(name, made) for inputs in record["inputs"].values() for name, made in inputs]
    return behind


def _is_data(name: str) -> bool:
    """The JSON file beside a data set only says where it came from."""
    return name.startswith("data/") and not name.endswith(".json")


def _holding_data(record: Record) -> list[str]:
    """A data set, and the files of a step that read one, which may hold extracts. Exhibits are kept."""
    reads_data = any(_is_data(name) for inputs in record["inputs"].values() for name, _ in inputs)
    is_exhibit = any(name.startswith("layout/") for name in record["outputs"])
    return [name for name in record["outputs"] if _is_data(name) or (reads_data and not is_exhibit)]


def _data_files_read(record: Record) -> list[str]:
    is_data_job = any(map(_is_data, record["outputs"]))
    return [made for _, made in record["inputs"].get("file", [])] if is_data_job else []


def _sources_without_data(project: Path, records: Iterable[Record], config: Config) -> dict[str, Path]:
    """The user may keep a data file, or the downloads, among the workflow's files."""
    read = {made for record in records for made in _data_files_read(record)}
    names = {Path(name).name for name in DATA_FILES.values()}
    downloads = Path(config.data.downloads).resolve()
    # A folder of downloads that lies around the project, such as the user's home, does not make it data.
    is_within = any(root.resolve() in downloads.parents for root in (project, workflow_root()))
    return {
        name: path
        for name, path in source_files(project).items()
        if path.name not in names
        and checksum(str(path)) not in read
        and not (is_within and path.resolve().is_relative_to(downloads))
    }


def _without_folders(config: Config) -> dict[str, Any]:
    """A plain run in the deposit must ask for what this run was asked for, but for this machine's folders."""
    values = config.model_dump(mode="json")
    values["results"] = Config().results
    values["data"]["downloads"] = Config().data.downloads
    for name, data_set in config.data:
        if isinstance(data_set, DataSet):
            source = "auto" if data_set.source == "file" else data_set.source
            values["data"][name] |= {"file": None, "source": source}
    return values


def _restate_config(results: Path, values: dict[str, Any], records: dict[str, Record]) -> None:
    """Give the provenance the deposit's config, and the report commands that work there: with no options.

    A file that this changes loses its record, which names the same folders. A run there makes it again.
    """
    for path, record in records.items():
        for name in record["outputs"].keys() & {PROVENANCE, REPORT}:
            text = (results / name).read_text(encoding="utf-8")
            restated = text
            if name == PROVENANCE:
                restated = json.dumps(json.loads(text) | {"config": values}, indent=2) + "\n"
            elif options := shlex.join(record["settings"].get("options", [])):
                as_shown = jinja2.Template(" {{ options }}", autoescape=True).render(options=options)
                restated = text.replace(as_shown, "")
            if restated != text:
                (results / name).write_text(restated, encoding="utf-8")
                (results / path).unlink()


def _touched(records: dict[str, Record]) -> str:
    """A paragraph on the results that were not made by the deposited code, if there are any."""
    if not (count := sum("code_accepted_by_touch" in record for record in records.values())):
        return ""
    return (
        f"\n**The code or the packages changed after {count} of the {len(records)} jobs had run.** Their "
        "results were kept with `--touch`, and\ntheir records say `code_accepted_by_touch`.\n"
    )


def _write_config(path: Path, values: dict[str, Any]) -> None:
    with suppress(InputError, OSError, yaml.YAMLError):
        if validate_config(yaml.safe_load(path.read_bytes()) or {}) == validate_config(values):
            return  # it keeps its comments
    heading = "# The config of the deposited run. config/README.md explains each key.\n"
    path.write_text(
        heading + yaml.safe_dump(values, sort_keys=False, default_flow_style=None), encoding="utf-8"
    )


def _make_it_the_reference(folder: Path) -> str:
    """So that `latentecon verify` checks a later run against this one. Returns what a reader must know."""
    results, reference, new = folder / "results", folder / REFERENCE, folder / f"{REFERENCE}.new"
    stand_ins = [name for name, about in _data_sets(results) if about["source"] == "stand-in"]
    if stand_ins:
        return (
            f"**STAND-IN: these data were simulated: {', '.join(stand_ins)}. What follows from them is not a "
            "replication.** Such a run cannot be a reference, so `latentecon verify` will name differences."
        )
    comparison = ""
    with suppress(InputError):  # the workflow may have no reference
        found = compare_run(results, reference)
        comparison = (
            f" Of the tables in the reference that it replaces, {len(found.agree)} agree with this run, "
            f"{len(found.differ)} differ and {len(found.absent)} were not made."
        )
    new.mkdir(parents=True)
    write_reference(results, new)
    shutil.rmtree(reference, ignore_errors=True)
    new.rename(reference)
    return (
        f"`{REFERENCE}/` was written from the deposited results. So `latentecon verify` passes as they "
        f"stand, and is a real check once they have been made again.{comparison}"
    )


def _data_sets(results: Path) -> Iterator[tuple[str, dict[str, str]]]:
    for path in sorted(results.glob("data/*.json")):
        yield path.stem, json.loads(path.read_bytes())


def _data_rows(results: Path) -> Iterator[str]:
    for name, about in _data_sets(results):
        yield f"| {name} | {about['source']} | {about['origin']} | `{about['sha256']}` |"


def _zip(folder: Path, archive: Path) -> None:
    with zipfile.ZipFile(archive, "w") as packed:
        for name in sorted(
            path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()
        ):
            entry = zipfile.ZipInfo(f"{TOP_FOLDER}/{name}", DATE)
            entry.external_attr = (0o100755 if name in ("run", "profiles/generic/cancel") else 0o100644) << 16
            packed.writestr(entry, (folder / name).read_bytes(), zipfile.ZIP_DEFLATED)
