"""The likelihood matrix of a mixture, held in memory or recomputed block by block."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from latentecon.numerics.arrays import Floats, Ints

Columns = Ints | slice
LogLikelihood = Callable[[slice, Columns], Floats]

# A block fits in the processor's cache, and a stored matrix in 256 MB.
BLOCK_ENTRIES = 2**16
STORED_ENTRIES = 2**25
# At the optimum a row's density is at least its weight, so smaller entries cannot matter;
# and squares of entries this large stay clear of the slow subnormal numbers.
LOG_FLOOR = -150.0
# Rows are merged only if their likelihoods peak at the same point, and share one of these classes of width.
WIDTH_CLASSES = 32
EVERY = slice(None)


def row_blocks(n_rows: int, width: int) -> Iterator[slice]:
    """Yield slices of rows, each small enough for the processor's cache."""
    step = max(BLOCK_ENTRIES // max(width, 1), 64)
    for start in range(0, n_rows, step):
        yield slice(start, min(start + step, n_rows))


def _exponentiate(log_block: Floats, peaks: Floats, out: Floats | None) -> Floats:
    block: Floats = np.subtract(log_block, peaks[:, None], out=out)
    np.clip(block, LOG_FLOOR, 0.0, out=block)
    return np.exp(block, out=block)


@dataclass(frozen=True)
class Kernel:
    """Likelihoods L[i, j] of row i at grid point j, each row scaled to a maximum of one.

    `log_peaks` holds the logs of those scales, and `modes` the column where each is reached.
    `matrix` is None where it would be too large to keep.
    """

    source: LogLikelihood | None
    columns: Ints
    log_peaks: Floats
    modes: Ints
    matrix: Floats | None

    @classmethod
    def build(cls, source: LogLikelihood, n: int, k: int, *, store: bool = False) -> "Kernel":
        """Scale the rows that `source(rows, columns)` returns in logs."""
        matrix = np.empty((n, k)) if store or n * k <= STORED_ENTRIES else None
        peaks, modes = np.empty(n), np.empty(n, dtype=np.int64)
        for rows in row_blocks(n, k):
            block = source(rows, EVERY)
            modes[rows] = block.argmax(axis=1)
            peaks[rows] = block[np.arange(len(block)), modes[rows]]
            if matrix is not None:
                with np.errstate(invalid="ignore"):
                    _exponentiate(block, peaks[rows], matrix[rows])
        return cls(source, np.arange(k), peaks, modes, matrix)

    def blocks(self, *, whole: bool = False) -> Iterator[tuple[slice, Floats]]:
        """Yield (rows, L[rows]); with `whole`, a stored matrix comes in one piece."""
        if whole and self.matrix is not None:
            yield EVERY, self.matrix
            return
        for rows in row_blocks(len(self.modes), len(self.columns)):
            if self.matrix is not None:
                yield rows, self.matrix[rows]
            elif self.source is not None:
                block = self.source(rows, self.columns)
                yield rows, _exponentiate(block, self.log_peaks[rows], None)

    def restrict(self, columns: Ints) -> "Kernel":
        """Return the kernel of some columns alone, with the rows' scales unchanged."""
        if self.matrix is not None:
            stored = self.matrix.take(columns, axis=1)
            return Kernel(None, columns, self.log_peaks, self.modes, stored)
        streamed = Kernel(self.source, columns, self.log_peaks, self.modes, None)
        if len(self.modes) * len(columns) > STORED_ENTRIES:
            return streamed
        stored = np.empty((len(self.modes), len(columns)))
        for rows, block in streamed.blocks():
            stored[rows] = block
        return Kernel(None, columns, self.log_peaks, self.modes, stored)

    def density(self, probabilities: Floats) -> Floats:
        """Return L p, the mixture's density at each row."""
        if self.matrix is not None:
            return self.matrix @ probabilities
        support = np.flatnonzero(probabilities)
        used = Kernel(self.source, self.columns[support], self.log_peaks, self.modes, None)
        return np.concatenate([block @ probabilities[support] for _, block in used.blocks()])

    def column_sums(self, row_weights: Floats) -> Floats:
        """Return L' u."""
        if self.matrix is not None:
            return row_weights @ self.matrix
        total = np.zeros(len(self.columns))
        for rows, block in self.blocks():
            total += row_weights[rows] @ block
        return total

    def gram(self, row_scales: Floats) -> Floats:
        """Return L' diag(s)^2 L."""
        if self.matrix is not None and self.matrix.size <= BLOCK_ENTRIES:
            scaled = self.matrix * row_scales[:, None]
            return scaled.T @ scaled
        total = np.zeros((len(self.columns), len(self.columns)))
        for rows, block in self.blocks():
            scaled = block * row_scales[rows, None]
            total += scaled.T @ scaled
        return total

    def merge_rows(self, weights: Floats) -> tuple["Kernel", Floats]:
        """Average the rows that share a mode and roughly a width, and add up their weights.

        The merged problem is small, and its optimum is a few Newton steps from this one's.
        """
        k = len(self.columns)
        widths = np.log(self.density(np.ones(k)))
        classes = np.minimum(4 * widths, WIDTH_CLASSES - 1).astype(np.int64)
        keys = self.modes * WIDTH_CLASSES + classes
        totals = np.bincount(keys, weights).astype(np.float64)
        used = np.flatnonzero(totals)
        bins = (np.cumsum(totals > 0) - 1)[keys]
        merged = np.zeros((len(used), k if self.matrix is None else self.matrix.shape[1]))
        for rows, block in self.blocks(whole=True):
            entries = weights[rows] / totals[keys[rows]], bins[rows], np.arange(len(block) + 1)
            merged += sparse.csc_array(entries, shape=(len(used), len(block))) @ block
        modes = used // WIDTH_CLASSES
        return Kernel(None, self.columns, np.zeros(len(used)), modes, merged), totals[used]
