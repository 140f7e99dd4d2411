"""The nonparametric maximum likelihood estimator of a mixing distribution on a grid."""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from latentecon.errors import ConvergenceWarning, InputError
from latentecon.numerics.arrays import Floats
from latentecon.shrinkage.mixture.active_set import solve_newton
from latentecon.shrinkage.mixture.kernel import Kernel
from latentecon.shrinkage.mixture.low_rank import rough_column_sums, skeleton_kernel
from latentecon.shrinkage.mixture.transport import solve_transport

# Each solver with its default tolerance and limit on iterations.
SOLVERS = {"newton": (solve_newton, 1e-8, 200), "transport": (solve_transport, 1e-4, 20_000)}
# A matrix this tall repays a first solution on merged rows.
MERGE_ABOVE_ROWS_PER_COLUMN = 4
# Above this many rows a few columns stand in for the matrix. That solution is given up after so many steps,
# or if a derivative is off by more than single precision explains.
MANY_ROWS, SKELETON_ITERATIONS, SINGLE_PRECISION = 10_000, 40, 3e-7


@dataclass(frozen=True)
class NPMLEResults:
    """A fitted mixing distribution.

    Attributes:
        probabilities: The mass on each grid point.
        loglik: The weighted mean log-likelihood.
        gap: The largest derivative of `loglik` towards any grid point, over all rows as given.
            No distribution on the grid has a mean log-likelihood above `loglik + gap`.
            With over 10,000 rows it may be interpolated along the grid, and is then checked in single
            precision on every entry.
        iterations: The solver's steps on the full problem.
        converged: Whether `gap` is within the tolerance.
    """

    probabilities: Floats
    loglik: float
    gap: float
    iterations: int
    converged: bool


def npmle(
    log_likelihood: ArrayLike,
    weights: ArrayLike | None = None,
    *,
    solver: str = "newton",
    tolerance: float | None = None,
    max_iterations: int | None = None,
) -> NPMLEResults:
    """Maximise the weighted mean of log sum_j p_j exp(log_likelihood[i, j]) over the simplex.

    Args:
        log_likelihood: n x k; the log density of observation i at grid point j. The grid may
            have any dimension. Minus infinity stands for a density of zero.
        weights: n non-negative weights, such as counts of identical rows.
        solver: "newton", or "transport" for the paper's Algorithm 1, which is much slower.
        tolerance: The gap at which to stop; 1e-8 for "newton" and 1e-4 for "transport".
        max_iterations: The most steps to take; 200 for "newton" and 20,000 for "transport".
    """
    if solver not in SOLVERS:
        raise InputError(f"solver must be 'newton' or 'transport', not {solver!r}.")
    if tolerance is not None and not tolerance > 0:
        raise InputError(f"tolerance must be positive, not {tolerance}.")
    if max_iterations is not None and max_iterations < 1:
        raise InputError(f"max_iterations must be at least 1, not {max_iterations}.")
    matrix = _numbers(log_likelihood, "log_likelihood")
    if matrix.ndim != 2 or matrix.size == 0:
        raise InputError(
            f"log_likelihood has shape {matrix.shape}. Give a matrix with a row for each "
            "observation and a column for each grid point."
        )
    row_weights = _checked_weights(weights, len(matrix))
    kept = np.flatnonzero(row_weights)
    if len(kept) < len(matrix):
        matrix, row_weights = matrix[kept], row_weights[kept]
    start = None
    if solver == "newton" and len(matrix) > max(MANY_ROWS, 20 * matrix.shape[1]) and max_iterations is None:
        result, is_confirmed = _fit_on_skeleton(matrix, row_weights / row_weights.sum(), tolerance)
        if result is not None and is_confirmed:
            return result
        start = None if result is None else result.probabilities
    kernel = Kernel.build(lambda rows, columns: matrix[rows, columns], *matrix.shape, store=True)
    if not np.isfinite(kernel.log_peaks).all():
        raise InputError(
            f"Row {kept[np.isfinite(kernel.log_peaks).argmin()]} of log_likelihood holds NaN or "
            "+inf, or is -inf at every grid point. Compute it in logs, and widen the grid."
        )
    result = fit_mixture(kernel, row_weights, start, solver, tolerance, max_iterations)
    if not result.converged:
        message = f"The NPMLE stopped at a gap of {result.gap:.1e}. Raise max_iterations."
        warnings.warn(message, ConvergenceWarning, stacklevel=2)
    return result


def _fit_on_skeleton(
    matrix: Floats, weights: Floats, tolerance: float | None
) -> tuple[NPMLEResults | None, bool]:
    """Solve on a few columns that span the rest, and say whether all the entries bear the answer out."""
    kernel = skeleton_kernel(matrix) if tolerance is None or tolerance >= SOLVERS["newton"][1] else None
    if kernel is None:
        return None, False
    try:
        with np.errstate(all="raise", under="ignore"):
            result = fit_mixture(kernel, weights, None, "newton", tolerance, SKELETON_ITERATIONS)
    except (FloatingPointError, RuntimeError, ValueError):  # rows unlike the sampled ones can go negative
        return None, False
    pulls = weights / kernel.density(result.probabilities)
    error = rough_column_sums(matrix, kernel.log_peaks, pulls) - kernel.column_sums(pulls)
    return result, result.converged and bool(np.abs(error).max() < SINGLE_PRECISION)


def fit_mixture(
    kernel: Kernel,
    weights: Floats,
    start: Floats | None = None,
    solver: str = "newton",
    tolerance: float | None = None,
    max_iterations: int | None = None,
) -> NPMLEResults:
    """Solve for positive weights, and certify the answer afresh on every row and grid point."""
    solve, default_tolerance, default_limit = SOLVERS[solver]
    tolerance, limit = tolerance or default_tolerance, max_iterations or default_limit
    weights = weights / weights.sum()
    is_tall = len(weights) > MERGE_ABOVE_ROWS_PER_COLUMN * len(kernel.columns)
    if start is None and solver == "newton" and is_tall:
        start, _ = solve(
            *kernel.merge_rows(weights), None, 1e-5 if len(weights) <= MANY_ROWS else 1e-8, limit
        )
    probabilities, iterations = solve(kernel, weights, start, tolerance, limit)
    density = kernel.density(probabilities)
    gap = max(float(kernel.column_sums(weights / density).max()) - 1, 0.0)
    loglik = float(weights @ (np.log(density) + kernel.log_peaks))
    return NPMLEResults(probabilities, loglik, gap, iterations, gap <= tolerance + 1e-14)


def _numbers(values: ArrayLike, name: str) -> Floats:
    try:
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a dense array of numbers ({error}).") from error


def _checked_weights(weights: ArrayLike | None, n: int) -> Floats:
    if weights is None:
        return np.ones(n)
    values = _numbers(weights, "weights")
    if values.shape != (n,):
        raise InputError(f"weights has shape {values.shape}; give one for each of the {n} rows.")
    if not np.isfinite(values).all() or values.min() < 0 or values.max() == 0:
        raise InputError("weights must be finite and non-negative, and not all zero.")
    return values / values.max()
