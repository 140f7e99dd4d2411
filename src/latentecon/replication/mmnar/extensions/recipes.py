"""One replication of the paper's recipe against the recommended one, on the same panels."""

import numpy as np

from latentecon.mmnar import paper, problem, recommended
from latentecon.mmnar.autoregression.sample import Sample
from latentecon.mmnar.autoregression.var import coefficients
from latentecon.mmnar.checks.evidence import Evidence
from latentecon.numerics.arrays import Floats
from latentecon.replication.mmnar.designs import Settings, draw_network, draw_panel, growing_moments
from latentecon.replication.mmnar.losses import divided_by_groups
from latentecon.replication.mmnar.recovery import loss, loss_of_guessing


def replicate(design: Settings, rng: np.random.Generator) -> dict[str, float]:
    """Columns are named "what_T". Losses are divided by K."""
    truth, phi = draw_network(design, rng)
    n_groups, row = truth.shape[1], {}
    settings = problem.Settings(n_groups, seed=rng)
    panel = draw_panel(design, phi, rng)
    for n_periods, moments in growing_moments(panel, design["periods"]):
        non_negative, scales = coefficients(moments, "nnls"), moments.scales()
        fits = {
            "paper": paper.memberships(coefficients(moments, "ols"), settings),
            "nnls": paper.memberships(non_negative, settings),
            "recommended": recommended.memberships(non_negative * np.outer(1 / scales, scales), settings),
        }
        for name, fit in fits.items():
            row[f"{name}_{n_periods}"] = divided_by_groups(loss(fit.memberships, truth), n_groups)
        row[f"guess_{n_periods}"] = divided_by_groups(loss_of_guessing(truth), n_groups)
        if "label" in design:  # only the other designs' table shows it
            row[f"chosen_{n_periods}"] = chosen_size(panel[:n_periods].astype(float))
    return row


def chosen_size(panel: Floats) -> int:
    """K as `fit` chooses it from the lags; 1 where `fit` would warn that there are no groups."""
    sample = Sample.of_panel(panel)
    settings = problem.Settings(2, first_step=recommended.defaults(sample).first_step)
    evidence = Evidence(sample, recommended.fit, settings, problem.MAX_GROUPS)
    return 1 if evidence.n_groups < 2 else evidence.best_size()
