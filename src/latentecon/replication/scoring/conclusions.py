"""A verdict for each of a paper's main conclusions, from the verdicts of the claims that it rests on."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import yaml

from latentecon.replication.scoring.claims import (
    BY_CHANCE,
    CANNOT_TELL,
    FAILS,
    HOLDS,
    NO_EVIDENCE,
    NOT_CHECKED,
    Claim,
    Measure,
)

WEAKEST_FIRST = (NOT_CHECKED, FAILS, NO_EVIDENCE, HOLDS)
HOLDS_WEAKLY = f"{HOLDS}, weakly"
# For each label, the words that open its sentence and the word that introduces each clause.
OPENINGS = {
    HOLDS: ("We confirm", "that"),
    HOLDS_WEAKLY: ("We find weak support", "that"),
    FAILS: ("It is not true", "that"),
    NO_EVIDENCE: ("We find no evidence", "that"),
    CANNOT_TELL: (CANNOT_TELL.capitalize(), "whether"),
    NOT_CHECKED: ("This run did not check", "that"),
}


@dataclass(frozen=True)
class Conclusion:
    """A judged conclusion.

    Attributes:
        clause: The conclusion, worded to follow "that".
        evidence: What we saw, or why it was not checked.
        weak: Whether it holds on a claim that is fragile, or that a placebo sometimes meets.
        remark: A sentence for the paper's summary, or nothing.
        minor: Whether the summary leaves it out if it holds. Any other verdict is always told.
        if_false: The summary's sentence if it does not hold, where "It is not true that" would read badly.
        cannot_tell: Whether it lacks evidence only because our checks have little power on these data.
        headline: Its clause in the paper's main finding, or nothing.
    """

    paper: str
    clause: str
    verdict: str
    evidence: str
    weak: bool = False
    remark: str = ""
    minor: bool = False
    if_false: str = ""
    cannot_tell: bool = False
    headline: str = ""

    @property
    def label(self) -> str:
        """The verdict as a reader is shown it."""
        return CANNOT_TELL if self.cannot_tell else HOLDS_WEAKLY if self.weak else self.verdict

    @property
    def conclusion(self) -> str:
        return f"{self.clause[0].upper()}{self.clause[1:]}."

    def row(self) -> dict[str, str]:
        """A row of conclusions.csv."""
        return {name: getattr(self, name) for name in ("paper", "conclusion", "verdict", "evidence")}


def judge_conclusions(
    paper: str, listed: Path, claims: Sequence[Claim], measures: Mapping[str, Measure], replications: int
) -> list[Conclusion]:
    """One for each entry of the file `listed`. A conclusion is as weak as the weakest of its claims."""
    by_key = {claim.key: claim for claim in claims if claim.paper == paper}
    findings = {key: "" if own.why_unchecked(replications) else own.finding for key, own in measures.items()}

    def judged(entry: dict[str, Any]) -> Conclusion:
        deciding = [by_key[key] for key in entry["claims"]]
        verdict = min((claim.verdict for claim in deciding), key=WEAKEST_FIRST.index)
        if verdict == NOT_CHECKED:
            reasons = (measures[claim.key].why_unchecked(replications) for claim in deciding)
            return Conclusion(paper, entry["that"], verdict, next(filter(None, reasons)))
        doubts = {claim.key: _doubts(claim) for claim in deciding}
        cited = {key: findings[key] for key in entry["evidence"]}
        # Each doubt follows the finding that it is about.
        sentences = [said.get(key) for key in cited | doubts for said in (cited, doubts)]
        unconfirmed = [claim for claim in deciding if claim.verdict != HOLDS]
        conclusion = Conclusion(
            paper,
            entry["that"],
            verdict,
            " ".join(filter(None, [*sentences, entry.get("caveat")])),
            weak=verdict == HOLDS and any(doubts.values()),
            remark=findings[entry["remark"]] if "remark" in entry else "",
            minor=entry.get("minor", False),
            if_false=entry.get("if_false", ""),
            cannot_tell=bool(unconfirmed) and all(claim.cannot_tell for claim in unconfirmed),
        )
        return replace(conclusion, headline=_headline(conclusion, entry.get("headline", False), findings))

    return [judged(entry) for entry in yaml.safe_load(listed.read_text(encoding="utf-8"))]


def _headline(conclusion: Conclusion, asked: bool | str, findings: Mapping[str, str]) -> str:
    """`headline: KEY` gives that measure's finding, and `headline: true` words the verdict."""
    if isinstance(asked, str):
        return findings[asked]
    return _verdict_as_clause(conclusion) if asked else ""


def _verdict_as_clause(conclusion: Conclusion) -> str:
    """Nothing for a check with little power, which is no finding about the paper."""
    if conclusion.label in (CANNOT_TELL, NOT_CHECKED):
        return ""
    sentence = f"{' '.join(OPENINGS[conclusion.label])} {conclusion.clause}"
    if conclusion.verdict == FAILS and conclusion.if_false:
        sentence = conclusion.if_false
    return sentence[0].lower() + sentence[1:].removesuffix(".")


def _doubts(claim: Claim) -> str:
    if claim.verdict != HOLDS:
        return f"{claim.power_sentence} {claim.fragile}".strip()
    if not claim.placebo > BY_CHANCE:
        return claim.fragile
    return (
        f"Our criterion is {claim.criterion}, which a placebo ({claim.placebo_is}) meets in "
        f"{claim.placebo:.0%} of draws. {claim.fragile}"
    ).strip()


def what_we_found(conclusions: Sequence[Conclusion]) -> str:
    """One paper's summary: a sentence for each kind of verdict, and then the remark that matters most."""
    if all(each.verdict == NOT_CHECKED for each in conclusions):
        return f"Not checked. {remarks_on(conclusions)}"
    told = [each for each in conclusions if not (each.minor and each.verdict == HOLDS)]
    sentences = []
    for label, (opening, link) in OPENINGS.items():
        alike = [each for each in told if each.label == label]
        reworded = [each for each in alike if each.verdict == FAILS and each.if_false]
        if clauses := [f"{link} {each.clause}" for each in alike if each not in reworded]:
            sentences.append(
                f"{opening} {', '.join(clauses[:-1])}{', and ' * (len(clauses) > 1)}{clauses[-1]}."
            )
        sentences += [each.if_false for each in reworded]
    return " ".join([*sentences, remarks_on(conclusions)]).strip()


def main_finding(conclusions: Sequence[Conclusion]) -> str:
    """One paper's main finding in one sentence, from the conclusions that have a `headline`.

    If none has, it words the verdicts of those that are not minor.
    """
    clauses = [each.headline for each in conclusions if each.headline]
    clauses = clauses or [_verdict_as_clause(each) for each in conclusions if not each.minor]
    if not (sentence := "; ".join(filter(None, clauses))):
        unchecked = all(each.verdict == NOT_CHECKED for each in conclusions)
        sentence = f"{NOT_CHECKED} in this run" if unchecked else CANNOT_TELL
    return f"{sentence[0].upper()}{sentence[1:]}."


def remarks_on(conclusions: Sequence[Conclusion]) -> str:
    """What a summary adds to the verdicts: the conclusions' remarks, and why any went unchecked."""
    said = (each.evidence if each.verdict == NOT_CHECKED else each.remark for each in conclusions)
    return " ".join(dict.fromkeys(filter(None, said)))


def read_conclusions(path: Path) -> list[Conclusion]:
    return [Conclusion(**row) for row in json.loads(path.read_bytes())]
