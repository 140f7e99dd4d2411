"""One replication of a row of Table 1."""

import numpy as np

from latentecon.mmnar.algorithm import Recipe, solve
from latentecon.mmnar.steps.alignment import membership_loss
from latentecon.replication.mmnar.designs import Settings, draw_network, estimates


def replicate(design: Settings, rng: np.random.Generator) -> dict[str, float]:
    """The loss as printed, at each T."""
    recipe = Recipe("paper", design["vertex_search"], design["n_centers"])
    truth, phi = draw_network(design, rng)
    return {
        f"loss_{n_periods}": membership_loss(solve(estimate, truth.shape[1], recipe, rng).memberships, truth)
        for n_periods, estimate in estimates(design, phi, rng)
    }
