"""The post empirical Bayes estimator on arrays, beneath both the formula interface and the simulations.

Every step takes a weight for each unit. The standard errors need nothing else: the bootstrap
draws the weights, and the stacked sandwich differentiates with respect to them.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from latentecon.errors import InputError
from latentecon.numerics.arrays import Floats, Ints
from latentecon.post_eb.algebra.between_units import Between, Projection
from latentecon.post_eb.measurement.models import MeasurementFit, Measurements
from latentecon.post_eb.measurement.signals import (
    BinomialSignals,
    NormalSignals,
    PoissonSignals,
    Signals,
    TabulatedSignals,
)
from latentecon.post_eb.outcome.regression import Regression, RegressionFit
from latentecon.post_eb.priors.counts import BetaPrior, GammaPrior
from latentecon.post_eb.priors.discrete import DiscretePrior
from latentecon.post_eb.priors.normal import NormalPrior
from latentecon.post_eb.priors.posterior import Posterior
from latentecon.post_eb.priors.shift import Shift, fit_scale, fit_shift
from latentecon.post_eb.priors.smooth import SmoothPrior, fit_smooth
from latentecon.post_eb.sample.survey_design import Sampling

Prior = NormalPrior | BetaPrior | GammaPrior | SmoothPrior | DiscretePrior
# Each parametric prior, with the signals that it goes with.
FAMILIES: dict[str, tuple[Any, type]] = {
    "normal": (NormalPrior, NormalSignals),
    "beta": (BetaPrior, BinomialSignals),
    "gamma": (GammaPrior, PoissonSignals),
}


@dataclass(frozen=True)
class FirstStage:
    """Steps 1 and 2. `centred` holds the signals less what the units' controls predict, which is `shift`."""

    measured: MeasurementFit
    centred: Signals
    prior: Prior
    posterior: Posterior
    scores: Callable[[], tuple[Floats, ...]]
    shift: Shift | None = None


@dataclass(frozen=True)
class Estimate:
    """Both stages."""

    first: FirstStage
    second: RegressionFit

    @property
    def params(self) -> Floats:
        """The coefficients of the functions of theta, then those of the controls."""
        return self.second.params


