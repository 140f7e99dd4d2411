"""Newton's method for a smooth likelihood of a few parameters, with derivatives by differences."""

from collections.abc import Callable

import numpy as np

from latentecon.numerics.arrays import Floats

STEP = 1e-3
MAX_ITERATIONS = 60
UnitLogliks = Callable[[Floats], Floats]


def unit_scores(logliks: UnitLogliks, point: Floats) -> Floats:
    """Return the n x p derivatives of the units' log-likelihoods."""
    steps = STEP * np.eye(len(point))
    return np.column_stack([logliks(point + step) - logliks(point - step) for step in steps]) / (2 * STEP)


def maximise(logliks: UnitLogliks, weights: Floats, start: Floats, limit: float) -> tuple[Floats, bool]:
    """Return the maximum, and whether it was reached with no parameter further than `limit` from `start`."""
    point, steps = start, STEP * np.eye(len(start))
    for _ in range(MAX_ITERATIONS):
        gradient = weights @ unit_scores(logliks, point)
        hessian = (
            np.array([weights @ unit_scores(logliks, point + step) for step in steps]) - gradient
        ) / STEP
        values, vectors = np.linalg.eigh((hessian + hessian.T) / 2)
        move = vectors @ (vectors.T @ gradient / np.maximum(np.abs(values), 1e-12))
        move /= max(1.0, np.abs(move).max())
        reached = weights @ logliks(point)
        while np.abs(move).max() > 1e-4 and weights @ logliks(point + move) < reached:
            move /= 2
        point = point + move
        if np.abs(move).max() < 1e-6 or np.abs(point - start).max() > limit:
            break
    return point, bool(np.abs(move).max() < 1e-4)
