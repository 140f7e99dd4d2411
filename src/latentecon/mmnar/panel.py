"""A user's data as a T x N table of numbers in time order, fit for a VAR."""

from typing import Any

import numpy as np
import pandas as pd

from latentecon.errors import InputError
from latentecon.mmnar.checks import listed, require_columns, require_whole, shown
from latentecon.mmnar.var import COLLINEAR, unexplained_shares
from latentecon.numerics.arrays import Floats

MAX_SERIES = 5_000
MAX_CELLS = 200_000_000
FEWEST_PERIODS = 12  # for a shrunken first step


def check_size(n_periods: int, n_series: int) -> None:
    if n_series > MAX_SERIES or n_periods * n_series > MAX_CELLS:
        raise InputError(
            f"The panel has {n_periods:,} periods of {n_series:,} series; the limits are "
            f"{MAX_SERIES:,} series and {MAX_CELLS:,} values. Check that rows are periods, or use a subset."
        )


def numeric(values: pd.Series) -> pd.Series:
    """`values` as floats; text that is not a number is an error, and never a gap."""
    if values.dtype.kind in "fiub":
        return values.astype(float)
    if values.dtype.kind in "mMc":
        raise InputError(
            f"Column {values.name!r} holds {values.dtype}, not numbers. If it is time, make it the index."
        )
    numbers = pd.to_numeric(values.astype(object), errors="coerce")
    if len(bad := values[numbers.isna().to_numpy() & values.notna().to_numpy()]):
        raise InputError(
            f"Column {values.name!r} has {bad.iloc[0]!r} at row {shown(bad.index[0])}, not a number. "
            "Correct it, or leave the column out."
        )
    return numbers.astype(float)


def _time_order(times: pd.Index) -> Any | None:
    """Positions that sort distinct `times`, or None for text whose order is not evident."""
    if isinstance(times, pd.CategoricalIndex):
        return times.argsort() if times.ordered else _time_order(pd.Index(list(times)))
    if times.inferred_type.startswith("mixed"):
        return None
    if times.inferred_type != "string":
        return times.argsort()
    for keys in (
        pd.to_numeric(times, errors="coerce"),
        pd.to_datetime(times, format="ISO8601", errors="coerce", utc=True),
    ):
        if not keys.isna().any():
            return keys.argsort()
    quarters_or_months = times.str.extract(r"^(\d{4})[- ]?[QqMmWw](\d{1,2})$")
    if quarters_or_months.notna().all(axis=None):
        return np.lexsort(quarters_or_months.astype(int).to_numpy().T[::-1])
    return None


def wide_panel(panel: Any) -> pd.DataFrame:
    """An array or DataFrame as floats, sorted by its index where that is a time or a number."""
    if not isinstance(panel, pd.DataFrame):
        try:
            panel = pd.DataFrame(
                np.ma.filled(panel.astype(float), np.nan) if np.ma.isMA(panel) else panel, copy=False
            )
        except (TypeError, ValueError):
            raise InputError(
                "The panel must be a T x N array or DataFrame: periods down, series across."
            ) from None
    check_size(*panel.shape)
    if panel.index.nlevels > 1 or panel.columns.nlevels > 1:
        raise InputError("The panel has several levels of labels. Keep one, or use MMNAR.from_long.")
    for axis, kind in ((panel.columns, "series"), (panel.index, "period")):
        if axis.has_duplicates:
            raise InputError(
                f"The {kind} {listed(axis[axis.duplicated()].unique())} appears more than once. Keep one."
            )
    if panel.index.hasnans:
        raise InputError("Some rows of the panel have no period. Label or remove them.")
    if not (panel.dtypes == np.float64).all():
        panel = pd.DataFrame({k: numeric(column) for k, (_, column) in enumerate(panel.items())}).set_axis(
            panel.columns, axis=1
        )
    order = _time_order(panel.index)
    return panel if order is None or (np.diff(order) > 0).all() else panel.iloc[order]


def pivot(data: pd.DataFrame, time: str, unit: str, values: Any) -> pd.DataFrame:
    """`values`, one for each row of `data`, as periods in order by units in order of appearance."""
    require_columns(data, [time, unit])
    for column in (time, unit):
        if data[column].isna().any():
            row = data.index[data[column].isna().to_numpy()][0]
            raise InputError(f"Column {column!r} is empty at row {shown(row)}. Fill or remove that row.")
    (rows, times), (columns, units) = pd.factorize(data[time]), pd.factorize(data[unit])
    check_size(len(times), len(units))
    if len(repeats := np.flatnonzero(pd.Index(rows * len(units) + columns).duplicated())):
        first = repeats[0]
        raise InputError(
            f"{shown(units[columns[first]])} has more than one row for {shown(times[rows[first]])} "
            f"({len(repeats)} repeated rows in all). Keep one row for each unit and period."
        )
    if (order := _time_order(times)) is None:
        raise InputError(
            f"Column {time!r} holds text such as {times[0]!r}, whose order in time is not evident. "
            "Convert it with pandas.to_datetime, or number the periods."
        )
    table = np.full((len(times), len(units)), np.nan)
    table[np.argsort(order)[rows], columns] = values
    return pd.DataFrame(table, times[order].rename(time), pd.Index(list(units), name=unit), copy=False)


def check_fit_for_var(panel: pd.DataFrame) -> None:
    n_periods, n_series = panel.shape
    if n_series < 2:
        raise InputError(f"A network needs at least 2 series; the panel has {n_series}.")
    if n_periods < (needed := min(n_series + 3, FEWEST_PERIODS)):
        raise InputError(
            f"T is too small: {n_series} series need at least {needed} periods; the panel has {n_periods}. "
            "Use more periods, and check that rows are periods."
        )
    lagged = panel.to_numpy()[:-1]
    highest, lowest = lagged.max(axis=0), lagged.min(axis=0)
    if (constant := highest - lowest <= 1e-13 * np.abs(highest)).any():
        raise InputError(f"Series {listed(panel.columns[constant])} is constant over time. Drop it.")


def check_lags(lags: int, n_periods: int, n_series: int) -> None:
    most = min(n_periods // 6, MAX_SERIES // n_series, MAX_CELLS // (n_periods * n_series))
    require_whole(f"lags, with {n_periods:,} periods of {n_series:,} series,", lags, 1, max(most, 1))


def check_not_collinear(correlations: Floats, labels: pd.Index, n_periods: int) -> None:
    """Name the first series that those before it determine; in a short panel, that one other determines."""
    if n_periods < len(labels) + 3:
        for pair in np.argwhere(np.triu(1 - correlations**2 < COLLINEAR, 1)):
            check_not_collinear(correlations[np.ix_(pair, pair)], labels[pair], n_periods)
        return
    unexplained = unexplained_shares(correlations)
    if (unexplained >= COLLINEAR).all():
        return
    culprit = int((unexplained < COLLINEAR).argmax())
    weights = np.abs(np.linalg.solve(correlations[:culprit, :culprit], correlations[:culprit, culprit]))
    others = labels[:culprit][weights > 1e-4 * weights.max()]
    relation = "duplicates, up to level and scale," if len(others) == 1 else "is a linear combination of"
    raise InputError(f"Series {shown(labels[culprit])} {relation} {listed(others)}. Drop one of them.")
