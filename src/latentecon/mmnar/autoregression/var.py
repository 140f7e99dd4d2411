"""Step 1 of Algorithm 1: the coefficient matrix of a VAR, from cross-products.

With p lags the regressors are (Y[t-1], ..., Y[t-p]), and Phi is N x Np: the lags side by side.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from latentecon.errors import EstimationError
from latentecon.mmnar.autoregression.active_sets import solve_by_active_sets
from latentecon.numerics.arrays import Floats

FIRST_STEPS = ("ols", "nnls", "ridge", "nnridge")
UNRESTRICTED = {"ols": "ols", "nnls": "ols", "ridge": "ridge", "nnridge": "ridge"}
COLLINEAR = 1e-10  # the share of a regressor's variance that the others leave unexplained
NNLS_TOLERANCE = 1e-8
NNLS_MAX_ITERATIONS = 3000
# Beyond this many regressors and this condition number, active sets are quicker than gradient steps.
ACTIVE_SETS_FROM_SIZE = 130
ACTIVE_SETS_FROM_CONDITION = 20
LARGEST_DENSE_EIGENPROBLEM = 400


@dataclass(frozen=True)
class Moments:
    """Sums over pairs (x, y) = (Y[t-1], Y[t]). Those of two stretches of a panel add up."""

    count: float
    sum_x: Floats
    sum_y: Floats
    xx: Floats
    xy: Floats

    @classmethod
    def of_pairs(cls, lagged: Floats, current: Floats) -> "Moments":
        ones = np.ones(len(lagged), lagged.dtype)
        sums = ones @ lagged, ones @ current, lagged.T @ lagged, lagged.T @ current
        return cls(len(lagged), *(part.astype(float, copy=False) for part in sums))

    @classmethod
    def of_panel(cls, panel: Floats) -> "Moments":
        return cls.of_pairs(panel[:-1], panel[1:])

    def __add__(self, other: "Moments") -> "Moments":
        return Moments(
            self.count + other.count,
            self.sum_x + other.sum_x,
            self.sum_y + other.sum_y,
            self.xx + other.xx,
            self.xy + other.xy,
        )

    def scales(self) -> Floats:
        """Each regressor's standard deviation."""
        return np.sqrt(np.maximum(np.diag(self.xx) / self.count - (self.sum_x / self.count) ** 2, 0))

    def correlations(self) -> tuple[Floats, Floats]:
        """The correlations of x with x, and of x with y, both on the scale of x."""
        mean_x, scales = self.sum_x / self.count, self.scales()
        if not scales.all():
            raise EstimationError("A series is constant over the periods used. Drop it, or use more periods.")
        divisor = np.outer(self.count * scales, scales)
        return (
            (self.xx - np.outer(mean_x, self.sum_x)) / divisor,
            (self.xy - np.outer(mean_x, self.sum_y)) / divisor[:, : len(self.sum_y)],
        )


def unexplained_shares(correlations: Floats) -> Floats:
    """The share of each regressor's variance that those before it leave unexplained."""
    factor, failed_at = linalg.lapack.dpotrf(correlations)
    unexplained = np.diag(factor) ** 2
    if failed_at:
        unexplained[failed_at - 1 :] = 0
    return unexplained


def coefficients(moments: Moments, first_step: str) -> Floats:
    """Phi in Y[t] = mu + Phi Y[t-1] + e[t] (Eq. 2.4), by least squares; "nnls" imposes Phi >= 0."""
    gram, cross = moments.correlations()
    return solve_normal_equations(gram, cross, moments.scales(), non_negative=first_step == "nnls")


def solve_normal_equations(gram: Floats, cross: Floats, scales: Floats, *, non_negative: bool) -> Floats:
    """Phi in the series' own units, from the equations of the standardised series."""
    try:
        factor = linalg.cholesky(gram, check_finite=False)
    except linalg.LinAlgError:
        raise EstimationError(
            "The lagged series are collinear over the periods used. Use more periods, fewer series or "
            "first_step='ridge'."
        ) from None
    solution = linalg.cho_solve((factor, False), cross, check_finite=False)
    if non_negative:
        solution = _non_negative(gram, cross, factor, start=solution)
    return solution.T * np.outer(scales[: cross.shape[1]], 1 / scales)


def _non_negative(gram: Floats, cross: Floats, factor: Floats, start: Floats) -> Floats:
    """All N regressions at once by Nesterov's projected gradient, one matrix product a step."""
    smallest, typical, largest = linalg.eigvalsh(gram, check_finite=False)[[0, len(gram) // 2, -1]]
    ratio = max(smallest / largest, 0.0)
    if len(gram) >= ACTIVE_SETS_FROM_SIZE and ratio * ACTIVE_SETS_FROM_CONDITION < 1:
        start = solve_by_active_sets(gram, cross, start, typical)
    momentum = (1 - np.sqrt(ratio)) / (1 + np.sqrt(ratio))
    descent, pull = np.eye(len(gram)) - gram / largest, cross / largest
    solution = ahead = np.maximum(start, 0)
    for _ in range(NNLS_MAX_ITERATIONS):
        previous, solution = solution, np.maximum(descent @ ahead + pull, 0)
        # A step of this length leaves an error of at most its length over `ratio`.
        unfinished = np.linalg.norm(solution - ahead, axis=0) > NNLS_TOLERANCE * ratio
        if not unfinished.any():
            return solution
        ahead = solution + momentum * (solution - previous)

    # Nearly collinear series slow gradient steps down, but not an active-set method.
    from scipy.optimize import nnls

    for unit in np.flatnonzero(unfinished):
        target = linalg.solve_triangular(factor, cross[:, unit], trans="T")
        solution[:, unit] = nnls(factor, target, maxiter=30 * len(gram))[0]
    return solution


def by_lag(phi: Floats) -> Floats:
    """Phi as p matrices of N x N."""
    return phi.reshape(len(phi), -1, len(phi)).transpose(1, 0, 2)


def spectral_radius(matrix: Floats) -> float:
    """The largest modulus of a root of the VAR, which is stationary when that is below one."""
    n_series, n_regressors = matrix.shape
    matrix = np.vstack([matrix, np.eye(n_regressors - n_series, n_regressors)])  # the companion form
    if len(matrix) > LARGEST_DENSE_EIGENPROBLEM:
        from scipy.sparse.linalg import ArpackError, eigs

        try:
            values = eigs(matrix, k=6, ncv=60, v0=np.ones(len(matrix)), tol=1e-9, maxiter=60)[0]
            return float(np.abs(values).max())
        except ArpackError:
            pass  # eigenvalues crowd the edge of the spectrum; the dense solver always works
    return float(np.abs(np.linalg.eigvals(matrix)).max())
