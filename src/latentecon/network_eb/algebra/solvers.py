"""Linear algebra that needs only products with a matrix."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from copy import copy

import numpy as np
from scipy import sparse

from latentecon.errors import ConvergenceWarning
from latentecon.numerics.arrays import Floats

Operator = Callable[[Floats], Floats]

MAX_SOLVE_ITERATIONS = 5_000
CELLS_PER_BLOCK = 8_000_000
# Beyond this, a block of vectors no longer fits the processor's cache.
MAX_CACHED_NODES = 30_000
# A product jumps about among a tile's columns, which must fit the fast cache, and takes its rows in order.
TILE_ROWS, TILE_COLUMNS = 2**17, 2**13
FEWEST_SIGNS = 16


def blocks(n_columns: int, n_rows: int) -> Iterator[slice]:
    """Runs of columns, each narrow enough that the solver's work arrays stay small."""
    width = int(np.clip(CELLS_PER_BLOCK // n_rows, 4, 64))
    return (slice(start, min(start + width, n_columns)) for start in range(0, n_columns, width))


def tiled(matrix: sparse.csr_array, dtype: type = float) -> sparse.sparray:
    """The same matrix, stored tile by tile, so that a product works on short stretches of long vectors.

    Those stay in the processor's cache, which halves the time of a product at a million nodes. The entries
    are sorted one band of rows at a time, which needs little memory beside the result's.
    """
    if matrix.shape[1] <= MAX_CACHED_NODES:
        return matrix
    values, (rows, columns) = np.empty(matrix.nnz, dtype), np.empty((2, matrix.nnz), matrix.indices.dtype)
    small = np.min_scalar_type(matrix.shape[1] // TILE_COLUMNS)  # short integers sort in linear time
    for first in range(0, matrix.shape[0], TILE_ROWS):
        starts = matrix.indptr[first : first + TILE_ROWS + 1]
        band = slice(starts[0], starts[-1])
        order = np.argsort((matrix.indices[band] // TILE_COLUMNS).astype(small), kind="stable")
        own_rows = np.repeat(np.arange(first, first + len(starts) - 1, dtype=rows.dtype), np.diff(starts))
        values[band], rows[band] = matrix.data[band][order], own_rows[order]
        columns[band] = matrix.indices[band][order]
    return sparse.coo_array((values, (rows, columns)), matrix.shape)


class SinglePrecision:
    """A matrix whose products carry seven digits, and so move half as much memory."""

    def __init__(self, matrix: sparse.sparray) -> None:
        self._matrix = copy(matrix)  # shares the indices
        self._matrix.data = matrix.data.astype(np.float32, copy=False)
        self.shape = matrix.shape

    @property
    def T(self) -> "SinglePrecision":
        return SinglePrecision(self._matrix.T)

    def __matmul__(self, columns: Floats) -> Floats:
        single, unit = _in_single_precision(columns)
        return np.multiply(self._matrix @ single, unit, dtype=float)

    def sandwich(self, diagonal: Floats, columns: Floats) -> Floats:
        """M diag(diagonal) M' times `columns`, with no return to double precision in between."""
        (single, unit), (factors, scale) = _in_single_precision(columns), _in_single_precision(diagonal)
        inner = self._matrix.T @ single
        inner *= factors[:, None]
        return np.multiply(self._matrix @ inner, unit * scale, dtype=float)


def _in_single_precision(values: Floats) -> tuple[Floats, float]:
    """The values over their largest, and that: the outcome's units could lie outside the narrower range."""
    unit = max(values.max(), -values.min()) or 1.0
    return np.multiply(values, 1 / unit, out=np.empty(values.shape, np.float32), casting="same_kind"), unit


def quick(matrix: sparse.sparray) -> sparse.sparray | SinglePrecision:
    """For products that need few digits."""
    return matrix if matrix.shape[1] <= MAX_CACHED_NODES else SinglePrecision(matrix)


def as_matrix(times: Operator, size: int) -> Floats:
    """Of a symmetric operator."""
    matrix = np.empty((size, size))
    for block in blocks(size, size):
        matrix[block] = times(np.eye(size, block.stop - block.start, -block.start)).T
    return matrix


def conjugate_gradients(
    times: Operator,
    precondition: Operator,
    columns: Floats,
    tolerance: float,
    start: Floats | None = None,
    *,
    polish: bool = True,
) -> Floats:
    """Solve for all columns at once.

    `polish` adds a last step that costs no product. It harms if an eigenvalue escapes the preconditioner.
    """
    residual = np.array(columns, order="C")
    preconditioned = precondition(residual)
    goal = tolerance**2 * column_dots(residual, preconditioned)
    solution = np.zeros_like(residual) if start is None else start.copy()
    if start is not None:
        residual -= times(start)
        preconditioned = precondition(residual)
    direction = preconditioned.copy()
    energy = column_dots(residual, direction)
    for _ in range(MAX_SOLVE_ITERATIONS):
        if (energy <= goal).all():
            return solution + preconditioned if polish else solution
        image = times(direction)
        step = ratio(energy, column_dots(direction, image))
        image *= step
        residual -= image
        solution += np.multiply(direction, step, out=image)
        preconditioned = precondition(residual)
        previous, energy = energy, column_dots(residual, preconditioned)
        direction *= ratio(energy, previous)
        direction += preconditioned
    warnings.warn(
        "Conjugate gradients did not converge. Fix a larger noise variance, or use solver='dense'.",
        ConvergenceWarning,
        stacklevel=2,
    )
    return solution


def random_signs(n_rows: int, n_columns: int, rng: np.random.Generator) -> Floats:
    return 2.0 * rng.integers(2, size=(n_rows, n_columns), dtype=np.int8) - 1


def shocks(
    sizes: Sequence[int], n_draws: int | None, rng: np.random.Generator, *, normal: bool = False
) -> Iterator[list[Floats]]:
    """Blocks of columns, cut into parts of the given sizes, whose outer products sum to the identity.

    They do so on average with `n_draws` random columns, and exactly with None.
    """
    for block in blocks(n_draws or sum(sizes), max(sizes)):
        width = block.stop - block.start
        if n_draws is None:
            yield np.split(np.eye(sum(sizes), width, -block.start), np.cumsum(sizes)[:-1])
            continue
        # Signs vary least, but a few of them can agree by chance, and then show no contrast at all.
        parts = (
            rng.standard_normal((size, width))
            if normal or size < FEWEST_SIGNS
            else random_signs(size, width, rng)
            for size in sizes
        )
        yield [part / np.sqrt(n_draws) for part in parts]


def column_dots(left: Floats, right: Floats) -> Floats:
    return np.einsum("ij,ij->j", left, right)


def ratio(numerator: Floats, denominator: Floats) -> Floats:
    """Zero where the denominator is: a column that has converged exactly stays where it is."""
    return np.divide(numerator, denominator, out=np.zeros_like(numerator), where=denominator > 0)
