"""Mean losses by cell, from rows of replications."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from latentecon.replication.summaries import Estimate, column, mean


def by_design(rows: pd.DataFrame) -> Iterator[tuple[dict[str, Any], pd.DataFrame]]:
    """Each design's scalar settings and its rows, in the order of the plan."""
    for _, own in rows.groupby("design", sort=False):
        yield own.iloc[0].to_dict(), own


def mean_loss(rows: pd.DataFrame, name: str, *, per_group: bool) -> Estimate:
    losses = column(rows, name)
    return mean(losses / rows["n_groups"] if per_group else losses)


def periods_of(rows: pd.DataFrame, prefix: str) -> list[int]:
    return [int(name.removeprefix(prefix)) for name in rows.columns if name.startswith(prefix)]
