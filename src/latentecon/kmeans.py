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
    n_clusters, dimension = centres.shape[1:]
    padded = np.column_stack([points, np.ones(len(points))])
    columns = np.vstack([-2 * points.T, np.ones(len(points))])
    squared_norms = np.einsum("nd,nd->n", points, points)

    def distances(centres: Floats) -> Floats:
        """Squared, less each point's own squared norm: (restart, cluster, point)."""
        rows = centres.reshape(-1, dimension)
        rows = np.concatenate([rows, np.einsum("kd,kd->k", rows, rows)[:, None]], axis=1)
        return (rows @ columns).reshape(len(centres), n_clusters, -1)

    def totals(members: Floats) -> Floats:
        """Each cluster's sum, then its count."""
        return (members.reshape(-1, len(points)).astype(float) @ padded).reshape(
            -1, n_clusters, dimension + 1
        )

    centres, moving = centres.copy(), np.arange(len(centres))
    for _ in range(max_iterations):
        before = centres[moving]
        scores = distances(before)
        nearest = scores.min(axis=1, keepdims=True)
        members = scores == nearest
        if np.count_nonzero(members) > nearest.size:  # a tie goes to the first cluster
            members = scores.argmin(axis=1)[:, None] == np.arange(n_clusters)[:, None]
        sums = totals(members)
        counts = sums[..., -1:]
        after = sums[..., :-1] / np.maximum(counts, 1)
        if not counts.all():
            for restart, empty in enumerate(counts[..., 0] == 0):
                farthest = np.argsort(-(nearest[restart, 0] + squared_norms))
                after[restart, empty] = points[np.resize(farthest, empty.sum())]
        centres[moving] = after
        moving = moving[(after != before).any(axis=(1, 2))]
        if not len(moving):
            break
    scores = distances(centres)
    inertias = (scores.min(axis=1) + squared_norms).sum(axis=1)
    best = inertias.argmin()
    return Clustering(centres[best], scores[best].argmin(axis=0), max(float(inertias[best]), 0.0))
