"""Connectedness: how often its intervals hold the truth, and how often `lags=None` finds the true order.

python -m benchmarks.connectedness [--replications 200] [--write]
"""

import argparse
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy.signal import lfilter

from benchmarks.mmnar_targets import markdown
from latentecon.errors import LatentEconWarning
from latentecon.mmnar import MMNAR, Connectedness
from latentecon.mmnar.autoregression.decomposition import HORIZON, variance_shares
from latentecon.mmnar.autoregression.var import spectral_radius
from latentecon.numerics.arrays import Floats
from latentecon.replication.simulation.streams import random_stream
from tools.generated_block import replace_block

METHODS = Path(__file__).parents[1] / "docs/methods/connectedness.md"
BURN_IN = 200
# Series, periods, and the mean loading on a common shock.
SIZES = ((5, 500, 0.7), (10, 2000, 0.7), (20, 1000, 0.7), (20, 500, 0.0), (60, 1000, 0.7))


def _student(rng: Generator, shape: tuple[int, int]) -> Floats:
    """Five degrees of freedom, and one scale for all series in a period."""
    return rng.standard_normal(shape) * np.sqrt(3 / rng.chisquare(5, (shape[0], 1)))


def _garch(rng: Generator, shape: tuple[int, int]) -> Floats:
    """GARCH(1, 1) with coefficients 0.08 and 0.9, and t(8) errors. The common shock has its own."""
    shocks, variances = rng.standard_t(8, shape) * np.sqrt(6 / 8), np.ones(shape[1])
    for row in shocks:
        row *= np.sqrt(variances)
        variances = 0.02 + 0.08 * row**2 + 0.9 * variances
    return shocks


def _shared_volatility(rng: Generator, shape: tuple[int, int]) -> Floats:
    """One log volatility for all series, with a root of 0.95 and a standard deviation of 0.4."""
    log_volatility = lfilter([0.4 * np.sqrt(1 - 0.95**2)], [1, -0.95], rng.standard_normal(shape[0]))
    return _student(rng, shape) * np.exp(log_volatility - 0.4**2)[:, None]


# All have unit variance.
SHOCKS: dict[str, Callable[[Generator, tuple[int, int]], Floats]] = {
    "Normal": lambda rng, shape: rng.standard_normal(shape),
    "t(5)": _student,
    "GARCH": _garch,
    "Shared volatility": _shared_volatility,
}


def draw_var(
    rng: Generator, n_series: int, n_periods: int, common: float, shocks: str, lags: int = 1
) -> tuple[Floats, Connectedness]:
    """A panel and its true table. At each lag a series follows itself, and about three others."""
    shape = n_series, n_series * lags
    links = rng.random(shape) * (rng.random(shape) < min(0.4, 3 / n_series)) * rng.uniform(0.2, 1.8, shape[1])
    own = np.hstack([np.diag(rng.uniform(0.2, 0.5, n_series) / np.sqrt(lags)) for _ in range(lags)])
    phi = own + 0.25 * links / max(links.sum(axis=1).mean(), 0.25)
    phi *= min(1, 0.9 / spectral_radius(phi)) ** (1 + np.arange(shape[1]) // n_series)
    loadings = np.column_stack([common * rng.uniform(0.5, 1.5, n_series), np.eye(n_series)])
    path = SHOCKS[shocks](rng, (BURN_IN + n_periods, n_series + 1)) @ loadings.T
    for period in range(lags, len(path)):
        path[period] += phi @ path[period - lags : period][::-1].ravel()
    table = 100 * variance_shares(phi, loadings @ loadings.T, HORIZON)
    return path[BURN_IN:], Connectedness(pd.DataFrame(table), HORIZON)


def streams(name: str, count: int) -> Iterator[Generator]:
    return (random_stream(0, f"mmnar/connectedness/{name}/{number}") for number in range(count))


def coverage(n_series: int, n_periods: int, common: float, shocks: str, count: int) -> str:
    held = []
    for rng in streams(f"{n_series}/{n_periods}/{common}/{shocks}", count):
        panel, truth = draw_var(rng, n_series, n_periods, common, shocks)
        found = MMNAR(panel).fit(2, check=False, vertex_search="successive").connectedness(n_bootstrap=200)
        pairs = (found.conf_int(), truth.net), (found.conf_int(of="total"), truth.total)
        held.append(
            [((limits["lower"] <= true) & (true <= limits["upper"])).mean() for limits, true in pairs]
        )
    return "{:.0%}, {:.0%}".format(*np.mean(held, axis=0))


def coverage_table(count: int) -> str:
    rows = [
        [
            f"{n_series} × {n_periods:,}" + ("" if common else ", no common shock"),
            *(coverage(n_series, n_periods, common, shocks, count) for shocks in SHOCKS),
        ]
        for n_series, n_periods, common in SIZES
    ]
    return markdown([f"Net, total; {count} panels each", *SHOCKS], rows)


def block_table(count: int) -> str:
    """What shorter blocks gain in width and lose in coverage, on the same panels of 20 series."""
    lengths, rows = (None, 100, 30), []
    for shocks in ("Normal", "GARCH"):
        found = []
        for rng in streams(f"20/1000/0.7/{shocks}", count):
            panel, truth = draw_var(rng, 20, 1000, 0.7, shocks)
            fit = MMNAR(panel).fit(2, check=False, vertex_search="successive")
            for length in lengths:
                table = fit.connectedness(n_bootstrap=200, block_length=length)
                lower, upper = table.conf_int(of="total").loc["total"]
                found.append([lower <= truth.total <= upper, upper - lower])
        means = np.reshape(found, (count, len(lengths), 2)).mean(axis=0)
        rows.append([shocks, *(f"{held:.0%}, {width:.0f} points" for held, width in means)])
    header = [f"Blocks of {length}" if length else "Default blocks" for length in lengths]
    return markdown(["Total of 20 × 1,000: coverage, mean width", *header], rows)


def lag_table(count: int) -> str:
    rows = []
    for n_series, n_periods in ((5, 500), (10, 2000)):
        shares = []
        for shocks in SHOCKS:
            right = []
            for number, rng in enumerate(streams(f"lags/{n_series}/{shocks}", count)):
                lags = 1 + number % 3
                panel = draw_var(rng, n_series, n_periods, 0.7, shocks, lags)[0]
                right.append(MMNAR(panel).fit(2, check=False, lags=None).lags == lags)
            shares.append(f"{np.mean(right):.0%}")
        rows.append([f"{n_series} × {n_periods:,}", *shares])
    return markdown([f"Right order; {count} panels each", *SHOCKS], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--replications", type=int, default=200, help="panels of each design")
    parser.add_argument("--write", action="store_true", help="put the tables into the methods page")
    options = parser.parse_args()
    if options.replications < 4:
        parser.error("--replications must be at least 4")
    warnings.simplefilter("ignore", LatentEconWarning)
    count = options.replications
    tables = {"coverage": coverage_table(count), "blocks": block_table(count), "lags": lag_table(count // 4)}
    for name, table in tables.items():
        print(table, end="\n\n")
        if options.write:
            replace_block(METHODS, name, table)


if __name__ == "__main__":
    main()
