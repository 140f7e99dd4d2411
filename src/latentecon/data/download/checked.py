"""Download one file whose sha256 is known."""

import time
from http import HTTPStatus
from itertools import count
from pathlib import Path
from urllib.parse import urlsplit

import pooch
from curl_cffi import CurlError, CurlOpt
from curl_cffi.requests import Session

from latentecon.data.download.files import is_offline, sha256
from latentecon.data.download.network import describe_failure, proxy_for
from latentecon.data.download.rate_limit import (
    LONGEST_WAIT_SECONDS,
    RateLimitError,
    asked_wait,
    describe_limit,
)
from latentecon.errors import DownloadError

TIMEOUT_SECONDS = 30


class ChecksumError(DownloadError):
    """The host served another file than the one expected. No other source should paper over that."""


def download_checked(
    url: str, checksum: str, target: Path, *, attempts: int = 1, wait_seconds: float = 0
) -> Path:
    """The checked file. A sound copy is reused, a damaged one replaced; a failed download leaves nothing.

    A failed request is tried `attempts` times, with a pause that doubles. A host that limits the rate of
    requests gets the pause that it asks for, and at least one more try. The errors name no cure.
    """
    if target.exists() and sha256(target) == checksum:
        return target
    if is_offline():
        raise DownloadError(
            f"{target} is missing or has the wrong checksum, and LATENTECON_OFFLINE forbids a download. "
            "Unset it."
        )
    for attempt in count(1):
        pause = wait_seconds * 2 ** (attempt - 1)
        try:
            pooch.retrieve(url, f"sha256:{checksum}", target.name, target.parent, downloader=_fetch)
            break
        except CurlError as error:
            reply = getattr(error, "response", None)
            if reply is not None and reply.status_code == HTTPStatus.TOO_MANY_REQUESTS:
                asked = asked_wait(reply.headers.get("Retry-After"))
                limit = describe_limit(urlsplit(url).hostname or url, asked)
                if asked > LONGEST_WAIT_SECONDS or attempt >= max(attempts, 2 if asked else 1):
                    raise RateLimitError(f"the download of {url} was refused (HTTP 429): {limit}.") from error
                pause = max(pause, asked)
                print(f"{limit}. Waiting.")
            elif attempt >= attempts:
                cause = describe_failure(error, url)
                raise DownloadError(f"the download of {url} failed or was cut short ({cause}).") from error
        except ValueError as error:
            raise ChecksumError(
                f"the file at {url} has the wrong checksum (expected sha256 {checksum}), and was not kept."
            ) from error
        time.sleep(pause)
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
