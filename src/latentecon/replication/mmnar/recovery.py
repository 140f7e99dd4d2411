"""One replication of a row of Table 1."""

import numpy as np

from latentecon.mmnar import paper, problem
from latentecon.mmnar.steps.alignment import membership_loss
from latentecon.numerics.arrays import Floats
from latentecon.replication.mmnar.designs import Settings, draw_network, estimates


def replicate(design: Settings, rng: np.random.Generator) -> dict[str, float]:
    """The loss as printed, at each T, and that of a guess."""
    truth, phi = draw_network(design, rng)
    settings = problem.Settings(truth.shape[1], design["vertex_search"], design["n_centers"], seed=rng)
    return {
        f"loss_{n_periods}": loss(paper.memberships(estimate, settings).memberships, truth)
        for n_periods, estimate in estimates(design, phi, rng)
    } | {"guess": loss_of_guessing(truth)}


def loss(found: Floats, truth: Floats) -> float:
    """Table 1's loss, for its evidence and extensions too: the mean over units of ||found - truth||^2."""
    return membership_loss(found, truth)


def loss_of_guessing(truth: Floats) -> float:
    """The rival that uses no data: a weight of 1 / K everywhere."""
    return loss(np.full_like(truth, 1 / truth.shape[1]), truth)
