"""Read a panel of series, wide or long, as periods by series."""

import os
from collections.abc import Sequence
from contextlib import suppress
from typing import Unpack

import numpy as np
import pandas as pd

from latentecon.data import limits
from latentecon.data.options import ReadOptions
from latentecon.data.published import (
    apply_fred_codes,
    long_values,
    mask_french_codes,
    split_fred_codes,
    without_crsp_repeats,
)
from latentecon.data.reader import Table, read_table
from latentecon.data.variables import note_lookalikes, numbers, periods, share_of_numbers
from latentecon.errors import InputError
from latentecon.inputs.cells import CellError, header_key
from latentecon.inputs.dates import looks_like_date, parse_dates
from latentecon.inputs.labels import tidy_labels
from latentecon.inputs.panels import (
    FULL_DATE_NAMES,
    TIME_NAMES,
    calendar_columns,
    periods_in_names,
    surely_periods,
)
from latentecon.inputs.wording import listed

DOTTED_MONTH = r"(0[1-9]|1[0-2])\.(19|20)\d\d|(19|20)\d\d\.(0[1-9]|1[0-2])"
# Ids come before tickers and names, which change.
UNIT_NAMES = (
    *("permno", "gvkey", "geo", "ref area", "unit", "series", "ticker", "symbol", "id", "firm", "country"),
    *("country name", "country code", "variable", "name"),
)
VALUE_NAMES = ("value", "obs value")
PICK_ONE = "If the file holds several indicators, pick one by its name or code with --value."


def read_panel(
    path: str | os.PathLike[str],
    *,
    time: str | None = None,
    unit: str | None = None,
    value: str | None = None,
    exclude: Sequence[str] = (),
    transform: bool = True,
    **options: Unpack[ReadOptions],
) -> pd.DataFrame:
    """Read a T x N panel in time order, with NaN in its gaps.

    The file has a column for each series, a row for each series, or a row for each series and period.
    `time`, `unit` and `value` name the columns where that is not evident, and `exclude` names series
    to leave out. In a file of several indicators, `value` picks one by its name or code,
    after the column of numbers if that must be named too, as in "sales,REAL".
    FRED-MD's transformation codes are applied unless `transform` is false. `attrs["notes"]` says what was
    assumed. The options are those of `read_table`.
    """
    table = read_table(path, expect=[name for name in (time, unit, value) if name], **options)
    table, codes = split_fred_codes(without_crsp_repeats(table))
    if not value and "high" in table and "low" in table:
        raise InputError(
            f"{table.name} has columns of highs and lows. Add --prices to model their volatility, "
            "or name the column to model with --value."
        )
    dated = periods_in_names(table.columns)
    dated = dated if len(dated) < len(table.columns) else {}
    time_column = table.position(time) if time else _find_time(table, list(dated.values()))
    if time_column is not None and _lacks_header(table, time_column):
        table = table.with_header_as_data()
        table.notes.append(f"{table.name} has no header, so its columns are named by their numbers.")
    if time_column is None and dated:
        panel = _series_in_rows(table, dated, unit, value)
    else:
        others = [index for index in _used_columns(table) if index != time_column]
        if value and value not in table and time_column is not None:
            column, indicator = _column_and_indicator(table, others, value)
            table, others = _one_indicator(table, time_column, others, unit, column, indicator)
            value = column or value
        times = None if time_column is None else periods(table, time_column)
        names_columns = bool(unit or (value and value in table))
        if time_column is not None and times is not None and (names_columns or _repeats(times)):
            panel = _long(table, times, time_column, *_long_columns(table, times, others, unit, value))
        elif names_columns or (value and time_column is None):
            raise table.no_column("time", "Name the column of periods with --time.")
        else:
            panel = _wide(table, times, time_column, others, exclude)
            exclude = ()
    if unknown := [name for name in exclude if name not in panel.columns]:
        raise InputError(f"{table.name} has no series {unknown[0]!r} to exclude.")
    panel = mask_french_codes(panel.drop(columns=list(exclude)).sort_index(), table)
    if codes is not None and transform:
        panel = apply_fred_codes(panel, codes)
    panel.attrs["notes"] = table.notes
    return panel


def _used_columns(table: Table) -> list[int]:
    return [index for index, name in enumerate(table.columns) if name or table.text(index).notna().any()]


def _lacks_header(table: Table, time_column: int) -> bool:
    """A date heads the dates, and no other column is named like one."""
    dated = [
        name for name in table.columns if looks_like_date(name) and not name.replace(".", "", 1).isdecimal()
    ]
    return table.grid.header_row is not None and dated == [table.columns[time_column]]


def _repeats(times: pd.Series) -> bool:
    return bool(times.nunique() <= 0.6 * len(times))


