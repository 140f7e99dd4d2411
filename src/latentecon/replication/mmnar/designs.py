"""The data-generating processes of Section 3.1, from the settings that `plan.process` lists."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from latentecon.mmnar.autoregression.var import Moments, coefficients
from latentecon.mmnar.simulation import draw_coefficients, draw_path, link_probabilities
from latentecon.numerics.arrays import Floats

Settings = dict[str, Any]


def draw_memberships(design: Settings, rng: np.random.Generator) -> Floats:
    """Pure nodes split evenly over the groups; the rest evenly over the midpoints of neighbouring groups."""
    corners = np.eye(design["n_groups"])
    n_mixed = design["n_units"] - design["n_pure"]
    if design.get("dirichlet"):
        mixed: Floats = rng.dirichlet(np.full(len(corners), design["dirichlet"]), n_mixed)
    else:
        mixed = _spread((corners[:-1] + corners[1:]) / 2, n_mixed)
    return np.vstack([_spread(corners, design["n_pure"]), mixed])


def _spread(profiles: Floats, count: int) -> Floats:
    return profiles[np.sort(np.arange(count) % len(profiles))]


def draw_network(design: Settings, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Pi and Phi."""
    memberships = draw_memberships(design, rng)
    return memberships, draw_phi(design, memberships, rng)


def draw_phi(design: Settings, memberships: Floats, rng: np.random.Generator) -> Floats:
    interactions = np.where(np.eye(design["n_groups"], dtype=bool), design["within"], design["between"])
    low, high = design["activity"]
    probabilities = link_probabilities(memberships, interactions, np.linspace(low, high, len(memberships)))
    return draw_coefficients(probabilities, design["link_weights"], design["persistence"], rng)


def draw_panel(design: Settings, phi: Floats, rng: np.random.Generator) -> Floats:
    """A path as long as the largest T.

    Single precision halves the cost, and its rounding moves a coefficient by a ten-thousandth of
    its standard error.
    """
    burn_in = design["burn_in"]
    return draw_path(phi, burn_in + design["periods"][-1], rng, np.float32)[burn_in:]


def growing_moments(panel: Floats, periods: list[int]) -> Iterator[tuple[int, Moments]]:
    """The moments of the first T periods for each T, with every product computed once."""
    total, start = None, 0
    for n_periods in periods:
        stretch = Moments.of_panel(panel[start:n_periods])
        total, start = stretch if total is None else total + stretch, n_periods - 1
        yield n_periods, total


def estimates(design: Settings, phi: Floats, rng: np.random.Generator) -> Iterator[tuple[int, Floats]]:
    """The OLS estimate of `phi` at each T, along one path. Like the path, it is in single precision."""
    for n_periods, moments in growing_moments(draw_panel(design, phi, rng), design["periods"]):
        yield n_periods, coefficients(moments, "ols").astype(np.float32)
