"""Read numbers as people write them: 1,234.5, 1.234,5, $12, (3.5), 12%."""

import re
from collections.abc import Iterable

import pandas as pd
import pyarrow as pa

from latentecon.inputs.cells import MISSING, PADDING, map_distinct, refuse

PLAIN_FORMS = {0xFF01 + offset: 0x21 + offset for offset in range(94)} | str.maketrans(
    "\u2212\u2013\xa0\u202f\u2009\u2019€£¥₹₩", "--   '$$$$$"
)
_EXPONENT = r"(?:[eE][+-]?\d+)?"
# Groups of two digits are the Indian way: 12,34,567.
_GROUPED = r"[1-9]\d{{0,2}}(?:(?:[{0} ']\d{{3}})+|(?:[{0}]\d{{2}})+[{0}]\d{{3}})"
PATTERNS = {
    mark: rf"^[+-]?(?:(?:\d+|{_GROUPED.format(other)})(?:[{mark}]\d*)?|[{mark}]\d+){_EXPONENT}$"
    for mark, other in ((".", ","), (",", "."))
}
DECORATIONS = {
    r'^="(.*)"$': r"\1",
    r"^([-+(]?)\$ ?": r"\1",
    r" ?\$(\)?)$": r"\1",
    r"^\((.+)\)$": r"-\1",
    r"^(.+)-$": r"-\1",
}
MARK_NAMES = {".": "point", ",": "comma"}


def marks_shown_by(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some cell proves: 1,5 proves a comma, and 1,234 proves nothing."""
    marks = set()
    for cell in cells:
        bare = cell.translate(PLAIN_FORMS).strip(" $%()")
        fits = [mark for mark, pattern in PATTERNS.items() if re.match(pattern, bare)]
        if len(fits) == 1:
            marks.add(fits[0])
    return marks


def parse_numbers(cells: pd.Series, decimal: str | None, marks: set[str], semicolons: bool) -> pd.Series:
    """Turn text into floats.

    `decimal` is the mark that the user named. Without it the column's own cells decide, and then the
    `marks` that the rest of the file shows. `semicolons` between cells hint at decimal commas.
    """
    plain = decimal == "." if decimal else marks == {"."} or not (marks or semicolons)
    if plain and (values := _cast(cells)) is not None:
        return values
    rows, cells = cells.index, cells.str.strip(PADDING)
    cells = cells[~cells.isin(MISSING)].dropna()
    if plain and (values := _cast(cells)) is not None:
        return values.reindex(rows)
    bare = cells if cells.str.isascii().all() else map_distinct(cells, lambda c: c.translate(PLAIN_FORMS))
    if bare.str.contains(r"[$(=]|-$").any():
        for pattern, replacement in DECORATIONS.items():
            bare = bare.str.replace(pattern, replacement, regex=True)
    percent, bare = bare.str.endswith("%"), bare.str.rstrip(" %")
    fits = {mark: bare.str.contains(pattern) for mark, pattern in PATTERNS.items()}
    cure = "Correct it, leave the cell empty, or declare it with --missing."
    refuse(cells, ~(fits["."] | fits[","]), f"is not a number. {cure}")
    mark = decimal or max(fits, key=lambda mark: fits[mark].sum())
    if not decimal and fits["."].all() and fits[","].all():
        if len(marks) == 1:
            (mark,) = marks
        elif marks or semicolons or bare.str.contains(",").any():
            cure = "Say which with --decimal point or --decimal comma."
            refuse(
                cells,
                bare.str.contains("[.,]"),
                f"could have a decimal mark or a thousands separator. {cure}",
            )
    cure = "Use one mark throughout; --decimal names it."
    refuse(cells, ~fits[mark], f"is not a number with a decimal {MARK_NAMES[mark]}. {cure}")
    for separator in {".", ",", " ", "'"} - {mark}:
        bare = bare.str.replace(separator, "")
    values = as_floats(bare.str.replace(mark, "."))
    if percent.any():
        problem = "has no % sign, and other cells of the column do. Write them all one way."
        refuse(cells, ~percent & (values != 0), problem)
        values = values / 100
    return values.reindex(rows)


def as_floats(cells: pd.Series) -> pd.Series:
    """Arrow's conversion, which is exact and many times faster than that of pandas."""
    return pd.Series(
        pa.array(cells).cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False), cells.index
    )


def _cast(cells: pd.Series) -> pd.Series | None:
    try:
        if len(cells) > 10_000:  # a failing cast is slow, since it visits every cell
            as_floats(cells.iloc[:100])
        return as_floats(cells)
    except pa.ArrowInvalid:
        return None
