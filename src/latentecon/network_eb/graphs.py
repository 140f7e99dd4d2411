"""The network as the model sees it: who influences whom, and by what share."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components

from latentecon.errors import InputError
from latentecon.inputs.networks import read_network, with_small_indices
from latentecon.inputs.nodes import Nodes
from latentecon.inputs.wording import warn_of_data
from latentecon.numerics.arrays import Bools, Floats, Ints


def influence_weights(adjacency: Any, nodes: Nodes, directed: bool | None) -> sparse.csr_array:
    """Link weights in the nodes' sorted order, without self-links. Row i holds those who influence i."""
    weights = read_network(adjacency, nodes, directed)
    if (weights.data < 0).any():
        raise InputError("Some link weights are negative. Exposure is a weighted mean, so they must be >= 0.")
    loops = weights.diagonal()
    if loops.any():
        warn_of_data(
            f"Ignored {np.count_nonzero(loops)} links from a node to itself: a node's own effect enters once."
        )
        weights = weights - sparse.diags_array(loops)
    weights.eliminate_zeros()
    return with_small_indices(weights)


def exposure_matrix(weights: sparse.csr_array) -> sparse.csr_array:
    """S = I + A with A row-normalised, the paper's A* (eq. 2). A node that nobody influences keeps its 1."""
    return row_shares(weights) + sparse.eye_array(weights.shape[0], format="csr")


def component_labels(weights: sparse.csr_array) -> Ints:
    """Each node's connected component, with direction ignored."""
    # One search settles the usual case, and needs no transpose.
    if len(breadth_first_order(weights, 0, return_predecessors=False)) == weights.shape[0]:
        return np.zeros(weights.shape[0], dtype=np.intp)
    return np.asarray(connected_components(weights, directed=False)[1])


def row_shares(weights: sparse.csr_array) -> sparse.csr_array:
    row_totals = np.repeat(weights.sum(axis=1), np.diff(weights.indptr))
    return sparse.csr_array((weights.data / row_totals, weights.indices, weights.indptr), weights.shape)


@dataclass(frozen=True)
class Neighbourhoods:
    """Who influences each row of a table. `nodes` and `periods` number each row's node and period."""

    weights: sparse.csr_array
    nodes: Ints
    periods: Ints

    def subset(self, rows: Bools) -> "Neighbourhoods":
        return Neighbourhoods(self.weights, self.nodes[rows], self.periods[rows])

    def sums(self, values: Floats) -> Floats:
        """Weighted, over the neighbours that have a value in the row's period."""
        return (self.weights @ np.nan_to_num(self.grid(values)))[self.nodes, self.periods]

    def coverage(self, values: Floats) -> Floats:
        """The share of a row's links whose other end has a value. NaN if it has no links."""
        return _ratio(self.sums(np.isfinite(values) * 1.0), self.weights.sum(axis=1)[self.nodes])

    def means(self, values: Floats) -> Floats:
        """NaN where no neighbour has a value."""
        return _ratio(self.sums(values), self.sums(np.isfinite(values) * 1.0))

    def earlier(self, values: Floats) -> Floats:
        """The same node's value one period before."""
        return np.where(self.periods > 0, self.grid(values)[self.nodes, self.periods - 1], np.nan)

    def grid(self, values: Floats) -> Floats:
        """With a row for each node and a column for each period, and NaN where the table has no row."""
        grid = np.full((self.weights.shape[0], self.periods.max() + 1), np.nan)
        grid[self.nodes, self.periods] = np.where(np.isfinite(values), values, np.nan)
        return grid


def _ratio(numerator: Floats, denominator: Floats) -> Floats:
    return np.divide(numerator, denominator, out=np.full(len(numerator), np.nan), where=denominator > 0)
