"""Download the fixed copy of the prices: one file for each firm, each checked by its sha256."""

import csv
from collections.abc import Collection
from datetime import date
from pathlib import Path

import pandas as pd

from latentecon.data.download.checked import download_checked
from latentecon.data.download.rate_limit import RateLimitError
from latentecon.errors import DownloadError

KEPT = "What has arrived is kept, and the next run fetches only the rest."
CURE = f"{KEPT} If the copy has moved, give its address as data.prices.archive_url (docs/data.md)."


def download_archive(
    url: str, listing: Path, tickers: Collection[str], folder: Path, *, attempts: int, wait_seconds: float
) -> dict[str, Path]:
    """The file of each of `tickers` that the archive has.

    Args:
        url: The address under which the archive's paths lie.
        listing: A CSV file with each ticker's `path` and `sha256`.
        tickers: The firms that are wanted.
        folder: Keeps the files, so that each is fetched once.
        attempts: Tries for each file.
        wait_seconds: The pause after a failed try. It doubles each time.
    """
    with listing.open(encoding="utf-8", newline="") as file:
        entries = [entry for entry in csv.DictReader(file) if entry["ticker"] in tickers]
    if not entries:
        raise DownloadError(f"{listing} lists none of the firms in resources/tickers.csv.")
    try:
        return {
            entry["ticker"]: download_checked(
                f"{url.rstrip('/')}/{entry['path']}",
                entry["sha256"],
                folder / f"{entry['ticker']}.csv",
                attempts=attempts,
                wait_seconds=wait_seconds,
            )
            for entry in entries
        }
    except RateLimitError as error:
        raise DownloadError(f"{error} Run again later. {KEPT}") from error
    except DownloadError as error:
        raise DownloadError(f"{error} {CURE}") from error


def read_archive(files: dict[str, Path], first: date, last: date) -> pd.DataFrame:
    """Long bars from `first` to `last`. The prices are adjusted already, so `adj_close` is empty."""
    histories = []
    for ticker, path in sorted(files.items()):
        bars = pd.read_csv(path, engine="pyarrow").rename(columns=str.lower)
        bars = bars.assign(date=pd.to_datetime(bars["date"]), ticker=ticker, adj_close=float("nan"))
        histories.append(bars[bars["date"].between(pd.Timestamp(first), pd.Timestamp(last))])
    columns = ["date", "ticker", "open", "high", "low", "close", "adj_close"]
    return pd.concat(histories, ignore_index=True)[columns]
