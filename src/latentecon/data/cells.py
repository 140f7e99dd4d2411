"""Text in cells and headers: trimming, comparing, and reporting a cell that cannot be read."""

import re
import unicodedata
from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

PADDING = " \t\r\n\x00\xa0\u2009\u200b\u202f\u3000\ufeff"
# These mean "no value" among numbers and dates. Among labels, only an empty cell does.
MISSING_WORDS = ("na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "nat", "null", "none", "\\n")
MISSING = frozenset(
    {"", ".", "..", "...", "-", "--", "\u2013", "\u2014", "NaN", "NaT"}
    | {spell(word) for word in MISSING_WORDS for spell in (str.lower, str.upper, str.title)}
)
# The two ways to keep a spreadsheet from evaluating a label: ="01001" and '=label.
GUARDED = re.compile(r"""="(.*)"|'([=+\-@].*)""", re.DOTALL)


class CellError(Exception):
    """A cell that cannot be read. The table adds the file, the row and the column."""

    def __init__(self, position: int, problem: str) -> None:
        super().__init__(problem)
        self.position = position
        self.problem = problem


def header_key(name: str) -> str:
    """What is left of a column's name when case, spaces and underscores are ignored."""
    return re.sub(r"[\s_]+", "", unicodedata.normalize("NFKC", name).casefold()).strip("<>")


def clean_label(cell: str) -> str:
    """One spelling for labels that look the same."""
    cell = unicodedata.normalize("NFC", cell.strip(PADDING))
    guarded = GUARDED.fullmatch(cell)
    return (guarded[1] or guarded[2] or "") if guarded else cell


def shown(cell: object) -> str:
    """A cell as a message quotes it."""
    text = str(cell)
    return repr(text if len(text) <= 40 else text[:37] + "...")


def trim(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    """Remove visible and invisible padding."""
    return pc.utf8_trim(cells, PADDING)


def blank_out(cells: pa.ChunkedArray, mask: pa.ChunkedArray) -> pa.ChunkedArray:
    """Make the cells under the mask missing, without a copy when there are none."""
    return pc.if_else(mask, pa.scalar(None, cells.type), cells) if pc.any(mask).as_py() else cells


def first_true(mask: pa.ChunkedArray) -> int | None:
    """The position of the first true value."""
    position = int(pc.index(mask, True).as_py())
    return position if position >= 0 else None


def map_distinct(cells: pa.ChunkedArray, change: Callable[[str], str]) -> pa.ChunkedArray:
    """Apply a Python function once for each distinct cell."""
    distinct = pc.unique(cells).drop_null()
    changed = pa.array([change(cell) for cell in distinct.to_pylist()], cells.type)
    return pa.chunked_array([changed]).take(pc.index_in(cells, distinct))


def clean_labels(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    """`clean_label` for a column, with empty cells missing. Plain ASCII takes a fast path."""
    cells = trim(cells)
    guarded = pc.or_(pc.starts_with(cells, '="'), pc.starts_with(cells, "'"))
    if pc.any(pc.or_(guarded, pc.invert(pc.string_is_ascii(cells)))).as_py():
        cells = map_distinct(cells, clean_label)
    return blank_out(cells, pc.equal(cells, ""))


def is_text(cells: pa.ChunkedArray) -> bool:
    """Whether a column holds text, as opposed to the typed values of Stata and Parquet."""
    return bool(pa.types.is_string(cells.type) or pa.types.is_large_string(cells.type))


def as_text(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    """Typed values as labels: an id stored as 17029507.0 becomes "17029507"."""
    if pa.types.is_floating(cells.type):
        cells = blank_out(cells, pc.is_nan(cells))
        values = cells.drop_null().to_numpy()
        if np.all((values == np.round(values)) & (np.abs(values) < 2.0**63)):
            cells = cells.cast(pa.int64(), safe=False)
    return cells if is_text(cells) else cells.cast(pa.large_string())
