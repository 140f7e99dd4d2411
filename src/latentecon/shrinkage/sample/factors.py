"""Columns that group the rows: units, clusters, occasions and fixed effects. A missing label is -1."""

import numpy as np
import pandas as pd
from scipy.linalg import lapack
from scipy.special import fdtrc

from latentecon.errors import InputError
from latentecon.inputs.labels import label_codes
from latentecon.numerics.arrays import Bools, Floats, Ints
from latentecon.shrinkage.algebra.between_units import Between
from latentecon.shrinkage.algebra.within_units import unit_means

# A factor that varies within units becomes dummies if it has no more levels than this.
FEW_LEVELS = 50
# A teacher may have worked in this many schools. A factor of which units meet more is crossed with them.
MOST_MOVES = 4


def codes(data: pd.DataFrame, names: list[str]) -> Ints:
    """Number the combinations of some columns in the order of their labels."""
    found: Ints = np.zeros(len(data), dtype=np.int64)
    for name in names:
        own, levels = label_codes(data[name])
        found = renumbered(np.where((own < 0) | (found < 0), -1, found * len(levels) + own))
    return found


def renumbered(labels: Ints) -> Ints:
    """Close the gaps between the labels in use."""
    if labels.dtype == np.int64 and len(labels) and labels.min() >= -1 and labels.max() < len(labels):
        # Counting spares millions of rows a sort. The last place is that of -1.
        is_used = np.zeros(labels.max() + 2, dtype=bool)
        is_used[labels] = True
        return np.append(np.cumsum(is_used[:-1]) - 1, -1)[labels]
    levels, found = np.unique(labels, return_inverse=True)
    return found - int(len(levels) > 0 and levels[0] < 0)


def main_levels(unit: Ints, labels: Ints, n_units: int) -> tuple[Ints, int]:
    """Return each unit's most frequent label, and the number of units that have several."""
    known, width = (unit >= 0) & (labels >= 0), int(labels.max(initial=0)) + 1
    pairs, counts = np.unique(unit[known] * width + labels[known], return_counts=True)
    main, rising = np.full(n_units, -1), pairs[np.argsort(counts, kind="stable")]
    main[rising // width] = rising % width
    return main, int(np.count_nonzero(np.bincount(pairs // width) > 1))


def is_crossed(unit: Ints, labels: Ints) -> bool:
    """Say whether units meet many levels, as lecturers meet students; and not a few, as with moves."""
    known, width = (unit >= 0) & (labels >= 0), int(labels.max(initial=0)) + 1
    pairs = np.unique(unit[known] * width + labels[known])
    met = np.unique(pairs // width, return_counts=True)[1]
    # With under two rows for each stay, a theta for each stay could not be told from the noise.
    return bool(len(met)) and bool(
        np.median(met) > MOST_MOVES or (2 * len(pairs) > known.sum() and np.median(met) > 1)
    )


def unit_clusters(unit: Ints, labels: Ints, n_units: int, name: str) -> tuple[Ints | None, str | None]:
    """Return each unit's cluster, or None if the units are the clusters; and what the user should know."""
    clusters, spanning = main_levels(unit, labels, n_units)
    if not main_levels(np.where(unit < 0, -1, labels), unit, int(labels.max()) + 1)[1]:
        return None, None
    if 2 * spanning > n_units:
        raise InputError(
            f"Most units span several values of the cluster column {name!r}. A cluster must hold whole "
            "units, as a school holds its teachers; for shocks within a unit, name the occasion instead. "
            "If the units are numbered afresh in each cluster, join the two columns into one label."
        )
    if len(np.unique(clusters)) < 2:
        raise InputError(f"The cluster column {name!r} has only one value. Leave it out, or name another.")
    note = f"{spanning:,} units span several clusters in {name!r}. Each goes with most of its rows."
    return renumbered(clusters), note if spanning else None


def dummies(labels: Ints) -> Floats:
    """Return a column for each level but the first."""
    return (labels[:, None] == np.unique(labels[labels >= 0])[1:]).astype(np.float64)


def independent_columns(matrix: Floats, groups: Ints | None = None) -> Ints:
    """Choose columns that span the matrix, beside an intercept or the groups' effects."""
    groups = np.zeros(len(matrix), dtype=np.int64) if groups is None else groups
    left = Between(matrix, groups).demean(matrix, np.ones(len(matrix)))
    left = left / np.maximum(np.linalg.norm(left, axis=0), 1e-300)
    if not left.any():
        return np.empty(0, dtype=np.int64)
    _, order, rank, _ = lapack.dpstrf(left.T @ left, tol=1e-9)
    return np.sort(order[:rank] - 1)


def level_effects_p_value(unit: Ints, labels: Ints, values: Floats) -> float:
    """Test that a factor does not move any column of `values` within units."""
    n_units, n_levels = unit.max() + 1, len(np.unique(labels))
    deviations = values - unit_means(unit, values, n_units)[unit]
    explained = (unit_means(labels, deviations, labels.max() + 1)[labels] ** 2).sum(axis=0)
    freedom = len(unit) - n_units - n_levels + 1
    if n_levels < 2 or freedom < 1:
        return 1.0
    left = np.maximum((deviations**2).sum(axis=0) - explained, 1e-300)
    return float(fdtrc(n_levels - 1, freedom, (explained / left).max() * freedom / (n_levels - 1)))


def in_constant_groups(groups: Ints, shares: Floats) -> Bools:
    """Mark the rows of groups whose outcomes are all 0 or all 1, for which no finite effect exists."""
    means = unit_means(groups, shares[:, None], groups.max() + 1)[groups, 0]
    return np.asarray((means == 0) | (means == 1))
