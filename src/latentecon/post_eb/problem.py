"""What a recipe is given, `Problem` and `Settings`, and what it returns, `Fit`. Nothing here chooses."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from latentecon.errors import LatentEconWarning
from latentecon.numerics.arrays import Floats
from latentecon.post_eb.inference.intervals import Uncertainty
from latentecon.post_eb.inference.rescaling import constants_influence
from latentecon.post_eb.noise_corrected.least_squares import Powers
from latentecon.post_eb.outcome.shared_noise import Overlap, read_noise
from latentecon.post_eb.steps.first_stage import FirstStage
from latentecon.post_eb.steps.stages import Stages
from latentecon.post_eb.thresholds import EXTREME_PRECISION_SHARE, LEAST_LOG_RANGE
from latentecon.shrinkage.measurement.models import MeasurementFit, Measurements
from latentecon.shrinkage.measurement.noise import OwnNoise
from latentecon.shrinkage.measurement.unbiased_powers import Polynomial
from latentecon.shrinkage.priors.posterior import Posterior
from latentecon.shrinkage.priors.protocol import Prior
from latentecon.shrinkage.priors.quadrature import find_breaks
from latentecon.shrinkage.sample.occasions import Occasions

if TYPE_CHECKING:  # These need pandas and formulaic, which the simulations on arrays should not pay for.
    from latentecon.post_eb.inputs.sample import Sample
    from latentecon.post_eb.outcome.from_table import SecondStage
    from latentecon.shrinkage.hierarchy.fit import Hierarchy
    from latentecon.shrinkage.hierarchy.posteriors import Posteriors


@dataclass(frozen=True)
class Problem:
    """Both stages' data, and the facts about them that either recipe may need.

    `typical` holds the values of theta from which transforms such as `scale` took their constants.
    """

    sample: "Sample"
    measurements: Measurements
    measured: MeasurementFit
    second: "SecondStage"
    prior: str | Prior
    typical: Floats | None = None

    def on_thetas_own_scale(self, set_up: "Callable[[Problem], Stages]") -> "Problem":
        """Let transforms such as `scale` take their constants from theta, and not from its estimates."""
        if not self.second.latent.has_constants:
            return self
        posterior = set_up(self).first.fit().posterior
        typical = posterior.representative(self.sample.sampling.weights, self.measured.signals.values)
        return replace(self, second=self.second.with_typical(typical), typical=typical)

    def extra_influence(self, params: Floats) -> Floats | None:
        """Return what the units' weights do to `params` through those constants."""
        if self.typical is None:
            return None
        return constants_influence(self.sample, self.second, self.measured.signals, self.typical, params)

    @property
    def is_scalar(self) -> bool:
        """Whether theta is one number."""
        return bool(self.measured.signals.values.shape[1] == 1)

    @cached_property
    def occasions(self) -> Occasions:
        """The independent pieces of the data, with the outcomes in the regression's order."""
        found = self.sample.occasions()
        if found.observed is None or not self.sample.outcome_per_unit:
            return found
        return replace(found, observed=found.observed[np.argsort(found.unit[found.observed])])

    @cached_property
    def noise(self) -> tuple[OwnNoise | None, Overlap | None]:
        """What the repeated measurements show about the noise."""
        weights = self.sample.sampling.weights
        return read_noise(self.measurements, self.measured, self.second.linear, self.occasions, weights)

    @cached_property
    def polynomial(self) -> Polynomial | None:
        """The functions of theta, if they are polynomials of low degree."""
        return Polynomial.of(self.second.latent.features, self.measured.signals.values)

    @cached_property
    def powers(self) -> Powers | None:
        """Unbiased estimates of that polynomial's terms, if there is no link and most units have them."""
        if not self.second.is_least_squares or self.measured.rows is None or self.polynomial is None:
            return None
        found = Powers.of(self.measurements, self.measured, self.occasions, self.polynomial, self.second.rows)
        return found if 2 * found.usable.sum() > np.count_nonzero(self.second.linear.counts) else None

    def log_error(self, noise_ratios: Floats | None = None) -> Floats | None:
        """Return the centred log of each unit's standard error, if it varies and is known beforehand."""
        signals = self.measured.signals
        if signals.support is not None:
            return None
        found = (
            np.log(signals.working_values()[1].prod(axis=1) * (1 if noise_ratios is None else noise_ratios))
            / 2
        )
        if (
            np.subtract(*np.quantile(found, [1 - EXTREME_PRECISION_SHARE, EXTREME_PRECISION_SHARE]))
            <= LEAST_LOG_RANGE
        ):
            return None
        return np.asarray(found - np.average(found, weights=self.sample.sampling.weights))

    def first_stage_options(self, prior: str | Prior, grid_size: int | None, solver: str) -> dict[str, Any]:
        """Return the arguments of `FirstStageEstimator` that both recipes give."""
        needs_breaks = prior != "npmle" and self.polynomial is None
        return {
            "unit_controls": self.second.unit_controls,
            "grid_size": grid_size,
            "solver": solver,
            "groups": self.sample.groups,
            "sampling": self.sample.sampling,
            "breaks": find_breaks(self.second.latent.features, self.measured.signals.values)
            if needs_breaks
            else None,
        }


