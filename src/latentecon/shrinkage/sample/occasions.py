"""Which rows of a unit share an occasion, such as a year or a class."""

from dataclasses import dataclass

import numpy as np

from latentecon.numerics.arrays import Ints


@dataclass(frozen=True)
class Occasions:
    """The pieces of the data whose errors are independent: rows, or a unit's rows on one occasion.

    `unit` is each piece's unit, and `measured` and `observed` the piece of each measurement and of each
    outcome. `observed` is None for an outcome that belongs to the unit as a whole.
    """

    unit: Ints
    measured: Ints
    observed: Ints | None

    @classmethod
    def rows(cls, unit: Ints) -> "Occasions":
        """Each row holds a measurement and an outcome, and is a piece of its own."""
        return cls(unit, np.arange(len(unit)), np.arange(len(unit)))
