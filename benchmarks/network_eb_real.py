"""`NetworkEB` on six real networks: prediction against the usual baselines, and the size of its tests.

    LATENTECON_DATA=... python -m benchmarks.network_eb_real [prediction] [size] [--write]

The folder holds `reference/NAME_nodes.csv` and `reference/NAME_edges.csv`. Prediction needs spreg.
"""

import argparse
import os
import sys
import warnings
from collections import defaultdict
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.linalg import splu

from benchmarks.network_eb_baselines import BASELINES
from latentecon.network_eb import NetworkEB
from latentecon.network_eb.graphs import row_shares
from latentecon.numerics.arrays import Floats
from tools.generated_block import replace_block

REGRESSIONS = {
    "columbus": ("CRIME", ["INC", "HOVAL"]),
    "boston": ("y", ["CRIM", "NOX", "RM", "lDIS", "PTRATIO", "lLSTAT"]),
    "elect80": ("pc_turnout", ["pc_college", "pc_homeownership", "pc_income"]),
    "lazega": ("Years", ["Gender", "Practice"]),
    "magnolia": ("Grade", ["Sex", "Race"]),
    "s50": ("alcohol", ["smoke", "drugs", "sport"]),
}
RECIPES = ("recommended", "paper")
METHODS_PAGE = Path(__file__).parents[1] / "docs/methods/network_eb.md"
FOLDS = 10
# Small networks are cut into folds several times, until about this many outcomes have been held out.
HELD_OUT = 500
TESTS = 800
DEPENDENCE = 0.7
NULLS = ("model", "spatial", "uneven", "placebo")


class Network(NamedTuple):
    outcome: Floats
    links: sparse.csr_array
    covariates: Floats


def read(name: str, outcome: str, covariates: list[str]) -> Network:
    """A row of links holds a node's neighbours; in s50, the friends whom a pupil names."""
    folder = Path(os.environ.get("LATENTECON_DATA", "data")) / "reference"
    paths = folder / f"{name}_nodes.csv", folder / f"{name}_{'arcs' if name == 's50' else 'edges'}.csv"
    if absent := [path for path in paths if not path.exists()]:
        sys.exit(
            f"{absent[0]} is missing. Set LATENTECON_DATA; docs/methods/network_eb.md names the sources."
        )
    nodes, edges = pd.read_csv(paths[0], index_col=0), pd.read_csv(paths[1])
    ends = [nodes.index.get_indexer(edges[end]) for end in ("source", "target")]
    links = sparse.csr_array((np.ones(len(edges)), ends), (len(nodes),) * 2)
    columns = pd.get_dummies(nodes[covariates], drop_first=True).to_numpy(float)
    return Network(
        nodes[outcome].to_numpy(float), links if name == "s50" else links.maximum(links.T), columns
    )


def held_out(network: Network) -> dict[str, float]:
    """Each method's RMSE, and each recipe's coverage in percent."""
    outcome, links, covariates = network
    rng = np.random.default_rng(0)
    errors: dict[str, list[float]] = defaultdict(list)
    covered: dict[str, list[bool]] = defaultdict(list)
    for _ in range(max(HELD_OUT // len(outcome), 1)):
        for hidden in rng.permutation(len(outcome)) % FOLDS == np.arange(FOLDS)[:, None]:
            known = np.where(hidden, np.nan, outcome)
            for name, predict in BASELINES.items():
                errors[name] += list(predict(known, links, covariates) - outcome[hidden])
            for recipe in RECIPES:
                fit = NetworkEB(known, links, covariates).fit(recipe=recipe, checks=False)
                lower, upper = fit.prediction_intervals().to_numpy().T
                errors[recipe] += list((fit.predict() - outcome)[hidden])
                covered[recipe] += list(((lower <= outcome) & (outcome <= upper))[hidden])
    rmse = {name: float(np.sqrt(np.mean(np.square(values)))) for name, values in errors.items()}
    return rmse | {f"{recipe} covers": 100 * float(np.mean(held)) for recipe, held in covered.items()}


def rejections(network: Network, recipe: str, null: str) -> float:
    """How often, in percent, a 5% test finds a slope where there is none.

    A large network is slow to fit, so each fit there tests many independent covariates.
    """
    n_nodes, rng = len(network.outcome), np.random.default_rng(NULLS.index(null))
    per_fit = int(np.clip(n_nodes // 25, 1, 100))
    shares = row_shares(network.links)
    spread = splu(sparse.eye_array(n_nodes, format="csc") - DEPENDENCE * shares.tocsc()).solve
    groups = NetworkEB(*network).fit(recipe=recipe).groups.to_numpy()
    pvalues: list[float] = []
    while len(pvalues) < TESTS:
        effects, noise, size = rng.standard_normal((3, n_nodes))
        outcome, covariates = effects + shares @ effects + noise / 2, rng.standard_normal((n_nodes, per_fit))
        if null == "spatial":
            outcome, covariates = spread(effects), spread(covariates)
        elif null == "uneven":
            outcome, covariates = outcome + size * noise, size[:, None] * np.sign(covariates)
        elif null == "placebo":
            outcome, covariates = network.outcome, np.column_stack([spread(covariates), network.covariates])
        fit = NetworkEB(outcome, network.links, covariates).fit(groups=groups, recipe=recipe, checks=False)
        pvalues += list(fit.pvalues.iloc[:per_fit])
    return 100 * float(np.mean(np.less(pvalues, 0.05)))


def prediction_table() -> str:
    rows = [["Network", "Nodes", *BASELINES, "Paper's", "Recommended", "Against the best", "Covered (%)"]]
    for name, regression in REGRESSIONS.items():
        network = read(name, *regression)
        found = held_out(network)
        change = found["recommended"] / min(found[method] for method in BASELINES) - 1
        errors = [f"{found[method]:#.3g}" for method in (*BASELINES, "paper", "recommended")]
        covered = f"{found['recommended covers']:.1f} ({found['paper covers']:.1f})"
        rows.append([f"`{name}`", f"{len(network.outcome):,}", *errors, f"{change:+.1%}", covered])
        print(*rows[-1], file=sys.stderr, flush=True)
    return markdown(rows)


def size_table() -> str:
    cases = [*(("recommended", null) for null in NULLS), *(("paper", null) for null in NULLS[:2])]
    rows = [["Network", *(null.capitalize() + ", paper's" * (recipe == "paper") for recipe, null in cases)]]
    for name, regression in REGRESSIONS.items():
        network = read(name, *regression)
        rows.append([f"`{name}`", *(f"{rejections(network, *case):.1f}" for case in cases)])
        print(*rows[-1], file=sys.stderr, flush=True)
    return markdown(rows)


def markdown(rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [rows[0], ["---"] * len(rows[0]), *rows[1:]])


def run_tables(module: str, description: str | None, tables: Mapping[str, Callable[[], str]]) -> None:
    """The command of each benchmark behind the methods page: print the tables named, and write them there."""
    parser = argparse.ArgumentParser(prog=f"python -m benchmarks.{module}", description=description)
    parser.add_argument("parts", nargs="+", choices=tables)
    parser.add_argument("--write", action="store_true", help="put the tables into docs/methods/network_eb.md")
    options = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)
    for part in options.parts:
        print(text := tables[part](), flush=True)
        if options.write:
            replace_block(METHODS_PAGE, part, text)


def main() -> None:
    tables = {"prediction": prediction_table, "size": size_table}
    run_tables("network_eb_real", __doc__, tables)


if __name__ == "__main__":
    main()
