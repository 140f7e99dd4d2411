"""The least-squares estimator of Theorem 2."""

import warnings

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import bicgstab, lsqr

from latentecon.errors import ConvergenceWarning, IdentificationWarning
from latentecon.network_eb.problem import Problem
from latentecon.numerics.arrays import Floats

TOLERANCE = 1e-10
LINKS_TRIED_FIRST = 3
QUICK_ITERATIONS = 20
MAX_ITERATIONS = 20_000


def least_squares_effects(outcome: Floats, problem: Problem) -> Floats:
    """The minimum-norm solution of S alpha = outcome."""
    exposure, scale = problem.exposure, np.abs(outcome).max() or 1.0
    if exposure.n_rows < exposure.n_nodes or (problem.peer == 1 and has_bipartite_part(problem.weights)):
        warnings.warn(
            "Least squares does not identify every effect: some outcomes are missing, or part of the network "
            "is bipartite, as an isolated pair is. This is the minimum-norm solution.",
            IdentificationWarning,
            stacklevel=3,
        )
    else:
        # A third of the work where S is well conditioned, as on a dense network.
        effects, _ = bicgstab(exposure.forward, outcome / scale, rtol=TOLERANCE, maxiter=QUICK_ITERATIONS)
        if (
            np.linalg.norm(exposure.forward @ effects - outcome / scale)
            <= 10 * TOLERANCE * len(outcome) ** 0.5
        ):
            return effects * scale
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
    if weights.nnz > 4 * LINKS_TRIED_FIRST * n_nodes:
        # An odd cycle that a node reaches by a few of the links, it also reaches by all of them.
        counts = np.minimum(np.diff(weights.indptr), LINKS_TRIED_FIRST)
        starts = np.append(0, counts.cumsum())
        kept = np.arange(starts[-1]) + np.repeat(weights.indptr[:-1] - starts[:-1], counts)
        few = sparse.csr_array((weights.data[kept], weights.indices[kept], starts), weights.shape)
        if not has_bipartite_part(few):
            return False
    # In two copies of the network where every link changes copy, an odd cycle joins a node to its twin.
    ends = np.concatenate([weights.indices + n_nodes, weights.indices])
    starts = np.concatenate([weights.indptr, weights.indptr[1:] + weights.nnz])
    _, cover = connected_components(
        sparse.csr_array((np.ones(len(ends)), ends, starts), (2 * n_nodes,) * 2), connection="strong"
    )
    even = cover[:n_nodes] != cover[n_nodes:]
    if not even.any():
        return False
    _, labels = connected_components(weights, connection="strong")
    influenced, influencer = (labels[ends] for ends in weights.nonzero())
    closed = np.setdiff1d(influenced, influenced[influenced != influencer])
    return bool(np.isin(labels[even], closed).any())
