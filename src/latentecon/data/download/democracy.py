"""Download the democracy panel, checked by its sha256."""

from pathlib import Path

import pooch
import requests

from latentecon.data.download.files import democracy_file, is_offline, sha256
from latentecon.errors import DownloadError

TIMEOUT_SECONDS = 30


def download_democracy(url: str, checksum: str, downloads: Path) -> Path:
    """The checked file. A sound copy is reused, a damaged one replaced; a failed download leaves nothing."""
    target = democracy_file(downloads)
    if target.exists() and sha256(target) == checksum:
        return target
    if is_offline():
        raise DownloadError(
            f"{target} is missing or has the wrong checksum, and LATENTECON_OFFLINE forbids a download. "
            "Unset it and run again."
        )
    cure = f"Run again, or put {target.name} in the folder LATENTECON_DATA (docs/data.md says where it is)."
    try:
        downloader = pooch.HTTPDownloader(timeout=TIMEOUT_SECONDS)
        pooch.retrieve(url, f"sha256:{checksum}", target.name, target.parent, downloader=downloader)
    except requests.RequestException as error:
        raise DownloadError(f"the download of {url} failed or was cut short ({error}). {cure}") from error
    except ValueError as error:
        raise DownloadError(
            f"the file at {url} has the wrong checksum (expected sha256 {checksum}), and was not kept. {cure}"
        ) from error
    return target
