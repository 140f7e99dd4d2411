"""Find the row of column names among the first rows of a sheet or a text file."""

import re
from collections.abc import Sequence

from latentecon.errors import InputError
from latentecon.inputs.cells import MISSING, PADDING, header_key

SAMPLE_ROWS = 200
NUMBER_OR_DATE = re.compile(r"[-+\u2212($€£]*[.,]?\d[-+\d\s.,/:'%)eETZ]*")
COMMENT = re.compile(r"```|#(?!N/A|[A-Z/0]+[!?])|%|//")
FOOTNOTE = re.compile(
    r"(?i)(sources?|notes?|copyright)\b.*[: ]|[*©]|(data from database|data sources?|(last )?updated?):"
)
NOTE_LABEL = re.compile(r"(?i)((data )?sources?|notes?|(last )?updated?):")
PROSE = re.compile(r"[^\W\d]{2}[:.,]? ")

Row = Sequence[str]


def filled(row: Row) -> list[str]:
    """The cells of a row that hold something."""
    return [cell for raw in row if (cell := raw.strip(PADDING))]


def count_expected(row: Row, expect: Sequence[str]) -> int:
    """How many of the expected names a row holds."""
    keys = {header_key(name) for name in expect}
    return len(keys & {header_key(cell.lstrip("#% ")) for cell in row}) if keys else 0


def find_header(name: str, rows: Sequence[Row], expect: Sequence[str], given: int | None) -> int:
    """The position of the header: as given, or where the expected names are, or by its shape."""
    if not any(filled(row) for row in rows):
        raise InputError(f"{name} is empty.")
    if given is not None:
        if given > len(rows) or not filled(rows[given - 1]):
            raise InputError(f"{name}, row {given}: --header-row names an empty row.")
        return given - 1
    by_shape = _by_shape(rows)
    scores = [count_expected(row, expect) for row in rows]
    # One name alone could be a label in the data, or a word of the title.
    if max(scores) >= 2 and max(scores) > scores[by_shape]:
        return scores.index(max(scores))
    return by_shape


def _by_shape(rows: Sequence[Row]) -> int:
    used = [index for index, row in enumerate(rows) if filled(row)]
    body = [rows[index] for index in used[len(used) // 2 :]]
    widths = sorted(len(filled(row)) for row in body)
    width = widths[len(widths) // 2]
    wide = [index for index in used if _could_be_header(rows[index], width)]
    wide = [index for index in wide if not _is_under_note_label(rows, index)] or used
    numeric = _numeric_columns(body)
    first_data = next((index for index in wide if _is_data(rows[index], numeric)), wide[0])
    above = [index for index in wide if index < first_data]
    if not above:
        return wide[0]
    # Export details end in an empty row: take the last unbroken block above the data.
    block = [index for rank, index in enumerate(above) if above[-1] - index == len(above) - 1 - rank]
    most = max(len(set(filled(rows[index])[1:])) for index in block)
    # A row of group names has gaps or repeats, and so fewer distinct cells than the header.
    return next(index for index in block if len(set(filled(rows[index])[1:])) == most)


def _could_be_header(row: Row, width: int) -> bool:
    cells = filled(row)
    if cells[0].endswith(":") or (COMMENT.match(cells[0]) and len(cells) != width):
        return False
    # A table saved with its index leaves the first name empty.
    unnamed_index = not row[0].strip()
    return len(cells) + unnamed_index >= max(min(width, 2), 0.6 * width)


def _is_under_note_label(rows: Sequence[Row], index: int) -> bool:
    """Whether a row only fills in labels such as "Source:" above it, before an empty row."""
    labels = filled(rows[index - 1]) if index else []
    ends_block = index + 1 < len(rows) and not filled(rows[index + 1])
    return bool(labels) and ends_block and all(NOTE_LABEL.fullmatch(label) for label in labels)


def _numeric_columns(body: Sequence[Row]) -> list[int]:
    columns = []
    for column in range(min(max(len(row) for row in body), 100)):
        cells = [row[column].strip() for row in body if column < len(row)]
        present = [cell for cell in cells if cell not in MISSING]
        if sum(bool(NUMBER_OR_DATE.fullmatch(cell)) for cell in present) > len(present) / 2:
            columns.append(column)
    return columns


def _is_data(row: Row, numeric: Sequence[int]) -> bool:
    cells = [row[column].strip() for column in numeric if column < len(row)]
    return any(NUMBER_OR_DATE.fullmatch(cell) for cell in cells)
