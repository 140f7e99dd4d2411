"""How many groups stand clear of the noise in an observed network."""

from typing import Any

import numpy as np
from scipy import sparse

from latentecon.mmnar.steps.spectrum import (
    LARGEST_DENSE_EIGENPROBLEM,
    ROUNDING,
    lanczos,
    leading_eigenpairs,
    links_between,
    regularised,
)

ROUGH = 0.01  # the relative error of the noise's edge in a large network
FIRST_COUNT = 4


def _edge_with_random_signs(network: Any) -> float:
    """The largest eigenvalue once each link has a random sign, which keeps the noise and destroys the groups.

    Hong, Sheng and Dobriban (2020), "Selecting the number of components in PCA via random signflips".
    """
    upper = sparse.csr_array(sparse.triu(network))
    upper.data *= np.random.default_rng(0).choice([-1.0, 1.0], upper.nnz)
    return _largest_eigenvalue(upper + upper.T)


def _largest_eigenvalue(symmetric: Any) -> float:
    if symmetric.shape[0] > LARGEST_DENSE_EIGENPROBLEM:
        return float(lanczos(symmetric, 1, ROUGH)[0][0])
    return float(leading_eigenpairs(symmetric, 1)[0][0])


def count_observed_groups(matrix: Any, max_groups: int) -> int:
    """`count_groups` for observed links, which may be sparse, and may run between two sides.

    A network with two sides, such as banks and firms, has a mirror image of each eigenvalue, so its most
    negative one is no measure of the noise. Random signs give the measure then.
    """
    links, size = links_between(matrix), matrix.shape[0]
    if not abs(links).max():
        return 0
    network, max_groups = regularised(links), min(max_groups, size)
    values = leading_eigenpairs(network, min(max_groups, FIRST_COUNT))[0]
    edge = _largest_eigenvalue(-network)
    if edge > values[0] / 2:
        # The two extreme eigenvalues are structure, and random signs would count their squares as noise.
        noise_share = 1 - (values[0] ** 2 + edge**2) / (network * network).sum()
        flipped = _edge_with_random_signs(network) * np.sqrt(max(noise_share, 0))
        edge = flipped if edge > (values[0] + flipped) / 2 else edge
    margin = 2 * ROUGH if size > LARGEST_DENSE_EIGENPROBLEM else 1.5 * size ** (-2 / 3)
    edge = max(edge * (1 + margin), np.sqrt(ROUNDING) * values[0])
    # Eigenvalues inside the noise are slow to find, so no more are sought than are needed.
    while values[-1] > edge and len(values) < max_groups:
        values = leading_eigenpairs(network, min(2 * len(values), max_groups))[0]
    return int((values > edge).sum())
