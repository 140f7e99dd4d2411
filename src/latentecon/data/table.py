"""A table as read from a file: columns are converted on request, and errors say where."""

import difflib
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa

from latentecon.data.numbers import as_floats, marks_shown_by, parse_numbers
from latentecon.data.options import ReadOptions
from latentecon.data.value_labels import distinct_labels
from latentecon.errors import InputError
from latentecon.inputs.cells import CellError, clean_label, clean_labels, header_key, is_text, quoted, refuse
from latentecon.inputs.dates import parse_dates
from latentecon.inputs.wording import listed

Column = str | int

EUROSTAT_COLUMN = re.compile(r"(?i)^geo\b|\\(time|geo)")
EUROSTAT_FLAGS = r"^ *(-?[\d.,]+|:) +@?[a-zC]{1,4} *$"


@dataclass(frozen=True)
class Grid:
    """The cells that a format's reader found, before any is interpreted.

    `cells` has its columns by position and its rows by their numbers in the file. `typed` says that the
    format stores types. By position, `labels` has the labels of a column's codes, and `orders` has the
    columns that are declared categories, with their levels if these are in an order of their own.
    `unread` says why a column was left out, by its name.
    """

    header: list[str]
    cells: pd.DataFrame
    header_row: int | None = None
    above: list[list[str]] = field(default_factory=list)
    delimiter: str | None = None
    decimal: str | None = None
    typed: bool = False
    labels: dict[int, dict[float, str]] = field(default_factory=dict)
    orders: dict[int, list[str]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    unread: dict[str, str] = field(default_factory=dict)
    has_names: bool = True  # false if the header only numbers the columns of R's matrix

    @property
    def rows(self) -> pd.Index:
        return self.cells.index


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

    def __repr__(self) -> str:
        return f"<Table {self.name}: {len(self):,} rows of {listed(self.columns)}>"

    def __len__(self) -> int:
        return len(self.grid.rows)

    def __contains__(self, column: str) -> bool:
        return header_key(column) in self._positions

    def text(self, column: Column) -> pd.Series:
        """A column as trimmed text. Only an empty cell is missing: `01001` and `NA` stay."""
        with self._located(column, "text"):
            cells = self._cells(column)
            if names := self.code_names(column):
                return self._series(cells.map(names).astype("str"), column)
            return self._series(clean_labels(cells), column)

    def code_names(self, column: Column) -> dict[float, str]:
        """Each code's name, in the codes' order, if every code in use has a label. Otherwise nothing.

        A label on a few special codes, such as 99 for "refused", leaves a variable a quantity.
        """
        labels = self.grid.labels.get(self.position(column))
        if not labels:
            return {}
        used = self._cells(column).dropna().unique()
        return distinct_labels({code: labels[code] for code in used}) if labels.keys() >= set(used) else {}

    def numbers(self, column: Column) -> pd.Series:
        """A column as finite floats, with NaN where a value is missing."""
        with self._located(column, "numbers"):
            if is_text(cells := self._cells(column)):
                if self._is_eurostat:
                    cells = self._without_flags(cells)
                decimal = self.options.get("decimal") or self.grid.decimal
                values = parse_numbers(cells, decimal, self._marks, self.grid.delimiter == ";")
            else:
                values = as_floats(cells)
            if np.isinf(values.to_numpy()).any():
                refuse(cells, np.isinf(values), "is not a finite number.")
        if declared := self.options.get("missing"):  # -999 stands for -999.00 too
            values = values.mask(values.isin(pd.to_numeric(list(declared), errors="coerce")))
        return self._series(values, column)

    def dates(self, column: Column) -> pd.Series:
        """A column as time stamps on the clock of the file, with NaT where one is missing."""
        with self._located(column, "dates"):
            if (cells := self._cells(column)).dtype.kind == "M":
                stamps = pa.array(cells).to_pandas(date_as_object=False).dt.tz_localize(None).dt.as_unit("us")
            else:
                stamps = parse_dates(self.text(column).set_axis(cells.index), self.options.get("date_order"))
                self.note_day_counts(column)
        return self._series(stamps, column)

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
        for name, why in self.grid.unread.items():
            if header_key(name) == header_key(column):
                return InputError(f"{self.name}: column {name!r} cannot be used. It is {why}")
        near = difflib.get_close_matches(header_key(column), self._positions, n=1)
        if near and not cure:
            cure = f"Did you mean {self.columns[self._positions[near[0]][0]]!r}?"
        names = ", ".join(map(quoted, self.columns[:12]))
        more = f" and {len(self.columns) - 12:,} more" if len(self.columns) > 12 else ""
        if not cure and self.grid.header_row:
            cure = "If these are not its column names, give --header-row or --delimiter."
        message = f"{self._header_place()}: no column {column!r}. It has {names}{more}. {cure}"
        return InputError(message.rstrip())

    def error(self, position: int, column: Column, problem: str) -> InputError:
        """The error for one cell, with its row as a spreadsheet numbers it."""
        index = self.position(column)
        label = quoted(self.columns[index]) if self.columns[index] else index + 1
        return InputError(f"{self.name}, row {self.grid.rows[position]}, column {label}: {problem}")

    def require_filled(self, values: pd.Series, column: Column, cure: str = "") -> None:
        """Refuse a missing value among `values`, which were read from `column`."""
        if (missing := values.isna().to_numpy()).any():
            count = f" ({missing.sum():,} in this column)" if missing.sum() > 1 else ""
            problem = f"the value is missing{count}. {cure or 'Fill it in or delete the row.'}"
            raise self.error(int(missing.argmax()), column, problem)

    def require_unique(self, keys: Sequence[pd.Series], column: Column, cure: str = "") -> None:
        """Refuse two rows that agree in all of `keys`. `cure` is offered if they differ elsewhere."""
        frame = pd.concat(keys, axis=1, ignore_index=True)
        if (repeated := frame.duplicated().to_numpy()).any():
            second = int(repeated.argmax())
            first = int((frame == frame.iloc[second]).all(axis=1).to_numpy().argmax())
            key = " for ".join(quoted(str(v).removesuffix(" 00:00:00")) for v in frame.iloc[second])
            problem = f"{key} is a duplicate of row {self.grid.rows[first]}. Keep one of the two."
            cells = self.grid.cells.iloc[[first, second]]
            if differ := [self.columns[k] or k + 1 for k in cells if cells[k].nunique(dropna=False) > 1]:
                problem += f" They differ in {listed(differ, most=4)}. {cure}".rstrip()
            raise self.error(second, column, problem)

    def note_day_counts(self, column: Column) -> None:
        """Say so if a column that was read as dates has bare counts of days, whose origin is a guess."""
        first = self.select(slice(1)).text(column)
        if first.str.fullmatch(r"[1-7]\d{4}(\.\d+)?").all():
            self.notes.append(
                f"{self.name}, column {first.name!r}: read {first[0]} as a spreadsheet's count of days from "
                "1900. Stata and SAS count from 1960 and R from 1970: there, format the column as a date."
            )

    def label_cells(self, column: Column) -> pa.ChunkedArray:
        """`text` as an Arrow array, for matching millions of labels."""
        return pa.table({"": self.text(column)}).column(0)

    def select(self, keep: slice | np.ndarray) -> "Table":
        """Some of the rows, which keep their numbers."""
        return Table(self.name, replace(self.grid, cells=self.grid.cells.iloc[keep]), self.options)

    def with_header_as_data(self) -> "Table":
        """The table of a file that turns out to have no header. Its columns are named "1", "2" and so on."""
        cells = pd.concat([pd.DataFrame([self.grid.header], [self.grid.header_row or 0]), self.grid.cells])
        header = [str(position + 1) for position in cells]
        return Table(self.name, replace(self.grid, header=header, cells=cells), self.options)

    def _cells(self, column: Column) -> pd.Series:
        cells = self.grid.cells[self.position(column)]
        if not (declared := self.options.get("missing")):
            return cells
        is_missing = clean_labels(cells).isin(declared)
        if labels := self.grid.labels.get(self.position(column)):
            words = {word.strip().casefold() for word in declared}
            is_missing |= cells.isin([code for code in labels if labels[code].strip().casefold() in words])
        return cells.mask(is_missing)

    @cached_property
    def _is_eurostat(self) -> bool:
        return any(EUROSTAT_COLUMN.search(name) for name in self.columns[:12])

    def _without_flags(self, cells: pd.Series) -> pd.Series:
        bare = cells.str.replace(EUROSTAT_FLAGS, r"\1", regex=True)
        note = f"{self.name}: ignored Eurostat's flags after the numbers, such as p for provisional."
        if note not in self.notes and not bare.equals(cells):
            self.notes.append(note)
        return bare

    @cached_property
    def _marks(self) -> set[str]:
        """The decimal marks that the first rows show."""
        head = self.grid.cells.iloc[:50, :100].select_dtypes("str")
        return marks_shown_by(head.to_numpy(na_value="").flat)

    def _series(self, cells: pd.Series, column: Column) -> pd.Series:
        return pd.Series(cells.array, name=column if isinstance(column, str) else self.columns[column])

    def _header_place(self) -> str:
        return f"{self.name}, row {self.grid.header_row}" if self.grid.header_row else self.name

    @contextmanager
    def _located(self, column: Column, kind: str) -> Iterator[None]:
        try:
            yield
        except CellError as error:
            raise self.error(self.grid.rows.get_loc(error.row), column, error.problem) from None
        except (pa.ArrowNotImplementedError, pa.ArrowInvalid):
            stored = self.grid.cells[self.position(column)].dtype
            raise self.error(0, column, f"values of type {stored} are not {kind}.") from None
