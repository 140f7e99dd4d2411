"""Algorithm 1 of Wang and Xu, "Mixed Membership Estimation in Bayesian Network Autoregression".

The model is Y[t] = mu + Phi Y[t-1] + e[t], with E(Phi) proportional to Theta Pi B Pi' Theta (Theorem 2.1).
The rows of Pi, each unit's weights on K groups, are to be estimated.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from latentecon.mmnar.autoregression import var
from latentecon.mmnar.autoregression.sample import Sample
from latentecon.mmnar.checks.assumptions import correlated_shocks, spectrum_warnings
from latentecon.mmnar.problem import Defaults, Fit, ObservedNetwork, Problem, Settings
from latentecon.mmnar.steps import simplex, spectrum, vertices, weights


def fit(problem: Problem, settings: Settings) -> Fit:
    """Algorithm 1, from a panel to memberships."""
    if settings.network == "shocks":  # not in the paper: another matrix takes the place of Phi
        return memberships(problem.sample.shock_network(settings.first_step, settings.horizon), settings)

    # Step 1: estimate Phi by least squares (eq. 2.4). The paper has one lag; several are added up.
    phi = var.by_lag(problem.sample.coefficients(settings.first_step)).sum(axis=0)
    return memberships(phi, settings)


def memberships(phi: Any, settings: Settings) -> Fit:
    """Steps 2 to 8, which are the method Mixed-SCORE. `phi` may be sparse."""
    # Step 2: symmetrise.
    network = (phi + phi.T) / 2

    # Step 3: the K largest eigenvalues, and their eigenvectors.
    values, vectors = spectrum.leading_eigenpairs(network, settings.n_groups)

    # Step 4: divide eigenvectors 2 to K by the first, and cut the ratios off at log N.
    # The cut guards against noise. We leave it out for a matrix of rank K, which has none.
    exact = spectrum.has_no_other_eigenvalues(network, values)
    ratios = spectrum.eigenvector_ratios(vectors, noisy=not exact)

    # Step 5: find the K corners of the rows of ratios. The paper leaves the search open.
    # Without noise the corners are rows themselves, which successive projection finds exactly.
    search = vertices.VertexSearch("successive") if exact else settings.search
    corners, n_centers = vertices.find_corners(ratios, search, np.random.default_rng(settings.seed))

    # Step 6: write each row as the nearest weighted mean of the corners.
    barycentric = simplex.barycentric_weights(ratios, corners)

    # Step 7: b1 = (lambda_1 + v' diag(lambda_2, ..., lambda_K) v)^(-1/2) for each corner v.
    # The bracket can be negative, which the paper overlooks. b1 is then left out, and `check` warns.
    scales = weights.vertex_scales(values, corners)

    # Steps 7 and 8: divide the weights by b1, and scale each row to sum to one.
    pi = weights.rescaled(barycentric, scales)
    return Fit(settings, pi, values, vectors, ratios, corners, scales, n_centers, exact).largest_first()


def check(problem: Problem, fit: Fit) -> Iterator[Warning]:
    """Where the data contradict Definition 2.1."""
    yield from spectrum_warnings(fit, problem.units)
    if fit.settings.check and fit.settings.network == "lags":
        yield from correlated_shocks(problem.sample, fit.settings)


def defaults(sample: Sample) -> Defaults:
    """The paper looks for groups in Phi, which it estimates by least squares."""
    return Defaults("lags", "ols", ridge_weight=0.0, rescale=False, other_recipe="recommended")


def read_observed(matrix: Any) -> ObservedNetwork:
    """A network that is observed is taken as it is."""
    return ObservedNetwork(matrix, spectrum.links_between(matrix))


def fit_observed(network: ObservedNetwork, settings: Settings) -> Fit:
    """It needs no step 1."""
    return memberships(network.matrix, settings)
