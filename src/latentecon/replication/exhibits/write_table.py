"""Write a table in each of its forms."""

import csv
import json
import math
from collections import Counter
from pathlib import Path
from typing import Any

from latentecon.replication.exhibits.latex import to_bare_latex, to_latex
from latentecon.replication.exhibits.markdown import to_markdown
from latentecon.replication.exhibits.table import Entry, Table, Value, plain_text, span
from latentecon.replication.job import Job
from latentecon.replication.simulation.summaries import Estimate


def write_table(job: Job, table: Table) -> None:
    write_csv(job.output("csv"), tidy_rows(table))
    job.output("tex").write_text(to_latex(table), encoding="utf-8")
    if "bare" in job.output_files:  # the rules of earlier releases do not ask for it
        job.output("bare").write_text(to_bare_latex(table), encoding="utf-8")
    job.output("md").write_text(to_markdown(table), encoding="utf-8")
    job.output("layout").write_text(json.dumps(layout(table) | job.made_by()), encoding="utf-8")


def tidy_rows(table: Table) -> list[dict[str, Any]]:
    values = list(table.values())
    if repeated := [cell for cell, count in Counter(value.cell for value in values).items() if count > 1]:
        raise ValueError(f"cell names must be unique within a table: {repeated}")
    labels = dict.fromkeys(name for value in values for name in value.labels)
    return [
        {
            "cell": value.cell,
            **{name: value.labels.get(name) for name in labels},
            "value": value.value,
            **{
                name: getattr(value.result, name) if isinstance(value.result, Estimate) else None
                for name in ("mc_se", "replications", "failed")
            },
            "data": table.data,
        }
        for value in values
    ]


def write_csv(path: Path, rows: list[dict[str, Any]]) -> None:
    """Full precision; NaN and None are left empty."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows({name: _csv_field(value) for name, value in row.items()} for row in rows)


def _csv_field(value: Any) -> Any:
    if isinstance(value, float):
        return None if math.isnan(value) else float(value)
    # A spreadsheet would run such text as a formula.
    return f"'{value}" if isinstance(value, str) and value.startswith(("=", "@")) else value


def layout(table: Table) -> dict[str, Any]:
    """What the report needs to set the table again, with verdicts in its cells."""
    return {
        "kind": "table",
        "title": table.full_title,
        "notes": table.full_notes,
        "finding": table.finding,
        "data": table.data,
        "panels": [
            {
                "heading": panel.heading,
                "stub": panel.stub,
                "header": [list(map(_entry, panel.padded(row))) for row in panel.header],
                "rows": [list(map(_entry, panel.padded(row))) for row in panel.rows],
            }
            for panel in table.panels
        ],
    }


def _entry(entry: Entry) -> dict[str, Any]:
    described: dict[str, Any] = {"text": plain_text(entry), "span": span(entry)}
    if isinstance(entry, Value):
        failed = entry.result.failed if isinstance(entry.result, Estimate) else 0
        described |= {"cell": entry.cell, "digits": entry.digits, "failed": failed}
    return described
