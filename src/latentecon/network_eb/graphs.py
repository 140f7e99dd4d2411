"""The network as the model sees it: who influences whom, and by what share."""

from typing import Any

import numpy as np
from scipy import sparse

from latentecon.errors import InputError
from latentecon.inputs.networks import read_network, with_small_indices
from latentecon.inputs.nodes import Nodes
from latentecon.inputs.wording import warn_of_data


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


def row_shares(weights: sparse.csr_array) -> sparse.csr_array:
    row_totals = np.repeat(weights.sum(axis=1), np.diff(weights.indptr))
    return sparse.csr_array((weights.data / row_totals, weights.indices, weights.indptr), weights.shape)
