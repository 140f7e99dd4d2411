"""Why the log model needs the prior's family: m binomial trials fix only m moments of theta.

So priors that agree in those moments give the same data, and can differ without limit in E[log theta].
"""

from math import comb

import numpy as np

from latentecon.numerics.arrays import Floats
from latentecon.replication.post_eb.true_priors import Settings


def rival_prior(design: Settings, lowest: float) -> tuple[Floats, Floats]:
    """The atoms and masses of a prior with an atom at `lowest` and the beta prior's first m moments.

    It is the Gauss-Radau rule: the other atoms are the Gauss points of (theta - lowest) times the density.
    """
    (a, b), size = design["prior"], (design["trials"] + 1) // 2
    orders = np.arange(2 * size)
    moments = np.cumprod([1, *((a + orders) / (a + b + orders))])
    tilted = moments[1:] - lowest * moments[:-1]
    sums = np.add.outer(np.arange(size), np.arange(size))
    others = np.linalg.eigvals(np.linalg.solve(tilted[sums], tilted[sums + 1])).real
    atoms = np.array([lowest, *np.sort(others)])
    return atoms, np.linalg.solve(np.vander(atoms, increasing=True).T, moments[: size + 1])


def limit_of_slope(design: Settings, atoms: Floats, masses: Floats) -> float:
    """Where eq. 21's slope settles as n grows, if theta is beta and the estimator takes this prior."""
    a, m = design["prior"][0], design["trials"]
    x = np.arange(m + 1)[:, None]
    joint = np.array([[comb(m, k)] for k in range(m + 1)]) * atoms**x * (1 - atoms) ** (m - x) * masses
    regressor = joint @ np.log(atoms) / joint.sum(axis=1)
    # E[log theta | x] is digamma(a + x) plus a constant, and digamma(z + 1) = digamma(z) + 1 / z.
    expected_log = np.cumsum([0, *(1 / (a + np.arange(m)))])
    covariance = np.cov(regressor, expected_log, aweights=joint.sum(axis=1))
    return float(design["beta"][1] * covariance[0, 1] / covariance[0, 0])
