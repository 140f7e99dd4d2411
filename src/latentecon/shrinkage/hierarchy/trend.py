"""Where each unit's prior is centred: a regression on covariates and precision, in the other units."""

from dataclasses import dataclass, replace

import numpy as np

from latentecon.numerics.arrays import Bools, Floats, Ints
from latentecon.shrinkage.algebra.between_units import Between, Projection
from latentecon.shrinkage.hierarchy.families import CountFamily, Family

# The slopes on the log standard error and on its square are multiplied by 1 - c / t^2, or by zero if that is
# negative. c = 1 would be the empirical Bayes estimate; more is asked since the noisy units extrapolate.
EVIDENCE_NEEDED = (1.5, 10.0)
LEAST_UNITS_FOR_PRECISION = 20
# Under a normal prior, fewer than one unit in a million lies this many standard deviations out.
OUTLIER_SCORE = 5.0
MEDIAN_OF_CHI_SQUARED = 0.4549
COUNT_ITERATIONS, LONGEST_STEP = 12, 2.0


@dataclass(frozen=True)
class Trend:
    """By unit, on the link scale.

    Attributes:
        fitted: The regression's fitted value.
        location: The same, had the unit been left out of the regression.
        uncertainty: The variance of `location`.
        free: One less the leverage.
        noise: The variance of the unit's own estimate.
        precision_terms: How many powers of the log standard error have a slope.
    """

    fitted: Floats
    location: Floats
    uncertainty: Floats
    free: Floats
    noise: Floats
    precision_terms: int

    def take(self, rows: Ints) -> "Trend":
        """Return some of the units."""
        names = ("fitted", "location", "uncertainty", "free", "noise")
        return replace(self, **{name: getattr(self, name)[rows] for name in names})


def centred_log_error(noise: Floats) -> Floats | None:
    """Return the log standard errors less their mean, or None where they cannot carry a slope.

    The extreme 2% on each side are pulled in, so that a few useless estimates do not set the slope.
    """
    logs = np.log(noise) / 2
    low, high = np.quantile(logs, [0.02, 0.98])
    if len(logs) < LEAST_UNITS_FOR_PRECISION or high - low < 0.02:
        return None
    logs = logs.clip(low, high)
    return np.asarray(logs - logs.mean())


def fit_trend(
    family: Family, between: Between, log_error: Floats | None, variance: Floats, weights: Floats
) -> Trend:
    """Fit by least squares with weights `weights` / (the prior's `variance` + the noise).

    For counts the fit is repeated about its last value, as in a generalised linear model.
    """
    values, noise = family.working()
    trend = _regress(values, noise, between, log_error, variance, weights)
    if not isinstance(family, CountFamily):
        return trend
    pooled = float(np.average(values, weights=1 / noise))
    centre = np.full(len(values), pooled)
    for _ in range(COUNT_ITERATIONS):
        # A group without any event would run off to minus infinity, but for this pull to the pooled rate.
        target = pooled + (trend.fitted - pooled) / (1 + trend.uncertainty * trend.free / family.vaguest)
        step = (target - centre).clip(-LONGEST_STEP, LONGEST_STEP)
        if np.abs(step).max() < 1e-3:
            break
        centre = centre + step
        trend = _regress(*family.working(centre), between, log_error, variance, weights)
    return replace(
        trend,
        location=trend.location.clip(centre - LONGEST_STEP, centre + LONGEST_STEP),
        uncertainty=np.minimum(trend.uncertainty, family.vaguest),
    )


def _regress(
    values: Floats,
    noise: Floats,
    between: Between,
    log_error: Floats | None,
    variance: Floats,
    weights: Floats,
) -> Trend:
    precisions = weights / (variance + noise)
    projection = Projection(between, precisions)
    residuals, free, n_terms = projection.residuals(values[:, None])[:, 0], projection.free, 0
    if log_error is not None:
        powers = np.column_stack([log_error, log_error**2])
        terms = projection.residuals(powers)
        for j, needed in enumerate(EVIDENCE_NEEDED):
            term = terms[:, j].copy()
            pulls = precisions * term
            information = pulls @ term
            if information <= 1e-8 * (precisions @ powers[:, j] ** 2):
                break  # the covariates hold it already
            terms[:, j + 1 :] -= np.outer(term, pulls @ terms[:, j + 1 :] / information)
            slope, leverage = pulls @ residuals / information, pulls * term / information
            left = (residuals - slope * term) ** 2 / np.maximum(free - leverage, 0.05)
            slope_variance = np.maximum(pulls**2 @ left, pulls**2 @ (variance + noise)) / information**2
            if (kept := 1 - needed * slope_variance / (slope**2 + 1e-300)) > 0:
                residuals, free, n_terms = residuals - kept * slope * term, free - kept * leverage, j + 1
    free = np.maximum(free, 1e-9)
    # A unit that is alone in its group has no others to learn from, and its residual is rounding error.
    location = values - residuals / np.where(free > 1e-6, free, 1)
    uncertainty = np.maximum(1 - free, 0) / free / precisions
    return Trend(values - residuals, location, uncertainty, free, noise, n_terms)


def robust_variance(residuals: Floats, noise: Floats) -> float:
    """Return the prior variance at which half the residuals are within 0.67 standard deviations.

    It is at least a quarter of the usual noise, since noisy units cannot show anything smaller.
    """
    return float(max(np.median(residuals**2 / MEDIAN_OF_CHI_SQUARED - noise), np.median(noise) / 4))


def outliers(residuals: Floats, noise: Floats) -> Bools:
    """Mark the units that no normal prior for the rest could have produced."""
    return np.asarray(residuals**2 > OUTLIER_SCORE**2 * (robust_variance(residuals, noise) + noise))
