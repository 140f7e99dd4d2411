"""Download the democracy panel, from its pinned address or else as the R package pder keeps it."""

from pathlib import Path

from latentecon.data.download.checked import ChecksumError, download_checked
from latentecon.data.download.files import democracy_file, r_package_file
from latentecon.errors import DownloadError

# Of data/DemocracyIncome.rda in pder 1.0-2.
R_PACKAGE_SHA256 = "dcb1b2693807d015f7d448f8ff00d22b80f4b144ac8ec14f4ea45d2f7d08a903"
CURE = "Run again, or put 5yearpanel.dta in the folder LATENTECON_DATA (docs/data.md says where it is)."


def download_democracy(url: str, checksum: str, downloads: Path, fallback_url: str | None = None) -> Path:
    """The checked file: the Stata file at `url` or, if that request fails, the R file at `fallback_url`.

    Raises:
        DownloadError: If both requests fail, or a file that arrives has the wrong checksum.
    """
    try:
        return download_checked(url, checksum, democracy_file(downloads))
    except DownloadError as error:
        if isinstance(error, ChecksumError) or not fallback_url:
            raise DownloadError(f"{error} {CURE}") from error
        first_failure = error
    try:
        path = download_checked(fallback_url, R_PACKAGE_SHA256, r_package_file(downloads))
    except DownloadError as error:
        raise DownloadError(f"{first_failure}\nThe R package's copy failed too: {error}\n{CURE}") from error
    print(f"Took the R package's copy, since {first_failure}")
    return path
