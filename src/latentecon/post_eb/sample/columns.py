"""The roles of a table's columns, and the checks of their values."""

from collections.abc import Callable
from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np
import pandas as pd
from formulaic.parser.types import Term

from latentecon.errors import InputError
from latentecon.numerics.arrays import Bools, Floats
from latentecon.post_eb.sample.formula import design_matrix, variables

Likelihood = str | Callable[..., Floats]


@dataclass(frozen=True)
class Columns:
    """The columns that the formula does not name. `size` holds the trials or the exposure."""

    unit: str | None
    measurement: list[str]
    standard_error: list[str]
    size: str | float | None
    covariates: list[Term]
    cluster: str | None = None
    occasion: str | None = None
    weights: str | None = None

    @property
    def measured(self) -> list[str]:
        """The columns that a row needs in order to count as a measurement."""
        others = named(self.size, self.occasion)
        return [*self.measurement, *self.standard_error, *others, *variables(self.covariates)]


def named(*columns: object) -> list[str]:
    """Return those of the arguments that name a column."""
    return [column for column in columns if isinstance(column, str)]


def select(data: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """Return the named columns, each of which must be there once."""
    if not isinstance(data, pd.DataFrame):
        raise InputError(f"data must be a pandas DataFrame, not {type(data).__name__}.")
    for name in names:
        copies = list(data.columns).count(name)
        if copies > 1:
            raise InputError(f"The data have {copies} columns named {name!r}. Rename all but one.")
        if not copies:
            near = get_close_matches(str(name), list(map(str, data.columns)), n=1)
            raise InputError(f"The data have no column {name!r}." + (f" Is it {near[0]!r}?" if near else ""))
    return data[list(dict.fromkeys(names))]


def require(is_valid: Bools, rows: pd.DataFrame, names: list[str], wanted: str) -> None:
    """Refuse the first cell that is not valid."""
    if not is_valid.all():
        row, column = np.argwhere(~is_valid)[0]
        found = f", not '{rows[names[column]].iloc[row]}'" if names[column] in rows else ""
        raise InputError(
            f"Column {names[column]!r}, row {rows.index[row]}: the value must be {wanted}{found}."
        )


def numbers(rows: pd.DataFrame, names: list[str]) -> Floats:
    """Return the columns as an N x p array of finite numbers."""
    values = np.empty((len(rows), len(names)))
    for j, name in enumerate(names):
        values[:, j] = pd.to_numeric(rows[name], errors="coerce").to_numpy(float, na_value=np.nan)
    require(np.isfinite(values), rows, names, "a finite number")
    return values


def non_negative(data: pd.DataFrame, name: str) -> Floats:
    """Return a column of weights, trials or exposures, with NaN where it is missing."""
    values, is_given = np.full(len(data), np.nan), data[name].notna().to_numpy()
    values[is_given] = numbers(data[is_given], [name])[:, 0]
    require(~(values < 0)[:, None], data, [name], "zero or more")
    return values


def read_outcome(term: Term, rows: pd.DataFrame) -> tuple[Floats, str | None]:
    """Return the outcome and, for two-valued text, which value counts as 1: the later in the alphabet."""
    names, coding = variables([term]), None
    if term.factors[0].eval_method.value != "lookup" or len(term.factors) > 1:
        matrix, _ = design_matrix([term], rows)
        if matrix.shape[1] != 1:
            raise InputError(f"The outcome {term} gives {matrix.shape[1]} columns; it must give one.")
        values = matrix[:, 0]
    elif rows[names[0]].nunique() == 2 and pd.to_numeric(rows[names[0]], errors="coerce").isna().all():
        zero, one = sorted(rows[names[0]].unique(), key=lambda level: str(level).casefold())
        values, coding = (rows[names[0]] == one).to_numpy(float), f"{one} = 1, {zero} = 0"
    else:
        values = numbers(rows, names)[:, 0]
    if np.ptp(values) == 0:
        raise InputError(f"The outcome {term} has the same value in every usable row.")
    return values, coding
