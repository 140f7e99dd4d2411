"""Regressions within and between units, each with a weight for every unit."""

from dataclasses import dataclass

import numpy as np

from latentecon.arrays import Floats, Ints

RANK_TOLERANCE = 1e-11
# Demeaning a constant leaves rounding errors of about this size, relative to the constant.
ROUNDING = 1e-12


def totals_by(group: Ints, values: Floats) -> Floats:
    """Add up a vector by group."""
    return np.asarray(np.bincount(group, values), dtype=np.float64)


def unit_sums(unit: Ints, values: Floats, n_units: int) -> Floats:
    """Add up the rows of an N x p matrix by unit."""
    sums = np.empty((n_units, values.shape[1]))
    for j in range(values.shape[1]):
        sums[:, j] = np.bincount(unit, values[:, j], n_units)
    return sums


def unit_means(unit: Ints, values: Floats, n_units: int) -> Floats:
    """Average the rows by unit; zero for a unit without rows."""
    counts = np.bincount(unit, minlength=n_units)
    return unit_sums(unit, values, n_units) / np.maximum(counts, 1)[:, None]


def row_outer(left: Floats, right: Floats) -> Floats:
    """Multiply each column of `left` by each column of `right`."""
    return (left[:, :, None] * right[:, None, :]).reshape(len(left), left.shape[1] * right.shape[1])


def solve_symmetric(gram: Floats, right: Floats) -> tuple[Floats, bool]:
    """Solve normal equations whatever the columns' scales, and say whether they had full rank.

    A singular system gets its minimum-norm solution.
    """
    scale = np.sqrt(np.abs(gram.diagonal()))
    scale[scale == 0] = 1
    values, vectors = np.linalg.eigh(gram / scale / scale[:, None])
    kept = np.abs(values) > RANK_TOLERANCE
    basis = vectors[:, kept] / scale[:, None]
    return (basis / values[kept]) @ (basis.T @ right), bool(kept.all())


def centred_basis(columns: Floats) -> Floats:
    """Return orthonormal columns that span `columns` less their means."""
    centred = columns - columns.mean(axis=0)
    norms = np.linalg.norm(centred, axis=0)
    varies = norms > ROUNDING * np.linalg.norm(columns, axis=0)
    scaled = centred[:, varies] / norms[varies]
    values, vectors = np.linalg.eigh(scaled.T @ scaled)
    kept = values > RANK_TOLERANCE
    return scaled @ (vectors[:, kept] / np.sqrt(values[kept]))


def between_slopes(regressors: Floats, values: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Regress n x d `values` on an intercept and `regressors`; return the slopes and residuals."""
    shares = weights / weights.sum()
    centred, targets = regressors - shares @ regressors, values - shares @ values
    weighted = centred * weights[:, None]
    slopes, _ = solve_symmetric(weighted.T @ centred, weighted.T @ targets)
    return slopes, targets - centred @ slopes


@dataclass(frozen=True)
class FixedEffects:
    """A regression with unit effects, and the part of its regressors that those effects absorb.

    The slopes are `varying @ a + absorbed @ b`. The within regression gives a. The regressors
    times `absorbed` are constant within units, so b has to come from a regression between units.
    """

    unit: Ints
    means: Floats
    deviations: Floats
    varying: Floats
    absorbed: Floats

    @classmethod
    def build(cls, unit: Ints, regressors: Floats, n_units: int) -> "FixedEffects":
        """Split N x p `regressors` into combinations that do and do not vary within units."""
        means = unit_means(unit, regressors, n_units)
        deviations = regressors - means[unit]
        gram = deviations.T @ deviations
        norms = np.sqrt(gram.diagonal())
        moves = norms > ROUNDING * np.sqrt(np.einsum("ij,ij->j", regressors, regressors))
        values, vectors = np.linalg.eigh((gram[moves][:, moves] / norms[moves]) / norms[moves, None])
        identity = np.eye(len(norms))
        combinations = identity[:, moves] @ (vectors / norms[moves, None])
        varying = combinations[:, values > RANK_TOLERANCE]
        absorbed = np.hstack([identity[:, ~moves], combinations[:, values <= RANK_TOLERANCE]])
        return cls(unit, means, deviations @ varying, varying, absorbed)

    @property
    def rank(self) -> int:
        """The number of slopes that the within regression estimates."""
        return int(self.varying.shape[1])

    def slopes(self, values: Floats, weights: Floats) -> Floats:
        """Return the p x d within slopes of N x d `values`."""
        weighted = self.deviations * weights[self.unit, None]
        solution, _ = solve_symmetric(weighted.T @ self.deviations, weighted.T @ values)
        return self.varying @ solution

    def scores(self, residuals: Floats) -> Floats:
        """Return each unit's term in the within regression's normal equations."""
        return unit_sums(self.unit, row_outer(self.deviations, residuals), len(self.means))
