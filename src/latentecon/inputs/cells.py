"""Text in cells and headers: trimming, comparing, and reporting a cell that cannot be read."""

import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache
from string import ascii_lowercase

import pandas as pd
import pyarrow as pa

PADDING = " \t\r\n\x00\xa0\u2009\u200b\u202f\u3000\ufeff"
# These mean "no value" among numbers and dates. Among labels, only an empty cell does.
MISSING_WORDS = ("na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "nat", "null", "none", "\\n")
BLOOMBERG_MISSING = [f"#N/A {why}" for why in ("N/A", "N.A.", "Field Not Applicable", "Invalid Security")]
MISSING = frozenset(
    {"", ".", "..", "...", "-", "--", "\u2013", "\u2014", "NaN", "NaT"}
    | {":", *BLOOMBERG_MISSING}  # the colon is Eurostat's
    | {f".{letter}" for letter in ascii_lowercase}  # Stata's
    | {spell(word) for word in MISSING_WORDS for spell in (str.lower, str.upper, str.title)}
)
# The two ways to keep a spreadsheet from evaluating a label: ="01001" and '=label.
GUARDED = re.compile(r"""="(.*)"|'([=+\-@].*)""", re.DOTALL)


class CellError(Exception):
    """A cell that cannot be read. The table adds the file, the row and the column."""

    def __init__(self, row: int, problem: str) -> None:
        super().__init__(problem)
        self.row, self.problem = row, problem


def refuse(cells: pd.Series, wrong: pd.Series, problem: str) -> None:
    """Report the first wrong cell, if there is one. The index of `cells` holds their rows."""
    if wrong.any():
        raise CellError(wrong.idxmax(), f"{quoted(cells[wrong.idxmax()])} {problem}")


@lru_cache(maxsize=4096)
def header_key(name: str) -> str:
    """What is left of a column's name when case, spaces and underscores are ignored."""
    return re.sub(r"[\s_]+", "", unicodedata.normalize("NFKC", name).casefold()).strip("<>")


def clean_label(cell: str) -> str:
    """One spelling for labels that look the same."""
    cell = unicodedata.normalize("NFC", cell.strip(PADDING))
    guarded = GUARDED.fullmatch(cell)
    return (guarded[1] or guarded[2] or "") if guarded else cell


def quoted(cell: object) -> str:
    """A cell as a message quotes it."""
    text = str(cell)
    return repr(text if len(text) <= 40 else text[:37] + "...")


def map_distinct(cells: pd.Series, change: Callable[[str], str]) -> pd.Series:
    """Apply a Python function once for each distinct cell."""
    codes, distinct = pd.factorize(cells)
    return pd.Series(distinct.map(change).astype("str").array.take(codes, allow_fill=True), cells.index)


def clean_labels(cells: pd.Series) -> pd.Series:
    """`clean_label` for a column, with empty cells missing. An id stored as 17029507.0 becomes "17029507"."""
    if not is_text(cells):
        values = pa.array(cells)
        if cells.dtype.kind == "f":
            numbers = cells.astype(float)
            is_whole = (numbers.isna() | (numbers == numbers.round()) & (numbers.abs() < 2.0**63)).all()
            values = pa.array(numbers).cast(pa.int64() if is_whole else values.type, safe=False)
        cells = values.cast(pa.large_string()).to_pandas().set_axis(cells.index)
    cells = cells.str.strip(PADDING)
    if (cells.str.startswith(('="', "'")) | (cells.notna() & ~cells.str.isascii())).any():
        cells = map_distinct(cells, clean_label)
    return cells.mask(empty) if (empty := cells == "").any() else cells


def is_text(cells: pd.Series) -> bool:
    """Whether a column holds text, as opposed to the typed values of Stata and Parquet."""
    return isinstance(cells.dtype, pd.StringDtype)