def _find_time(table: Table, periods_in_header: list[str]) -> int | None:
    keys = list(map(header_key, table.columns))
    named = [index for name in map(header_key, TIME_NAMES) for index, key in enumerate(keys) if key == name]
    if len(named) > 1:  # Eurostat and the OECD put an empty column for labels beside TIME_PERIOD
        named = [index for index in named if table.text(index).notna().any()] or named
    if len(named) > 1 and keys[named[0]] == keys[named[1]]:
        return table.position(keys[named[0]])  # refuses two of one name, unless one is spelt just so
    if len(named) > 1 and table.find(*FULL_DATE_NAMES) is None:
        first, second = (table.columns[index] for index in named[:2])
        raise InputError(
            f"{table.name} has columns {first!r} and {second!r}. Name the one that tells the periods "
            "apart with --time, or join them into one such as 2024-01."
        )
    if named:
        return named[0]
    head = table.select(slice(20))
    for index in dict.fromkeys([*range(min(len(table.columns), 4)), len(table.columns) - 1]):
        labels = head.text(index).dropna()
        dated = share_of_numbers(head, index) < 0.5 or "date" in header_key(table.columns[index])
        dated = dated or labels.str.fullmatch(DOTTED_MONTH).all()
        if dated and len(labels) and labels.map(looks_like_date).mean() > 0.5:
            return index
    # Beside such a header, a column that counts is an id or R's row numbers. Tickers can be numbers too.
    if periods_in_header and "t" not in table and surely_periods(periods_in_header):
        return None
    # T is also a ticker, and a first column may be a series: both must count periods to be the time.
    for index in dict.fromkeys([table.find("t") or 0, 0]):
        with suppress(InputError):
            times = periods(table, index)
            steps = np.diff(times.unique())
            if times.dtype.kind == "i" and len(steps) and ((steps > 0).all() or (steps < 0).all()):
                if table.columns[index] not in ("", "t"):
                    table.notes.append(f"{table.name}: took column {table.columns[index]!r} as the time.")
                return index
    return None


def _wide(
    table: Table, times: pd.Series | None, time_column: int | None, columns: list[int], exclude: Sequence[str]
) -> pd.DataFrame:
    if times is None or time_column is None:
        table.notes.append(f"{table.name} has no column of periods, so its rows are taken as oldest first.")
        if all(_is_fraction(name) for name in table.columns):
            table = table.with_header_as_data()
    else:
        table.require_unique([times], time_column)
    left_out = {table.position(name) for name in exclude}
    series: dict[str, pd.Series] = {}
    for index in (index for index in columns if index not in left_out):
        name = table.columns[index]
        try:
            values = numbers(table, index)
        except InputError:
            if share_of_numbers(table, index) > 0:
                raise
            table.notes.append(f"{table.name}: left out column {name!r}, which has no numbers.")
            continue
        if not name and np.all(np.diff(values) == 1):
            continue
        if not name or name in series:
            problem = f"repeats the name {name!r}" if name else "has no name"
            raise InputError(f"{table.name}: column {index + 1} {problem}. Give each series its own name.")
        series[name] = values
    if not series:
        raise InputError(f"{table.name} has no column of numbers besides the time.")
    panel = pd.DataFrame(series)
    if helpers := calendar_columns(panel):
        table.notes.append(f"{table.name}: left out {listed(helpers)}, which only count time or rows.")
        panel = panel.drop(columns=helpers)
    return panel if times is None else panel.set_axis(pd.Index(times))


def _is_fraction(name: str) -> bool:
    with suppress(ValueError):
        return np.isfinite(float(name)) and not name.isdigit()
    return False


def _unit_column(table: Table, times: pd.Series, others: list[int]) -> int | None:
    """Among the columns named like units, the first that tells a period's rows apart."""
    named = [table.position(name) for name in UNIT_NAMES if name in table and table.position(name) in others]
    if len(named) > 1:
        for index in named:
            if not pd.concat([times, table.text(index)], axis=1, ignore_index=True).duplicated().any():
                return index
    return next(iter(named), None)


def _long_columns(
    table: Table, times: pd.Series, others: list[int], unit: str | None, value: str | None
) -> tuple[int, int]:
    indicator, value = (value, None) if value and value not in table else (None, value)
    others = [index for index in others if table.columns[index]]
    value_column = table.position(value) if value else table.find(*VALUE_NAMES)
    unit_column = table.position(unit) if unit else _unit_column(table, times, others)
    free = [index for index in others if index not in (unit_column, value_column)]
    numeric = [index for index in free if share_of_numbers(table, index) >= 0.5]
    text = [index for index in free if index not in numeric]
    if unit_column is None and len(text or free) == 1:
        unit_column = (text or free)[0]
    if value_column is None and len(numeric) == 1:
        value_column = numeric[0]
    if value_column is None and unit_column is not None and indicator and numeric:
        raise InputError(
            f"{table.name} has several columns of numbers. Name the one to model before the indicator, "
            f'as in --value "{table.columns[numeric[0]]},{indicator}".'
        )
    if unit_column is None or value_column is None or unit_column == value_column:
        raise InputError(
            f"{table.name} has several rows for each period, so it is a long panel. "
            "Name the column of series with --unit and the column of numbers with --value."
        )
    if not (unit and value):
        names = f"{table.columns[value_column]!r} by {table.columns[unit_column]!r}"
        table.notes.append(f"{table.name}: read as a long panel of {names}.")
    return unit_column, value_column


