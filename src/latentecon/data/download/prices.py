"""Download the firms' prices ticker by ticker, keeping each one as soon as it is whole."""

import io
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import pandas as pd

from latentecon.data.download.files import is_offline, ticker_file, unavailable_file
from latentecon.data.download.yahoo import NoHistoryError, Yahoo, connect
from latentecon.errors import DownloadError

# A few firms get delisted over the years. More than this share means that Yahoo is at fault.
MAX_UNAVAILABLE_SHARE = 0.1


@dataclass(frozen=True)
class Request:
    """`first` and `last` are trading days, and a full history has both."""

    first: date
    last: date
    attempts: int = 4
    wait_seconds: float = 5.0
    mirror: str | None = None


def download_prices(
    aliases: Mapping[str, Sequence[str]], downloads: Path, request: Request
) -> tuple[pd.DataFrame, dict[str, str]]:
    """Long bars of every firm with a full history, and for each other firm why it has none."""
    wanted = [
        ticker
        for ticker in aliases
        if _kept_bars(downloads, ticker, request) is None and not unavailable_file(downloads, ticker).exists()
    ]
    if wanted and is_offline():
        raise DownloadError(
            f"the prices of {', '.join(wanted)} are missing or damaged in {downloads}, and "
            "LATENTECON_OFFLINE forbids a download. Unset it and run again."
        )
    if wanted:
        _fetch_all(wanted, aliases, downloads, request)
    kept = {ticker: _kept_bars(downloads, ticker, request) for ticker in aliases}
    unavailable = {
        ticker: unavailable_file(downloads, ticker).read_text(encoding="utf-8")
        for ticker, bars in kept.items()
        if bars is None
    }
    return pd.concat([bars for bars in kept.values() if bars is not None], ignore_index=True), unavailable


def _fetch_all(
    wanted: list[str], aliases: Mapping[str, Sequence[str]], downloads: Path, request: Request
) -> None:
    cure = "Run again later: what has arrived is kept, and only the rest will be fetched."
    unavailable = {}
    with connect(request.mirror) as yahoo:
        for ticker in wanted:
            try:
                bars = _full_history(yahoo, [ticker, *aliases[ticker]], request)
            except NoHistoryError as error:
                unavailable[ticker] = str(error)
                if len(unavailable) > MAX_UNAVAILABLE_SHARE * len(aliases):
                    raise DownloadError(
                        f"Yahoo gave no full history for {', '.join(unavailable)} ({error}): too many to be "
                        f"delistings. {cure} Renamed tickers go in resources/tickers.csv."
                    ) from error
            except DownloadError as error:
                raise DownloadError(
                    f"{error}, at {ticker}, after {request.attempts} tries. {cure}"
                ) from error
            else:
                bars.insert(1, "ticker", ticker)
                _write_whole(ticker_file(downloads, ticker), bars.to_csv(index=False, lineterminator="\n"))
                print(f"{ticker}: {len(bars)} bars")
    for ticker, reason in unavailable.items():
        _write_whole(unavailable_file(downloads, ticker), reason)


def _full_history(yahoo: Yahoo, symbols: list[str], request: Request) -> pd.DataFrame:
    reasons = []
    for symbol in symbols:
        try:
            return _with_retries(yahoo, symbol, request)
        except NoHistoryError as error:
            reasons.append(f"{symbol}: {error}")
    raise NoHistoryError("; ".join(reasons))


def _with_retries(yahoo: Yahoo, symbol: str, request: Request) -> pd.DataFrame:
    short_span = None
    for attempt in range(request.attempts):
        if attempt:
            time.sleep(request.wait_seconds * 2 ** (attempt - 1))
        try:
            bars = yahoo.bars(symbol, request.first, request.last)
        except NoHistoryError:
            raise
        except DownloadError as error:
            failure = error
            continue
        if _covers(bars, request):
            return bars
        # A short history is believed only when Yahoo gives the same one twice.
        span = f"the history runs only from {bars['date'].min():%Y-%m-%d} to {bars['date'].max():%Y-%m-%d}"
        if span == short_span:
            raise NoHistoryError(span)
        short_span, failure = span, DownloadError(span)
    raise failure


def _covers(bars: pd.DataFrame, request: Request) -> bool:
    return bool(bars["date"].min().date() <= request.first and bars["date"].max().date() >= request.last)


def _kept_bars(downloads: Path, ticker: str, request: Request) -> pd.DataFrame | None:
    """None where the file is absent or cut short, so that it is fetched again."""
    path = ticker_file(downloads, ticker)
    content = path.read_bytes() if path.exists() else b""
    if not content.endswith(b"\n"):
        return None
    try:
        bars = pd.read_csv(io.BytesIO(content), engine="pyarrow")
        bars = bars.assign(date=pd.to_datetime(bars["date"]), ticker=ticker)
    except (ValueError, KeyError):
        return None
    return bars if len(bars) and _covers(bars, request) else None


def _write_whole(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.partial")
    try:
        partial.write_text(text, encoding="utf-8")
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
