"""Step 5 of Algorithm 1: find the K corners of the cloud of eigenvector ratios."""

from itertools import combinations
from math import comb
from typing import Literal, NamedTuple

import numpy as np

from latentecon.mmnar.steps.simplex import project
from latentecon.numerics.arrays import Floats, Ints
from latentecon.numerics.kmeans import kmeans

MOST_SUBSETS = 500
TIE = 1e-9  # distances that differ by a smaller share are equal


class VertexSearch(NamedTuple):
    """The arguments `vertex_search`, `n_centers` and `trim` of `MMNAR.fit`."""

    method: str = "sketched"
    n_centers: int | Literal["auto"] | None = None
    trim: float = 0.0


def find_corners(ratios: Floats, search: VertexSearch, rng: np.random.Generator) -> tuple[Floats, int | None]:
    """The corners, K x (K - 1), and the number of centres L if the search was sketched."""
    n_groups = ratios.shape[1] + 1
    points = trimmed(ratios, search.trim)
    if len(points) < n_groups:
        points = ratios
    if search.method == "successive":
        return points[successive_projection(points, n_groups)], None
    if search.n_centers == "auto":
        return search_with_chosen_size(points, n_groups, rng)
    size = min(search.n_centers or 2 * n_groups, len(points))
    return sketched_search(points, n_groups, size, rng), size


def trimmed(ratios: Floats, share: float) -> Floats:
    """Without the `share` of rows that lie farthest, in L1 distance, from the median row."""
    n_dropped = int(share * len(ratios))
    if not n_dropped:
        return ratios
    distances = np.abs(ratios - np.median(ratios, axis=0)).sum(axis=1)
    return ratios[np.sort(np.argsort(distances, kind="stable")[:-n_dropped])]


def successive_projection(points: Floats, n_vertices: int) -> Ints:
    """Row numbers of the corners: each is the row farthest from the span of those before it."""
    residuals = np.column_stack([np.ones(len(points)), points])
    corners = np.empty(n_vertices, dtype=int)
    for k in range(n_vertices):
        lengths = (residuals**2).sum(axis=1)
        corners[k] = (lengths >= (1 - TIE) * lengths.max()).argmax()  # rows that were cut off can tie
        if lengths[corners[k]] > 0:
            direction = residuals[corners[k]] / np.sqrt(lengths[corners[k]])
            residuals = residuals - np.outer(residuals @ direction, direction)
    return corners


def sketched_search(points: Floats, n_vertices: int, n_centers: int, rng: np.random.Generator) -> Floats:
    """Reduce the cloud to L k-means centres, and take the K that best enclose the others."""
    return enclosing_subset(kmeans(points, n_centers, rng).centres, n_vertices)[0]


def search_with_chosen_size(points: Floats, n_vertices: int, rng: np.random.Generator) -> tuple[Floats, int]:
    """The sketched search, and its L, with L in K+1..3K where the vertices move least from L - 1.

    The move is divided by one plus the distance of the farthest centre from the simplex.
    """
    previous = kmeans(points, n_vertices, rng).centres
    best = (np.inf, previous, n_vertices)
    for size in range(n_vertices + 1, min(3 * n_vertices, len(points)) + 1):
        vertices, distance = enclosing_subset(kmeans(points, size, rng).centres, n_vertices)
        criterion = _largest_move(previous, vertices) / (1 + distance)
        if criterion < best[0]:
            best = (criterion, vertices, size)
        previous = vertices
    return best[1:]


def _largest_move(before: Floats, after: Floats) -> float:
    from scipy.optimize import linear_sum_assignment

    distances = np.linalg.norm(before[:, None] - after, axis=2)
    return float(distances[linear_sum_assignment(distances**2)].max())


def enclosing_subset(centres: Floats, n_vertices: int) -> tuple[Floats, float]:
    """The K centres whose simplex is nearest to the farthest other centre, and that distance."""
    everyone = range(len(centres))
    if comb(len(centres), n_vertices) <= MOST_SUBSETS:
        subset, distance = _best_of(np.array(list(combinations(everyone, n_vertices))), centres)
        return centres[subset], distance

    # Too many subsets to try: exchange one vertex at a time while that helps.
    subset, distance = _best_of(successive_projection(centres, n_vertices)[None], centres)
    while True:
        exchanges = np.vstack([_exchanges(centres, subset, k, distance) for k in range(n_vertices)])
        if not len(exchanges):
            return centres[subset], distance
        candidate, candidate_distance = _best_of(exchanges, centres)
        if candidate_distance >= (1 - TIE) * distance:
            return centres[subset], distance
        subset, distance = candidate, candidate_distance


def _exchanges(centres: Floats, subset: Ints, k: int, distance: float) -> Ints:
    """The subsets with another centre for vertex k, but for those that leave that vertex too far outside."""
    others = np.setdiff1d(np.arange(len(centres)), subset)
    exchanges = np.array([[*np.delete(subset, k), other] for other in others])
    return exchanges[project(centres[subset[[k]]], centres[exchanges])[1][:, 0] <= distance]


def _best_of(subsets: Ints, centres: Floats) -> tuple[Ints, float]:
    """Simplices tie when they share the face nearest to the farthest centre. The others then decide."""
    distances = project(centres, centres[subsets])[1]
    farthest = distances.max(axis=1)
    best = np.where(farthest <= (1 + TIE) * farthest.min(), (distances**2).sum(axis=1), np.inf).argmin()
    return subsets[best], float(farthest[best])
