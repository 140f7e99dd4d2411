"""What the papers' checks of theory share: the layout of their tables, and their claims."""

import json
from collections.abc import Callable, Collection
from dataclasses import asdict

import pandas as pd

from latentecon.replication.exhibits.table import Entry, Panel, Table, Value
from latentecon.replication.exhibits.write_table import layout, write_csv, write_table
from latentecon.replication.job import Job
from latentecon.replication.scoring.claims import Claim, Measures
from latentecon.replication.scoring.resampling import Values, simulated_measures
from latentecon.replication.simulation.summaries import CONTROL, Estimate, columns_of


def controlled_measures(values: Values, rows: pd.DataFrame, only: Collection[str] | None = None) -> Measures:
    """Each check's placebo is the same check on the control's columns, for all checks or `only` some."""
    controls = {name: name.removeprefix(CONTROL) for name in rows.columns if name.startswith(CONTROL)}

    def control(sample: pd.DataFrame) -> dict[str, float]:
        found = values(sample.drop(columns=list(controls.values())).rename(columns=controls))
        return {key: value for key, value in found.items() if only is None or key in only}

    return simulated_measures(values, rows, control=control)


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
