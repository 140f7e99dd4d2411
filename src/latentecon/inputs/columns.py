"""What a column's values mean: numbers, categories, or an outcome with two values.

These functions take columns in plain storage, as `frames.select` returns them.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from latentecon.errors import InputError
from latentecon.inputs.cells import MISSING, PADDING
from latentecon.inputs.labels import has_own_order, label_codes
from latentecon.inputs.wording import examples, shown, warn_of_data
from latentecon.numerics.arrays import Bools, Floats

YES_NO = {"yes": 1.0, "no": 0.0, "true": 1.0, "false": 0.0, "y": 1.0, "n": 0.0, "t": 1.0, "f": 0.0}


def holds_numbers(column: pd.Series) -> bool:
    """Whether a column is stored as numbers, or as true and false."""
    return column.dtype.kind in "fiub"


def as_numbers(column: pd.Series) -> pd.Series:
    """A column as floats. Yes and no are 1 and 0, words such as NA are missing, and other text is refused."""
    if holds_numbers(column):
        return column.astype(float)
    if column.dtype.kind in "mMc":
        raise InputError(
            f"Column {column.name!r} holds {column.dtype}, not numbers. Convert it or leave it out."
        )
    codes, distinct = pd.factorize(column)
    values, is_word = _read_distinct(distinct)
    answers = np.array([YES_NO.get(str(word).strip().lower(), np.nan) for word in distinct[is_word]])
    if np.isnan(values).all() and not np.isnan(answers).any():
        values[is_word] = answers
    elif is_word.any():
        row = int(np.append(is_word, False)[codes].argmax())
        cure = "Correct it, or mark it as missing."
        if isinstance(column.dtype, pd.CategoricalDtype):
            cure += " If it labels a code, read the codes: in pandas.read_stata, convert_categoricals=False."
        raise InputError(
            f"Column {column.name!r}, row {shown(column.index[row])}: {column.iloc[row]!r} is not a number. "
            + cure
        )
    return pd.Series(np.append(values, np.nan)[codes], column.index, name=column.name)


def _read_distinct(distinct: pd.Index) -> tuple[Floats, Bools]:
    """Each value as a number or NaN, and whether it is a word: neither a number nor a mark for missing."""
    values, is_word = np.full(len(distinct), np.nan), np.zeros(len(distinct), dtype=bool)
    for position, value in enumerate(distinct):
        if isinstance(value, str) and value.strip(PADDING) in MISSING:
            continue
        try:
            # Python would read the code 1_2 as twelve.
            values[position] = float(value.replace("_", "?") if isinstance(value, str) else value)
        except (TypeError, ValueError):
            is_word[position] = True
    return values, is_word


def as_regressor(column: pd.Series) -> pd.Series:
    """Settle whether a column that is named by itself in a model is a quantity or a set of categories.

    Numbers are a quantity, and text and declared categories are categories. Two cases lie between. Text with
    decimals, or numbers with words among them, are a quantity that was read badly. Text of whole numbers is
    the usual way to ask for categories, and also what a stray cell makes of ages, so it draws a warning.
    """
    if holds_numbers(column) or column.dtype.kind in "mM":
        return column
    distinct = pd.Index(list(column.dropna().unique()), dtype=object, tupleize_cols=False)
    is_mixed = distinct.inferred_type in ("mixed", "mixed-integer")
    if not is_mixed and (isinstance(column.dtype, pd.CategoricalDtype) or distinct.inferred_type != "string"):
        return column
    values, is_word = _read_distinct(distinct)
    is_number = ~np.isnan(values)
    if is_number.sum() <= is_word.sum():
        return column
    as_categories = f"For categories, write C({column.name})."
    if is_mixed or (values[is_number] % 1 != 0).any():
        try:
            numbers = as_numbers(column)
        except InputError as error:
            raise InputError(f"{error} {as_categories}") from None
        warn_of_data(
            f"Column {column.name!r} holds numbers as text, which are read as numbers. {as_categories}"
        )
        return numbers
    if not distinct.str.match(r"0\d").any():  # a leading zero marks a code
        warn_of_data(
            f"Column {column.name!r} is text, so its {len(distinct):,} values ({examples(distinct)}) are "
            f"categories. If it is a quantity, store it as numbers; if not, write C({column.name})."
        )
    return column


def as_categories(column: pd.Series) -> pd.Series:
    """A column as the categories that occur in it, in order. The first is a model's reference."""
    codes, levels = label_codes(column)
    levels = pd.Index(list(levels), tupleize_cols=False)
    return pd.Series(pd.Categorical.from_codes(codes, levels), column.index, name=column.name)


def as_outcome(column: pd.Series) -> tuple[pd.Series, str | None]:
    """An outcome as floats and, if it is two words, a phrase that says which counts as 1.

    That is the later category, since categories follow the codes of a Stata, SPSS or R file. Text has no
    codes, so the later in the alphabet counts as 1.
    """
    if holds_numbers(column):
        return as_numbers(column), None
    levels = label_codes(column)[1]
    values, is_word = _read_distinct(levels)
    # Beside one other word, "None" is an answer and no mark for a missing value.
    words = list(levels if len(levels) == 2 else levels[is_word])
    if len(words) != 2 or not np.isnan(values).all():
        return as_numbers(column), None
    zero, one = words if has_own_order(column.dtype) else sorted(words, key=lambda word: str(word).casefold())
    coding = f"{one} = 1, {zero} = 0"
    if YES_NO.get(str(zero).lower()) == 1:
        warn_of_data(f"The outcome {column.name!r} follows the order of its codes: {coding}.")
    return (column == one).astype(float).where(column.isin(words)), coding


def require_cells(is_valid: Bools, rows: pd.DataFrame, names: Sequence[str], wanted: str) -> None:
    """Refuse the first cell that is not valid. `is_valid` has a column for each of `names`."""
    if not is_valid.all():
        row, column = np.argwhere(~is_valid)[0]
        name = names[column]
        found = f", not '{str(rows[name].iloc[row]).removesuffix('.0')}'" if name in rows else ""
        raise InputError(f"Column {name!r}, row {rows.index[row]}: the value must be {wanted}{found}.")


def finite_numbers(rows: pd.DataFrame, names: Sequence[str]) -> Floats:
    """Return the columns as an N x p array, and refuse a value that is missing or infinite."""
    values = np.empty((len(rows), len(names)))
    for j, name in enumerate(names):
        values[:, j] = as_numbers(rows[name])
    require_cells(np.isfinite(values), rows, names, "a finite number")
    return values


def non_negative(data: pd.DataFrame, name: str) -> Floats:
    """Return a column of weights, trials or exposures, with NaN where it is missing."""
    values = as_numbers(data[name]).to_numpy()
    require_cells(~np.isinf(values)[:, None], data, [name], "a finite number")
    require_cells(~(values < 0)[:, None], data, [name], "zero or more")
    return np.asarray(values)
