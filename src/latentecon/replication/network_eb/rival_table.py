"""Empirical Bayes and three group dummies, by the spread of the effects within groups."""

import pandas as pd

from latentecon.replication.exhibits.table import Entry, Label, Panel, Table, Value
from latentecon.replication.simulation.summaries import columns_of, mean

METHOD = (
    "The rival is least squares on one dummy for each estimated group, passed through the network, and the "
    "covariate. To change the prior's standard deviation, we stretch Table 2's effects about their group's "
    "mean; nodes keep their groups."
)


def rival_panel(rows: pd.DataFrame) -> Panel:
    shrunk, dummies = columns_of(rows, "EB"), columns_of(rows, "dummies")
    body: list[list[Entry]] = [
        [
            sd,
            Value(f"sd {sd}: EB", mean(shrunk[sd]), show_se=True),
            Value(f"sd {sd}: dummies", mean(dummies[sd]), show_se=True),
            Value(f"sd {sd}: EB wins", mean(100.0 * (shrunk[sd] < dummies[sd])[shrunk[sd].notna()]), 0),
        ]
        for sd in shrunk.columns
    ]
    header: list[list[Entry]] = [
        ["", Label("RMSE", 2), ""],
        ["Prior standard deviation", "Empirical Bayes", "Group dummies", "Empirical Bayes wins (%)"],
    ]
    return Panel(header, body, f"Against three group dummies: {len(rows)} replications")


def rival_at(rows: pd.DataFrame, sd: str) -> str:
    shrunk, dummies = rows[f"EB|{sd}"].dropna(), rows[f"dummies|{sd}"].dropna()
    return (
        f"With a standard deviation of {sd} within groups, empirical Bayes scores {shrunk.mean():.3f} and "
        f"the dummies {dummies.mean():.3f}; it wins {(shrunk < dummies).sum()} of {len(shrunk)} draws."
    )


def rival_table(rows: pd.DataFrame) -> Table:
    return Table(
        "Empirical Bayes against three group dummies",
        [rival_panel(rows)],
        "simulation",
        f"{METHOD} The paper's is 0.1. Monte Carlo standard errors are in brackets.",
        " ".join(rival_at(rows, sd) for sd in ("0.1", "0.3", "1")),
    )
