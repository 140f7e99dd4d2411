"""Whether a few binomial trials can say what the NPMLE is asked for.

The counts out of m trials depend on the prior only through its first m moments. Priors that share those fit
equally well however many units there are, yet may disagree on E[g(theta) | x], as they do for a log or a
threshold (Lord and Cressie 1975; Ignatiadis and Wager 2022).
"""

import numpy as np
from scipy.special import betainc, gammaln

from latentecon.errors import IdentificationWarning
from latentecon.numerics.arrays import Floats
from latentecon.post_eb.problem import Fit, Problem
from latentecon.post_eb.thresholds import MOST_TRIALS_TO_CHECK, MOST_UNDETERMINED_SHARE
from latentecon.shrinkage.likelihoods.grids import proportion_grid
from latentecon.shrinkage.likelihoods.signals import BinomialSignals
from latentecon.shrinkage.priors.counts import BetaPrior


def check_few_trials(problem: Problem, fit: Fit) -> IdentificationWarning | None:
    """Return a warning if priors that fit the counts equally well give different coefficients."""
    signals = problem.measured.signals
    if problem.prior != "npmle" or not isinstance(signals, BinomialSignals):
        return None
    trials = int(np.median(signals.trials))
    if trials > MOST_TRIALS_TO_CHECK:
        return None
    grid, beta = (
        proportion_grid(np.array([0.0, 1.0]), None)[:, 0],
        BetaPrior.fit(signals, np.ones(len(signals.trials))),
    )
    masses = np.diff(betainc(beta.a, beta.b, np.concatenate([[0], (grid[1:] + grid[:-1]) / 2, [1]])))
    with np.errstate(all="ignore"):
        functions = problem.second.latent.features(grid[:, None])
    for name, values in zip(problem.second.latent.names, functions.T, strict=True):
        low, high = scale_range(grid, masses, trials, values)
        if high - low > MOST_UNDETERMINED_SHARE:
            return IdentificationWarning(
                f"With about {trials} trials for each unit, the counts fix only {trials} moments of the "
                f"prior, and those do not determine the posterior mean of {name}. Priors that fit equally "
                f"well stretch that regressor by factors from {low:.2f} to {high:.2f}, so the NPMLE's "
                "coefficient can be wrong however many units there are. Assume a shape, as with "
                "prior='beta', or use more trials for each unit."
            )
    return None


def scale_range(grid: Floats, masses: Floats, trials: int, values: Floats) -> tuple[float, float]:
    """Return the least and greatest Cov(r_G, r) / Var(r), over priors G that give the same law of the counts.

    Here r is E[g(theta) | x] under the prior with `masses` on the `grid`, where g has the `values`, and r_G
    is the same under G. With the law of x fixed the ratio is linear in G, so each end is a linear program.
    """
    from scipy.optimize import linprog

    x = np.arange(trials + 1)[:, None]
    coefficients = gammaln(trials + 1) - gammaln(x + 1) - gammaln(trials - x + 1)
    likelihood = np.exp(coefficients + x * np.log(grid) + (trials - x) * np.log1p(-grid))
    law = likelihood @ masses
    regressor = likelihood @ (masses * values) / np.maximum(law, 1e-300)
    regressor = regressor - law @ regressor
    if not np.isfinite(values).all() or not law @ regressor**2 > 1e-12 * (masses @ values**2):
        return 1.0, 1.0
    objective = regressor @ likelihood * (values - masses @ values) / (law @ regressor**2)
    least, greatest = (linprog(sign * objective, A_eq=likelihood, b_eq=law) for sign in (1, -1))
    return (float(least.fun), float(-greatest.fun)) if least.success and greatest.success else (1.0, 1.0)
