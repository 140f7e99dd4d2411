"""Look for many units with no effect at all, which a smooth prior cannot show."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import chdtri, expit

from latentecon.errors import AssumptionWarning
from latentecon.numerics.arrays import Floats
from latentecon.shrinkage.hierarchy.families import Family, TabulatedFamily
from latentecon.shrinkage.thresholds import LEAST_POINT_MASS, LEAST_UNITS_FOR_SHAPE, POINT_MASS_LEVEL

MOST_UNITS = 2000
# By likelihood, the theta that means no effect. It is zero on the link scale.
NO_EFFECT = {"binomial": 0.5, "poisson": 1.0}


def check_point_mass(family: Family, threshold: float) -> AssumptionWarning | None:
    """Warn if `threshold` means no effect, and a share of units exactly there fits the data better.

    This is the likelihood ratio test of a conjugate prior against the same with a point mass. A mass of zero
    is on the boundary, so the statistic is zero half of the time, and otherwise chi-squared.
    """
    n_units = len(family.values)
    is_no_effect = threshold == NO_EFFECT.get(family.name, 0.0)
    if not is_no_effect or n_units < LEAST_UNITS_FOR_SHAPE or isinstance(family, TabulatedFamily):
        return None
    family = family.take(slice(None, None, -(-n_units // MOST_UNITS)))
    values = family.linked()
    if not (scale := values.std()):
        return None

    def log_marginal(mean: float, log_variance: float) -> Floats:
        ones = np.ones((len(values), 1))
        return family.log_marginal(ones * scale * mean, ones * scale**2 * np.exp(log_variance))[:, 0]

    at_null = log_marginal(0, -15)

    def loss(point: Floats) -> float:
        smooth = log_marginal(point[0], point[1])
        if len(point) == 2:
            return float(-smooth.sum())
        return float(
            -np.logaddexp(np.log(expit(point[2])) + at_null, np.log(expit(-point[2])) + smooth).sum()
        )

    centre = values.mean() / scale
    bounds = [(-abs(centre) - 10, abs(centre) + 10), (-15, 5), (-10, 10)]
    without = minimize(loss, [centre, -1], bounds=bounds[:2])
    mixed = minimize(loss, [2 * centre, -1, 0], bounds=bounds)
    share = expit(mixed.x[2])
    if 2 * (without.fun - mixed.fun) < chdtri(1, 2 * POINT_MASS_LEVEL) or share < LEAST_POINT_MASS:
        return None
    return AssumptionWarning(
        f"The data look as if many units had a theta of exactly {threshold:g}. The prior is smooth, so these "
        f"probabilities flag too many of them. To flag units, use qvalues(null={threshold:g}, "
        "alternative='greater'), or 'less'."
    )
