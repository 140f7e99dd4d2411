"""The two recipes: the paper's three steps, and what stays right when real data break their assumptions."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from latentecon.numerics.arrays import Floats
from latentecon.post_eb.estimators.corrected import CorrectedFit, CorrectedLeastSquares
from latentecon.post_eb.estimators.joint import JointEstimator
from latentecon.post_eb.estimators.three_steps import Estimate, Estimator
from latentecon.post_eb.inference.rescaling import constants_influence
from latentecon.post_eb.inference.standard_errors import (
    Uncertainty,
    bootstrap_errors,
    known_prior_errors,
    stacked_errors,
)
from latentecon.post_eb.measurement.models import MeasurementFit, Measurements
from latentecon.post_eb.measurement.noise import Overlap, OwnNoise, read_noise
from latentecon.post_eb.measurement.unbiased_powers import Occasions, Polynomial
from latentecon.post_eb.outcome.from_table import SecondStage
from latentecon.post_eb.outcome.index import IndexRegression
from latentecon.post_eb.priors.families import Prior
from latentecon.post_eb.priors.quadrature import find_breaks
from latentecon.post_eb.sample.rows import Sample

METHODS = {"two-step": Estimator, "joint": JointEstimator}


@dataclass(frozen=True)
class Settings:
    """The arguments of `PostEB.fit`, checked."""

    recipe: str
    method: str
    cov_type: str
    n_bootstrap: int
    grid_size: int | None
    solver: str
    seed: int
    progress: bool


@dataclass(frozen=True)
class Problem:
    """Both stages' data, and what either recipe needs to know of them."""

    sample: Sample
    measurements: Measurements
    measured: MeasurementFit
    second: SecondStage
    prior: str | Prior
    typical: Floats | None = None

    def on_thetas_own_scale(self, settings: Settings) -> "Problem":
        """Let transforms such as `scale` take their constants from theta, and not from its estimates."""
        if not self.second.latent.has_constants:
            return self
        estimator = self.robust(settings) if settings.recipe == "recommended" else self.estimator(settings)
        posterior = estimator.first.fit(self.sample.sampling.weights).posterior
        typical = posterior.representative(self.sample.sampling.weights, self.measured.signals.values)
        return replace(self, second=SecondStage(self.sample, typical), typical=typical)

    def extra_influence(self, params: Floats) -> Floats | None:
        """Return what the units' weights do to `params` through those constants."""
        if self.typical is None:
            return None
        return constants_influence(self.sample, self.second, self.measured.signals, self.typical, params)

    @cached_property
    def occasions(self) -> Occasions:
        """The pieces of the data whose errors are independent."""
        return self.sample.occasions()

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
    def corrected(self) -> CorrectedLeastSquares | None:
        """The estimator that needs no prior, if the model allows it for most units."""
        if not self.second.is_linear or self.measured.rows is None or self.polynomial is None:
            return None
        linear = self.second.linear
        found = CorrectedLeastSquares(
            self.measurements, linear, self.polynomial, self.occasions, self.sample.sampling
        )
        return found if 2 * found.usable.sum() > np.count_nonzero(linear.counts) else None

    @property
    def needs_prior(self) -> bool:
        """Whether the recommended recipe's coefficients must rest on the prior."""
        return self.corrected is None or not self.corrected.identified

    def estimator(self, settings: Settings) -> Estimator:
        """Set up the paper's three steps."""
        return METHODS[settings.method](
            self.measurements, self.second.regression, self.prior, **self._options(settings, self.prior)
        )

    def robust(self, settings: Settings) -> Estimator:
        """Set them up with a prior that follows the precision, and is smooth if the coefficients need it."""
        (own, overlap), signals, prior = self.noise, self.measured.signals, self.prior
        is_scalar = signals.values.shape[1] == 1
        ratios = own.shrunk() if own is not None and own.differs and is_scalar else None
        if prior == "npmle" and is_scalar and self.needs_prior:
            prior = "smooth"
        log_error = np.log(signals.working_values()[1].prod(axis=1) * (1 if ratios is None else ratios)) / 2
        log_error -= np.average(log_error, weights=self.sample.sampling.weights)
        # A precision in which only a handful of units differ cannot carry a slope.
        varies = np.subtract(*np.quantile(log_error, [0.98, 0.02])) > 0.02
        options = self._options(settings, prior)
        if varies and isinstance(prior, str) and signals.largest_shift:
            options["log_error"] = log_error
        regression = self.second.regression
        if isinstance(regression, IndexRegression):
            regression = regression.by_likelihood()
        return Estimator(
            self.measurements, regression, prior, noise_ratios=ratios, overlap=overlap, **options
        )

    def _options(self, settings: Settings, prior: str | Prior) -> dict[str, Any]:
        is_smooth = prior == "npmle" or self.polynomial is not None
        return {
            "unit_controls": self.second.unit_controls,
            "grid_size": settings.grid_size,
            "solver": settings.solver,
            "groups": self.sample.groups,
            "sampling": self.sample.sampling,
            "breaks": None
            if is_smooth
            else find_breaks(self.second.latent.features, self.measured.signals.values),
        }


@dataclass(frozen=True)
class Fit:
    """The three steps and, where it gives the coefficients instead of the third, the corrected fit."""

    estimator: Estimator
    estimate: Estimate
    uncertainty: Uncertainty
    cov_type: str
    corrected: CorrectedFit | None = None

    @property
    def params(self) -> Floats:
        """The coefficients of the functions of theta, then those of the controls."""
        return self.estimate.params if self.corrected is None else self.corrected.params


def fit_paper(problem: Problem, settings: Settings) -> Fit:
    """Take the paper's assumptions as they are."""
    fit = _with_errors(problem, problem.estimator(settings), settings)
    if fit.cov_type == "bootstrap" and problem.prior == "npmle" and settings.method == "two-step":
        unbiased = problem.corrected.estimate() if problem.corrected else None
        return replace(fit, uncertainty=replace(fit.uncertainty, unbiased=unbiased))
    return fit


def fit_recommended(problem: Problem, settings: Settings) -> Fit:
    """Do without the prior where the model allows; otherwise let it be flexible, and follow the precision."""
    estimator = problem.robust(settings)
    if problem.corrected is None or problem.needs_prior:
        return _with_errors(problem, estimator, settings)
    corrected = problem.corrected.fit(problem.extra_influence)
    return Fit(estimator, estimator.fit(), corrected.uncertainty, "jackknife", corrected)


def _with_errors(problem: Problem, estimator: Estimator, settings: Settings) -> Fit:
    estimate, cov_type = estimator.fit(), settings.cov_type
    if cov_type == "auto":
        cov_type = "bootstrap" if estimator.first.prior == "npmle" else "stacked"
    extra, progress = problem.extra_influence(estimate.params), settings.progress
    if not estimate.second.identified:
        uncertainty = Uncertainty(np.full((len(estimate.params),) * 2, np.nan))
    elif cov_type == "bootstrap":
        rng = np.random.default_rng(settings.seed)
        uncertainty = bootstrap_errors(estimator, estimate, settings.n_bootstrap, rng, progress, extra)
    elif cov_type == "stacked":
        uncertainty = stacked_errors(estimator, estimate, progress, extra)
    else:
        uncertainty = known_prior_errors(estimator, estimate, progress)
    return Fit(estimator, estimate, uncertainty, cov_type)
