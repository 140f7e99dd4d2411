"""Both stages' data, and the facts about them that either recipe may need. It chooses nothing."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from latentecon.numerics.arrays import Floats
from latentecon.post_eb.estimators.corrected import Powers
from latentecon.post_eb.estimators.first_stage import FirstStageEstimator
from latentecon.post_eb.inference.rescaling import constants_influence
from latentecon.post_eb.inputs.sample import Sample
from latentecon.post_eb.outcome.from_table import SecondStage
from latentecon.post_eb.outcome.shared_noise import Overlap, read_noise
from latentecon.shrinkage.measurement.models import MeasurementFit, Measurements
from latentecon.shrinkage.measurement.noise import OwnNoise
from latentecon.shrinkage.measurement.unbiased_powers import Polynomial
from latentecon.shrinkage.priors.families import Prior
from latentecon.shrinkage.priors.quadrature import find_breaks
from latentecon.shrinkage.sample.occasions import Occasions

# A precision in which only a handful of units differ, or none by over 2%, cannot carry a slope.
HANDFUL, LEAST_LOG_RANGE = 0.02, 0.02


@dataclass(frozen=True)
class Problem:
    """`typical` holds the values of theta from which transforms such as `scale` took their constants."""

    sample: Sample
    measurements: Measurements
    measured: MeasurementFit
    second: SecondStage
    prior: str | Prior
    typical: Floats | None = None

    def on_thetas_own_scale(self, first: FirstStageEstimator) -> "Problem":
        """Let transforms such as `scale` take their constants from theta, and not from its estimates."""
        typical = first.fit().posterior.representative(
            self.sample.sampling.weights, self.measured.signals.values
        )
        return replace(self, second=SecondStage(self.sample, typical), typical=typical)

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
        if np.subtract(*np.quantile(found, [1 - HANDFUL, HANDFUL])) <= LEAST_LOG_RANGE:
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
