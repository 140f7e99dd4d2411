"""How accurate `shrink` is on five real data sets, resampled so that each unit's truth is known.

    python -m benchmarks.shrink_accuracy [--replications 200] [--write] [NAME ...]

Units are drawn with replacement, and then a few of each one's rows, so that its full mean is its theta.
A batter's hits are drawn from his career rate. The files are in the folder `reference` of LATENTECON_DATA.
"""

import argparse
import os
import sys
import warnings
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from latentecon import shrink
from latentecon.errors import LatentEconWarning
from latentecon.numerics.arrays import Floats
from latentecon.post_eb.steps.first_stage import FirstStageEstimator
from latentecon.shrinkage.measurement.models import BinomialMeasurements, NormalMeasurements
from tools.generated_block import replace_block

# The columns of units and of scores.
ROWS = {
    "lecturers": ("lecturer", "rating"),
    "hsb82": ("school", "mAch"),
    "exam": ("school", "normexam"),
    "star_students": ("gktchid", "gktmathss"),
}
NAMES = ("batters", *ROWS)
SIZES, N_UNITS = ("equal", "random", "related"), (100, 400)
LEAST_ROWS, AT_BATS_PER_ROW = 10, 30
PROBABILITY_EDGES = np.array([0, 0.01, 0.1, 0.3, 0.7, 0.9, 0.99, 1.0001])


class Population:
    """The real units, their thetas, and their rows if they have any."""

    def __init__(self, folder: Path, name: str) -> None:
        data = pd.read_csv(folder / f"{name}.csv")
        self.scores: list[Floats] = []
        if name == "batters":
            self.theta = (data["hits"] / data["at_bats"]).to_numpy()
            return
        unit, score = ROWS[name]
        groups = data.dropna(subset=[unit, score]).groupby(unit)[score]
        self.scores = [rows.to_numpy(float) for _, rows in groups if len(rows) >= LEAST_ROWS]
        self.theta = np.array([rows.mean() for rows in self.scores])

    def draw(self, n_units: int, sizes: str, rng: np.random.Generator) -> tuple[Floats, pd.DataFrame]:
        """Return the thetas and the data. A unit has 8 rows, or 3 to 24; a batter 30 at-bats for each."""
        picks = rng.integers(len(self.theta), size=n_units)
        theta, link = self.theta[picks], 0.7 * (sizes == "related")
        score = link * (theta - theta.mean()) / theta.std() + np.sqrt(1 - link**2) * rng.normal(size=n_units)
        counts = np.full(n_units, 8) if sizes == "equal" else np.rint(3 * 8 ** ndtr(score)).astype(int)
        if not self.scores:
            trials = AT_BATS_PER_ROW * counts
            return theta, pd.DataFrame(
                {"unit": np.arange(n_units), "x": rng.binomial(trials, theta), "n": trials}
            )
        rows = [
            self.scores[j][rng.integers(len(self.scores[j]), size=m)]
            for j, m in zip(picks, counts, strict=True)
        ]
        return theta, pd.DataFrame({"unit": np.repeat(np.arange(n_units), counts), "x": np.concatenate(rows)})


def rivals(data: pd.DataFrame) -> dict[str, Floats]:
    """Posterior means under the conjugate prior, the same following the precision, and the NPMLE."""
    unit, values = data["unit"].to_numpy(), data["x"].to_numpy(float)
    measurements: Any
    if "n" in data:
        measurements, conjugate = BinomialMeasurements(unit, values, data["n"].to_numpy(float)), "beta"
    else:
        measurements, conjugate = NormalMeasurements(unit, values[:, None]), "normal"
    log_error = np.log(measurements.counts).mean() / 2 - np.log(measurements.counts) / 2
    estimators = {
        "conjugate": FirstStageEstimator(measurements, conjugate),
        "npmle": FirstStageEstimator(measurements, "npmle", grid_size=100),
    }
    if np.ptp(log_error):
        estimators["mean follows"] = FirstStageEstimator(
            measurements, conjugate, unit_controls=log_error[:, None]
        )
        estimators["both follow"] = FirstStageEstimator(measurements, conjugate, log_error=log_error)
    return {name: estimator.fit().posterior.means()[:, 0] for name, estimator in estimators.items()}


