"""Columns whose type the user did not state: numbers or categories, and dates or period numbers."""

import re
from collections.abc import Mapping
from contextlib import suppress

import pandas as pd

from latentecon.data.header import NUMBER_OR_DATE
from latentecon.data.table import Column, Table
from latentecon.errors import InputError
from latentecon.inputs.cells import MISSING, header_key, is_text

SAMPLE_CELLS = 1000
YES_NO = {"yes": 1.0, "no": 0.0, "true": 1.0, "false": 0.0, "y": 1.0, "n": 0.0, "t": 1.0, "f": 0.0}


def share_of_numbers(table: Table, column: Column) -> float:
    """The share of a column's values that look like numbers; 1 if it has no values."""
    position = table.position(column)
    cells = table.grid.cells[position]
    if position in table.grid.labels or not is_text(cells):
        return float(position not in table.grid.labels and cells.dtype.kind not in "Mm")
    for part in (table.select(slice(SAMPLE_CELLS)) if len(table) > 100_000 else table, table):
        labels = part.text(position).dropna()
        if len(sample := labels[~labels.isin(MISSING)][:SAMPLE_CELLS]):
            return float(sample.map(_looks_like_number).mean())
    return 1.0


def _looks_like_number(cell: str) -> bool:
    # Ranges and dates, such as 18-24 and 11.03.2021, are categories.
    return bool(NUMBER_OR_DATE.fullmatch(cell)) and not re.search(r"\d ?[-/:] ?\d|\+$|\d\. ?\d\d?\.", cell)


def categories(table: Table, column: Column) -> pd.Series:
    """A column as text. `NA` is missing if the file's numbers use it that way, and otherwise a category."""
    labels = table.text(column)
    for word in sorted(set(labels[labels.isin(MISSING)])):
        place = f"{table.name}, column {labels.name!r}"
        if marks_missing(table, word):
            labels = labels.mask(labels == word)
            table.notes.append(f"{place}: {word!r} is missing, as it is among this file's numbers.")
        else:
            table.notes.append(f"{place}: {word!r} is a category. If it is missing, give --missing={word}.")
    note_lookalikes(table, labels)
    return labels


def note_lookalikes(table: Table, labels: pd.Series) -> None:
    """Say where two labels differ only in letter case, spacing, width or a final full stop."""
    distinct = pd.Series(labels.dropna().unique(), dtype="str")
    keys = distinct.str.normalize("NFKC").str.lower().str.replace(r"\s+|\.$", "", regex=True)
    if len(repeated := keys[keys.duplicated()]):
        first, second = distinct[keys == repeated.iloc[0]][:2]
        table.notes.append(
            f"{table.name}, column {labels.name!r}: {first!r} and {second!r} are kept apart. "
            "If they are the same, spell them alike."
        )


def factor(table: Table, column: Column) -> pd.Series:
    """`categories`, with whole numbers kept as such so that 10 sorts after 9."""
    labels = categories(table, column)
    if not labels.dropna().str.fullmatch(r"(0|-?[1-9]\d{0,14})(\.0+)?").all():
        return labels
    codes, levels = pd.factorize(labels.astype(float), sort=True)
    return pd.Series(pd.Categorical.from_codes(codes, levels.astype("int64")), name=labels.name)


def require_some(table: Table, columns: Mapping[str, pd.Series]) -> None:
    """Refuse a column that is empty throughout."""
    for name, values in columns.items():
        if values.isna().all():
            raise InputError(
                f"{table.name}, column {name!r}: every value is missing. Name another column. "
                "If it holds formulas, open the workbook and save it, so that their values are stored."
            )


def marks_missing(table: Table, word: str) -> bool:
    """Whether a column of numbers has this word in it. "None" is too often an answer to count."""
    return word.lower() != "none" and any(
        is_text(cells) and (cells == word).any() and share_of_numbers(table, index) > 0.5
        for index, cells in table.grid.cells.items()
    )


def numbers_or_categories(table: Table, column: Column) -> pd.Series:
    """Numbers if most values are, so that a stray word is an error and never makes a factor."""
    return table.numbers(column) if share_of_numbers(table, column) >= 0.5 else categories(table, column)


def numbers_or_yes_no(table: Table, column: Column) -> pd.Series:
    """Numbers, or 1 and 0 for a column of yes and no, or true and false."""
    if is_text(table.grid.cells[table.position(column)]) and share_of_numbers(table, column) == 0:
        labels = table.text(column)
        words = labels.mask(labels.isin(MISSING)).str.lower()
        known = words.isin(YES_NO)
        if known.sum() > words.count() / 2:
            if (wrong := (words.notna() & ~known).to_numpy()).any():
                position = int(wrong.argmax())
                raise table.error(position, column, f"{labels[position]!r} is neither yes nor no.")
            return words.map(YES_NO).astype(float)
    return table.numbers(column)


def periods(table: Table, column: Column) -> pd.Series:
    """A column that orders rows in time: dates, or numbers such as 1990, 17 and "wave 3"."""
    labels = table.text(column)
    table.require_filled(labels.mask(labels.isin(MISSING)), column)
    counted = labels.str.fullmatch(r"-?\d{1,15}(\.0+)?").all()
    if not counted or "date" in header_key(str(labels.name)):
        try:
            return table.dates(column)
        except InputError:
            prefix = re.match(r"[^\W\d]+[ _]?(?=\d+$)", labels.iloc[0])
            if prefix and labels.str.fullmatch(re.escape(prefix[0]) + r"\d{1,15}").all():
                return labels.str.removeprefix(prefix[0]).astype("int64")
            if not counted:
                with suppress(InputError):
                    return table.numbers(column)
                raise
    return labels.astype(float).astype("int64")
