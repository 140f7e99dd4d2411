"""Linear algebra that needs only products with a matrix."""

import warnings
from collections.abc import Callable, Iterator

import numpy as np
from scipy import sparse

from latentecon.arrays import Floats
from latentecon.errors import ConvergenceWarning

Operator = Callable[[Floats], Floats]

MAX_SOLVE_ITERATIONS = 5_000
CELLS_PER_BLOCK = 8_000_000
TILE_BITS = 15


def blocks(n_columns: int, n_rows: int) -> Iterator[slice]:
    """Runs of columns, each narrow enough that the solver's work arrays stay small."""
    width = int(np.clip(CELLS_PER_BLOCK // n_rows, 4, 64))
    return (slice(start, min(start + width, n_columns)) for start in range(0, n_columns, width))


def tiled(matrix: sparse.csr_array) -> sparse.sparray:
    """The same matrix, stored so that a product reaches into one stretch of a long vector at a time.

    That stretch stays in the processor's cache, which halves the time of a product at a million nodes.
    """
    if matrix.shape[1] <= 4 << TILE_BITS:
        return matrix
    entries = matrix.tocoo(copy=False)
    order = np.argsort((entries.col >> TILE_BITS).astype(np.uint16), kind="stable")
    return sparse.coo_array((entries.data[order], (entries.row[order], entries.col[order])), matrix.shape)


def conjugate_gradients(times: Operator, precondition: Operator, columns: Floats, tolerance: float) -> Floats:
    """Solve for all columns at once."""
    residual = np.array(columns, order="C")
    solution = np.zeros_like(residual)
    preconditioned = precondition(residual)
    direction = preconditioned.copy()
    energy = column_dots(residual, direction)
    goal = tolerance**2 * energy
    for _ in range(MAX_SOLVE_ITERATIONS):
        if (energy <= goal).all():
            return solution + preconditioned  # a last step that costs no product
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


def column_dots(left: Floats, right: Floats) -> Floats:
    return np.einsum("ij,ij->j", left, right)


def ratio(numerator: Floats, denominator: Floats) -> Floats:
    """Zero where the denominator is: a column that has converged exactly stays where it is."""
    return np.divide(numerator, denominator, out=np.zeros_like(numerator), where=denominator > 0)
