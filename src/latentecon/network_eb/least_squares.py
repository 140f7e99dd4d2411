"""The least-squares estimator of Theorem 2."""

import warnings

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import lsqr

from latentecon.arrays import Floats
from latentecon.errors import ConvergenceWarning, IdentificationWarning
from latentecon.network_eb.covariance import Exposure

TOLERANCE = 1e-10
MAX_ITERATIONS = 20_000


def least_squares_effects(outcome: Floats, exposure: Exposure, weights: sparse.csr_array) -> Floats:
    """The minimum-norm solution of S alpha = outcome."""
    if exposure.n_rows < exposure.n_nodes or has_bipartite_part(weights):
        warnings.warn(
            "Least squares does not identify every effect: some outcomes are missing, or part of the network "
            "is bipartite, as an isolated pair is. This is the minimum-norm solution.",
            IdentificationWarning,
            stacklevel=3,
        )
    scale = np.abs(outcome).max() or 1.0
    effects, _, iterations, *_ = lsqr(
        exposure.matrix, outcome / scale, atol=TOLERANCE, btol=TOLERANCE, conlim=0, iter_lim=MAX_ITERATIONS
    )
    if iterations >= MAX_ITERATIONS:
        warnings.warn(
            "Least squares did not converge: the network is nearly bipartite. Use the posterior means.",
            ConvergenceWarning,
            stacklevel=3,
        )
    return effects * scale


def has_bipartite_part(weights: sparse.csr_array) -> bool:
    """Whether I + A is singular: some nodes that nobody else influences have cycles of even length only."""
    n_nodes = weights.shape[0]
    # In two copies of the network where every link changes copy, an odd cycle joins a node to its twin.
    _, cover = connected_components(
        sparse.block_array([[None, weights], [weights, None]]), connection="strong"
    )
    even = cover[:n_nodes] != cover[n_nodes:]
    if not even.any():
        return False
    _, labels = connected_components(weights, connection="strong")
    influenced, influencer = (labels[ends] for ends in weights.nonzero())
    closed = np.setdiff1d(influenced, influenced[influenced != influencer])
    return bool(np.isin(labels[even], closed).any())
