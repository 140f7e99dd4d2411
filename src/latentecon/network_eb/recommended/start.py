"""Where the recommended recipe starts: least squares with an intercept, and the model of its residuals."""

from typing import NamedTuple

import numpy as np

from latentecon.errors import InputError
from latentecon.network_eb.algebra.design import is_spanned, orthonormal_basis
from latentecon.network_eb.algebra.scoring import moment_weights
from latentecon.network_eb.problem import Problem, Settings
from latentecon.network_eb.recommended.mixed import MixedModel
from latentecon.network_eb.recommended.restricted import Solution
from latentecon.network_eb.recommended.sources import effect_sources, noise_patterns
from latentecon.numerics.arrays import Floats, Ints

# This share of the residual variance is always noise, so that V stays invertible.
NOISE_FLOOR = 1e-6


class LeastSquares(NamedTuple):
    """The regression of the outcome, less its mean `level`, on an orthonormal `basis`.

    `to_parameters` takes coefficients on that basis to the intercept, the slopes and the offset.
    """

    basis: Floats
    to_parameters: Floats
    level: float
    coefficients: Floats
    residuals: Floats
    residual_variance: float


def least_squares(problem: Problem) -> LeastSquares:
    basis, to_parameters = _mean_design(problem)
    outcome, level = problem.data.outcome, float(np.mean(problem.data.outcome / problem.scales))
    centred = outcome - level * problem.scales
    coefficients = basis.T @ centred
    residuals = centred - basis @ coefficients
    variance = float(np.average(residuals**2, weights=moment_weights(residuals, problem.known_noise)))
    if variance <= 1e-26 * np.mean(outcome**2):
        raise InputError(
            "The intercept and covariates fit the outcome exactly (is it constant?), "
            "so no variance can be estimated."
        )
    return LeastSquares(basis, to_parameters, level, coefficients, residuals, variance)


def equal_shares(problem: Problem, settings: Settings, groups: Ints, first_step: LeastSquares) -> Solution:
    """The mixed model of the residuals, with their variance shared equally among its sources."""
    exact, fixed = settings.solver == "dense", settings.noise_variance
    sources = effect_sources(problem, groups, exact, np.random.default_rng([settings.seed, 2]))
    patterns = noise_patterns(problem, noise_is_fixed=fixed is not None)
    least_noise = NOISE_FLOOR * first_step.residual_variance if fixed is None else fixed
    residuals, basis = first_step.residuals, first_step.basis
    model = MixedModel(
        problem, groups, residuals, basis, sources, patterns, least_noise, exact, settings.seed
    )
    n_sources = len(sources) + len(patterns)
    return Solution(model, np.full(n_sources, first_step.residual_variance / n_sources))


def _mean_design(problem: Problem) -> tuple[Floats, Floats]:
    """An orthonormal basis, and what takes its coefficients to the intercept, the slopes and the offset."""
    data, others = problem.data, "the other covariates and the intercept (which is always there)"
    columns, names = np.column_stack([problem.scales, data.covariates]), ["", *data.names]
    basis, triangle = orthonormal_basis(columns, np.linalg.norm(columns, axis=0), names, others)
    offset = problem.uninfluenced[data.used] * problem.scales
    if is_spanned(offset, basis):
        return basis, np.vstack([np.linalg.inv(triangle), np.zeros(len(triangle))])
    columns = np.column_stack([columns, offset])
    basis, triangle = orthonormal_basis(columns, np.linalg.norm(columns, axis=0), [*names, ""], others)
    return basis, np.linalg.inv(triangle)
