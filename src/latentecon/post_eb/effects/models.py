"""The two models that may lie behind the units' effects: the fit's own prior, or that of `shrink`."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from latentecon.numerics.arrays import Floats
from latentecon.post_eb.effects.quadrature import as_quadrature, moved
from latentecon.post_eb.problem import Problem
from latentecon.post_eb.steps.first_stage import FirstStage, FirstStageEstimator
from latentecon.shrinkage.hierarchy.fit import Hierarchy
from latentecon.shrinkage.hierarchy.from_first_stage import (
    fit_coordinates,
    noise_freedom,
    normal_approximation,
    under_known_prior,
)
from latentecon.shrinkage.hierarchy.posteriors import Posteriors
from latentecon.shrinkage.hierarchy.prior import average_prior
from latentecon.shrinkage.measurement.noise import with_luck
from latentecon.shrinkage.priors.discrete import DiscretePrior
from latentecon.shrinkage.priors.families import FAMILIES
from latentecon.shrinkage.priors.posterior import Posterior

# A density is tabulated at this many points, which reach this many sds beyond the prior's mean.
GRID_POINTS, GRID_REACH = 600, 10


def shrink_prior(problem: Problem) -> str | None:
    """Return the `prior` of `shrink` whose model holds the user's family of priors, if one does."""
    return FAMILIES[problem.prior].shrink_prior if isinstance(problem.prior, str) else None


def fit_shrink_model(problem: Problem) -> list[Hierarchy]:
    """Fit each coordinate of theta on the regression's unit-level controls. The outcome plays no part."""
    measured, sample, own = problem.measured, problem.sample, problem.noise[0]
    if own is not None and own.differs and problem.is_scalar:
        own = with_luck(own, problem.measurements, measured, problem.occasions)
    return fit_coordinates(
        measured.signals,
        problem.second.unit_controls,
        sample.groups,
        sample.sampling.weights,
        own=own,
        freedom=noise_freedom(measured, problem.measurements.counts),
        may_be_flexible=shrink_prior(problem) == "flexible",
    )


class PriorEffects:
    """Posterior means under the first stage's prior.

    Intervals under an estimated prior are too short, and far too short under the NPMLE's few atoms. So they
    come from the model of `shrink` where the family's row in `FAMILIES` says so, and only there.
    """

    uses_first_prior = True

    def __init__(self, problem: Problem, estimator: FirstStageEstimator, first: FirstStage) -> None:
        self._problem, self._estimator, self._first = problem, estimator, first
        self.posterior = first.posterior

    @cached_property
    def moments(self) -> tuple[Floats, Floats]:
        return self.posterior.means(), self.posterior.standard_deviations()

    def intervals(self) -> list[Posteriors]:
        if shrink_prior(self._problem) is not None:
            return [fit.posteriors for fit in fit_shrink_model(self._problem)]
        if not self._problem.is_scalar:
            return [
                normal_approximation(*pair) for pair in zip(*(part.T for part in self.moments), strict=True)
            ]
        first = self._first
        if not self._estimator.estimates_prior:
            return [under_known_prior(first.measured.signals, first.prior)]
        found = under_known_prior(first.measured.signals, _tabulated(first))
        units = found.units
        if (
            offsets := first.centred.offsets if first.posterior.shift is None else first.posterior.shift
        ) is not None:
            units = replace(units, location=offsets.ravel())
        if first.posterior.scale is not None:
            units = replace(units, scale=first.posterior.scale.ravel())
        return [replace(found, units=units)]

    def facts(self) -> dict[str, object]:
        intervals = "their intervals are under it too, and take it as known"
        if shrink_prior(self._problem) is not None:
            intervals = "their intervals come from the model of shrink, which allows for the prior's error"
        return {"Units' effects": f"posterior means under that prior; {intervals}"}

    def locations(self) -> tuple[Floats | None, Floats | None]:
        return None if self._first.shift is None else self._first.shift.fitted, self._estimator.log_error

    def drawing(self) -> None:
        return None

    def shrink_model(self) -> None:
        return None


