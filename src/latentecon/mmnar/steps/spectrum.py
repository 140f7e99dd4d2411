"""Steps 2 to 4 of Algorithm 1: from a square matrix to the ratios of its leading eigenvectors."""

from typing import Any

import numpy as np
from scipy import linalg

from latentecon.errors import EstimationError
from latentecon.numerics.arrays import Floats
from latentecon.numerics.eigen import top_eigenpairs

LARGEST_DENSE_EIGENPROBLEM = 1000
FAINT_LINK = 0.05  # as a share of the mean link
ROUGH = 0.01  # the relative error of the noise's edge in a large network
FIRST_COUNT = 4
ROUNDING = 1e-12  # an entry of a unit eigenvector below this is zero


def leading_eigenpairs(symmetric: Any, count: int) -> tuple[Floats, Floats]:
    """The `count` largest eigenvalues, largest first, and their eigenvectors with fixed signs."""
    if symmetric.shape[0] > LARGEST_DENSE_EIGENPROBLEM:
        values, vectors = _lanczos(symmetric, count)
    else:
        dense = symmetric if isinstance(symmetric, np.ndarray) else symmetric.toarray()
        values, vectors = top_eigenpairs(dense, count)
    order = np.argsort(-values, kind="stable")
    values, vectors = values[order].astype(float), vectors[:, order].astype(float)
    vectors[np.abs(vectors) < ROUNDING] = 0
    signs = np.sign(vectors[np.abs(vectors).argmax(axis=0), range(count)])
    signs[0] = 1 if vectors[:, 0].sum() >= 0 else -1
    return values, vectors * signs


def _lanczos(symmetric: Any, count: int, tolerance: float = 0) -> tuple[Floats, Floats]:
    from scipy.sparse.linalg import ArpackError, eigsh

    start = np.random.default_rng(0).standard_normal(symmetric.shape[0])
    try:
        return eigsh(symmetric, k=count, which="LA", v0=start, tol=tolerance)
    except ArpackError as error:
        raise EstimationError(
            f"The {count} leading eigenvectors were not found. Try fewer groups."
        ) from error


def eigenvector_ratios(vectors: Floats, *, noisy: bool = True) -> Floats:
    """Step 4: each later eigenvector over the first, cut off at log N. Zero over zero is zero.

    The cut guards against noise. Without noise it is made only if some ratio is infinite.
    """
    threshold = np.log(len(vectors)) if noisy or not vectors[:, 0].all() else np.inf
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = vectors[:, 1:] / (vectors[:, :1] + 0.0)  # adding zero clears the sign of -0.0
    return np.where(np.isnan(ratios), 0.0, ratios).clip(-threshold, threshold)


def normalised_network(matrix: Floats) -> Floats:
    """The symmetric network that the recommended recipe decomposes.

    Own lags say nothing about groups, so each is replaced by the row's mean link. Dividing by
    the roots of the degrees keeps the model's form and stops a few hubs from owning an eigenvector.
    A faint link between all pairs joins the components, so that no ratio divides by zero.
    """
    size = len(matrix)
    network = (matrix + matrix.T) / 2
    np.fill_diagonal(network, 0)
    np.fill_diagonal(network, network.sum(axis=1) / (size - 1))
    network += FAINT_LINK * np.abs(network).mean() or 1.0
    weights = 1 / np.sqrt(np.abs(network).sum(axis=1))
    return network * np.outer(weights, weights)


def count_groups(network: Floats, max_groups: int, margin: float = 1.5) -> int:
    """How many eigenvalues stand clear of the noise, up to `max_groups`.

    B is positive definite, so negative eigenvalues are noise, and noise reaches about as far up
    as down. The margin is the order, N^(-2/3), by which the two edges of the noise differ by chance.
    """
    values = linalg.eigvalsh(network, check_finite=False)
    edge = max(-values[0] * (1 + margin * len(values) ** (-2 / 3)), np.sqrt(ROUNDING) * values[-1])
    return min(int((values > edge).sum()), max_groups)


def is_exact(symmetric: Any, n_groups: int) -> bool:
    """Whether a matrix without negative entries has rank K, and so no noise. It then has self-links."""
    if not symmetric.diagonal().any():
        return False
    values = leading_eigenpairs(symmetric, n_groups)[0]
    return bool((symmetric * symmetric).sum() <= (1 + ROUNDING) * values @ values)


def links_between(matrix: Any) -> Any:
    """The symmetric part of an array or a sparse matrix, without self-links."""
    from scipy import sparse

    symmetric = (matrix + matrix.T) / 2
    return symmetric - sparse.diags_array(symmetric.diagonal())


def regularised(links: Any) -> Any:
    """Symmetric links, divided on both sides by the roots of the degrees plus their mean (Qin and Rohe 2013).

    Otherwise hubs would own the eigenvalues at both ends; and without the mean, nodes with few links would.
    """
    from scipy import sparse

    degrees = abs(links).sum(axis=1)
    weights = sparse.diags_array(1 / np.sqrt(degrees + degrees.mean()))
    return weights @ links @ weights


def _edge_with_random_signs(network: Any) -> float:
    """The largest eigenvalue once each link has a random sign, which keeps the noise and destroys the groups.

    Hong, Sheng and Dobriban (2020), "Selecting the number of components in PCA via random signflips".
    """
    from scipy import sparse

    upper = sparse.csr_array(sparse.triu(network))
    upper.data *= np.random.default_rng(0).choice([-1.0, 1.0], upper.nnz)
    return _largest_eigenvalue(upper + upper.T)


def _largest_eigenvalue(symmetric: Any) -> float:
    if symmetric.shape[0] > LARGEST_DENSE_EIGENPROBLEM:
        return float(_lanczos(symmetric, 1, ROUGH)[0][0])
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
