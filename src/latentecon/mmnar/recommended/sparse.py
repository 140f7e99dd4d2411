"""The recommended recipe for an observed network in which a node has few links."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from latentecon.mmnar import paper
from latentecon.mmnar.problem import Fit, Settings
from latentecon.mmnar.recommended.propagation import posterior_memberships
from latentecon.mmnar.steps import spectrum
from latentecon.mmnar.steps.alignment import aligned, matching_order
from latentecon.numerics.kmeans import kmeans

# From this median degree up, the noise in the eigenvectors is small and normal, and they alone will do.
MANY_LINKS = 100
LARGEST_DENSE_NETWORK = 10_000
POWERS_OF_WEIGHTS = (1.0, 0.5, 0.0)


def is_sparse(links: Any) -> bool:
    """Whether most pairs are unlinked, and nodes have few links or are too many for a full matrix."""
    degrees = (links != 0).sum(axis=1)
    degrees = degrees[degrees > 0]
    if not len(degrees) or degrees.mean() > len(degrees) / 2:
        return False
    return bool(np.median(degrees) < MANY_LINKS or links.shape[0] > LARGEST_DENSE_NETWORK)


def tempered(links: Any) -> sparse.csr_array:
    """The weights, their roots or 0 and 1: whichever lifts the second eigenvalue farthest above the noise.

    Where weights vary for reasons of their own, a few heavy links would drown the groups.
    """
    links = sparse.csr_array(links)
    links.eliminate_zeros()
    links.sort_indices()
    if np.ptp(links.data) == 0:
        return links

    def clarity(candidate: sparse.csr_array) -> float:
        network = spectrum.regularised(candidate)
        # Noise reaches in proportion to the root of the largest eigenvalue of its entries' squares.
        reach = np.sqrt(spectrum.leading_eigenpairs(network * network, 1)[0][0])
        return spectrum.leading_eigenpairs(network, 2)[0][1] / reach

    powers = ((links.data**power, links.indices, links.indptr) for power in POWERS_OF_WEIGHTS)
    return max((sparse.csr_array(parts, links.shape) for parts in powers), key=clarity)


def fit_sparse(links: sparse.csr_array, settings: Settings) -> Fit:
    """Mixed-SCORE on the regularised network, and from there the posterior means given the links.

    A second start, k-means on the eigenvectors' directions, guards against a vertex search that went astray.
    """
    network = spectrum.regularised(links)
    n_groups, rng = settings.n_groups, np.random.default_rng(settings.seed)
    first = paper.memberships(network, replace(settings, seed=rng))
    lengths = np.linalg.norm(first.eigenvectors, axis=1, keepdims=True)
    clusters = kmeans(first.eigenvectors / np.where(lengths > 0, lengths, 1), n_groups, rng).labels
    second = aligned(np.eye(n_groups)[clusters], first.memberships)

    # Weights become counts on dividing by their ratio of variance to mean, as in a quasi-Poisson regression.
    # That is 1 - p for links of probability p, whose mean makes up the share p of the sum of squares.
    noise_share = 1 - first.eigenvalues @ first.eigenvalues / (network * network).sum()
    dispersion = max(noise_share, 0.1) * (links.data @ links.data) / links.data.sum()
    memberships = posterior_memberships(links / dispersion, [first.memberships, second])

    memberships = memberships[:, np.argsort(-memberships.sum(axis=0).round(4), kind="stable")]
    corners = matching_order(first.memberships, memberships)
    return replace(
        first,
        memberships=memberships,
        vertices=first.vertices[corners],
        scales=first.scales[corners],
        exact=False,
        spectral=False,
    )
