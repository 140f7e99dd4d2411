"""Mean losses by cell, from rows of replications."""

from typing import Any

import pandas as pd

from latentecon.replication.simulation.summaries import Estimate, by_design, column, mean


def divided_by_groups(losses: Any, n_groups: Any) -> Any:
    """Our departure from the paper's formula, without which Table 1's losses are K times the printed ones."""
    return losses / n_groups


def mean_loss(rows: pd.DataFrame, name: str, *, per_group: bool) -> Estimate:
    losses = column(rows, name)
    return mean(divided_by_groups(losses, rows["n_groups"]) if per_group else losses)


def periods_of(rows: pd.DataFrame, prefix: str) -> list[int]:
    return [int(name.removeprefix(prefix)) for name in rows.columns if name.startswith(prefix)]


def guessing_finding(rows: pd.DataFrame) -> str:
    """Nothing for batches that do not record the guess."""
    if "guess" not in rows:
        return ""
    periods = periods_of(rows, "loss_")
    beaten = [own["guess"].mean() < own[f"loss_{t}"].mean() for _, own in by_design(rows) for t in periods]
    return (
        "In the simulation of Table 1, guessing a third for every weight beats the paper's method in "
        f"{sum(beaten) or 'none'} of the {len(beaten)} cells."
    )
