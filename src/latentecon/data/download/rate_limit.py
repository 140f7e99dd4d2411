"""What a host means by HTTP status 429: too many requests, and when to ask again."""

from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime

from latentecon.errors import DownloadError

# Beyond this, the user is better served by an error that names the wait than by a run that seems to hang.
LONGEST_WAIT_SECONDS = 300


class RateLimitError(DownloadError):
    """The host has the file, and will serve it later."""


def asked_wait(retry_after: str | None) -> float:
    """The seconds in a Retry-After header, which holds a count or a date; 0 if it holds neither."""
    text = (retry_after or "").strip()
    if text.isdecimal():
        return float(text)
    with suppress(ValueError, TypeError):
        when = parsedate_to_datetime(text)
        return max((when.replace(tzinfo=when.tzinfo or UTC) - datetime.now(UTC)).total_seconds(), 0.0)
    return 0.0


def describe_limit(host: str, seconds: float) -> str:
    asked = f", and asks for a wait of {seconds:,.0f} seconds" if seconds else ""
    return f"{host} is limiting the rate of requests{asked}"
