"""Our side of the scorecard: each paper lists its numbers here, under the names of the printed ones."""

import csv
import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from latentecon.replication.exhibits.kinds import DataKind

if TYPE_CHECKING:
    from latentecon.replication.simulation.summaries import Estimate


@dataclass(frozen=True)
class Comparison:
    """One reproduced number, with group labels already aligned to the paper's.

    `calibrated`: it rests on a setting that was chosen by comparing candidates with the printed table.
    `comparable`: the paper gives the design. `paper_settings`: the config has not left that design.
    `note`: what a reader must know, above all why the number may differ. `part`: names a part of the
    exhibit. `informative`: false where agreement is by construction or would arise by chance. `result`: the
    row of the headline that it counts towards. `reading`: the calibrated settings, in a few words.
    `departure`: they contradict the paper's text, and do not just fill a gap in it. `cause`: in a few words,
    why the result may not agree or cannot be judged.
    """

    exhibit: str
    cell: str
    reproduced: float | str
    data: DataKind
    mc_se: float = math.nan
    calibrated: bool = False
    comparable: bool = True
    paper_settings: bool = True
    note: str = ""
    part: str = ""
    informative: bool = True
    result: str = ""
    reading: str = ""
    departure: bool = False
    cause: str = ""


def simulated(
    exhibit: str,
    cell: str,
    estimate: "Estimate",
    note: str,
    *,
    calibrated: bool = True,
    comparable: bool = True,
    paper_settings: bool = True,
    result: str = "",
    reading: str = "",
    departure: bool = False,
    cause: str = "",
) -> Comparison:
    """A Monte Carlo result, with any failed replications counted in its note."""
    if estimate.failed:
        note += f" {estimate.failed} of {estimate.replications} replications failed."
    return Comparison(
        exhibit,
        cell,
        estimate.value,
        "simulation",
        estimate.mc_se,
        calibrated,
        comparable,
        paper_settings,
        note,
        result=result,
        reading=reading,
        departure=departure,
        cause=cause,
    )


def is_stated(settings: Mapping[str, Any], stated: Mapping[str, Any]) -> bool:
    """Whether the config keeps every setting that the paper states."""
    return all(settings[name] == value for name, value in stated.items())


def read_printed(path: Path) -> dict[tuple[str, str], str]:
    """A paper's results by exhibit and cell, as text, since the digits shown give the rounding."""
    with path.open(encoding="utf-8", newline="") as file:
        return {(row["exhibit"], row["cell"]): row["published"] for row in csv.DictReader(file)}


def write_records(path: Path, records: Iterable[Any]) -> None:
    """Dataclasses, as a JSON list."""
    rows = [asdict(record) for record in records]
    path.write_text(json.dumps(rows, default=lambda scalar: scalar.item()), encoding="utf-8")


def write_comparisons(path: Path, comparisons: Iterable[Comparison]) -> None:
    write_records(path, comparisons)


def read_comparisons(path: Path) -> list[Comparison]:
    return [Comparison(**row) for row in json.loads(path.read_text(encoding="utf-8"))]
