"""A verdict for each claim that a paper makes in words, by a criterion that `resources/` fixes.

A claim faces a placebo (data in which it is false) and a positive control (data in which it is true).

- If the placebo usually meets the criterion too, the verdict is `no evidence`, unless the real value stands
  out from the placebo's as the positive control's do.
- If the criterion is missed, the claim does not hold, unless the check often misses the positive control too.
  Then the verdict is `no evidence`, because these data cannot tell.
- If resamples or another reading often change the outcome, the verdict is fragile.
"""

import json
import math
import operator
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from latentecon.numerics.arrays import Floats
from latentecon.replication.exhibits.kinds import DataKind
from latentecon.replication.simulation.plan import PAPERS_REPLICATIONS

HOLDS, NO_EVIDENCE, FAILS, NOT_CHECKED = "holds", "no evidence", "does not hold", "not checked"
CANNOT_TELL = "these data cannot tell"  # shown for `no evidence` from a check with little power
LIMITS = {"at_least": operator.ge, "above": operator.gt, "at_most": operator.le, "below": operator.lt}
USUALLY = 0.5
BY_CHANCE = 0.05  # the usual level of a test: a value stands out if at most this share of placebos match it
# The usual standard for a study's power. A check below it misses a true claim more than one time in five,
# which is too often to hold the miss against the paper.
ENOUGH_POWER = 0.8
OFTEN = 0.1  # so that one year in seven is enough
FEWEST_PLACEBO_DRAWS = 40  # a share then has a standard error of 0.08 at most


@dataclass(frozen=True)
class Measure:
    """Our value of a claim's measure.

    Attributes:
        value: The value.
        data: What it was computed from.
        paper_settings: Whether the config keeps the claim's design.
        placebo: The same measure in each draw of the claim's placebo.
        resamples: The same measure in each resample, or without each year.
        other_readings: The same measure under other readings, by the words that introduce each.
        finding: What we saw, in a sentence or two that are generated from the numbers.
        positive_control: The same measure in each draw of data in which the claim is true as the paper
            states it.
    """

    value: float
    data: DataKind = "simulation"
    paper_settings: bool = True
    placebo: Sequence[float] = ()
    resamples: Sequence[float] = ()
    other_readings: Mapping[str, float] = field(default_factory=dict)
    finding: str = ""
    positive_control: Sequence[float] = ()

    def why_unchecked(self, replications: int) -> str:
        """Empty if a verdict may rest on it."""
        if self.data == "stand-in":
            return "The data are a simulated stand-in."
        if replications < PAPERS_REPLICATIONS:
            return f"This run has {replications} replications, and the papers use {PAPERS_REPLICATIONS}."
        for name, draws in (("placebo", self.placebo), ("positive control", self.positive_control)):
            if 0 < len(draws) < FEWEST_PLACEBO_DRAWS:
                return f"The {name} has {len(draws)} draws, and a verdict needs {FEWEST_PLACEBO_DRAWS}."
        if not self.paper_settings or math.isnan(self.value):
            return "The config leaves the paper's design, or has too few replications for the evidence."
        return ""


Measures = dict[str, Measure]


@dataclass(frozen=True)
class Claim:
    """A judged claim.

    Attributes:
        caveat: What we saw, and what the verdict does not show.
        placebo: The share of placebo draws that meet the criterion, or NaN if there is no placebo.
        placebo_is: What the placebo is.
        fragile: Why the verdict is fragile, or nothing.
        power: The share of the positive control's draws that the check notices, or NaN if there is none.
        positive_control_is: What the positive control is.
    """

    paper: str
    exhibit: str
    claim: str
    measure: str
    criterion: str
    value: float
    verdict: str
    data: str
    caveat: str = ""
    key: str = ""
    placebo: float = math.nan
    placebo_is: str = ""
    fragile: str = ""
    power: float = math.nan
    positive_control_is: str = ""

    @property
    def cannot_tell(self) -> bool:
        return self.verdict == NO_EVIDENCE and self.power < ENOUGH_POWER

    @property
    def label(self) -> str:
        """The verdict as a reader is shown it."""
        return CANNOT_TELL if self.cannot_tell else self.verdict + ", fragile" * bool(self.fragile)

    @property
    def shown(self) -> str:
        return _shown(self.value)

    @property
    def placebo_sentence(self) -> str:
        if math.isnan(self.placebo):
            return ""
        return f"A placebo ({self.placebo_is}) meets the criterion in {self.placebo:.0%} of draws."

    @property
    def power_sentence(self) -> str:
        if math.isnan(self.power):
            return ""
        return (
            f"Where the claim is true ({self.positive_control_is}), our check notices in {self.power:.0%} of "
            f"draws{f', so {CANNOT_TELL}' * self.cannot_tell}."
        )

    def row(self) -> dict[str, Any]:
        """A row of claims.csv, where all that qualifies the verdict follows the measure."""
        parts = (
            f"{self.measure}. Holds if {self.criterion}.",
            self.placebo_sentence,
            self.power_sentence,
            self.fragile,
            self.caveat,
        )
        columns = ("paper", "exhibit", "claim", "measure", "value", "verdict", "data", "placebo", "power")
        return {name: getattr(self, name) for name in columns} | {"measure": " ".join(filter(None, parts))}


