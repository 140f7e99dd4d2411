"""A verdict for every printed number."""

import json
import math
from dataclasses import asdict, dataclass
from decimal import Decimal, InvalidOperation
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import yaml

from latentecon.replication.scoring.comparisons import Comparison, write_records
from latentecon.replication.simulation.plan import PAPERS_REPLICATIONS

VERDICTS = ("match", "close", "differs", "not comparable", "not checked")


@dataclass(frozen=True)
class Tolerance:
    """How far from a printed number is still `close`: the larger of an absolute and a relative distance."""

    exhibit: str
    reason: str
    cells: str = "*"
    label: str = ""
    absolute: float = 0.0
    relative: float = 0.0

    @property
    def described(self) -> str:
        limits = [f"{self.absolute:g}"] * bool(self.absolute)
        limits += [f"{100 * self.relative:.3g}%"] * bool(self.relative)
        return " or ".join(limits) + ("" if self.cells == "*" else f" for {self.label or self.cells}")


@dataclass(frozen=True)
class Score:
    """A row of scorecard.csv. Its note is `reason` (the arithmetic) and then `explanation` (the cause)."""

    paper: str
    exhibit: str
    cell: str
    published: str
    reproduced: float | str
    mc_se: float
    verdict: str
    calibrated: bool
    data: str
    reason: str
    explanation: str
    part: str = ""
    informative: bool = True
    result: str = ""
    reading: str = ""
    departure: bool = False
    cause: str = ""

    @property
    def idle(self) -> bool:
        """Whether it agrees, and that is no evidence."""
        return not self.informative and self.verdict in ("match", "close")

    @property
    def departs(self) -> bool:
        """Whether it agrees, but only because we left the paper's text."""
        return self.departure and self.informative and self.verdict in ("match", "close")

    def row(self) -> dict[str, Any]:
        row = asdict(self)
        note = f"{row.pop('reason')} {row.pop('explanation')}".strip()
        del row["part"], row["result"], row["reading"], row["departure"], row["cause"]
        informative = row.pop("informative")
        return row | {"note": note, "informative": informative}


def write_scores(path: Path, scores: list[Score]) -> None:
    write_records(path, scores)


def read_scores(path: Path) -> list[Score]:
    return [Score(**row) for row in json.loads(path.read_text(encoding="utf-8"))]


def read_tolerances(path: Path) -> list[Tolerance]:
    return [Tolerance(**entry) for entry in yaml.safe_load(path.read_text(encoding="utf-8")) or []]


def score_paper(
    paper: str,
    printed: dict[tuple[str, str], str],
    comparisons: list[Comparison],
    tolerances: list[Tolerance],
    replications: int,
) -> list[Score]:
    """One row for each printed number, in the order printed."""
    ours = {(comparison.exhibit, comparison.cell): comparison for comparison in comparisons}
    data_of_exhibit = {comparison.exhibit: comparison.data for comparison in comparisons}
    scores = []
    for (exhibit, cell), published in printed.items():
        data = data_of_exhibit.get(exhibit, "simulation")
        found = ours.get((exhibit, cell)) or Comparison(exhibit, cell, math.nan, data, paper_settings=False)
        verdict, reason = judge(published, found, tolerances, replications)
        # A note explains the paper's setting, and would mislead under any other.
        explanation = "" if verdict == "not checked" else found.note
        scores.append(
            Score(
                paper, exhibit, cell, published, found.reproduced, found.mc_se, verdict, found.calibrated,
                found.data, reason, explanation, found.part, found.informative, found.result, found.reading,
                found.departure, found.cause,
            )
        )  # fmt: skip
    return scores


def judge(
    published: str, ours: Comparison, tolerances: list[Tolerance], replications: int
) -> tuple[str, str]:
    """The verdict, and a sentence on how it was reached."""
    if ours.data == "stand-in":
        return "not checked", "Computed from stand-in data."
    if replications < PAPERS_REPLICATIONS:
        return "not checked", f"A run of {replications} replications; the papers use {PAPERS_REPLICATIONS}."
    if not ours.paper_settings:
        return "not checked", "The config leaves the paper's design."
    if not ours.comparable:
        return "not comparable", ""
    return _compare(published, ours, tolerances, replications)


def agrees(
    ours: Comparison,
    printed: dict[tuple[str, str], str],
    tolerances: list[Tolerance],
    replications: int = PAPERS_REPLICATIONS,
) -> bool:
    """Whether a number from the evidence, which the scorecard does not list, would match or be close."""
    return _compare(printed[ours.exhibit, ours.cell], ours, tolerances, replications)[0] != "differs"


def _compare(
    published: str, ours: Comparison, tolerances: list[Tolerance], replications: int
) -> tuple[str, str]:
    if isinstance(ours.reproduced, str) or (rounding := printed_rounding(published)) is None:
        return ("match", "") if ours.reproduced == published else ("differs", f"Ours is {ours.reproduced}.")
    if not math.isfinite(ours.reproduced):
        return "differs", "The estimator gave no finite number."

    gap = abs(ours.reproduced - float(published))
    # The paper's own Monte Carlo error is not printed; it is ours, rescaled to its replications.
    se_of_difference = ours.mc_se * math.sqrt(1 + replications / PAPERS_REPLICATIONS)
    allowed = rounding + (3 * se_of_difference if math.isfinite(se_of_difference) else 0.0)
    if gap <= allowed + 1e-12:
        return "match", ""
    for tolerance in tolerances:
        if tolerance.exhibit == ours.exhibit and fnmatchcase(ours.cell, tolerance.cells):
            limit = max(tolerance.absolute, tolerance.relative * abs(float(published)))
            if gap <= limit:
                return "close", f"Off by {gap:.2g}, within the tolerance of {limit:.2g}."
            break
    digits = next((n for n in range(2, 17) if f"{gap:.{n}g}" != f"{allowed:.{n}g}"), 17)  # to tell them apart
    return "differs", f"Off by {gap:.{digits}g}, where a match allows {allowed:.{digits}g}."


def printed_rounding(published: str) -> float | None:
    """Half a unit of the last printed digit; None for text."""
    try:
        exponent = Decimal(published).as_tuple().exponent
    except InvalidOperation:
        return None
    return 0.5 * 10.0**exponent if isinstance(exponent, int) else None
