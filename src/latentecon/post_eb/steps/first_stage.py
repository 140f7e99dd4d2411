"""The first stage on arrays: the noise, the prior and every unit's posterior. It needs no outcome."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from latentecon.errors import InputError
from latentecon.numerics.arrays import Floats, Ints
from latentecon.shrinkage.algebra.between_units import Between, Projection
from latentecon.shrinkage.likelihoods.signals import NormalSignals, Signals
from latentecon.shrinkage.measurement.models import MeasurementFit, Measurements
from latentecon.shrinkage.priors.families import FAMILIES
from latentecon.shrinkage.priors.posterior import Posterior
from latentecon.shrinkage.priors.protocol import Prior, Search
from latentecon.shrinkage.priors.shift import Shift, fit_scale, fit_shift
from latentecon.shrinkage.sample.survey_design import Sampling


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
class _Centred:
    """The signals of a theta that all units draw from one prior: theirs is `offsets + scale *` that one.

    The prior is fitted to `sample`, in which a unit counts `shares` times.
    """

    signals: Signals
    sample: Signals
    shares: Floats
    scores: tuple[Floats, ...] = ()
    shift: Shift | None = None
    offsets: Floats | None = None
    scale: Floats | None = None


@dataclass(frozen=True)
class FittedPrior:
    """The prior that all units share, once their signals are `centred`."""

    prior: Prior
    centred: _Centred


class FirstStageEstimator:
    """Steps 1 and 2 of Section 3: theta_i = w_i' a + s_i u_i, with the u_i drawn from one prior.

    The paper has neither w nor s. They follow Chen (2022), "Empirical Bayes when estimation precision
    predicts parameters". For counts w' a is on the logit or log scale, and s is one.

    Args:
        measurements: The data.
        prior: A name in `priors.families.FAMILIES`, or the known prior itself (eq. 21).
        unit_controls: The n x p matrix w. Without it a control that is correlated with theta would take
            over part of theta's effect.
        grid_size: The NPMLE's points on each axis.
        solver: The NPMLE's solver.
        groups: Each unit's group, which shifts the prior too.
        sampling: The units' weights and clusters.
        breaks: Where the functions of theta jump or kink.
        log_error: The centred log of each unit's standard error, if w and log s are to depend on it.
        noise_ratios: Each unit's noise variance over the pooled one, if they differ.
    """

    def __init__(
        self,
        measurements: Measurements,
        prior: str | Prior,
        *,
        unit_controls: Floats | None = None,
        grid_size: int | None = None,
        solver: str = "newton",
        groups: Ints | None = None,
        sampling: Sampling | None = None,
        breaks: Floats | None = None,
        log_error: Floats | None = None,
        noise_ratios: Floats | None = None,
    ) -> None:
        self.measurements, self.prior = measurements, prior
        self.n_units = len(measurements.counts)
        self.sampling = sampling or Sampling(np.ones(self.n_units))
        self.log_error, self.noise_ratios = log_error, noise_ratios
        self._grid_size, self._solver, self.breaks = grid_size, solver, breaks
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

    @property
    def estimates_prior(self) -> bool:
        """Whether the prior is estimated, and not known."""
        return isinstance(self.prior, str)

    def measure(self, weights: Floats) -> MeasurementFit:
        """Estimate the nuisance parameters of the measurements."""
        measured = self.measurements.fit(weights)
        if self.noise_ratios is None:
            return measured
        values, noise = measured.signals.values, measured.signals.noise
        return replace(measured, signals=NormalSignals(values, noise * self.noise_ratios[:, None, None]))

    def fit(self, weights: Floats | None = None, start: FirstStage | None = None) -> FirstStage:
        """Estimate with positive `weights` of mean one, starting from a fit to the same data."""
        weights = self.sampling.weights if weights is None else weights
        measured = self.measure(weights)
        return self.posteriors(measured, self.fit_prior(measured, weights, start))

    def fit_prior(self, measured: MeasurementFit, weights: Floats, start: FirstStage | None) -> FittedPrior:
        """Estimate what moves each unit's prior, and the prior that is left; unless it is known."""
        centred = self._centre(measured.signals, weights, start.shift if start else None)
        if not isinstance(self.prior, str):
            return FittedPrior(self.prior, centred)
        search = Search(start.prior if start else None, self._grid_size, self._solver)
        return FittedPrior(
            FAMILIES[self.prior].fit(centred.sample, weights * centred.shares, search), centred
        )

    def posteriors(self, measured: MeasurementFit, fitted: FittedPrior) -> FirstStage:
        """Give each unit its posterior."""
        prior, centred = fitted.prior, fitted.centred

        def scores() -> tuple[Floats, ...]:
            own = prior.scores(centred.sample) if self.estimates_prior else ()
            return *measured.scores, *centred.scores, *(block * centred.shares[:, None] for block in own)

        posterior = posterior_under(prior, centred.signals, centred.offsets, centred.scale, self.breaks)
        return FirstStage(measured, centred.signals, prior, posterior, scores, centred.shift)

    def _centre(self, signals: Signals, weights: Floats, start: Shift | None) -> _Centred:
        """Take out of the signals what the controls and the precision say about theta."""
        ones = np.ones(self.n_units)
        if self.between is None or not self.estimates_prior or not signals.largest_shift:
            return _Centred(signals, signals, ones)
        shift = fit_shift(signals, self.between, weights, start)
        level = weights @ shift.fitted / weights.sum()
        if not signals.is_additive:
            counts: Any = signals
            moved = replace(counts, offsets=(shift.fitted - level)[:, 0])
            return _Centred(moved, moved, ones, shift.scores, shift)
        residuals, noise, scores = shift.residuals, signals.noise, shift.scores
        offsets, scale = shift.fitted - level, None
        if self.log_error is not None and len(level) == 1:
            scale, scale_scores = fit_scale(shift, self.log_error, weights)
            residuals, noise = residuals / scale, noise / scale[:, :, None] ** 2
            offsets, scores = shift.fitted - scale * level, (*scores, scale_scores)
        centred = NormalSignals(level + residuals, noise)
        # Fitting the controls took some of the residuals' spread; the prior must have it back.
        sample = centred.moved_to(level + residuals / np.sqrt(shift.free)[:, None])
        return _Centred(centred, sample, shift.free, scores, shift, offsets, scale)


def posterior_under(
    prior: Prior, centred: Signals, offsets: Floats | None, scale: Floats | None, breaks: Floats | None
) -> Posterior:
    """Return the posteriors of theta = `offsets` + `scale` u, where `centred` measures u."""
    n_units = len(centred.values)
    if breaks is not None:
        breaks = breaks - (np.zeros((n_units, 1)) if offsets is None else offsets[:, :1])
        breaks = breaks if scale is None else breaks / scale
    rule = partial(prior.posterior, centred, breaks=breaks)
    if breaks is None and (repeated := centred.repeated()):
        few, members = repeated
        distinct = Posterior(partial(prior.posterior, few), len(few.values))
        return Posterior(rule, n_units, distinct=(distinct, members))
    return Posterior(rule, n_units, offsets, scale)