@dataclass(frozen=True)
class Criterion:
    limits: Mapping[str, float]

    def is_met(self, value: float) -> bool:
        return all(LIMITS[name](value, at) for name, at in self.limits.items())

    def share_met(self, values: Sequence[float]) -> float:
        return sum(map(self.is_met, values)) / len(values) if len(values) else math.nan

    def share_standing_out(self, values: Sequence[float], placebo: Sequence[float]) -> float:
        """The share of `values` that meet the criterion, and by more than all but 5% of the placebo's do."""
        as_good = np.sum(self._margin(placebo) >= self._margin(values)[:, None], axis=1)
        noticed = (as_good <= BY_CHANCE * len(placebo)) & np.array([*map(self.is_met, values)], dtype=bool)
        return float(noticed.mean()) if len(values) else math.nan

    def power(self, found: Measure) -> float:
        return self.share_standing_out(found.positive_control, found.placebo)

    def _margin(self, values: Sequence[float]) -> Floats:
        """How far each value is inside the nearest limit."""
        inward = {name: 1 if name in ("at_least", "above") else -1 for name in self.limits}
        gaps = [inward[name] * (np.asarray(values, dtype=float) - at) for name, at in self.limits.items()]
        return np.asarray(np.min(gaps, axis=0))

    def __str__(self) -> str:
        return " and ".join(f"{name.replace('_', ' ')} {at:g}" for name, at in self.limits.items())


def judge_claims(
    paper: str, criteria: Path, measures: Mapping[str, Measure], replications: int
) -> list[Claim]:
    """One for each entry of the file `criteria`. What the scorecard would not check, this does not either."""
    entries = yaml.safe_load(criteria.read_text(encoding="utf-8"))
    return [_judge(paper, entry, measures[entry["key"]], replications) for entry in entries]


def _judge(paper: str, entry: dict[str, Any], found: Measure, replications: int) -> Claim:
    criterion = Criterion({name: entry[name] for name in LIMITS if name in entry})
    placebo, power = criterion.share_met(found.placebo), criterion.power(found)
    if found.why_unchecked(replications):
        verdict = NOT_CHECKED
    elif not criterion.is_met(found.value):
        verdict = NO_EVIDENCE if power < ENOUGH_POWER else FAILS
    elif placebo > USUALLY:
        is_telling = power >= ENOUGH_POWER and criterion.share_standing_out([found.value], found.placebo) == 1
        verdict = HOLDS if is_telling else NO_EVIDENCE
    else:
        verdict = HOLDS
    control_is = entry.get("positive_control", "in simulated data")
    resamples_are = entry.get("resamples", "resamples")
    return Claim(
        paper,
        entry["exhibit"],
        entry["claim"],
        entry["measure"],
        str(criterion),
        float(found.value),
        verdict,
        found.data,
        caveat="" if verdict == NOT_CHECKED else f"{found.finding} {entry.get('caveat', '')}".strip(),
        key=entry["key"],
        placebo=placebo,
        placebo_is=entry.get("placebo", "data in which the claim is false") if len(found.placebo) else "",
        fragile=_fragility(criterion, found, resamples_are) if verdict in (HOLDS, FAILS) else "",
        power=power,
        positive_control_is=control_is if len(found.positive_control) else "",
    )


def _fragility(criterion: Criterion, found: Measure, resamples_are: str) -> str:
    met = criterion.is_met(found.value)
    flips = sum(criterion.is_met(value) != met for value in found.resamples)
    reasons = [
        f"{reading} the value is {_shown(value)}, and the claim {FAILS if met else HOLDS}"
        for reading, value in found.other_readings.items()
        if criterion.is_met(value) != met
    ]
    if flips and flips >= OFTEN * len(found.resamples):
        reasons.append(f"the verdict flips in {flips} of {len(found.resamples)} {resamples_are}")
    return f"Fragile: {'; '.join(reasons)}." if reasons else ""


def _shown(value: float) -> str:
    return "n/a" if math.isnan(value) else f"{value:.3g}".replace("-", "−")


def write_measures(path: Path, measures: Measures) -> None:
    rows = {key: asdict(measure) for key, measure in measures.items()}
    path.write_text(json.dumps(rows, default=lambda array: array.tolist()), encoding="utf-8")


def read_measures(path: Path) -> Measures:
    return {key: Measure(**row) for key, row in json.loads(path.read_bytes()).items()}


def read_claims(path: Path) -> list[Claim]:
    return [Claim(**row) for row in json.loads(path.read_bytes())]
