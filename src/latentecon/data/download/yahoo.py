"""Ask Yahoo Finance for one symbol's daily bars, through yfinance."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, timedelta
from http import HTTPStatus
from typing import Any
from urllib.parse import urlsplit

import pandas as pd
import yfinance as yf
from curl_cffi.requests import Response, Session

from latentecon.data.download.network import YAHOO_URL, describe_failure, proxy_for
from latentecon.data.download.rate_limit import asked_wait, describe_limit
from latentecon.errors import DownloadError

COLUMNS = {"Open": "open", "High": "high", "Low": "low", "Close": "close", "Adj Close": "adj_close"}
TIMEOUT_SECONDS = 30
NO_BARS = "Yahoo has no bars for the symbol"


class NoHistoryError(DownloadError):
    """Yahoo answered that it has no such history."""


class RefusedError(DownloadError):
    """Yahoo turns this client away, whatever the symbol. It may name a time to wait."""

    def __init__(self, message: str, wait_seconds: float = 0.0) -> None:
        super().__init__(message)
        self.wait_seconds = wait_seconds


class _Session(Session):
    """yfinance's own kind of session, which Yahoo takes for a browser. A mirror gets all of its requests."""

    def __init__(self, mirror: str | None) -> None:
        self.address, self._mirror = mirror or YAHOO_URL, mirror and urlsplit(mirror)
        self.last_chart: Response | None = None
        self._proxy = proxy_for(self.address)
        super().__init__(impersonate="chrome")

    def request(self, method: Any, url: str, *args: Any, **kwargs: Any) -> Any:
        kwargs["proxy"] = self._proxy  # yfinance 1.6 erases one that is set on the session
        if self._mirror:
            url = urlsplit(url)._replace(scheme=self._mirror.scheme, netloc=self._mirror.netloc).geturl()
        if "/chart/" not in url:
            return super().request(method, url, *args, **kwargs)
        self.last_chart = None
        self.last_chart = super().request(method, url, *args, **kwargs)
        return self.last_chart


class Yahoo:
    def __init__(self, session: _Session | None) -> None:
        self._session = session or _Session(None)

    def bars(self, symbol: str, first: date, last: date) -> pd.DataFrame:
        """Bars from `first` to `last`, both included, with a date and the prices in COLUMNS."""
        ticker = yf.Ticker(symbol, session=self._session)
        # yfinance remembers even a failed reply, and would hand it to the next try.
        ticker._data.cache_get.cache_clear()
        self._session.last_chart = None
        # yfinance's `end` is exclusive, and `auto_adjust` would remove the adjusted close.
        end = last + timedelta(days=1)
        try:
            history = ticker.history(
                start=first, end=end, auto_adjust=False, actions=False, timeout=TIMEOUT_SECONDS
            )
        except Exception as error:  # yfinance passes on whatever its transport or parser raises
            if (reply := self._session.last_chart) is not None:
                raise _meaning(reply) from error
            cause = describe_failure(error, self._session.address)
            raise DownloadError(f"the request to Yahoo failed ({cause})") from error
        if history.empty:
            raise NoHistoryError(NO_BARS)
        return tidy_history(history)


def _meaning(reply: Response) -> DownloadError:
    """Of a reply that gave no bars. yfinance's exceptions do not tell a dead symbol from a blocked client."""
    status = reply.status_code
    if status == HTTPStatus.TOO_MANY_REQUESTS:
        asked = asked_wait(reply.headers.get("Retry-After"))
        return RefusedError(describe_limit("Yahoo", asked), asked)
    if status in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN):
        return RefusedError(f"Yahoo, or a firewall on the way, blocks this client (HTTP {status})")
    try:
        chart = reply.json()["chart"]
        reason, results = (chart.get("error") or {}).get("description"), chart.get("result")
        without_bars = bool(results) and "meta" in results[0] and not results[0].get("timestamp")
    except (ValueError, LookupError, TypeError, AttributeError):
        reason, results, without_bars = None, "unreadable", False
    if status in (HTTPStatus.BAD_REQUEST, HTTPStatus.NOT_FOUND):
        return NoHistoryError(f"Yahoo says: {reason or f'HTTP {status}'}")
    if status != HTTPStatus.OK:
        return DownloadError(f"Yahoo answered HTTP {status}")
    if reason:
        final = any(words in reason.lower() for words in ("delisted", "doesn't exist"))
        return (NoHistoryError if final else DownloadError)(f"Yahoo says: {reason}")
    if without_bars:
        return NoHistoryError(NO_BARS)
    return DownloadError("Yahoo's reply cannot be read as prices" if results else "Yahoo returned nothing")


def tidy_history(history: pd.DataFrame) -> pd.DataFrame:
    if history.empty:
        raise DownloadError("Yahoo returned nothing")
    bars = history.set_axis(history.columns.get_level_values(0), axis=1).reindex(columns=list(COLUMNS))
    # Converting the time zone, instead of dropping it, could move a bar to another day.
    days = history.index.tz_localize(None).normalize()
    return bars.rename(columns=COLUMNS).set_axis(days.rename("date")).reset_index()


@contextmanager
def connect(mirror: str | None = None) -> Iterator[Yahoo]:
    """A client whose errors are raised, not swallowed."""
    # Given no folder, yfinance does without its SQLite cache, which needs file locks and blocks other runs.
    yf.set_tz_cache_location(os.devnull)
    hidden = yf.config.debug.hide_exceptions
    yf.config.debug.hide_exceptions = False
    try:
        yield Yahoo(_Session(mirror))
    finally:
        yf.config.debug.hide_exceptions = hidden
