"""Columns whose type the user did not state: numbers or categories, and dates or period numbers."""

import re
from collections.abc import Mapping
from contextlib import suppress

import pandas as pd

from latentecon.data.header import NUMBER_OR_DATE
from latentecon.data.table import Column, Table
from latentecon.data.value_labels import labels_in_use, means_no_answer
from latentecon.errors import InputError
from latentecon.inputs.cells import MISSING, CellError, is_text
from latentecon.inputs.columns import YES_NO
from latentecon.inputs.labels import label_key
from latentecon.inputs.periods import parse_periods
from latentecon.inputs.wording import listed

SAMPLE_CELLS = 1000


def share_of_numbers(table: Table, column: Column) -> float:
    """The share of a column's values that look like numbers; 1 if it has no values."""
    position = table.position(column)
    cells = table.grid.cells[position]
    if not is_text(cells):
        return float(cells.dtype.kind not in "Mm" and not table.code_names(column))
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
    _note_labelled_codes(table, column, "a category")
    return _in_declared_order(table, column, labels)


def note_lookalikes(table: Table, labels: pd.Series) -> None:
    """Say where two labels differ only in letter case, spacing, width or a final full stop."""
    distinct = pd.Series(labels.dropna().unique()).astype("str")
    if distinct.str.fullmatch("[0-9]+").all():
        return
    keys = distinct if distinct.str.isascii().all() else distinct.str.normalize("NFKC")
    keys = keys.str.lower().str.replace(r"\s+|\.$", "", regex=True)
    if len(repeated := keys[keys.duplicated()]):
        first, second = distinct[keys == repeated.iloc[0]][:2]
        table.notes.append(
            f"{table.name}, column {labels.name!r}: {first!r} and {second!r} are kept apart. "
            "If they are the same, spell them alike."
        )


def _in_declared_order(table: Table, column: Column, labels: pd.Series) -> pd.Series:
    order = list(table.code_names(column).values()) or table.grid.orders.get(table.position(column))
    if not order:
        return labels
    levels = pd.Index([*order, *labels.dropna().unique()]).dropna().unique()
    return labels.astype(pd.CategoricalDtype(levels, ordered=True))


def factor(table: Table, column: Column) -> pd.Series:
    """`categories`, declared as such. Numbers stay numbers, so that 10 sorts after 9."""
    labels = categories(table, column)
    if isinstance(labels.dtype, pd.CategoricalDtype):
        return labels
    codes, distinct = pd.factorize(labels)
    if distinct.str.fullmatch(r"(0|-?[1-9]\d{0,14})(\.0+)?").all():
        return labels.astype(float).astype("Int64").astype("category")
    # As numbers, the sections 1.1 and 1.10 would be one.
    if distinct.str.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?").all() and distinct.astype(float).is_unique:
        distinct = distinct.astype(float)
    levels = pd.Categorical.from_codes(codes, distinct).reorder_categories(distinct.sort_values())
    return pd.Series(levels, name=labels.name)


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
    position = table.position(column)
    if position in table.grid.orders:
        return factor(table, column)
    if share_of_numbers(table, column) < 0.5:
        return categories(table, column)
    # In a format that has types, whole numbers stored as text are what they are in a frame.
    is_stored_text = table.grid.typed and is_text(table.grid.cells[position])
    if is_stored_text and table.text(column).dropna().str.fullmatch(r"-?\d+").all():
        return categories(table, column)
    return numbers(table, column)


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
    return numbers(table, column)


def numbers(table: Table, column: Column) -> pd.Series:
    """Numbers, with a note of any code among them that is labelled."""
    _note_labelled_codes(table, column, "a number")
    return table.numbers(column)


def outcome(table: Table, column: Column) -> pd.Series:
    """Numbers, or two categories. Labelled codes with more values, as on a scale of five, are numbers."""
    if len(table.code_names(column)) > 2:
        return numbers(table, column)
    return numbers_or_categories(table, column)


def ids(table: Table, column: Column) -> pd.Series:
    """A column of units as they are written. Only an empty cell is missing."""
    units = table.text(column)
    note_lookalikes(table, units)
    if (count := int((units == "NA").sum())) and marks_missing(table, "NA"):
        table.notes.append(
            f"{table.name}, column {units.name!r}: 'NA' is a unit, with {count:,} rows, though it marks "
            "missing numbers in this file. If their unit is unknown, give --missing NA."
        )
    return _in_declared_order(table, column, units)


def id_codes(table: Table, column: Column) -> dict[str, str]:
    """The code beneath each id, if the ids are value labels. Another file may know them by it."""
    return {name: label_key(code) for code, name in table.code_names(column).items()}


def periods(table: Table, column: Column) -> pd.Series:
    """A column that orders rows in time: dates, or numbers such as 1990, 17 and "wave 3"."""
    labels = table.text(column)
    table.require_filled(labels.mask(labels.isin(MISSING)), column)
    if table.grid.cells[table.position(column)].dtype.kind == "M":
        return table.dates(column)
    try:
        times = parse_periods(labels, str(labels.name), table.options.get("date_order"))
    except CellError as error:
        with suppress(InputError):  # decimal commas, or the codes beneath labels such as "Baseline"
            return table.numbers(column)
        if order := table.grid.orders.get(table.position(column)):
            return labels.map({label: number for number, label in enumerate(order, start=1)})
        raise table.error(error.row, column, error.problem) from None
    if times.dtype.kind == "M":
        table.note_day_counts(column)
    return times.rename(labels.name)


def _note_labelled_codes(table: Table, column: Column, used_as: str) -> None:
    """Name the codes that may stand for no answer: in a quantity, every code that has a label."""
    if not (labels := table.grid.labels.get(table.position(column))):
        return
    codes, is_quantity = table.numbers(column), not table.code_names(column)
    suspects = {
        code: f"{label_key(code)} is {label!r} ({count:,} rows)"
        for code, (label, count) in labels_in_use(codes, labels).items()
        if is_quantity or means_no_answer(code, label, labels)
    }
    if suspects:
        example = next(
            (code for code in suspects if means_no_answer(code, labels[code], labels)), min(suspects)
        )
        table.notes.append(
            f"{table.name}, column {codes.name!r}: {listed(suspects.values(), most=5)}, and counts as "
            f"{used_as}. If a code means no value, give it or its label: --missing={label_key(example)}."
        )
