"""k-means, with all restarts advanced together as one array operation."""

from typing import NamedTuple

import numpy as np

from latentecon.arrays import Floats, Ints

# Beyond this many rows the restarts compete on a sample, and only the winner sees every row.
MAX_ROWS_FOR_RESTARTS = 20_000


class Clustering(NamedTuple):
    centres: Floats
    labels: Ints
    inertia: float


def kmeans(
    points: Floats,
    n_clusters: int,
    rng: np.random.Generator,
    *,
    restarts: int = 10,
    max_iterations: int = 100,
) -> Clustering:
    """Lloyd's algorithm from k-means++ starts; the restart with the least inertia wins.

    A cluster stays empty only where `points` has fewer than `n_clusters` distinct rows.
    """
    sample = points
    if len(points) > MAX_ROWS_FOR_RESTARTS:
        sample = points[rng.choice(len(points), MAX_ROWS_FOR_RESTARTS, replace=False)]
    best = _lloyd(sample, _plus_plus_starts(sample, n_clusters, restarts, rng), max_iterations)
    return best if sample is points else _lloyd(points, best.centres[None], max_iterations)


def _plus_plus_starts(points: Floats, n_clusters: int, restarts: int, rng: np.random.Generator) -> Floats:
    centres = np.empty((restarts, n_clusters, points.shape[1]))
    centres[:, 0] = points[rng.integers(len(points), size=restarts)]
    nearest = np.full((restarts, len(points)), np.inf)
    for k in range(1, n_clusters):
        offsets = points - centres[:, k - 1, None]
        np.minimum(nearest, np.einsum("rnd,rnd->rn", offsets, offsets), out=nearest)
        cumulative = nearest.cumsum(axis=1)
        chosen = (cumulative < rng.random((restarts, 1)) * cumulative[:, -1:]).sum(axis=1)
        centres[:, k] = points[chosen]
    return centres


def _lloyd(points: Floats, centres: Floats, max_iterations: int) -> Clustering:
    restarts, n_clusters, _ = centres.shape
    centres = centres.copy()
    squared_norms = np.einsum("nd,nd->n", points, points)
    first_slot = n_clusters * np.arange(restarts)[:, None]
    columns = np.tile(points.T, restarts)
    labels = np.full((restarts, len(points)), -1)
    for _ in range(max_iterations):
        scores = points @ (-2 * centres).transpose(0, 2, 1) + (centres**2).sum(axis=2)[:, None]
        previous, labels = labels, scores.argmin(axis=2)
        if np.array_equal(previous, labels):
            break
        slots = (labels + first_slot).ravel()
        counts = np.bincount(slots, minlength=restarts * n_clusters).reshape(restarts, n_clusters)
        sums = np.stack([np.bincount(slots, column, counts.size) for column in columns], axis=1)
        centres = sums.reshape(centres.shape) / np.maximum(counts, 1)[..., None]
        for restart in np.flatnonzero((counts == 0).any(axis=1)):
            empty = np.flatnonzero(counts[restart] == 0)
            farthest = np.argsort(-(scores[restart].min(axis=1) + squared_norms))
            centres[restart, empty] = points[np.resize(farthest, len(empty))]
    inertias = (scores.min(axis=2) + squared_norms).sum(axis=1)
    best = inertias.argmin()
    return Clustering(centres[best], labels[best], max(float(inertias[best]), 0.0))
