"""Keep the tables and verdicts of one run as a reference, and compare another run with them."""

import csv
import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from latentecon.errors import InputError
from latentecon.replication import PAPERS

# Another processor or BLAS rounds differently, and the applications then agree to about six digits.
RELATIVE, ABSOLUTE = 1e-5, 1e-7
# Rounding can also flip a near tie in one replication. Another seed moves most results by more than this.
MONTE_CARLO_ERRORS = 0.5
TOLERANCES = (
    f"A number agrees within {RELATIVE:g} of its size, or {ABSOLUTE:g}, or, if it is simulated, "
    f"{MONTE_CARLO_ERRORS:g} of its Monte Carlo standard error. Text and verdicts must be the same."
)
ABOUT = "run.json"
KEY_COLUMNS = ("paper", "exhibit", "cell", "claim", "conclusion")
# These change no result; the data sets are described by their records.
IDLE_SETTINGS = ("results", "batch_size", "data")


class Cell(NamedTuple):
    value: str
    mc_se: str


@dataclass
class Comparison:
    """Tables by their paths in the folder of results.

    Attributes:
        agree: Those whose every cell agrees.
        differ: The others, each with a sentence on how it differs.
        absent: Those of the reference that the run did not make.
        causes: How the run was set up differently from the reference.
    """

    agree: list[str] = field(default_factory=list)
    differ: dict[str, str] = field(default_factory=dict)
    absent: list[str] = field(default_factory=list)
    causes: list[str] = field(default_factory=list)

    @property
    def passes(self) -> bool:
        """The extensions are not part of the default run, so they may be absent."""
        return not self.differ and all(name.startswith("extensions/") for name in self.absent)


def compare_run(results: Path, reference: Path) -> Comparison:
    if not (expected := _table_names(reference)):
        raise InputError(f"{reference} holds no reference tables. Name their folder with --reference.")
    if not set(expected) & set(_table_names(results)):
        raise InputError(
            f"{results} holds none of the tables. Run the workflow, or name its results' folder."
        )
    found = Comparison(causes=list(_causes(results, reference)))
    for name in expected:
        if not (results / name).exists():
            found.absent.append(name)
        elif difference := _difference(_read_cells(results / name), _read_cells(reference / name)):
            found.differ[name] = difference
        else:
            found.agree.append(name)
    return found


def write_reference(results: Path, folder: Path) -> int:
    """Write the cells of a finished run's tables, and a description of the run. Returns how many tables."""
    if not (about := _describe_run(results)):
        raise InputError(f"{results} has no provenance.json, so it is not a finished run.")
    if stand_ins := _stand_ins(results):
        raise InputError(f"The {stand_ins[0]} data in {results} are a stand-in, which cannot be a reference.")
    (folder / ABOUT).write_text(json.dumps(about, indent=1) + "\n", encoding="utf-8")
    names = _table_names(results)
    for name in names:
        cells = _read_cells(results / name)
        rows = [(key, _rounded(cell.value, 9), _rounded(cell.mc_se, 3)) for key, cell in cells.items()]
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        with (folder / name).open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows([("cell", *Cell._fields), *rows])
    return len(names)


def _table_names(folder: Path) -> list[str]:
    patterns = ["*.csv", *(f"{part}/**/*.csv" for part in (*PAPERS, "extensions"))]
    return sorted(path.relative_to(folder).as_posix() for each in patterns for path in folder.glob(each))


def _read_cells(path: Path) -> dict[str, Cell]:
    """Of a file of verdicts, only the verdicts: its numbers come from the tables, and its notes are prose."""
    cells: dict[str, Cell] = {}
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        for row in csv.DictReader(file, restval=""):
            key = ": ".join(row[name] for name in KEY_COLUMNS if name in row)
            while key in cells:
                key += "'"
            is_verdict = "verdict" in row and ("mc_se" not in row or "published" in row)
            cells[key] = (
                Cell(row["verdict"], "") if is_verdict else Cell(row.get("value", ""), row.get("mc_se", ""))
            )
    return cells


def _difference(ours: Mapping[str, Cell], expected: Mapping[str, Cell]) -> str:
    different = [key for key, cell in expected.items() if key in ours and not _agrees(ours[key].value, cell)]
    parts = []
    if different:
        first = different[0]
        shown = [_rounded(cells[first].value, 6) or "empty" for cells in (ours, expected)]
        parts.append(f'{len(different)} of {len(expected)} cells, first "{first}": {shown[0]} for {shown[1]}')
    for words, these, those in (("lacks", expected, ours), ("adds", ours, expected)):
        if keys := [key for key in these if key not in those]:
            parts.append(f'{words} "{keys[0]}"' + (f" and {len(keys) - 1} more" if keys[1:] else ""))
    return "; ".join(parts)


def _agrees(value: str, expected: Cell) -> bool:
    if value == expected.value:
        return True
    try:
        ours, theirs, error = float(value), float(expected.value), float(expected.mc_se or 0)
    except ValueError:
        return False
    return math.isclose(ours, theirs, rel_tol=RELATIVE, abs_tol=max(ABSOLUTE, MONTE_CARLO_ERRORS * error))


def _rounded(text: str, digits: int) -> str:
    try:
        return f"{float(text):.{digits}g}"
    except ValueError:
        return text


def _describe_run(results: Path) -> dict[str, Any]:
    record = _read_json(results / "provenance.json")
    if not record:
        return {}
    config = {key: value for key, value in record["config"].items() if key not in IDLE_SETTINGS}
    return {"config": dict(_flat(config))} | {key: record[key] for key in ("platform", "python", "packages")}


def _causes(results: Path, reference: Path) -> Iterator[str]:
    yield from (f"The {name} data are a stand-in, and not the real data." for name in _stand_ins(results))
    if missing := _read_json(results / "data/prices.json").get("missing"):
        yield f"The prices lack {', '.join(missing)}. For all 98 firms, set data.prices.source: archive."
    ours, theirs = _describe_run(results), _read_json(reference / ABOUT)
    for part in ("config", "packages"):
        for key, value in ours.get(part, {}).items():
            if (expected := theirs.get(part, {}).get(key, value)) != value:
                yield f"{key} is {value}, and was {expected} for the reference."


def _stand_ins(results: Path) -> list[str]:
    records = sorted(results.glob("data/*.json"))
    return [path.stem for path in records if _read_json(path).get("source") == "stand-in"]


def _flat(section: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in section.items():
        yield from _flat(value, f"{prefix}{key}.") if isinstance(value, dict) else [(prefix + key, value)]


def _read_json(path: Path) -> dict[str, Any]:
    try:
        return json.loads(path.read_bytes()) if path.exists() else {}
    except ValueError as error:
        raise InputError(f"{path} is damaged. Delete it, and run the workflow again.") from error
