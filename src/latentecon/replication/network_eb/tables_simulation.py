"""Tables 1 and 2."""

from typing import Any

import numpy as np
import pandas as pd

from latentecon.replication.exhibits.table import Entry, Label, Panel, Table, Value
from latentecon.replication.network_eb.names import block_model_name
from latentecon.replication.simulation.summaries import by_design, column, mean, median, standard_deviation

LOSSES = {
    "rmse": "Root mean squared error of the effects",
    "as_printed": "The paper's formula for “RMSE”, which is a mean absolute error",
}


def table1(rows: pd.DataFrame) -> Table:
    values = [
        Value(
            block_model_name(design),
            mean(column(own, "precision")),
            2,
            labels={name: design[name] for name in ("within", "between")},
        )
        for design, own in by_design(rows)
    ]
    header: list[Entry] = ["Link probability, within/between", *(value.cell[2:] for value in values)]
    perfect = int((column(rows, "precision") == 100).sum())
    return Table(
        "Precision of spectral clustering",
        [Panel([header], [["Nodes in the right group (%)", *values]])],
        "simulation",
        f"Means over {rows['replication'].max()} replications, under the best matching of labels. Directed "
        f"networks on three groups of {rows['group_size'].iloc[0]} nodes; the table gives no size.",
        f"Every node is in the right group in {perfect:,} of {len(rows):,} networks.",
    )


def effects_table(rows: pd.DataFrame, simulation: dict[str, Any], loss: str) -> Table:
    means: list[list[Entry]] = [
        [
            Label(f"μ{'₁₂₃'[k - 1]}", tex=rf"$\mu_{k}$"),
            f"{truth:.1f}" if round(truth, 1) == truth else f"{truth:g}",
            Value(f"mu{k} mean", mean(column(rows, f"mu{k}"))),
            Value(f"mu{k} sd", standard_deviation(column(rows, f"mu{k}"))),
        ]
        for k, truth in enumerate(simulation["group_means"], 1)
    ]
    (other,) = set(LOSSES) - {loss}
    eb, ols = (mean(column(rows, f"{name} rmse")).value for name in ("EB", "OLS"))
    variances = np.array([column(rows, f"variance{k}") for k in (1, 2, 3)])
    return Table(
        "Group means and the error of the effects",
        [
            Panel([["", "True", "Mean", "Std."]], means, "Maximum likelihood estimates of the group means"),
            _loss_panel(rows, loss, ""),
            _loss_panel(rows, other, f"{other} "),
        ],
        "simulation",
        f"{len(rows)} replications with N = {3 * simulation['group_size']:,}, "
        f"{'directed' if simulation['directed'] else 'undirected'} links, a prior "
        f"{'variance' if simulation['spread_is'] == 'variance' else 'standard deviation'} of "
        f"{simulation['spread']:g}, eq. 10 {simulation['posterior'].replace('_', ' ')}, and the noise "
        "variance fixed at 1. We chose directed links, the variance and the true RMSE by comparing "
        "candidates with the printed table.",
        f"The RMSE of empirical Bayes is {eb / ols:.0%} of that of least squares. A group variance is "
        f"estimated at zero in {np.mean(variances == 0):.0%} of cases, and every effect in that group then "
        "equals its mean.",
    )


def _loss_panel(rows: pd.DataFrame, loss: str, prefix: str) -> Panel:
    values = [
        Value(
            f"{prefix}{name} {summary.__name__}",
            summary(column(rows, f"{name} {loss}")),
            digits,
            {"loss": loss},
        )
        for name, digits in (("EB", 3), ("OLS", 4))
        for summary in (mean, median)
    ]
    header: list[list[Entry]] = [
        ["", Label("Empirical Bayes", 2), Label("OLS", 2)],
        ["", *["Mean", "Median"] * 2],
    ]
    return Panel(header, [["Error", *values]], LOSSES[loss])


clustering_table = table1  # as released folders call it
