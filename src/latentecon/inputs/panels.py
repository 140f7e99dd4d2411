"""A panel of series as a table of numbers: periods down, in the order of time, and series across."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from latentecon.errors import InputError
from latentecon.inputs.cells import header_key
from latentecon.inputs.columns import as_numbers, holds_numbers
from latentecon.inputs.dates import looks_like_date
from latentecon.inputs.frames import as_frame, is_frame, plain, select
from latentecon.inputs.periods import period_codes, time_order
from latentecon.inputs.wording import listed, shown, warn_of_data

MAX_SERIES = 5_000
MAX_CELLS = 200_000_000
FULL_DATE_NAMES = ("date", "datadate", "dlycaldt", "mthcaldt")
TIME_NAMES = (
    *FULL_DATE_NAMES,
    *("datetime", "timestamp", "time", "time period", "period", "day", "week", "month", "quarter", "year"),
)
CALENDAR_NAMES = {
    *map(header_key, TIME_NAMES),
    *("yr", "fyear", "qtr", "mon", "weekday", "dow", "dayofweek", "dayofyear", "hour", "ym", "yq", "yyyymm"),
}
# What pandas, R and Stata call the row numbers when they save them. Some are tickers too.
COUNTER_NAMES = {"", "index", "level0", "unnamed:0", "rownames", "x", "...1", "n", "obs", "id", "t", "trend"}
# The World Bank's "1990 [YR1990]", and the letters that R and Stata put before a name that is a number.
DATABANK_CODE = re.compile(r"(?i)(?<=\d)[ ._\[]+yr\d{4}\w*[\].]?$")
YEAR = re.compile(r"(?<!\d)(?:1[6-9]|20)\d\d(?!\d)")
LETTERS_BEFORE_YEAR = re.compile(r"[^\W\d]*[ ._]?(?=(?:1[6-9]|2[01])\d\d(?:\D|$))")


def check_size(n_periods: int, n_series: int) -> None:
    if n_series > MAX_SERIES or n_periods * n_series > MAX_CELLS:
        raise InputError(
            f"The panel has {n_periods:,} periods of {n_series:,} series; the limits are "
            f"{MAX_SERIES:,} series and {MAX_CELLS:,} values. Check that rows are periods, or use a subset."
        )


def periods_in_names(names: Sequence[Hashable]) -> dict[int, str]:
    """By position, the period that a column's name gives, if most names give one. Otherwise nothing."""
    text = [DATABANK_CODE.sub("", shown(name).strip()) for name in names]
    if 2 * sum(any(map(str.isdigit, name)) for name in text) <= len(names):
        return {}
    prefixes = [match[0] for name in text if (match := LETTERS_BEFORE_YEAR.match(name))]
    prefix = max(set(prefixes), key=prefixes.count, default="")
    for spellings in (text, [name.removeprefix(prefix) for name in text]):
        found = {position: name for position, name in enumerate(spellings) if looks_like_date(name)}
        if len(found) > len(names) / 2:
            return found
    # Names that differ only in a year, such as "GDP 1990 (US$)".
    forms = {
        position: YEAR.sub("", name) for position, name in enumerate(text) if len(YEAR.findall(name)) == 1
    }
    for form, count in Counter(forms.values()).most_common(1):
        if count > len(names) / 2:
            return {
                position: YEAR.findall(text[position])[0] for position in forms if forms[position] == form
            }
    return {}


def surely_periods(names: Sequence[str]) -> bool:
    """Whether names that could be periods are: spelt as dates, or years at equal steps. Ids are neither."""
    if not all(map(str.isdecimal, names)):
        return True
    return len(set(np.diff(list(map(int, names))))) == 1 and all(len(name) == 4 for name in names)


def calendar_columns(panel: pd.DataFrame) -> list[Hashable]:
    """The columns of numbers that only count time: a year or month beside the date, or the row numbers.

    Both the name and the values must say so, since DAY and T are also tickers.
    """
    found = []
    for name in panel.columns:
        key = header_key(str(name))
        if key in CALENDAR_NAMES or key in COUNTER_NAMES:
            values = panel[name].to_numpy()
            is_counter = (np.diff(np.sort(values)) == 1).all()
            if (values % 1 == 0).all() and (key in CALENDAR_NAMES or is_counter):
                found.append(name)
    return found


def wide_panel(panel: Any) -> pd.DataFrame:
    """An array or a table as floats, with its periods as the index and in order. Warns of what it assumes."""
    frame = _as_table(panel)
    if frame.index.nlevels > 1 or frame.columns.nlevels > 1:
        raise InputError("The panel has several levels of labels. Keep one, or use MMNAR.from_long.")
    _require_distinct(frame.columns, "series")
    has_names = not isinstance(frame.columns, pd.RangeIndex)
    frame = _with_periods_as_index(frame) if has_names else frame
    check_size(*frame.shape)
    if frame.index.hasnans:
        raise InputError("Some rows of the panel have no period. Label or remove them.")
    _require_distinct(frame.index, "period")
    if not (frame.dtypes == np.float64).all():
        columns = {k: as_numbers(plain(column)) for k, (_, column) in enumerate(frame.items())}
        frame = pd.DataFrame(columns).set_axis(frame.columns, axis=1)
    if has_names and (helpers := calendar_columns(frame)):
        warn_of_data(f"Left out {listed(helpers)}, which only count time or rows.")
        frame = frame.drop(columns=helpers)
    return _in_time_order(frame)


