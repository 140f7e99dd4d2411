"""Standard errors for a panel's slopes: clustered by node, and allowing for likeness between nearby nodes."""

import numpy as np
from scipy import sparse

from latentecon.network_eb.algebra.solvers import shocks
from latentecon.network_eb.graphs import Neighbourhoods
from latentecon.network_eb.problem import Errors
from latentecon.network_eb.thresholds import ENOUGH_DF, WEIGHTS_OF_LINKS
from latentecon.numerics.arrays import Floats

MAX_NODES_FOR_EXACT_TRACES = 500
PROBES = 64


def nearby_errors(weights: Floats, residuals: Floats, places: Neighbourhoods) -> Errors:
    """For the slopes weights' y, with a row for each node and period.

    A node's score s is the sum of its weights times its residuals, so any dependence over time is allowed.
    The variance is s'K s, as in Conley (1999), where K_ij is the overlap of the neighbourhoods of i and j,
    each with its own node. It is 1 on the diagonal, and the rest is multiplied by one of WEIGHTS_OF_LINKS.

    With few nodes that sum is too small and noisy. As in Bell and McCaffrey (2002), it is scaled to be
    unbiased when the noise is independent, and has Satterthwaite's degrees of freedom.
    """
    n_nodes = places.weights.shape[0]
    near = ((places.weights + places.weights.T + sparse.eye_array(n_nodes)) > 0).astype(float)
    root = sparse.csr_array(sparse.diags_array(near.sum(axis=1) ** -0.5) @ near)
    found = []
    for column in weights.T:
        scores, squares = (
            np.bincount(places.nodes, column * other, n_nodes) for other in (residuals, column)
        )
        traces, dfs = _moments(root, squares / squares.sum())
        choice = np.argmax(dfs >= min(ENOUGH_DF, dfs[-1] / 2))
        weight = WEIGHTS_OF_LINKS[choice]
        shared = np.sum((root.T @ scores) ** 2)
        total = (1 - weight) * scores @ scores + weight * shared
        if weight > 1:  # which could make it negative
            total = max(total, shared / 2)
        found.append((np.sqrt(total / traces[choice]), max(dfs[choice], 1)))
    sds, df = np.reshape(found, (-1, 2)).T
    return Errors(sds, df)


def _moments(root: sparse.csr_array, leverages: Floats) -> tuple[Floats, Floats]:
    """The mean of s'K s, as a share of the true variance, and its degrees of freedom, for each weight.

    With leverages h that sum to 1, the scores are s = (I - h 1') H^(1/2) z for independent z, so s'K s is a
    quadratic form z'Q z. Its mean is tr Q, and its degrees of freedom are (tr Q)^2 / tr Q^2.
    """
    n_nodes, spreads = len(leverages), np.sqrt(leverages)[:, None]
    n_probes = None if n_nodes <= MAX_NODES_FOR_EXACT_TRACES else PROBES
    traces, squares = np.zeros((2, len(WEIGHTS_OF_LINKS)))
    for (draws,) in shocks([n_nodes], n_probes, np.random.default_rng(0)):
        scores = spreads * draws
        scores -= np.outer(leverages, scores.sum(axis=0))
        shared = root @ (root.T @ scores)
        for k, weight in enumerate(WEIGHTS_OF_LINKS):
            image = (1 - weight) * scores + weight * shared
            traces[k] += np.vdot(scores, image)
            squares[k] += np.sum((spreads * (image - leverages @ image)) ** 2)
    # Where the links leave nothing but rounding, as in one clique, there are no degrees of freedom.
    return traces, np.where(traces > 1e-9, traces**2 / np.maximum(squares, 1e-300), 0)
