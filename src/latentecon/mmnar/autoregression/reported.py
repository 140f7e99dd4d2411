"""The VAR that a fit reports, where the first step of the search for groups would mislead.

That step is chosen to show groups. Two of its traits do harm in a VAR that is read for its own sake: it
switches from ridge regression to least squares at one period, and Phi >= 0 can make it explode.
"""

import warnings

import numpy as np

from latentecon.errors import AssumptionWarning
from latentecon.mmnar.autoregression import var
from latentecon.mmnar.autoregression.sample import Sample
from latentecon.mmnar.thresholds import NEAR_UNIT_ROOT
from latentecon.numerics.arrays import Floats


def unrestricted_var(sample: Sample, ridge_weight: float) -> tuple[Floats, Floats]:
    """Phi, as a weighted mean of ridge regression and least squares, and its residuals' covariance."""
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
    if unrestricted_radius > NEAR_UNIT_ROOT:  # the data are at fault, and the fit has said so
        return phi
    radius = var.spectral_radius(phi)
    if radius <= NEAR_UNIT_ROOT:
        return phi
    if rescale:
        lag_of_column = 1 + np.arange(phi.shape[1]) // len(phi)
        return phi * (unrestricted_radius / radius) ** lag_of_column
    message = (
        f"Imposing Phi >= 0 lifts the VAR's spectral radius from {unrestricted_radius:.3f} to {radius:.3f}, "
        "and above 1 it is explosive. The memberships and connectedness do not suffer, but do not forecast "
        "with these coefficients: for that, use first_step='ols' or first_step='ridge'."
    )
    warnings.warn(message, AssumptionWarning, stacklevel=4)
    return phi
