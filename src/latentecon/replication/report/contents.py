"""Gather what the report and the docs show: each paper's exhibits, with captions, verdicts and evidence."""

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from latentecon.replication.claims import Claim, read_claims
from latentecon.replication.report.headline import exhibit_name
from latentecon.replication.scorecard import Score, Tolerance, read_tolerances


@dataclass(frozen=True)
class Exhibit:
    """A table or figure. `stem` is its path under the results folder, without an ending."""

    stem: str
    target: str
    layout: dict[str, Any]

    @property
    def claims(self) -> list[Claim]:
        """Those that a check of theory decides."""
        return [Claim(**row) for row in self.layout.get("claims", [])]


@dataclass(frozen=True)
class Entry:
    """One of a paper's exhibits, or the numbers in its prose, for which `exhibit` is None."""

    key: str
    name: str
    caption: str
    exhibit: Exhibit | None
    scores: list[Score]
    evidence: list[Exhibit]
    tolerances: list[Tolerance]

    @property
    def explanations(self) -> list[tuple[str, str]]:
        """Each distinct note of the scorecard, with the cells that carry it: by name, or counted if many."""
        cells = defaultdict(list)
        for score in self.scores:
            if score.explanation:
                cells[score.explanation].append(score)
        return [
            (note, "; ".join(s.cell for s in own) if len(own) < 4 else f"{len(own)} {own[0].part or 'cells'}")
            for note, own in cells.items()
        ]


@dataclass(frozen=True)
class Paper:
    key: str
    title: str
    authors: str
    scores: list[Score]
    entries: list[Entry]
    extensions: list[Exhibit]
    claims: Sequence[Claim] = ()


def read_paper(
    key: str, project: Path, results: Path, scores: Sequence[Score], extensions: Iterable[str]
) -> Paper:
    """`extensions` are the stems of those that exist, of any paper."""
    captions = yaml.safe_load((project / f"workflow/report/captions/{key}.yaml").read_text(encoding="utf-8"))
    tolerances = read_tolerances(project / f"resources/{key}/tolerances.yaml")
    own = [score for score in scores if score.paper == key]

    def load(stem: str, target: str) -> Exhibit:
        return Exhibit(
            stem, target, json.loads((results / f"layout/{stem}.json").read_text(encoding="utf-8"))
        )

    entries = [
        Entry(
            exhibit,
            exhibit_name(exhibit),
            described["caption"].strip(),
            None if exhibit == "text" else load(f"{key}/{exhibit}", f"{key}_{exhibit}"),
            [score for score in own if score.exhibit == exhibit],
            [
                load(f"{key}/evidence/{name}", f"{key}_evidence_{name}")
                for name in described.get("evidence", [])
            ],
            [tolerance for tolerance in tolerances if tolerance.exhibit == exhibit],
        )
        for exhibit, described in captions["exhibits"].items()
    ]
    extended = [
        load(stem, f"{key}_extension_{Path(stem).name}")
        for stem in extensions
        if stem.startswith(f"extensions/{key}/")
    ]
    judged = results / "layout/claims.json"  # a workflow written by the first release makes none
    claims = [claim for claim in read_claims(judged) if claim.paper == key] if judged.exists() else []
    return Paper(key, captions["title"], captions["authors"], own, entries, extended, claims)
