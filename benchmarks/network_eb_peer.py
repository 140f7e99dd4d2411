"""`NetworkEB` under other peer coefficients, and on panels: coverage, warnings and the size of a test.

    LATENTECON_DATA=... python -m benchmarks.network_eb_peer [peer] [panel] [--write]

The panels lie on the map of `reference/produc_edges.csv`, and two take their outcome from `produc.csv`.
"""

import os
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.network_eb_real import markdown, run_tables
from latentecon.network_eb import NetworkEB, simulate_block_model
from latentecon.network_eb.graphs import row_shares
from latentecon.network_eb.panel.within import fit_within
from latentecon.network_eb.reading.formula import read_rows
from latentecon.numerics.arrays import Floats

RECIPES = ("recommended", "paper")
# The true coefficient, and the one that the fit is given.
PEERS = ((0, 0), (0.3, 0.3), (1, 1), (0, 1), (-0.5, 1), (1, 0))
DATA_SETS = 60
TESTS = 1_000
PANELS_FOR_EFFECTS = 50
PANELS = {
    "Independent shocks": {},
    "Persistent shocks": {"persistence": 0.8},
    "The same, 30% of rows missing": {"persistence": 0.8, "missing": 0.3},
    "Persistent and spatial shocks": {"persistence": 0.8, "spatial": 0.6},
    "Real outcome, persistent placebo": {"persistence": 0.8, "real": True},
    "Real outcome, spatial placebo": {"persistence": 0.8, "spatial": 0.6, "real": True},
}
REAL_FORMULA = "np.log(gsp) ~ x + np.log(pcap) + np.log(pc) + np.log(emp) + unemp"


def covered(intervals: pd.DataFrame, truth: Floats, recipe: str) -> float:
    truth = truth - truth.mean() if recipe == "recommended" else truth
    return float(np.mean((intervals["lower"] < truth) & (truth < intervals["upper"])))


def peer_outcomes(true: float, given: float, recipe: str) -> Floats:
    """The share of effects covered, and of fits that reject `given`. The groups are estimated."""
    found = []
    for rng in np.random.default_rng(2026).spawn(DATA_SETS):
        groups = np.repeat([0, 1, 2], 100)
        links = simulate_block_model(groups, np.where(np.eye(3), 0.06, 0.004), directed=False, seed=rng)
        effects = rng.normal(groups, 1.0)
        outcome = effects + true * (row_shares(links) @ effects) + rng.normal(0, 0.7, len(groups))
        with warnings.catch_warnings(record=True, action="always") as caught:
            fit = NetworkEB(outcome, links).fit(recipe=recipe, peer=given)
        rejects = any("reject the assumed" in str(warning.message) for warning in caught or [])
        found.append((covered(fit.effect_intervals(), effects, recipe), rejects))
    return np.asarray(np.mean(found, axis=0))


def peer_table() -> str:
    rows = [["True", "Given", "Covered (%)", "Rejected (%)"]]
    for true, given in PEERS:
        ours, papers = (100 * peer_outcomes(true, given, recipe) for recipe in RECIPES)
        rows.append(
            [f"{true:g}", f"{given:g}", *(f"{a:.0f} ({b:.0f})" for a, b in zip(ours, papers, strict=True))]
        )
    return markdown(rows)


def draw_panel(
    produc: pd.DataFrame,
    links: Floats,
    rng: np.random.Generator,
    persistence: float = 0.0,
    spatial: float = 0.0,
    missing: float = 0.0,
) -> tuple[pd.DataFrame, Floats]:
    """The table with y and x, and the effects. x has no effect, but its level is correlated with them."""
    n_nodes = len(links)
    shares, n_periods = links / links.sum(axis=1, keepdims=True), len(produc) // n_nodes
    shocks = np.linalg.solve(np.eye(n_nodes) - spatial * shares, rng.standard_normal((2, n_nodes, n_periods)))
    for t in range(1, n_periods):
        shocks[..., t] = persistence * shocks[..., t - 1] + np.sqrt(1 - persistence**2) * shocks[..., t]
    effects = rng.standard_normal(n_nodes)
    outcome = (effects + shares @ effects)[:, None] + 0.5 * shocks[0]
    covariate = rng.normal(effects / 2)[:, None] + 0.5 * shocks[1]
    table = produc.assign(y=outcome.ravel(), x=covariate.ravel())
    return table[rng.random(len(table)) >= missing], effects


def panel_table() -> str:
    folder = Path(os.environ["LATENTECON_DATA"]) / "reference"
    produc = pd.read_csv(folder / "produc.csv").sort_values(["state", "year"])
    edges, states = pd.read_csv(folder / "produc_edges.csv"), produc["state"].unique()
    links = pd.crosstab(edges["source"], edges["target"]).reindex(index=states, columns=states, fill_value=0)
    links = ((links + links.T) > 0).astype(float)
    rows = [["Panel", "Rejected (%)", "Effects covered (%)"]]
    for name, design in PANELS.items():
        settings = {key: value for key, value in design.items() if key != "real"}
        rejected, coverage = [], []
        for k, rng in enumerate(np.random.default_rng(2026).spawn(TESTS)):
            table, effects = draw_panel(produc, links.to_numpy(), rng, **settings)
            formula = REAL_FORMULA if "real" in design else "y ~ x"
            # Both recipes report the slopes of this first step.
            within = fit_within(read_rows(formula, table, links, "state", "year", None))
            rejected.append(abs(within.slopes[0]) > within.errors.half_widths(0.95)[0])
            if k < PANELS_FOR_EFFECTS and "real" not in design:
                model = NetworkEB.from_formula(formula, table, links, node="state", period="year")
                fits = (model.fit(recipe=recipe, checks=False) for recipe in RECIPES)
                coverage.append(
                    [covered(fit.effect_intervals().loc[states], effects, fit.recipe) for fit in fits]
                )
        shown = "{:.0f} ({:.0f})".format(*100 * np.mean(coverage, axis=0)) if coverage else ""
        rows.append([name, f"{100 * np.mean(rejected):.1f}", shown])
    return markdown(rows)


def main() -> None:
    tables = {"peer": peer_table, "panel": panel_table}
    run_tables("network_eb_peer", __doc__, tables)


if __name__ == "__main__":
    main()
