"""`shrink` with drift: its forecasts on real data, the coverage of its intervals, and its speed.

    python -m benchmarks.shrink_drift [forecasts] [coverage] [speed] [--replications 60] [--write]

The forecasts need pitchers.csv in the folder `reference` of LATENTECON_DATA.
"""

import argparse
import os
import sys
import time
import tracemalloc
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from latentecon import shrink
from latentecon.errors import LatentEconWarning
from tools.generated_block import replace_block

PAGE = Path(__file__).parents[1] / "docs/methods/drift.md"
# The form of the model was chosen on the forecast of 2018, so that season is left out.
SEASONS = (2010, 2011, 2012, 2013, 2014, 2015, 2016, 2017, 2019)
STATIC: list[dict[str, Any]] = [
    {"occasion": occasion, "follow_precision": follows}
    for occasion in (None, "year")
    for follows in (True, False)
]
DESIGNS: dict[str, dict[str, Any]] = {
    "Classes of 5 to 40": {},
    "60 teachers, 5 years": {"n_units": 60, "n_years": 5},
    "3 years": {"n_years": 3},
    "No drift": {"lasting": 0.15, "fading": 0.0},
    "No lasting part, no shock": {"lasting": 0.0, "fading": 0.15, "shock": 0.0},
    "Fast drift": {"persistence": 0.4},
    "Heavy tails, years' effects": {"freedom": 4, "year_sd": 0.1},
    "A moving average": {"moving_average": 3},
    "Known standard errors": {"kind": "estimates"},
    "Shares near 0.2": {"kind": "binomial"},
    "Rates, 1 to 8 events": {"kind": "poisson"},
}


def simulate(
    rng: np.random.Generator,
    n_units: int = 400,
    n_years: int = 8,
    *,
    lasting: float = 0.1,
    fading: float = 0.1,
    shock: float = 0.06,
    persistence: float = 0.75,
    freedom: float = 1e9,
    year_sd: float = 0.0,
    moving_average: int = 0,
    kind: str = "rows",
    seen: float = 0.75,
    sizes: tuple[int, int] = (5, 41),
) -> tuple[pd.DataFrame, dict[str, Any], np.ndarray]:
    """Return rows, arguments of `shrink`, and theta by unit and year, for one more year. Spreads are sds."""

    def draw(*shape: int) -> np.ndarray:
        return rng.standard_t(freedom, shape) * np.sqrt(1 - 2 / freedom)

    part = draw(n_units, n_years + 1 + moving_average)
    if moving_average:
        part = sum(part[:, k : k + n_years + 1] for k in range(moving_average)) / np.sqrt(moving_average)
    else:
        for t in range(1, n_years + 1):
            part[:, t] = persistence * part[:, t - 1] + np.sqrt(1 - persistence**2) * part[:, t]
    theta, common = lasting * draw(n_units, 1) + fading * part, rng.normal(0, year_sd, n_years)
    unit, year = np.nonzero(rng.random((n_units, n_years)) < seen)
    size, shocks = rng.integers(*sizes, len(unit)), shock * draw(len(unit))
    means = theta[unit, year] + shocks + (common - np.average(common[year], weights=size))[year]
    cells = pd.DataFrame({"unit": unit, "year": year, "size": size})
    if kind == "binomial":
        cells["size"] *= 10
        cells["x"] = rng.binomial(cells["size"], expit(2.5 * means - 1.4))
        return cells, {"likelihood": kind, "trials": "size"}, expit(2.5 * theta - 1.4)
    if kind == "poisson":
        cells["x"] = rng.poisson(size * 0.2 * np.exp(2.5 * means - (2.5 * shock) ** 2 / 2))
        return cells, {"likelihood": kind, "exposure": "size"}, 0.2 * np.exp(2.5 * theta)
    if kind == "estimates":
        cells["se"] = 0.5 / np.sqrt(size)
        return cells.assign(x=rng.normal(means, cells["se"])), {"standard_error": "se"}, theta
    rows = pd.DataFrame({"unit": unit.repeat(size), "year": year.repeat(size)})
    return rows.assign(x=rng.normal(means.repeat(size), 0.5)), {}, theta


