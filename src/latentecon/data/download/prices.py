"""Download the firms' prices ticker by ticker, keeping each one as soon as it is whole."""

import io
import re
import time
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import pandas as pd

from latentecon.data.download import coverage
from latentecon.data.download.files import is_offline, ticker_file, unavailable_file
from latentecon.data.download.network import YAHOO_URL, is_reachable
from latentecon.data.download.rate_limit import LONGEST_WAIT_SECONDS
from latentecon.data.download.yahoo import NoHistoryError, RefusedError, Yahoo, connect
from latentecon.errors import DownloadError

# A few firms get delisted over the years. More than this share means that Yahoo is at fault.
MAX_UNAVAILABLE_SHARE = 0.1
WAY_OUT = "set data.prices.source: archive for a fixed copy of all 98 firms"
CURE = (
    "Run again later or on another network: what has arrived is kept, and only the rest will be fetched. "
    f"Or {WAY_OUT}, or put prices.csv.gz in the folder LATENTECON_DATA (docs/data.md)."
)


@dataclass(frozen=True)
class Request:
    """`first` and `last` are trading days."""

    first: date
    last: date
    attempts: int = 4
    wait_seconds: float = 5.0
    mirror: str | None = None

    @property
    def days(self) -> pd.DatetimeIndex:
        return coverage.trading_days(self.first, self.last)


def download_prices(
    aliases: Mapping[str, Sequence[str]], downloads: Path, request: Request
) -> tuple[pd.DataFrame, dict[str, str]]:
    """Long bars of every firm with a full history, and for each other firm why it has none."""
    symbols = {ticker: [ticker, *others] for ticker, others in aliases.items()}
    marks = {ticker: _mark(downloads, ticker) for ticker in symbols}
    answers: dict[str, str] = {}
    while True:
        # What arrives can show that a file kept earlier is short, hence the loop.
        kept = {ticker: bars for ticker in symbols if (bars := _kept_bars(downloads, ticker)) is not None}
        flaws = coverage.flaws(kept, request.days)
        full = {ticker: bars for ticker, bars in kept.items() if ticker not in flaws}
        wanted = [
            ticker
            for ticker in symbols
            if ticker not in full and ticker not in answers and not _covers(marks[ticker], symbols[ticker])
        ]
        # Without a network, a firm known to have no full history is left out. One whose file is lost is not.
        lost = [
            ticker
            for ticker in wanted
            if not marks[ticker] and (ticker not in kept or coverage.short_span(kept[ticker], request.days))
        ]
        if lost and is_offline():
            raise DownloadError(
                f"the prices of {', '.join(lost)} are missing or damaged in {downloads}, and "
                f"LATENTECON_OFFLINE forbids a download. Unset it and run again. You may also {WAY_OUT}."
            )
        if not wanted or is_offline() or not (lost or is_reachable(request.mirror or YAHOO_URL)):
            break
        answers |= _fetch_all(wanted, symbols, downloads, request)

    found = {ticker: answer for ticker, answer in answers.items() if ticker not in full}
    _refuse_many(found, len(symbols))
    for ticker, answer in found.items():
        _write_whole(unavailable_file(downloads, ticker), answer)
    reasons = {t: found.get(t) or marks[t] or flaws[t] for t in symbols if t not in full}
    for ticker in wanted:
        reasons[ticker] += (
            f"; with a network, --forcerun prices_data asks for {' and '.join(symbols[ticker])}"
        )
    if not full:
        raise DownloadError(f"no firm has a full history ({'; '.join(reasons.values())}). {CURE}")
    bars = pd.concat(full.values(), ignore_index=True)
    bars = bars[~bars["date"].isin(coverage.days_most_lack(bars, request.days))].reset_index(drop=True)
    for line in coverage.describe_gaps(bars, request.first, request.last):
        print(line)
    return bars, reasons


