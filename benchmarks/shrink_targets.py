"""The coverage of `shrink` under shocks and risk adjustment, its clustered tests, and its q-values.

python -m benchmarks.shrink_targets [--replications 100] [--write] [coverage] [clusters] [qvalues]
"""

import argparse
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from scipy import stats

from benchmarks import shrink_designs as designs
from latentecon import shrink
from latentecon.errors import LatentEconWarning
from tools.generated_block import replace_block

COVERAGE: dict[str, Callable[[np.random.Generator], designs.Drawn]] = {
    "Scores; classes share a shock": designs.classes,
    "Callback gaps; noise rises with the base rate": designs.callback_gaps,
    "Rates; log sd 0.2, shocks 0.2": partial(designs.rates, spread=0.2, shock=0.2),
    "Rates; log sd 0.5, shocks 0.3": partial(designs.rates, spread=0.5, shock=0.3),
    "Rates; log sd 0.3, shocks 0.1, all rise 15% a year": partial(
        designs.rates, spread=0.3, shock=0.1, trend=0.15
    ),
    "Rates; log sd 0.3, no shocks": partial(designs.rates, spread=0.3, shock=0.0),
    "Shares near 10%; trials correlate at 0.01": partial(designs.shares, mean=0.1, correlation=0.01),
    "Shares near 70%; trials correlate at 0.04": partial(designs.shares, mean=0.7, correlation=0.04),
    "Patients; risk near 4%, sd 0.3": partial(designs.patients, log_odds=-3.7, spread=0.3),
    "Patients; risk near 4%, sd 0.7": partial(designs.patients, log_odds=-3.7, spread=0.7),
    "Patients; risk near 0.5%, sd 0.5": partial(designs.patients, log_odds=-5.8, spread=0.5),
    "Patients; risk near 50%, sd 0.3": partial(designs.patients, log_odds=0.0, spread=0.3),
    "Patients; risk near 10%, sd 0.4, shocks 0.3": partial(
        designs.patients, log_odds=-2.5, spread=0.4, shock=0.3
    ),
}
# A test's size needs more replications than a share of many units does.
TESTS_PER_REPLICATION = 10


def coverage(replications: int) -> Iterator[list[str]]:
    yield [
        "Design",
        "Covered, %",
        "Noisiest third",
        "Middle",
        "Most precise",
        "`prior_sd` covered, %",
        "Warns, %",
    ]
    for number, (name, draw) in enumerate(COVERAGE.items()):
        rng, rows, spreads = np.random.default_rng([1, number]), [], []
        for _ in range(replications):
            data, options, theta, sizes = draw(rng)
            fit = shrink(data, "x", unit="unit", **options)
            lower, upper = fit.effect_intervals().to_numpy().T
            hits = 100 * ((lower <= theta) & (theta <= upper))[np.argsort(sizes)]
            thirds = hits.reshape(3, -1).mean(axis=1)
            rows.append([hits.mean(), *thirds, 100 * ("Warning" in fit.summary())])
            spreads.append([fit.prior_sd, fit.prior_sd_se, theta.var(ddof=1)])
        (*shares, warned), (sds, errors, variances) = np.mean(rows, axis=0), np.transpose(spreads)
        sd_covered = 100 * np.mean(np.abs(sds - np.sqrt(variances.mean())) <= 1.96 * errors)
        yield [name, *(f"{share:.1f}" for share in shares), f"{sd_covered:.0f}", f"{warned:.0f}"]


def clusters(replications: int) -> Iterator[list[str]]:
    yield ["Schools", "Sd of log size", "Trait", "Rejects, %", "Without `cluster`", "Which then warns, %"]
    cases = [(20, 0.5, False), (20, 1.0, False), (20, 1.0, True), (50, 1.0, False)]
    for number, (n_schools, unevenness, is_binary) in enumerate(cases):
        rng, clustered, plain = np.random.default_rng([2, number]), [], []
        for step in range(TESTS_PER_REPLICATION * replications):
            data = designs.schools(rng, n_schools, unevenness, is_binary)
            fit = partial(shrink, data, "x", standard_error="se", covariates="z")
            clustered.append(fit(cluster="school").pvalues["z"] < 0.05)
            if step < replications:
                naive = fit()
                plain.append([naive.pvalues["z"] < 0.05, "cluster='school'" in naive.summary()])
        trait = "30% have it" if is_binary else "normal"
        shown = [
            f"{100 * np.mean(clustered):.1f}",
            *(f"{100 * share:.0f}" for share in np.mean(plain, axis=0)),
        ]
        yield [str(n_schools), f"{unevenness:g}", trait, *shown]


def qvalues(replications: int) -> Iterator[list[str]]:
    yield ["True nulls, %", "Alternative", "False, %", "Found", "Found by Benjamini and Hochberg"]
    for null_share in (0.0, 0.3, 0.6, 0.9):
        rng = np.random.default_rng([3, round(100 * null_share)])
        rows: dict[str, list[list[float]]] = {"two-sided": [], "greater": []}
        for _ in range(TESTS_PER_REPLICATION * replications):
            data, theta = designs.employers(rng, null_share)
            fit, scores = shrink(data, "x", standard_error="se"), data["x"] / data["se"]
            for side, p_values in zip(
                rows, (2 * stats.norm.sf(scores.abs()), stats.norm.sf(scores)), strict=True
            ):
                found = fit.qvalues(alternative=side).to_numpy() <= 0.05
                rival = stats.false_discovery_control(p_values) <= 0.05
                rows[side].append(
                    [100 * found[theta == 0].sum() / max(found.sum(), 1), found.sum(), rival.sum()]
                )
        for side, found_rows in rows.items():
            yield [f"{100 * null_share:.0f}", side, *(f"{mean:.1f}" for mean in np.mean(found_rows, axis=0))]


def main() -> None:
    tables = {table.__name__: table for table in (coverage, clusters, qvalues)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(tables), help=f"any of {', '.join(tables)}")
    parser.add_argument("--replications", type=int, default=100)
    parser.add_argument("--write", action="store_true", help="update docs/methods/shrink.md")
    options = parser.parse_args()
    warnings.simplefilter("ignore", LatentEconWarning)
    for name in options.names:
        lines = []
        for row in tables[name](options.replications):
            lines.append(f"| {' | '.join(row)} |")
            print(lines[-1], flush=True)
        lines.insert(1, "|---" * len(row) + "|")
        if options.write:
            replace_block(Path(__file__).parents[1] / "docs/methods/shrink.md", name, "\n".join(lines))


if __name__ == "__main__":
    main()
