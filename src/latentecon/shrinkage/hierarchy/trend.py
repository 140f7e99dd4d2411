"""Where each unit's prior is centred: a regression on covariates and precision, in the other units."""

from dataclasses import dataclass, replace

import numpy as np

from latentecon.numerics.arrays import Bools, Floats
from latentecon.shrinkage.algebra.between_units import Between, Projection
from latentecon.shrinkage.hierarchy.families import Family
from latentecon.shrinkage.thresholds import (
    FEW_BEYOND_A_GAP,
    LEAST_UNITS_FOR_PRECISION,
    OUTLIER_SCORE,
    PRECISION_EVIDENCE,
    PRECISION_GAP,
    UNINFORMATIVE_ERROR,
)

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
        used_precision: Whether any had one at some step of the fit, and so left a trace in it.
    """

    fitted: Floats
    location: Floats
    uncertainty: Floats
    free: Floats
    noise: Floats
    precision_terms: int
    used_precision: bool


def centred_log_error(noise: Floats, is_uninformative: Bools) -> Floats | None:
    """Return the log standard errors less their mean, or None where they cannot carry a slope.

    The extreme 2% on each side are pulled in, so that a few useless estimates do not set the slope. A unit
    that is uninformative, or whose precision is far outside the rest, is placed at the edge of the rest: the
    prior is never extrapolated to it.
    """
    logs = np.log(noise) / 2
    if len(logs) < LEAST_UNITS_FOR_PRECISION:
        return None
    logs = logs.clip(*_range_of_the_rest(logs[~is_uninformative]))
    low, high = np.quantile(logs, [0.02, 0.98])
    if high - low < 0.02:
        return None
    logs = logs.clip(low, high)
    return np.asarray(logs - logs.mean())


def _range_of_the_rest(logs: Floats) -> tuple[float, float]:
    """Return the least and the greatest value, leaving out a few at either end that lie beyond a wide gap."""
    ordered, few = np.sort(logs), min(FEW_BEYOND_A_GAP, len(logs) // 4)
    gaps = np.flatnonzero(np.diff(ordered) > np.log(PRECISION_GAP))
    first = gaps[gaps < few].max(initial=-1) + 1
    last = gaps[gaps >= len(logs) - 1 - few].min(initial=len(logs) - 1)
    return ordered[first], ordered[last]


def uninformative(values: Floats, noise: Floats) -> Bools:
    """Mark the estimates whose standard errors dwarf the scatter of the usual ones."""
    usual = robust_variance(values - np.median(values), noise) + np.median(noise)
    return np.asarray(noise > UNINFORMATIVE_ERROR**2 * usual)


def fit_trend(
    family: Family, between: Between, log_error: Floats | None, variance: Floats, weights: Floats
) -> Trend:
    """Fit by least squares with weights `weights` / (the prior's `variance` + the noise).

    For counts the fit is repeated about its last value, as in a generalised linear model.
    """
    values, noise = family.working()
    if not family.is_nonlinear:
        return _regress(values, noise, between, log_error, variance, weights)
    pooled = float(np.average(values, weights=1 / noise))
    trend = _regress(*family.linearised(None, variance), between, log_error, variance, weights)
    centre, used_precision = np.full(len(values), pooled), trend.used_precision
    for _ in range(COUNT_ITERATIONS):
        # A group without any event would run off to minus infinity, but for this pull to the pooled rate.
        target = pooled + (trend.fitted - pooled) / (1 + trend.uncertainty * trend.free / family.vaguest)
        step = (target - centre).clip(-LONGEST_STEP, LONGEST_STEP)
        if np.abs(step).max() < 1e-3:
            break
        centre = centre + step
        trend = _regress(*family.linearised(centre, variance), between, log_error, variance, weights)
        used_precision |= trend.used_precision
    return replace(
        trend,
        location=trend.location.clip(centre - LONGEST_STEP, centre + LONGEST_STEP),
        uncertainty=np.minimum(trend.uncertainty, family.vaguest),
        used_precision=used_precision,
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
        for j, needed in enumerate(PRECISION_EVIDENCE):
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
    return Trend(values - residuals, location, uncertainty, free, noise, n_terms, n_terms > 0)


def robust_variance(residuals: Floats, noise: Floats) -> float:
    """Return the prior variance at which half the residuals are within 0.67 standard deviations.

    It is at least a quarter of the usual noise, since noisy units cannot show anything smaller.
    """
    return float(max(np.median(residuals**2 / MEDIAN_OF_CHI_SQUARED - noise), np.median(noise) / 4))


def outliers(residuals: Floats, noise: Floats) -> Bools:
    """Mark the units that no normal prior for the rest could have produced."""
    return np.asarray(residuals**2 > OUTLIER_SCORE**2 * (robust_variance(residuals, noise) + noise))
