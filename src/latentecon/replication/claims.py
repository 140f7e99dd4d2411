"""A verdict for each claim that a paper makes in words, by a criterion that `resources/` fixes."""

import json
import math
import operator
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import yaml

from latentecon.replication.exhibits.kinds import DataKind
from latentecon.replication.plan import PAPERS_REPLICATIONS

LIMITS = {"at_least": operator.ge, "above": operator.gt, "at_most": operator.le, "below": operator.lt}


@dataclass(frozen=True)
class Measure:
    """Our value of a claim's measure. `paper_settings`: the config has not left the claim's design."""

    value: float
    data: DataKind = "simulation"
    paper_settings: bool = True


Measures = dict[str, Measure]


@dataclass(frozen=True)
class Claim:
    """A judged claim. `caveat` says what the verdict does not show."""

    paper: str
    exhibit: str
    claim: str
    measure: str
    criterion: str
    value: float
    verdict: str
    data: str
    caveat: str = ""

    @property
    def shown(self) -> str:
        return "n/a" if math.isnan(self.value) else f"{self.value:.3g}".replace("-", "−")

    def row(self) -> dict[str, Any]:
        """A row of claims.csv, where the criterion and the caveat follow the measure."""
        row = asdict(self)
        row["measure"] = f"{self.measure}. Holds if {row.pop('criterion')}. {row.pop('caveat')}".strip()
        return row


def judge_claims(
    paper: str, criteria: Path, measures: Mapping[str, Measure], replications: int
) -> list[Claim]:
    """One for each entry of the file `criteria`. What the scorecard would not check, this does not either."""
    claims = []
    for entry in yaml.safe_load(criteria.read_text(encoding="utf-8")):
        found = measures[entry["key"]]
        limits = {name: entry[name] for name in LIMITS if name in entry}
        verdict = (
            "holds" if all(LIMITS[name](found.value, at) for name, at in limits.items()) else "does not hold"
        )
        as_in_paper = (
            found.paper_settings and found.data != "stand-in" and replications >= PAPERS_REPLICATIONS
        )
        claims.append(
            Claim(
                paper,
                entry["exhibit"],
                entry["claim"],
                entry["measure"],
                " and ".join(f"{name.replace('_', ' ')} {at:g}" for name, at in limits.items()),
                float(found.value),
                verdict if as_in_paper and not math.isnan(found.value) else "not checked",
                found.data,
                entry.get("caveat", ""),
            )
        )
    return claims


def write_measures(path: Path, measures: Measures) -> None:
    rows = {key: asdict(measure) for key, measure in measures.items()}
    path.write_text(json.dumps(rows, default=lambda scalar: scalar.item()), encoding="utf-8")


def read_measures(path: Path) -> Measures:
    return {key: Measure(**row) for key, row in json.loads(path.read_bytes()).items()}


def read_claims(path: Path) -> list[Claim]:
    return [Claim(**row) for row in json.loads(path.read_bytes())]
