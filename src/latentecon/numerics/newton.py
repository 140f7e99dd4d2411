"""The damped Newton loop that maximises a smooth function, and derivatives by differences for it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from latentecon.numerics.arrays import Floats

# The parameters are logs and slopes of order one, so central differences this wide are right to 1e-6.
DIFFERENCE = 1e-3
# Newton's method needs a handful; this many means that the maximum is at infinity.
MAX_ITERATIONS = 200
# A step this short is taken untested: its gain would drown in the rounding of a large sum.
TRUSTED_STEP = 1e-2
UnitLogliks = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Maximum:
    """Where the search ended, with the absolute eigenvalues of the last Hessian."""

    point: Floats
    curvatures: Floats
    converged: bool


def damped_newton(
    value: Callable[[Floats], float],
    derivatives: Callable[[Floats], tuple[Floats, Floats]],
    start: Floats,
    *,
    tolerance: float,
    longest_step: float = 1.0,
    least_curvature: float = 1e-14,
    is_inside: Callable[[Floats], bool] = lambda point: True,
) -> Maximum:
    """Maximise `value` by steps |H|^-1 g, each halved until it gains.

    |H| is the Hessian with its eigenvalues made positive, so a step climbs where the function is not
    concave too (Nocedal and Wright, "Numerical Optimization", Section 3.4).

    Args:
        value: The function.
        derivatives: Its gradient g and Hessian H.
        start: The first point.
        tolerance: The search has converged when no coordinate moves further.
        longest_step: No coordinate moves further in one step.
        least_curvature: A floor for the eigenvalues of |H|.
        is_inside: The search gives up at a point where this is false.
    """
    point = start
    for _ in range(MAX_ITERATIONS):
        gradient, hessian = derivatives(point)
        eigenvalues, axes = np.linalg.eigh(hessian)
        step = axes @ (axes.T @ gradient / np.maximum(np.abs(eigenvalues), least_curvature))
        step = step / max(1.0, np.abs(step).max() / longest_step)
        if np.abs(step).max() > TRUSTED_STEP:
            reached = value(point)
            while np.abs(step).max() > TRUSTED_STEP and value(point + step) < reached:
                step /= 2
        point = point + step
        if np.abs(step).max() < tolerance or not is_inside(point):
            break
    return Maximum(point, np.abs(eigenvalues), bool(np.abs(step).max() < tolerance))


def unit_scores(logliks: UnitLogliks, point: Floats) -> Floats:
    """Return the n x p derivatives of the units' log-likelihoods."""
    steps = DIFFERENCE * np.eye(len(point))
    differences = [logliks(point + step) - logliks(point - step) for step in steps]
    return np.column_stack(differences) / (2 * DIFFERENCE)


def maximise(logliks: UnitLogliks, weights: Floats, start: Floats, limit: float) -> tuple[Floats, bool]:
    """Return the maximum, and whether it was reached with no parameter further than `limit` from `start`."""

    def derivatives(point: Floats) -> tuple[Floats, Floats]:
        gradient = weights @ unit_scores(logliks, point)
        moved = [weights @ unit_scores(logliks, point + step) for step in DIFFERENCE * np.eye(len(point))]
        hessian = (np.array(moved) - gradient) / DIFFERENCE
        return gradient, (hessian + hessian.T) / 2

    found = damped_newton(
        lambda point: float(weights @ logliks(point)),
        derivatives,
        start,
        tolerance=1e-5,
        least_curvature=1e-12,
        is_inside=lambda point: bool(np.abs(point - start).max() <= limit),
    )
    return found.point, found.converged
