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
        fit = KMeans(n_clusters, n_init=RESTARTS, random_state=rng.integers(2**31)).fit(sample)
        if sample is not points:
            fit = KMeans(n_clusters, init=fit.cluster_centers_).fit(points)
    return fit.labels_.astype(np.intp)


@cache
def _threads() -> Any:
    """Finding the thread pools takes longer than a small fit."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
