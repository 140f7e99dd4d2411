"""The recommended recipe for a network that is observed."""

from typing import Any

import numpy as np

from latentecon.mmnar import paper
from latentecon.mmnar.problem import Fit, ObservedNetwork, Settings
from latentecon.mmnar.recommended.panels import memberships
from latentecon.mmnar.steps import spectrum


def read_observed(matrix: Any) -> ObservedNetwork:
    """A negative link counts as none. In a sparse network, weights that hide the groups are evened out."""
    from latentecon.mmnar.recommended import sparse  # scipy.sparse, which a fit of a panel does without

    symmetric = (matrix + matrix.T) / 2
    positive = (symmetric + abs(symmetric)) / 2
    links = spectrum.links_between(positive)
    return ObservedNetwork(positive, sparse.tempered(links) if sparse.is_sparse(links) else links)


def fit_observed(network: ObservedNetwork, settings: Settings) -> Fit:
    """A dense network is treated as a panel's is. A sparse one has too few links a node for that."""
    from latentecon.mmnar.recommended import sparse

    matrix = network.matrix
    if not sparse.is_sparse(network.links):
        return memberships(matrix if isinstance(matrix, np.ndarray) else matrix.toarray(), settings)
    if spectrum.is_exact(matrix, settings.n_groups):
        return paper.memberships(matrix, settings)
    return sparse.fit_sparse(network.links, settings)
