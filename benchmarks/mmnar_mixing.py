"""How often `mixing_test` calls pure units mixed, and how often it finds even mixtures.

python -m benchmarks.mmnar_mixing [--replications 40] [--only TEXT]
"""

import argparse
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.random import Generator

from benchmarks.mmnar_panels import BURN_IN, autoregressions, groups_in_lags, groups_in_shocks
from latentecon.errors import LatentEconWarning
from latentecon.mmnar import MMNAR, simulate
from latentecon.numerics.arrays import Floats
from latentecon.replication.streams import random_stream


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
    rng: Generator, truth: Floats, n_periods: int = 5000, within: float = 0.5, between: float = 0.01,
    spread: float = 0.0, persistence: float = 0.5,
) -> Floats:  # fmt: skip
    """The paper's model, with each unit's activity uniform within `spread` of 1."""
    interactions = between + (within - between) * np.eye(truth.shape[1])
    activity = rng.uniform(1 - spread, 1 + spread, len(truth))
    return simulate(
        truth, interactions, n_periods, activity=activity, persistence=persistence, seed=rng
    ).panel


MOSTLY_PURE, ALL_PURE = memberships(78, 21), memberships(99, 0)
DESIGNS: dict[str, tuple[Floats, Callable[[Generator, Floats], Floats]]] = {
    "Shocks, all units pure": (ALL_PURE, volatilities),
    "Shocks": (MOSTLY_PURE, volatilities),
    "Shocks, heavy tails": (MOSTLY_PURE, partial(volatilities, tails="own")),
    "Shocks, heavy tails in step": (MOSTLY_PURE, partial(volatilities, tails="shared")),
    "Shocks, no market": (MOSTLY_PURE, partial(volatilities, market=0)),
    "Shocks, K = 5": (memberships(80, 20, 5), volatilities),
    "Shocks, T = 1,000": (MOSTLY_PURE, partial(volatilities, n_periods=1000)),
    "Shocks, N = 18": (memberships(15, 3), volatilities),
    "Shocks, N = 150, T = 100": (memberships(120, 30), partial(groups_in_shocks, n_periods=100)),
    "Shocks, two groups' factors correlate 0.4": (MOSTLY_PURE, partial(volatilities, kinship=0.4)),
    "Lags, all units pure": (memberships(120, 0), lag_links),
    "Lags": (memberships(81, 39), lag_links),
    "Lags, activity within 60%": (memberships(81, 39), partial(lag_links, within=0.39, spread=0.6)),
    "Lags, weak groups": (memberships(81, 39), partial(lag_links, within=0.25, between=0.05)),
    "Lags, 30 of 120 pure": (memberships(30, 90), lag_links),
    "Lags, strong": (memberships(81, 39), partial(lag_links, persistence=0.8)),
    "Lags, strong, activity": (
        memberships(81, 39),
        partial(lag_links, persistence=0.8, within=0.39, spread=0.6),
    ),
    "Lags, N = 60": (memberships(45, 15), partial(lag_links, persistence=0.8, within=0.7, between=0.03)),
    "Lags, K = 2": (memberships(48, 12, 2), lag_links),
    "Lags, a common shock": (memberships(48, 12), partial(groups_in_lags, n_periods=2000, common=0.7)),
}


def row(name: str, count: int) -> list[str]:
    """Shares of the panels that have a test."""
    truth, draw = DESIGNS[name]
    pvalues = np.empty((count, len(truth)))
    for number in range(count):
        panel = draw(random_stream(0, f"mmnar/DEV/{name}/{number}"), truth)
        pvalues[number] = MMNAR(panel).fit(truth.shape[1], recipe="recommended").mixing_test()["pvalue"]
    tested, pure = ~np.isnan(pvalues[:, 0]), truth.max(axis=1) == 1
    called = [pvalues[tested][:, kind] < 0.05 for kind in (pure, ~pure)]
    return [name, *(f"{part.mean():.1%}" if part.size else "" for part in called), f"{tested.mean():.0%}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--replications", type=int, default=40, help="panels of each design")
    parser.add_argument("--only", default="", help="run the designs whose name holds this text")
    options = parser.parse_args()
    warnings.simplefilter("ignore", LatentEconWarning)
    print("| Groups in | Pure units called mixed | Even mixtures found | Panels with a test |")
    print("|---|---|---|---|")
    for name in DESIGNS:
        if options.only in name:
            print(f"| {' | '.join(row(name, options.replications))} |", flush=True)


if __name__ == "__main__":
    main()
