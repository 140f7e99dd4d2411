"""The table in a workbook from Eurostat's data browser, without the descriptions, flags and legend."""

import re
from collections.abc import Sequence
from itertools import groupby, zip_longest

import pandas as pd

from latentecon.data.header import Row, filled
from latentecon.data.table import Grid

FIRST_CELL = re.compile(r"Data extracted on .* from \[ESTAT\]")
FLAGS = r"[a-zC|, ]{0,6}"


def is_data_sheet(rows: Sequence[Row]) -> bool:
    """As opposed to the sheets of summary and structure, which come first."""
    return bool(rows and rows[0] and FIRST_CELL.match(rows[0][0]))


def table_of_sheet(rows: Sequence[Row]) -> Grid | None:
    """The widest block of rows, or None if the sheet is not Eurostat's."""
    if not is_data_sheet(rows):
        return None
    runs = groupby(range(len(rows)), key=lambda k: bool(filled(rows[k])))
    blocks = [list(run) for is_filled, run in runs if is_filled]
    block = max(blocks, key=lambda block: (max(len(filled(rows[k])) for k in block), len(block)))
    columns = dict(enumerate(zip_longest(*(rows[k] for k in block), fillvalue="")))
    cells = pd.DataFrame(columns, [k + 1 for k in block], dtype="str")
    header, cells = list(cells.iloc[0]), cells.iloc[1:]
    # The corner names what runs across. A row of its own, below, names what runs down.
    if len(cells) and all(re.search(r"^TIME|\((Labels|Codes)\)$", name) for name in filled(cells.iloc[0])):
        header = [down or across for down, across in zip(cells.iloc[0], header, strict=True)]
        cells = cells.iloc[1:]
    kept = [k for k, name in enumerate(header) if name or not cells[k].str.fullmatch(FLAGS).all()]
    return Grid([header[k] for k in kept], cells[kept].set_axis(range(len(kept)), axis=1), block[0] + 1)
