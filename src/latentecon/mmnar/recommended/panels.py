"""The recommended recipe for a panel. The steps are numbered as in `paper.py`."""

from collections.abc import Iterator

import numpy as np

from latentecon.mmnar import paper
from latentecon.mmnar.autoregression.sample import Sample
from latentecon.mmnar.checks.assumptions import spectrum_warnings
from latentecon.mmnar.problem import Defaults, Fit, Problem, Settings
from latentecon.mmnar.recommended.refinement import prior_on_simplex, ratio_noise, refine
from latentecon.mmnar.steps import simplex, spectrum, vertices, weights
from latentecon.mmnar.thresholds import ALL_RIDGE_BELOW, PERIODS_PER_COEFFICIENT
from latentecon.numerics.arrays import Floats


def fit(problem: Problem, settings: Settings) -> Fit:
    """Step 1, for series of unit variance, and then the others."""
    if settings.network == "shocks":
        return memberships(problem.sample.shock_network(settings.first_step, settings.horizon), settings)
    return memberships(problem.sample.links(settings.first_step), settings)


def memberships(matrix: Floats, settings: Settings) -> Fit:
    """Steps 2 to 8. A matrix of rank K has no noise, and the paper's steps are then exact."""
    symmetric = (matrix + matrix.T) / 2
    largest = spectrum.leading_eigenpairs(symmetric, settings.n_groups)[0]
    if spectrum.has_no_other_eigenvalues(symmetric, largest):
        return paper.memberships(matrix, settings)

    # Steps 2 to 4, without own lags and degrees.
    network = spectrum.normalised_network(matrix)
    values, vectors = spectrum.leading_eigenpairs(network, settings.n_groups)
    ratios = spectrum.eigenvector_ratios(vectors)

    # Step 5 gives a start, from which the corners are fitted by likelihood.
    start, n_centers = vertices.find_corners(ratios, settings.search, np.random.default_rng(settings.seed))
    corners, means, probabilities = refine(ratios, ratio_noise(network, values, vectors, ratios), start)

    # Steps 6 to 8, for each row's posterior mean.
    scales = weights.vertex_scales(values, corners)
    pi = weights.rescaled(simplex.barycentric_weights(means, corners), scales)
    posterior = weights.rescaled(prior_on_simplex(settings.n_groups)[0], scales), probabilities
    found = Fit(settings, pi, values, vectors, ratios, corners, scales, n_centers, posterior=posterior)
    return found.largest_first()


def check(problem: Problem, fit: Fit) -> Iterator[Warning]:
    """Correlated shocks are no fault here, since the groups may be sought in them."""
    yield from spectrum_warnings(fit, problem.units)


def defaults(sample: Sample) -> Defaults:
    """Non-negative least squares, shrunk if the periods are few or a half's regressors collinear.

    In the VAR that is reported, the weight of ridge regression falls evenly from 1 at two periods for each
    coefficient to 0 at five, so that connectedness does not jump as the panel grows.
    """
    periods_per_coefficient = len(sample) / sample.lagged.shape[1]
    long = periods_per_coefficient >= PERIODS_PER_COEFFICIENT
    plain = long and all(part.identifies("nnls") for part in (sample, *sample.halves))
    weight = float(np.interp(periods_per_coefficient, [ALL_RIDGE_BELOW, PERIODS_PER_COEFFICIENT], [1, 0]))
    ridge_weight = weight if sample.identifies("ols") else 1.0
    return Defaults("auto", "nnls" if plain else "nnridge", ridge_weight, rescale=True)
