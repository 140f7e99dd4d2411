"""Notice a network of cliques, on which the peer coefficient is not identified.

In a clique of n nodes, a coefficient rho multiplies the effects' mean by 1 + rho, and their deviations from
it by 1 - rho / (n - 1). A different mean and variance of the effects would do just the same.
"""

import numpy as np
from scipy import sparse

from latentecon.network_eb.graphs import row_shares
from latentecon.network_eb.thresholds import CLIQUE_OVERLAP

PAIRS_SAMPLED = 1_000


def cliques_sentence(weights: sparse.csr_array) -> str:
    """What to say of the peer coefficient if the network is made of cliques, or nearly. Otherwise nothing."""
    overlap = neighbourhood_overlap(weights)
    if overlap < CLIQUE_OVERLAP:
        return ""
    shape = "is made of cliques"
    if overlap < 1 - 1e-9:
        shape = f"is nearly made of cliques (linked nodes share {min(overlap, 0.99):.0%} of their neighbours)"
    return (
        f"The network {shape}, so the peer coefficient is not identified: another value fits as well once "
        "each clique's mean and variance adjust. Any difference in likelihood rests on what is assumed of "
        "those, or on the few other links, and is no evidence for or against a spillover."
    )


def neighbourhood_overlap(weights: sparse.csr_array) -> float:
    """The mean of A_ji + sum over k of min(A_ik, A_jk), for a random node i and a neighbour j drawn by A_ij.

    That is the share of j's neighbours that are i or i's neighbours. It is 1 in cliques with equal weights.
    """
    influenced = np.flatnonzero(np.diff(weights.indptr))
    if not len(influenced):
        return 0.0
    rng = np.random.default_rng(0)
    nodes = rng.choice(influenced, PAIRS_SAMPLED)
    own = row_shares(weights[nodes])
    # Each row sums to one, so row r covers the stretch from r to r + 1 of the running total.
    links = np.searchsorted(own.data.cumsum(), np.arange(len(nodes)) + rng.random(len(nodes)))
    theirs = row_shares(weights[own.indices[np.minimum(links, own.nnz - 1)]])
    return float((own.minimum(theirs).sum() + theirs[np.arange(len(nodes)), nodes].sum()) / len(nodes))
