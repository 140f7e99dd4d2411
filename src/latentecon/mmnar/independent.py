"""Series that have nothing to do with one another, but are each as persistent as one of a panel's."""

from collections.abc import Iterator

import numpy as np

from latentecon.numerics.arrays import Floats

LONGEST_MEMORY = 12  # lags; enough for a year of months
MOST_PERIODS_READ = 2000  # they fix an autocorrelation to about 0.02
LARGEST_ROOT = 0.999
BURN_IN = 100
MOST_CELLS_AT_ONCE = 2_000_000


def own_autoregressions(panel: Floats) -> Floats:
    """Each series' autoregression on its own past, by lag and series.

    It has a lag for every ten periods, up to 12: a criterion would cut off the long memory of volatilities.
    Burg's method (Brockwell and Davis, "Introduction to Time Series and Forecasting") always gives a
    stationary one. Chance correlations grow fast with persistence, so the partial autocorrelation r at lag k
    is raised by its bias, (c + (k + 2) r) / T, with c = 1 for odd k and 2 for even k (Shaman and Stine 1988).
    """
    recent = panel[-MOST_PERIODS_READ:]
    n_periods, n_series = recent.shape
    partials = _partial_autocorrelations(recent, int(np.clip(n_periods // 10, 1, LONGEST_MEMORY)))
    lag = np.arange(1, len(partials) + 1)[:, None]
    partials += (2 - lag % 2 + (lag + 2) * partials) / n_periods

    coefficients = np.empty((0, n_series))
    for partial in partials.clip(-LARGEST_ROOT, LARGEST_ROOT):  # the recursion of Durbin and Levinson
        coefficients = np.vstack([coefficients - partial * coefficients[::-1], partial])
    return coefficients


def _partial_autocorrelations(panel: Floats, n_lags: int) -> Floats:
    forward = backward = panel - panel.mean(axis=0)
    partials = np.empty((n_lags, panel.shape[1]))
    for lag in range(n_lags):
        forward, backward = forward[1:], backward[:-1]
        squares = np.einsum("tn,tn->n", forward, forward) + np.einsum("tn,tn->n", backward, backward)
        partial = 2 * np.einsum("tn,tn->n", forward, backward) / np.where(squares > 0, squares, 1)
        partials[lag] = partial.clip(-LARGEST_ROOT, LARGEST_ROOT)
        forward, backward = forward - partials[lag] * backward, backward - partials[lag] * forward
    return partials


def independent_panels(
    autoregressions: Floats, n_periods: int, n_panels: int, rng: np.random.Generator
) -> Iterator[Floats]:
    """Panels of `n_periods` rows, whose series follow `autoregressions` with independent normal shocks."""
    order, n_series = autoregressions.shape
    length = BURN_IN + n_periods
    at_once = max(MOST_CELLS_AT_ONCE // (length * n_series), 1)
    for done in range(0, n_panels, at_once):
        paths = rng.standard_normal((length, min(at_once, n_panels - done), n_series))
        for period in range(order, length):
            paths[period] += np.einsum("lpn,ln->pn", paths[period - order : period], autoregressions[::-1])
        for panel in paths[BURN_IN:].swapaxes(0, 1):
            yield np.ascontiguousarray(panel)
