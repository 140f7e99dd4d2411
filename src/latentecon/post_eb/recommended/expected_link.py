"""Posterior expectations of the link mu(d(theta)' b + offset), and of its products with the remainders r."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from latentecon.numerics.arrays import Floats
from latentecon.post_eb.outcome.index import LINKS
from latentecon.post_eb.outcome.rows import OutcomeRows
from latentecon.post_eb.recommended.curves import HIGH_DEGREE, Basis
from latentecon.shrinkage.priors.posterior import Posterior

# A row that the model all but rules out keeps this slope, so that it can be divided by.
LEAST_SLOPE = 1e-12


@dataclass(frozen=True)
class LinkMoments:
    """By row, given its unit's measurements. mu' is the link's slope; the last three are zero without an r.

    Attributes:
        means: E[mu].
        slopes: E[mu'].
        gradient: The N x K values of E[mu' d].
        remainder_means: Those of Cov(r, mu).
        remainder_slopes: Those of Cov(r, mu').
        remainder_jacobian: The K x K weighted sum of Cov(r, mu' d).
    """

    means: Floats
    slopes: Floats
    gradient: Floats
    remainder_means: Floats
    remainder_slopes: Floats
    remainder_jacobian: Floats


class ExpectedLink:
    """Integrates once for each cell: a unit if its rows all have the same regressors, and otherwise a row."""

    def __init__(
        self, basis: Basis, rows: OutcomeRows, posterior: Posterior, link: str, weights: Floats
    ) -> None:
        self._basis, self._posterior, self._link = basis, posterior, LINKS[link]
        self._first, self._cell = rows.cells
        self._unit, self._weights = rows.unit[self._first], np.bincount(self._cell, weights)
        self._modifiers = None if rows.modifiers is None else rows.modifiers[self._first]

    def _blocks(self) -> Iterator[tuple[slice, Floats, Floats | None, Floats]]:
        """Yield some cells, d and r at their nodes (c x q x K), and the nodes' masses (c x q)."""
        basis, cells_per_unit = self._basis, -(-len(self._unit) // self._posterior.n_units)
        for units, values, masses in self._posterior.blocks(basis.functions, cells_per_unit):
            cells = slice(*np.searchsorted(self._unit, [units.start, units.stop]))
            local = self._unit[cells] - units.start
            data = 1.0 if self._modifiers is None else self._modifiers[cells, None, :]
            functions = basis.fitted_quadratic(values.reshape(-1, values.shape[2])).reshape(*masses.shape, -1)
            if not basis.has_remainder:
                yield cells, functions[local] * data, None, masses[local]
                continue
            remainders = values[:, :, HIGH_DEGREE:]
            centred = remainders - masses[:, None, :] @ remainders
            yield cells, (functions + remainders)[local] * data, centred[local] * data, masses[local]

    def at(self, slopes: Floats, offsets: Floats) -> LinkMoments:
        """Evaluate at theta's coefficients, with each row's other terms of the index in `offsets`."""
        n, k, offsets = len(self._unit), len(slopes), offsets[self._first]
        means, steepness = np.empty((2, n))
        gradient, with_means, with_slopes = np.zeros((3, n, k))
        jacobian = np.zeros((k, k))
        for cells, regressors, remainders, masses in self._blocks():
            values, derivatives = self._link(
                np.einsum("cqk,k->cq", regressors, slopes) + offsets[cells, None]
            )
            values, derivatives = values * masses, derivatives * masses
            means[cells], steepness[cells] = values.sum(axis=1), derivatives.sum(axis=1)
            gradient[cells] = np.einsum("cq,cqk->ck", derivatives, regressors)
            if remainders is not None:
                with_means[cells] = np.einsum("cq,cqk->ck", values, remainders)
                with_slopes[cells] = np.einsum("cq,cqk->ck", derivatives, remainders)
                weighted = remainders * (derivatives * self._weights[cells, None])[:, :, None]
                jacobian += weighted.reshape(-1, k).T @ regressors.reshape(-1, k)
        by_cell = (means, np.maximum(steepness, LEAST_SLOPE), gradient, with_means, with_slopes)
        return LinkMoments(*(part[self._cell] for part in by_cell), jacobian)  # type: ignore[call-arg]
