"""Sampling uncertainty of the coefficients, clustered by unit or by the user's clusters."""

from collections.abc import Callable, Sequence

import numpy as np

from latentecon.numerics.arrays import Floats
from latentecon.post_eb.inference.intervals import Uncertainty
from latentecon.post_eb.steps.stages import Estimate, Stages
from latentecon.presentation.progress import track
from latentecon.shrinkage.algebra.within_units import centred_basis
from latentecon.shrinkage.sample.survey_design import Sampling

# Moving the weights this far along a unit vector moves no estimate by over a tenth of its error.
WEIGHT_STEP = 0.1
# With more directions than this, a shorter step to one side halves the work.
MOST_TWO_SIDED = 8
# Random directions that stand in for the scores of group effects: few where those are not reported.
PROBES, PROBES_FOR_DUMMIES = 8, 100
Refit = Callable[[Floats], Floats]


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
    estimator: Stages, refit: Refit, scores: Sequence[Floats], progress: bool = False
) -> Uncertainty:
    """Return A^-1 B A^-T, the sum of the influences' outer products."""
    _, slopes = derivatives(refit, scores, estimator.sampling, n_probes(estimator), progress)
    return Uncertainty(slopes.T @ slopes * inflation(estimator), freedom=_freedom(estimator.sampling))


def n_probes(estimator: Stages) -> int:
    """Return how many random directions stand in for the scores of the groups' effects."""
    between = estimator.first.between
    if between is None or between.groups is None:
        return 0
    return PROBES if between.dummies is None else PROBES_FOR_DUMMIES


def inflation(estimator: Stages) -> float:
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


def known_prior_errors(estimator: Stages, estimate: Estimate, progress: bool = False) -> Uncertainty:
    """Propositions 4 and 5: the second stage's sandwich, as if the first stage were known."""

    def refit(weights: Floats) -> Floats:
        return estimator.regression.fit(estimate.first.posterior, weights, estimate.second).params

    return sandwich(estimator, refit, estimate.second.scores(), progress)


def stacked_errors(
    estimator: Stages, estimate: Estimate, progress: bool = False, extra: Floats | None = None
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
    estimator: Stages,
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
    draws += (draws - np.median(draws, axis=0)) * (np.sqrt(inflation(estimator)) - 1)
    return Uncertainty(np.atleast_2d(np.cov(draws.T)), draws, degenerate, freedom=_freedom(sampling))
