"""A table as read from a file: columns are converted on request, and errors say where."""

import difflib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from latentecon.data import cells as text_cells
from latentecon.data.cells import CellError, clean_label, header_key, is_text, shown
from latentecon.data.dates import parse_dates
from latentecon.data.numbers import marks_shown_by, parse_numbers
from latentecon.data.options import ReadOptions
from latentecon.errors import InputError

Column = str | int


@dataclass(frozen=True)
class Grid:
    """The cells that a format's reader found, before any is interpreted."""

    header: list[str]
    columns: list[pa.ChunkedArray]
    rows: range | np.ndarray
    header_row: int | None
    above: list[list[str]] = field(default_factory=list)
    delimiter: str | None = None
    decimal: str | None = None
    labels: dict[int, pa.ChunkedArray] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def select(self, keep: slice | np.ndarray) -> "Grid":
        """The rows in a slice or under a mask."""

        def pick(cells: pa.ChunkedArray) -> pa.ChunkedArray:
            return cells[keep] if isinstance(keep, slice) else cells.filter(pa.array(keep))

        rows = self.rows
        if isinstance(keep, slice):
            rows = rows[keep]
        else:
            rows = (np.arange(rows.start, rows.stop) if isinstance(rows, range) else rows)[keep]
        labels = {index: pick(cells) for index, cells in self.labels.items()}
        return replace(self, columns=list(map(pick, self.columns)), rows=rows, labels=labels)