def _fetch_all(
    wanted: list[str], symbols: Mapping[str, list[str]], downloads: Path, request: Request
) -> dict[str, str]:
    """Keep what arrives, and give Yahoo's answers for each firm."""
    answers: dict[str, str] = {}
    without_history = {}
    confirmed_gaps = set[pd.Timestamp]()
    with connect(request.mirror) as yahoo:
        for ticker in wanted:
            try:
                bars, answers[ticker] = _best_history(yahoo, symbols[ticker], request, confirmed_gaps)
            except DownloadError as error:
                tries = f"{request.attempts} {'try' if request.attempts == 1 else 'tries'}"
                gave_up_early = isinstance(error, RefusedError) and error.wait_seconds > LONGEST_WAIT_SECONDS
                after = "" if gave_up_early else f", after {tries}"
                raise DownloadError(f"{error}, at {ticker}{after}. {CURE}") from error
            print(answers[ticker])
            if bars is None:
                without_history[ticker] = answers[ticker]
                _refuse_many(without_history, len(symbols))
                continue
            confirmed_gaps.update(request.days.difference(coverage.quoted_days(bars)))
            bars.insert(1, "ticker", ticker)
            _write_whole(ticker_file(downloads, ticker), bars.to_csv(index=False, lineterminator="\n"))
            unavailable_file(downloads, ticker).unlink(missing_ok=True)
    return answers


def _best_history(
    yahoo: Yahoo, symbols: list[str], request: Request, confirmed_gaps: set[pd.Timestamp]
) -> tuple[pd.DataFrame | None, str]:
    """The fullest history without a large gap, if any symbol has one, and what each symbol gave.

    Less than every trading day is believed only when Yahoo gives it twice, for this firm or another.
    """
    days, heard = request.days, Counter[tuple[str, str]]()
    answers, believed, candidates = dict[str, str](), set[str](), list[pd.DataFrame]()
    failure = DownloadError("Yahoo's answers keep changing")
    asked = 0.0  # the pause that Yahoo asks for
    for attempt in range(request.attempts):
        if asked > LONGEST_WAIT_SECONDS:
            break
        if attempt:
            time.sleep(max(request.wait_seconds * 2 ** (attempt - 1), asked))
        asked = 0.0
        for symbol in [symbol for symbol in symbols if symbol not in believed]:
            try:
                bars = yahoo.bars(symbol, request.first, request.last)
                if flaw := coverage.large_gap(bars, days):
                    raise NoHistoryError(flaw)
            except NoHistoryError as error:
                answers[symbol] = str(error)
            except DownloadError as error:
                failure = error
                if isinstance(error, RefusedError):
                    asked = error.wait_seconds
                    break
                continue
            else:
                answers[symbol] = coverage.short_span(bars, days) or f"{len(bars)} bars"
                lacking = days.difference(coverage.quoted_days(bars))
                if lacking.empty:
                    return bars, _joined(answers)
                candidates.append(bars)
                if confirmed_gaps.issuperset(lacking):
                    believed.add(symbol)
            heard[symbol, answers[symbol]] += 1
            if heard[symbol, answers[symbol]] >= min(2, request.attempts):
                believed.add(symbol)
        if believed.issuperset(symbols):
            best = max(candidates, key=lambda c: (not coverage.short_span(c, days), len(c)), default=None)
            return best, _joined(answers)
    raise failure


def _joined(answers: Mapping[str, str]) -> str:
    return "; ".join(f"{symbol}: {answer}" for symbol, answer in answers.items())


def _covers(mark: str, symbols: list[str]) -> bool:
    """Whether a stored mark has an answer for each symbol, so that none is left to try."""
    return set(re.findall(r"(?:^|; )(\S+): ", mark)).issuperset(symbols)


def _refuse_many(reasons: Mapping[str, str], n_firms: int) -> None:
    if len(reasons) > max(MAX_UNAVAILABLE_SHARE * n_firms, 1) or len(reasons) == n_firms:
        raise DownloadError(
            f"Yahoo gave no full history for {', '.join(reasons)} ({[*reasons.values()][-1]}): too many to "
            f"be delistings. {CURE} Renamed tickers go in resources/tickers.csv."
        )


def _mark(downloads: Path, ticker: str) -> str:
    path = unavailable_file(downloads, ticker)
    return path.read_text(encoding="utf-8", errors="replace") if path.exists() else ""


def _kept_bars(downloads: Path, ticker: str) -> pd.DataFrame | None:
    """None where the file is absent or damaged, so that it is fetched again."""
    path = ticker_file(downloads, ticker)
    content = path.read_bytes() if path.exists() else b""
    if not content.endswith(b"\n"):
        return None
    try:
        bars = pd.read_csv(io.BytesIO(content), engine="pyarrow").astype({"high": float, "low": float})
        return bars.assign(date=pd.to_datetime(bars["date"]), ticker=ticker)
    except (ValueError, KeyError):
        return None


def _write_whole(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.partial")
    try:
        partial.write_text(text, encoding="utf-8")
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
