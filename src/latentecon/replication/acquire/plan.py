"""The job that gets each data set. Read while the workflow is parsed, so it imports little."""

import os
import sys
from pathlib import Path
from typing import Any

from latentecon.data.download.files import (
    democracy_file,
    r_package_file,
    star_file,
    ticker_file,
    unavailable_file,
)
from latentecon.replication.acquire.choice import DataJob
from latentecon.replication.acquire.source import DATA_FILES, YAHOO_URL, choose_source, data_folder, find_file
from latentecon.replication.acquire.tickers import read_tickers
from latentecon.replication.config import DEMOCRACY_SHA256, Config, Data, PinnedFile
from latentecon.replication.execution.records import DOWNLOADS, KEPT_IN


def check_files(data: Data) -> None:
    """Refuse a config that names a missing file, before any job starts."""
    for name in DATA_FILES:
        find_file(name, getattr(data, name))
    if os.environ.get("LATENTECON_DATA") and not data_folder().is_dir():
        print(f"LATENTECON_DATA is {data_folder()}, which is not a folder.", file=sys.stderr)


def data_job(name: str, config: Config, tickers: Path) -> DataJob:
    """The script, input files and settings for the first source that is available."""
    data_set, downloads = getattr(config.data, name), Path(config.data.downloads)
    if isinstance(data_set, PinnedFile):
        # The R package has the pinned panel, and so cannot stand for another version.
        fallback = config.data.democracy.fallback_url if data_set.sha256 == DEMOCRACY_SHA256 else None
        url = data_set.url
        kept = {"democracy": democracy_file, "star": star_file}[name](downloads)
        downloaded = kept.exists() or bool(fallback and r_package_file(downloads).exists())
        request = {"url": url, "sha256": data_set.sha256, "fallback_url": fallback}
        kept_in = [kept, *([r_package_file(downloads)] if fallback else [])]
        expected = {"sha256": None if data_set.file else data_set.sha256}
    elif data_set.source == "archive":
        request = {"url": data_set.archive_url} | _places(downloads, [downloads / "archive"])
        patience = data_set.model_dump(include={"attempts", "wait_seconds"})
        return "data/prices_archive.py", {}, request | {"request": patience}
    else:
        url, fallback = data_set.mirror or YAHOO_URL, None
        downloaded = all(
            ticker_file(downloads, ticker).exists() or unavailable_file(downloads, ticker).exists()
            for ticker in read_tickers(tickers)
        )
        request = {"request": data_set.model_dump(include={"attempts", "wait_seconds", "mirror"})}
        kept_in, expected = [downloads / "prices"], {}
    source = choose_source(name, data_set, url=url, downloaded=downloaded, fallback_url=fallback)
    if source == "download":
        return f"data/{name}_download.py", {}, request | _places(downloads, kept_in)
    if source == "file" and (file := find_file(name, data_set)):
        return f"data/{name}_file.py", {"file": file}, expected
    return f"data/{name}_stand_in.py", {}, {"seed": config.seed}


def _places(downloads: Path, kept_in: list[Path]) -> dict[str, Any]:
    """The folder of downloads, and what the job reads there. Its record holds checksums in their place."""
    return {DOWNLOADS: str(downloads), KEPT_IN: list(map(str, kept_in))}
