"""Download the democracy panel, checked by its sha256."""

from pathlib import Path

import pooch
from curl_cffi import CurlError, CurlOpt
from curl_cffi.requests import Session

from latentecon.data.download.files import democracy_file, is_offline, sha256
from latentecon.data.download.network import describe_failure, proxy_for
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
        pooch.retrieve(url, f"sha256:{checksum}", target.name, target.parent, downloader=_fetch)
    except CurlError as error:
        cause = describe_failure(error, url)
        raise DownloadError(f"the download of {url} failed or was cut short ({cause}). {cure}") from error
    except ValueError as error:
        raise DownloadError(
            f"the file at {url} has the wrong checksum (expected sha256 {checksum}), and was not kept. {cure}"
        ) from error
    return target


def _fetch(url: str, path: str, _: object) -> None:
    """Through libcurl, like the prices. Unlike pooch's client, it speaks SOCKS and skips dead addresses."""
    patience = {
        CurlOpt.CONNECTTIMEOUT: TIMEOUT_SECONDS,
        CurlOpt.LOW_SPEED_TIME: TIMEOUT_SECONDS,
        CurlOpt.LOW_SPEED_LIMIT: 1,
    }
    with Session(proxy=proxy_for(url), curl_options=patience) as session:
        reply = session.get(url, timeout=None)
    reply.raise_for_status()
    Path(path).write_bytes(reply.content)
