"""Theta's regression on the covariates, and its spread about that, by moments that need no prior."""

from dataclasses import dataclass

import numpy as np

from latentecon.numerics.arrays import Floats
from latentecon.shrinkage.algebra.within_units import solve_symmetric
from latentecon.shrinkage.hierarchy.fit import Hierarchy
from latentecon.shrinkage.sample.survey_design import Sampling
from latentecon.shrinkage.thresholds import SLOPE_WEIGHTS_VARIANCE_FACTOR
from latentecon.shrinkage.units.clustered import clustered_covariance
from latentecon.shrinkage.units.problem import Problem


@dataclass(frozen=True)
class Population:
    """The coefficients, their covariance and degrees of freedom; theta's spread about them, and its error.

    `fitted` is what they predict for each unit. `effects_sd` is the spread of the posterior means about their
    own regression, which theta's should exceed.
    """

    params: Floats
    covariance: Floats
    freedom: Floats
    fitted: Floats
    sd: float
    sd_error: float
    effects_sd: float


def _least_squares_map(columns: Floats, weights: Floats) -> Floats:
    """Return the p x n matrix that turns n values into their weighted least-squares coefficients."""
    weighted = (columns * weights[:, None]).T
    return solve_symmetric(weighted @ columns, np.eye(columns.shape[1]))[0] @ weighted


def _apart_from(covariates: Floats, ordinary: Floats, log_error: Floats, degree: int) -> Floats:
    """Return powers of the log standard error, less their fit on the covariates; zero if that is all."""
    powers = log_error[:, None] ** np.arange(1, degree + 1)
    apart = powers - covariates @ (ordinary @ powers)
    return np.asarray(apart * ((apart**2).sum(axis=0) > 1e-8 * (powers**2).sum(axis=0)))


def _regress(
    values: Floats, columns: Floats, weights: Floats, totals: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """Return the coefficients, their sandwich covariance, the residuals and the leverages."""
    pulls = _least_squares_map(columns, weights)
    coefficients = pulls @ values
    residuals, leverage = values - columns @ coefficients, np.einsum("np,pn->n", columns, pulls).clip(0, 1)
    # A residual lacks the share of its variance that the fit took; the model's `totals` supply that share.
    return coefficients, (pulls * (residuals**2 + leverage * totals)) @ pulls.T, residuals, leverage


def _sum_of_squares(sampling: Sampling, terms: Floats) -> float:
    """Return the sandwich variance of a sum of the units' terms."""
    totals = sampling.by_cluster(terms)
    return float(totals @ totals) * (1 if sampling.clusters is None else len(totals) / (len(totals) - 1))


def describe_population(
    problem: Problem, hierarchy: Hierarchy, moments: Floats, noise_freedom: float
) -> Population:
    """Estimate what least squares of theta on the covariates would give, were theta observed.

    The raw estimates are regressed on the covariates and the log standard error, weighted by their
    precision. The log standard error's part is then projected on the covariates without those weights, so
    that the answer describes all units, and not the precise ones most. The spread is that of what is left
    of this part, plus the mean of r^2 / (1 - leverage) - noise. The errors are sandwich ones.
    With covariates, the coefficients come from a second fit with more even weights.

    Args:
        problem: The units' covariates, sampling weights and clusters.
        hierarchy: The fitted model, which supplies only the weights.
        moments: The n x 2 posterior means and standard deviations, likewise.
        noise_freedom: The degrees of freedom of the noise's variance, or infinity if it is known.
    """
    covariates, weights, to_terms = problem.design, problem.weights, problem.to_terms
    sampling = Sampling(weights, problem.clusters)
    units, shares = hierarchy.posteriors.units, weights / weights.sum()
    values, unbiased, noise = units.family.unbiased(hierarchy.posteriors.prior_moments(), moments)
    ordinary = _least_squares_map(covariates, weights)
    log_error = np.zeros(len(values)) if hierarchy.log_error is None else hierarchy.log_error
    apart = _apart_from(covariates, ordinary, log_error, max(hierarchy.trend.precision_terms, 1))
    columns, n_params = np.column_stack([covariates, apart]), covariates.shape[1]

    left = moments[:, 0] - covariates @ (ordinary @ moments[:, 0])
    effects_sd = float(np.sqrt(shares @ left**2))
    left -= apart @ (_least_squares_map(apart, weights) @ left)
    relative = units.scale**2 / (shares @ units.scale**2)
    variance = shares @ (left**2 + moments[:, 1] ** 2)
    totals = relative * variance + noise
    coefficients, joint, residuals, leverage = _regress(values, columns, weights / totals, totals)
    trend = apart @ coefficients[n_params:]
    params, sandwich = coefficients, joint
    precisions: Floats = weights / totals
    if n_params > 1:
        precisions = weights / (SLOPE_WEIGHTS_VARIANCE_FACTOR * variance + noise)
        params, sandwich, *_ = _regress(values, columns, precisions, totals)
    contrasts = to_terms @ np.eye(n_params, columns.shape[1])
    if problem.clusters is None:
        covariance: Floats = contrasts @ sandwich @ contrasts.T
        freedom: Floats = np.full(n_params, float(len(values) - n_params))
    else:
        errors = values - columns @ params
        covariance, freedom = clustered_covariance(columns, precisions, errors, problem.clusters, contrasts)
    omitted = sampling.by_cluster((to_terms @ ordinary * (apart @ params[n_params:])).T)
    covariance = covariance + omitted.T @ omitted

    slopes_covariance, gradient = joint[n_params:, n_params:], 2 * apart.T @ (shares * trend)
    explained = shares @ trend**2 - np.trace(slopes_covariance @ (apart.T * shares) @ apart)
    variance_error = gradient @ slopes_covariance @ gradient
    variance_error += _sum_of_squares(sampling, shares * (trend**2 - shares @ trend**2))

    free = np.maximum(1 - leverage, 1e-9)
    excess = residuals**2 / free - np.where(np.isnan(unbiased), noise, unbiased)
    basis = np.column_stack([relative, relative * log_error] if hierarchy.elasticity else [relative])
    variance_map = _least_squares_map(basis, weights * free / totals**2)
    averaging = shares @ basis @ variance_map
    misfit = excess - basis @ (variance_map @ excess)
    # With few units the sandwich is often too small, so the value for normal effects is its floor.
    variance_error += max(
        _sum_of_squares(sampling, averaging * misfit), 2 * averaging**2 @ (totals**2 / free)
    )
    variance_error += 2 * (averaging @ noise) ** 2 / noise_freedom
    sd, error = np.sqrt(max(explained + averaging @ excess, 0)), np.sqrt(variance_error)
    # The delta method fails near zero. There two standard errors reach the variance's upper limit.
    sd_error = error / (2 * max(sd, (error / 2) ** 0.5))
    fitted = covariates @ params[:n_params]
    return Population(contrasts @ params, covariance, freedom, fitted, float(sd), float(sd_error), effects_sd)
