"""The model behind every unit's posterior.

On the link scale, theta_i = location_i + scale_i * e_i, where the e_i are draws from one distribution.

1. The location is a regression on the unit's covariates and its log standard error (`trend.py`).
2. The scale is a power of the standard error, and the spread of e is integrated out (`shape.py`).
3. The distribution of e is the likelihood's conjugate, unless a flexible one predicts better (`shape.py`).

Each departure from the plain model is kept only so far as the data call for it. The posteriors allow for
the errors in the location and the spread, as Morris (1983) does.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc, ndtri, stdtrit

from latentecon.numerics.arrays import Floats, Ints
from latentecon.shrinkage.algebra.between_units import Between
from latentecon.shrinkage.hierarchy.families import Family, TabulatedFamily
from latentecon.shrinkage.hierarchy.posteriors import Components, Placed, Posteriors
from latentecon.shrinkage.hierarchy.shape import ShapeFitter
from latentecon.shrinkage.hierarchy.trend import (
    Trend,
    centred_log_error,
    fit_trend,
    outliers,
    robust_variance,
    uninformative,
)
from latentecon.shrinkage.thresholds import (
    ALL_ALIKE_LEVEL,
    ELASTICITY_EVIDENCE,
    LEAST_UNITS_FOR_SHAPE,
    PROPORTIONAL_ELASTICITY,
)

# The spread and the shape are fitted on at most this many units, evenly spaced in their residuals.
MOST_UNITS_FOR_SHAPE = 30_000
OUTLIER_WEIGHT = 1e-9


@dataclass(frozen=True)
class Hierarchy:
    """A fitted model.

    Attributes:
        posteriors: The units' posteriors.
        trend: The regression that gives their locations.
        log_error: The centred log standard errors, if they vary.
        elasticity: That of the prior's spread to the standard error.
        is_flexible: Whether the shape is other than conjugate.
        p_value: For the hypothesis that all units have the same theta.
        used_precision: False if `follow_precision=False` would give the same fit.
        used_flexibility: False if `may_be_flexible=False` would.
    """

    posteriors: Posteriors
    trend: Trend
    log_error: Floats | None
    elasticity: float
    is_flexible: bool
    p_value: float
    used_precision: bool
    used_flexibility: bool


def fit_hierarchy(
    family: Family,
    between: Between | None = None,
    weights: Floats | None = None,
    *,
    design_noise: Floats | None = None,
    noise_freedom: float = np.inf,
    may_be_flexible: bool = True,
    follow_precision: bool = True,
    is_proportional: bool = False,
) -> Hierarchy:
    """Fit the model.

    Args:
        family: The units' data.
        between: Their covariates, with an intercept or groups.
        weights: Their sampling weights.
        design_noise: The noise that follows from each unit's size alone, where the family's was estimated
            from the unit's own rows. That estimate moves with the unit's error, so must not move its prior.
        noise_freedom: The degrees of freedom of the noise's variance, where it was estimated.
        may_be_flexible: False keeps the shape conjugate.
        follow_precision: False keeps a unit's standard error out of its prior.
        is_proportional: Whether theta is known to go with the noise, as with base rates. The prior's mean
            then has a slope on the noise's variance, and its spread an elasticity, with no test for either.
    """
    n_units = len(family.values)
    between = between or Between(np.ones((n_units, 1)))
    # Unequal weights make the sample count for fewer units (Kish).
    weights = np.ones(n_units) if weights is None else weights * weights.sum() / (weights @ weights)
    values, noise = family.working()
    log_error, is_uninformative = None, uninformative(values, noise)
    if not isinstance(family, TabulatedFamily):  # whose noise depends on the unit's luck
        log_error = centred_log_error(noise if design_noise is None else design_noise, is_uninformative)
    followed = log_error if follow_precision else None
    has_shape = may_be_flexible and n_units >= LEAST_UNITS_FOR_SHAPE

    def inliers(residuals: Floats, noise: Floats) -> Floats:
        """Outliers would distort the location and the spread. The flexible shape makes room for them."""
        is_screened = has_shape and family.is_gaussian
        return np.where(outliers(residuals, noise), OUTLIER_WEIGHT, 1.0) if is_screened else np.ones(n_units)

    scale, elasticity, residuals = np.ones(n_units), 0.0, values - np.median(values)
    if is_proportional and followed is not None:
        scale, elasticity = np.exp(PROPORTIONAL_ELASTICITY * followed), PROPORTIONAL_ELASTICITY
        between = Between(np.column_stack([between.columns, np.exp(2 * followed)]), between.groups)
    variance, kept = robust_variance(residuals, noise), inliers(residuals, noise)
    trend = fit_trend(family, between, followed, variance * scale**2, weights * kept)
    used_precision, has_outliers = trend.used_precision, kept.min() < 1
    kept = inliers(values - trend.location, noise + trend.uncertainty)
    rows = _evenly_spaced((values - trend.location) / np.sqrt(variance + noise))

    def fitter(counted: Floats) -> ShapeFitter:
        units = Placed(family, trend.location, trend.uncertainty, scale).take(rows)
        usual_noise = float(np.median(trend.noise[rows] / units.scale**2))
        return ShapeFitter(units, (weights * counted * trend.free)[rows], usual_noise, variance)

    spread = fitter(kept).spread().median_spread
    evidence = 0.0 if is_proportional else ELASTICITY_EVIDENCE
    if followed is not None and (departure := fitter(kept).elasticity(followed[rows], spread, evidence)):
        elasticity += departure
        scale = np.exp(elasticity * followed)
        spread = fitter(kept).spread().median_spread
    variance = spread**2
    trend = fit_trend(family, between, followed, variance * scale**2, weights * kept)
    units, shape = Placed(family, trend.location, trend.uncertainty, scale), fitter(kept).spread()

    flexible, gain = None, 0.0
    if has_shape:
        residuals = (family.linked() - trend.location) / scale
        is_telling = ~is_uninformative | (kept < 1)
        ends = _range(residuals[is_telling], (trend.noise / scale**2)[is_telling])
        flexible = fitter(np.ones(n_units)).flexible(shape, ends)
    p_value = _all_alike_p_value(family, trend, scale, shape, weights)
    if flexible is not None:
        shape, gain = flexible
        # A likelihood ratio on units that were left out exceeds 1 / p with a probability of about p.
        p_value = min(p_value, float(np.exp(-gain)))
    widening = float(stdtrit(noise_freedom, 0.975) / ndtri(0.975)) if np.isfinite(noise_freedom) else 1.0
    posteriors = Posteriors(units, shape, p_value < ALL_ALIKE_LEVEL, widening)
    return Hierarchy(
        posteriors,
        trend,
        log_error,
        elasticity,
        is_flexible=flexible is not None,
        p_value=p_value,
        used_precision=bool(used_precision or trend.used_precision or elasticity),
        used_flexibility=bool(flexible is not None or has_outliers or kept.min() < 1),
    )


def _evenly_spaced(scores: Floats) -> Ints:
    if len(scores) <= MOST_UNITS_FOR_SHAPE:
        return np.arange(len(scores))
    places = (np.arange(MOST_UNITS_FOR_SHAPE) + 0.5) * len(scores) / MOST_UNITS_FOR_SHAPE
    return np.argsort(scores)[places.astype(np.int64)]


def _range(residuals: Floats, noise: Floats) -> Floats:
    """Return the range that theta must cover to come within a standard error of every estimate."""
    errors, least = np.sqrt(noise), np.sqrt(np.median(noise)) / 2
    return np.array([min((residuals + errors).min(), -least), max((residuals - errors).max(), least)])


def _all_alike_p_value(
    family: Family, trend: Trend, scale: Floats, shape: Components, weights: Floats
) -> float:
    """Compare the conjugate model with one theta for all, by their likelihood ratio."""
    values, noise = family.working()
    n_units, tiny = len(values), 1e-9 * noise.min()
    common = np.full((n_units, 1), np.average(values, weights=weights / noise))
    alike = weights @ family.log_marginal(common, np.full((n_units, 1), tiny))[:, 0]
    units = Placed(family, trend.fitted, np.zeros(n_units), scale)
    fitted = weights @ units.log_marginal(
        replace(shape, variance_factors=np.zeros(len(shape.variance_factors)))
    )
    ratio = max(2 * (fitted.max() - alike), 0)
    n_slopes = max(n_units - trend.free.sum() - 1, trend.precision_terms, 1e-9) + bool(np.ptp(scale))
    # The spread cannot be negative, so half the time it adds nothing to the ratio.
    return float((chdtrc(n_slopes, ratio) + chdtrc(n_slopes + 1, ratio)) / 2)