def _as_table(panel: Any) -> pd.DataFrame:
    if is_frame(panel):
        return as_frame(panel)
    try:
        return pd.DataFrame(
            np.ma.filled(panel.astype(float), np.nan) if np.ma.isMA(panel) else panel, copy=False
        )
    except (TypeError, ValueError):
        raise InputError(
            "The panel must be a T x N array or DataFrame: periods down, series across."
        ) from None


def _require_distinct(labels: pd.Index, kind: str) -> None:
    if labels.has_duplicates:
        cure = (
            "Keep one."
            if kind == "series"
            else "Keep one; for a row for each unit and period, use from_long."
        )
        raise InputError(
            f"The {kind} {listed(labels[labels.duplicated()].unique())} appears more than once. {cure}"
        )


def _with_periods_as_index(frame: pd.DataFrame) -> pd.DataFrame:
    """Find the periods where they are not the index: in a column, as polars has them, or in the header."""
    has_row_numbers = frame.index.dtype.kind in "iu" and frame.index.name is None
    if has_row_numbers and (time := _time_column(frame)) is not None:
        return frame.set_index(pd.Index(plain(frame[time]))).drop(columns=time)
    if frame.index.dtype.kind == "M" or not (dated := periods_in_names(list(frame.columns))):
        return frame
    labels = [
        name for k, name in enumerate(frame.columns) if k not in dated and not holds_numbers(frame[name])
    ]
    if has_row_numbers:
        series = next((pd.Index(frame[name]) for name in labels if frame[name].is_unique), None)
    else:
        series = frame.index if _is_timeless(frame.index) else None
    if series is None:
        if surely_periods(list(dated.values())) and isinstance(frame.index, pd.RangeIndex):
            warn_of_data(
                "The columns are named like periods, but read as series. If that is wrong, pass panel.T."
            )
        return frame
    warn_of_data(f"Read each row as a series, and {len(dated):,} columns as periods.")
    return frame.iloc[:, list(dated)].set_axis(series).set_axis(list(dated.values()), axis=1).T


def _time_column(frame: pd.DataFrame) -> Hashable | None:
    by_name = {header_key(str(name)): name for name in frame.columns}
    named = [by_name[key] for key in map(header_key, TIME_NAMES) if key in by_name]
    named = [name for name in named if not holds_numbers(frame[name]) or (frame[name] % 1 == 0).all()]
    dated = [
        name
        for name, kind in frame.dtypes.items()
        if kind.kind in "MO" and len(frame) and not _is_number(first := shown(frame[name].iloc[0]))
        if looks_like_date(first)
    ]
    return next((name for name in dated + named if frame[name].is_unique), next(iter(dated), None))


def _is_number(text: str) -> bool:
    return text.replace(".", "", 1).isdecimal()


def _is_timeless(labels: pd.Index) -> bool:
    return labels.inferred_type == "string" and not labels.str.contains(r"\d").all()


def _in_time_order(panel: pd.DataFrame) -> pd.DataFrame:
    try:
        order = time_order(panel.index)
    except InputError as error:
        # Rows in an order of the user's own are trusted. The alphabet's order is what a pivot leaves.
        if panel.index.astype(str).is_monotonic_increasing:
            warn_of_data(f"The rows are in alphabetical order, which is taken as the order of time. {error}")
        return panel
    return panel if (np.diff(order) > 0).all() else panel.iloc[order]


def long_panel(data: Any, time: str, unit: str, value: str) -> pd.DataFrame:
    """From a row for each unit and period: periods in order, by units in their order of appearance."""
    frame = select(data, [time, unit, value])
    return pivot(frame, time, unit, [as_numbers(frame[value])])[0]


def pivot(data: pd.DataFrame, time: str, unit: str, columns: Sequence[pd.Series]) -> list[pd.DataFrame]:
    """Each of `columns`, which have a value for each row of `data`, as a table of periods by units."""
    for name in (time, unit):
        if data[name].hasnans:
            row = data.index[data[name].isna().to_numpy()][0]
            raise InputError(f"Column {name!r} is empty at row {shown(row)}. Fill or remove that row.")
    (rows, times), (series, units) = period_codes(data[time]), pd.factorize(data[unit])
    check_size(len(times), len(units))
    if len(repeats := np.flatnonzero(pd.Index(rows * len(units) + series).duplicated())):
        first = repeats[0]
        raise InputError(
            f"{shown(units[series[first]])} has more than one row for {shown(times[rows[first]])} "
            f"({len(repeats)} repeated rows in all). Keep one row for each unit and period."
        )
    tables = []
    for values in columns:
        table = np.full((len(times), len(units)), np.nan)
        table[rows, series] = values
        tables.append(pd.DataFrame(table, times, pd.Index(list(units), name=unit), copy=False))
    return tables