class Table:
    """The columns of a file, by name (whatever its case, spaces or underscores) or by position.

    `columns` lists the names, and `notes` says in words what was assumed or left out.
    """

    def __init__(self, name: str, grid: Grid, options: ReadOptions) -> None:
        self.name = name
        self.columns = [clean_label(cell) for cell in grid.header]
        self.notes = grid.notes
        self.grid = grid
        self.options = options
        self._positions: dict[str, list[int]] = {}
        for position, column in enumerate(self.columns):
            self._positions.setdefault(header_key(column), []).append(position)

    def __len__(self) -> int:
        return len(self.grid.rows)

    def __contains__(self, column: str) -> bool:
        return header_key(column) in self._positions

    def text(self, column: Column) -> pd.Series:
        """A column as trimmed text. Only an empty cell is missing: `01001` and `NA` stay."""
        return self._series(self.label_cells(column), column)

    def numbers(self, column: Column) -> pd.Series:
        """A column as finite floats, with NaN where a value is missing."""
        with self._located(column, "numbers"):
            cells = self._cells(column)
            if is_text(cells):
                decimal = self.options.get("decimal") or self.grid.decimal
                default = None if self.grid.delimiter == ";" else "."
                plain = (decimal or self._usual_mark(default)) == "."
                values = parse_numbers(cells, decimal, self._mark_for(cells), plain)
            else:
                values = cells.cast(pa.float64(), safe=False)
            if (position := text_cells.first_true(pc.is_inf(values))) is not None:
                raise CellError(position, f"{shown(cells[position])} is not a finite number.")
        return self._series(values, column)

    def dates(self, column: Column) -> pd.Series:
        """A column as time stamps on the clock of the file, with NaT where one is missing."""
        with self._located(column, "dates"):
            cells = self._cells(column)
            if not pa.types.is_temporal(cells.type):
                cells = parse_dates(self.label_cells(column), self.options.get("date_order"))
            elif getattr(cells.type, "tz", None):
                cells = pc.local_timestamp(cells)
            return self._series(cells.cast(pa.timestamp("us"), safe=False), column)

    def find(self, *names: str) -> int | None:
        """The position of the first of these names that is a column."""
        return next((self.position(name) for name in names if name in self), None)

    def position(self, column: Column) -> int:
        """The position of a column. An exact name wins over one that differs in case."""
        if isinstance(column, int):
            return column
        found = self._positions.get(header_key(column), [])
        exact = [position for position in found if self.columns[position] == column]
        if len(found := exact or found) == 1:
            return found[0]
        if found:
            raise InputError(
                f"{self._header_place()}: columns {found[0] + 1} and {found[1] + 1} are both "
                f"named {column!r}. Rename one."
            )
        raise self.no_column(column)

    def no_column(self, column: str, cure: str = "") -> InputError:
        """The error for a column that the file lacks."""
        near = difflib.get_close_matches(header_key(column), self._positions, n=1)
        if near and not cure:
            cure = f"Did you mean {self.columns[self._positions[near[0]][0]]!r}?"
        names = ", ".join(map(shown, self.columns[:12]))
        more = f" and {len(self.columns) - 12:,} more" if len(self.columns) > 12 else ""
        if not cure and self.grid.header_row:
            cure = "If these are not its column names, give --header-row or --delimiter."
        message = f"{self._header_place()}: no column {column!r}. It has {names}{more}. {cure}"
        return InputError(message.rstrip())

    def error(self, position: int, column: Column, problem: str) -> InputError:
        """The error for one cell, with its row as a spreadsheet numbers it."""
        index = self.position(column)
        label = shown(self.columns[index]) if self.columns[index] else index + 1
        return InputError(f"{self.name}, row {self.grid.rows[position]}, column {label}: {problem}")

    def require_filled(self, values: pd.Series, column: Column, cure: str = "") -> None:
        """Refuse a missing value among `values`, which were read from `column`."""
        if (missing := values.isna().to_numpy()).any():
            count = f" ({missing.sum():,} in this column)" if missing.sum() > 1 else ""
            problem = f"the value is missing{count}. {cure or 'Fill it in or delete the row.'}"
            raise self.error(int(missing.argmax()), column, problem)

    def require_unique(self, keys: Sequence[pd.Series], column: Column) -> None:
        """Refuse two rows that agree in all of `keys`."""
        frame = pd.concat(keys, axis=1, ignore_index=True)
        if (repeated := frame.duplicated().to_numpy()).any():
            second = int(repeated.argmax())
            first = int((frame == frame.iloc[second]).all(axis=1).to_numpy().argmax())
            key = " for ".join(shown(str(v).removesuffix(" 00:00:00")) for v in frame.iloc[second])
            problem = f"{key} is a duplicate of row {self.grid.rows[first]}. Keep one of the two."
            raise self.error(second, column, problem)

    def label_cells(self, column: Column) -> pa.ChunkedArray:
        """`text` as an Arrow array, for matching millions of labels."""
        with self._located(column, "text"):
            cells = self.grid.labels.get(self.position(column), self._cells(column))
            return text_cells.clean_labels(text_cells.as_text(cells))

    def select(self, keep: slice | np.ndarray) -> "Table":
        """Some of the rows, which keep their numbers."""
        return Table(self.name, self.grid.select(keep), self.options)

    def with_header_as_data(self) -> "Table":
        """The table of a file that turns out to have no header. Its columns are named "1", "2" and so on."""
        grid = self.grid
        columns = [
            pa.chunked_array([pa.array([cell], cells.type), *cells.chunks])
            for cell, cells in zip(grid.header, grid.columns, strict=True)
        ]
        first = grid.header_row or 1
        rows: range | np.ndarray = range(first, first + len(self) + 1)
        if len(self) and grid.rows[-1] != rows[-1]:
            rows = np.concatenate([[first], grid.rows])
        header = [str(position + 1) for position in range(len(columns))]
        bare = replace(grid, header=header, columns=columns, rows=rows)
        return Table(self.name, bare, self.options)

    def _cells(self, column: Column) -> pa.ChunkedArray:
        cells = self.grid.columns[self.position(column)]
        if declared := self.options.get("missing"):
            labels = text_cells.trim(text_cells.as_text(cells))
            cells = text_cells.blank_out(cells, pc.is_in(labels, pa.array(declared, labels.type)))
        return cells

    @cached_property
    def _marks(self) -> set[str]:
        columns = [cells for cells in self.grid.columns[:100] if is_text(cells)]
        return marks_shown_by(cell or "" for cells in columns for cell in cells[:50].to_pylist())

    def _usual_mark(self, default: str | None) -> str | None:
        """The decimal mark that the first rows show; None if they show both."""
        return default if not self._marks else min(self._marks) if len(self._marks) == 1 else None

    def _mark_for(self, cells: pa.ChunkedArray) -> Callable[[], str | None]:
        def usual_mark() -> str | None:
            # 1.234 is in doubt only where something hints at decimal commas.
            doubt = self.grid.delimiter == ";" or pc.any(pc.match_substring(cells, ",")).as_py()
            return self._usual_mark(None if doubt else ".")

        return usual_mark

    def _series(self, cells: pa.ChunkedArray, column: Column) -> pd.Series:
        series: pd.Series = cells.to_pandas()
        series.name = column if isinstance(column, str) else self.columns[column]
        return series

    def _header_place(self) -> str:
        return f"{self.name}, row {self.grid.header_row}" if self.grid.header_row else self.name

    @contextmanager
    def _located(self, column: Column, kind: str) -> Iterator[None]:
        try:
            yield
        except CellError as error:
            raise self.error(error.position, column, error.problem) from None
        except (pa.ArrowNotImplementedError, pa.ArrowInvalid):
            stored = self.grid.columns[self.position(column)].type
            raise self.error(0, column, f"values of type {stored} are not {kind}.") from None
