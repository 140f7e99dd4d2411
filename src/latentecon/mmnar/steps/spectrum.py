"""Steps 2 to 4 of Algorithm 1: from a square matrix to the ratios of its leading eigenvectors."""

from typing import Any

import numpy as np
from scipy import linalg

from latentecon.errors import EstimationError
from latentecon.numerics.arrays import Floats
from latentecon.numerics.eigen import top_eigenpairs

LARGEST_DENSE_EIGENPROBLEM = 1000
FAINT_LINK = 0.05  # as a share of the mean link
ROUNDING = 1e-12  # an entry of a unit eigenvector below this is zero


def leading_eigenpairs(symmetric: Any, count: int) -> tuple[Floats, Floats]:
    """The `count` largest eigenvalues, largest first, and their eigenvectors with fixed signs."""
    if symmetric.shape[0] > LARGEST_DENSE_EIGENPROBLEM:
        values, vectors = lanczos(symmetric, count)
    else:
        dense = symmetric if isinstance(symmetric, np.ndarray) else symmetric.toarray()
        values, vectors = top_eigenpairs(dense, count)
    order = np.argsort(-values, kind="stable")
    values, vectors = values[order].astype(float), vectors[:, order].astype(float)
    vectors[np.abs(vectors) < ROUNDING] = 0
    signs = np.sign(vectors[np.abs(vectors).argmax(axis=0), range(count)])
    signs[0] = 1 if vectors[:, 0].sum() >= 0 else -1
    return values, vectors * signs


def lanczos(symmetric: Any, count: int, tolerance: float = 0) -> tuple[Floats, Floats]:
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


def has_no_other_eigenvalues(symmetric: Any, values: Floats) -> bool:
    """Whether the squares of `values` add up to those of the entries, so that the matrix has that rank."""
    squares = (symmetric * symmetric).sum()
    return bool(len(values) < symmetric.shape[0] and squares <= (1 + ROUNDING) * values @ values)


def is_exact(symmetric: Any, n_groups: int) -> bool:
    """Whether a matrix without negative entries has rank K, and so no noise. It then has self-links."""
    if not symmetric.diagonal().any():
        return False
    return has_no_other_eigenvalues(symmetric, leading_eigenpairs(symmetric, n_groups)[0])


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
