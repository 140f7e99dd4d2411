"""Algorithms 1 and 2 of Xu, "ML-Assisted Empirical Bayes Estimation for Regression on Network Data".

The model (eq. 1) is y = S alpha + X beta + noise, where S = I + A and A's rows sum to one (eq. 2). The
effects alpha of group g are drawn from N(mu_g, sigma_g^2). Z marks the groups, and D holds the variances.
"""

from collections.abc import Iterator

import numpy as np

from latentecon.network_eb.algebra.design import MeanDesign, least_squares_slopes
from latentecon.network_eb.checks import variances
from latentecon.network_eb.grouping.kmeans import kmeans_labels
from latentecon.network_eb.grouping.spectral import count_groups, number_by_size, spectral_clustering
from latentecon.network_eb.problem import Caveat, Fit, Problem, Settings, Wording
from latentecon.network_eb.steps.group_prior import PaperFit, marginal_likelihood, tolerance
from latentecon.network_eb.steps.posterior import Posterior
from latentecon.numerics.arrays import Floats, Ints

WORDING = Wording("Group priors", statistics={}, tables=(), other_cure=", or use recipe='recommended'")


def fit(problem: Problem, settings: Settings) -> PaperFit:
    """Algorithm 1. Groups that the user gives take the place of steps 1 and 3."""
    data, groups = problem.data, settings.groups

    # Step 1: the number of groups, K. The paper allows any method; this is Le and Levina's.
    counted = None if groups else count_groups(problem.weights, settings.n_groups, settings.rng)

    # Step 2: least squares, and Ytilde = Y - X beta. It has no intercept, so it is biased if a covariate's
    # mean is not zero in every group. With slopes="joint", beta is left to step 5.
    outcome, first_step = data.outcome, None
    if settings.slopes == "two-step":
        first_step = least_squares_slopes(outcome, data.covariates, data.names)
        outcome = outcome - data.covariates @ first_step[0]

    # Step 3: the groups Z, by spectral clustering of the network (eq. 6).
    if counted:
        groups = spectral_clustering(counted, settings.rng, progress=settings.progress)
    del counted  # it holds a copy of the network
    assert groups is not None

    # Step 4: given the prior, Ytilde is normal with mean S Z mu and covariance V = S D S' + s2 I (eq. 9).
    exposure = problem.exposure
    if first_step:
        mean = MeanDesign(exposure, groups.codes, data.covariates[:, :0], [], peer=problem.peer)
    else:
        mean = MeanDesign(
            exposure, groups.codes, data.covariates, data.names, problem.uninfluenced, problem.peer
        )
    likelihood = marginal_likelihood(outcome, mean, problem, settings)

    # Step 5: the prior that maximises the marginal likelihood (eqs. 11 and 12). Eq. 12 prints argmin.
    prior, converged = likelihood.maximise(tolerance(problem, settings), progress=settings.progress)

    # Step 6: the posterior mean at that prior, Z mu + D S' V^-1 (Ytilde - S Z mu) (eq. 10).
    # Eq. 10 prints S D for D S', which differ since A is not symmetric, and Y for Ytilde.
    posterior = Posterior(likelihood, prior, weak_peer=abs(problem.peer) < 1, progress=settings.progress)
    return PaperFit(problem, settings, groups, first_step, posterior, converged=converged)


def merge_groups(groups: Ints, means: Floats, sds: Floats, k: int, rng: np.random.Generator) -> Ints:
    """Algorithm 2. Its steps 1 and 2 are `fit`, which gives the `groups` and their priors."""
    # Step 3: each node gets its group's (mu, sigma). Centring changes no distance, and keeps digits.
    priors = np.column_stack([means - means.mean(), sds])[groups]

    # Step 4: k-means on those vectors.
    return number_by_size(kmeans_labels(priors, k, rng))


def check(problem: Problem, fit: Fit) -> Iterator[Caveat]:
    """Where the data contradict the paper's model, or cannot identify it."""
    yield from variances.small_groups(fit.grouping)
    if fit.settings.slopes == "two-step":
        yield from variances.two_step_slopes(problem, fit)
    yield from variances.noise_against_effects(problem, fit)
    yield from variances.noise_at_zero(problem, fit)