def _long(table: Table, times: pd.Series, time_column: int, unit: int, value: int) -> pd.DataFrame:
    units = tidy_labels(table.text(unit))
    table.require_filled(units, unit)
    table.require_unique([times, units], time_column, PICK_ONE)
    note_lookalikes(table, units)
    limits.check_shape(f"The panel in {table.name}", times.nunique(), units.nunique())
    return long_values(table, value).set_axis([times, units.rename(None)]).unstack()


def _series_in_rows(table: Table, dated: dict[int, str], unit: str | None, value: str | None) -> pd.DataFrame:
    """The layout of the World Bank and of Eurostat: a few columns of labels, and then one for each period."""
    others = [index for index in _used_columns(table) if index not in dated]
    labels = {index: table.text(index) for index in others}
    if value:
        is_chosen = _rows_of_indicator(table, others, value)
        if not is_chosen.any():
            raise InputError(
                f"{table.name} has no row for {value!r}. Give --value an indicator's name or code."
            )
        return _series_in_rows(table.select(is_chosen), dated, unit, None)
    unit_column = table.position(unit) if unit else _column_of_series(table, labels)
    units = table.text(unit_column)
    table.require_filled(units, unit_column)
    table.require_unique([units], unit_column)
    if "\\" in table.columns[unit_column]:
        units = _varying_parts(units)
    names = pd.Series(dated, dtype="str")
    try:
        times = pd.Index(parse_dates(names, table.options.get("date_order"))).rename(None)
    except CellError as error:
        raise InputError(f"{table.name}, column {error.row + 1}: {error.problem}") from None
    if times.has_duplicates:
        repeated = names.index[times.duplicated().argmax()]
        raise InputError(f"{table.name}, column {repeated + 1}: {table.columns[repeated]!r} is a duplicate.")
    table.notes.append(f"{table.name}: read each row as a series, and {len(dated):,} columns as periods.")
    return pd.DataFrame([table.numbers(index).to_numpy() for index in dated], times, pd.Index(units))


def _column_and_indicator(table: Table, others: list[int], value: str) -> tuple[str | None, str]:
    """Part "sales,REAL" into a column and an indicator, unless it is an indicator as it stands."""
    column, _, indicator = (part.strip() for part in value.partition(","))
    if indicator and column in table and not _rows_of_indicator(table, others, value).any():
        return column, indicator
    return None, value


def _one_indicator(
    table: Table, time_column: int, others: list[int], unit: str | None, column: str | None, value: str
) -> tuple[Table, list[int]]:
    """A long panel's rows for one indicator, and the columns that still say something."""
    if table.text(time_column).is_unique:
        raise table.no_column(value)
    numbers_column = table.position(column) if column else table.find(*VALUE_NAMES)
    unit_column = table.position(unit) if unit else None
    # A code can be a number, but then the column of values must be known by its name.
    coded = [
        index
        for index in others
        if index not in (numbers_column, unit_column)
        and (numbers_column is not None or share_of_numbers(table, index) < 0.5)
    ]
    is_chosen = _rows_of_indicator(table, coded, value)
    if not is_chosen.any():
        error = table.no_column(value)
        raise InputError(f"{error} No row has that indicator either.")
    table.notes.append(f"{table.name}: read the {is_chosen.sum():,} rows of the indicator {value!r}.")
    table = table.select(is_chosen)
    kept = [index for index in others if index not in coded or table.text(index).nunique() > 1]
    return table, [index for index in kept if table.text(index).notna().any()]


def _rows_of_indicator(table: Table, columns: list[int], value: str) -> np.ndarray:
    """The rows that have this name or code, or else each of several codes, as in "GDP,PC"."""

    def having(code: str) -> np.ndarray:
        found = [_mentions(table.text(index), code) for index in columns]
        return np.any([np.zeros(len(table), dtype=bool), *found], axis=0)

    whole = having(value)
    return whole if whole.any() else np.all([having(code.strip()) for code in value.split(",")], axis=0)


def _mentions(labels: pd.Series, value: str) -> np.ndarray:
    """The labels that are `value`, or if none is, those that have it among codes joined by commas."""
    if (is_same := np.asarray(labels.str.lower() == value.lower())).any():
        return is_same
    return np.asarray(("," + labels.fillna("") + ",").str.contains(f",{value},", case=False, regex=False))


def _column_of_series(table: Table, labels: dict[int, pd.Series]) -> int:
    if not labels:
        raise InputError(
            f"{table.name} has a column for each period, but none that names the series. Add one."
        )
    named = [index for index in labels if table.columns[index]] or list(labels)
    if distinct := [index for index in [*named, *labels] if labels[index].is_unique]:
        return distinct[0]
    if len(named) == 1:
        return named[0]
    raise InputError(
        f"{table.name} has a column for each period, but no column tells its rows apart. {PICK_ONE}"
    )


def _varying_parts(units: pd.Series) -> pd.Series:
    """Eurostat's "A,PC_GDP,AT" as "AT", where all rows share the rest."""
    parts = units.str.split(",", expand=True).fillna("")
    varying = parts.loc[:, parts.nunique() > 1]
    return varying.agg(",".join, axis=1) if varying.shape[1] else units