def replicate(population: Population, n_units: int, sizes: str, rng: np.random.Generator) -> dict[str, float]:
    """Fit one sample, and score it."""
    theta, data = population.draw(n_units, sizes, rng)
    options: dict[str, Any] = {"likelihood": "binomial", "trials": "n"} if "n" in data else {}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", LatentEconWarning)
        fit = shrink(data, "x", unit="unit", **options)
        (lower, upper), ranks = fit.effect_intervals().to_numpy().T, fit.ranks()
    # A unit that was drawn twice ties with itself, and chance breaks the tie.
    true_ranks = np.lexsort([rng.random(n_units), -theta]).argsort() + 1
    threshold = np.quantile(population.theta, 0.2)
    probabilities = fit.probability_below(threshold).to_numpy()
    bins = np.digitize(probabilities, PROBABILITY_EDGES) - 1
    row = {
        "covers": np.mean((lower <= theta) & (theta <= upper)),
        "length": np.mean(upper - lower) / (2 * 1.96 * fit.raw_std_errors.mean()),
        "ranks cover": np.mean((ranks["lower"] <= true_ranks) & (true_ranks <= ranks["upper"])),
        "sd covers": abs(fit.prior_sd - population.theta.std()) <= 1.96 * fit.prior_sd_se,
        "warns": bool(caught),
        "error": np.mean((fit.effects - theta) ** 2),
    }
    row |= {f"rival {name}": np.mean((means - theta) ** 2) for name, means in rivals(data).items()}
    for j in range(len(PROBABILITY_EDGES) - 1):
        within = bins == j
        row |= {
            f"n{j}": within.sum(),
            f"said{j}": probabilities[within].sum(),
            f"true{j}": (theta[within] < threshold).sum(),
        }
    return row


def tables(cells: pd.DataFrame) -> str:
    """Give each data set's least and greatest value over its designs, and the pooled calibration."""
    headings = {
        "covers": "Effects covered, %",
        "length": "Length over raw",
        "loss": "Squared error over best rival",
        "ranks cover": "Ranks covered, %",
        "sd covers": "`prior_sd` covered, %",
        "warns": "Warns, %",
    }
    lines = [f"| Data | {' | '.join(headings.values())} |", "|---" * (len(headings) + 1) + "|"]
    for name, own in cells.groupby("data", sort=False):
        ranges = []
        for column, heading in headings.items():
            factor, digits = (
                (100, int(column.endswith("cover") or column == "covers")) if "%" in heading else (1, 2)
            )
            ends = dict.fromkeys(f"{factor * end:.{digits}f}" for end in own[column].agg(["min", "max"]))
            ranges.append(" to ".join(ends))
        lines.append(f"| `{name}` | {' | '.join(ranges)} |")
    totals, bins = cells.sum(numeric_only=True), range(len(PROBABILITY_EDGES) - 1)
    said, true = (
        [f"{100 * totals[f'{kind}{j}'] / totals[f'n{j}']:.1f}" for j in bins] for kind in ("said", "true")
    )
    lines += ["", f"| `probability_below` said, % | {' | '.join(said)} |", "|---" * (len(said) + 1) + "|"]
    return "\n".join([*lines, f"| Truly below, % | {' | '.join(true)} |"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=NAMES, help=f"any of {', '.join(NAMES)}")
    parser.add_argument("--replications", type=int, default=200)
    parser.add_argument("--write", action="store_true", help="update docs/methods/shrink.md")
    options = parser.parse_args()
    folder = Path(os.environ.get("LATENTECON_DATA", "data")) / "reference"
    if lacking := [name for name in options.names if not (folder / f"{name}.csv").is_file()]:
        sys.exit(f"{folder} lacks {', '.join(lacking)} (.csv). docs/data.md says where they are from.")
    cells = []
    for name in options.names:
        population = Population(folder, name)
        for n_units, sizes in product(N_UNITS, SIZES):
            rng = np.random.default_rng([NAMES.index(name), n_units, SIZES.index(sizes)])
            rows = [replicate(population, n_units, sizes, rng) for _ in range(options.replications)]
            cell = pd.DataFrame(rows).mean()
            cell["loss"] = cell["error"] / cell.filter(like="rival").min()
            shown = cell[["covers", "length", "loss", "ranks cover", "sd covers", "warns"]].round(3).to_dict()
            print(name, n_units, sizes, shown, cell.filter(like="rival").idxmin(), flush=True)
            cells.append({"data": name, **cell})
    print(text := tables(pd.DataFrame(cells)))
    if options.write:
        replace_block(Path(__file__).parents[1] / "docs/methods/shrink.md", "accuracy", text)


if __name__ == "__main__":
    main()
