"""Read daily price bars as Yahoo, yfinance, Nasdaq, Stooq, CRSP and Compustat save them."""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Unpack

import numpy as np
import pandas as pd

from latentecon.data import limits
from latentecon.data.header import count_expected
from latentecon.data.options import ReadOptions
from latentecon.data.published import without_crsp_repeats
from latentecon.data.reader import Table, read_table
from latentecon.errors import InputError
from latentecon.inputs.bars import DATE_NAMES, FIELDS, FIRM_IDS, FIRM_NAMES, TICKERS, issue_labels
from latentecon.inputs.cells import clean_label, header_key

FIELD_OF = {header_key(name): field for field, names in FIELDS.items() for name in names}
EXPECTED = (*FIELD_OF, *DATE_NAMES)
SUFFIXES = re.compile(r"(?i)(\.(csv|tsv|txt|xlsx|dta|parquet|pq|sas7bdat|xpt|sav|rds|rda|gz|bz2|xz|zip))+$")

Symbols = dict[str, set[str]]


def read_prices(path: str | os.PathLike[str], **options: Unpack[ReadOptions]) -> pd.DataFrame:
    """Read one file of prices, or every such file in a folder.

    The result has a row for each ticker and date, sorted that way, and the columns `date`,
    `ticker`, `open`, `high`, `low`, `close` and `adj_close`. High and low are required; another
    price is NaN where the file lacks it. Bars are returned as they are, flat or impossible ones
    too. A file that names no ticker takes it from its own name. `attrs["notes"]` says what was
    assumed or left out. Where the file has a PERMNO or GVKEY, that is the `ticker`, and `attrs["symbols"]`
    gives the ids that each real ticker has stood for. The options are those of `read_table`.
    """
    frames, notes = {}, []
    symbols: Symbols = {}
    for file in _price_files(Path(path)):
        table = without_crsp_repeats(read_table(file, expect=EXPECTED, **options))
        frames[str(file)] = pd.concat(_bars(table, _ticker_from_name(file), symbols), ignore_index=True)
        notes += table.notes
        limits.check_shape(str(path), sum(map(len, frames.values())), len(FIELDS) + 2)
    prices = pd.concat(frames)
    if len(frames) > 1:
        _refuse_overlap(prices)
    prices = prices.sort_values(["ticker", "date"], ignore_index=True)
    prices.attrs.update(notes=notes, symbols=symbols)
    return prices


def _price_files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    files = sorted(
        file
        for file in path.iterdir()
        if SUFFIXES.search(file.name)
        and not file.name.lower().startswith((".", "~$", "readme", "license"))
        and file.is_file()
    )
    if not files:
        raise InputError(f"{path} holds no CSV, TSV, xlsx, Parquet, Stata, SPSS, SAS or R file.")
    if len(files) > limits.MAX_PRICE_FILES:
        raise InputError(f"{path} has {len(files):,} files; the limit is {limits.MAX_PRICE_FILES:,}.")
    limits.check_bytes(str(path), sum(file.stat().st_size for file in files))
    return files


def _ticker_from_name(file: Path) -> str:
    stem = clean_label(SUFFIXES.sub("", file.name))
    stooq = re.fullmatch(r"(.+)(?:_us_d|\.us)", stem)
    return stooq[1].upper() if stooq else stem


def _add_symbols(table: Table, id_column: int, ids: pd.Series, symbols: Symbols) -> None:
    if header_key(table.columns[id_column]) not in FIRM_IDS or (column := table.find(*TICKERS)) is None:
        return
    if not symbols:
        table.notes.append(f"{table.name}: firms go by {table.columns[id_column]}, since tickers change.")
    pairs = pd.DataFrame({"ticker": table.text(column), "id": ids}).drop_duplicates().dropna()
    for ticker, firm in pairs.itertuples(index=False):
        symbols.setdefault(ticker, set()).add(firm)


