"""Regressions within and between units, each with a weight for every unit."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from latentecon.numerics.arrays import Bools, Floats, Ints

# An eigenvalue of a correlation matrix below this is rounding error.
RANK_TOLERANCE = 1e-11
# Up to this size a determinant bounds the eigenvalues well enough to trust Cholesky's method.
SMALL_SYSTEM = 40
# Demeaning a constant leaves rounding errors of about this size, relative to the constant.
ROUNDING = 1e-12
# A regressor is as good as constant within units if, but for a few of them, less of its variance is there.
LEAST_WITHIN_SHARE, FEW_UNITS = 0.01, 5


def totals_by(group: Ints, values: Floats) -> Floats:
    """Add up a vector by group."""
    return np.asarray(np.bincount(group, values), dtype=np.float64)


def unit_sums(unit: Ints, values: Floats, n_units: int) -> Floats:
    """Add up the rows of an N x p matrix by unit."""
    if len(unit) > 4 * n_units and (unit[1:] >= unit[:-1]).all():
        # Rows in the order of their units add up several times as fast.
        edges = np.searchsorted(unit, np.arange(n_units + 1))
        sums, has_rows = np.zeros((n_units, values.shape[1])), edges[1:] > edges[:-1]
        sums[has_rows] = np.add.reduceat(values, edges[:-1][has_rows])
        return sums
    sums = np.empty((n_units, values.shape[1]))
    for j in range(values.shape[1]):
        sums[:, j] = np.bincount(unit, values[:, j], n_units)
    return sums


def unit_means(unit: Ints, values: Floats, n_units: int, shares: Floats | None = None) -> Floats:
    """Average the rows by unit, weighted by `shares` if given; zero for a unit without rows."""
    counts = np.bincount(unit, shares, n_units)
    sums = unit_sums(unit, values if shares is None else values * shares[:, None], n_units)
    return sums / np.where(counts, counts, 1)[:, None]


def row_outer(left: Floats, right: Floats) -> Floats:
    """Multiply each column of `left` by each column of `right`."""
    return (left[:, :, None] * right[:, None, :]).reshape(len(left), left.shape[1] * right.shape[1])


def solve_symmetric(gram: Floats, right: Floats) -> tuple[Floats, bool]:
    """Solve normal equations whatever the columns' scales, and say whether they had full rank.

    A singular system gets its minimum-norm solution.
    """
    scale = np.sqrt(np.abs(gram.diagonal()))
    scale[scale == 0] = 1
    scaled = gram / scale / scale[:, None]
    # Cholesky's way is far quicker, and safe if the determinant shows that no eigenvalue is small.
    factor, failed = lapack.dpotrf(scaled) if 0 < len(scale) <= SMALL_SYSTEM else (scaled, True)
    if not failed and right.size and factor.diagonal().prod() > 1e-4:
        return (lapack.dpotrs(factor, (right.T / scale).T)[0].T / scale).T, True
    values, vectors = np.linalg.eigh(scaled)
    kept = np.abs(values) > RANK_TOLERANCE
    basis = vectors[:, kept] / scale[:, None]
    return (basis / values[kept]) @ (basis.T @ right), bool(kept.all())


def invert_scaled(matrix: Floats) -> Floats:
    """Invert whatever the columns' scales. The matrix need not be symmetric, nor have full rank."""
    scale = np.sqrt(np.abs(matrix.diagonal())) + 1e-150
    return np.linalg.pinv(matrix / scale / scale[:, None], 1e-13) / scale / scale[:, None]


def is_positive_definite(gram: Floats) -> bool:
    """Say whether a symmetric matrix is positive definite, whatever its columns' scales."""
    scale = np.sqrt(np.maximum(np.abs(gram.diagonal()), 1e-300))
    return bool(np.linalg.eigvalsh(gram / scale / scale[:, None])[0] > RANK_TOLERANCE)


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


def _is_slight(unit: Ints, deviations: Floats, means: Floats) -> Bools:
    """Mark the columns that vary too little within units, once the few units with most of that are gone."""
    counts, within = np.bincount(unit, minlength=len(means)), unit_sums(unit, deviations**2, len(means))
    few = min(FEW_UNITS, int(np.count_nonzero(counts)) // 20)
    is_left = within.argsort(axis=0, kind="stable").argsort(axis=0) < len(means) - few
    sizes = counts[:, None] * is_left
    centres = (sizes * means).sum(axis=0) / sizes.sum(axis=0)
    between = (sizes * (means - centres) ** 2).sum(axis=0)
    return np.asarray(
        (within * is_left).sum(axis=0) + ROUNDING * within.sum(axis=0) < LEAST_WITHIN_SHARE * between
    )


@dataclass(frozen=True)
class FixedEffects:
    """A regression with unit effects, and the part of its regressors that those effects absorb.

    The slopes are `varying @ a + absorbed @ b`. The within regression gives a. The regressors
    times `absorbed` are constant within units, so b has to come from a regression between units.
    `shares` weight the rows within their unit. `nearly_constant` lists the regressors that do vary
    within units, yet too little for a slope to rest on.
    """

    unit: Ints
    means: Floats
    deviations: Floats
    varying: Floats
    absorbed: Floats
    shares: Floats | None = None
    nearly_constant: tuple[int, ...] = ()

    @classmethod
    def build(
        cls, unit: Ints, regressors: Floats, n_units: int, shares: Floats | None = None, lenient: bool = False
    ) -> "FixedEffects":
        """Split N x p `regressors` into combinations that do and do not vary within units."""
        means = unit_means(unit, regressors, n_units, shares)
        deviations = regressors - means.take(unit, axis=0)
        gram = deviations.T @ deviations
        norms = np.sqrt(gram.diagonal())
        moves = norms > ROUNDING * np.sqrt(norms**2 + np.bincount(unit, minlength=n_units) @ means**2)
        slight = np.empty(0, dtype=np.int64)
        if lenient:
            slight = np.flatnonzero(moves)[_is_slight(unit, deviations[:, moves], means[:, moves])]
            moves[slight] = False
        values, vectors = np.linalg.eigh(gram[moves][:, moves] / norms[moves] / norms[moves, None])
        identity = np.eye(len(norms))
        combinations = identity[:, moves] @ (vectors / norms[moves, None])
        deviations = deviations @ combinations
        varies = values > RANK_TOLERANCE
        if lenient:
            varies &= ~_is_slight(unit, deviations, means @ combinations)
        absorbed = np.hstack([identity[:, ~moves], combinations[:, ~varies]])
        return cls(
            unit, means, deviations[:, varies], combinations[:, varies], absorbed, shares, tuple(slight)
        )

    @property
    def rank(self) -> int:
        """The number of slopes that the within regression estimates."""
        return int(self.varying.shape[1])

    @property
    def _shared(self) -> Floats:
        return self.deviations if self.shares is None else self.deviations * self.shares[:, None]

    def slopes(self, values: Floats, weights: Floats) -> Floats:
        """Return the p x d within slopes of N x d `values`."""
        weighted = self._shared * weights.take(self.unit)[:, None]
        solution, _ = solve_symmetric(weighted.T @ self.deviations, weighted.T @ values)
        return self.varying @ solution

    def scores(self, residuals: Floats) -> Floats:
        """Return each unit's term in the within regression's normal equations."""
        return unit_sums(self.unit, row_outer(self._shared, residuals), len(self.means))
