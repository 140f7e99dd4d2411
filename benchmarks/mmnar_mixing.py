"""How often `mixing_test` calls pure units mixed, and how often it finds even mixtures.

python -m benchmarks.mmnar_mixing [--replications 50] [--write]
"""

import argparse
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.random import Generator

from benchmarks.mmnar_panels import groups_in_lags, lag_links, memberships, volatilities
from benchmarks.mmnar_targets import METHODS, markdown
from latentecon.errors import LatentEconWarning
from latentecon.mmnar import MMNAR
from latentecon.mmnar.steps.alignment import aligned
from latentecon.numerics.arrays import Floats
from latentecon.replication.simulation.streams import random_stream
from tools.generated_block import replace_block

FIRMS, TABLE_1 = memberships(78, 21), memberships(81, 39)
strong_links = partial(lag_links, persistence=0.8)
DESIGNS: dict[str, tuple[Floats, Callable[[Generator, Floats], Floats]]] = {
    "Shocks": (FIRMS, volatilities),
    "Shocks, all pure": (memberships(99, 0), volatilities),
    "Shocks, t(4) tails": (FIRMS, partial(volatilities, tails="own")),
    "Shocks, t(4) in step": (FIRMS, partial(volatilities, tails="shared")),
    "Shocks, no market": (FIRMS, partial(volatilities, market=0)),
    "Shocks, K = 5": (memberships(80, 20, 5), volatilities),
    "Shocks, T = 1,000": (FIRMS, partial(volatilities, n_periods=1000)),
    "Shocks, N = 18": (memberships(15, 3), volatilities),
    "Shocks, two groups correlate 0.4": (FIRMS, partial(volatilities, kinship=0.4)),
    "Lags, as in Table 1": (TABLE_1, lag_links),
    "Lags, strong": (TABLE_1, strong_links),
    "Lags, strong, activity ±60%": (TABLE_1, partial(strong_links, within=0.39, spread=0.6)),
    "Lags, strong, K = 2": (memberships(48, 12, 2), strong_links),
    "Lags, a common shock": (memberships(48, 12), partial(groups_in_lags, n_periods=2000, common=0.7)),
}


def row(name: str, count: int) -> list[str]:
    """A panel without a test counts against the mixtures found, and is left out for the pure units."""
    truth, draw = DESIGNS[name]
    pvalues = np.empty((count, len(truth)))
    for number in range(count):
        panel = draw(random_stream(0, f"mmnar/mixing/{name}/{number}"), truth)
        pvalues[number] = MMNAR(panel).fit(truth.shape[1], recipe="recommended").mixing_test()["pvalue"]
    tested, pure = ~np.isnan(pvalues[:, 0]), truth.max(axis=1) == 1
    called = pvalues[tested][:, pure] < 0.05, pvalues[:, ~pure] < 0.05
    return [name, *(f"{part.mean():.0%}" if part.size else "" for part in called)]


def interval_sentence(count: int) -> str:
    truth, ruled_out, percentiles = memberships(99, 0), [], []
    for number in range(count):
        panel = volatilities(random_stream(0, f"mmnar/mixing/intervals/{number}"), truth)
        result = MMNAR(panel).fit(3, recipe="recommended", n_bootstrap=60)
        own = aligned(truth, result.memberships.to_numpy()) == 1
        ruled_out.append(result.conf_int()["upper"].to_numpy()[own.ravel()] < 1)
        percentiles.append(np.quantile(np.asarray(result.plausible_draws), 0.975, axis=0)[own] < 1)
    return (
        f"In {count} panels of pure units, 95% intervals ruled out purity for {np.mean(ruled_out):.0%}; "
        f"percentiles alone did for {np.mean(percentiles):.0%}."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--replications", type=int, default=50, help="panels of each design")
    parser.add_argument("--write", action="store_true", help="put the table into docs/methods/mmnar.md")
    options = parser.parse_args()
    if (count := options.replications) < 1:
        parser.error("--replications must be at least 1")
    warnings.simplefilter("ignore", LatentEconWarning)
    header = [f"{count} panels each", "Pure units called mixed", "Even mixtures found"]
    table = markdown(header, [row(name, count) for name in DESIGNS])
    print(text := f"{table}\n\n{interval_sentence(max(count // 5, 1))}")
    if options.write:
        replace_block(METHODS, "mixing", text)


if __name__ == "__main__":
    main()