class Estimator:
    """The three steps of Section 3.

    Args:
        measurements: The first stage's data.
        regression: The second stage's data.
        prior: "npmle", "smooth", "normal", "beta" or "gamma"; or the known prior itself (eq. 21).
        unit_controls: n x p. The prior's location is linear in these, on the logit or log scale for
            counts. Otherwise a control that is correlated with theta would take over part of its effect.
        grid_size: The NPMLE's points on each axis.
        solver: The NPMLE's solver.
        groups: Each unit's group, which shifts the prior too.
        sampling: The units' weights and clusters.
        breaks: Where the functions of theta jump or kink.
        log_error: The centred log of each unit's standard error, if the prior is to depend on it.
    """

    def __init__(
        self,
        measurements: Measurements,
        regression: Regression,
        prior: str | Prior,
        *,
        unit_controls: Floats | None = None,
        grid_size: int | None = None,
        solver: str = "newton",
        groups: Ints | None = None,
        sampling: Sampling | None = None,
        breaks: Floats | None = None,
        log_error: Floats | None = None,
    ) -> None:
        self.measurements, self.regression, self.prior = measurements, regression, prior
        self.n_units = len(measurements.counts)
        self.sampling = sampling or Sampling(np.ones(self.n_units))
        self._grid_size, self._solver, self._breaks, self._log_error = grid_size, solver, breaks, log_error
        self.follows_precision = log_error is not None
        self.between: Between | None = None
        self.n_controls = 0
        given = [part for part in (unit_controls, log_error) if part is not None]
        if given or groups is not None:
            between = Between.of(np.column_stack([np.ones(self.n_units), *given]), groups)
            self.n_controls = round(self.n_units - Projection(between, np.ones(self.n_units)).free.sum()) - 1
            self.between = between if self.n_controls else None
        if self.n_units < self.n_controls + 3:
            raise InputError(
                f"{self.n_units} units are too few to estimate a prior beside {self.n_controls} "
                "unit-level controls and fixed effects. Use more units or fewer controls."
            )

    def fit(self, weights: Floats | None = None, start: Estimate | None = None) -> Estimate:
        """Estimate with positive `weights` of mean one, starting from a fit to the same data."""
        weights = self.sampling.weights if weights is None else weights
        first = self.first_stage(weights, start.first if start else None)
        return Estimate(first, self.regression.fit(first.posterior, weights, start.second if start else None))

    def scores(self, estimate: Estimate) -> tuple[Floats, ...]:
        """Return the units' terms in the estimating equations of every step."""
        return estimate.first.scores() + estimate.second.scores()

    def measure(self, weights: Floats) -> MeasurementFit:
        """Estimate the nuisance parameters."""
        return self.measurements.fit(weights)

    def first_stage(self, weights: Floats, start: FirstStage | None = None) -> FirstStage:
        """Estimate the nuisance parameters and the prior."""
        measured = self.measure(weights)
        centred = sample = measured.signals
        shift, offsets, scale, scores = None, None, None, measured.scores
        shares: Floats = np.ones(self.n_units)
        if self.between and isinstance(self.prior, str) and not isinstance(centred, TabulatedSignals):
            shift = fit_shift(centred, self.between, weights, start.shift if start else None)
            level = weights @ shift.fitted / weights.sum()
            scores += shift.scores
            if isinstance(centred, NormalSignals):
                residuals, noise, offsets, shares = (
                    shift.residuals,
                    centred.noise,
                    shift.fitted - level,
                    shift.free,
                )
                if self._log_error is not None and len(level) == 1:
                    scale, scale_scores = fit_scale(shift, self._log_error, weights)
                    residuals, noise = residuals / scale, noise / scale[:, :, None] ** 2
                    offsets, scores = shift.fitted - scale * level, (*scores, scale_scores)
                centred = NormalSignals(level + residuals, noise)
                # Fitting the controls took some of the residuals' spread; the prior must have it back.
                sample = centred.moved_to(level + residuals / np.sqrt(shares)[:, None])
            else:
                centred = sample = replace(centred, offsets=(shift.fitted - level)[:, 0])
        prior: Any = self._fit_prior(sample, weights * shares, start.prior if start else None)
        breaks = self._unit_breaks(offsets, scale)
        posterior = Posterior(partial(prior.posterior, centred, breaks=breaks), self.n_units, offsets, scale)
        if isinstance(centred, BinomialSignals) and centred.offsets is None and breaks is None:
            few, members = centred.distinct
            distinct = Posterior(partial(prior.posterior, few), len(few.trials))
            posterior = replace(posterior, distinct=(distinct, members))

        def all_scores() -> tuple[Floats, ...]:
            own = prior.scores(sample) if isinstance(self.prior, str) and self.prior != "npmle" else ()
            return *scores, *(block * shares[:, None] for block in own)

        return FirstStage(measured, centred, prior, posterior, all_scores, shift)

    def _unit_breaks(self, offsets: Floats | None, scale: Floats | None) -> Floats | None:
        if self._breaks is None:
            return None
        moved = self._breaks - (np.zeros((self.n_units, 1)) if offsets is None else offsets[:, :1])
        return moved if scale is None else moved / scale

    def _fit_prior(self, sample: Signals, weights: Floats, start: Prior | None) -> Prior:
        if not isinstance(self.prior, str):
            return self.prior
        if self.prior == "npmle":
            return self._fit_npmle(sample, weights, start)
        if self.prior == "smooth":
            return fit_smooth(sample, weights, start)
        if self.prior not in FAMILIES or not isinstance(sample, FAMILIES[self.prior][1]):
            raise InputError(f"The prior {self.prior!r} does not go with these measurements.")
        return FAMILIES[self.prior][0].fit(sample, weights)

    def _fit_npmle(self, sample: Signals, weights: Floats, start: Prior | None) -> DiscretePrior:
        binned, totals = sample.binned(weights)
        if isinstance(start, DiscretePrior):
            # A bootstrap draw: binning moves it by far less than resampling does.
            return DiscretePrior.fit(binned, totals, start.grid, start.probabilities, "newton")
        grid = sample.grid(self._grid_size)
        rough = None
        if self._solver == "newton" and 2 * len(totals) < len(weights):
            rough = DiscretePrior.fit(binned, totals, grid, None, "newton").probabilities
        return DiscretePrior.fit(sample, weights, grid, rough, self._solver)
