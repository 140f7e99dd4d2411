"""Read one sheet of an xlsx workbook as text cells."""

import io
import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice, zip_longest
from typing import Any

import pandas as pd

from latentecon.data import eurostat, limits
from latentecon.data.header import SAMPLE_ROWS, count_expected, filled, find_header
from latentecon.data.options import ReadOptions
from latentecon.data.table import Grid
from latentecon.errors import InputError
from latentecon.inputs.cells import header_key


def read_workbook(name: str, data: bytes, expect: Sequence[str], options: ReadOptions) -> Grid:
    """Read the named sheet, or else the first that has the most of the expected columns."""
    import openpyxl

    decimal = options.get("decimal") or "."
    with warnings.catch_warnings():
        # openpyxl warns of styles and extensions that it drops, none of which holds data.
        warnings.filterwarnings("ignore", module="openpyxl")
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        try:
            sheet, notes = _choose_sheet(name, book.worksheets, expect, options.get("sheet"))
            rows = list(_rows(name, sheet, decimal))
        finally:
            book.close()
    given = options.get("header_row")
    if given is None and (grid := eurostat.table_of_sheet(rows)):
        return replace(grid, decimal=decimal, notes=notes)
    top = find_header(name, rows[: max(SAMPLE_ROWS, given or 0)], expect, given)
    while not rows[-1]:
        rows.pop()
    columns = dict(enumerate(zip_longest(*rows[top:], fillvalue="")))
    cells = pd.DataFrame(columns, range(top + 1, len(rows) + 1), dtype="str")
    return Grid(list(cells.iloc[0]), cells.iloc[1:], top + 1, rows[:top], decimal=decimal, notes=notes)


def _choose_sheet(
    name: str, sheets: Sequence[Any], expect: Sequence[str], wanted: str | None
) -> tuple[Any, list[str]]:
    titles = ", ".join(repr(sheet.title) for sheet in sheets)
    if wanted:
        for sheet in sheets:
            if header_key(sheet.title) == header_key(wanted):
                return sheet, []
        raise InputError(f"{name} has no sheet {wanted!r}. Its sheets are {titles}.")
    ranks = {}
    for index, sheet in enumerate(sheets):
        rows = [row for row in islice(_rows(name, sheet, "."), SAMPLE_ROWS) if filled(row)]
        if rows and sheet.sheet_state == "visible":
            is_table = sum(len(filled(row)) > 1 for row in rows) > 2
            n_expected = max(count_expected(row, expect) for row in rows)
            ranks[index] = (n_expected, eurostat.is_data_sheet(rows), is_table)
    if not ranks:
        raise InputError(f"{name} is empty.")
    sheet = sheets[max(ranks, key=ranks.__getitem__)]
    note = f"{name}: read sheet {sheet.title!r} of {titles}. --sheet names another."
    return sheet, [note] if len(ranks) > 1 else []


def _rows(name: str, sheet: Any, decimal: str) -> Iterator[list[str]]:
    # Some programs store a wrong extent, and openpyxl would stop reading there.
    sheet.reset_dimensions()
    width = 1
    for number, cells in enumerate(sheet.iter_rows(), start=1):
        row = [_as_text(cell, decimal) for cell in cells]
        while row and not row[-1]:
            row.pop()
        width = max(width, len(row))
        if row and number * width > limits.MAX_WORKBOOK_CELLS:
            raise InputError(
                f"{name} has over {limits.MAX_WORKBOOK_CELLS:,} cells, the limit for a workbook. "
                "Save it as CSV."
            )
        yield row


def _as_text(cell: Any, decimal: str) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).removesuffix(" 00:00:00")
    if not float(value).is_integer():
        return repr(value).replace(".", decimal)
    # A format of zeros is how a sheet shows the id 01001 that it stores as 1001.
    padded = re.fullmatch("0+", cell.number_format or "")
    return str(int(value)).zfill(len(padded[0]) if padded else 0)
