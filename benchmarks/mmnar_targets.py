"""Whether `MMNAR`'s recommended recipe finds real groups, and says when there are none.

    python -m benchmarks.mmnar_targets [--replications 100] [--write]

The real panels are read from LATENTECON_DATA, and left out where it lacks them: `prices.csv.gz`,
`reference/{sectors,euro_bonds}.csv` and `published/{fred_md.csv,49_Industry_Portfolios.CSV}`.
"""

import argparse
import os
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.metrics import adjusted_rand_score

from benchmarks import mmnar_panels as panels
from latentecon.data.panel import read_panel
from latentecon.data.prices import read_prices
from latentecon.errors import IdentificationWarning, LatentEconWarning, StabilityWarning
from latentecon.mmnar import MMNAR, MMNARResults, log_volatility, membership_loss
from latentecon.mmnar.steps.alignment import aligned
from latentecon.numerics.arrays import Floats
from latentecon.replication.mmnar.config import Estimator, Simulation
from latentecon.replication.mmnar.designs import draw_network, draw_panel
from latentecon.replication.mmnar.plan import grid, process
from latentecon.replication.simulation.streams import random_stream
from tools.generated_block import replace_block

ROOT = Path(__file__).parents[1]
DATA = Path(os.environ.get("LATENTECON_DATA") or ROOT / "data")
METHODS = ROOT / "docs/methods/mmnar.md"
FIRMS = "98 firms"
EASIEST = ((80, 0.5, 0.01), (80, 0.25, 0.01), (50, 0.5, 0.01))  # by the printed loss at T = 5000
# N, K, the options of the fit, and the panel.
BEYOND: dict[str, tuple[int, int, dict[str, int], Callable[..., Floats]]] = {
    "Shocks; N = 60, T = 1000": (60, 3, {}, partial(panels.groups_in_shocks, n_periods=1000)),
    "Shocks, K = 5; N = 60, T = 1000": (60, 5, {}, partial(panels.groups_in_shocks, n_periods=1000)),
    "Shocks; N = 12, T = 500": (12, 3, {}, partial(panels.groups_in_shocks, n_periods=500)),
    "Shocks; N = 150, T = 100": (150, 3, {}, partial(panels.groups_in_shocks, n_periods=100)),
    "Lags; N = 60, T = 2000": (60, 3, {}, partial(panels.groups_in_lags, n_periods=2000)),
    "Lags, and a common shock": (60, 3, {}, partial(panels.groups_in_lags, n_periods=2000, common=0.7)),
    "Second lag, `lags=2`": (60, 3, {"lags": 2}, partial(panels.groups_in_lags, n_periods=2000, lag=2)),
    "Second lag, `lags=1`": (60, 3, {}, partial(panels.groups_in_lags, n_periods=2000, lag=2)),
}

Row = list[str]


