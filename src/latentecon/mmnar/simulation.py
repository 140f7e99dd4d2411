"""Draws from the mixed membership network autoregression (Definition 2.1)."""

from typing import Any, NamedTuple

import numpy as np

from latentecon.errors import InputError
from latentecon.inputs.arguments import random_generator
from latentecon.numerics.arrays import Floats

STRETCH = 128  # periods in each of the stretches of a path that advance side by side; a power of two


class Simulation(NamedTuple):
    panel: Floats
    """Y, T x N."""
    coefficients: Floats
    """Phi, N x N: row i holds the effects on unit i."""


def simulate(
    memberships: Any,
    interactions: Any,
    n_periods: int,
    *,
    activity: Any = 1.0,
    link_weights: tuple[float, float] = (0.3, 1.0),
    persistence: float | None = 0.5,
    burn_in: int = 100,
    seed: int | np.random.Generator = 0,
) -> Simulation:
    """Draw a network, and on it a panel with zero mean and standard normal innovations.

    Args:
        memberships: Pi, N x K, with non-negative rows that sum to one.
        interactions: B, K x K.
        n_periods: T.
        activity: theta, one number or one for each unit.
        link_weights: the range of the uniform weight of a link.
        persistence: Phi is this times D^-1/2 W D^-1/2, where W is the weighted draw and D the mean of
            its row and column sums. None takes Phi = W as Definition 2.1 does, which is stable only
            when links are few or weak.
        burn_in: periods discarded at the start.
        seed: a seed or a generator.
    """
    if n_periods < 1 or burn_in < 0:
        raise InputError(
            f"n_periods must be positive and burn_in not negative; got {n_periods} and {burn_in}."
        )
    rng = random_generator(seed)
    probabilities = link_probabilities(memberships, interactions, activity)
    phi = draw_coefficients(probabilities, link_weights, persistence, rng)
    return Simulation(draw_path(phi, burn_in + n_periods, rng)[burn_in:], phi)


def link_probabilities(memberships: Any, interactions: Any, activity: Any) -> Floats:
    """Theta Pi B Pi' Theta. Times the mean link weight it is E(Phi) (Theorem 2.1)."""
    pi, b, theta = (np.asarray(part, dtype=float) for part in (memberships, interactions, activity))
    if pi.ndim != 2 or b.shape != (pi.shape[1],) * 2 or theta.shape not in ((), (len(pi),)):
        raise InputError(
            "memberships must be N x K, interactions K x K, and activity one number or N; "
            f"got shapes {pi.shape}, {b.shape} and {theta.shape}."
        )
    if (pi < 0).any() or not np.allclose(pi.sum(axis=1), 1):
        raise InputError("Each row of memberships must be non-negative and sum to one.")
    loadings = pi * theta.reshape(-1, 1)
    probabilities = loadings @ b @ loadings.T
    if not 0 <= probabilities.min() <= probabilities.max() <= 1 + 1e-12:
        raise InputError("Some link probabilities lie outside [0, 1]. Change interactions or activity.")
    return probabilities


def draw_coefficients(
    probabilities: Floats,
    link_weights: tuple[float, float],
    persistence: float | None,
    rng: np.random.Generator,
) -> Floats:
    low, high = link_weights
    if not 0 <= low <= high:
        raise InputError(f"link_weights must be (low, high) with 0 <= low <= high; got {link_weights}.")
    weights = (rng.random(probabilities.shape) < probabilities) * rng.uniform(low, high, probabilities.shape)
    if persistence is None:
        return weights
    degrees = (weights.sum(axis=0) + weights.sum(axis=1)) / 2
    scale = 1 / np.sqrt(np.where(degrees > 0, degrees, 1))
    return persistence * weights * np.outer(scale, scale)


def draw_path(phi: Floats, n_periods: int, rng: np.random.Generator, dtype: Any = np.float64) -> Floats:
    """Y[t] = Phi Y[t-1] + e[t] from Y = 0, with standard normal innovations."""
    n_stretches = -(-n_periods // STRETCH)
    path = rng.standard_normal((n_stretches, STRETCH, len(phi)), dtype)
    accumulate(phi, path)
    return path.reshape(-1, len(phi))[:n_periods]


def accumulate(phi: Floats, stretches: Floats) -> None:
    """Turn consecutive stretches of innovations (stretch, period, unit) into the VAR's path, in place.

    All stretches first run from zero together, so that a period is one matrix product. The
    recursion is linear, so the effect of each stretch's true starting point is added afterwards.
    """
    step = np.ascontiguousarray(phi.T, stretches.dtype)
    n_stretches, length, _ = stretches.shape
    leap = _stable_power(step, length)
    for period in range(1, length):
        stretches[:, period] += stretches[:, period - 1] @ step
    carried = stretches[:-1, -1].copy()
    for stretch in range(1, n_stretches - 1):
        carried[stretch] += carried[stretch - 1] @ leap
    for period in range(length):
        carried = carried @ step
        stretches[1:, period] += carried
        if period % 8 == 7 and np.abs(carried).max(initial=0) < np.finfo(step.dtype).eps:
            break


def _stable_power(step: Floats, exponent: int) -> Floats:
    """By squaring. A power that is lost in rounding counts as zero."""
    power = step
    with np.errstate(over="ignore", invalid="ignore"):
        for _ in range(exponent.bit_length() - 1):
            power = power @ power
            if (norm := np.abs(power).sum(axis=0).max()) < np.finfo(step.dtype).eps:
                return np.zeros_like(step)
    if not norm < 1 and (radius := np.abs(np.linalg.eigvals(step)).max()) >= 1:
        raise InputError(
            f"The VAR explodes: the spectral radius of Phi is {radius:.2f}, and must be below 1. "
            "Set persistence to a number below 1, or make the links fewer or weaker."
        )
    return power
