"""Split CSV, TSV and their relatives into cells. Arrow does the work; every cell stays text."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

import pandas as pd
import pyarrow as pa
import pyarrow.csv as arrow_csv

from latentecon.data import limits
from latentecon.data.encoding import to_utf8
from latentecon.data.header import COMMENT, NUMBER_OR_DATE, PROSE, SAMPLE_ROWS, filled, find_header
from latentecon.data.options import ReadOptions
from latentecon.data.sections import choose_table
from latentecon.data.table import Grid
from latentecon.errors import InputError

# In order of preference: where both split every row, the commas are decimal marks.
DELIMITERS = ("\t", ";", "|", ",", " ")
CREDIT = re.compile(r"(?i)(sources?|notes?):|copyright |©")
SAMPLE_BYTES = 2**21
BLOCK_BYTES = 2**25


def read_delimited(name: str, data: bytes, expect: Sequence[str], options: ReadOptions) -> Grid:
    """Decode a text file, find its delimiter and header, and split the rows below the header."""
    notes: list[str] = []
    data = to_utf8(name, data, options.get("encoding"), notes).removesuffix(b"\x1a")
    if b"\n" not in data:  # as Excel for the Mac ends its lines
        data = data.replace(b"\r", b"\n")
    try:
        delimiter = options.get("delimiter") or _find_delimiter(_sample(data))
        data = _without_alignment(data, delimiter)
        start, stop, preamble = choose_table(name, data, delimiter, expect, options, notes) or (0, 0, 0)
        above, skipped = list(_split(data[:preamble].decode(), delimiter)), data.count(b"\n", 0, start)
        data, given = (data[start:stop], 1) if stop else (data, options.get("header_row"))
        rows, ends = _first_rows(data, delimiter, max(SAMPLE_ROWS, 2 * (given or 0)))
    except csv.Error:
        raise InputError(
            f"{name} has a cell of over {csv.field_size_limit():,} characters. "
            "Look for a quotation mark that is never closed."
        ) from None
    top = find_header(name, rows, expect, given)
    first_cell = data[ends[top] : ends[top] + 40].decode(errors="ignore").partition(" ")[0]
    unnamed = first_cell.startswith('"') or (delimiter == " " and bool(NUMBER_OR_DATE.fullmatch(first_cell)))
    header = _fit_header(rows[top], rows[top + 1 :], unnamed)
    limits.check_shape(name, max(data.count(b"\n"), data.count(b"\r")) - 1, len(header))
    body = _Body(name, delimiter, len(header), first_row=skipped + top + 2)
    cells = body.split(data, ends[top])
    if body.footnotes:
        notes.append(f"{name}, row {body.footnotes[0]}: left out a note below the table.")
    return Grid(header, cells, skipped + top + 1, above + rows[:top], delimiter=delimiter, notes=notes)


def _sample(data: bytes) -> str:
    return data[:SAMPLE_BYTES].decode(errors="ignore")


def _split(text: str, delimiter: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)


def _find_delimiter(sample: str) -> str:
    if declared := re.match(r'"?sep=(.)"?[\r\n]', sample, re.IGNORECASE):
        return declared[1]
    shares = {}
    for delimiter in DELIMITERS:
        try:
            rows = [row for row in islice(_split(sample, delimiter), SAMPLE_ROWS) if filled(row)]
        except csv.Error:
            continue
        widths = Counter(len(row) for row in rows if len(row) > 1 and not COMMENT.match(row[0]))
        if widths:
            # Half the credit is for splitting a row at all, so that ragged rows get their error.
            shares[delimiter] = (max(widths.values()) + widths.total()) / (2 * len(rows))
    marks = {mark: share for mark, share in shares.items() if mark != " "}
    only_decimal_commas = list(marks) == [","] and not re.search(r"\D,|,\D", sample[:10_000])
    if only_decimal_commas and shares.get(" ", 0.0) == 1.0 > marks[","]:
        return " "
    if not marks or max(marks.values()) < min(0.3, shares.get(" ", 0.0)):
        return " " if shares else ","
    return next(mark for mark, share in marks.items() if share >= 0.9 * max(marks.values()))


def _without_alignment(data: bytes, delimiter: str) -> bytes:
    """Remove the spaces that Arrow would take for cells, or for the start of an unquoted one."""
    if delimiter == " ":
        signs = (b"  ", b"\n ", b" \n", b" \r")
        if not data.startswith(b" ") and not any(sign in data for sign in signs):
            return data
        data = re.sub(rb"(?m)^ +|(?<! ) ++(?=\r?$)", b"", data)
    elif delimiter.encode() + b' "' not in data[:SAMPLE_BYTES]:
        return data
    rewritten = io.StringIO()
    csv.writer(rewritten, delimiter=delimiter).writerows(_split(data.decode(), delimiter))
    return rewritten.getvalue().encode()


def _first_rows(data: bytes, delimiter: str, count: int) -> tuple[list[list[str]], list[int]]:
    """The first rows, and the offset in bytes at which each ends."""
    offset = 0

    def lines() -> Iterator[str]:
        nonlocal offset
        for line in re.finditer(rb"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+", data):
            if line.end() - line.start() > BLOCK_BYTES // 4:
                raise csv.Error
            offset = line.end()
            yield line[0].decode()

    rows, ends = [], []
    for row in islice(csv.reader(lines(), delimiter=delimiter), count):
        rows.append(row)
        ends.append(offset)
        if offset > SAMPLE_BYTES and (len(rows) >= 20 or len(row) > limits.MAX_COLUMNS):
            break
    return rows, ends


def _fit_header(header: list[str], below: list[list[str]], unnamed_index: bool) -> list[str]:
    """Reconcile the header with rows that differ from it by empty cells at the end."""
    header = [re.sub(r"^[#%] +(?=\w+$)", "", header[0]), *header[1:]]
    rows = [row for row in below if filled(row)]
    if not rows:
        return header
    width = Counter(map(len, rows)).most_common(1)[0][0]
    if width <= len(header):
        return header if filled(header[width:]) else header[:width]
    if not any(filled(row[len(header) :]) for row in rows):
        return header + [""] * (width - len(header))
    # R's write.table gives the quoted row names no header, nor French's aligned files their dates.
    return ["", *header] if unnamed_index and width == len(header) + 1 else header


class _Body:
    """The rows below the header, and what to do with those of another width."""

    def __init__(self, name: str, delimiter: str, width: int, first_row: int) -> None:
        self.name, self.delimiter, self.width, self.first_row = name, delimiter, width, first_row
        self.skipped: list[int] = []
        self.footnotes: list[int] = []
        self.repaired: dict[int, list[str]] = {}
        self.problem: InputError | None = None

    def split(self, data: bytes, start: int) -> pd.DataFrame:
        """The cells, under the numbers of their rows in the file."""
        if start >= len(data):
            return pd.DataFrame(columns=range(self.width), dtype="str")
        quoted = data.find(b'"', start) >= 0
        cells = self._parse(data, start, quoted).to_pandas().set_axis(range(self.width), axis=1)
        if quoted and any(column.str.contains("\n", regex=False).any() for _, column in cells.items()):
            self._check_quotes(data[start:])
        rows = pd.RangeIndex(self.first_row, self.first_row + len(cells) + len(self.skipped))
        cells.index = rows.difference(self.skipped)
        if self.repaired:
            cells = pd.concat([cells, pd.DataFrame.from_dict(self.repaired, "index")]).sort_index()
        if self.footnotes and (cells.loc[self.footnotes[0] :] != "").any(axis=None):
            cure = "Delete this text among the rows. If it is a title, save each table in a file of its own"
            raise self._ragged(self.footnotes[0], 1, cure)
        return cells

    def _parse(self, data: bytes, start: int, quoted: bool) -> pa.Table:
        names = [str(column) for column in range(self.width)]
        try:
            return arrow_csv.read_csv(
                pa.BufferReader(pa.py_buffer(data).slice(start)),
                # Arrow numbers the irregular rows only when it reads on one thread.
                arrow_csv.ReadOptions(use_threads=False, block_size=BLOCK_BYTES, column_names=names),
                arrow_csv.ParseOptions(
                    delimiter=self.delimiter,
                    newlines_in_values=quoted,
                    ignore_empty_lines=False,
                    invalid_row_handler=self._irregular,
                ),
                arrow_csv.ConvertOptions(
                    check_utf8=False, column_types=dict.fromkeys(names, pa.large_string())
                ),
            )
        except pa.ArrowInvalid as error:
            if quoted:
                self._check_quotes(data[start:])
            raise self.problem or InputError(f"{self.name} cannot be split: {error}.") from None

    def _irregular(self, row: arrow_csv.InvalidRow) -> str:
        number = self.first_row + row.number - 1
        try:
            cells = next(_split(row.text, self.delimiter), [])
        except csv.Error:
            return "error"
        content = filled(cells)
        if len(cells) > self.width and not filled(cells[self.width :]):
            self.repaired[number] = cells[: self.width]
        elif not content or re.match(r"```|[#%]( |$)", content[0]):
            pass
        elif CREDIT.match(row.text) or (len(cells) == 1 and (self.footnotes or PROSE.search(content[0]))):
            self.footnotes.append(number)
        else:
            self.problem = self._ragged(number, len(cells))
            return "error"
        self.skipped.append(number)
        return "skip"

    def _ragged(self, number: int, count: int, cure: str = "") -> InputError:
        cure = cure or (
            f"Put quotation marks around cells that contain {self.delimiter!r}"
            if count > self.width
            else "Complete or delete the row; the file may be cut short"
        )
        return InputError(
            f"{self.name}, row {number}: {count} cell{'s' * (count != 1)}, but the header in row "
            f"{self.first_row - 1} has {self.width}. {cure}. "
            "If the table was misjudged, give --header-row or --delimiter."
        )

    def _check_quotes(self, body: bytes) -> None:
        """Refuse a quotation mark that is left open, since it swallows the rows after it."""
        lines = io.TextIOWrapper(io.BytesIO(body), encoding="utf-8", newline="")
        number = self.first_row
        try:
            for _ in csv.reader(lines, delimiter=self.delimiter, strict=True):
                number += 1
        except csv.Error:
            raise InputError(
                f"{self.name}, row {number}: a quotation mark is not closed. Close or remove it."
            ) from None
