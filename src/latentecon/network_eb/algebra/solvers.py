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
FEWEST_SIGNS = 16


def blocks(n_columns: int, n_rows: int) -> Iterator[slice]:
    """Runs of columns, each narrow enough that the solver's work arrays stay small."""
    width = int(np.clip(CELLS_PER_BLOCK // n_rows, 4, 64))
    return (slice(start, min(start + width, n_columns)) for start in range(0, n_columns, width))


def tiled(matrix: sparse.csr_array) -> sparse.sparray:
    """The same matrix, stored so that a product reaches into one stretch of a long vector at a time.

    That stretch stays in the processor's cache, which halves the time of a product at a million nodes.
    """
    if matrix.shape[1] <= MAX_CACHED_NODES:
        return matrix
    entries = matrix.tocoo(copy=False)
    tiles = entries.col >> (matrix.shape[1].bit_length() - 5)  # 16 to 32 of them
    order = np.argsort(tiles.astype(np.uint8), kind="stable")
    return sparse.coo_array((entries.data[order], (entries.row[order], entries.col[order])), matrix.shape)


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
        # The outcome's units could lie outside the range of single precision.
        unit = max(columns.max(), -columns.min()) or 1.0
        single = np.multiply(columns, 1 / unit, out=np.empty(columns.shape, np.float32), casting="same_kind")
        return np.multiply(self._matrix @ single, unit, dtype=float)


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
