"""The network model written the obvious way: dense matrices and a general-purpose optimiser."""

import numpy as np
from scipy import linalg, optimize


def exposure(adjacency):
    totals = adjacency.sum(axis=1, keepdims=True)
    return np.eye(len(adjacency)) + adjacency / np.where(totals > 0, totals, 1)


def profile(outcome, s, groups, covariates, variances, noise):
    """Minus the log-likelihood with the means and slopes at their best, those, and their covariance."""
    columns = np.hstack([s @ np.eye(len(variances))[groups], covariates])
    factor = linalg.cho_factor((s * variances[groups]) @ s.T + noise * np.eye(len(outcome)))
    covariance = np.linalg.inv(columns.T @ linalg.cho_solve(factor, columns))
    means = covariance @ columns.T @ linalg.cho_solve(factor, outcome)
    residuals = outcome - columns @ means
    return (
        np.log(factor[0].diagonal()).sum() + residuals @ linalg.cho_solve(factor, residuals) / 2,
        means,
        covariance,
    )


def maximise(outcome, s, groups, covariates, noise=None):
    """The group variances and the noise variance."""
    k = groups.max() + 1

    def objective(point):
        return profile(outcome, s, groups, covariates, point[:k], noise or point[-1])[0]

    bounds = [(0, None)] * k + [(1e-4, None)] * (noise is None)
    found = optimize.minimize(objective, [0.5] * len(bounds), bounds=bounds, options={"ftol": 1e-13}).x
    return found[:k], noise or found[-1]


def posterior(residuals, s, prior_means, prior_variances, noise):
    """Means and standard deviations, in the precision form that the library does not use."""
    covariance = np.linalg.inv(np.diag(1 / prior_variances) + s.T @ s / noise)
    return covariance @ (prior_means / prior_variances + s.T @ residuals / noise), np.sqrt(
        covariance.diagonal()
    )
