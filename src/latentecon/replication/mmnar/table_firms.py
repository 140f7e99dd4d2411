"""Table 2: the memberships of the financial firms."""

from typing import Any

import pandas as pd

from latentecon.replication.exhibits.kinds import DataKind
from latentecon.replication.exhibits.table import Entry, Panel, Table, Value
from latentecon.replication.mmnar.cells import GROUPS
from latentecon.replication.mmnar.printed import (
    correlations,
    in_papers_order,
    printed_memberships,
    statistics,
)

BLOCKS = 3


def firms_table(fit: dict[str, Any], theirs: pd.DataFrame, data: DataKind) -> Table:
    ours = in_papers_order(fit, theirs)
    entries: list[list[Entry]] = [
        [firm, *(Value(f"{firm} {g}", float(weights[g]), labels={"firm": firm, "group": g}) for g in GROUPS)]
        for firm, weights in ours.iterrows()
    ]
    height = -(-len(entries) // BLOCKS)
    rows = [[entry for firm in entries[row::height] for entry in firm] for row in range(height)]
    notes = (
        f"Algorithm 1 with K = 3 on the Parkinson log volatility of {len(ours)} firms over "
        f"{fit['n_periods']:,} days. Groups are matched to the printed ones by least squares. "
        f"{fit['changes']}"
    )
    if absent := [firm for firm in theirs.index if firm not in ours.index]:
        notes += f" In the paper but not here, for want of a full history: {', '.join(absent)}."
    finding = (
        f"The three columns correlate {correlations(ours, theirs)} with the printed ones, and a weight "
        f"differs by {(ours - theirs).abs().mean(axis=None):.2f} on average. The mean largest weight is "
        f"{statistics(ours)['mean largest weight']:.3f}, against "
        f"{statistics(theirs)['mean largest weight']:.3f} in the paper."
    )
    return Table(
        "Estimated three-group mixed memberships of U.S. financial firms",
        [Panel([["Firm", *GROUPS] * BLOCKS], rows)],
        data,
        notes.strip(),
        finding if data == "real" else "",
    )


def table2(fit: dict[str, Any], printed: dict[tuple[str, str], str], data: DataKind) -> Table:
    return firms_table(fit, printed_memberships(printed), data)
