"""Mean squared errors of Section 5.2 by printed cell, from rows of replications."""

import pandas as pd

from latentecon.replication.simulation.summaries import Estimate, column, mean

COLLINEARITY = (
    "Under a narrow prior the NPMLE sometimes has nearly all its mass on two points; the posterior means of "
    "theta and its square are then nearly collinear, and one such fit can dominate a mean."
)


def by_prior(rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    return dict(iter(rows.groupby("prior", sort=False)))


def cell_name(k: int, prior: str, n: int) -> str:
    return f"beta{k} {prior} n={n}"


def squared_error(rows: pd.DataFrame, k: int, n: int) -> Estimate:
    return mean(column(rows, f"npmle beta{k} {n}") ** 2)


def n_collinear(rows: pd.DataFrame, n: int) -> int:
    return int((column(rows, f"collinear {n}") == 1).sum())
