"""Grouped fixed effects (Bonhomme and Manresa 2015), which find groups from the outcome and use no network.

    y[i, t] = x[i, t] theta + alpha[g(i), t] + e[i, t]

Least squares chooses theta, each group's path alpha, and each unit's group g. Outcomes are units by periods,
and regressors have a last axis of variables.
"""

from typing import NamedTuple

import numpy as np

from latentecon.numerics.arrays import Floats, Ints

ROUNDING = 1e-10


class GroupedFit(NamedTuple):
    slopes: Floats
    paths: Floats
    groups: Ints
    sum_of_squares: float


def given_groups(outcome: Floats, regressors: Floats, groups: Ints) -> GroupedFit:
    """Least squares with an effect for each group in each period."""
    members = np.eye(groups.max() + 1)[groups].T
    shares = members / members.sum(axis=1, keepdims=True)
    within = (regressors - np.tensordot(shares, regressors, 1)[groups]).reshape(outcome.size, -1)
    slopes = np.linalg.lstsq(within, outcome.ravel())[0]
    residuals = outcome - regressors @ slopes
    paths = shares @ residuals
    return GroupedFit(slopes, paths, groups, float(np.sum((residuals - paths[groups]) ** 2)))


def local_minima(
    outcome: Floats, regressors: Floats, n_groups: int, n_starts: int, rng: np.random.Generator
) -> list[GroupedFit]:
    """From random starts, the best first. The problem has many local minima.

    A start draws slopes between zero and the pooled ones, and some units whose residuals serve as the paths.
    """
    pooled = given_groups(outcome, regressors, np.zeros(len(outcome), dtype=int)).slopes
    found = []
    for _ in range(n_starts):
        residuals = outcome - regressors @ (pooled * rng.random(len(pooled)))
        founders = rng.choice(len(outcome), n_groups, replace=False)
        groups = np.sum((residuals[:, None] - residuals[founders]) ** 2, axis=2).argmin(axis=1)
        groups[founders] = np.arange(n_groups)
        found.append(_descend(outcome, regressors, groups))
    return sorted(found, key=lambda fit: fit.sum_of_squares)


def _descend(outcome: Floats, regressors: Floats, groups: Ints) -> GroupedFit:
    """Alternate between the slopes and the groups, until no unit gains from moving."""
    while True:
        fit = given_groups(outcome, regressors, groups)
        groups = _regrouped(outcome - regressors @ fit.slopes, groups)
        if np.array_equal(groups, fit.groups):
            return fit


def _regrouped(residuals: Floats, groups: Ints) -> Ints:
    """Move one unit at a time, the one that lowers the sum of squares most (Hartigan's rule for k-means)."""
    groups, units, labels = groups.copy(), np.arange(len(groups)), np.eye(groups.max() + 1)
    while True:
        members = labels[groups].T
        sizes = members.sum(axis=1)
        distances = np.sum((residuals[:, None] - members @ residuals / sizes[:, None]) ** 2, axis=2)
        # A unit that is alone in its group is at distance 0, so it stays, and no group empties.
        saved = distances[units, groups] * (sizes / np.maximum(sizes - 1, 1))[groups]
        gains = saved[:, None] - distances * sizes / (sizes + 1)
        gains[units, groups] = 0
        unit, group = np.unravel_index(gains.argmax(), gains.shape)
        if gains[unit, group] <= ROUNDING:
            return groups
        groups[unit] = group