@dataclass(frozen=True)
class Settings:
    """The arguments of `PostEB.fit`, checked."""

    method: str
    cov_type: str
    n_bootstrap: int
    grid_size: int | None
    solver: str
    seed: int
    progress: bool


class Effects(Protocol):
    """The one set of units' effects that a fit reports. `effects/models.py` has the two kinds."""

    @property
    def uses_first_prior(self) -> bool:
        """Whether they rest on the first stage's prior."""

    @property
    def posterior(self) -> Posterior:
        """The units' posteriors, for predictions."""

    @property
    def moments(self) -> tuple[Floats, Floats]:
        """Their n x d means and standard deviations."""

    def intervals(self) -> "list[Posteriors]":
        """Return the posteriors behind each coordinate's intervals."""

    def facts(self) -> dict[str, object]:
        """Name the model behind the effects and their intervals."""

    def locations(self) -> tuple[Floats | None, Floats | None]:
        """Return where each unit's prior is centred, and the functions of its precision that this follows."""

    def drawing(self) -> tuple[list[Any], Floats | None] | None:
        """Return each coordinate's prior, and the estimates net of what moves it; or None, if the fit's."""

    def shrink_model(self) -> "Hierarchy | None":
        """Return the model of `shrink`, if new units get their posteriors from it."""


@dataclass(frozen=True)
class Fit:
    """What any estimator found.

    Attributes:
        problem: The data, after transforms such as `scale` took their constants from theta.
        estimator: The three steps, which also serve the estimators of `compare`.
        first: The first stage.
        units: The units' effects.
        params: The coefficients of the functions of theta, then those of the controls.
        uncertainty: Theirs.
        cov_type: The kind of standard errors.
        method: The estimator in words, for the summary.
        group_effects: The fixed effects, where the estimator keeps them.
        identified: Whether the data determine the coefficients.
        converged: Whether the second stage converged.
        rests_on_prior: Whether the coefficients depend on the posteriors.
        trusts_formula: Whether they are right only if the formula is the true model, at every precision.
        warnings: Warnings that only this estimator can give.
        notes: Remarks for the summary.
        choices: The arguments that the recipe settled, with their values.
    """

    problem: Problem
    estimator: Stages
    first: FirstStage
    units: Effects
    params: Floats
    uncertainty: Uncertainty
    cov_type: str
    method: str
    group_effects: Floats | None = None
    identified: bool = True
    converged: bool = True
    rests_on_prior: bool = True
    trusts_formula: bool = False
    warnings: tuple[LatentEconWarning, ...] = ()
    notes: tuple[str, ...] = ()
    choices: dict[str, Any] = field(default_factory=dict)
