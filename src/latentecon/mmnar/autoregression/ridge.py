"""The shrunken first step, for panels with few periods for their number of series."""

import numpy as np
from scipy import linalg

from latentecon.mmnar.autoregression.var import Moments, solve_normal_equations
from latentecon.numerics.arrays import Floats

PENALTIES = np.logspace(-4, 3, 57)  # as a share of a regressor's sum of squares


def coefficients(moments: Moments, variances: Floats, *, non_negative: bool) -> Floats:
    """Phi by ridge regression towards each series' own autoregression. `variances` are those of Y[t].

    Shrinking towards zero would hand a persistent series' own past to its neighbours, as false links.
    """
    gram, cross = moments.correlations()
    scales = moments.scales()
    centre = _own_autoregressions(gram, cross)
    unexplained = variances / scales[: len(variances)] ** 2 - (centre * cross).sum(axis=0)
    penalty = _likeliest_penalty(gram, cross - gram @ centre, unexplained, moments.count - 1)
    return solve_normal_equations(
        gram + penalty * np.eye(len(gram)), cross + penalty * centre, scales, non_negative=non_negative
    )


def _own_autoregressions(gram: Floats, cross: Floats) -> Floats:
    series = np.arange(cross.shape[1])[:, None]
    own = series + np.arange(0, len(gram), len(series))
    inverses = np.linalg.pinv(gram[own[:, :, None], own[:, None, :]], hermitian=True)
    centre = np.zeros_like(cross)
    centre[own, series] = (inverses @ cross[own, series][..., None])[..., 0]
    return centre


def _likeliest_penalty(gram: Floats, cross: Floats, variances: Floats, n_periods: float) -> float:
    """By the marginal likelihood of all N equations, each with its own error variance."""
    values, vectors = linalg.eigh(gram, check_finite=False)
    shifted = np.maximum(values, 0) + PENALTIES[:, None]
    left = np.maximum(variances - (1 / shifted) @ (vectors.T @ cross) ** 2, 1e-12)
    deviance = n_periods * np.log(left).mean(axis=1) + np.log(shifted / PENALTIES[:, None]).sum(axis=1)
    return float(PENALTIES[deviance.argmin()])
