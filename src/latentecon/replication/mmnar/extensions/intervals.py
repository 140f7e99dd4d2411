"""One replication of the block bootstrap under each recipe."""

import numpy as np

from latentecon.mmnar import bootstrap, problem
from latentecon.mmnar.autoregression.blocks import default_block_length
from latentecon.mmnar.autoregression.sample import Sample
from latentecon.mmnar.recipes import RECIPES
from latentecon.mmnar.steps.alignment import aligned
from latentecon.mmnar.thresholds import UNSTABLE
from latentecon.replication.mmnar.designs import Settings, draw_network, draw_panel

FIRST_STEPS = {"paper": "ols", "recommended": "nnls"}


def replicate(design: Settings, rng: np.random.Generator) -> dict[str, float]:
    truth, phi = draw_network(design, rng)
    panel = draw_panel(design, phi, rng)
    row: dict[str, float] = {}
    sample = Sample.of_panel(panel)
    for recipe, first_step in FIRST_STEPS.items():
        settings = problem.Settings(truth.shape[1], seed=rng, first_step=first_step)
        estimate = aligned(RECIPES[recipe].fit(problem.Problem(sample), settings).memberships, truth)
        draws = bootstrap.draw_memberships(
            sample,
            estimate,
            RECIPES[recipe].fit,
            settings,
            n_draws=design["n_bootstrap"],
            block_length=default_block_length(len(panel)),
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
            "warned": 100 * (instability > UNSTABLE),
        }
        row |= {f"{recipe} {name}": float(value) for name, value in found.items()}
    return row
