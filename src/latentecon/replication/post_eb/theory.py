"""One replication of the checks of Proposition 2 and Section 4.4: the estimated prior beside the true one."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import ndtr

from latentecon.numerics.arrays import Floats
from latentecon.post_eb.inference.standard_errors import known_prior_errors
from latentecon.post_eb.paper import Estimator
from latentecon.post_eb.steps.alternatives import plug_in
from latentecon.post_eb.steps.stages import Estimate
from latentecon.replication.post_eb.designs import (
    draw_polynomial,
    in_papers_order,
    log_estimator,
    polynomial_stages,
)
from latentecon.replication.post_eb.true_priors import Settings, distribution_function
from latentecon.replication.simulation.summaries import CONTROL
from latentecon.shrinkage.likelihoods.signals import BinomialSignals, NormalSignals
from latentecon.shrinkage.priors.counts import BetaPrior
from latentecon.shrinkage.priors.discrete import DiscretePrior
from latentecon.shrinkage.priors.posterior import Posterior

# Wide enough for every true prior, and for the weight of the distance to have died out.
POINTS = np.linspace(-8, 8, 3201)
EDGES = np.linspace(-4, 10, 141)


def replicate(settings: Settings, rng: np.random.Generator) -> dict[str, float]:
    """Columns are named "what|design, n"."""
    row: dict[str, float] = {}
    for label, design in settings["designs"].items():
        for n in settings["sizes"]:
            found = _log_model(design, n, rng) if label == "Log" else _nonparametric(design, n, rng)
            row |= {f"{name}|{label}, n = {n}": value for name, value in found.items()}
    return row


def kiefer_wolfowitz(first: Floats, second: Floats) -> float:
    """D_KW of Section 4.1, between two distribution functions at POINTS."""
    return float(np.trapezoid(np.abs(first - second) * np.exp(-np.abs(POINTS)), POINTS))


def _log_model(design: Settings, n: int, rng: np.random.Generator) -> dict[str, float]:
    estimator = log_estimator(design, n, rng)
    estimate = estimator.fit()
    signals = estimate.first.centred
    assert isinstance(signals, BinomialSignals)
    true_posterior = Posterior(partial(BetaPrior(*design["prior"]).posterior, signals), n)
    return _beside_oracle(design, estimator, estimate, true_posterior)


def _nonparametric(design: Settings, n: int, rng: np.random.Generator) -> dict[str, float]:
    estimator = Estimator(*polynomial_stages(design, draw_polynomial(design, n, rng)), "npmle")
    estimate = estimator.fit()
    fitted = estimate.first.prior
    assert isinstance(fitted, DiscretePrior)
    distance = kiefer_wolfowitz(
        fitted.masses @ (fitted.atoms <= POINTS), distribution_function(design, POINTS)
    )
    truth = DiscretePrior(
        ((EDGES[1:] + EDGES[:-1]) / 2)[:, None], np.diff(distribution_function(design, EDGES)), 0.0
    )
    signals = NormalSignals(
        estimate.first.centred.values, np.full((n, 1, 1), design["noise_sd"] ** 2 / design["m"])
    )
    atoms, masses = truth.posterior(signals, slice(None))
    true_posterior = Posterior(lambda rows: (atoms, masses[rows]), n)
    means = estimate.first.centred.values[:, 0]
    normal = ndtr((POINTS - means.mean()) / np.sqrt(means.var() - design["noise_sd"] ** 2 / design["m"]))
    control = kiefer_wolfowitz(normal, distribution_function(design, POINTS))  # a normal prior is wrong
    return {"prior": distance, f"{CONTROL}prior": control} | _beside_oracle(
        design, estimator, estimate, true_posterior
    )


def _beside_oracle(
    design: Settings, estimator: Estimator, estimate: Estimate, posterior: Posterior
) -> dict[str, float]:
    """The oracle is eq. 24: the same regression on the posterior under the true prior and noise.

    The controls are the naive estimator, which is biased, and the oracle's sandwich around the feasible one.
    """
    weights, truth = np.ones(estimator.n_units), np.array(design["beta"])
    oracle = Estimate(
        replace(estimate.first, posterior=posterior), estimator.regression.fit(posterior, weights)
    )
    naive = plug_in(estimator, estimate.first.posterior.means())(weights)
    ours, ideal, biased = (in_papers_order(fit.params, design) for fit in (estimate, oracle, naive))
    sandwich = known_prior_errors(estimator, oracle)

    def covered(params: Floats) -> float:
        lower, upper = in_papers_order(sandwich.intervals(params, 0.95), design).T
        return float(np.mean((lower <= truth) & (truth <= upper)))

    return {
        "gap": float(np.linalg.norm(ours - ideal)),
        "feasible": float(np.linalg.norm(ours - truth)),
        "oracle": float(np.linalg.norm(ideal - truth)),
        "covered": covered(oracle.params),
        f"{CONTROL}gap": float(np.linalg.norm(biased - ideal)),
        f"{CONTROL}covered": covered(estimate.params),
    }
