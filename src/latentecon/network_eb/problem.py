"""What a recipe is given (`Problem` and `Settings`), and what it returns (`Fit`).

Arrays follow the nodes' sorted order.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import stdtrit

from latentecon.network_eb.algebra.covariance import Exposure, Solvable
from latentecon.network_eb.algebra.solvers import Operator
from latentecon.network_eb.graphs import exposure_matrix, row_shares
from latentecon.numerics.arrays import Bools, Floats, Ints


class Observations(NamedTuple):
    """The rows that enter the likelihood. `used` marks their nodes.

    `all_covariates` has a row for every node, with NaN for what is missing or is a level never observed.
    `known_variances` holds every node's squared standard error, and `clusters` its cluster's number.
    """

    outcome: Floats
    covariates: Floats
    names: list[str]
    used: Bools
    all_covariates: Floats
    known_variances: Floats | None = None
    clusters: Ints | None = None


class Caveat(NamedTuple):
    """A sentence for the summary. With a `category`, it is issued as a warning too."""

    message: str
    category: type[Warning] | None = None


class Grouping(NamedTuple):
    """Each node's group by number, the groups' names, where they came from in words, and any caveats."""

    codes: Ints
    names: pd.Index
    origin: str
    caveats: tuple[Caveat, ...] = ()


@dataclass(frozen=True)
class Settings:
    """The checked arguments of a fit.

    Without `groups`, the recipe finds `n_groups` of them, with random starts from `rng`; None chooses their
    number too. `seed` is for the solver's probes. `noise_is_measured` says that `noise_variance` is a panel's
    estimate, and not the user's assumption.
    """

    slopes: str
    solver: str
    noise_variance: float | None
    seed: int
    n_groups: int | None = None
    groups: Grouping | None = None
    rng: np.random.Generator = field(default_factory=lambda: np.random.default_rng(0))
    noise_is_measured: bool = False
    progress: bool = False


class Wording(NamedTuple):
    """How a recipe's results are presented.

    `statistics` maps a row of the summary to an attribute of the fit, `tables` names those that are written
    even if no outcome is missing, and `other_cure` ends a sentence that says what else to try.
    """

    groups_heading: str
    statistics: dict[str, str]
    tables: tuple[str, ...]
    other_cure: str


class Problem:
    """The network and the data. `matrix` is S = I + peer * A, and `exposure` is S at the observed nodes.

    Where observations differ in precision, `data` comes multiplied by `scales`, which makes the common noise
    equal. The rows of `exposure` are multiplied likewise.
    """

    def __init__(
        self, weights: sparse.csr_array, data: Observations, peer: float = 1.0, scales: Floats | None = None
    ) -> None:
        self.weights = weights
        self.data = data
        self.peer = peer
        self.scales = np.ones(len(data.outcome)) if scales is None else scales
        # Without a peer effect, a node that nobody influences is like any other.
        self.uninfluenced = (np.diff(weights.indptr) == 0) & (peer != 0)

    @cached_property
    def matrix(self) -> sparse.csr_array:
        return exposure_matrix(self.weights) if self.peer == 1 else _scaled_exposure(self.weights, self.peer)

    @cached_property
    def exposure(self) -> Exposure:
        """Built on first use, so that it takes no memory while the groups are being found."""
        observed = self.matrix if self.data.used.all() else self.matrix[self.data.used]
        if (self.scales != 1).any():
            observed = sparse.csr_array(sparse.diags_array(self.scales) @ observed)
        return Exposure(observed)

    @property
    def known_noise(self) -> Floats | float:
        """The variance that each observed outcome is known to have, beside the common noise."""
        known = self.data.known_variances
        return 0.0 if known is None else known[self.data.used]

    @property
    def known_noise_by_node(self) -> Floats | float:
        return 0.0 if self.data.known_variances is None else self.data.known_variances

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


class SlopeEquations(NamedTuple):
    """The normal equations X' W r = 0 that the slopes solve, from which clustered errors are made.

    `columns` is X, `weigh` multiplies by W, `weighted` is W r, and `inverse` is (X' W X)^-1. Each row of
    `to_slopes` takes the coefficients on X to one slope.
    """

    columns: Floats | sparse.sparray
    weigh: Operator
    weighted: Floats
    inverse: Floats
    to_slopes: Floats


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


class Estimated(Protocol):
    """What the results show.

    `variances` holds each group's and then the noise's. `offset` is that of uninfluenced nodes.
    """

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


class Fit(Estimated, Protocol):
    """What a recipe returns: the estimates, and the solver, which checks and panels go on to use."""

    @property
    def settings(self) -> Settings: ...
    @property
    def grouping(self) -> Grouping: ...
    @property
    def residual_variance(self) -> float: ...
    @property
    def fitted_mean(self) -> FittedMean: ...
    @property
    def model_slope_errors(self) -> Errors: ...
    @property
    def loglik(self) -> float: ...
    def response(self, outcomes: Floats) -> Response: ...
