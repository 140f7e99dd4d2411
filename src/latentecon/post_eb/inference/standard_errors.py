"""Sampling uncertainty of the coefficients, clustered by unit or by the user's clusters."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, stdtr, stdtrit

from latentecon.numerics.arrays import Floats
from latentecon.post_eb.algebra.within_units import centred_basis
from latentecon.post_eb.estimators.three_steps import Estimate, Estimator
from latentecon.post_eb.sample.survey_design import Sampling
from latentecon.presentation.progress import track

# Moving the weights this far along a unit vector moves no estimate by over a tenth of its error.
WEIGHT_STEP = 0.1
# With more directions than this, a shorter step to one side halves the work.
MOST_TWO_SIDED = 8
# Random directions that stand in for the scores of group effects: few where those are not reported.
PROBES, PROBES_FOR_DUMMIES = 8, 100
Refit = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Uncertainty:
    """The coefficients' covariance and, from a bootstrap, the draws and how many were degenerate.

    `unbiased` is an estimate that lacks the NPMLE's bias. `freedom` is that of Student's t.
    """

    covariance: Floats
    draws: Floats | None = None
    degenerate_draws: int = 0
    unbiased: Floats | None = None
    freedom: Floats | float = np.inf

    def intervals(self, params: Floats, level: float) -> Floats:
        """Return lower and upper limits in two columns: percentiles of the draws, or else Student's."""
        tail = (1 + level) / 2
        critical = stdtrit(self.freedom, tail)
        if self.draws is None:
            return params[:, None] + np.outer(np.sqrt(self.covariance.diagonal()) * critical, [-1, 1])
        low, middle, high = np.quantile(self.draws, [1 - tail, 0.5, tail], axis=0, method="weibull")
        limits = middle + (np.array([low, high]) - middle) * critical / ndtri(tail)
        if self.unbiased is not None:
            # Take in the same interval again, moved to where the unbiased estimate is.
            move = self.unbiased - middle
            limits += [np.minimum(move, 0), np.maximum(move, 0)]
        return np.asarray(limits.T)

    def p_values(self, params: Floats) -> Floats:
        """Test that each coefficient is zero, with the spread that its 95% interval has on that side."""
        low, high = self.intervals(params, 0.95).T
        reach = np.maximum(np.where(params > 0, params - low, high - params), 1e-300)
        return np.asarray(2 * stdtr(self.freedom, -np.abs(params) / reach * stdtrit(self.freedom, 0.975)))


def derivatives(
    refit: Refit, scores: Sequence[Floats], sampling: Sampling, probes: int = 0, progress: bool = False
) -> tuple[Floats, Floats]:
    """Return directions in the clusters' weights, and the derivative of `refit(weights)` along each.

    A cluster's influence is the derivative of the estimate in its weight. The influences lie in the
    span of the `scores`, the terms of the estimating equations. So one difference for each direction
    in that span finds them all, and no Jacobian is written down. Thousands of group effects have too
    many scores for that; `probes` random directions measure what the other scores miss.
    """
    directions = centred_basis(sampling.by_cluster(np.hstack(scores) * sampling.weights[:, None])).T
    if probes:
        signs = np.random.default_rng(0).choice([-1.0, 1.0], (probes, sampling.n_clusters))
        signs -= signs.mean(axis=1, keepdims=True)
        directions = np.vstack([directions, (signs - signs @ directions.T @ directions) / np.sqrt(probes)])
    slopes, centre = [], refit(sampling.weights) if len(directions) > MOST_TWO_SIDED else None
    for j in track(range(len(directions)), "Standard errors", show=progress):
        size = WEIGHT_STEP / max(float(np.linalg.norm(directions[j])), 1.0)
        if centre is None:
            up, down = (refit(sampling.reweighted(1 + step * directions[j])) for step in (size, -size))
            slopes.append((up - down) / (2 * size))
        else:
            slopes.append((refit(sampling.reweighted(1 + size / 5 * directions[j])) - centre) / (size / 5))
    return directions, np.array(slopes) if slopes else np.empty((0, len(refit(sampling.weights))))


def sandwich(
    estimator: Estimator, refit: Refit, scores: Sequence[Floats], progress: bool = False
) -> Uncertainty:
    """Return A^-1 B A^-T, the sum of the influences' outer products."""
    between = estimator.first.between
    probes = (
        0
        if not between or between.groups is None
        else PROBES
        if between.dummies is None
        else PROBES_FOR_DUMMIES
    )
    _, slopes = derivatives(refit, scores, estimator.sampling, probes, progress)
    return Uncertainty(slopes.T @ slopes * _inflation(estimator), freedom=_freedom(estimator.sampling))


def _inflation(estimator: Estimator) -> float:
    """What the variance loses to fitting the unit-level controls and the mean of the clusters."""
    sampling, between, n, lost = (
        estimator.sampling,
        estimator.first.between,
        estimator.n_units,
        estimator.first.n_controls,
    )
    if between and between.groups is not None and sampling.nests(between.groups):
        lost = max(lost - len(np.unique(between.groups)) + 1, 0)
    return n / (n - lost) * (1 + 1 / _freedom(sampling))


def _freedom(sampling: Sampling) -> float:
    return np.inf if sampling.clusters is None else sampling.n_clusters - 1.0


def known_prior_errors(estimator: Estimator, estimate: Estimate, progress: bool = False) -> Uncertainty:
    """Propositions 4 and 5: the second stage's sandwich, as if the first stage were known."""

    def refit(weights: Floats) -> Floats:
        return estimator.regression.fit(estimate.first.posterior, weights, estimate.second).params

    return sandwich(estimator, refit, estimate.second.scores(), progress)


def stacked_errors(
    estimator: Estimator, estimate: Estimate, progress: bool = False, extra: Floats | None = None
) -> Uncertainty:
    """The sandwich of both stages' estimating equations, for a parametric or a known prior.

    `extra` holds any other derivatives of the coefficients in the units' weights.
    """

    def refit(weights: Floats) -> Floats:
        params = estimator.fit(weights, estimate).params
        return params if extra is None else params + weights @ extra

    scores = estimator.scores(estimate) + (() if extra is None else (extra,))
    return sandwich(estimator, refit, scores, progress)


def bootstrap_errors(
    estimator: Estimator,
    estimate: Estimate,
    n_draws: int,
    rng: np.random.Generator,
    progress: bool = False,
    extra: Floats | None = None,
) -> Uncertainty:
    """Refit every step with random weights on the clusters, starting from the estimate.

    The weights are Dirichlet rather than multinomial, so that no draw loses a rare category.
    """
    sampling = estimator.sampling
    draws, degenerate = np.empty((n_draws, len(estimate.params))), 0
    for draw in track(range(n_draws), "Bootstrap", show=progress):
        weights = sampling.reweighted(rng.standard_exponential(sampling.n_clusters))
        second = estimator.fit(weights / weights.mean(), estimate).second
        draws[draw] = second.params + (0 if extra is None else weights @ extra)
        degenerate += not (second.identified and second.converged)
    draws += (draws - np.median(draws, axis=0)) * (np.sqrt(_inflation(estimator)) - 1)
    return Uncertainty(np.atleast_2d(np.cov(draws.T)), draws, degenerate, freedom=_freedom(sampling))
