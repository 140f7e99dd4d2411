"""Clustered errors that hold with few and uneven clusters (Bell and McCaffrey 2002, often called CR2)."""

import numpy as np
from scipy import sparse

from latentecon.numerics.arrays import Floats, Ints

# A direction whose leverage within one cluster is this near to one is estimated from that cluster alone.
FULL_LEVERAGE = 1e-8


def clustered_covariance(
    columns: Floats, weights: Floats, residuals: Floats, clusters: Ints, contrasts: Floats
) -> tuple[Floats, Floats]:
    """Return the covariance of `contrasts` @ b, for weighted least squares, and their degrees of freedom.

    With rows scaled by the root of their weight, a contrast is a'y. Its variance is estimated by
    sum_g (a_g' (I - H_gg)^(-1/2) e_g)^2, where H is the hat matrix and e the residuals. The degrees of
    freedom are those of the chi-squared distribution with that sum's two moments under independence.
    A contrast that leans on one cluster's own fit, as that cluster's dummy does, gets a variance of NaN.
    """
    root = np.sqrt(weights)
    lengths = np.linalg.norm(columns * root[:, None], axis=0) + 1e-300
    basis, sizes, axes = np.linalg.svd(columns * root[:, None] / lengths, full_matrices=False)
    is_kept = sizes > 1e-10 * sizes[0]
    basis = basis[:, is_kept]
    pulls = basis @ (axes[is_kept] / lengths / sizes[is_kept, None] @ contrasts.T)
    totals, alone = (pulls**2).sum(axis=0), np.zeros(len(contrasts))
    for rows in np.split(np.argsort(clusters, kind="stable"), np.bincount(clusters).cumsum()[:-1]):
        directions, roots, _ = np.linalg.svd(basis[rows], full_matrices=False)
        free, loadings = 1 - roots**2, directions.T @ pulls[rows]
        factors = np.where(free > FULL_LEVERAGE, np.maximum(free, FULL_LEVERAGE) ** -0.5, 0)
        alone += (loadings[factors == 0] ** 2).sum(axis=0)
        pulls[rows] = directions @ (factors[:, None] * loadings)

    by_cluster = sparse.csr_array((np.ones(len(clusters)), (clusters, np.arange(len(clusters)))))
    scores = by_cluster @ (pulls * (residuals * root)[:, None])
    # The share that one cluster alone supplies is missing from the sum; a hundredth of it does no harm.
    is_known = alone < 0.01 * totals
    scores[:, ~is_known] = np.nan
    freedom = np.full(len(contrasts), np.nan)
    for j in np.flatnonzero(is_known):
        own, fitted = by_cluster @ pulls[:, j] ** 2, by_cluster @ (basis * pulls[:, [j]])
        taken = (fitted**2).sum(axis=1)
        freedom[j] = (own - taken).sum() ** 2 / (own @ (own - 2 * taken) + ((fitted.T @ fitted) ** 2).sum())
    return scores.T @ scores, freedom
