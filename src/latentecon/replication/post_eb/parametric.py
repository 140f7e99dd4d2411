"""One replication of Section 5.1: the proposed and the naive estimator at each n."""

from collections.abc import Callable

import numpy as np

from latentecon.errors import EstimationError
from latentecon.post_eb.paper import Estimator
from latentecon.post_eb.steps.alternatives import plug_in
from latentecon.replication.post_eb.designs import in_papers_order, log_estimator, logit_estimator
from latentecon.replication.post_eb.true_priors import Settings


def replicate_log(design: Settings, rng: np.random.Generator) -> dict[str, float]:
    return _replicate(log_estimator, design, rng)


def replicate_logit(design: Settings, rng: np.random.Generator) -> dict[str, float]:
    return _replicate(logit_estimator, design, rng)


def _replicate(
    draw: Callable[[Settings, int, np.random.Generator], Estimator],
    design: Settings,
    rng: np.random.Generator,
) -> dict[str, float]:
    """Columns are named "estimator betaK n"."""
    row: dict[str, float] = {}
    for n in design["sizes"]:
        row |= proposed_and_naive(draw(design, n, rng), design)
    return row


def proposed_and_naive(estimator: Estimator, design: Settings) -> dict[str, float]:
    """Both estimators' coefficients in one sample."""
    row: dict[str, float] = {}
    n, estimate = estimator.n_units, estimator.fit()
    naive = plug_in(estimator, estimate.first.posterior.means())(np.ones(n))
    for name, fit in (("proposed", estimate.second), ("naive", naive)):
        if not (fit.converged and fit.identified):
            raise EstimationError(f"The {name} second stage has no unique optimum at n = {n}.")
        row |= {f"{name} beta{k} {n}": b for k, b in enumerate(in_papers_order(fit.params, design))}
    return row
