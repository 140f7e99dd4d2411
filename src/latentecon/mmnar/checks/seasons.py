"""Whether series are seasonal. Two unrelated seasonal patterns correlate by chance, and do so every year.

So they pass for a link in both halves of the periods, and no comparison of the halves can expose them.
"""

import numpy as np

from latentecon.errors import IdentificationWarning
from latentecon.mmnar.steps.spectrum import leading_eigenpairs
from latentecon.mmnar.thresholds import SEASONAL_SHARE, SEASONAL_Z
from latentecon.numerics.arrays import Floats

LONGEST_CYCLE = 366  # a year of days
FEWEST_PERIODS = 12
CYCLES_COMPARED = 4
FADING = 40  # periods for each further lag of the VAR; a root of 0.9 at lag 2 falls to an eighth in that time
SHORTEST_LAG = 4  # a series' short memory would blur the autocorrelations before this one
LARGEST_SHOCK = 3.0  # standard deviations; two crashes some periods apart are no cycle
MOST_SERIES = 300  # a larger panel is judged by this many


def seasonal_warning(panel: Floats, n_groups: int, lags: int = 1) -> Warning | None:
    """A warning if a tenth of the variance is seasonal, on average or in a direction that sets groups apart.

    Those directions are principal components 2 to K. They pool faint patterns, as the groups do.
    A VAR with several `lags` models cycles that fade, so then only those that last count.
    """
    if len(panel) < FEWEST_PERIODS:
        return None
    shocks = _own_shocks(panel[:, :: -(-panel.shape[1] // MOST_SERIES)])
    correlations = shocks.T @ shocks / len(shocks)
    n_unrelated = len(correlations) ** 2 / max((correlations**2).sum(), 1)  # how many series, in effect
    components = shocks @ leading_eigenpairs(correlations, min(n_groups, len(correlations)))[1][:, 1:]
    candidates = [("their variance", _autocorrelations(shocks).mean(axis=1), n_unrelated)]
    candidates += [
        ("what sets the groups apart", column, 1) for column in _autocorrelations(_own_shocks(components)).T
    ]
    for what, autocorrelations, n_series in candidates:
        if found := _clearest_cycle(autocorrelations, len(shocks), n_series, lags):
            cycle, share = found
            return IdentificationWarning(
                f"The series are seasonal: a pattern that repeats about every {cycle} periods makes up "
                f"{share:.0%} of {what}, and can give even unrelated series groups and connectedness. "
                "Subtract each season's mean from each series. If you have, the pattern drifts, which STL "
                "removes, or follows the number of trading days, which X-13 does. If the "
                f"pattern fades within a few cycles, try lags={cycle}."
            )
    return None


def _own_shocks(panel: Floats) -> Floats:
    """Each series' residuals from its own AR(1), standardised. That removes trends, and keeps seasons."""
    past, present = panel[:-1] - panel[:-1].mean(axis=0), panel[1:] - panel[1:].mean(axis=0)
    shocks = present - past * (past * present).sum(axis=0) / _positive((past**2).sum(axis=0))
    shocks = (shocks / _positive(shocks.std(axis=0))).clip(-LARGEST_SHOCK, LARGEST_SHOCK)
    return (shocks - shocks.mean(axis=0)) / _positive(shocks.std(axis=0))


def _positive(divisors: Floats) -> Floats:
    return np.where(divisors > 0, divisors, 1)


def _autocorrelations(series: Floats) -> Floats:
    """By lag, up to three quarters of the length, and by series."""
    from scipy import fft

    n_periods, lags = len(series), np.arange(3 * len(series) // 4 + 1)
    size = fft.next_fast_len(2 * n_periods, real=True)
    sums = fft.irfft(np.abs(fft.rfft(series.T, size)) ** 2, size)[:, lags].T
    return sums / _positive(sums[0]) * (n_periods / (n_periods - lags))[:, None]


def _clearest_cycle(
    autocorrelations: Floats, n_periods: int, n_series: float, var_lags: int
) -> tuple[int, float] | None:
    """The length of a cycle and its share of the variance, if that is material and clear of the noise.

    The share is the autocorrelation at whole cycles, less its mean over the cycle around each. A pattern
    averages to zero there, and long memory does not.
    """
    cycles = np.arange(2, min(LONGEST_CYCLE, n_periods // 3) + 1)[:, None]
    shortest_lag = max(SHORTEST_LAG, min(FADING * (var_lags - 1), n_periods // 4))
    first = np.ceil(shortest_lag / cycles).astype(int)
    lags = cycles * (first + np.arange(CYCLES_COMPARED))
    starts = lags - cycles // 2
    usable = starts + cycles <= len(autocorrelations)
    running = np.concatenate([[0], autocorrelations.cumsum()])
    around = (running.take(starts + cycles, mode="clip") - running.take(starts, mode="clip")) / cycles
    peaks = autocorrelations.take(lags, mode="clip") - around
    shares = np.ma.median(np.ma.array(peaks, mask=~usable), axis=1).filled(0)  # one echo is no cycle
    errors = np.full(len(cycles), 1 / np.sqrt(n_series * n_periods))  # of one autocorrelation of white noise
    for row in np.flatnonzero(shares >= SEASONAL_SHARE):
        errors[row] = max(errors[row], _irregularity(autocorrelations, cycles[row, 0]))
    scores = shares / errors * np.sqrt((usable * (1 - lags / n_periods)).sum(axis=1))
    clear = (shares >= SEASONAL_SHARE) & (scores > SEASONAL_Z)
    if not clear.any():
        return None
    # What repeats every 12 periods repeats every 24 too: take the shortest cycle that does nearly as well.
    best = shares[np.where(clear, scores, 0).argmax()]
    shortest = ((shares >= 0.8 * best) & (shares >= np.append(shares[1:], 0))).argmax()
    return int(cycles[shortest, 0]), min(float(shares[shortest]), 1.0)


def _irregularity(autocorrelations: Floats, cycle: int) -> float:
    """The noise in one autocorrelation, from how far they fail to repeat. Persistence makes it large."""
    return float(np.std(autocorrelations[1 + cycle :] - autocorrelations[1:-cycle]) / np.sqrt(2))
