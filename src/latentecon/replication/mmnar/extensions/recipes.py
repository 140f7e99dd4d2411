"""One replication of the paper's recipe against the recommended one, on the same panels."""

import numpy as np

from latentecon.mmnar import spectrum
from latentecon.mmnar.algorithm import Recipe, first_step_matrix, solve
from latentecon.mmnar.alignment import membership_loss
from latentecon.replication.mmnar.designs import Settings, draw_network, draw_panel, growing_moments

PAPER, RECOMMENDED = Recipe("paper"), Recipe("recommended")
MAX_GROUPS = 8


def replicate(design: Settings, rng: np.random.Generator) -> dict[str, float]:
    """Columns are named "what_T". Losses are divided by K."""
    truth, phi = draw_network(design, rng)
    n_groups, row = truth.shape[1], {}
    for n_periods, moments in growing_moments(draw_panel(design, phi, rng), design["periods"]):
        non_negative, unit_free = first_step_matrix(moments, "nnls", RECOMMENDED)
        inputs = {
            "paper": (first_step_matrix(moments, "ols", PAPER)[1], PAPER),
            "nnls": (non_negative, PAPER),
            "recommended": (unit_free, RECOMMENDED),
        }
        for name, (matrix, recipe) in inputs.items():
            found = solve(matrix, n_groups, recipe, rng).memberships
            row[f"{name}_{n_periods}"] = membership_loss(found, truth) / n_groups
        row[f"guess_{n_periods}"] = membership_loss(np.full_like(truth, 1 / n_groups), truth) / n_groups
        row[f"chosen_{n_periods}"] = spectrum.count_groups(spectrum.normalised_network(unit_free), MAX_GROUPS)
    return row
