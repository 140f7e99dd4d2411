"""Table 1: the error of Algorithm 1 in the paper's designs."""

import numpy as np
import pandas as pd

from latentecon.replication.exhibits.table import Entry, Label, Panel, Table, Value
from latentecon.replication.mmnar.cells import cell_name, interaction_name
from latentecon.replication.mmnar.losses import guessing_finding, mean_loss
from latentecon.replication.simulation.summaries import by_design

HEADINGS = {True: "The loss divided by K", False: "The loss as the paper defines it"}


def recovery_table(
    rows: pd.DataFrame, periods: list[int], loss: str, printed: dict[tuple[str, str], str]
) -> Table:
    """The first panel is the loss that is compared with the paper; the second is the other reading."""
    per_group = loss == "per_group"
    panels = [
        _panel(rows, periods, per_group, prefix=""),
        _panel(rows, periods, not per_group, prefix="other: "),
    ]
    first = rows.iloc[0]
    search = "successive projection"
    if first.vertex_search == "sketched":
        search = f"sketched vertex search with L = {first.n_centers}"
    scaling = "Φ is the drawn network itself, as printed"
    if pd.notna(first.persistence):
        scaling = (
            f"Φ is {first.persistence} times the drawn network scaled by its degrees, the form of "
            "Guðmundsson and Brownlees"
        )
    notes = (
        f"Means over {rows.replication.max()} replications of the mean squared distance between estimated "
        f"and true membership vectors, under the best matching of group labels; N = {first.n_units}, K = 3. "
        f"{scaling}. Step 5 is {search}. Dividing the loss by K departs from the paper's formula. Rows give "
        "B within/between groups. One path serves every T of a replication."
    )
    finding = f"{_finding(panels[0], printed)} {guessing_finding(rows)}".strip()
    return Table("Estimation error of MMNAR-Mixed-SCORE", panels, "simulation", notes, finding)


def _panel(rows: pd.DataFrame, periods: list[int], per_group: bool, prefix: str) -> Panel:
    body: list[list[Entry]] = []
    n_pure = None
    for design, own in by_design(rows):
        if design["n_pure"] != n_pure:
            n_pure = design["n_pure"]
            body.append([Label(f"N₀ = {n_pure}", 1 + len(periods), f"$N_0 = {n_pure}$")])
        labels = {
            "loss": "per_group" if per_group else "as_printed",
            **{name: design[name] for name in ("n_pure", "within", "between")},
        }
        values = (
            Value(
                prefix + cell_name(design, n_periods),
                mean_loss(own, f"loss_{n_periods}", per_group=per_group),
                labels=labels | {"n_periods": n_periods},
            )
            for n_periods in periods
        )
        body.append([interaction_name(design), *values])
    return Panel([["B", *(f"T = {n_periods}" for n_periods in periods)]], body, HEADINGS[per_group])


def _finding(panel: Panel, printed: dict[tuple[str, str], str]) -> str:
    gaps = np.array(
        [
            float(entry.value) - float(printed["table1", entry.cell])
            for row in panel.rows
            for entry in row
            if isinstance(entry, Value) and ("table1", entry.cell) in printed
        ]
    )
    if not len(gaps):
        return ""
    if np.isnan(gaps).any():
        return f"Every replication failed in {np.isnan(gaps).sum()} cells; the batch files record why."
    return (
        f"Over {len(gaps)} cells, the first panel differs from the printed table by "
        f"{np.abs(gaps).mean():.4f} on average and {np.abs(gaps).max():.3f} at most; ours is lower in "
        f"{(gaps < 0).sum()}."
    )
