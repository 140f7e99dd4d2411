"""Likelihood matrices that are smooth along the grid, held as a few columns and a way to interpolate.

The exponentials are most of an NPMLE's cost, and this needs about a seventh of them.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy.linalg import qr, solve_triangular

from latentecon.numerics.arrays import Floats, Ints
from latentecon.shrinkage.mixture.kernel import BLOCK_ENTRIES, LOG_FLOOR, Kernel, row_blocks

# The error allowed in an entry, beside its row's maximum of one.
ACCURACY = 1e-10
# The least gain in columns that repays the work.
LEAST_SAVING = 3
# Several times the rank that is sought, so that these rows show all shapes.
SAMPLED_ROWS = 200


@dataclass(frozen=True)
class LowRankKernel(Kernel):
    """L is `matrix @ mixing`, n x r by r x k."""

    matrix: Floats
    mixing: Floats

    def restrict(self, columns: Ints) -> Kernel:
        if len(self.modes) * len(columns) <= BLOCK_ENTRIES:
            matrix = (self.mixing.T.take(columns, axis=0) @ self.matrix.T).T
            return Kernel(None, columns, self.log_peaks, self.modes, matrix)
        return LowRankKernel(None, columns, self.log_peaks, self.modes, self.matrix, self.mixing[:, columns])

    def density(self, probabilities: Floats) -> Floats:
        return np.asarray(self.matrix @ (self.mixing @ probabilities))

    def column_sums(self, row_weights: Floats) -> Floats:
        return np.asarray(row_weights @ self.matrix @ self.mixing)

    def gram(self, row_scales: Floats) -> Floats:
        total = np.zeros((len(self.columns), len(self.columns)))
        for rows in row_blocks(*self.matrix.shape):
            scaled = self.mixing.T @ self.matrix[rows].T
            scaled *= row_scales[rows]
            total += scaled @ scaled.T
        return total

    def merge_rows(self, weights: Floats) -> tuple[Kernel, Floats]:
        merged, totals = super().merge_rows(weights)
        assert merged.matrix is not None
        return replace(merged, matrix=np.maximum(merged.matrix @ self.mixing, 1e-60)), totals


def normal_kernel(values: Floats, variances: Floats, grid: Floats) -> LowRankKernel | None:
    """Interpolate normal densities on an even grid from Chebyshev's points, if few of them will do."""
    step = (grid[-1] - grid[0]) / max(len(grid) - 1, 1)
    reach = (grid[-1] - grid[0]) / 2 / np.sqrt(variances.min())
    # The coefficients fall as exp(-j^2 / (2 reach^2)), which from here on is below ACCURACY.
    rank = 2 * int(np.ceil((6.6 * reach + 8) / 2))
    if LEAST_SAVING * rank > len(grid) or abs(grid[1:] - grid[:-1] - step).max() > 1e-9 * step:
        return None
    points, mixing = _chebyshev(rank, len(grid))
    modes = np.rint((values - grid[0]) / step).clip(0, len(grid) - 1).astype(np.int64)
    distances = (values - grid[modes]) ** 2 / variances
    if distances.max() > 1:  # a unit beyond the grid, whose scaled density rises steeply towards it
        return None
    points, values = (grid[-1] - grid[0]) * (points - 0.5), values - (grid[0] + grid[-1]) / 2
    powers = np.array([-(points**2) / 2, points, np.full(rank, -0.5)]).T
    logs = powers @ (np.array([np.ones(len(values)), values, values**2]) / variances)
    return LowRankKernel(
        None, np.arange(len(grid)), np.zeros(len(values)), modes, np.exp(logs, out=logs).T, mixing
    )


@lru_cache(maxsize=32)
def _chebyshev(rank: int, size: int) -> tuple[Floats, Floats]:
    """Return `rank` points from 0 to 1, and the matrix that interpolates from them to `size` even ones."""
    points, vandermonde = np.polynomial.chebyshev.chebpts1(rank), np.polynomial.chebyshev.chebvander
    mixing = np.linalg.solve(
        vandermonde(points, rank - 1).T, vandermonde(np.linspace(-1, 1, size), rank - 1).T
    )
    return (points + 1) / 2, mixing


def skeleton_kernel(logs: Floats) -> LowRankKernel | None:
    """Keep the columns of exp(`logs`) from which a sample of its rows can be rebuilt, if they are few.

    Other rows may not obey, so an answer must be checked with `rough_column_sums`.
    """
    n, k = logs.shape
    modes = logs.argmax(axis=1)
    peaks = logs[np.arange(n), modes]
    if not np.isfinite(peaks).all():
        return None
    sample = np.full(k, 0)
    sample[modes] = np.arange(n)
    sample = np.union1d(sample, np.linspace(0, n - 1, SAMPLED_ROWS).astype(np.int64))
    rows = np.exp(np.maximum(logs[sample] - peaks[sample, None], LOG_FLOOR))
    triangle, order = qr(rows, mode="r", pivoting=True, overwrite_a=True, check_finite=False)
    rank = int(np.count_nonzero(np.abs(triangle.diagonal()) > ACCURACY))
    if LEAST_SAVING * rank > min(k, len(sample)):
        return None
    mixing = np.empty((rank, k))
    mixing[:, order] = solve_triangular(triangle[:rank, :rank], triangle[:rank])
    rising = np.argsort(order[:rank])
    matrix, kept = np.empty((n, rank)), order[rising]
    for block in row_blocks(n, rank):
        part = np.take(logs[block], kept, axis=1, out=matrix[block], mode="clip")
        part -= peaks[block, None]
        np.exp(part.clip(LOG_FLOOR, 0, out=part), out=part)
    return LowRankKernel(None, np.arange(k), peaks, modes, matrix, mixing[rising])


def rough_column_sums(logs: Floats, peaks: Floats, row_weights: Floats) -> Floats:
    """Return L' u from every entry, in single precision: each sum is right to about seven digits."""
    # Small peaks can go into the weights, which saves a pass.
    are_small = np.abs(peaks).max() < 8
    factors = (row_weights * np.exp(-peaks) if are_small else row_weights) / row_weights.mean()
    factors, total = factors.astype(np.float32), np.zeros(logs.shape[1])
    with np.errstate(over="ignore"):
        for rows in row_blocks(*logs.shape):
            block = (logs[rows] if are_small else logs[rows] - peaks[rows, None]).astype(np.float32)
            total += factors[rows] @ np.exp(block.clip(-60, 8, out=block), out=block)
    return total * row_weights.mean()
