"""What reproduced and what did not: a verdict for each result, and sentences, from the scorecard."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from latentecon.replication.scoring.claims import FAILS, HOLDS, NO_EVIDENCE, NOT_CHECKED, Claim
from latentecon.replication.scoring.scorecard import VERDICTS, Score

AS_STATED = "reproduces as stated"
GAP_FILLED = "reproduces once a gap is filled"
DEPARTURE = "only by departing from the text"
NOT_REPRODUCED = "does not reproduce"
SHARE_THAT_MUST_AGREE = 0.75
RULE = (
    "A result reproduces when at least three quarters of its numbers match or are close; agreement by "
    "construction or by chance is not counted. Where we filled a gap or departed from the text, we chose "
    "how by comparing candidates with the printed numbers, so the agreement was not a blind test."
)


@dataclass(frozen=True)
class Result:
    """A row of the table of results.

    Attributes:
        agree: How many informative numbers match or are close.
        judged: How many informative numbers there are.
        reading: How we read the paper, if the result reproduces.
        gap: Otherwise, why it does not.
    """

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

    @property
    def reason(self) -> str:
        return self.reading or self.gap


def result_name(score: Score) -> str:
    return score.result or exhibit_name(score.exhibit)


def results(scores: Iterable[Score]) -> list[Result]:
    cells = defaultdict(list)
    for score in scores:
        cells[score.paper, result_name(score)].append(score)
    return [_result(paper, name, own) for (paper, name), own in cells.items()]


def _result(paper: str, name: str, cells: list[Score]) -> Result:
    judged = _judged(cells)
    agreeing, verdicts = _agreeing(judged), {score.verdict for score in cells}
    cause = next((score.cause for score in cells if score.cause), "")
    reading = gap = ""
    if "not checked" in verdicts:
        verdict, gap = "not checked", next(score.reason for score in cells if score.verdict == "not checked")
    elif not judged and "not comparable" in verdicts:
        verdict, gap = "not comparable", cause or "The paper does not give the design."
    elif not judged:
        verdict, gap = "no evidence", cause or "The numbers agree by construction or by chance."
    elif len(agreeing) < SHARE_THAT_MUST_AGREE * len(judged):
        verdict, gap = NOT_REPRODUCED, f"{_gap(judged)} {cause}".strip() or "Too few of the numbers agree."
    else:
        verdict = GAP_FILLED if any(score.calibrated for score in agreeing) else AS_STATED
        verdict = DEPARTURE if any(score.departure for score in agreeing) else verdict
        reading = agreeing[0].reading or "We followed the paper's text."
    return Result(paper, name, verdict, len(agreeing), len(judged), reading, gap)


def _gap(cells: Sequence[Score]) -> str:
    """A near miss should not look like a wide one, so a result of one or two numbers shows them."""
    if len(cells) > 2 or any(isinstance(score.reproduced, str) for score in cells):
        return ""
    pairs = [
        f"{s.reproduced:.{len(s.published.partition('.')[2])}f} for a printed {s.published}" for s in cells
    ]
    return f"We get {_listed(pairs)}."


def results_sentence(scores: Sequence[Score]) -> str:
    counts = Counter(result.verdict for result in results(scores))
    stated, filled, departing, failed = (
        counts[v] for v in (AS_STATED, GAP_FILLED, DEPARTURE, NOT_REPRODUCED)
    )
    if not (total := stated + filled + departing + failed):
        return f"No result was checked in this run. {_why_unchecked(scores)}"
    return (
        f"Of {total} printed results that can be checked, {stated or 'none'} reproduce{'s' * (stated < 2)} "
        f"as stated and {filled or 'none'} once we fill a gap in the paper. We get {departing or 'none'} "
        f"only by departing from its text, and {failed or 'none'} {'does' if failed < 2 else 'do'} not "
        f"reproduce.{_unchecked(counts)}"
    )


def reproduced_count(scores: Sequence[Score]) -> str:
    """Such as "3 of 7 (2 as stated, 1 with a gap filled). We get 3 more by departing from the text"."""
    counts = Counter(result.verdict for result in results(scores))
    reproduced, departing = counts[AS_STATED] + counts[GAP_FILLED], counts[DEPARTURE]
    if not (total := reproduced + departing + counts[NOT_REPRODUCED]):
        return "not checked"
    ways = {"as stated": counts[AS_STATED], "with a gap filled": counts[GAP_FILLED]}
    how = ", ".join(f"{count} {way}" for way, count in ways.items() if count)
    sentences = [f"{reproduced} of {total}" + f" ({how})" * bool(how)]
    if departing:
        sentences.append(f"We get {departing}{' more' * bool(reproduced)} by departing from the text")
    if undefined := counts["not comparable"]:
        sentences.append(f"For {undefined} more the design is not given")
    return ". ".join(sentences)


def claims_sentence(claims: Sequence[Claim]) -> str:
    counts = Counter(claim.verdict for claim in claims)
    if counts[NOT_CHECKED] == len(claims):
        return f"None of the {len(claims)} claims in words was checked in this run."
    holding, failing = counts[HOLDS], counts[FAILS]
    untold = sum(claim.cannot_tell for claim in claims)
    empty = counts[NO_EVIDENCE] - untold
    fragile = sum(bool(claim.fragile) for claim in claims)
    return (
        f"Of {len(claims) - counts[NOT_CHECKED]} claims in words, {holding} hold{'s' * (holding == 1)} and "
        f"{failing} {'does' if failing == 1 else 'do'} not."
        + f" For {empty} there is no evidence: data in which the claim is false do as well." * bool(empty)
        + f" For {untold} these data cannot tell: our check would often miss a true claim." * bool(untold)
        + (f" {fragile} of the verdicts {'is' if fragile == 1 else 'are'} fragile." if fragile else "")
        + _unchecked(counts)
    )


def _unchecked(counts: Counter[str]) -> str:
    return f" {counts[NOT_CHECKED]} more went unchecked in this run." if counts[NOT_CHECKED] else ""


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
        sentence += f" Of those that match or are close, {idle} agree by construction or by chance."
    agreeing = _agreeing(_judged(scores))
    if calibrated := sum(score.calibrated for score in agreeing):
        sentence += (
            f" {calibrated} of the {len(agreeing)} agreements that count as evidence depend on a setting "
            "that we chose by comparing candidates with the printed table."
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
