"""Ask Yahoo Finance for one symbol's daily bars, through yfinance."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, timedelta
from functools import cache
from tempfile import TemporaryDirectory
from typing import Any
from urllib.parse import urlsplit

import pandas as pd
import requests
import yfinance as yf
from yfinance.exceptions import YFPricesMissingError, YFRateLimitError, YFTzMissingError

from latentecon.errors import DownloadError

COLUMNS = {"Open": "open", "High": "high", "Low": "low", "Close": "close", "Adj Close": "adj_close"}


class NoHistoryError(DownloadError):
    """Yahoo answered that it has no such history. Asking again would not help."""


class _MirrorSession(requests.Session):
    """Sends every request to one host, whichever of Yahoo's it was meant for."""

    def __init__(self, mirror: str) -> None:
        super().__init__()
        self._mirror = urlsplit(mirror)

    def request(self, method: Any, url: Any, *args: Any, **kwargs: Any) -> requests.Response:
        moved = urlsplit(url)._replace(scheme=self._mirror.scheme, netloc=self._mirror.netloc)
        return super().request(method, moved.geturl(), *args, **kwargs)


class Yahoo:
    def __init__(self, session: requests.Session | None) -> None:
        self._session = session

    def bars(self, symbol: str, first: date, last: date) -> pd.DataFrame:
        """Bars from `first` to `last`, both included, with a date and the prices in COLUMNS."""
        ticker = yf.Ticker(symbol, session=self._session)
        # yfinance remembers even a failed reply, and would hand it to the next try.
        ticker._data.cache_get.cache_clear()
        try:
            # yfinance's `end` is exclusive, and `auto_adjust` would remove the adjusted close.
            history = ticker.history(
                start=first, end=last + timedelta(days=1), auto_adjust=False, actions=False
            )
        except YFRateLimitError as error:
            raise DownloadError("Yahoo is limiting the rate of requests") from error
        except YFTzMissingError as error:
            raise NoHistoryError("Yahoo does not know the symbol") from error
        except YFPricesMissingError as error:
            if reason := getattr(error, "yahoo_reason", None):
                raise _from_reason(reason) from error
            raise DownloadError("Yahoo returned nothing") from error
        except Exception as error:  # yfinance passes on whatever its transport or parser raises
            if getattr(getattr(error, "response", None), "status_code", None) == requests.codes.not_found:
                raise NoHistoryError("Yahoo does not know the symbol") from error
            raise DownloadError(f"the request to Yahoo failed ({type(error).__name__}: {error})") from error
        return tidy_history(history)


def _from_reason(reason: str) -> DownloadError:
    final = any(words in reason.lower() for words in ("delisted", "doesn't exist"))
    return (NoHistoryError if final else DownloadError)(f"Yahoo says: {reason}")


def tidy_history(history: pd.DataFrame) -> pd.DataFrame:
    if history.empty:
        raise DownloadError("Yahoo returned nothing")
    bars = history.set_axis(history.columns.get_level_values(0), axis=1).reindex(columns=list(COLUMNS))
    # Converting the time zone, instead of dropping it, could move a bar to another day.
    days = history.index.tz_localize(None).normalize()
    return bars.rename(columns=COLUMNS).set_axis(days.rename("date")).reset_index()


@cache
def _use_private_cache() -> TemporaryDirectory[str]:
    """yfinance's SQLite cache locks when processes share it. It can be placed only once in a process."""
    folder = TemporaryDirectory(ignore_cleanup_errors=True)
    yf.set_tz_cache_location(folder.name)
    return folder


@contextmanager
def connect(mirror: str | None = None) -> Iterator[Yahoo]:
    """A client whose errors are raised, not swallowed."""
    _use_private_cache()
    hidden = yf.config.debug.hide_exceptions
    yf.config.debug.hide_exceptions = False
    try:
        yield Yahoo(_MirrorSession(mirror) if mirror else None)
    finally:
        yf.config.debug.hide_exceptions = hidden
