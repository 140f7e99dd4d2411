"""What the papers' checks of theory share: the layout of their tables, and their claims."""

import json
from collections.abc import Callable
from dataclasses import asdict

import pandas as pd

from latentecon.replication.claims import Claim
from latentecon.replication.exhibits.table import Entry, Panel, Table, Value
from latentecon.replication.exhibits.write_table import layout, write_csv, write_table
from latentecon.replication.job import Job
from latentecon.replication.summaries import Estimate, columns_of


def summary_panel(
    rows: pd.DataFrame,
    stub: str,
    labels: dict[str, str],
    summary: Callable[[pd.Series], Estimate],
    heading: str,
) -> Panel:
    """From columns named "what|where": a row for each where, and a column for each what in `labels`."""
    body: list[list[Entry]] = [
        [where, *(Value(f"{what}: {where}", summary(rows[f"{what}|{where}"])) for what in labels)]
        for where in columns_of(rows, next(iter(labels))).columns
    ]
    return Panel([[stub, *labels.values()]], body, heading)


def write_theory(job: Job, table: Table, claims: list[Claim]) -> None:
    """The table, and the claims that it decides: in a file like claims.csv, and in the table's layout."""
    write_table(job, table)
    write_csv(job.output("claims"), [claim.row() for claim in claims])
    described = layout(table) | job.made_by() | {"claims": [asdict(claim) for claim in claims]}
    job.output("layout").write_text(json.dumps(described), encoding="utf-8")
