"""One replication of the paper's recipe against the recommended one, on the same panels."""

import numpy as np

from latentecon.mmnar.algorithm import Recipe, first_step_matrix, solve
from latentecon.mmnar.autoregression.sample import Sample
from latentecon.mmnar.checks.evidence import Evidence
from latentecon.mmnar.networks import Estimator
from latentecon.mmnar.steps.alignment import membership_loss
from latentecon.numerics.arrays import Floats
from latentecon.replication.mmnar.designs import Settings, draw_network, draw_panel, growing_moments

PAPER, RECOMMENDED = Recipe("paper"), Recipe("recommended")
MAX_GROUPS = 8


def replicate(design: Settings, rng: np.random.Generator) -> dict[str, float]:
    """Columns are named "what_T". Losses are divided by K."""
    truth, phi = draw_network(design, rng)
    n_groups, row = truth.shape[1], {}
    panel = draw_panel(design, phi, rng)
    for n_periods, moments in growing_moments(panel, design["periods"]):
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
        if "label" in design:  # only the other designs' table shows it
            row[f"chosen_{n_periods}"] = chosen_size(panel[:n_periods].astype(float))
    return row


def chosen_size(panel: Floats) -> int:
    """K as `fit` chooses it from the lags; 1 where `fit` would warn that there are no groups."""
    sample = Sample.of_panel(panel)
    evidence = Evidence(sample, Estimator(RECOMMENDED, sample.recommended_step()), MAX_GROUPS, seed=0)
    return 1 if evidence.n_groups < 2 else evidence.best_size()
