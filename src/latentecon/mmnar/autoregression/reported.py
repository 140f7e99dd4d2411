"""The VAR that a fit reports, where the first step of the search for groups would mislead.

That step is chosen to show groups. Two of its traits do harm in a VAR that is read for its own sake: it
switches from ridge regression to least squares at one period, and Phi >= 0 can make it explode.
"""

import warnings

import numpy as np

from latentecon.errors import AssumptionWarning
from latentecon.mmnar.autoregression import var
from latentecon.mmnar.autoregression.sample import PERIODS_PER_COEFFICIENT, Sample
from latentecon.numerics.arrays import Floats

# With fewer periods for each coefficient, least squares fits away over half of the shocks' variance.
ALL_RIDGE_BELOW = 2


def ridge_weight(sample: Sample, first_step: str | None) -> float:
    """The weight of ridge regression, against least squares, in the VAR without Phi >= 0.

    A first step that the user named is taken as it is. For None, the recommended recipe's own choice, the
    weight falls evenly from 1 at two periods for each coefficient to 0 at five, so that nothing jumps.
    """
    if first_step is not None:
        return float(var.UNRESTRICTED[first_step] == "ridge")
    if not sample.identifies("ols"):
        return 1.0
    periods_per_coefficient = len(sample) / sample.lagged.shape[1]
    return float(np.interp(periods_per_coefficient, [ALL_RIDGE_BELOW, PERIODS_PER_COEFFICIENT], [1, 0]))


def unrestricted_var(sample: Sample, ridge_weight: float) -> tuple[Floats, Floats]:
    """Phi, as that weighted mean of the two estimates, and the covariance of its residuals."""
    if ridge_weight in (0, 1):
        step = "ridge" if ridge_weight else "ols"
        return sample.coefficients(step), sample.shock_covariance(step)
    least_squares = sample.coefficients("ols")
    shift = ridge_weight * (sample.coefficients("ridge") - least_squares)
    # The residuals of least squares are orthogonal to the regressors, so the two covariances add up.
    fitted_shift = np.cov(sample.lagged @ shift.T, rowvar=False, bias=True)
    return least_squares + shift, sample.shock_covariance("ols") + fitted_shift


def stationary_coefficients(phi: Floats, unrestricted_radius: float, *, rescale: bool) -> Floats:
    """`phi`, fitted under Phi >= 0, unless that restriction has pushed a stable VAR to a unit root or beyond.

    The restriction keeps the positive half of the noise, which adds up along each row. With `rescale`, lag
    k is then multiplied by c^k, which multiplies every root by c, to restore the unrestricted radius.
    """
    if unrestricted_radius > var.NEAR_UNIT_ROOT:  # the data are at fault, and the fit has said so
        return phi
    radius = var.spectral_radius(phi)
    if radius <= var.NEAR_UNIT_ROOT:
        return phi
    if rescale:
        lag_of_column = 1 + np.arange(phi.shape[1]) // len(phi)
        return phi * (unrestricted_radius / radius) ** lag_of_column
    message = (
        f"Imposing Phi >= 0 lifts the VAR's spectral radius from {unrestricted_radius:.3f} to {radius:.3f}, "
        "and above 1 it is explosive. The memberships and connectedness do not suffer, but do not forecast "
        "with these coefficients: for that, use first_step='ols' or first_step='ridge'."
    )
    warnings.warn(message, AssumptionWarning, stacklevel=3)
    return phi
