"""Gather what the report and the docs show: each paper's exhibits, with captions, verdicts and evidence."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import yaml

from latentecon.replication.exhibits.strips import Strips
from latentecon.replication.report.headline import Result, exhibit_name, result_name
from latentecon.replication.report.headline import results as results_of
from latentecon.replication.report.listings import Listing, find_listing
from latentecon.replication.scoring.claims import Claim, read_claims
from latentecon.replication.scoring.conclusions import (
    Conclusion,
    main_finding,
    read_conclusions,
    remarks_on,
    what_we_found,
)
from latentecon.replication.scoring.scorecard import Score, Tolerance, read_tolerances


@dataclass(frozen=True)
class Formula:
    """An equation, algorithm or design of a paper, as we read it, and the code that carries it out."""

    paper: str
    label: str
    reads: str
    code: list[Listing]

    @property
    def anchor(self) -> str:
        return f"{self.paper}_{'_'.join(re.findall(r'[a-z0-9]+', self.label.lower()))}_formula"


@dataclass(frozen=True)
class Exhibit:
    """A table or figure. `stem` is its path under the results folder, without an ending."""

    stem: str
    target: str
    layout: dict[str, Any]
    formulas: Sequence[Formula] = ()

    @cached_property
    def made_by(self) -> Listing | None:
        """The function that its rule called, as the job recorded it."""
        return find_listing(self.layout.get("made_by", ""))

    @property
    def files(self) -> dict[str, str]:
        """Its files under the results folder, by what a link to each says."""
        if self.layout["kind"] == "figure":
            return {"PDF": f"{self.stem}.pdf", "PNG": f"{self.stem}.png"}
        return {
            "CSV": f"{self.stem}.csv",
            "LaTeX": f"{self.stem}.tex",
            "LaTeX without our notes": f"bare/{self.stem}.tex",
        }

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
    claims: Sequence[Claim] = ()
    """The paper's claims in words that this exhibit bears on."""
    results: Sequence[Result] = ()
    """Those that begin in this exhibit. One may go on in the prose."""

    @property
    def explanations(self) -> list[tuple[str, str]]:
        """Each distinct note of the scorecard, with the cells that carry it: by name, or counted if many."""
        cells = defaultdict(list)
        for score in self.scores:
            if score.explanation:
                cells[score.explanation].append(score)
        return [(note, _named(own)) for note, own in cells.items()]


def _named(cells: list[Score]) -> str:
    if len(cells) < 4:
        return "; ".join(score.cell for score in cells)
    return f"{len(cells)} {' and '.join(dict.fromkeys(score.part or 'cells' for score in cells))}"


@dataclass(frozen=True)
class Paper:
    key: str
    title: str
    authors: str
    scores: list[Score]
    entries: list[Entry]
    extensions: list[Exhibit]
    claims: Sequence[Claim] = ()
    formulas: Sequence[Formula] = ()
    conclusions: Sequence[Conclusion] = ()
    picture: Strips | None = None
    about: Mapping[str, str] = field(default_factory=dict)
    """From its captions: `reference`, `topic`, `question`, `answer`, and how to read the `picture`."""

    @property
    def found(self) -> str:
        return what_we_found(self.conclusions)

    @property
    def main_finding(self) -> str:
        return main_finding(self.conclusions)

    @property
    def remarks(self) -> str:
        return remarks_on(self.conclusions)

    @property
    def listings(self) -> list[Listing]:
        """All the code that its exhibits and formulas name, each piece once."""
        exhibits = [exhibit for entry in self.entries for exhibit in (entry.exhibit, *entry.evidence)]
        named = [exhibit.made_by for exhibit in (*exhibits, *self.extensions) if exhibit]
        named += [listing for formula in self.formulas for listing in formula.code]
        return sorted(set(filter(None, named)), key=lambda listing: (listing.path, listing.line))


def read_paper(
    key: str, project: Path, results: Path, scores: Sequence[Score], extensions: Iterable[str]
) -> Paper:
    """`extensions` are the stems of those that exist, of any paper."""
    captions = yaml.safe_load((project / f"workflow/report/captions/{key}.yaml").read_text(encoding="utf-8"))
    tolerances = read_tolerances(project / f"resources/{key}/tolerances.yaml")
    own = [score for score in scores if score.paper == key]
    formulas = read_formulas(key, captions)
    # A workflow written by an earlier release makes only some of these files.
    judged, concluded = results / "layout/claims.json", results / "layout/conclusions.json"
    picture = results / f"{key}/steps/picture.json"
    claims = [each for each in read_claims(judged) if each.paper == key] if judged.exists() else []

    def load(stem: str, target: str) -> Exhibit:
        layout = json.loads((results / f"layout/{stem}.json").read_text(encoding="utf-8"))
        name = target.removeprefix(f"{key}_")
        used = [
            formulas[label] for label, entry in captions.get("formulas", {}).items() if name in entry["in"]
        ]
        return Exhibit(stem, target, layout, used)

    beginning = {result_name(score): score.exhibit for score in reversed(own)}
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
            [claim for claim in claims if claim.exhibit == exhibit != "text"],
            [result for result in results_of(own) if beginning[result.result] == exhibit],
        )
        for exhibit, described in captions["exhibits"].items()
    ]
    extended = [
        load(stem, f"{key}_extension_{Path(stem).name}")
        for stem in extensions
        if stem.startswith(f"extensions/{key}/")
    ]
    return Paper(
        key,
        captions["title"],
        captions["authors"],
        own,
        entries,
        extended,
        claims,
        [*formulas.values()],
        [each for each in read_conclusions(concluded) if each.paper == key] if concluded.exists() else [],
        Strips.read(picture) if picture.exists() else None,
        {part: captions.get(part, "") for part in ("reference", "topic", "question", "answer", "picture")},
    )


def read_formulas(paper: str, captions: dict[str, Any]) -> dict[str, Formula]:
    formulas = {}
    for label, entry in captions.get("formulas", {}).items():
        listings = (find_listing(f"latentecon.{name}") for name in entry.get("code", []))
        formulas[label] = Formula(paper, label, entry["reads"], list(filter(None, listings)))
    return formulas
