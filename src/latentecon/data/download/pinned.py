"""Download a data set that is one file with a known checksum."""

from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from latentecon.data.download.checked import ChecksumError, download_checked
from latentecon.data.download.rate_limit import RateLimitError
from latentecon.errors import DownloadError


class Copy(NamedTuple):
    """Where a file is, what it must hash to, and where it is kept."""

    url: str
    checksum: str
    target: Path


def download_pinned(name: str, copy: Copy, in_r_package: Copy | None = None) -> Path:
    """The checked file: `copy` or, if that request fails, the one `in_r_package`.

    `name` is the file's path under LATENTECON_DATA, where the user can put it instead.

    Raises:
        DownloadError: If every request fails, or a file that arrives has the wrong checksum.
    """
    cure = f"Run again, or put {name} in the folder LATENTECON_DATA (docs/data.md says where it is)."
    try:
        return download_checked(*copy)
    except DownloadError as error:
        if isinstance(error, ChecksumError) or not in_r_package:
            raise DownloadError(f"{error} {cure}") from error
        if (
            isinstance(error, RateLimitError)
            and urlsplit(copy.url).netloc == urlsplit(in_r_package.url).netloc
        ):
            raise DownloadError(f"{error} {cure}") from error  # that host has just said to wait
        first_failure = error
    try:
        path = download_checked(*in_r_package)
    except DownloadError as error:
        raise DownloadError(f"{first_failure}\nThe R package's copy failed too: {error}\n{cure}") from error
    print(f"Took the R package's copy, since {first_failure}")
    return path
