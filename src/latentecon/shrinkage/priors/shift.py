"""How a unit's controls and precision move the prior of its theta."""

from dataclasses import dataclass

import numpy as np

from latentecon.numerics.arrays import Floats
from latentecon.numerics.newton import damped_newton
from latentecon.shrinkage.algebra.between_units import Between, Projection
from latentecon.shrinkage.algebra.within_units import row_outer
from latentecon.shrinkage.likelihoods.signals import Signals

MAX_ITERATIONS = 60


@dataclass(frozen=True)
class Shift:
    """A regression of the units' estimates on their controls; all but `free` have a column for each axis.

    `residuals` have variance `free * (variance + noise)`. Counts are on the logit or log scale.
    """

    fitted: Floats
    residuals: Floats
    noise: Floats
    variance: Floats
    free: Floats
    scores: tuple[Floats, ...]

    @property
    def standardised(self) -> Floats:
        """The residuals over their standard deviations."""
        return self.residuals / np.sqrt(self.free[:, None] * (self.variance + self.noise))


def fit_shift(
    signals: Signals, between: Between | None, weights: Floats, start: Shift | None = None
) -> Shift:
    """Weight each unit by 1 / (tau^2 + its noise), with tau^2 by restricted maximum likelihood.

    Without `between` there is only a mean.
    """
    between = between or Between(np.ones((len(weights), 1)))
    fitted, variance = (None, None) if start is None else (start.fitted, start.variance)
    for iteration in range(MAX_ITERATIONS):
        values, noise = signals.working_values(fitted)
        variance = np.median(noise, axis=0) if variance is None else variance
        precisions = 1 / (variance + noise)
        fits = [Projection(between, weights * precision) for precision in precisions.T]
        residuals = np.hstack([fit.residuals(values[:, [axis]]) for axis, fit in enumerate(fits)])
        free = np.column_stack([fit.free for fit in fits])
        excess = precisions**2 * (residuals**2 - free * (variance + noise))
        change = np.maximum(weights @ excess / (weights @ (precisions**2 * free)), -variance)
        last, fitted = fitted, values - residuals
        if np.isfinite(signals.largest_shift):
            middle = np.median(fitted)
            fitted = np.clip(fitted, middle - signals.largest_shift, middle + signals.largest_shift)
        size = variance + np.median(noise, axis=0)
        if (
            last is not None
            and max((np.abs(change) / size).max(), ((fitted - last) ** 2 / size).max() ** 0.5) < 1e-7
        ):
            break
        # The steps can swing about the optimum when the noise is very unequal.
        variance = variance + change * (1.0 if iteration < 10 else 0.5)
    assert variance is not None and fitted is not None
    pulls = precisions * residuals
    scores = (pulls, excess, *(row_outer(fit.columns, pulls[:, [axis]]) for axis, fit in enumerate(fits)))
    return Shift(fitted, residuals, noise, variance, free.mean(axis=1), scores)


def fit_scale(shift: Shift, log_error: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Fit sd(theta) = tau exp(k * log_error) for one normal axis; return exp(k * log_error) and the scores.

    `log_error` is centred. A standard normal penalty on k keeps it finite where the units barely differ.
    """
    squares, noise = shift.residuals[:, 0] ** 2 / shift.free, shift.noise[:, 0]

    design, prior = np.column_stack([np.ones(len(noise)), log_error]), np.diag([0, weights.mean()])

    def value(point: Floats) -> float:
        total = np.exp(2 * design @ point) + noise
        return float(-(weights * shift.free) @ (np.log(total) + squares / total) - point @ prior @ point) / 2

    def slopes(point: Floats) -> tuple[Floats, Floats]:
        """Each unit's first and second derivatives in the log of its sd."""
        variance = np.exp(2 * design @ point)
        share, excess = variance / (variance + noise), squares / (variance + noise) - 1
        return shift.free * share * excess, 2 * shift.free * share * (excess - share * (2 * excess + 1))

    def derivatives(point: Floats) -> tuple[Floats, Floats]:
        first, second = slopes(point)
        return (weights * first) @ design - prior @ point, (design.T * (weights * second)) @ design - prior

    start = np.array([np.log(max(shift.variance[0], noise.min() / 100)) / 2, 0.0])
    # Four on the log scale is a factor of 55, which the data reach only if tau is zero.
    point = damped_newton(
        value, derivatives, start, tolerance=1e-5, is_inside=lambda point: np.abs(point - start).max() <= 4
    ).point
    return np.exp(point[1] * log_error)[:, None], design * slopes(point)[0][:, None]
