"""Algorithm 1 from stock parts: statsmodels, scikit-learn and a constrained solve for each node."""

from itertools import combinations

import numpy as np
from scipy.optimize import minimize
from sklearn.cluster import KMeans
from statsmodels.tsa.api import VAR

from latentecon.numerics.arrays import Floats


def memberships(panel: Floats, n_groups: int, n_centers: int) -> Floats:
    phi = VAR(panel).fit(1).coefs[0]
    values, vectors = (part[..., ::-1][..., :n_groups] for part in np.linalg.eigh((phi + phi.T) / 2))
    ratios = np.clip(vectors[:, 1:] / vectors[:, :1], -np.log(len(phi)), np.log(len(phi)))
    centres = KMeans(n_centers, n_init=10, random_state=0).fit(ratios).cluster_centers_

    def farthest_outside(chosen: tuple[int, ...]) -> float:
        others = np.delete(centres, chosen, axis=0)
        return max(_nearest_mixture(point, centres[list(chosen)])[1] for point in others)

    corners = centres[list(min(combinations(range(n_centers), n_groups), key=farthest_outside))]
    weights = np.array([_nearest_mixture(point, corners)[0] for point in ratios])
    weights *= np.sqrt(values[0] + corners**2 @ values[1:])
    return weights / weights.sum(axis=1, keepdims=True)


def _nearest_mixture(point: Floats, corners: Floats) -> tuple[Floats, float]:
    found = minimize(
        lambda weights: np.sum((weights @ corners - point) ** 2),
        np.full(len(corners), 1 / len(corners)),
        bounds=[(0, 1)] * len(corners),
        constraints={"type": "eq", "fun": lambda weights: weights.sum() - 1},
        tol=1e-9,
    )
    return found.x, found.fun
