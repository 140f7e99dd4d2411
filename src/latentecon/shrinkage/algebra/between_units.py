"""Regressions between units, on controls and on group effects that are absorbed by demeaning."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from latentecon.numerics.arrays import Floats, Ints
from latentecon.shrinkage.algebra.within_units import solve_symmetric, unit_sums

# A run of more dummies than this is handled as groups, which is much faster and gives the same fit.
MANY_DUMMIES = 30
# A column that keeps less than this share of its size when demeaned is absorbed by the groups.
VANISHED = 1e-10


@dataclass(frozen=True)
class Between:
    """The n x p `columns` and, if there are any, each unit's group.

    `dummies` and `intercept` say where the groups' own columns stood among the original ones.
    """

    columns: Floats
    groups: Ints | None = None
    dummies: Ints | None = None
    intercept: int = 0

    @classmethod
    def of(cls, columns: Floats, groups: Ints | None = None) -> "Between":
        """Turn many mutually exclusive dummies beside an intercept into groups."""
        if groups is not None or columns.shape[1] <= MANY_DUMMIES:
            return cls(columns, groups)
        used = columns[columns.any(axis=1)]
        dummies, ones = _longest_run_of_dummies(used), np.flatnonzero((used == 1).all(axis=0))
        if len(dummies) <= MANY_DUMMIES or not len(ones):
            return cls(columns)
        groups = (columns[:, dummies] @ np.arange(1, len(dummies) + 1)).astype(np.int64)
        return cls(np.delete(columns, [ones[0], *dummies], axis=1), groups, dummies, int(ones[0]))

    def group_means(self, values: Floats, weights: Floats) -> Floats:
        """Average n x k `values` by group."""
        assert self.groups is not None
        totals = np.maximum(np.bincount(self.groups, weights), 1e-300)
        return unit_sums(self.groups, values * weights[:, None], len(totals)) / totals[:, None]

    def demean(self, values: Floats, weights: Floats) -> Floats:
        """Take the groups' means out of n x k `values`."""
        if self.groups is None:
            return values
        left = values - self.group_means(values, weights)[self.groups]
        return np.asarray(left * (weights @ left**2 > VANISHED**2 * (weights @ values**2)))

    def group_leverage(self, weights: Floats) -> Floats:
        """Return each unit's share of its group's weight."""
        if self.groups is None:
            return np.zeros(len(weights))
        return np.asarray(weights / np.maximum(np.bincount(self.groups, weights), 1e-300)[self.groups])

    def original_slopes(self, slopes: Floats, remainder: Floats, weights: Floats) -> Floats:
        """Put back the coefficients of the intercept and the dummies, given what `slopes` leave unfitted."""
        if self.dummies is None:
            return slopes
        effects = self.group_means(remainder[:, None], weights)[:, 0]
        full = np.empty(len(slopes) + len(effects))
        own = [self.intercept, *self.dummies]
        full[np.delete(np.arange(len(full)), own)] = slopes
        full[own] = np.append(effects[0], effects[1:] - effects[0])
        return full


def _longest_run_of_dummies(columns: Floats) -> Ints:
    runs: list[list[int]] = [[]]
    taken = np.zeros(len(columns))
    for j in np.flatnonzero(((columns == 0) | (columns == 1)).all(axis=0) & columns.any(axis=0)):
        if taken @ columns[:, j]:
            runs.append([])
            taken[:] = 0
        runs[-1].append(int(j))
        taken += columns[:, j]
    return np.array(max(runs, key=len), dtype=np.int64)


class Projection:
    """Weighted least squares on a `Between`."""

    def __init__(self, between: Between, weights: Floats) -> None:
        self.between, self.weights = between, weights
        self.columns = between.demean(between.columns, weights)
        weighted = self.columns * weights[:, None]
        # Row i is the change in the slopes per unit of unit i's value.
        self.pull = weighted @ solve_symmetric(weighted.T @ self.columns, np.eye(weighted.shape[1]))[0]

    def residuals(self, values: Floats) -> Floats:
        """Return what the controls and groups leave of n x k `values`."""
        demeaned = self.between.demean(values, self.weights)
        return demeaned - self.columns @ (self.pull.T @ demeaned)

    @cached_property
    def control_leverage(self) -> Floats:
        """The part of each unit's leverage that is not its group's."""
        return np.asarray(np.einsum("ij,ij->i", self.pull, self.columns))

    @cached_property
    def free(self) -> Floats:
        """One less the leverage: the share of a unit's own error that stays in its residual."""
        return np.maximum(1 - self.control_leverage - self.between.group_leverage(self.weights), 1e-9)
