"""Simulated panels: placebos without groups, and groups inside and outside the paper's model."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter

from latentecon.mmnar import simulate
from latentecon.numerics.arrays import Floats

BURN_IN = 500


def autoregressions(rng: Generator, n_periods: int, roots: Floats, shocks: Floats | None = None) -> Floats:
    """An AR(1) for each root. `shocks` includes the burn-in."""
    shocks = rng.standard_normal((BURN_IN + n_periods, len(roots))) if shocks is None else shocks
    paths = [lfilter([1], [1, -root], column) for root, column in zip(roots, shocks.T, strict=True)]
    return np.column_stack(paths)[-n_periods:]


def slow_plus_noise(rng: Generator, n_periods: int, roots: Floats) -> Floats:
    """The usual shape of a log volatility."""
    return 0.2 * autoregressions(rng, n_periods, roots) + rng.standard_normal((n_periods, len(roots)))


def rotated(panel: Floats, rng: Generator) -> Floats:
    """Each series turned by its own lag: that keeps its dynamics, and cuts its links."""
    return np.column_stack([np.roll(series, rng.integers(len(series))) for series in panel.T])


def _shared_volatility(rng: Generator) -> Floats:
    return np.exp(0.15 * autoregressions(rng, 1000, np.array([0.97]))) * rng.standard_t(3, (1000, 40))


def _breaks(rng: Generator) -> Floats:
    return rng.standard_normal((1000, 40)) + 2 * (np.arange(1000)[:, None] > rng.integers(1000, size=40))


def _one_factor(rng: Generator, series: Floats) -> Floats:
    return series[:, :1] * rng.uniform(0.3, 1.5, series.shape[1] - 1) + series[:, 1:]


def _loadings_that_change(rng: Generator, n_series: int) -> Floats:
    return np.vstack([_one_factor(rng, rng.standard_normal((1000, n_series + 1))) for _ in range(2)])


def seasonal(rng: Generator, n_periods: int, n_series: int, cycle: int, size: float = 1.0) -> Floats:
    """Independent autoregressions, each with a seasonal pattern of its own."""
    patterns = size * rng.standard_normal((cycle, n_series))
    return autoregressions(rng, n_periods, np.full(n_series, 0.5)) + patterns[np.arange(n_periods) % cycle]


def _waves(rng: Generator) -> Floats:
    weeks = np.arange(520)[:, None] / 52.18
    return 1.5 * np.sin(2 * np.pi * (weeks + rng.random(30))) + autoregressions(rng, 520, np.full(30, 0.5))


def _changing_seasons(rng: Generator) -> Floats:
    return lfilter([1], [1, *[0] * 11, -0.95], rng.standard_normal((BURN_IN + 360, 30)), axis=0)[BURN_IN:]


SEASONAL_PLACEBOS: dict[str, Callable[[Generator], Floats]] = {
    "Monthly; N = 30, T = 360": lambda rng: seasonal(rng, 360, 30, 12),
    "Monthly, faint; N = 60, T = 600": lambda rng: seasonal(rng, 600, 60, 12, 0.3),
    "Monthly, a quarter of the series; N = 40, T = 360": lambda rng: np.hstack(
        [seasonal(rng, 360, 10, 12), seasonal(rng, 360, 30, 12, 0)]
    ),
    "Monthly, with random walks; N = 30, T = 240": lambda rng: (
        seasonal(rng, 240, 30, 12, 2) + rng.standard_normal((240, 30)).cumsum(axis=0)
    ),
    "Monthly, changing slowly; N = 30, T = 360": _changing_seasons,
    "Quarterly; N = 20, T = 80": lambda rng: seasonal(rng, 80, 20, 4),
    "Weekdays, faint; N = 60, T = 3000": lambda rng: seasonal(rng, 3000, 60, 5, 0.15),
    "Weekly, a yearly wave; N = 30, T = 520": _waves,
}

PLACEBOS: dict[str, Callable[[Generator], Floats]] = {
    "White noise; N = 40, T = 600": lambda rng: rng.standard_normal((600, 40)),
    "White noise; N = 8, T = 300": lambda rng: rng.standard_normal((300, 8)),
    "AR(1), root 0.9; N = 100, T = 60": lambda rng: autoregressions(rng, 60, np.full(100, 0.9)),
    "Slow AR(1) plus noise; N = 60, T = 2500": lambda rng: slow_plus_noise(rng, 2500, np.full(60, 0.98)),
    "Half slow, half not; N = 40, T = 1500": lambda rng: slow_plus_noise(
        rng, 1500, np.repeat([0, 0.995], 20)
    ),
    "Random walks; N = 30, T = 500": lambda rng: rng.standard_normal((500, 30)).cumsum(axis=0),
    "A break in each mean; N = 40, T = 1000": _breaks,
    "Shared volatility, t(3); N = 40, T = 1000": _shared_volatility,
    "One factor; N = 40, T = 1000": lambda rng: _one_factor(rng, rng.standard_normal((1000, 41))),
    "One factor; N = 10, T = 500": lambda rng: _one_factor(rng, rng.standard_normal((500, 11))),
    "One factor, new loadings halfway; N = 11, T = 2000": lambda rng: _loadings_that_change(rng, 11),
    "One factor, new loadings halfway; N = 40, T = 2000": lambda rng: _loadings_that_change(rng, 40),
    "One slow factor; N = 40, T = 2000": lambda rng: _one_factor(
        rng, slow_plus_noise(rng, 2000, np.full(41, 0.98))
    ),
    "One factor, unequal roots; N = 40, T = 1500": lambda rng: autoregressions(
        rng, 1500, rng.uniform(0, 0.95, 40), _one_factor(rng, rng.standard_normal((BURN_IN + 1500, 41)))
    ),
    "Lag links drawn at random; N = 40, T = 4000": lambda rng: (
        simulate(np.ones((40, 1)), [[0.2]], 4000, persistence=0.7, seed=rng).panel
    ),
}


def groups_in_shocks(rng: Generator, truth: Floats, n_periods: int, common: float = 0.8) -> Floats:
    """Autoregressions whose shocks load on a common factor and on the factors of their groups."""
    (n_series, n_groups), length = truth.shape, BURN_IN + n_periods
    shared = common * rng.standard_normal((length, 1)) + rng.standard_normal((length, n_groups)) @ truth.T
    shocks = shared * rng.uniform(0.5, 1.2, n_series) + rng.standard_normal((length, n_series))
    return autoregressions(rng, n_periods, rng.uniform(np.zeros(n_series), 0.9), shocks)


def groups_in_lags(
    rng: Generator, truth: Floats, n_periods: int, lag: int = 1, common: float = 0.0
) -> Floats:
    """The paper's model, acting after `lag` periods, with a common factor in the shocks."""
    phi = simulate(truth, 0.02 + 0.6 * np.eye(truth.shape[1]), 1, persistence=0.7, seed=rng).coefficients
    length = BURN_IN + n_periods
    path = rng.standard_normal((length, len(truth))) + common * rng.standard_normal((length, 1))
    for period in range(lag, length):
        path[period] += phi @ path[period - lag]
    return path[BURN_IN:]


