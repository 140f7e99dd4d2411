"""The recommended recipe's last stage: vertices by likelihood, and posterior means of the ratios.

A row of ratios is a point of the simplex plus normal noise of a size that the spectrum reveals.
Noise pushes the edge of the cloud outwards, so corners read off the cloud are too far apart;
maximum likelihood allows for that. Posterior means then shrink as far as the noise requires.
"""

from functools import cache
from itertools import combinations

import numpy as np

from latentecon.numerics.arrays import Floats

EM_STEPS = 20
POINTS_ON_EDGE = 7
INTERIOR_POINTS_PER_GROUP = 20
BANDWIDTH = 0.1  # blurs the prior's points, as a share of the cloud's spread, so that no row snaps to one
LARGEST_NOISE_SHARE = 0.97


def ratio_noise(network: Floats, values: Floats, vectors: Floats, ratios: Floats) -> Floats:
    """The variance of the noise in each ratio, N x (K - 1).

    Noise whose rows have squared length v lifts an eigenvalue s to s + v / s, and makes up the
    share v / s^2 of its eigenvector (the spiked Wigner model).
    """
    size, n_groups = vectors.shape
    row_noise = max(float((network**2).sum() - values @ values), 0.0) / max(size - n_groups, 1)
    spikes = np.maximum((values + np.sqrt(np.maximum(values**2 - 4 * row_noise, 0))) / 2, 1e-12 * values[0])
    shares = np.minimum(row_noise / spikes**2, LARGEST_NOISE_SHARE)
    # The delta method: the first eigenvector, which is the denominator, is noisy too.
    return (shares[1:] + shares[0] * ratios.var(axis=0)) / np.maximum(size * vectors[:, :1] ** 2, 1e-9)


def refine(ratios: Floats, noise: Floats, vertices: Floats) -> tuple[Floats, Floats, Floats]:
    """The vertices after EM, each row's posterior mean, and its probabilities on `prior_on_simplex`."""
    support, log_prior = prior_on_simplex(len(vertices))
    blur = BANDWIDTH**2 * np.maximum(ratios.var(axis=0), 1e-12)
    precision = 1 / (noise + blur)
    weighted = ratios * precision

    def posterior(points: Floats) -> Floats:
        logs = weighted @ points.T - precision @ (points**2).T / 2 + log_prior
        odds = np.exp(logs - logs.max(axis=1, keepdims=True))
        return odds / odds.sum(axis=1, keepdims=True)

    for _ in range(EM_STEPS):
        probabilities = posterior(support @ vertices)
        # One weighted regression on the barycentric weights for each coordinate. The slight pull
        # to the last value holds a vertex that no row is near.
        information = (support.T * (precision.T @ probabilities)[:, None]) @ support + 1e-9 * np.eye(
            len(vertices)
        )
        scores = weighted.T @ probabilities @ support + 1e-9 * vertices.T
        vertices = np.linalg.solve(information, scores[..., None])[..., 0].T
    probabilities = posterior(support @ vertices)
    centres = probabilities @ support @ vertices
    return vertices, centres + blur * precision * (ratios - centres), probabilities


@cache
def prior_on_simplex(n_groups: int) -> tuple[Floats, Floats]:
    """Points and their log probabilities: a third each on the corners, the edges and the interior."""
    corners = np.eye(n_groups)
    steps = np.arange(1, POINTS_ON_EDGE + 1)[:, None] / (POINTS_ON_EDGE + 1)
    edges = np.vstack([steps * one + (1 - steps) * other for one, other in combinations(corners, 2)])
    draws = np.random.default_rng(0).dirichlet(np.ones(n_groups), INTERIOR_POINTS_PER_GROUP)
    interior = np.vstack([np.roll(draws, shift, axis=1) for shift in range(n_groups)])
    parts = (corners, edges, interior)
    return np.vstack(parts), np.concatenate([np.full(len(part), -np.log(3 * len(part))) for part in parts])
