"""The one way in for tables: CSV, TSV, xlsx, Parquet, Stata, SPSS, SAS and R, compressed or not."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Unpack

import numpy as np

from latentecon.data import source
from latentecon.data.delimited import read_delimited
from latentecon.data.header import FOOTNOTE, NOTE_LABEL, PROSE, SAMPLE_ROWS, count_expected, filled
from latentecon.data.options import ReadOptions, checked
from latentecon.data.r_files import read_r
from latentecon.data.table import Grid, Table
from latentecon.data.typed import read_parquet, read_sas_or_spss, read_sas_transport, read_stata
from latentecon.data.workbook import read_workbook
from latentecon.errors import InputError
from latentecon.inputs.cells import PADDING, is_text
from latentecon.inputs.dates import looks_like_date

__all__ = ["Table", "read_table"]

TOTAL = re.compile(r"(?i)(grand |sub)?(totals?|totale|sum|summe|gesamt):?")
SENTENCE_WORDS = 5  # few countries or firms have so long a name
FORMAT_NAMES = {
    "xlsx": "an xlsx workbook",
    "stata": "a Stata file",
    "parquet": "a Parquet file",
    "spss": "an SPSS file",
    "sas": "a SAS file",
    "xport": "a SAS transport file",
    "r": "an R data file",
}


def read_table(
    path: str | os.PathLike[str], *, expect: Sequence[str] = (), **options: Unpack[ReadOptions]
) -> Table:
    """Read a table, detecting its format, encoding, delimiter and header.

    `expect` names columns that the table may have, which helps to find the header and the sheet.
    Titles, empty rows and a row of totals are left out. The options settle what is ambiguous:
    `encoding`, `delimiter`, `decimal`, `date_order`, `sheet`, `table`, `header_row`, and `missing`,
    a list of further cells that mean "no value".
    """
    name, options = str(path), checked(options)
    data, kind = source.load(Path(path))
    if (network := source.network_format(name, data)) and kind == "text":
        raise InputError(f"{name} is a network in {network} format, but a table is needed here.")
    return parse_table(name, data, kind, expect, options)


def parse_table(
    name: str, data: bytes, kind: source.Format, expect: Sequence[str], options: ReadOptions
) -> Table:
    """`read_table` for a file that is loaded, and options that are checked."""
    table = Table(name, _read_grid(name, data, kind, expect, options), options)
    table = _without_empty_rows(_without_side_note(table, expect))
    table = _without_footnotes(table)
    if len(table) == 0:
        raise InputError(f"{name} has column names but no rows of data.")
    return _without_totals(table)


def _read_grid(
    name: str, data: bytes, kind: source.Format, expect: Sequence[str], options: ReadOptions
) -> Grid:
    if kind == "text":
        return read_delimited(name, data, expect, options)
    try:
        if kind == "xlsx":
            return read_workbook(name, data, expect, options)
        if kind == "r":
            return read_r(name, data, expect, options.get("table"), options.get("encoding"))
        if kind == "xport":
            return read_sas_transport(name, data, expect, options.get("table"), options.get("encoding"))
        if kind in ("spss", "sas"):
            return read_sas_or_spss(name, data, kind, options.get("encoding"))
        return read_stata(name, data) if kind == "stata" else read_parquet(name, data)
    except (InputError, MemoryError):
        raise
    except Exception as error:
        # These parsers fail on damaged bytes with errors of any class.
        raise InputError(
            f"{name} cannot be read as {FORMAT_NAMES[kind]} ({error}). "
            "It may be damaged or cut short; copy or save it again."
        ) from error


def _without_empty_rows(table: Table) -> Table:
    empty = np.ones(len(table), dtype=bool)
    for _, cells in table.grid.cells.items():
        empty &= (cells.isna() | (is_text(cells) and cells.str.strip(PADDING) == "")).to_numpy()
        if not empty.any():
            return table
    return table.select(~empty)


def _without_side_note(table: Table, expect: Sequence[str]) -> Table:
    """Drop a last column that is headed "Source:" or the like, and is mostly empty."""
    last, grid = len(table.columns) - 1, table.grid
    if last < 2 or grid.typed or not NOTE_LABEL.fullmatch(name := table.columns[last]):
        return table
    if count_expected([name], expect) or table.text(last).count() > len(table) / 2:
        return table
    table.notes.append(f"{table.name}, column {name!r}: left out a note beside the table.")
    narrower = replace(grid, header=grid.header[:last], cells=grid.cells.iloc[:, :last])
    return Table(table.name, narrower, table.options)


def _without_footnotes(table: Table) -> Table:
    """Drop the remarks below a table, which a spreadsheet pads to its width, and all that follows them."""
    if table.grid.header_row is None or len(filled(table.columns)) < 2:
        return table
    start = len(table)
    for row in reversed(range(max(0, len(table) - SAMPLE_ROWS), len(table))):
        cells = filled(table.grid.cells.iloc[row].dropna())
        if len(cells) > 1 and NOTE_LABEL.fullmatch(cells[0]):  # "Source:", with its text in the next cells
            start = row
        elif len(cells) != 1:
            break
        elif FOOTNOTE.match(cells[0]) or _is_remark(table, row, cells[0]):
            start = row
    table.notes += [
        f"{table.name}, row {row}: left out a note below the table." for row in table.grid.rows[start:]
    ]
    return table.select(slice(start))


def _is_remark(table: Table, row: int, cell: str) -> bool:
    """Whether words that stand alone in a row are a credit or the like, and no unit that lacks its values.

    They are if an empty row sets them off, or if they are a sentence longer than any cell above.
    """
    if row == 0 or not PROSE.search(cell) or looks_like_date(cell):
        return False
    if table.grid.rows[row] > table.grid.rows[row - 1] + 1:
        return True
    above = table.grid.cells.iloc[:row, 0].str.len().max()
    return len(cell.split()) >= SENTENCE_WORDS and len(cell) > above


def _without_totals(table: Table) -> Table:
    """Drop a last row that is labelled as a total, unless its numbers say that it is data."""
    last = table.grid.cells.iloc[-1]
    labelled = [k for k, cell in enumerate(last) if isinstance(cell, str) and TOTAL.fullmatch(cell.strip())]
    if not labelled or len(table) < 3:
        return table
    labels = table.text(labelled[0])
    if (labels == labels.iloc[-1]).sum() > 1:
        return table
    place = f"{table.name}, row {table.grid.rows[-1]}"
    for column in range(len(table.columns)):
        with suppress(InputError):
            values = table.numbers(column).to_numpy()
            if values[-1] and np.isclose(np.nansum(values[:-1]), values[-1], rtol=1e-3, atol=0.005):
                table.notes.append(f"{place}: left out a row of totals.")
                return table.select(slice(len(table) - 1))
    table.notes.append(f"{place}: read {labels.iloc[-1]!r} as data, since it sums no column.")
    return table
