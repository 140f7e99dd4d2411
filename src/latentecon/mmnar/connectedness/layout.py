"""The full table of connectedness, laid out as Diebold and Yilmaz print it."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from latentecon.presentation.grid import Grid, Numeral

LINE_WIDTH = 60  # characters that fit across a page
FROM = "From others"


def shares_as_text(values: Iterable[float]) -> list[str]:
    return [Numeral(f"{value:.2f}") for value in values]


def full_table(table: pd.DataFrame, margins: pd.DataFrame) -> dict[str, Grid]:
    """The table with its margins, in as many parts as its columns need to fit a page."""
    names = list(map(str, table.index))
    foot = {
        "To others": margins["to"],
        "To, with own": margins["to"] + np.diag(table),
        "Net": margins["net"],
    }
    corner = shares_as_text([margins["from"].mean()])
    body = [
        [name, *shares_as_text([*row, received])]
        for name, row, received in zip(names, table.to_numpy(), margins["from"], strict=True)
    ]
    rows = [
        [name, *shares_as_text(values), *(corner if name == "To others" else [""])]
        for name, values in foot.items()
    ]
    header = ["", *names, FROM]

    parts = _columns_by_part([max(len(name), 6) + 2 for name in header[1:]], max(map(len, [*names, *foot])))
    grids = {}
    for number, columns in enumerate(parts, 1):
        head, *blocks = (
            [[row[k] for k in (0, *columns)] for row in block] for block in ([header], body, rows)
        )
        grids[f"Part {number} of {len(parts)}" if len(parts) > 1 else ""] = Grid(head[0], blocks)
    return grids


def _columns_by_part(widths: list[int], stub: int) -> list[list[int]]:
    parts, used = [list[int]()], stub
    for column, width in enumerate(widths, 1):
        if parts[-1] and used + width > LINE_WIDTH:
            parts.append([])
            used = stub
        parts[-1].append(column)
        used += width
    return parts
