"""What a recipe is given, and what it gives to the results. Arrays follow the nodes' sorted order."""

from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy import sparse
from scipy.special import stdtrit

from latentecon.network_eb.algebra.covariance import Exposure, Solvable
from latentecon.network_eb.graphs import exposure_matrix, row_shares
from latentecon.numerics.arrays import Bools, Floats, Ints


class Observations(NamedTuple):
    """The rows that enter the likelihood. `used` marks their nodes.

    `all_covariates` has a row for every node, with NaN for what is missing or is a level never observed.
    """

    outcome: Floats
    covariates: Floats
    names: list[str]
    used: Bools
    all_covariates: Floats


class Problem:
    """The network and the data. `matrix` is S = I + peer * A, and `exposure` is S at the observed nodes.

    Where observations differ in precision, `data` comes multiplied by `scales`, which makes the noise equal.
    The rows of `exposure` are multiplied likewise.
    """

    def __init__(
        self, weights: sparse.csr_array, data: Observations, peer: float = 1.0, scales: Floats | None = None
    ) -> None:
        self.weights = weights
        self.data = data
        self.peer = peer
        self.scales = np.ones(len(data.outcome)) if scales is None else scales
        self.matrix = exposure_matrix(weights) if peer == 1 else _scaled_exposure(weights, peer)
        observed = self.matrix if data.used.all() else self.matrix[data.used]
        if (self.scales != 1).any():
            observed = sparse.csr_array(sparse.diags_array(self.scales) @ observed)
        self.exposure = Exposure(observed)
        # Without a peer effect, a node that nobody influences is like any other.
        self.uninfluenced = (np.diff(weights.indptr) == 0) & (peer != 0)

    def with_peer(self, peer: float) -> "Problem":
        return self if peer == self.peer else Problem(self.weights, self.data, peer, self.scales)

    @cached_property
    def mutual_weights(self) -> sparse.csr_array:
        return self.weights + self.weights.T

    def draws_for_errors(self, solver: str) -> int | None:
        """How many simulated data sets measure a fit's errors. None asks for the exact sum."""
        return None if solver == "dense" else int(np.clip(2e7 / self.matrix.nnz, 32, 256))


def _scaled_exposure(weights: sparse.csr_array, peer: float) -> sparse.csr_array:
    return peer * row_shares(weights) + sparse.eye_array(weights.shape[0], format="csr")


class Errors(NamedTuple):
    """Standard errors, and the degrees of freedom of the t distribution that goes with them."""

    sds: Floats
    df: Floats | float

    def half_widths(self, level: float) -> Floats:
        return stdtrit(self.df, (1 + level) / 2) * self.sds

    def widened(self, variances: Floats) -> "Errors":
        """With a further, independent error."""
        return self._replace(sds=np.sqrt(self.sds**2 + variances))


class EffectErrors(Protocol):
    """The distribution of the effects' errors, node by node."""

    def half_widths(self, level: float) -> Floats: ...
    def widened(self, variances: Floats) -> "EffectErrors": ...
    def _asdict(self) -> dict[str, Any]: ...


class FittedMean(NamedTuple):
    """The generalised least squares inside a fit. `weighted` is V^-1 times its residuals."""

    columns: Floats | sparse.sparray
    coefficient_covariance: Floats
    weighted: Floats
    covariance: Solvable


class Response(NamedTuple):
    """What a fit would estimate from other outcomes at the same variances, with a column for each."""

    effects: Floats
    group_means: Floats
    slopes: Floats
    predictions: Floats


class PredictionErrors(NamedTuple):
    """The model's standard errors, and each observed node's error when it is left out, in those units."""

    sds: Floats
    left_out: Floats

    def half_widths(self, level: float) -> Floats:
        """Wide enough for `level` of the nodes left out, as in conformal prediction, normal errors or not."""
        misses = np.abs(self.left_out[~np.isnan(self.left_out)])
        count = len(misses)
        multiple = np.quantile(misses, level, method="weibull") if count else 0
        if level > count / (count + 1):  # beyond what so few can show
            multiple = max(multiple, stdtrit(max(count, 2), (1 + level) / 2))
        return multiple * self.sds


def standardised(weighted: Floats, variances: Floats) -> Floats:
    """P y over its standard deviation is a node's error when left out. NaN where it is fitted exactly."""
    informative = variances > 1e-12 * variances.max()
    return np.divide(weighted, np.sqrt(variances), out=np.full(len(weighted), np.nan), where=informative)


class Fit(Protocol):
    """`variances` holds each group's and then the noise's. `offset` is that of uninfluenced nodes."""

    @property
    def groups(self) -> Ints: ...
    @property
    def effects(self) -> Floats: ...
    @property
    def group_means(self) -> Floats: ...
    @property
    def variances(self) -> Floats: ...
    @property
    def slopes(self) -> Floats: ...
    @property
    def intercept(self) -> float: ...
    @property
    def offset(self) -> float: ...
    @property
    def converged(self) -> bool: ...
    @property
    def group_mean_errors(self) -> Floats: ...
    @property
    def variance_errors(self) -> Floats: ...
    @property
    def slope_errors(self) -> Errors: ...
    @property
    def prediction_errors(self) -> PredictionErrors: ...
    @property
    def sds(self) -> Floats: ...
    @property
    def plug_in_sds(self) -> Floats: ...
    @property
    def effect_errors(self) -> EffectErrors: ...
    @property
    def loglik(self) -> float | None: ...