def _tabulated(first: FirstStage) -> DiscretePrior:
    """Put the prior's density on a grid that reaches every unit's estimate."""
    prior: Any = first.prior
    if isinstance(prior, DiscretePrior):
        return prior
    mean, sd, values = prior.mean[0], np.sqrt(prior.covariance[0, 0]), first.centred.values
    low, high = min(values.min(), mean - GRID_REACH * sd), max(values.max(), mean + GRID_REACH * sd)
    if not first.centred.is_additive:
        low, high = 0.0, min(high, 1.0) if first.centred.likelihood == "binomial" else high
    first_step, last_step = np.arcsinh((np.array([low, high]) - mean) / sd)
    edges = mean + sd * np.sinh(np.linspace(first_step, last_step, GRID_POINTS))
    points = (edges[1:] + edges[:-1]) / 2
    return DiscretePrior(points[:, None], prior.density(points) * np.diff(edges))


class ShrinkEffects:
    """Posterior means and intervals from the model of `shrink`, the most accurate that we have."""

    uses_first_prior = False

    def __init__(self, problem: Problem, estimator: FirstStageEstimator, first: FirstStage) -> None:
        self._problem, self._breaks, self._first = problem, estimator.breaks, first
        self._as_fitted = PriorEffects(problem, estimator, first)

    @cached_property
    def _fits(self) -> list[Hierarchy]:
        return fit_shrink_model(self._problem)

    @cached_property
    def moments(self) -> tuple[Floats, Floats]:
        found = np.stack([fit.posteriors.means_and_sds() for fit in self._fits], axis=2)
        return found[:, 0], found[:, 1]

    @cached_property
    def posterior(self) -> Posterior:
        """`shrink` takes a vector a coordinate at a time, so the first stage gives its joint shape."""
        if self._problem.is_scalar:
            return as_quadrature(self._fits[0].posteriors, self._breaks)
        return moved(self._first.posterior, self.moments[0] - self._first.posterior.means())

    def intervals(self) -> list[Posteriors]:
        return [fit.posteriors for fit in self._fits]

    def facts(self) -> dict[str, object]:
        fits, problem = self._fits, self._problem
        family = fits[0].posteriors.units.family
        shape = f"a {family.prior_name} prior"
        if any(fit.is_flexible for fit in fits):
            shape = f"a mixture of {family.prior_name} priors"
        controls = problem.second.unit_controls
        followed = {
            "controls": problem.sample.groups is not None or bool((np.ptp(controls, axis=0) > 1e-12).any()),
            "precision": any(fit.trend.precision_terms or fit.elasticity for fit in fits),
            "other measurements": len(fits) > 1,
        }
        names = " and ".join(name for name, is_followed in followed.items() if is_followed)
        shape += f" that follows the units' {names}" if names else " that is the same for all units"
        if problem.measured.noise_variance is not None or problem.measured.shock_variance is not None:
            is_pooled = np.array_equal(family.working()[1], problem.measured.signals.noise[:, 0, 0])
            shape += ", and pooled noise" if is_pooled else ", and each unit's own noise"
        return {"Units' effects": f"these and their intervals come from the model of shrink, with {shape}"}

    def locations(self) -> tuple[Floats | None, Floats | None]:
        if not self._problem.is_scalar:
            return self._as_fitted.locations()
        fit = self._fits[0]
        if fit.log_error is None or not fit.trend.precision_terms:
            return fit.trend.fitted[:, None], None
        return fit.trend.fitted[:, None], np.column_stack([fit.log_error, fit.log_error**2])

    def drawing(self) -> tuple[list[Any], Floats | None]:
        weights, signals = self._problem.sample.sampling.weights, self._problem.measured.signals
        fitted = np.column_stack([fit.trend.fitted for fit in self._fits])
        offsets = fitted - np.average(fitted, 0, weights)
        is_shifted = signals.is_additive and np.abs(offsets).max() > 1e-9 * signals.values.std()
        return [
            average_prior(fit, weights) for fit in self._fits
        ], signals.values - offsets if is_shifted else None

    def shrink_model(self) -> Hierarchy | None:
        return self._fits[0] if self._problem.is_scalar else None
