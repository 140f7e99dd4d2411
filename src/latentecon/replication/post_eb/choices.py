"""One replication of the evidence on what Section 5.1 leaves to us: the prior, and the logit's noise."""

import numpy as np

from latentecon.post_eb.paper import Estimator
from latentecon.replication.post_eb import parametric
from latentecon.replication.post_eb.designs import in_papers_order, log_estimator, logit_estimator
from latentecon.replication.post_eb.true_priors import Settings


def replicate_log(design: Settings, rng: np.random.Generator) -> dict[str, float]:
    """Columns are named "estimator betaK n"."""
    row: dict[str, float] = {}
    for n in design["sizes"]:
        estimator = log_estimator(design, n, rng)
        row |= parametric.proposed_and_naive(estimator, design) | _with_npmle(estimator, design)
    return row


def replicate_logit(design: Settings, rng: np.random.Generator) -> dict[str, float]:
    """Columns are named "estimator betaK n|sigma". The NPMLE is fitted at the figure's sigma alone."""
    row: dict[str, float] = {}
    for noise_sd in design["noise_sds"]:
        estimator = logit_estimator(design | {"noise_sd": noise_sd}, design["n"], rng)
        found = parametric.proposed_and_naive(estimator, design)
        if noise_sd == design["noise_sd"]:
            found |= _with_npmle(estimator, design)
        row |= {f"{name}|{noise_sd:g}": value for name, value in found.items()}
    return row


def _with_npmle(estimator: Estimator, design: Settings) -> dict[str, float]:
    """The same sample, with Step 2 as Section 3 states it."""
    params = Estimator(estimator.first.measurements, estimator.regression, "npmle").fit().params
    return {f"npmle beta{k} {estimator.n_units}": b for k, b in enumerate(in_papers_order(params, design))}
