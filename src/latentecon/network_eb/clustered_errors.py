"""Slopes' standard errors that allow for any dependence within clusters, such as the counties of a state.

A slope's error is a sum of scores s_g, one for each cluster, and its variance is estimated by the sum of
their squares. With few or uneven clusters that is too small, since the fit absorbs part of each cluster's
shock, and too noisy for a normal table. Bell and McCaffrey (2002) cure both: each score is enlarged for its
cluster's leverage (CR2), and the t distribution gets Satterthwaite's degrees of freedom.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from latentecon.network_eb.algebra.design import by_group, dense
from latentecon.network_eb.algebra.solvers import blocks, ratio, shocks
from latentecon.network_eb.problem import Errors, Observations, SlopeEquations
from latentecon.network_eb.thresholds import MAX_CLUSTER_LEVERAGE
from latentecon.numerics.arrays import Floats, Ints

# More clusters than this share the columns of one solve, with random signs that keep them apart on average.
MAX_SOLVES_PER_SLOPE = 64
# A leverage within this of one is one.
ROUNDING = 1e-8


def least_squares_errors(
    weights: Floats, residuals: Floats, clusters: Ints, basis_of: Callable[[Ints], Floats]
) -> Errors:
    """CR2 for the least-squares slopes weights' y, as Pustejovsky and Tipton (2018) define it.

    The score is w_g' (I - H_gg)^-1/2 r_g, with the hat matrix H = U U'. `basis_of(rows)` gives those rows of
    the orthonormal U, in which intercepts that lie within a cluster may be left out. A slope that loads on a
    direction of leverage one gets NaN.
    """
    scores, variances, loadings, absorbed = [], [], [], np.zeros(weights.shape[1])
    order = np.argsort(clusters, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(clusters[order])) + 1):
        basis = basis_of(rows)
        axes, roots, _ = np.linalg.svd(basis, full_matrices=False)
        left, along = 1 - roots**2, axes.T @ weights[rows]
        factors = np.where(left > ROUNDING, np.maximum(left, ROUNDING) ** -0.5, 0)
        adjusted = weights[rows] + axes @ ((factors - 1)[:, None] * along)
        absorbed += np.square(along[factors == 0]).sum(axis=0)
        scores.append(residuals[rows] @ adjusted)
        variances.append(np.square(adjusted).sum(axis=0))
        loadings.append(adjusted.T @ basis)
    by_slope = zip(np.transpose(variances), np.swapaxes(loadings, 0, 1), strict=True)
    df = np.array([_degrees_of_freedom(*parts) for parts in by_slope])
    is_seen = absorbed <= ROUNDING * np.square(weights).sum(axis=0)
    return Errors(np.where(is_seen, np.linalg.norm(scores, axis=0), np.nan), np.where(is_seen, df, np.nan))


def clustered_errors(equations: SlopeEquations, data: Observations) -> Errors:
    """The same correction for generalised least squares, whose weight matrix W links the clusters.

    A slope's error is x' W e, where x is its covariate less what the other columns explain, suitably scaled.
    The score is x_g' (W r)_g. It is divided by the root of one less its leverage, which is the share of its
    variance that the fit takes if W is right. The sum of squares is then scaled to be unbiased under the
    model plus a shock to each cluster, the working model of Imbens and Kolesar (2016), which gives the
    degrees of freedom too. That matters where free group means absorb much of those shocks.
    """
    assert data.clusters is not None
    clusters = np.unique(data.clusters[data.used], return_inverse=True)[1]
    columns, root = equations.columns, np.linalg.cholesky(equations.inverse)
    weighted_basis = np.hstack(
        [equations.weigh(dense(columns @ root[:, block])) for block in blocks(len(root), len(clusters))]
    )
    weighted_shocks, residual_shocks = _cluster_shocks(equations, clusters, weighted_basis)
    sds, df = np.full((2, len(equations.to_slopes)), np.nan)
    for k, contrast in enumerate(equations.to_slopes):
        if _varies_in_one_cluster(data.covariates[:, k], clusters):
            continue
        x = columns @ (equations.inverse @ contrast)
        pieces = by_group(clusters, clusters.max() + 1, x)
        variances, loadings = np.maximum(_own_variances(pieces, equations), 0), pieces.T @ weighted_basis
        left = 1 - ratio(np.square(loadings).sum(axis=1), variances)
        is_seen = (left > 1 - MAX_CLUSTER_LEVERAGE) & (variances > 0)
        if variances[~is_seen].sum() > (1 - MAX_CLUSTER_LEVERAGE) * variances.sum():
            continue
        factors = is_seen / np.maximum(left, ROUNDING)
        # Under the working model: the slope's variance, and what the sum of squares would average.
        modelled = contrast @ equations.inverse @ contrast + np.square(x @ weighted_shocks).sum()
        roots = np.sqrt(factors)[:, None]
        shocked = roots * (pieces.T @ residual_shocks)
        expected = variances[is_seen].sum() + np.square(shocked).sum()
        sds[k] = np.sqrt(factors @ (equations.weighted @ pieces) ** 2 * modelled / expected)
        df[k] = _degrees_of_freedom(factors * variances, roots * loadings, shocked)
    return Errors(sds, df)


def _cluster_shocks(
    equations: SlopeEquations, clusters: Ints, weighted_basis: Floats
) -> tuple[Floats, Floats]:
    """W E, and W times the residuals of E, where E E' is the covariance of the clusters' own shocks.

    Their variance is that at which the clusters' totals of W r are as large as expected, or zero.
    """
    n_clusters = clusters.max() + 1
    members = by_group(clusters, n_clusters, np.ones(len(clusters)))
    n_draws = None if n_clusters <= MAX_SOLVES_PER_SLOPE else MAX_SOLVES_PER_SLOPE
    draws = np.hstack([part for (part,) in shocks([n_clusters], n_draws, np.random.default_rng(0))])
    weighted = np.hstack(
        [equations.weigh(members @ draws[:, k]) for k in blocks(draws.shape[1], len(clusters))]
    )
    residual = weighted - weighted_basis @ (weighted_basis.T @ members @ draws)
    totals, unfitted = members.T @ residual, np.square(members.T @ weighted).sum()
    if (
        np.square(totals).sum() < (1 - MAX_CLUSTER_LEVERAGE) ** 2 * unfitted
    ):  # clusters have their own dummies
        return 0 * weighted, 0 * residual
    excess = np.square(equations.weighted @ members).sum() - np.vdot(draws, totals)
    sd = np.sqrt(max(excess, 0) / np.square(totals).sum())
    return sd * weighted, sd * residual


def _degrees_of_freedom(variances: Floats, loadings: Floats, shocked: Floats | None = None) -> float:
    """Satterthwaite's (tr C)^2 / tr C^2, for scores whose covariance is C = diag(variances) - L L' + E E'.

    E is `shocked`. If it has fewer columns than rows they are random draws, and only products of two
    different draws estimate the trace of (E E')^2 without bias.
    """
    taken = np.square(loadings).sum(axis=1)
    total = (variances - taken).sum()
    squares = variances @ variances - 2 * variances @ taken + np.square(loadings.T @ loadings).sum()
    if shocked is not None:
        added, products = np.square(shocked).sum(axis=1), np.square(shocked.T @ shocked)
        if (n_draws := len(products)) < len(shocked):
            products *= (1 - np.eye(n_draws)) * n_draws / (n_draws - 1)
        total += added.sum()
        squares += 2 * (variances @ added - np.square(loadings.T @ shocked).sum()) + products.sum()
    return max(total**2 / squares, 1.0) if squares > 0 else 1.0


def _own_variances(pieces: sparse.csr_array, equations: SlopeEquations) -> Floats:
    """The diagonal of Y' W Y, where Y has each cluster's piece of x in a column of its own."""
    n_rows, n_clusters = pieces.shape
    width, rng = min(n_clusters, MAX_SOLVES_PER_SLOPE), np.random.default_rng(0)
    mixing = by_group(
        rng.permutation(n_clusters) % width, width, rng.choice([-1.0, 1.0], n_clusters)
    ).toarray()
    total = np.zeros(n_clusters)
    for block in blocks(width, n_rows):
        total += (mixing[:, block] * (pieces.T @ equations.weigh(pieces @ mixing[:, block]))).sum(axis=1)
    return total


def _varies_in_one_cluster(covariate: Floats, clusters: Ints) -> bool:
    """Whether all other clusters have one and the same value."""
    values = (covariate[0], covariate[np.argmax(clusters != clusters[0])])
    return any(len(np.unique(clusters[covariate != value])) <= 1 for value in values)
