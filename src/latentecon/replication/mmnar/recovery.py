"""One replication of a row of Table 1."""

import numpy as np

from latentecon.mmnar import paper, problem
from latentecon.mmnar.steps.alignment import membership_loss
from latentecon.replication.mmnar.designs import Settings, draw_network, estimates


def replicate(design: Settings, rng: np.random.Generator) -> dict[str, float]:
    """The loss as printed, at each T."""
    truth, phi = draw_network(design, rng)
    settings = problem.Settings(truth.shape[1], design["vertex_search"], design["n_centers"], seed=rng)
    return {
        f"loss_{n_periods}": membership_loss(paper.memberships(estimate, settings).memberships, truth)
        for n_periods, estimate in estimates(design, phi, rng)
    }