def fit(model: MMNAR, n_groups: int | None, **options: Any) -> tuple[MMNARResults, bool]:
    """The recommended fit, and whether it warned of its groups."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = model.fit(n_groups, recipe="recommended", **options)
    return result, any(w.category in (IdentificationWarning, StabilityWarning) for w in caught)


def streams(name: str, count: int) -> Iterator[np.random.Generator]:
    return (random_stream(0, f"mmnar/targets/{name}/{number}") for number in range(count))


def real_panels() -> dict[str, pd.DataFrame]:
    readers: dict[str, tuple[str, Callable[[Path], pd.DataFrame]]] = {
        FIRMS: ("prices.csv.gz", lambda path: log_volatility(read_prices(path))),
        "FRED-MD": ("published/fred_md.csv", lambda path: MMNAR(read_panel(path), incomplete="drop").panel),
        "49 industries": (
            "published/49_Industry_Portfolios.CSV",
            lambda path: MMNAR(read_panel(path), incomplete="trim").panel,
        ),
        "Euro-area bonds": ("reference/euro_bonds.csv", read_panel),
    }
    return {name: read(DATA / file) for name, (file, read) in readers.items() if (DATA / file).exists()}


def real_rows(real: dict[str, pd.DataFrame]) -> Iterator[Row]:
    for name, panel in real.items():
        result, warned = fit(MMNAR(panel), None)
        purest = ", ".join(result.memberships.idxmax())
        yield [name, result.network, purest, f"{result.replicability:.2f}", "yes" if warned else "no"]


def firms_sentence(firms: pd.DataFrame) -> str:
    result = fit(MMNAR(firms), 3)[0]
    sectors = pd.read_csv(DATA / "reference/sectors.csv", index_col="ticker")["sector"]
    rand = adjusted_rand_score(sectors, result.groups[sectors.index])
    return (
        f"With K = 3, the firms' groups have an adjusted Rand index of {rand:.2f} with their sectors, and "
        f"{(result.mixing_test()['pvalue'] < 0.05).sum()} firms are mixed at the 5% level."
    )


def placebo_shares(real: dict[str, pd.DataFrame], count: int) -> dict[str, Floats]:
    """The shares that warn with K = 3, and with K chosen."""
    placebos = panels.PLACEBOS | panels.SEASONAL_PLACEBOS
    for name, panel in real.items():
        placebos[f"{name}, each shifted in time"] = partial(panels.rotated, panel.to_numpy())
    shares = {}
    for name, draw in placebos.items():
        models = (MMNAR(draw(rng)) for rng in streams(name, count))
        shares[name] = np.mean([[fit(model, size)[1] for size in (3, None)] for model in models], axis=0)
    return shares


def placebo_sentence(shares: dict[str, Floats], count: int) -> str:
    missed = [
        f"{name}: {given:.0%} and {chosen:.0%}"
        for name, (given, chosen) in shares.items()
        if min(given, chosen) < 1
    ]
    return (
        f"Of {len(shares)} kinds of panel without groups, {len(panels.SEASONAL_PLACEBOS)} of them seasonal, "
        f"{len(shares) - len(missed)} drew a warning in all {count} panels. The others, with K = 3 "
        f"and with K chosen: {'. '.join(missed) or 'none'}."
    )


def easiest_sentence(count: int) -> str:
    shares = []
    for cell in EASIEST:
        design = process(Simulation(), *cell)
        drawn = (draw_panel(design, draw_network(design, rng)[1], rng) for rng in streams(str(cell), count))
        shares.append(np.mean([not fit(MMNAR(panel), 3)[1] for panel in drawn]))
    measured = ", ".join(f"{share:.0%}" for share in shares)
    return f"The three easiest designs of the paper's Table 1 drew no warning in {measured} of panels."


def table1_sentence(count: int) -> str:
    """Against the recipe held to the lags and to `nnls`, on the same panels."""
    excess, on_lags = [], []
    for number, design in enumerate(grid(Simulation(), Estimator())):
        for rng in streams(f"table1/{number}", count):
            truth, phi = draw_network(design, rng)
            panel = draw_panel(design, phi, rng).astype(float)
            for n_periods in design["periods"]:
                model = MMNAR(panel[:n_periods])
                held = fit(model, 3, check=False, network="lags", first_step="nnls")[0]
                free = fit(model, 3, check=False)[0]
                excess.append(
                    membership_loss(free.memberships, truth) - membership_loss(held.memberships, truth)
                )
                on_lags.append(free.network == "lags")
    worse = (np.reshape(excess, (-1, count, len(Simulation().periods))).mean(axis=1) > 1e-6).sum()
    return (
        f"Over its 45 cells the lags were chosen in {sum(on_lags)} of {len(on_lags)} fits, and the "
        f"freedom to choose raised the loss in {worse} cells."
    )


def half_pure(rng: np.random.Generator, n_series: int, n_groups: int) -> Floats:
    truth = rng.dirichlet([0.15] * n_groups, n_series)
    truth[: n_series // 2] = np.eye(n_groups)[np.arange(n_series // 2) % n_groups]
    return truth


def beyond_rows(count: int) -> Iterator[Row]:
    for name, (n_series, n_groups, options, draw) in BEYOND.items():
        found = []
        for rng in streams(name, count):
            truth = half_pure(rng, n_series, n_groups)
            model = MMNAR(draw(rng, truth))
            result, warned = fit(model, n_groups, **options)
            right = fit(model, None, **options)[0].n_groups == n_groups
            losses = (membership_loss(one, truth) for one in (result.memberships, 0 * truth + 1 / n_groups))
            found.append([*losses, result.network == "shocks", right, warned])
        means = np.mean(found, axis=0)
        yield [name, *(f"{loss:.3f}" for loss in means[:2]), *(f"{share:.0%}" for share in means[2:])]


def coverage_sentence(count: int) -> str:
    covered = []
    for rng in streams("coverage", count):
        truth = half_pure(rng, 60, 3)
        result = fit(MMNAR(panels.groups_in_shocks(rng, truth, 1000)), 3, n_bootstrap=60)[0]
        target = aligned(truth, result.memberships.to_numpy()).ravel()
        lower, upper = result.conf_int().to_numpy().T
        covered.append(np.maximum(lower - target, target - upper) <= 1e-9)
    return (
        f"In {count} panels of the first of these, 95% intervals from 60 draws held {np.mean(covered):.0%} "
        "of the true weights."
    )


def markdown(header: Row, rows: list[Row]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))


def report(count: int) -> str:
    real = real_panels()
    has_firms = FIRMS in real and (DATA / "reference/sectors.csv").exists()
    fewer, fewest = max(count // 2, 1), max(count // 10, 1)
    found = ["K chosen", "Network", "Each group's purest series", "Replicability", "Warned"]
    beyond = [f"{fewer} panels each", "Loss", "Of guessing", "Shocks chosen", "True K chosen", "Warned"]
    parts = [
        markdown(found, list(real_rows(real))),
        firms_sentence(real[FIRMS]) if has_firms else "",
        placebo_sentence(placebo_shares(real, count), count),
        f"{easiest_sentence(count)} {table1_sentence(fewest)}",
        markdown(beyond, list(beyond_rows(fewer))),
        coverage_sentence(fewest),
    ]
    return "\n\n".join(filter(None, parts))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--replications", type=int, default=100, help="panels of each placebo")
    parser.add_argument("--write", action="store_true", help="put the tables into docs/methods/mmnar.md")
    options = parser.parse_args()
    if options.replications < 1:
        parser.error("--replications must be at least 1")
    warnings.simplefilter("ignore", LatentEconWarning)
    print(text := report(options.replications))
    if options.write:
        replace_block(METHODS, "targets", text)


if __name__ == "__main__":
    main()
