"""The marginal covariance V = S D S' + s2 I of eq. 9, exactly or by conjugate gradients.

The likelihood and the posterior need two things from it: solves, and the diagonal h of S' V^-1 S.
"""

import warnings
from collections.abc import Iterator
from typing import Protocol

import numpy as np
from scipy import linalg, sparse

from latentecon.arrays import Floats
from latentecon.errors import ConvergenceWarning, EstimationError
from latentecon.progress import track

SOLVE_TOLERANCE = 1e-6
MAX_SOLVE_ITERATIONS = 5_000
CELLS_PER_BLOCK = 8_000_000


class Covariance(Protocol):
    def solve(self, columns: Floats) -> Floats:
        """V^-1 times `columns`."""

    def effect_precisions(self, *, careful: bool = False, progress: bool = False) -> Floats:
        """h, the diagonal of S' V^-1 S. `careful` asks for accuracy node by node, not only in sums."""


class Exposure:
    """S, cut to the rows that have an observation, with what every covariance reuses."""

    def __init__(self, matrix: sparse.csr_array) -> None:
        self.matrix = matrix
        self.transposed = matrix.T
        self.squared = sparse.csr_array((matrix.data**2, matrix.indices, matrix.indptr), matrix.shape)
        self.column_norms = self.squared.sum(axis=0)  # squared: the diagonal of S'S
        self.n_rows, self.n_nodes = matrix.shape

    def blocks(self, n_columns: int) -> Iterator[slice]:
        """Runs of columns, each narrow enough that the solver's work arrays stay small."""
        width = int(np.clip(CELLS_PER_BLOCK // self.n_nodes, 4, 64))
        return (slice(start, min(start + width, n_columns)) for start in range(0, n_columns, width))


class DenseCovariance:
    """Exact, at a cost of N^3."""

    def __init__(self, exposure: Exposure, variances: Floats, noise_variance: float) -> None:
        self._exposure = exposure.matrix.toarray()
        loadings = self._exposure * np.sqrt(variances)
        covariance = loadings @ loadings.T
        covariance[np.diag_indices_from(covariance)] += noise_variance
        try:
            self._factor = linalg.cholesky(covariance, lower=True, overwrite_a=True, check_finite=False)
        except linalg.LinAlgError as error:
            raise EstimationError(
                "The outcome's covariance is singular. Raise the noise variance."
            ) from error

    def solve(self, columns: Floats) -> Floats:
        return linalg.cho_solve((self._factor, True), columns, check_finite=False)

    def effect_precisions(self, *, careful: bool = False, progress: bool = False) -> Floats:
        whitened = linalg.solve_triangular(self._factor, self._exposure, lower=True, check_finite=False)
        return _column_dots(whitened, whitened)


class IterativeCovariance:
    """Never forms V: time and memory grow with the number of links."""

    def __init__(self, exposure: Exposure, variances: Floats, noise_variance: float, probe_seed: int) -> None:
        self._exposure = exposure
        self._variances = variances
        self._noise_variance = noise_variance
        self._probe_seed = probe_seed
        self._diagonal = exposure.squared @ variances + noise_variance
        # The noise variance's score is a difference of terms that are larger by this factor.
        self._tolerance = SOLVE_TOLERANCE * max(noise_variance / self._diagonal.mean(), 1e-4)

    def solve(self, columns: Floats) -> Floats:
        """Conjugate gradients on all columns at once, preconditioned by the diagonal of V."""
        inverse_diagonal = 1 / self._diagonal[:, None]
        residual = np.array(columns, order="C")
        solution = np.zeros_like(residual)
        direction = residual * inverse_diagonal
        energy = _column_dots(residual, direction)
        goal = self._tolerance**2 * energy
        for _ in range(MAX_SOLVE_ITERATIONS):
            if (energy <= goal).all():
                return solution
            image = self._times(direction)
            step = _ratio(energy, _column_dots(direction, image))
            image *= step
            residual -= image
            solution += np.multiply(direction, step, out=image)
            preconditioned = np.multiply(residual, inverse_diagonal, out=image)
            previous, energy = energy, _column_dots(residual, preconditioned)
            direction *= _ratio(energy, previous)
            direction += preconditioned
        warnings.warn(
            "Conjugate gradients did not converge. Fix a larger noise variance, or use solver='dense'.",
            ConvergenceWarning,
            stacklevel=2,
        )
        return solution

    def effect_precisions(self, *, careful: bool = False, progress: bool = False) -> Floats:
        """Hutchinson's estimate. The probes are the same at every call, so it is smooth in the variances."""
        exposure = self._exposure
        budget, fewest, most = (4e7, 32, 512) if careful else (2e6, 8, 64)
        n_probes = int(np.clip(budget / exposure.matrix.nnz, fewest, most))
        rng = np.random.default_rng(self._probe_seed)
        total = np.zeros(exposure.n_nodes)
        for block in track(list(exposure.blocks(n_probes)), "Posterior variances", show=progress):
            signs = (
                2.0 * rng.integers(2, size=(exposure.n_nodes, block.stop - block.start), dtype=np.int8) - 1
            )
            total += self._probe(signs)
        return total / n_probes

    def _times(self, columns: Floats) -> Floats:
        inner = self._exposure.transposed @ columns
        inner *= self._variances[:, None]
        product = self._exposure.matrix @ inner
        product += self._noise_variance * columns
        return product

    def _probe(self, signs: Floats) -> Floats:
        """Each node's sum over probes of an unbiased estimate of h.

        All of the error comes from the off-diagonal of S' V^-1 S. To first order that is proportional to the
        off-diagonal of S'S, whose probes have mean zero and so serve as a control variate.
        """
        exposure = self._exposure
        norms = exposure.column_norms[:, None]
        local_variance = self._noise_variance + self._variances[:, None] * norms
        scale = np.sqrt(local_variance)  # evens out groups whose variances differ greatly
        estimates = exposure.transposed @ self.solve(exposure.matrix @ (signs * scale))
        estimates *= signs * scale
        probes = signs / scale
        control = exposure.transposed @ (exposure.matrix @ probes) - norms * probes
        control *= probes
        slope = _ratio(np.vdot(estimates - norms, control), np.vdot(control, control))
        return (estimates.sum(axis=1) - slope * control.sum(axis=1)) / local_variance[:, 0]


def _column_dots(left: Floats, right: Floats) -> Floats:
    return np.einsum("ij,ij->j", left, right)


def _ratio(numerator: Floats, denominator: Floats) -> Floats:
    """Zero where the denominator is: a column that has converged exactly stays where it is."""
    return np.divide(numerator, denominator, out=np.zeros_like(numerator), where=denominator > 0)
