"""Other estimators than the paper's, on its designs."""

from functools import partial

import numpy as np

from latentecon.numerics.arrays import Floats
from latentecon.post_eb.paper import Estimator
from latentecon.post_eb.steps.alternatives import errors_in_variables, plug_in
from latentecon.post_eb.steps.joint import JointEstimator
from latentecon.post_eb.steps.stages import Estimate
from latentecon.replication.post_eb.designs import draw_polynomial, in_papers_order, polynomial_stages
from latentecon.replication.post_eb.true_priors import Settings
from latentecon.shrinkage.priors.discrete import DiscretePrior
from latentecon.shrinkage.priors.posterior import Posterior

# Of the normal kernel that smooths the NPMLE, in standard errors of a unit's mean.
BANDWIDTH = 0.25


def replicate_linear(design: Settings, rng: np.random.Generator) -> dict[str, float]:
    """The error of the slope under the four estimators of `compare()`."""
    estimator = Estimator(*polynomial_stages(design, draw_polynomial(design, design["n"], rng)), "normal")
    estimate = estimator.fit()
    refits = {
        "raw": plug_in(estimator, estimate.first.measured.signals.values),
        "naive": plug_in(estimator, estimate.first.posterior.means()),
        "classical": errors_in_variables(estimator),
    }
    slopes = {name: refit(np.ones(design["n"])).params[0] for name, refit in refits.items() if refit}
    return {
        name: slope - design["beta"][1] for name, slope in (slopes | {"proposed": estimate.params[0]}).items()
    }


def replicate_joint(design: Settings, rng: np.random.Generator) -> dict[str, float]:
    stages = polynomial_stages(design, draw_polynomial(design, design["n"], rng))
    estimator = Estimator(*stages, "npmle")
    estimate, joint = estimator.fit(), JointEstimator(estimator).fit()
    found = {"two-step": estimate.params, "smoothed": _smoothed(estimator, estimate), "joint": joint.params}
    return {"unconverged": not joint.second.converged} | {
        f"{name} beta{k}": error
        for name, params in found.items()
        for k, error in enumerate(in_papers_order(params, design) - design["beta"])
    }


def _smoothed(estimator: Estimator, estimate: Estimate) -> Floats:
    prior, signals = estimate.first.prior, estimate.first.centred
    assert isinstance(prior, DiscretePrior)
    variance = BANDWIDTH**2 * signals.noise.mean()
    masses = np.exp(-((prior.grid - prior.atoms.T) ** 2) / (2 * variance)) @ prior.masses
    smooth = DiscretePrior(prior.grid, masses / masses.sum(), np.nan)
    posterior = Posterior(partial(smooth.posterior, signals), estimator.n_units)
    return estimator.regression.fit(posterior, np.ones(estimator.n_units)).params
