"""From a table and a formula's terms to a matrix of regressors."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from formulaic import SimpleFormula
from formulaic.errors import FormulaicError
from formulaic.parser.types import Term

from latentecon.errors import InputError
from latentecon.inputs.columns import (
    as_categories,
    as_numbers,
    as_outcome,
    as_regressor,
    holds_numbers,
    require_cells,
)
from latentecon.inputs.formulas import COLOUR, INTERCEPT, used_as, used_only_as, variables, ways_of_use
from latentecon.inputs.frames import select
from latentecon.numerics.arrays import Bools, Floats

MAX_COLUMNS = 2000
MAX_ENTRIES = 2**28

Transforms = Mapping[str, Callable[..., Any]]


def model_frame(
    data: Any, terms: Iterable[Term] = (), *, numbers: Iterable[str] = (), labels: Iterable[str] = ()
) -> pd.DataFrame:
    """Return the columns that a model uses, with their types settled and NaN where a value is missing.

    Args:
        data: A pandas or polars DataFrame, or an Arrow table.
        terms: The regressors. Call this once, before `design_matrix`, since it may warn.
        numbers: Columns that must be numbers, such as measurements and weights.
        labels: Columns to keep as they are, such as ids, clusters and an outcome that may be two words.
    """
    terms, numbers = list(terms), list(numbers)
    frame = select(data, [*labels, *numbers, *variables(terms)])
    for name in [*numbers, *used_only_as(terms, "number", "truth")]:
        if not holds_numbers(frame[name]) and (name in numbers or frame[name].dtype.kind != "M"):
            frame[name] = as_numbers(frame[name])
    for name in used_as(terms, "itself"):
        frame[name] = as_regressor(frame[name])
    return frame


def categorical_variables(terms: list[Term], frame: pd.DataFrame) -> list[str]:
    """Return the columns that `terms` turn into dummies."""
    factors = used_as(terms, "factor")
    return [name for name in variables(terms) if name in factors or not holds_numbers(frame[name])]


def materialise(
    terms: list[Term], frame: pd.DataFrame, spec: Any = None, transforms: Transforms | None = None
) -> Any:
    """Return formulaic's model matrix. `spec`, from an earlier one, fixes its levels and constants."""
    for name in categorical_variables(terms, frame):
        levels = frame[name].nunique()
        if levels > MAX_COLUMNS or levels * len(frame) > MAX_ENTRIES:
            raise InputError(
                f"Column {name!r} has {levels} categories, too many for {len(frame)} rows. If it holds "
                f"numbers, remove the text from it; otherwise pool its levels, or absorb it with '| {name}'."
            )
    context = dict(transforms or {})
    try:
        with np.errstate(all="ignore"):
            if spec is not None:
                return spec.get_model_matrix(frame, context=context)
            return SimpleFormula(terms).get_model_matrix(
                frame, context=context, na_action="ignore", output="numpy"
            )
    except (FormulaicError, TypeError, ValueError) as error:
        problem = COLOUR.sub("", str(error))
        raise InputError(f"Cannot evaluate {' + '.join(map(str, terms))!r} on the data: {problem}") from error


def formula_columns(terms: list[Term], frame: pd.DataFrame) -> pd.DataFrame:
    """The columns that `terms` use, stored so that formulaic's answer does not depend on their storage."""
    columns = {}
    for name in variables(terms):
        column, ways = frame[name].reset_index(drop=True), ways_of_use(terms, name)
        if holds_numbers(column):
            columns[name] = column.astype(_safe_type(column, ways))
        elif ways <= {"itself", "factor"}:
            columns[name] = as_categories(column)
        elif isinstance(column.dtype, pd.CategoricalDtype):
            columns[name] = column.cat.remove_unused_categories()
        else:
            columns[name] = column.astype(object) if isinstance(column.dtype, pd.StringDtype) else column
    return pd.DataFrame(columns, pd.RangeIndex(len(frame)))


def _safe_type(column: pd.Series, ways: set[str]) -> type:
    """Floats where they will do, since narrow integers wrap round in powers, and True + True is True."""
    if column.hasnans or ways <= {"itself", "number"}:
        return float
    if "truth" in ways and column.isin([0, 1]).all():
        return int if "number" in ways else bool
    # The names of levels show the type: T.2, T.2.0 or T.True.
    return {"f": float, "b": int if "number" in ways else bool}.get(column.dtype.kind, int)


def design_matrix(
    terms: list[Term],
    frame: pd.DataFrame,
    fitted: Bools | None = None,
    *,
    transforms: Transforms | None = None,
    allow_missing: bool = False,
) -> tuple[Floats, list[str]]:
    """Evaluate `terms` on the rows of a `model_frame`; return the matrix and its columns' names.

    Args:
        terms: With `INTERCEPT` among them, a category of each factor serves as the reference.
        frame: The rows. They must be complete, unless `allow_missing`.
        fitted: The rows from which transforms such as `scale` take their constants; by default all.
        transforms: Further functions that the formula may call, by name. Each gets whole columns.
        allow_missing: Leave what is not finite in the matrix, in place of refusing it. A missing category
            makes its whole row NaN.
    """
    if terms in ([], [INTERCEPT]):
        return np.ones((len(frame), len(terms))), ["Intercept"] * len(terms)
    used, spec = formula_columns(terms, frame), None
    if fitted is not None and not fitted.all():
        spec = materialise(terms, used[fitted], transforms=transforms).model_spec
    result = materialise(terms, used, spec, transforms)
    matrix, names = np.asarray(result, dtype=np.float64), list(result.model_spec.column_names)
    if allow_missing:
        lacks_category = used[categorical_variables(terms, used)].isna().to_numpy(dtype=bool).any(axis=1)
        return np.where(lacks_category[:, None], np.nan, matrix), names
    if not np.isfinite(matrix).all():
        row, column = np.argwhere(~np.isfinite(matrix))[0]
        raise InputError(
            f"{names[column]} is not finite in row {frame.index[row]}. Correct or drop that row."
        )
    return matrix, names


def outcome_values(
    term: Term, frame: pd.DataFrame, *, allow_missing: bool = False
) -> tuple[Floats, str | None]:
    """Evaluate a formula's left side. If it is two words, also say which counts as 1."""
    if len(term.factors) == 1 and (names := used_as([term], "itself")):
        column, coding = as_outcome(frame[names[0]])
        if not allow_missing:
            require_cells(np.isfinite(column.to_numpy())[:, None], frame, names, "a finite number")
        return column.to_numpy(copy=True), coding
    matrix, _ = design_matrix([term], frame, allow_missing=allow_missing)
    if matrix.shape[1] != 1:
        raise InputError(f"The outcome {term} gives {matrix.shape[1]} columns; it must give one.")
    return matrix[:, 0], None
