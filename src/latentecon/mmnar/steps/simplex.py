"""Step 6 of Algorithm 1: the nearest point of a simplex, in barycentric weights."""

from functools import cache
from itertools import product

import numpy as np

from latentecon.numerics.arrays import Floats

# Trying every face at once is far quicker than a solver for each point, but their number grows as 2^K.
MOST_VERTICES_FOR_FACES = 5
RIDGE = 1e-14


def barycentric_weights(points: Floats, vertices: Floats) -> Floats:
    """For each point, the w >= 0 that sums to one and brings w' vertices nearest to it."""
    return project(points, vertices[None])[0][0]


def project(points: Floats, vertices: Floats) -> tuple[Floats, Floats]:
    """Weights (C, n, K) and distances (C, n) of n points on each of C simplices (C, K, d)."""
    centre = vertices.mean(axis=1, keepdims=True)
    offsets, corners = points - centre, vertices - centre
    by_faces = vertices.shape[1] <= MOST_VERTICES_FOR_FACES
    weights = _try_every_face(offsets, corners) if by_faces else _solve_each_point(offsets, corners)
    return weights, np.linalg.norm(weights @ corners - offsets, axis=2)


@cache
def _faces(n_vertices: int) -> Floats:
    """Without the vertices, which pulling back into an edge reaches."""
    return np.array([face for face in product((0.0, 1.0), repeat=n_vertices) if sum(face) > 1])


def _try_every_face(points: Floats, vertices: Floats) -> Floats:
    """Project on each face's plane, pull the result back into the face, and keep the nearest."""
    n_simplices, size, _ = vertices.shape
    faces = _faces(size)
    gram = vertices @ vertices.transpose(0, 2, 1)
    scale = np.maximum(gram.max(axis=(1, 2), keepdims=True), np.finfo(float).tiny)
    system = np.zeros((n_simplices, len(faces), size + 1, size + 1))
    system[..., :size, :size] = (gram / scale)[:, None] * (faces[:, :, None] * faces[:, None, :])
    system[..., range(size), range(size)] += 1 - faces + RIDGE
    system[..., size, :size] = system[..., :size, size] = faces
    inverse = np.linalg.inv(system)[..., :size, :] * faces[:, :, None]

    columns = points.transpose(0, 2, 1)[:, None]
    weights = (inverse[..., :size] @ (vertices / scale)[:, None]) @ columns + inverse[..., size:]
    np.maximum(weights, 0, out=weights)
    weights /= weights.sum(axis=2, keepdims=True)
    misses = vertices.transpose(0, 2, 1)[:, None] @ weights - columns
    nearest = (misses * misses).sum(axis=2).argmin(axis=1)
    return weights[np.arange(n_simplices)[:, None], nearest, :, np.arange(points.shape[1])]


def _solve_each_point(points: Floats, vertices: Floats) -> Floats:
    """The minimiser of |(V - x)' u|^2 + (1'u - 1)^2 over u >= 0 is proportional to the weights."""
    from scipy.optimize import nnls

    n_simplices, size, dimension = vertices.shape
    system, target = np.ones((dimension + 1, size)), np.eye(dimension + 1)[-1]
    weights = np.empty((n_simplices, points.shape[1], size))
    for simplex, row in np.ndindex(weights.shape[:2]):
        system[:-1] = (vertices[simplex] - points[simplex, row]).T
        weights[simplex, row] = nnls(system, target, maxiter=100 * size)[0]
    return weights / weights.sum(axis=2, keepdims=True)
