"""The last lines of a run. Read while the workflow is parsed, so it imports little."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path

from latentecon.replication.acquire.source import FILE_NAMES
from latentecon.replication.report.headline import count_verdicts
from latentecon.replication.scorecard import read_scores


def scorecard_lines(results: Path) -> Iterator[str]:
    counts = count_verdicts(read_scores(results / "layout/scorecard.json"))
    yield f"Scorecard: {', '.join(f'{count} {verdict}' for verdict, count in counts.items())}."
    yield f"Report: {results / 'report.html'}"


def data_lines(source_record: Path) -> Iterator[str]:
    name, record = source_record.stem, json.loads(source_record.read_text(encoding="utf-8"))
    if record["source"] == "stand-in":
        yield (
            f"STAND-IN: the {name} data were simulated, so what follows from them is not a replication. "
            "For the real data, run with a network and without LATENTECON_OFFLINE, or put "
            f"{FILE_NAMES[name]} in the folder LATENTECON_DATA (default data/)."
        )
    for ticker, reason in record.get("missing", {}).items():
        yield f"Left out of the {name}: {ticker} ({reason})."


def error_lines(logs: Iterable[Path]) -> Iterator[str]:
    """Repeat each failed job's message, which the jobs that went on have pushed off the screen."""
    for log in logs:
        lines = log.read_text(encoding="utf-8", errors="replace").strip().splitlines() if log.exists() else []
        messages = [line for line in lines if line.startswith("Error: ")]
        if lines and lines[-1] != "Finished.":
            yield f"{(messages or lines)[-1]} [{log}]"
    yield "Finished work is kept; the same command resumes."