def _bars(table: Table, default_ticker: str, symbols: Symbols) -> Iterator[pd.DataFrame]:
    table, owners, fields = _column_layout(table)
    date_column = table.find(*DATE_NAMES)
    if date_column is None:
        if fields[0] or table.find(*FIRM_NAMES) == 0:
            raise table.no_column("date", "A file of prices needs the columns date, high and low.")
        date_column = 0
    dates = table.dates(date_column)
    table.require_filled(dates, date_column)
    ticker_column = None if any(owners) else table.find(*FIRM_NAMES)
    tickers = None
    if ticker_column is not None:
        tickers = table.text(ticker_column)
        table.require_filled(tickers, ticker_column)
        if header_key(table.columns[ticker_column]) == "gvkey" and "iid" in table:
            tickers = issue_labels(tickers, table.text("iid"))
        _add_symbols(table, ticker_column, tickers, symbols)
    table.require_unique([dates] if tickers is None else [dates, tickers], date_column)
    for owner, columns in _columns_by_ticker(table, owners, fields).items():
        ticker = (owner or default_ticker) if tickers is None else tickers
        bars = pd.DataFrame({"date": dates, "ticker": ticker})
        for field in FIELDS:
            bars[field] = table.numbers(columns[field]) if field in columns else np.nan
        # Tickers that share a file have empty bars on each other's trading days.
        yield bars.dropna(how="all", subset=list(FIELDS)) if owner else bars


def _column_layout(table: Table) -> tuple[Table, list[str], list[str | None]]:
    """The table without further header rows, and each column's ticker (or "") and price field."""
    names, owners = table.columns, [""] * len(table.columns)
    # Parquet stores yfinance's two levels in one name, in either order.
    pairs = [re.fullmatch(r"\('(.*)', '(.*)'\)", name) for name in names]
    if any(pairs):
        levels = [[pair[level] if pair else "" for pair in pairs] for level in (1, 2)]
        owners, names = sorted(levels, key=lambda level: count_expected(level, EXPECTED))
    elif header_key(names[0]) in ("price", "attributes", ""):
        first = table.select(slice(1))
        below = [first.text(index).fillna("").iloc[0] for index in range(len(names))]
        if _names_tickers(below):
            owners, names = _spread(below, len(names)), _spread(names, len(names))
            table = table.select(slice(1, None))
        elif table.grid.above and _names_tickers(table.grid.above[-1]):
            owners = _spread(table.grid.above[-1], len(names))
    if any(owners) and len(table) and header_key(str(table.text(0).iloc[0])) in DATE_NAMES:
        table = table.select(slice(1, None))
    if len(table) == 0:
        raise InputError(f"{table.name} has column names but no rows of data.")
    return table, owners, [FIELD_OF.get(header_key(name)) for name in names]


def _names_tickers(row: list[str]) -> bool:
    return len(row) > 1 and header_key(row[0]) in ("ticker", "symbols", "") and bool(row[1].strip())


def _spread(row: list[str], width: int) -> list[str]:
    """Repeat each name over the empty cells after it, as a sheet's merged cells mean."""
    names = pd.Series(list(map(clean_label, row))).loc[1:].replace("", None)
    return list(names.reindex(range(width)).ffill().fillna(""))


def _columns_by_ticker(
    table: Table, owners: list[str], fields: list[str | None]
) -> dict[str, dict[str, int]]:
    found: dict[str, dict[str, int]] = {}
    for index, (owner, field) in enumerate(zip(owners, fields, strict=True)):
        if field is None:
            continue
        columns = found.setdefault(owner, {})
        if field not in columns:
            columns[field] = index
        elif table.columns[index] and table.columns[index] == table.columns[columns[field]]:
            raise InputError(
                f"{table.name}: columns {columns[field] + 1} and {index + 1} both hold the "
                f"{field} of one ticker. Keep one, or name each ticker in a row below the header."
            )
    for owner, columns in (found or {"": {}}).items():
        for field in ("high", "low"):
            if field not in columns:
                cure = f"The range of {owner or 'a bar'} needs its high and low."
                cure += "" if owner else " With closing prices only, model their returns as a panel."
                raise table.no_column(field, cure)
    return found


def _refuse_overlap(prices: pd.DataFrame) -> None:
    repeated = prices[prices.duplicated(["ticker", "date"], keep=False)]
    if len(repeated):
        ticker, date = repeated["ticker"].iloc[0], repeated["date"].iloc[0]
        same = repeated[(repeated["ticker"] == ticker) & (repeated["date"] == date)]
        files = " and ".join(same.index.get_level_values(0)[:2])
        raise InputError(
            f"{files} both hold {ticker} on {date:%Y-%m-%d}. Remove the duplicate from one of them."
        )
