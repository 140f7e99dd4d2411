"""scikit-learn's k-means, made to give one answer for one seed."""

import warnings
from functools import cache
from typing import Any

import numpy as np

from latentecon.numerics.arrays import Floats, Ints

RESTARTS = 10
# Beyond this many rows the restarts compete on a sample, and only the winner sees every row.
MAX_ROWS_FOR_RESTARTS = 20_000


def kmeans_labels(points: Floats, n_clusters: int, rng: np.random.Generator) -> Ints:
    """A cluster stays empty only where `points` has fewer than `n_clusters` distinct rows."""
    from sklearn.cluster import KMeans  # takes most of a second, which given groups need not pay
    from sklearn.exceptions import ConvergenceWarning

    sample = points
    if len(points) > MAX_ROWS_FOR_RESTARTS:
        sample = points[rng.choice(len(points), MAX_ROWS_FOR_RESTARTS, replace=False)]
    # Threads add up in no fixed order, and on a symmetric network rounding picks the winner.
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning), _threads().limit(limits=1):
        seed = rng.integers(2**31)
        fit = KMeans(n_clusters, n_init=1, random_state=seed).fit(sample)
        if not is_optimal(sample, fit.labels_, fit.cluster_centers_):
            fit = KMeans(n_clusters, n_init=RESTARTS, random_state=seed).fit(sample)
        if sample is not points:
            fit = KMeans(n_clusters, init=fit.cluster_centers_).fit(points)
    return fit.labels_.astype(np.intp)


def is_optimal(points: Floats, labels: Ints, centres: Floats) -> bool:
    """Whether the clusters are so far apart that no restart could find better ones.

    Let W be their sum of squares and m the size of the smallest. A clustering that does as well has a centre
    within 2 sqrt(W / m) of each of these. If that distance, plus the largest of a point from its own centre,
    is under half the distance between any two centres, it assigns every point as this one does.
    """
    from scipy.spatial.distance import pdist

    squares = ((points - centres[labels]) ** 2).sum(axis=1)
    smallest = np.bincount(labels, minlength=len(centres)).min()
    if smallest == 0:
        return False
    reach = np.sqrt(squares.max()) + 2 * np.sqrt(squares.sum() / smallest)
    return bool(reach < pdist(centres).min(initial=np.inf) / 2)


@cache
def _threads() -> Any:
    """Finding the thread pools takes longer than a small fit."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
