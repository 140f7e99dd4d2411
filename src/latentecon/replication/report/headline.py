"""What reproduced and what did not, in sentences generated from the scorecard."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from latentecon.replication.scorecard import VERDICTS, Score


def exhibit_name(exhibit: str) -> str:
    if exhibit == "text":
        return "The numbers in the prose"
    if numbered := re.fullmatch(r"([a-z]+)(\d+)", exhibit):
        return f"{numbered[1].capitalize()} {numbered[2]}"
    kind, _, subject = exhibit.partition("_")
    return f"The {subject} {kind}"


def count_verdicts(scores: Iterable[Score]) -> dict[str, int]:
    counts = Counter(score.verdict for score in scores)
    return {verdict: counts[verdict] for verdict in VERDICTS}


def tally(scores: Iterable[Score]) -> str:
    return ", ".join(f"{count} {verdict}" for verdict, count in count_verdicts(scores).items() if count)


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
    sentence = f"Of the {len(scores)} results that the papers print, {_listed(parts)}."
    if calibrated := sum(score.calibrated for score in _agreeing(scores)):
        sentence += (
            f" {calibrated} of those that agree rest on a calibrated setting: one that a paper leaves open "
            "or misprints, and that we chose by comparing candidates with its table."
        )
    return sentence


def paper_sentences(scores: Sequence[Score]) -> str:
    """One paper's exhibits, sorted by whether all, most or few of their numbers agree."""
    outcomes = defaultdict(list)
    parts = defaultdict(list)
    for score in scores:
        parts[score.exhibit, score.part].append(score)
    for (exhibit, part), cells in parts.items():
        judged = [score for score in cells if score.verdict in ("match", "close", "differs")]
        agreeing = _agreeing(judged)
        name = exhibit_name(exhibit).replace("The ", "the ") + (f"'s {part}" if part else "")
        if not judged:
            outcomes["Not checked"].append(name)
            continue
        outcome = "Reproduced in part" if 2 * len(agreeing) >= len(judged) else "Not reproduced"
        calibrated = ", calibrated" if any(score.calibrated for score in agreeing) else ""
        outcomes["Reproduced" if len(agreeing) == len(judged) else outcome].append(
            f"{name} ({len(agreeing)} of {len(judged)} agree{calibrated})"
        )
    order = ("Reproduced", "Reproduced in part", "Not reproduced", "Not checked")
    sentences = [f"{outcome}: {_listed(outcomes[outcome])}." for outcome in order if outcome in outcomes]
    if undefined := count_verdicts(scores)["not comparable"]:
        sentences.append(f"For {undefined} numbers the paper does not give the design.")
    return " ".join(sentences)


def _agreeing(scores: Iterable[Score]) -> list[Score]:
    return [score for score in scores if score.verdict in ("match", "close")]


def _why_unchecked(scores: Iterable[Score]) -> str:
    return " ".join(dict.fromkeys(score.reason for score in scores if score.data != "stand-in"))


def _listed(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
