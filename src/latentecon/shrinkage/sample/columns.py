"""The roles of a table's columns."""

from collections.abc import Callable
from dataclasses import dataclass

from formulaic.parser.types import Term

from latentecon.inputs.formulas import variables
from latentecon.numerics.arrays import Floats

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
    expected: str | None = None

    @property
    def measured(self) -> list[str]:
        """The columns that a row needs in order to count as a measurement."""
        others = named(self.size, self.occasion, self.expected)
        return [*self.measurement, *self.standard_error, *others, *variables(self.covariates)]


def named(*columns: object) -> list[str]:
    """Return those of the arguments that name a column."""
    return [column for column in columns if isinstance(column, str)]
