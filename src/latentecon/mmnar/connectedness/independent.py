"""Series that have nothing to do with one another, but are each as persistent as one of a panel's."""

from collections.abc import Iterator

import numpy as np

from latentecon.numerics.arrays import Floats

USUAL_MEMORY = 12  # lags; enough for a year of months
LONGEST_MEMORY = 30
MOST_PERIODS_READ = 2000  # they fix an autocorrelation to about 0.02
LARGEST_ROOT = 0.999


def own_autoregressions(panel: Floats) -> Floats:
    """Each series' autoregression on its own past, by lag and series.

    It has a lag for every ten periods up to 12, or for every thirty up to 30. A criterion would choose too
    few for the long memory of volatilities.
    Burg's method (Brockwell and Davis, "Introduction to Time Series and Forecasting") always gives a
    stationary one. Chance correlations grow fast with persistence, so the partial autocorrelation r at lag k
    is raised by its bias, (c + (k + 2) r) / T, with c = 1 for odd k and 2 for even k (Shaman and Stine 1988).
    """
    recent = panel[-MOST_PERIODS_READ:]
    n_periods, n_series = recent.shape
    n_lags = max(1, min(n_periods // 10, USUAL_MEMORY), min(n_periods // 30, LONGEST_MEMORY))
    partials = _partial_autocorrelations(recent, n_lags)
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
    """Panels of `n_periods` rows, whose independent series have the spectra of `autoregressions`.

    Each series is a sum of cosines with those amplitudes and random signs (the surrogates of Theiler and
    others 1992, "Testing for nonlinearity in time series"). Drawing shocks instead would add the luck of a
    second sample to that of the first, and most paths would show less of a slow component than the data do.
    """
    from scipy.fft import idct

    polynomials = np.vstack([np.ones(autoregressions.shape[1]), -autoregressions])
    frequencies = np.pi * np.arange(1, n_periods) / n_periods
    gains = np.abs(np.exp(-1j * np.outer(frequencies, np.arange(len(polynomials)))) @ polynomials)
    amplitudes = np.vstack([np.zeros(gains.shape[1]), 1 / gains])  # the first cosine is the mean
    for _ in range(n_panels):
        yield idct(amplitudes * rng.choice([-1.0, 1.0], amplitudes.shape), axis=0, norm="ortho")
