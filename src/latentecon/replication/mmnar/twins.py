"""Twins of the firms' panel: simulated series with the firms' loadings, and memberships that we know.

Firm i's shock is m_i f + a_i (pi_i' g) + noise, where f is a market factor and g has a factor for each group.
Table 2 can be true of a twin in two ways. Its weights can be the pi of these shocks. Or, as the paper states
it, they can draw the lag matrix Phi, while the shocks are those of pure firms. Other twins have no lags.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from latentecon.mmnar import MMNARResults, mixed_score
from latentecon.mmnar.autoregression.decomposition import HORIZON, variance_shares
from latentecon.numerics.arrays import Floats
from latentecon.replication.mmnar.designs import draw_phi
from latentecon.replication.mmnar.mixing import MIXED_BELOW
from latentecon.replication.mmnar.placebos import DESIGN

SWEEPS = 100  # of alternating least squares
LEAST_NOISE = 0.05  # a firm keeps this share of its variance to itself, whatever its loadings


@dataclass(frozen=True)
class Twins:
    """Each firm's `market` loading m, its `group` loading a, and its `pure` membership in its main group."""

    market: Floats
    group: Floats
    pure: Floats
    n_periods: int

    @classmethod
    def of(cls, fit: MMNARResults) -> "Twins":
        pure = np.eye(fit.memberships.shape[1])[fit.memberships.to_numpy().argmax(axis=1)]
        return cls(*fit_loadings(correlations(fit.shock_covariance.to_numpy()), pure), pure, fit.n_periods)

    def with_equal_loadings(self) -> "Twins":
        return replace(self, group=np.full_like(self.group, np.sqrt(np.mean(self.group**2))))

    def draw(self, memberships: Floats, rng: np.random.Generator) -> Floats:
        """A panel, periods by firms. Single precision halves the cost."""
        loadings = np.column_stack([self.market, self.group[:, None] * memberships]).astype(np.float32)
        noise_sd = np.sqrt(np.maximum(1 - (loadings**2).sum(axis=1), LEAST_NOISE))
        factors = rng.standard_normal((self.n_periods, loadings.shape[1]), np.float32)
        noise = rng.standard_normal((self.n_periods, len(loadings)), np.float32)
        return np.asarray(factors @ loadings.T + noise * noise_sd)


def fit_loadings(observed: Floats, pure: Floats) -> tuple[Floats, Floats]:
    """Least squares for correlation[i, j] = m_i m_j + a_i a_j [i and j share a group], with a >= 0."""
    others = 1 - np.eye(len(observed))
    mates = pure @ pure.T * others
    market, group = np.full((2, len(observed)), 0.4)

    def step(loadings: Floats, target: Floats, pairs: Floats) -> Floats:
        """Half way to each firm's best loading given the others', since the whole way oscillates."""
        best = (target * pairs) @ loadings / np.maximum(pairs @ loadings**2, 1e-12)
        return np.asarray((loadings + best.clip(0, 1)) / 2)

    for _ in range(SWEEPS):
        market = step(market, observed - np.outer(group, group) * mates, others)
        group = step(group, observed - np.outer(market, market), mates)
    return market, group


def correlations(covariance: Floats) -> Floats:
    scales = np.sqrt(covariance.diagonal().astype(float))
    return np.asarray(covariance / np.outer(scales, scales))


def count_mixed(memberships: Any) -> int:
    return int((np.max(memberships, axis=1) < MIXED_BELOW).sum())


def draw_lags(memberships: Floats, rng: np.random.Generator) -> Floats:
    """Phi by Definition 2.1, in the design of the other placebos."""
    weights = memberships / memberships.sum(axis=1, keepdims=True)
    return draw_phi(DESIGN | {"n_groups": weights.shape[1]}, weights, rng)


def with_lags(shocks: Floats, phi: Floats) -> Floats:
    path = shocks.astype(float)
    for period in range(1, len(path)):
        path[period] += phi @ path[period - 1]
    return path


def mixed_in_twin(
    shocks: Floats, n_groups: int, seed: int, phi: Floats | None = None, horizon: int = HORIZON
) -> int:
    """What the recommended fit counts, with the twin's own lag matrix `phi` in place of an estimated one."""
    between = correlations(shocks.T @ shocks)
    lags, periods = (np.zeros_like(between), 1) if phi is None else (phi, horizon)
    shares = variance_shares(lags, between, periods) * (1 - np.eye(len(between)))
    return count_mixed(mixed_score(shares, n_groups, seed, recipe="recommended").memberships)


def share_in_groups(shocks: Floats, n_groups: int) -> float:
    """The share of the lasting pattern of correlations, beyond one common factor, that K groups capture.

    K groups give a matrix of rank K (Theorem 2.1). Let R_k be the correlations between firms less their first
    k principal factors, in one half of the periods, and R'_k in the other. The share is
    1 - <R_K, R'_K> / <R_1, R'_1>. The halves' sampling errors are independent, so they drop out.
    """
    residuals = []
    for half in np.array_split(shocks, 2):
        between = correlations(half.T @ half)
        np.fill_diagonal(between, 0)
        # A firm's largest correlation is the usual first guess at the share of its variance that is common.
        values, vectors = np.linalg.eigh(between + np.diag(np.abs(between).max(axis=1)))
        fitted = np.array([vectors[:, -k:] * values[-k:] @ vectors[:, -k:].T for k in (1, n_groups)])
        residuals.append((between - fitted) * (1 - np.eye(len(between))))
    beyond_one, beyond_all = np.sum(residuals[0] * residuals[1], axis=(1, 2))
    return float(1 - beyond_all / beyond_one)
