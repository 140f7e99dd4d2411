"""The order of a VAR, by Akaike's information criterion."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import linalg

from latentecon.errors import IdentificationWarning
from latentecon.mmnar.autoregression import var
from latentecon.mmnar.autoregression.sample import Sample
from latentecon.numerics.arrays import Floats

MAX_LAGS = 12  # a year of months


class LagOrder(NamedTuple):
    lags: int
    warning: Warning | None
    """Says so if the choice lies at the end of what could be compared."""


def choose_lags(stretches: Sequence[Floats], max_lags: int, affordable: int) -> LagOrder:
    """The order with the lowest criterion, summed over `stretches` of one length: a panel, or some windows.

    An order is compared if it is `affordable`, and leaves two periods for each coefficient of an equation.
    """
    n_periods, n_series = stretches[0].shape
    most = min(max_lags, affordable, (n_periods - n_series - 3) // (2 * n_series + 1))
    values = [criterion(stretch, most) for stretch in stretches] if most > 1 else []
    values = [one for one in values if len(one)]
    compared = min(map(len, values), default=1)
    lags = 1 + int(sum(one[:compared] for one in values).argmin()) if values else 1  # type: ignore[union-attr]
    if lags < compared:
        return LagOrder(lags, None)
    cure = (
        "Raise max_lags, or set lags yourself"
        if lags == max_lags
        else "Longer ones would need more periods, or fewer and less collinear series"
    )
    message = (
        f"The choice of {lags} lag(s) is the longest order that was compared, so a longer one may fit "
        f"better. {cure}."
    )
    return LagOrder(lags, IdentificationWarning(message))


def criterion(panel: Floats, max_lags: int) -> Floats:
    """For orders 1, 2, ... that least squares identifies, all fitted to the same n periods:

        n log det(Sigma) + 2 n N k c / (n - k - N - 1),   with k = N p + 1 coefficients in an equation.

    With c = 1 this is AIC as Hurvich and Tsai (1993) corrected it for short samples. Where large regressors
    and large shocks come together, as under clustered volatility, a useless lag gains more by chance. The
    factor c >= 1 measures by how much, as Takeuchi's criterion does: it is the mean of a period's leverage
    times its squared standardised residual, over the product of their means.
    """
    sample, n_series = Sample.of_panel(panel, max_lags), panel.shape[1]
    lagged, residuals = (part - part.mean(axis=0) for part in (sample.lagged, sample.current))
    n, values = len(sample), list[float]()
    # The orders are nested, so one orthonormal basis of the regressors serves them all.
    basis, triangle = linalg.qr(lagged, mode="economic", check_finite=False)
    independent = np.diag(triangle) ** 2 > var.COLLINEAR * (lagged**2).sum(axis=0)
    leverage = np.full(n, 1 / n)
    for lags, columns in enumerate(np.split(basis, max_lags, axis=1), 1):
        residuals = residuals - columns @ (columns.T @ residuals)
        leverage = leverage + (columns**2).sum(axis=1)
        factor, failed = linalg.lapack.dpotrf(residuals.T @ residuals / n, lower=True)
        if failed or not independent[: lags * n_series].all():
            break
        standardised = linalg.solve_triangular(factor, residuals.T, lower=True, check_finite=False)
        sizes = (standardised**2).sum(axis=0) / np.maximum(1 - leverage, var.COLLINEAR)
        clustering = max((leverage * sizes).mean() / (leverage.mean() * sizes.mean()), 1)
        k = n_series * lags + 1
        penalty = 2 * n * n_series * k * clustering / (n - k - n_series - 1)
        values.append(2 * n * np.log(np.diag(factor)).sum() + penalty)
    return np.array(values)
