"""Look for shocks that some of a unit's measurements share, which would pass for theta."""

import re
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from latentecon.errors import AssumptionWarning
from latentecon.inputs.frames import find_column
from latentecon.inputs.wording import examples
from latentecon.numerics.arrays import Floats, Ints
from latentecon.shrinkage.algebra.within_units import unit_means
from latentecon.shrinkage.sample.factors import renumbered
from latentecon.shrinkage.sample.rows import MeasuredRows
from latentecon.shrinkage.thresholds import LEAST_SHOCK_SHARE, SHOCKS_LEVEL

MAX_COLUMNS, MAX_ROWS = 30, 50_000
OCCASION_NAMES = re.compile(
    r"(?<![a-z])(year|yr|class|cohort|period|wave|date|term|grade|se[cs][st]ion|batch|time|occasion)",
    re.IGNORECASE,
)
EFFECT = "They pass for theta, which biases the coefficients."


def find_shocks(
    sample: MeasuredRows, data: pd.DataFrame, values: Floats, row_weights: Floats | None
) -> AssumptionWarning | None:
    """Try the table's unused columns as occasions, and then the order of the rows."""
    rows = np.flatnonzero(sample.is_measured)
    order = np.argsort(sample.unit[rows], kind="stable")[:MAX_ROWS]
    rows, unit = rows[order], sample.unit[rows[order]]
    if len(rows) < unit[-1] + 100:
        return None
    shares = np.ones(len(rows)) if row_weights is None else row_weights[order]
    means = unit_means(unit, values[order], unit[-1] + 1, shares)
    deviations = (values[order] - means[unit])[:, 0] * np.sqrt(shares)
    # Units may differ in their noise, which is another matter.
    variances = unit_means(unit, deviations[:, None] ** 2, unit[-1] + 1)
    deviations /= np.maximum(np.sqrt(variances[unit, 0]), 1e-300)
    is_ordered = _neighbours_agree(unit, deviations)
    # Any trait of the rows whose effect differs between units would pass the test, so another sign is needed.
    unused = unused_columns(sample, data)
    unused = [j for j in unused if is_ordered or OCCASION_NAMES.search(str(data.columns[j]))][:MAX_COLUMNS]
    found = {}
    for j in unused:
        try:
            labels = pd.factorize(data.iloc[rows, j])[0]
        except TypeError:  # cells that hold lists
            continue
        excess, p_value = _cell_effects(unit, labels, deviations)
        if p_value * len(unused) < SHOCKS_LEVEL and excess > LEAST_SHOCK_SHARE:
            found[data.columns[j]] = excess
    if found:
        name = max(found, key=found.__getitem__)
        return AssumptionWarning(
            f"A unit's measurements with the same {name!r} share shocks. {EFFECT} If that column marks a "
            f"year, a class or the like, give occasion={name!r}.{also_found(found, name)}"
        )
    if is_ordered:
        return AssumptionWarning(
            f"Neighbouring measurements of a unit are alike, as when pupils share their class's shocks. "
            f"{EFFECT} Name the column of years or classes, as in occasion='year'."
        )
    return None


def also_found(found: dict[Any, float], named: object) -> str:
    """Name the other columns that passed a test. A trait can outdo the true year or school by chance."""
    others = sorted((name for name in found if name != named), key=found.__getitem__, reverse=True)
    return f" The same holds for {examples(others)}." if others else ""


def unused_columns(sample: MeasuredRows, data: pd.DataFrame) -> list[int]:
    """Return the positions of the table's columns that have no role in the model."""
    used = {find_column(data.columns, name) for name in sample.data.columns}
    return [j for j, name in enumerate(data.columns) if name not in used]


def _cell_effects(unit: Ints, labels: Ints, deviations: Floats) -> tuple[float, float]:
    """The F test of unit-by-label cells, net of the labels' common effects where many units share them."""
    n, n_units, n_labels = len(unit), unit[-1] + 1, labels.max() + 1
    cells = renumbered(unit * (n_labels + 1) + labels + 1)
    between, within = cells.max() + 1 - n_units, n - cells.max() - 1
    if 5 * n_labels < between:
        for _ in range(3):
            for groups in (labels + 1, unit):
                deviations = deviations - unit_means(groups, deviations[:, None], groups.max() + 1)[groups, 0]
        between -= n_labels - 1
    # An occasion holds several rows; a column such as another score has cells of one or two.
    if labels.min() < 0 or between < 20 or 2 * within < n:
        return 0.0, 1.0
    means = unit_means(cells, deviations[:, None], cells.max() + 1)[cells, 0]
    ratio = (means @ means / between) / max(((deviations - means) ** 2).sum() / within, 1e-300)
    return float(ratio - 1), float(fdtrc(between, within, ratio))


def _neighbours_agree(unit: Ints, deviations: Floats) -> bool:
    """In a random order, a unit's products of neighbouring standardised deviations add up to minus one."""
    same = unit[1:] == unit[:-1]
    steps = np.diff(deviations)[same]
    if min((steps > 0).sum(), (steps < 0).sum()) < 0.25 * np.count_nonzero(steps):
        return False  # sorted by the measurement itself
    sizes = np.bincount(unit)
    totals = np.bincount(unit[1:][same], (deviations[1:] * deviations[:-1])[same], len(sizes)) + 1
    totals = totals[(sizes > 3) & (np.bincount(unit, deviations**2) > 0.5)]
    if len(totals) < 30:
        return False
    return bool(totals.mean() > max(3.5 * totals.std() / len(totals) ** 0.5, LEAST_SHOCK_SHARE))
