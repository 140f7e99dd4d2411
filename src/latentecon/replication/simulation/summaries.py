"""Summaries of replications, each with its Monte Carlo standard error. NaN marks a failed replication."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from latentecon.numerics.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd


CONTROL = "control "  # starts a column that holds the same quantity for a case in which the theory is false


@dataclass(frozen=True)
class Estimate:
    value: float
    mc_se: float
    replications: int
    failed: int


def by_design(rows: "pd.DataFrame") -> Iterator[tuple[dict[str, Any], "pd.DataFrame"]]:
    """Each design's scalar settings and its rows, in the order of the plan."""
    for _, own in rows.groupby("design", sort=False):
        yield own.iloc[0].to_dict(), own


def columns_of(rows: "pd.DataFrame", what: str) -> "pd.DataFrame":
    """The columns named "what|where", under the names "where"."""
    chosen = [name for name in rows.columns if name.startswith(f"{what}|")]
    return rows[chosen].rename(columns=lambda name: name.partition("|")[2])


def column(rows: "pd.DataFrame", name: str) -> Floats:
    """One quantity in each replication. Where they all failed, there is no such column."""
    return rows[name].to_numpy(float) if name in rows else np.full(len(rows), np.nan)


def mean(values: ArrayLike) -> Estimate:
    kept, total = _successes(values)
    value = kept.mean() if len(kept) else math.nan
    return Estimate(float(value), _standard_error(kept), total, total - len(kept))


def standard_deviation(values: ArrayLike) -> Estimate:
    """The error comes from the fourth moment by the delta method, so it does not assume normality."""
    kept, total = _successes(values)
    if len(kept) < 2:
        return Estimate(math.nan, math.nan, total, total - len(kept))
    value = float(kept.std(ddof=1))
    mc_se = _standard_error((kept - kept.mean()) ** 2) / (2 * value) if value else 0.0
    return Estimate(value, mc_se, total, total - len(kept))


def median(values: ArrayLike) -> Estimate:
    """The error is a quarter of the distance between the order statistics two binomial sds either side."""
    kept, total = _successes(values)
    if not len(kept):
        return Estimate(math.nan, math.nan, total, total)
    reach = min(0.5, 1 / math.sqrt(len(kept)))
    low, value, high = np.quantile(kept, [0.5 - reach, 0.5, 0.5 + reach])
    return Estimate(float(value), float(high - low) / 4, total, total - len(kept))


def _successes(values: ArrayLike) -> tuple[Floats, int]:
    array = np.asarray(values, dtype=float)
    return array[~np.isnan(array)], array.size


def _standard_error(values: Floats) -> float:
    return float(values.std(ddof=1) / math.sqrt(len(values))) if len(values) > 1 else math.nan
