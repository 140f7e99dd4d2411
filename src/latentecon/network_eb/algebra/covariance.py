"""The marginal covariance V = S D S' + s2 I of eq. 9, exactly or by conjugate gradients.

The likelihood and the posterior need two things from it: solves, and the diagonal h of S' V^-1 S.
With known standard errors the noise's variance differs by node, and s2 I becomes a diagonal matrix.
"""

from collections.abc import Iterator
from copy import copy
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy import linalg, sparse

from latentecon.errors import EstimationError
from latentecon.network_eb.algebra.solvers import (
    MAX_CACHED_NODES,
    SinglePrecision,
    blocks,
    column_dots,
    conjugate_gradients,
    quick,
    random_signs,
    ratio,
    shocks,
    tiled,
)
from latentecon.numerics.arrays import Floats
from latentecon.presentation.progress import track

SOLVE_TOLERANCE = 1e-5
# The probes are scaled anew once a node's variance has moved by this factor against another's.
MAX_SCALE_DRIFT = 1.5
MAX_ARCS_FOR_EIGHT_PROBES = 4_000_000
# With less noise than this, V is too near singular for products in single precision.
LEAST_NOISE_SHARE_FOR_SPEED = 0.01


class Solvable(Protocol):
    def times(self, columns: Floats) -> Floats:
        """V times `columns`."""

    def solve(self, columns: Floats, *, rough: bool = False) -> Floats:
        """V^-1 times `columns`. `rough` will do for quadratic forms, which square a solve's error."""


class Covariance(Solvable, Protocol):
    def effect_precisions(self, *, careful: bool = False, progress: bool = False) -> Floats:
        """h, the diagonal of S' V^-1 S. `careful` asks for accuracy node by node, not only in sums."""

    def inverse_trace(self) -> float:
        """The trace of V^-1."""


class Exposure:
    """S, cut to the rows that have an observation, with what every covariance reuses."""

    def __init__(self, matrix: sparse.csr_array) -> None:
        self.matrix = matrix
        self.forward = tiled(matrix)
        self.transposed = self.forward.T
        self.quick = quick(self.forward)
        self.quick_transposed = self.quick.T
        self.squared = copy(self.forward)  # shares the indices
        self.squared.data = self.forward.data**2
        self.n_rows, self.n_nodes = matrix.shape
        self.column_norms = self.squared.T @ np.ones(self.n_rows)  # squared: the diagonal of S'S

    def blocks(self, n_columns: int) -> Iterator[slice]:
        return blocks(n_columns, self.n_nodes)

    def noise_by_node(self, noise_variance: Floats | float) -> Floats | float:
        """The harmonic mean of the noise's variance over the outcomes that each node's effect enters."""
        if np.ndim(noise_variance) == 0:
            return noise_variance
        precisions = self.squared.T @ (1 / noise_variance)
        return np.where(precisions > 0, ratio(self.column_norms, precisions), np.median(noise_variance))

    @cached_property
    def dense(self) -> Floats:
        return self.matrix.toarray()


class _Covariance:
    def __init__(self, exposure: Exposure, variances: Floats, noise_variance: Floats | float) -> None:
        self._exposure = exposure
        self._variances = variances
        self._noise_variance = noise_variance
        self._forward, self._transposed = exposure.forward, exposure.transposed

    def times(self, columns: Floats) -> Floats:
        if isinstance(self._forward, SinglePrecision):
            product = self._forward.sandwich(self._variances, columns)
        else:
            inner = self._transposed @ columns
            inner *= self._variances[:, None]
            product = self._forward @ inner
        noise = np.broadcast_to(np.reshape(self._noise_variance, (-1, 1)), (len(columns), 1))
        for start in range(0, len(columns), MAX_CACHED_NODES):  # in one go, it would need a whole copy
            rows = slice(start, start + MAX_CACHED_NODES)
            product[rows] += noise[rows] * columns[rows]
        return product


class DenseCovariance(_Covariance):
    """Exact, at a cost of N^3."""

    def __init__(self, exposure: Exposure, variances: Floats, noise_variance: Floats | float) -> None:
        super().__init__(exposure, variances, noise_variance)
        loadings = exposure.dense * np.sqrt(variances)
        covariance = loadings @ loadings.T
        covariance[np.diag_indices_from(covariance)] += noise_variance
        self._factor = cholesky(covariance)

    def solve(self, columns: Floats, *, rough: bool = False) -> Floats:
        return linalg.cho_solve((self._factor, True), columns, check_finite=False)

    def effect_precisions(self, *, careful: bool = False, progress: bool = False) -> Floats:
        whitened = linalg.solve_triangular(self._factor, self._exposure.dense, lower=True, check_finite=False)
        return column_dots(whitened, whitened)

    def inverse_trace(self) -> float:
        return float(np.square(linalg.lapack.dtrtri(self._factor, lower=True)[0]).sum())


