"""Decide where a data set comes from. Runs while the workflow is parsed, so it imports little."""

import os
from pathlib import Path

from latentecon.data.download.files import STAR_NAME, is_offline
from latentecon.data.download.network import PROBE_SECONDS as PROBE_SECONDS
from latentecon.data.download.network import YAHOO_URL as YAHOO_URL
from latentecon.data.download.network import is_reachable
from latentecon.errors import InputError
from latentecon.replication.config import DataSet

# Those of the default run. The rule files of earlier releases ask for each of these, and know no other.
FILE_NAMES = {"democracy": "5yearpanel.dta", "prices": "prices.csv.gz"}
DATA_FILES = FILE_NAMES | {"star": STAR_NAME}


def data_folder() -> Path:
    return Path(os.environ.get("LATENTECON_DATA") or "data").expanduser()


def find_file(name: str, data_set: DataSet) -> Path | None:
    """The file to read, if the config allows one and it exists. One that the config demands must exist."""
    if data_set.source not in ("auto", "file"):
        return None
    path = Path(data_set.file).expanduser() if data_set.file else data_folder() / DATA_FILES[name]
    if path.exists():
        return path
    if data_set.file or data_set.source == "file":
        raise InputError(
            f"The config asks for the {name} data from a file, but {path} does not exist. "
            f"Correct data.{name}.file or LATENTECON_DATA."
        )
    return None


def choose_source(
    name: str, data_set: DataSet, *, url: str, downloaded: bool, fallback_url: str | None = None
) -> str:
    """The first of file, download and stand-in that is available, unless the config forces one."""
    if data_set.source != "auto":
        return data_set.source
    if find_file(name, data_set):
        return "file"
    if downloaded or (not is_offline() and any(map(is_reachable, filter(None, [url, fallback_url])))):
        return "download"
    return "stand-in"
