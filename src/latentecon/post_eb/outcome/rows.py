"""The data of the regression that the user would run if theta were observed."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from latentecon.numerics.arrays import Floats, Ints
from latentecon.shrinkage.algebra.between_units import Between, Projection
from latentecon.shrinkage.algebra.within_units import unit_sums


@dataclass(frozen=True)
class OutcomeRows:
    """A row for each of N outcomes, on g(theta) * modifiers, the controls and a group's effect.

    Attributes:
        unit: Each row's unit, of `n_units`.
        values: The outcomes.
        controls: N x p.
        modifiers: The N x K data that the functions of theta are interacted with, if any are.
        shares: The rows' weights relative to their unit's, if they differ.
        groups: Each unit's level of the absorbed fixed effect, if there is one.
    """

    unit: Ints
    n_units: int
    values: Floats
    controls: Floats
    modifiers: Floats | None = None
    shares: Floats | None = None
    groups: Ints | None = None

    @cached_property
    def cells(self) -> tuple[Ints, Ints]:
        """One row of each cell, in the order of the units; and each row's cell.

        A cell is a unit if the rows of every unit have the same regressors, and otherwise a row.
        """
        _, first, cell = np.unique(self.unit, return_index=True, return_inverse=True)
        if all(data is None or (data == data[first][cell]).all() for data in (self.controls, self.modifiers)):
            return first, cell
        order = np.argsort(self.unit, kind="stable")
        return order, np.argsort(order)

    def weights(self, unit_weights: Floats) -> Floats:
        """Return the rows' weights."""
        return unit_weights[self.unit] * (1 if self.shares is None else self.shares)

    def modified(self, values: Floats) -> Floats:
        """Multiply N x K functions of theta by the data that they are interacted with."""
        return values if self.modifiers is None else values * self.modifiers

    def projection(self, weights: Floats, extra: Floats | None = None) -> Projection:
        """Set up least squares on the controls, the groups and any `extra` columns, with row weights."""
        columns = self.controls if extra is None else np.column_stack([self.controls, extra])
        return Projection(Between(columns, None if self.groups is None else self.groups[self.unit]), weights)

    def by_unit(self, terms: Floats) -> Floats:
        """Add up the rows' terms, of any shape, by unit."""
        sums = unit_sums(self.unit, terms.reshape(len(terms), int(np.prod(terms.shape[1:]))), self.n_units)
        return sums.reshape(self.n_units, *terms.shape[1:])

    def unit_leverage(self, projection: Projection) -> tuple[Floats, Floats]:
        """Return the shares of an error common to a unit's rows that the controls fit, and that groups do."""
        weights = projection.weights
        totals = np.maximum(self.by_unit(weights), 1e-300)
        means = self.by_unit(projection.columns * weights[:, None]) / totals[:, None]
        of_controls = np.einsum("np,np->n", self.by_unit(projection.pull), means)
        return of_controls, self.by_unit(projection.between.group_leverage(weights))
