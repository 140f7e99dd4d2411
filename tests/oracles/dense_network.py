"""The network model written the obvious way: dense matrices and a general-purpose optimiser."""

import numpy as np
from scipy import linalg, optimize, stats

from latentecon.numerics.arrays import Bools, Floats, Ints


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


def uninfluenced(adjacency: Floats) -> Floats:
    """The column of the offset."""
    return (adjacency.sum(axis=1, keepdims=True) == 0).astype(float)


def kriging(
    outcome: Floats, columns: Floats, signal: Floats, noise: Floats
) -> tuple[Floats, Floats, Floats, float]:
    """Universal kriging of an outcome with gaps, given the signal's covariance and the noise's variances.

    Gives the coefficients, the predictions, their errors' variances with noise, and the log-likelihood.
    """
    seen = ~np.isnan(outcome)
    covariance = (signal + np.diag(noise))[np.ix_(seen, seen)]
    system = np.block([[covariance, columns[seen]], [columns[seen].T, np.zeros((columns.shape[1],) * 2)]])
    targets = np.vstack([signal[seen], columns.T])
    weights = np.linalg.solve(system, targets)
    coefficients = np.linalg.solve(system, np.pad(outcome[seen], (0, columns.shape[1])))[seen.sum() :]
    loglik = stats.multivariate_normal(columns[seen] @ coefficients, covariance).logpdf(outcome[seen])
    variances = signal.diagonal() + noise - (weights * targets).sum(axis=0)
    return coefficients, outcome[seen] @ weights[: seen.sum()], variances, loglik


def recommended_covariances(adjacency: Floats, groups: Ints, seen: Bools) -> list[Floats]:
    """Of the effects' own, smooth and group parts, each scaled to add 1 to the outcome's variance."""
    identity, s = np.eye(len(adjacency)), exposure(adjacency)[seen]
    step = exposure(adjacency + adjacency.T) - identity
    walk = np.linalg.matrix_power(step, 3) @ (identity + step)
    spreads = [identity, walk - walk.mean(axis=0), np.eye(groups.max() + 1)[groups]]
    return [spread @ spread.T / (s @ spread).var(axis=0).sum() for spread in spreads]


def maximise_restricted(outcome: Floats, columns: Floats, kernels: list[Floats]) -> Floats:
    """The variances that maximise the likelihood of error contrasts, times their shares^(1/4)."""
    contrasts = linalg.null_space(columns.T)
    values, stack = outcome @ contrasts, np.array([contrasts.T @ kernel @ contrasts for kernel in kernels])

    def objective(logs: Floats) -> float:
        factor = linalg.cho_factor(np.tensordot(np.exp(logs), stack, 1))
        prior = (logs - np.log(np.exp(logs).sum())).sum() / 4
        return np.log(factor[0].diagonal()).sum() + values @ linalg.cho_solve(factor, values) / 2 - prior

    return np.exp(optimize.minimize(objective, np.zeros(len(kernels))).x)
