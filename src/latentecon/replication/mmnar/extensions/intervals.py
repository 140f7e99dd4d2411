"""One replication of the block bootstrap under each recipe."""

import numpy as np

from latentecon.mmnar import bootstrap
from latentecon.mmnar.algorithm import RECIPES, Recipe, first_step_matrix, solve
from latentecon.mmnar.autoregression.var import Moments
from latentecon.mmnar.steps.alignment import aligned
from latentecon.replication.mmnar.designs import Settings, draw_network, draw_panel


def replicate(design: Settings, rng: np.random.Generator) -> dict[str, float]:
    truth, phi = draw_network(design, rng)
    panel = draw_panel(design, phi, rng)
    row: dict[str, float] = {}
    for recipe in map(Recipe, RECIPES):
        matrix = first_step_matrix(Moments.of_panel(panel), recipe.first_step, recipe)[1]
        estimate = aligned(solve(matrix, truth.shape[1], recipe, rng).memberships, truth)
        draws = bootstrap.draw_memberships(
            panel,
            estimate,
            recipe.first_step,
            recipe,
            n_draws=design["n_bootstrap"],
            block_length=bootstrap.default_block_length(len(panel)),
            seed=int(rng.integers(2**63)),
            progress=False,
        )
        lower, upper = np.quantile(draws.plausible, [0.025, 0.975], axis=0)
        outside = np.maximum(lower - truth, truth - upper)
        instability = bootstrap.instability(estimate, draws.estimates)
        found = {
            "covered": 100 * np.mean(outside <= 1e-9),
            "length": np.mean(upper - lower),
            "instability": instability,
            "warned": 100 * (instability > bootstrap.UNSTABLE),
        }
        row |= {f"{recipe.name} {name}": float(value) for name, value in found.items()}
    return row
