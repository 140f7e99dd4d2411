"""A table, described once and written as tidy CSV, LaTeX, Markdown and a layout for the report."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from latentecon.replication.exhibits.kinds import STAND_IN_NOTICE, DataKind
from latentecon.replication.simulation.summaries import Estimate


@dataclass(frozen=True)
class Label:
    """Text that spans columns, or that has a LaTeX form. `tex` is not escaped: never build it from data."""

    text: str
    span: int = 1
    tex: str | None = None


@dataclass(frozen=True)
class Value:
    """A result: one row of the tidy CSV, and one place in the layout.

    `cell` names it, uniquely within the table, as the printed numbers and the scorecard do. `labels`
    become columns of the CSV. `text` replaces what the layout shows, and `show_se` adds "(mc_se)" to it.
    """

    cell: str
    result: Estimate | float | str
    digits: int = 3
    labels: Mapping[str, str | float] = field(default_factory=dict)
    text: str | None = None
    show_se: bool = False

    @property
    def value(self) -> float | str:
        return self.result.value if isinstance(self.result, Estimate) else self.result

    @property
    def shown(self) -> str:
        text = format_number(self.value, self.digits) if self.text is None else self.text
        if isinstance(self.result, Estimate):
            if self.show_se:
                text += f" ({format_number(self.result.mc_se, self.digits)})"
            if self.result.failed:
                text += f" [{self.result.failed} failed]"
        return text


Entry = str | Label | Value


@dataclass(frozen=True)
class Panel:
    """A block with its own columns. The first `stub` columns are set left, the others right."""

    header: Sequence[Sequence[Entry]]
    rows: Sequence[Sequence[Entry]]
    heading: str = ""
    stub: int = 1

    @property
    def width(self) -> int:
        return max(sum(map(span, row)) for row in (*self.header, *self.rows))

    def padded(self, row: Sequence[Entry]) -> list[Entry]:
        return [*row, *[""] * (self.width - sum(map(span, row)))]


@dataclass(frozen=True)
class Table:
    """`notes` say how the numbers were made; `finding` says what they show, and is generated from them."""

    title: str
    panels: Sequence[Panel]
    data: DataKind
    notes: str = ""
    finding: str = ""

    @property
    def full_title(self) -> str:
        return f"{self.title} [STAND-IN]" if self.data == "stand-in" else self.title

    @property
    def full_notes(self) -> str:
        return f"{STAND_IN_NOTICE} {self.notes}".strip() if self.data == "stand-in" else self.notes

    def values(self) -> Iterator[Value]:
        return (e for panel in self.panels for row in panel.rows for e in row if isinstance(e, Value))


def span(entry: Entry) -> int:
    return entry.span if isinstance(entry, Label) else 1


def plain_text(entry: Entry) -> str:
    if isinstance(entry, Value):
        return entry.shown
    return entry.text if isinstance(entry, Label) else entry


def format_number(value: float | str, digits: int) -> str:
    if isinstance(value, str):
        return value
    if math.isnan(value):
        return "n/a"
    text = f"{value:.{digits}f}" if abs(value) < 1e6 else f"{value:.2e}"
    return text.removeprefix("-") if float(text) == 0 else text.replace("-", "−")