def coverage(replications: int) -> pd.DataFrame:
    """The coverage in percent, and in brackets that of the worst third by the intervals' width."""
    table = {}
    for number, (name, design) in enumerate(DESIGNS.items()):
        rng, found = np.random.default_rng([7, number]), []
        for _ in range(replications):
            rows, options, theta = simulate(rng, **design)
            fit = shrink(rows, "x", unit="unit", occasion="year", drift=True, **options)
            own = fit.occasion_effects()
            truth = pd.Series(theta[own.index.get_level_values(0), own.index.get_level_values(1)], own.index)
            pairs = [
                (own, truth),
                (fit.occasion_effects(leave_out=True), truth),
                (fit.forecast(), theta[fit.effects.index, -1]),
                (fit.effect_intervals(), truth.groupby("unit").mean()),
            ]
            found.append([_by_thirds(*pair) for pair in pairs])
        shares = 100 * np.mean(found, axis=0)
        table[name] = [f"{own.mean():.1f} ({own.min():.1f})" for own in shares]
    return pd.DataFrame(table, ["By occasion", "Leave-out", "Forecast", "Average"]).T.rename_axis("Design")


def _by_thirds(limits: pd.DataFrame, truth: Any) -> list[float]:
    is_covered = ((limits["lower"] <= truth) & (truth <= limits["upper"])).to_numpy()
    order = np.argsort((limits["upper"] - limits["lower"]).to_numpy())
    return [is_covered[third].mean() for third in np.array_split(order, 3)]


def forecasts() -> pd.DataFrame:
    """Forecast each season's strikeout rates from the ten before it."""
    path = Path(os.environ.get("LATENTECON_DATA", "data")) / "reference/pitchers.csv"
    if not path.is_file():
        sys.exit(f"{path} is missing. docs/data.md says where it is from.")
    data, table = pd.read_csv(path), {}
    options: dict[str, Any] = {"unit": "pitcher", "likelihood": "binomial", "trials": "batters_faced"}
    for season in SEASONS:
        past = data[data["year"].between(season - 10, season - 1)]
        coming = data[(data["year"] == season) & data["pitcher"].isin(past["pitcher"])].set_index("pitcher")
        rates = coming["strikeouts"] / coming["batters_faced"]
        noise = (rates * (1 - rates) / (coming["batters_faced"] - 1)).mean()
        fit = shrink(past, "strikeouts", occasion="year", drift=True, **options)
        ours = fit.forecast()["effect"][coming.index]
        rivals = [shrink(past, "strikeouts", **options, **each).effects[coming.index] for each in STATIC]
        table[season] = {
            "Drift": 1e4 * (((rates - ours) ** 2).mean() - noise),
            "Best static": 1e4 * (min(((rates - each) ** 2).mean() for each in rivals) - noise),
            "Drift, given the mean": 1e4 * ((rates - ours).var(ddof=0) - noise),
            "Best static, given the mean": 1e4 * (min((rates - each).var(ddof=0) for each in rivals) - noise),
            "Slope": rates.cov(ours) / ours.var(),
        }
    found = pd.DataFrame(table).T
    return pd.concat([found, found.mean().to_frame("Mean").T]).map("{:.2f}".format).rename_axis("Season")


def speed() -> pd.DataFrame:
    """Ten years of 15 to 25 pupils for each teacher. Memory is what the fit adds to the table's own."""
    table = {}
    for kind, n_units in ((kind, n) for kind in ("estimates", "rows") for n in (10_000, 100_000)):
        rows, options, _ = simulate(
            np.random.default_rng(0), n_units, 10, kind=kind, seen=1, sizes=(15, 26), year_sd=0.1
        )
        tracemalloc.start()
        start = time.process_time()
        fit = shrink(rows, "x", unit="unit", occasion="year", drift=True, **options)
        fit.occasion_effects(leave_out=True)
        seconds, peak = time.process_time() - start, tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        name = f"{n_units:,}, " + ("a row for each pupil" if kind == "rows" else "class means")
        table[name] = {"Rows": f"{len(rows):,}", "CPU seconds": f"{seconds:.1f}", "GB": f"{peak / 1e9:.2f}"}
    return pd.DataFrame(table).T.rename_axis("Teachers")


def as_markdown(table: pd.DataFrame) -> str:
    rows = [[table.index.name, *table.columns], [":--", *["--:"] * table.shape[1]], *table.itertuples()]
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["forecasts", "coverage", "speed"])
    parser.add_argument("--replications", type=int, default=60)
    parser.add_argument("--write", action="store_true", help="update docs/methods/drift.md")
    options = parser.parse_args()
    warnings.simplefilter("ignore", LatentEconWarning)
    parts = {"forecasts": forecasts, "coverage": lambda: coverage(options.replications), "speed": speed}
    for name in options.parts:
        print(text := as_markdown(parts[name]()), end="\n\n")
        if options.write:
            replace_block(PAGE, name, text)


if __name__ == "__main__":
    main()
