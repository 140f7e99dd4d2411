"""Read numbers as people write them: 1,234.5, 1.234,5, $12, (3.5), 12%."""

import re
from collections.abc import Callable, Iterable

import pyarrow as pa
import pyarrow.compute as pc

from latentecon.data.cells import (
    MISSING,
    CellError,
    blank_out,
    first_true,
    map_distinct,
    shown,
    trim,
)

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


def parse_numbers(
    cells: pa.ChunkedArray, decimal: str | None, usual_mark: Callable[[], str | None], plain: bool
) -> pa.ChunkedArray:
    """Turn text into floats.

    `decimal` is the mark that the user named. Without it the column's own cells decide, and then
    `usual_mark`, which asks the rest of the file. `plain` says that 1.234 has a decimal point.
    """
    if plain and (values := _cast(cells)) is not None:
        return values
    cells = trim(cells)
    cells = blank_out(cells, pc.is_in(cells, pa.array(sorted(MISSING), cells.type)))
    if plain and (values := _cast(cells)) is not None:
        return values
    bare = _strip_decoration(cells)
    percent = pc.ends_with(bare, "%")
    bare = pc.utf8_rtrim(bare, " %")
    fits = {mark: pc.match_substring_regex(bare, pattern) for mark, pattern in PATTERNS.items()}
    _refuse(
        cells,
        pc.invert(pc.or_(*fits.values())),
        "is not a number. Correct it, leave the cell empty, or declare it with --missing.",
    )
    mark = decimal or _decimal_mark(cells, bare, fits, usual_mark)
    _refuse(
        cells,
        pc.invert(fits[mark]),
        f"is not a number with a decimal {MARK_NAMES[mark]}. Use one mark throughout; --decimal names it.",
    )
    for separator in {".", ",", " ", "'"} - {mark}:
        bare = pc.replace_substring(bare, separator, "")
    values = pc.replace_substring(bare, mark, ".").cast(pa.float64())
    if not pc.any(percent).as_py():
        return values
    _refuse(
        cells,
        pc.and_(pc.invert(percent), pc.not_equal(values, 0.0)),
        "has no % sign, and other cells of the column do. Write them all one way.",
    )
    return pc.divide(values, 100.0)


def _cast(cells: pa.ChunkedArray) -> pa.ChunkedArray | None:
    try:
        # A failing cast is slow, since it visits every cell: try a few first.
        cells.slice(0, 100).cast(pa.float64())
        return cells.cast(pa.float64())
    except pa.ArrowInvalid:
        return None


def _refuse(cells: pa.ChunkedArray, wrong: pa.ChunkedArray, problem: str) -> None:
    if (position := first_true(wrong)) is not None:
        raise CellError(position, f"{shown(cells[position].as_py())} {problem}")


def _strip_decoration(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    if not pc.all(pc.string_is_ascii(cells), min_count=0).as_py():
        cells = map_distinct(cells, lambda cell: cell.translate(PLAIN_FORMS))
    if not pc.any(pc.match_substring_regex(cells, r"[$(=]|-$")).as_py():
        return cells
    for pattern, replacement in (
        (r'^="(.*)"$', r"\1"),
        (r"^([-+(]?)\$ ?", r"\1"),
        (r" ?\$(\)?)$", r"\1"),
        (r"^\((.+)\)$", r"-\1"),
        (r"^(.+)-$", r"-\1"),
    ):
        cells = pc.replace_substring_regex(cells, pattern, replacement)
    return cells


def _decimal_mark(
    cells: pa.ChunkedArray,
    bare: pa.ChunkedArray,
    fits: dict[str, pa.ChunkedArray],
    usual_mark: Callable[[], str | None],
) -> str:
    counts = {mark: pc.sum(fit, min_count=0).as_py() for mark, fit in fits.items()}
    if counts["."] != counts[","] or not pc.all(fits["."], min_count=0).as_py():
        return "." if counts["."] >= counts[","] else ","
    marked = pc.match_substring_regex(bare, "[.,]")
    if first_true(marked) is not None:
        if mark := usual_mark():
            return mark
        _refuse(
            cells,
            marked,
            "could have a decimal mark or a thousands separator. "
            "Say which with --decimal point or --decimal comma.",
        )
    return "."
