"""The post empirical Bayes estimator on arrays, beneath both the formula interface and the simulations.

Every step takes a weight for each unit. The standard errors need nothing else: the bootstrap
draws the weights, and the stacked sandwich differentiates with respect to them.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from latentecon.arrays import Floats
from latentecon.errors import InputError
from latentecon.post_eb.measurements import MeasurementFit, Measurements
from latentecon.post_eb.panel import between_slopes, centred_basis, row_outer
from latentecon.post_eb.posterior import Posterior
from latentecon.post_eb.priors import BetaPrior, DiscretePrior, NormalPrior, Prior
from latentecon.post_eb.regression import Regression, RegressionFit
from latentecon.post_eb.signals import BinomialSignals, NormalSignals, Signals


@dataclass(frozen=True)
class FirstStage:
    """Steps 1 and 2. `centred` holds the signals less what the units' controls predict."""

    measured: MeasurementFit
    centred: Signals
    prior: Prior
    posterior: Posterior
    scores: Callable[[], tuple[Floats, ...]]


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
        prior: "npmle", "normal" or "beta".
        unit_controls: n x p. With normal measurements the prior's location is linear in these.
            Otherwise a control that is correlated with theta would take over part of its effect.
        grid_size: The NPMLE's points on each axis.
        solver: The NPMLE's solver.
    """

    def __init__(
        self,
        measurements: Measurements,
        regression: Regression,
        prior: str,
        *,
        unit_controls: Floats | None = None,
        grid_size: int | None = None,
        solver: str = "newton",
    ) -> None:
        self.measurements, self.regression, self.prior = measurements, regression, prior
        self.n_units = len(measurements.counts)
        self.control_basis = centred_basis(
            np.empty((self.n_units, 0)) if unit_controls is None else unit_controls
        )
        self._grid_size, self._solver = grid_size, solver
        if self.n_units < self.control_basis.shape[1] + 3:
            raise InputError(
                f"{self.n_units} units are too few to estimate a prior beside "
                f"{self.control_basis.shape[1]} unit-level controls. Use more units or fewer controls."
            )

    def fit(self, weights: Floats | None = None, start: Estimate | None = None) -> Estimate:
        """Estimate with positive `weights` of mean one, starting from a fit to the same data."""
        weights = np.ones(self.n_units) if weights is None else weights
        first = self.first_stage(weights, start.first.prior if start else None)
        return Estimate(first, self.regression.fit(first.posterior, weights, start.params if start else None))

    def first_stage(self, weights: Floats, start: Prior | None = None) -> FirstStage:
        """Estimate the nuisance parameters and the prior."""
        measured = self.measurements.fit(weights)
        centred = sample = measured.signals
        shift, scores = None, measured.scores
        n_controls = self.control_basis.shape[1]
        if n_controls and isinstance(centred, NormalSignals):
            slopes, residuals = between_slopes(self.control_basis, centred.values, weights)
            shift = self.control_basis @ slopes
            scores += (row_outer(self.control_basis, residuals), residuals)
            centred = centred.moved_to(centred.values - shift)
            # Fitting the controls took some of the residuals' spread; the prior must have it back.
            inflation = np.sqrt((self.n_units - 1) / (self.n_units - 1 - n_controls))
            sample = centred.moved_to(centred.values + (inflation - 1) * residuals)
        prior, rule, prior_scores = self._fit_prior(sample, centred, weights, start)
        posterior = Posterior(rule, self.n_units, shift)
        return FirstStage(measured, centred, prior, posterior, lambda: scores + prior_scores())

    def _fit_prior(
        self, sample: Signals, signals: Signals, weights: Floats, start: Prior | None
    ) -> tuple[Prior, Callable[[slice], tuple[Floats, Floats]], Callable[[], tuple[Floats, ...]]]:
        """Fit the prior to `sample`; return it, the posterior of `signals` and the prior's scores."""
        if (
            self.prior == "normal"
            and isinstance(sample, NormalSignals)
            and isinstance(signals, NormalSignals)
        ):
            normal = NormalPrior.fit(sample, weights)
            return normal, partial(normal.posterior, signals), partial(normal.scores, sample)
        if self.prior == "beta" and isinstance(sample, BinomialSignals):
            beta = BetaPrior.fit(sample, weights)
            return beta, partial(beta.posterior, sample), partial(beta.scores, sample)
        if self.prior != "npmle":
            raise InputError(f"The prior {self.prior!r} does not go with these measurements.")
        discrete = self._fit_npmle(sample, weights, start)
        return discrete, partial(discrete.posterior, signals), tuple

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
