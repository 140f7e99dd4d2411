"""Trends, which make unrelated series look connected: a VAR uses one series' trend to forecast another's.

No stationary series keeps a trend, so the null level must copy the trends as well as the persistence.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.legendre import legvander

from latentecon.inputs.wording import listed
from latentecon.mmnar.connectedness.independent import own_autoregressions
from latentecon.mmnar.thresholds import TREND_WALD
from latentecon.numerics.arrays import Floats

DEGREE = 3  # a cubic follows growth that speeds up or turns, and most of a break in the mean
FEWEST_PERIODS = 30


class OwnDynamics(NamedTuple):
    """What each series does by itself."""

    autoregressions: Floats
    """By lag and series; about the trend, for a series that has one."""
    trends: Floats | None
    """Coefficients on `trend_basis`, by series, in standard deviations of its shocks. Zero if not clear."""


def trend_basis(n_periods: int) -> Floats:
    """Legendre polynomials of degree 1 to 3 in time, which are nearly orthogonal and have mean zero."""
    return legvander(np.linspace(-1, 1, n_periods), DEGREE)[:, 1:]


def persistence_and_trends(panel: Floats) -> OwnDynamics:
    """A trend is clear by Wald's test, with the long-run variance of an autoregression about it.

    One series' trend links it to no other, so trends count only if at least two series have one.
    """
    autoregressions = own_autoregressions(panel)
    if len(panel) < FEWEST_PERIODS:
        return OwnDynamics(autoregressions, None)
    basis = trend_basis(len(panel))
    basis -= basis.mean(axis=0)
    trends = np.linalg.solve(basis.T @ basis, basis.T @ panel)
    explained = (trends * (basis.T @ basis @ trends)).sum(axis=0)
    # Most series fail even against their plain variance, and are spared a second autoregression.
    tried = np.flatnonzero(explained > TREND_WALD * (panel.var(axis=0) - explained / len(panel)))
    if len(tried) < 2:
        return OwnDynamics(autoregressions, None)

    residuals = panel[:, tried] - basis @ trends[:, tried]
    about_trend = own_autoregressions(residuals)
    deviations = _shock_deviations(residuals, about_trend)
    clear = explained[tried] * (1 - about_trend.sum(axis=0)) ** 2 > TREND_WALD * deviations**2
    if clear.sum() < 2:
        return OwnDynamics(autoregressions, None)
    scaled = np.zeros_like(trends)
    scaled[:, tried[clear]] = (trends[:, tried] / deviations)[:, clear]
    autoregressions[:, tried[clear]] = about_trend[:, clear]
    return OwnDynamics(autoregressions, scaled)


def _shock_deviations(series: Floats, autoregressions: Floats) -> Floats:
    n_lags = len(autoregressions)
    shocks = series[n_lags:].copy()
    for lag, coefficients in enumerate(autoregressions, 1):
        shocks -= coefficients * series[n_lags - lag : -lag]
    return np.maximum(shocks.std(axis=0), np.finfo(float).eps * (1 + np.abs(series).max(axis=0)))


def trend_notes(trends: Floats | None, units: Any) -> list[str]:
    """What the summaries say if some series have trends."""
    if trends is None:
        return []
    trending = units[trends.any(axis=0)]
    return [
        f"{len(trending)} series have a trend ({listed(trending, 3)}). Trends raise connectedness even among "
        "unrelated series, and the null level allows for that. To measure what is left without them, "
        "subtract each series' trend or take differences."
    ]
