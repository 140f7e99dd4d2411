"""The measures of Xu's claims about the simulations, under the keys of resources/network_eb/claims.yaml."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from latentecon.released.forwarding import old_names
from latentecon.replication.network_eb.comparisons import STATED_DESIGN
from latentecon.replication.network_eb.rival_table import rival_at
from latentecon.replication.scoring.claims import Measure, Measures
from latentecon.replication.scoring.comparisons import is_stated
from latentecon.replication.scoring.resampling import simulated_measures, with_findings
from latentecon.replication.simulation.summaries import by_design, column, columns_of, mean

__getattr__ = old_names(__name__)

Settings = dict[str, Any]

STATED_PROBABILITIES = {(1.0, 0.0), (0.5, 0.01), (0.2, 0.05)}


def simulation_measures(clustering: pd.DataFrame, effects: pd.DataFrame, simulation: Settings) -> Measures:
    designs = {(design["within"], design["between"]) for design, _ in by_design(clustering)}
    measures = simulated_measures(_precision, clustering, stated=designs == STATED_PROBABILITIES)
    measures |= simulated_measures(
        partial(_errors, truth=simulation["group_means"]),
        effects,
        stated=is_stated(simulation, STATED_DESIGN),
    )
    shrunk, unshrunk = (mean(column(effects, f"{name} rmse")).value for name in ("EB", "OLS"))
    return with_findings(
        measures,
        clustering=f"In its hardest design it places {measures['clustering'].value:.1f}% of nodes rightly.",
        error_ratio=f"In the paper's simulation its error is {shrunk:.3f}, and that of least squares "
        f"{unshrunk:.3f}.",
    )


def rival_measures(effects: pd.DataFrame, wider: pd.DataFrame, simulation: Settings) -> Measures:
    """Findings on a rival that the paper does not try, so they get no verdict. `wider` has other priors."""
    shrunk, unshrunk, dummies = (column(effects, f"{name} rmse") for name in ("EB", "OLS", "dummies"))
    ours, rivals = mean(shrunk).value, mean(dummies).value
    finding = (
        "But least squares there fits one effect for each node. With one dummy for each of the three "
        f"groups it scores {rivals:.3f}, and beats empirical Bayes in {np.mean(dummies < shrunk):.0%} of "
        "draws. " + " ".join(rival_at(wider, sd) for sd in columns_of(wider, "EB").columns)
    )
    against = "but not three group dummies" if rivals <= ours else "and three group dummies too"
    brief = f"in the paper's simulation, empirical Bayes beats least squares, {against}"
    if ours >= mean(unshrunk).value:
        brief = "in the paper's simulation, empirical Bayes does not beat least squares"
    stated = is_stated(simulation, STATED_DESIGN)
    return {
        key: Measure(ours / rivals, paper_settings=stated, finding=text)
        for key, text in (("rival", finding), ("rival_in_brief", brief))
    }


def _precision(rows: pd.DataFrame) -> dict[str, float]:
    return {
        "clustering": pd.Series(column(rows, "precision")).groupby(rows["design"].to_numpy()).mean().min()
    }


def _errors(rows: pd.DataFrame, truth: list[float]) -> dict[str, float]:
    estimates = [mean(column(rows, f"mu{k}")).value for k in (1, 2, 3)]
    shrunk, unshrunk = column(rows, "EB rmse"), column(rows, "OLS rmse")
    return {
        "means": np.abs(np.subtract(estimates, truth)).max(),
        "error_ratio": mean(shrunk).value / mean(unshrunk).value,
        "wins": float(np.mean(shrunk < unshrunk)),
    }
