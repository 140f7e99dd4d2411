"""Mean losses by cell, from rows of replications."""

import pandas as pd

from latentecon.replication.simulation.summaries import Estimate, column, mean


def mean_loss(rows: pd.DataFrame, name: str, *, per_group: bool) -> Estimate:
    losses = column(rows, name)
    return mean(losses / rows["n_groups"] if per_group else losses)


def periods_of(rows: pd.DataFrame, prefix: str) -> list[int]:
    return [int(name.removeprefix(prefix)) for name in rows.columns if name.startswith(prefix)]