def memberships(n_pure: int, n_mixed: int, n_groups: int = 3) -> Floats:
    """Pure units, and then even mixtures of two groups."""
    corners = np.eye(n_groups)
    mixtures = (corners + np.roll(corners, 1, axis=1)) / 2
    return np.vstack([corners[np.arange(n_pure) % n_groups], mixtures[np.arange(n_mixed) % n_groups]])


def volatilities(
    rng: Generator,
    truth: Floats,
    n_periods: int = 3000,
    *,
    spread: float = 0.6,
    market: float = 1.0,
    tails: str = "normal",
    kinship: float = 0.0,
) -> Floats:
    """A market factor, group factors and noise, each with a slow and a fast part, as in log volatilities.

    Loadings are uniform within `spread` of 1. `tails` is "normal", "own" (each shock is Student's t with 4
    degrees of freedom) or "shared" (all have one random scale). `kinship` correlates two groups' factors.
    """
    (n_series, n_groups), length = truth.shape, BURN_IN + n_periods
    scale = np.sqrt(2 / rng.chisquare(4, (length, 1))) if tails == "shared" else 1.0

    def part(count: int, root: float) -> Floats:
        shape = length, count
        shocks = rng.standard_t(4, shape) / np.sqrt(2) if tails == "own" else rng.standard_normal(shape)
        return np.sqrt(1 - root**2) * autoregressions(rng, n_periods, np.full(count, root), scale * shocks)

    of_market, of_group = rng.uniform(1 - spread, 1 + spread, (2, n_series))
    groups = 0.25 * part(n_groups, 0.97) + 0.35 * part(n_groups, 0)
    groups[:, 1] = kinship * groups[:, 0] + np.sqrt(1 - kinship**2) * groups[:, 1]
    common = market * (0.5 * part(1, 0.97) + 0.4 * part(1, 0))
    own = 0.25 * part(n_series, 0.95) + 0.6 * part(n_series, 0)
    return common * of_market + groups @ truth.T * of_group + own


def lag_links(
    rng: Generator,
    truth: Floats,
    n_periods: int = 5000,
    within: float = 0.5,
    between: float = 0.01,
    spread: float = 0.0,
    persistence: float = 0.5,
) -> Floats:
    """The paper's model, with each unit's activity uniform within `spread` of 1."""
    interactions = between + (within - between) * np.eye(truth.shape[1])
    activity = rng.uniform(1 - spread, 1 + spread, len(truth))
    return simulate(
        truth, interactions, n_periods, activity=activity, persistence=persistence, seed=rng
    ).panel
