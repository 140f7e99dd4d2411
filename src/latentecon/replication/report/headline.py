"""What reproduced and what did not: a verdict for each result, and sentences, from the scorecard."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from latentecon.replication.claims import Claim
from latentecon.replication.scorecard import VERDICTS, Score

AS_STATED, UNDER_A_READING, NOT_REPRODUCED = (
    "reproduces as stated",
    "reproduces under a reading",
    "does not reproduce",
)
SHARE_THAT_MUST_AGREE = 0.75
RULE = (
    "A result reproduces when at least three quarters of its numbers match or are close. Agreement by "
    "construction or by chance is not counted. A reading settles what a paper leaves open or misprints; we "
    "chose each by comparing candidates with the printed numbers, so it is weaker evidence than agreement "
    "as stated."
)


@dataclass(frozen=True)
class Result:
    """A row of the headline. `agree` and `judged` count informative numbers only."""

    paper: str
    result: str
    verdict: str
    agree: int
    judged: int
    reading: str
    gap: str = ""

    @property
    def count(self) -> str:
        return f"{self.agree} of {self.judged}" if self.judged else ""


def results(scores: Iterable[Score]) -> list[Result]:
    cells = defaultdict(list)
    for score in scores:
        cells[score.paper, score.result or exhibit_name(score.exhibit)].append(score)
    return [_result(paper, name, own) for (paper, name), own in cells.items()]


def _result(paper: str, name: str, cells: list[Score]) -> Result:
    judged = _judged(cells)
    agreeing, verdicts = _agreeing(judged), {score.verdict for score in cells}
    calibrated = [score for score in agreeing if score.calibrated]
    reading = gap = ""
    if "not checked" in verdicts:
        verdict = "not checked"
    elif not judged:
        verdict = "not comparable" if "not comparable" in verdicts else "no evidence"
    elif len(agreeing) < SHARE_THAT_MUST_AGREE * len(judged):
        verdict, gap = NOT_REPRODUCED, _gap(judged)
    elif calibrated:
        verdict, reading = UNDER_A_READING, calibrated[0].reading
    else:
        verdict = AS_STATED
    return Result(paper, name, verdict, len(agreeing), len(judged), reading, gap)


def _gap(cells: Sequence[Score]) -> str:
    """A near miss should not look like a wide one, so a result of one or two numbers shows them."""
    if len(cells) > 2 or any(isinstance(score.reproduced, str) for score in cells):
        return ""
    return "; ".join(
        f"{s.reproduced:.{len(s.published.partition('.')[2])}f} for a printed {s.published}" for s in cells
    )


def results_sentence(scores: Sequence[Score]) -> str:
    counts = Counter(result.verdict for result in results(scores))
    stated, read, failed = counts[AS_STATED], counts[UNDER_A_READING], counts[NOT_REPRODUCED]
    if not stated + read + failed:
        return f"No result was checked in this run. {_why_unchecked(scores)}"
    return (
        f"Of {stated + read + failed} results that can be checked, {stated or 'none'} "
        f"reproduce{'s' * (stated < 2)} as stated, {read or 'none'} under a reading that we name, and "
        f"{failed or 'none'} {'does' if failed < 2 else 'do'} not reproduce."
        + f" {counts['not checked']} more went unchecked in this run."
        * bool(counts["not checked"])
    )


def claims_sentence(claims: Sequence[Claim]) -> str:
    counts = Counter(claim.verdict for claim in claims)
    if counts["not checked"] == len(claims):
        return f"None of the {len(claims)} claims in words was checked in this run."
    holding, failing = counts["holds"], counts["does not hold"]
    return (
        f"Of {holding + failing} claims in words, {holding} hold{'s' * (holding == 1)} and {failing} "
        f"{'does' if failing == 1 else 'do'} not."
        + f" {counts['not checked']} more went unchecked in this run."
        * bool(counts["not checked"])
    )


def exhibit_name(exhibit: str) -> str:
    if exhibit == "text":
        return "The numbers in the prose"
    if numbered := re.fullmatch(r"([a-z]+)([\d.]+)", exhibit):
        return f"{numbered[1].capitalize()} {numbered[2]}"
    kind, _, subject = exhibit.partition("_")
    return f"The {subject} {kind}"


def count_verdicts(scores: Iterable[Score]) -> dict[str, int]:
    counts = Counter(score.verdict for score in scores)
    return {verdict: counts[verdict] for verdict in VERDICTS}


def tally(scores: Iterable[Score]) -> str:
    scores = list(scores)
    counted = ", ".join(f"{count} {verdict}" for verdict, count in count_verdicts(scores).items() if count)
    idle = sum(score.idle for score in scores)
    return counted + f"; {idle} of the agreements are no evidence" * bool(idle)


def by_exhibit(scores: Iterable[Score]) -> dict[tuple[str, str], list[Score]]:
    groups = defaultdict(list)
    for score in scores:
        groups[score.paper, score.exhibit].append(score)
    return dict(groups)


def overall_sentence(scores: Sequence[Score]) -> str:
    counts = count_verdicts(scores)
    if counts["not checked"] == len(scores):
        return f"None of the {len(scores)} printed numbers was checked in this run. {_why_unchecked(scores)}"
    words = {
        "match": "match",
        "close": "are close",
        "differs": "differ",
        "not comparable": "cannot be compared",
        "not checked": "were not checked",
    }
    parts = [f"{count} {words[verdict]}" for verdict, count in counts.items() if count]
    sentence = f"Of the {len(scores)} numbers that the papers print, {_listed(parts)}."
    if idle := sum(score.idle for score in scores):
        sentence += f" {idle} agree by construction or by chance, and are no evidence."
    if calibrated := sum(score.calibrated for score in _agreeing(_judged(scores))):
        others = len(_agreeing(_judged(scores)))
        sentence += (
            f" {calibrated} of the {others}{' others' * bool(idle)} that agree "
            "rest on a calibrated setting: one that a paper leaves open or misprints, and that we chose by "
            "comparing candidates with its table."
        )
    return sentence


def paper_sentences(scores: Sequence[Score]) -> str:
    """One paper's exhibits by whether all, most or few numbers agree, for templates without the table."""
    outcomes = defaultdict(list)
    parts = defaultdict(list)
    for score in scores:
        parts[score.exhibit, score.part].append(score)
    for (exhibit, part), cells in parts.items():
        judged = _judged(cells)
        agreeing = _agreeing(judged)
        name = exhibit_name(exhibit).replace("The ", "the ") + (f"'s {part}" if part else "")
        if not judged:
            outcomes["No evidence" if _agreeing(cells) else "Not checked"].append(name)
            continue
        outcome = "Reproduced in part" if 2 * len(agreeing) >= len(judged) else "Not reproduced"
        calibrated = ", calibrated" if any(score.calibrated for score in agreeing) else ""
        outcomes["Reproduced" if len(agreeing) == len(judged) else outcome].append(
            f"{name} ({len(agreeing)} of {len(judged)} agree{calibrated})"
        )
    order = ("Reproduced", "Reproduced in part", "Not reproduced", "No evidence", "Not checked")
    sentences = [f"{outcome}: {_listed(outcomes[outcome])}." for outcome in order if outcome in outcomes]
    if undefined := count_verdicts(scores)["not comparable"]:
        sentences.append(f"For {undefined} numbers the paper does not give the design.")
    return " ".join(sentences)


def _judged(scores: Iterable[Score]) -> list[Score]:
    return [score for score in scores if score.informative and score.verdict in ("match", "close", "differs")]


def _agreeing(scores: Iterable[Score]) -> list[Score]:
    return [score for score in scores if score.verdict in ("match", "close")]


def _why_unchecked(scores: Iterable[Score]) -> str:
    return " ".join(dict.fromkeys(score.reason for score in scores if score.data != "stand-in"))


def _listed(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
