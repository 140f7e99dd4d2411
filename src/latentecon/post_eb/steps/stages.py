"""Both stages' data as arrays, which the formula interface and the simulations hand to an estimator.

Every step takes a weight for each unit. The standard errors need nothing else: the bootstrap
draws the weights, and the stacked sandwich differentiates with respect to them.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

from latentecon.numerics.arrays import Floats
from latentecon.post_eb.outcome.additive import SharedNoise
from latentecon.post_eb.outcome.regression import Regression, RegressionFit
from latentecon.post_eb.outcome.shared_noise import Overlap
from latentecon.post_eb.steps.first_stage import FirstStage, FirstStageEstimator
from latentecon.shrinkage.measurement.models import Measurements
from latentecon.shrinkage.priors.protocol import Prior


@dataclass(frozen=True)
class Estimate:
    """Both stages."""

    first: FirstStage
    second: RegressionFit

    @property
    def params(self) -> Floats:
        """The coefficients of the functions of theta, then those of the controls."""
        return self.second.params


class Stages(ABC):
    """What an estimator works on. `paper.Estimator` runs the steps.

    Args:
        measurements: The first stage's data.
        regression: The second stage's data.
        prior: The prior's name, or the known prior.
        overlap: How the measurements' noise enters the outcome, if that is to be taken out.
        **options: Those of `FirstStageEstimator`.
    """

    def __init__(
        self,
        measurements: Measurements,
        regression: Regression,
        prior: str | Prior,
        *,
        overlap: Overlap | None = None,
        **options: Any,
    ) -> None:
        self.first = FirstStageEstimator(measurements, prior, **options)
        self.regression, self.overlap = regression, overlap
        self.n_units, self.sampling = self.first.n_units, self.first.sampling

    @abstractmethod
    def fit(self, weights: Floats | None = None, start: Estimate | None = None) -> Estimate:
        """Estimate with positive `weights` of mean one, starting from a fit to the same data."""

    def regress(self, first: FirstStage, weights: Floats, start: RegressionFit | None) -> RegressionFit:
        """Regress the outcome on its expectation under the units' posteriors."""
        return self.regression.fit(first.posterior, weights, start, self.shared_noise(first, weights))

    def shared_noise(self, first: FirstStage, weights: Floats) -> SharedNoise | None:
        """Estimate the slopes of the units' mean outcomes on their noise."""
        if self.overlap is None:
            return None
        signals = first.measured.signals
        return SharedNoise(signals.values, self.overlap.loadings(signals.noise, weights)[0])

    def first_scores(self, first: FirstStage) -> tuple[Floats, ...]:
        """Return the units' terms in the estimating equations of all that precedes the regression."""
        if self.overlap is None:
            return first.scores()
        return *first.scores(), self.overlap.loadings(first.measured.signals.noise, self.sampling.weights)[1]

    def scores(self, estimate: Estimate) -> tuple[Floats, ...]:
        """Return the units' terms in the estimating equations of every step."""
        return self.first_scores(estimate.first) + estimate.second.scores()
