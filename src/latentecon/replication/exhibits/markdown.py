"""A table as Markdown."""

import re
from collections.abc import Iterable, Sequence

from latentecon.replication.exhibits.table import Entry, Panel, Table, plain_text, span


def escape(text: str) -> str:
    # An underscore inside a word is not markup, and names read better without the backslash.
    return re.sub(r"[\\`*\[\]<>|$&~]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", " ".join(text.split()))


def to_markdown(table: Table) -> str:
    blocks = [f"**{escape(table.full_title)}**"]
    for panel in table.panels:
        if panel.heading:
            blocks.append(f"*{escape(panel.heading)}*")
        blocks.append(grid(panel))
    blocks += [escape(text) for text in (table.full_notes, table.finding) if text]
    return "\n\n".join(blocks) + "\n"


def grid(panel: Panel) -> str:
    # Markdown has one header row and no spans, so each column names every label above it.
    levels = [_columns(panel, row, repeat=True) for row in panel.header]
    header = [": ".join(filter(None, labels)) for labels in zip(*levels, strict=True)] or [""] * panel.width
    alignment = [":--" if column < panel.stub else "--:" for column in range(panel.width)]
    return "\n".join(map(_line, [header, alignment, *(_columns(panel, r, repeat=False) for r in panel.rows)]))


def _columns(panel: Panel, row: Sequence[Entry], *, repeat: bool) -> list[str]:
    return [
        escape(plain_text(entry)) if repeat or place == 0 else ""
        for entry in panel.padded(row)
        for place in range(span(entry))
    ]


def _line(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"
