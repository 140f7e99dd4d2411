"""The last lines of a run. Read while the workflow is parsed, so it imports little."""

import json
import os
import textwrap
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from latentecon.replication.acquire.source import DATA_FILES
from latentecon.replication.execution.records import checksum, read_record
from latentecon.replication.report import headline
from latentecon.replication.scoring.claims import read_claims
from latentecon.replication.scoring.conclusions import read_conclusions, what_we_found
from latentecon.replication.scoring.scorecard import read_scores

WIDTH = 80
# The files that hold copies of other results, and the targets that make them.
COLLECTIONS = {"report.html": "report", "exhibits.pdf": "exhibits_pdf", "deposit.zip": "deposit"}


def success_lines(results: Path, planned: Collection[str], logs: Iterable[str]) -> Iterator[str]:
    """`planned` are the files that the run's targets need."""
    yield from (f"Log: {os.path.relpath(log)}" for log in logs)
    made = {path for path in map(Path, planned) if path.exists()}
    for record in (results / f"data/{name}.json" for name in DATA_FILES):
        if record in made:
            yield from data_lines(record)
    yield from outdated_lines(results, made)
    if results / "report.html" in made:
        yield from scorecard_lines(results)
    elif any(path.is_relative_to(results / "extensions") for path in made):
        yield f"The extensions are in {results / 'extensions'}; the next default run adds them to the report."
    else:
        yield f"Done. The files are in {results}."


def outdated_lines(results: Path, made: Collection[Path]) -> Iterator[str]:
    """Name a report or an archive that this run did not ask for, and whose contents have changed since."""
    for name, target in COLLECTIONS.items():
        if results / name in made or not (results / name).exists():
            continue
        paths = (results / f"records/{folder}{target}.json" for folder in ("report/", ""))
        record = next(filter(None, map(read_record, map(str, paths))), None)
        copied = [pair for pairs in record["inputs"].values() for pair in pairs] if record else []
        if any(checksum(str(results / path)) not in (None, then) for path, then in copied):
            yield f"{results / name} still holds earlier results. The target `{target}` makes it again."


def config_options(files: Iterable[Path], values: Mapping[str, Any]) -> list[str]:
    """The words that gave a run its config, for the commands that the report prints."""
    paths = [os.path.relpath(path) for path in files]
    pairs = [f"{key}={text if isinstance(text, str) else json.dumps(text)}" for key, text in values.items()]
    return (["--configfile", *paths] if paths else []) + (["--config", *pairs] if pairs else [])


def scorecard_lines(results: Path) -> Iterator[str]:
    """What we found about each paper, in one screen, and last the report's path."""
    scores = read_scores(results / "layout/scorecard.json")
    # A workflow written by an earlier release makes neither file, or only the claims.
    concluded, judged = results / "layout/conclusions.json", results / "layout/claims.json"
    conclusions = read_conclusions(concluded) if concluded.exists() else []
    paragraphs = [
        f"{paper}: {what_we_found([each for each in conclusions if each.paper == paper])}"
        for paper in dict.fromkeys(each.paper for each in conclusions)
    ]
    counts = headline.results_sentence(scores)
    if judged.exists():
        counts += f" {headline.claims_sentence(read_claims(judged))}"
    for paragraph in (*paragraphs, counts):
        yield from (*textwrap.wrap(paragraph, WIDTH), "")
    yield f"Report: {results / 'report.html'}"


def data_lines(source_record: Path) -> Iterator[str]:
    name, record = source_record.stem, json.loads(source_record.read_text(encoding="utf-8"))
    if record["source"] == "stand-in":
        yield (
            f"STAND-IN: the {name} data were simulated, so what follows from them is not a replication. "
            "For the real data, run with a network and without LATENTECON_OFFLINE, or put "
            f"{DATA_FILES[name]} in the folder LATENTECON_DATA (default data/)."
        )
    if record.get("fallback"):
        yield f"The {name} data's first address failed, so the same panel came from {record['origin']}."
    missing = record.get("missing", {})
    for count, (ticker, reason) in enumerate(missing.items(), 1):
        is_last = count == len(missing) and record["source"] != "archive"
        way_out = " For all 98 firms, as in our findings, set data.prices.source: archive." if is_last else ""
        yield f"Left out of the {name}: {ticker} ({reason}).{way_out}"
    yield from (f"In the {name}: {gap}" for gap in record.get("gaps", []))