class Probes:
    """Random signs for Hutchinson's estimate of h, with the products that do not involve V.

    All of its error comes from the off-diagonal of S' V^-1 S. To first order that is proportional to the
    off-diagonal of S'S, whose probes have mean zero and so serve as a control variate.
    """

    def __init__(self, exposure: Exposure, signs: Floats, local_variances: Floats) -> None:
        self.local_variances = local_variances
        scale = np.sqrt(local_variances)[:, None]  # evens out groups whose variances differ greatly
        self.scaled = signs * scale
        self.exposed = exposure.quick @ self.scaled
        probes = signs / scale
        self.control = exposure.quick_transposed @ (exposure.quick @ probes)
        self.control -= exposure.column_norms[:, None] * probes
        self.control *= probes

    def suit(self, local_variances: Floats) -> bool:
        drift = local_variances / self.local_variances
        return bool(drift.max() <= MAX_SCALE_DRIFT * drift.min())


class IterativeCovariance(_Covariance):
    """Never forms V: time and memory grow with the number of links.

    The covariances of one fit may share a list, `kept`, in which the probes outlive each of them.
    """

    def __init__(
        self,
        exposure: Exposure,
        variances: Floats,
        noise_variance: Floats | float,
        probe_seed: int,
        kept: list[Probes] | None = None,
    ) -> None:
        super().__init__(exposure, variances, noise_variance)
        self._probe_seed = probe_seed
        self._kept = [] if kept is None else kept
        diagonal = exposure.squared @ variances + noise_variance
        self._inverse_diagonal = 1 / diagonal[:, None]
        # The noise variance's score is a difference of terms that are larger by this factor.
        self._noise_share = max(np.median(noise_variance) / diagonal.mean(), 1e-4)
        if self._noise_share > LEAST_NOISE_SHARE_FOR_SPEED:
            self._forward, self._transposed = exposure.quick, exposure.quick_transposed

    def solve(self, columns: Floats, *, rough: bool = False) -> Floats:
        tolerance = SOLVE_TOLERANCE * self._noise_share
        if rough:
            tolerance = rough_tolerance(self._exposure.n_rows) * self._noise_share
        return conjugate_gradients(self.times, self._inverse_diagonal.__mul__, columns, tolerance)

    def effect_precisions(self, *, careful: bool = False, progress: bool = False) -> Floats:
        """Hutchinson's estimate. The signs are the same at every call, so it is smooth in the variances."""
        exposure = self._exposure
        budget, fewest, most = (4e7, 32, 512) if careful else (2e6, 8, 64)
        if not careful and exposure.matrix.nnz > MAX_ARCS_FOR_EIGHT_PROBES:
            fewest //= 2
        n_probes = int(np.clip(budget / exposure.matrix.nnz, fewest, most))
        local = exposure.noise_by_node(self._noise_variance) + self._variances * exposure.column_norms
        rng = np.random.default_rng(self._probe_seed)
        fresh = (
            Probes(exposure, random_signs(exposure.n_nodes, block.stop - block.start, rng), local)
            for block in track(list(exposure.blocks(n_probes)), "Posterior variances", show=progress)
        )
        if not careful and not (self._kept and self._kept[0].suit(local)):
            self._kept.clear()
            self._kept.extend(fresh)
        sums = (self._probe(probes, local) for probes in (fresh if careful else self._kept))
        return sum(sums, np.zeros(exposure.n_nodes)) / n_probes

    def inverse_trace(self) -> float:
        """Hutchinson's estimate, with the same signs at every call."""
        n_rows, rng = self._exposure.n_rows, np.random.default_rng([self._probe_seed, 1])
        n_probes = int(np.clip(2e6 / self._exposure.matrix.nnz, 8, 64))
        probes = (signs for (signs,) in shocks([n_rows], n_probes, rng))
        return float(sum(np.vdot(signs, self.solve(signs, rough=True)) for signs in probes))

    def _probe(self, probes: Probes, local_variances: Floats) -> Floats:
        """Each node's sum over probes of an unbiased estimate of h."""
        estimates = self._transposed @ self.solve(probes.exposed, rough=True)
        estimates *= probes.scaled
        control = probes.control.sum(axis=1)
        expected = self._exposure.column_norms * probes.local_variances / local_variances
        covariation = np.vdot(estimates, probes.control) - expected @ control
        spread = np.vdot(probes.control, probes.control)
        slope = covariation / spread if spread else 0.0
        return (estimates.sum(axis=1) - slope * control) / probes.local_variances


def rough_tolerance(n_rows: int) -> float:
    """Leaves an error of about a thousandth of a standard error in a score."""
    return float(np.sqrt(1e-3 / np.sqrt(n_rows)))


def cholesky(covariance: Floats) -> Floats:
    """The lower factor, in place."""
    try:
        return linalg.cholesky(covariance, lower=True, overwrite_a=True, check_finite=False)
    except linalg.LinAlgError as error:
        raise EstimationError("The outcome's covariance is singular. Raise the noise variance.") from error
