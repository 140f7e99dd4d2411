"""The network model written the obvious way: dense matrices and a general-purpose optimiser."""

import numpy as np
from scipy import linalg, optimize

from latentecon.arrays import Floats, Ints


def exposure(adjacency: Floats) -> Floats:
    totals = adjacency.sum(axis=1, keepdims=True)
    return np.eye(len(adjacency)) + adjacency / np.where(totals > 0, totals, 1)


def profile(
    outcome: Floats, s: Floats, groups: Ints, covariates: Floats, variances: Floats, noise: float
) -> tuple[float, Floats, Floats]:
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


def maximise(
    outcome: Floats, s: Floats, groups: Ints, covariates: Floats, noise: float | None, start: float = 0.5
) -> tuple[Floats, float]:
    """The group variances and the noise variance."""
    k = groups.max() + 1

    def objective(point: Floats) -> float:
        return profile(outcome, s, groups, covariates, point[:k], noise or point[-1])[0]

    bounds = [(0, None)] * k + [(1e-4, None)] * (noise is None)
    found = optimize.minimize(objective, [start] * len(bounds), bounds=bounds).x
    return found[:k], noise or found[-1]


def posterior(
    residuals: Floats, s: Floats, prior_means: Floats, prior_variances: Floats, noise: float
) -> tuple[Floats, Floats]:
    """Means and standard deviations, in the precision form that the library does not use."""
    covariance = np.linalg.inv(np.diag(1 / prior_variances) + s.T @ s / noise)
    return covariance @ (prior_means / prior_variances + s.T @ residuals / noise), np.sqrt(
        covariance.diagonal()
    )
