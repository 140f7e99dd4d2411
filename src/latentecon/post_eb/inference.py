"""Sampling uncertainty of the coefficients, clustered by unit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from latentecon.arrays import Floats
from latentecon.post_eb.estimator import Estimate, Estimator
from latentecon.post_eb.panel import centred_basis
from latentecon.progress import track

# Moving the weights this far along a unit vector moves no estimate by over a tenth of its error.
WEIGHT_STEP = 0.1
# The NPMLE's bias grows more slowly than the noise, so resampling adds only a part of it again.
# On the paper's designs that part is a fifth to a quarter.
SHARE_OF_BIAS_SEEN = 0.25


@dataclass(frozen=True)
class Uncertainty:
    """The coefficients' covariance and, from a bootstrap, the draws and how many were degenerate."""

    covariance: Floats
    draws: Floats | None = None
    degenerate_draws: int = 0
    allow_for_bias: bool = False

    def intervals(self, params: Floats, level: float) -> Floats:
        """Return lower and upper limits in two columns: percentiles of the draws, or else normal."""
        tails = np.array([(1 - level) / 2, (1 + level) / 2])
        if self.draws is None:
            return params[:, None] + np.sqrt(self.covariance.diagonal())[:, None] * ndtri(tails)
        limits = np.quantile(self.draws, tails, axis=0, method="weibull")
        if self.allow_for_bias:
            # The draws carry the estimate's bias, and their own drift on top of it.
            correction = -_drift(self.draws, params) * (1 + 1 / SHARE_OF_BIAS_SEEN)
            limits += [np.minimum(correction, 0), np.maximum(correction, 0)]
        return limits.T


def _drift(draws: Floats, params: Floats) -> Floats:
    """The draws' mean less the estimate, without wild draws, and shrunk by its own Monte Carlo error."""
    moves = np.clip(draws, *np.quantile(draws, [0.025, 0.975], axis=0)) - params
    drift, noise = moves.mean(axis=0), moves.var(axis=0) / len(moves)
    return np.sign(drift) * np.sqrt(np.maximum(drift**2 - noise, 0))


def sandwich(refit: Callable[[Floats], Floats], scores: Sequence[Floats], progress: bool = False) -> Floats:
    """Return A^-1 B A^-T for the estimator `refit(weights)` whose equations have terms `scores`.

    A unit's influence is the derivative of the estimate in its weight, and the sandwich is the sum
    of the influences' outer products. They lie in the span of the scores, so one difference for
    each direction in that span finds them all, and the Jacobian A is never written down.
    """
    directions = centred_basis(np.hstack(scores)).T
    derivatives = np.empty((len(directions), len(refit(np.ones(directions.shape[1])))))
    for j in track(range(len(directions)), "Standard errors", show=progress):
        step = WEIGHT_STEP * directions[j]
        derivatives[j] = (refit(1 + step) - refit(1 - step)) / (2 * WEIGHT_STEP)
    return derivatives.T @ derivatives


def known_prior_errors(estimator: Estimator, estimate: Estimate, progress: bool = False) -> Uncertainty:
    """Propositions 4 and 5: the second stage's sandwich, as if the first stage were known."""

    def refit(weights: Floats) -> Floats:
        return estimator.regression.fit(estimate.first.posterior, weights, estimate.params).params

    return Uncertainty(sandwich(refit, estimate.second.scores(), progress))


def stacked_errors(estimator: Estimator, estimate: Estimate, progress: bool = False) -> Uncertainty:
    """The sandwich of both stages' estimating equations, for a parametric prior."""
    scores = estimate.first.scores() + estimate.second.scores()
    return Uncertainty(sandwich(lambda weights: estimator.fit(weights, estimate).params, scores, progress))


def bootstrap_errors(
    estimator: Estimator, estimate: Estimate, n_draws: int, rng: np.random.Generator, progress: bool = False
) -> Uncertainty:
    """Refit every step with random weights on the units, starting from the estimate.

    The weights are Dirichlet rather than multinomial, so that no draw loses a rare category.
    """
    draws, degenerate = np.empty((n_draws, len(estimate.params))), 0
    for draw in track(range(n_draws), "Bootstrap", show=progress):
        weights = rng.standard_exponential(estimator.n_units)
        second = estimator.fit(weights / weights.mean(), estimate).second
        draws[draw] = second.params
        degenerate += not (second.identified and second.converged)
    return Uncertainty(np.atleast_2d(np.cov(draws.T)), draws, degenerate, estimator.prior == "npmle")
