"""A verdict for each of a paper's main conclusions, from the verdicts of the claims that it rests on."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from latentecon.replication.scoring.claims import FAILS, HOLDS, NO_EVIDENCE, NOT_CHECKED, Claim, Measure

WEAKEST_FIRST = (NOT_CHECKED, FAILS, NO_EVIDENCE, HOLDS)
BY_CHANCE = 0.05  # a placebo that meets a criterion more often than this leaves the support weak
OPENINGS = {
    (HOLDS, False): "We confirm",
    (HOLDS, True): "We find weak support",
    (FAILS, False): "It is not true",
    (NO_EVIDENCE, False): "We find no evidence",
    (NOT_CHECKED, False): "This run did not check",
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
    """

    paper: str
    clause: str
    verdict: str
    evidence: str
    weak: bool = False
    remark: str = ""
    minor: bool = False
    if_false: str = ""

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
        doubts = {claim.key: _doubts(claim) for claim in deciding if claim.verdict != NO_EVIDENCE}
        cited = {key: findings[key] for key in entry["evidence"]}
        # Each doubt follows the finding that it is about.
        sentences = [said.get(key) for key in cited | doubts for said in (cited, doubts)]
        return Conclusion(
            paper,
            entry["that"],
            verdict,
            " ".join(filter(None, [*sentences, entry.get("caveat")])),
            weak=verdict == HOLDS and any(doubts.values()),
            remark=findings[entry["remark"]] if "remark" in entry else "",
            minor=entry.get("minor", False),
            if_false=entry.get("if_false", ""),
        )

    return [judged(entry) for entry in yaml.safe_load(listed.read_text(encoding="utf-8"))]


def _doubts(claim: Claim) -> str:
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
    for kind, opening in OPENINGS.items():
        alike = [each for each in told if (each.verdict, each.weak) == kind]
        reworded = [each for each in alike if each.verdict == FAILS and each.if_false]
        if clauses := [f"that {each.clause}" for each in alike if each not in reworded]:
            sentences.append(
                f"{opening} {', '.join(clauses[:-1])}{', and ' * (len(clauses) > 1)}{clauses[-1]}."
            )
        sentences += [each.if_false for each in reworded]
    return " ".join([*sentences, remarks_on(conclusions)]).strip()


def remarks_on(conclusions: Sequence[Conclusion]) -> str:
    """What a summary adds to the verdicts: the conclusions' remarks, and why any went unchecked."""
    said = (each.evidence if each.verdict == NOT_CHECKED else each.remark for each in conclusions)
    return " ".join(dict.fromkeys(filter(None, said)))


def read_conclusions(path: Path) -> list[Conclusion]:
    return [Conclusion(**row) for row in json.loads(path.read_bytes())]
