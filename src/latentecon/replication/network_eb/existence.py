"""Theorem 1 says that A*' M_X A* can be inverted. This counts its zero eigenvalues."""

import numpy as np

from latentecon.numerics.arrays import Floats
from latentecon.replication.scoring.claims import Measure

N_NODES, LINK_PROBABILITY = 100, 0.5


def existence_measure() -> Measure:
    """On a dense network without groups, which is the theorem's best case. Any draw gives the same count."""
    rng = np.random.default_rng(0)
    links = np.triu(rng.random((N_NODES, N_NODES)) < LINK_PROBABILITY, 1)
    links = links | links.T
    exposure = np.eye(N_NODES) + links / links.sum(axis=1, keepdims=True)
    none, one, two = (lost_rank(exposure, rng.standard_normal((N_NODES, p))) for p in range(3))
    finding = (
        f"On a dense network of {N_NODES} nodes the matrix has {none} zero eigenvalues without covariates, "
        f"{one} with one and {two} with two."
    )
    return Measure(one, finding=finding)


def lost_rank(exposure: Floats, covariates: Floats) -> int:
    """M_X is a projection, so A*' M_X A* has the rank of M_X A*."""
    basis = np.linalg.qr(covariates)[0]
    return len(exposure) - int(np.linalg.matrix_rank(exposure - basis @ (basis.T @ exposure)))
