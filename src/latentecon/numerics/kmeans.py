"""k-means for Mixed-SCORE, with all restarts advanced together as one array operation.

Table 1 clusters 120 rows 22,500 times, and at that size scikit-learn's k-means is mostly overhead.
"""

from typing import NamedTuple

import numpy as np

from latentecon.numerics.arrays import Floats, Ints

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
    columns = np.ascontiguousarray(points.T)
    chosen = [rng.integers(len(points), size=restarts)]
    nearest = np.full((restarts, len(points)), np.inf)
    for uniforms in rng.random((n_clusters - 1, restarts, 1)):
        offsets = columns - points[chosen[-1], :, None]
        np.minimum(nearest, np.einsum("rdn,rdn->rn", offsets, offsets), out=nearest)
        cumulative = nearest.cumsum(axis=1)
        chosen.append((cumulative >= uniforms * cumulative[:, -1:]).argmax(axis=1))
    return points[np.array(chosen).T]


def _lloyd(points: Floats, centres: Floats, max_iterations: int) -> Clustering:
    """Both halves of a step are one matrix product. A restart leaves once its centres stand still."""
    (n_points, dimension), n_clusters = points.shape, centres.shape[1]
    padded = np.ones((n_points, dimension + 1))
    padded[:, :-1] = points
    columns = np.ones((2 * dimension, n_points))
    columns[:dimension] = -2 * points.T
    squared_norms = np.einsum("nd,nd->n", points, points)

    def distances(rows: Floats) -> Floats:
        """Squared, less each point's own squared norm: (restart, cluster, point)."""
        return np.dot(np.concatenate([rows, rows * rows], axis=1), columns).reshape(-1, n_clusters, n_points)

    # Small problems spend their time on calls, so a step makes few, on one row for each centre.
    final = centres.reshape(len(centres), -1).copy()
    rows, moving = centres.reshape(-1, dimension), np.arange(len(centres))
    for _ in range(max_iterations):
        scores = distances(rows)
        nearest = np.minimum.reduce(scores, axis=1, keepdims=True)
        members = scores == nearest
        if np.count_nonzero(members) > nearest.size:  # a tie goes to the first cluster
            members = scores.argmin(axis=1)[:, None] == np.arange(n_clusters)[:, None]
        sums = np.dot(members.reshape(-1, n_points).astype(float), padded)
        counts = sums[:, -1:]
        if np.count_nonzero(counts) < len(counts):
            for restart, own in enumerate(sums.reshape(len(moving), n_clusters, -1)):
                empty, farthest = own[:, -1] == 0, np.argsort(-(nearest[restart, 0] + squared_norms))
                own[empty] = padded[np.resize(farthest, empty.sum())]
        before, rows = rows, sums[:, :-1] / counts
        moved = np.logical_or.reduce((rows != before).reshape(len(moving), -1), axis=1)
        if np.count_nonzero(moved) < len(moving):
            final[moving] = rows.reshape(len(moving), -1)
            moving, rows = moving[moved], rows[moved.repeat(n_clusters)]
            if not len(moving):
                break
    final[moving] = rows.reshape(-1, final.shape[1])
    scores = distances(final.reshape(-1, dimension))
    inertias = (scores.min(axis=1) + squared_norms).sum(axis=1)
    best = inertias.argmin()
    winner = final[best].reshape(n_clusters, dimension)
    return Clustering(winner, scores[best].argmin(axis=0), max(float(inertias[best]), 0.0))
