"""How many groups stand clear of the noise in an observed network."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from latentecon.mmnar.observed.teams import Triangles, with_teams_evened_out
from latentecon.mmnar.steps.spectrum import (
    LARGEST_DENSE_EIGENPROBLEM,
    ROUNDING,
    lanczos,
    leading_eigenpairs,
    links_between,
    regularised,
)
from latentecon.numerics.arrays import Floats

ROUGH = 0.01  # the relative error of the noise's edge in a large network
FIRST_COUNT = 4
MOST_COUNTED = 40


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


class Count(NamedTuple):
    n_groups: int
    teams: bool = False
    """Whether links come in teams, and fewer groups stand clear for that reason."""


def count_observed_groups(matrix: Any, max_groups: int) -> Count:
    """How many eigenvalues of the regularised links, which may be sparse, stand clear of the noise.

    Independent links give noise that reaches as far up as down, so the most negative eigenvalue measures it.
    Links that come in teams, as among co-authors, give noise that reaches farther up.
    """
    links, size = links_between(matrix), matrix.shape[0]
    if not abs(links).max():
        return Count(0)
    max_groups = min(max_groups, size)
    plain = _Spectrum(links, max_groups)
    values, vectors = plain.above_noise(max_groups)
    if len(values) < 2 or not Triangles(plain.network).too_common(values, vectors):
        return Count(len(values))

    evened = _Spectrum(with_teams_evened_out(links), max_groups)
    triangles = Triangles(evened.network)
    n_left = triangles.count_above_noise(*evened.above_noise(len(values)), evened.margin)
    if n_left < len(values):  # groups beyond those counted so far would have passed for teams
        n_left = triangles.count_above_noise(*evened.above_noise(min(MOST_COUNTED, size)), evened.margin)
    return Count(min(n_left, len(values)), teams=n_left < len(values))


class _Spectrum:
    """The regularised links, and the edge that their noise would have if they were independent."""

    def __init__(self, links: Any, most: int) -> None:
        self.network, size = regularised(links), links.shape[0]
        self.values, self.vectors = leading_eigenpairs(self.network, min(FIRST_COUNT, most))
        # The order, N^(-2/3), by which an edge varies by chance; in a large network, the error in finding it.
        self.margin = 1 + (2 * ROUGH if size > LARGEST_DENSE_EIGENPROBLEM else 1.5 * size ** (-2 / 3))
        edge = self.margin * _edge_of_independent_noise(self.network, self.values[0])
        self.edge = max(edge, np.sqrt(ROUNDING) * self.values[0])

    def above_noise(self, most: int) -> tuple[Floats, Floats]:
        """Eigenvalues inside the noise are slow to find, so no more are sought than are needed."""
        while self.values[-1] > self.edge and len(self.values) < most:
            self.values, self.vectors = leading_eigenpairs(self.network, min(2 * len(self.values), most))
        count = min(int((self.values > self.edge).sum()), most)
        return self.values[:count], self.vectors[:, :count]


def _edge_of_independent_noise(network: Any, largest: float) -> float:
    """The size of the most negative eigenvalue, unless the network has two sides, such as banks and firms.

    Each eigenvalue then has a mirror image, and links with random signs give the measure.
    """
    edge = _largest_eigenvalue(-network)
    if edge <= largest / 2:
        return edge
    # The two extreme eigenvalues are structure, and random signs would count their squares as noise.
    noise_share = 1 - (largest**2 + edge**2) / (network * network).sum()
    flipped = _edge_with_random_signs(network) * np.sqrt(max(noise_share, 0))
    return flipped if edge > (largest + flipped) / 2 else edge
