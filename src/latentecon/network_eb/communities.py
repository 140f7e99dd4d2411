"""Steps 1 and 3 of Algorithm 1: the number of groups, and spectral clustering.

Both use M = (D + (r^2 - 1) I)^-1/2 W (D + (r^2 - 1) I)^-1/2. By Sylvester's law of inertia the Bethe Hessian
(r^2 - 1) I - r W + D has as many negative eigenvalues as r M has eigenvalues above one. Each connected
component is decomposed by itself, since a shared leading eigenvalue would leave the eigenvectors arbitrary.
"""

import warnings
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigsh

from latentecon.arrays import Floats, Ints
from latentecon.errors import DataWarning, IdentificationWarning, InputError
from latentecon.kmeans import kmeans
from latentecon.network_eb.inputs import MAX_GROUPS
from latentecon.network_eb.solvers import tiled

MAX_DENSE_NODES = 400
# The noise eigenvalues of r M end at one, and in a finite network they spill a little past it.
SIGNAL_THRESHOLD = 1.01
MAX_GROUPS_IN_COMPONENT = 32
MIN_NODES_FOR_OWN_GROUP = 10


class Component(NamedTuple):
    members: Ints
    links: sparse.csr_array


def find_groups(weights: sparse.csr_array, n_groups: int | None, rng: np.random.Generator) -> Ints:
    """Each node's group, numbered from 0 by falling size."""
    n_nodes = weights.shape[0]
    if n_groups == 1:
        return np.zeros(n_nodes, dtype=np.intp)
    if weights.nnz == 0:
        raise InputError("The network has no links, so it shows no groups. Give groups, or ask for one.")
    components = _largest_components(weights + weights.T, n_groups or MAX_GROUPS - 1)
    if n_groups is None:
        counts = _bethe_hessian_counts(components, rng)
        vectors = [_spectrum(part.links, k, rng)[1] for part, k in zip(components, counts, strict=True)]
    else:
        vectors = _share_out(components, n_groups, rng)
    groups = np.full(n_nodes, -1)
    found = 0
    for part, embedding in zip(components, vectors, strict=True):
        if embedding.shape[1]:
            groups[part.members] = found + _cluster_rows(embedding, rng)
            found += embedding.shape[1]
    _place_leftovers(groups, may_add_group=n_groups is None)
    return number_by_size(groups)


def number_by_size(groups: Ints) -> Ints:
    """Renumber from 0 by falling size; ties go to the group whose first node comes first."""
    _, first, codes, sizes = np.unique(groups, return_index=True, return_inverse=True, return_counts=True)
    return np.argsort(np.lexsort((first, -sizes)))[codes]


def _largest_components(links: sparse.csr_array, limit: int) -> list[Component]:
    # On a symmetric matrix strong components are the components, and finding them needs no transpose.
    n_components, labels = connected_components(links, connection="strong")
    if n_components == 1:
        return [Component(np.arange(len(labels)), links)]
    labels = number_by_size(labels)
    order = np.argsort(labels, kind="stable")
    starts = np.concatenate([[0], np.bincount(labels).cumsum()])[: limit + 1]
    links = links[order][:, order]
    spans = map(slice, starts[:-1], starts[1:])
    return [Component(order[span], links[span, span]) for span in spans]


def _bethe_hessian_counts(components: list[Component], rng: np.random.Generator) -> list[int]:
    """Negative eigenvalues of each component's Bethe Hessian (Le and Levina's BHm), ignoring weights."""
    counts = []
    for _, links in components:
        pattern = sparse.csr_array((np.ones(links.nnz), links.indices, links.indptr), links.shape)
        for asked in (4, 8, 16, MAX_GROUPS_IN_COMPONENT + 1):
            count = int((_spectrum(pattern, asked, rng, tolerance=1e-2)[0] > SIGNAL_THRESHOLD).sum())
            if count < asked:
                break
        counts.append(count)
    if max(counts) > MAX_GROUPS_IN_COMPONENT:
        warnings.warn(
            f"The Bethe Hessian shows more than {MAX_GROUPS_IN_COMPONENT} groups in one component, as it "
            f"does on maps and lattices; {MAX_GROUPS_IN_COMPONENT} are used there. Set the number of groups.",
            IdentificationWarning,
            stacklevel=4,
        )
    counts = [min(count, MAX_GROUPS_IN_COMPONENT) for count in counts]
    counts[0] = max(counts[0], 1)
    if sum(counts) >= MAX_GROUPS:
        raise InputError(f"The network shows more than {MAX_GROUPS} groups. Set their number, or give them.")
    return counts


def _share_out(components: list[Component], n_groups: int, rng: np.random.Generator) -> list[Floats]:
    """The eigenvectors of the `n_groups` strongest eigenvalues across all components."""
    spectra = [_spectrum(part.links, n_groups, rng) for part in components]
    strengths = np.concatenate([values for values, _ in spectra]).round(9)
    strengths[0] = np.inf  # the largest component always has a group
    owners = np.repeat(np.arange(len(spectra)), [len(values) for values, _ in spectra])
    counts = np.bincount(owners[np.argsort(-strengths, kind="stable")[:n_groups]], minlength=len(spectra))
    return [vectors[:, :count] for (_, vectors), count in zip(spectra, counts, strict=True)]


def _spectrum(
    links: sparse.csr_array, count: int, rng: np.random.Generator, tolerance: float = 1e-4
) -> tuple[Floats, Floats]:
    """The `count` largest eigenvalues of r M, largest first, and their eigenvectors."""
    n_nodes = links.shape[0]
    count = min(count, n_nodes)
    if count == 0 or links.nnz == 0:
        return np.zeros(count), np.ones((n_nodes, count))
    neighbours = np.diff(links.indptr)
    r_squared = max(np.square(neighbours, dtype=float).sum() / links.nnz - 1, 1.0)
    # Weights are measured in units of their mean, so that their scale does not matter.
    degrees = links.sum(axis=1) + (r_squared - 1) * links.data.mean()
    scale = r_squared**0.25 / np.sqrt(degrees)
    if n_nodes <= max(MAX_DENSE_NODES, 5 * count):
        values, vectors = _dense_eigenpairs(scale[:, None] * links.toarray() * scale, count)
    else:
        stored = tiled(links)
        matrix = LinearOperator(links.shape, lambda x: scale * (stored @ (scale * x)), dtype=float)
        start = rng.standard_normal(n_nodes)
        try:  # groups that stand out need only a few products
            values, vectors = eigsh(
                matrix, count, which="LA", v0=start, tol=tolerance, ncv=count + 9, maxiter=1
            )
        except ArpackNoConvergence:
            values, vectors = eigsh(matrix, count, which="LA", v0=start, tol=tolerance)
    largest = np.argsort(-values, kind="stable")[:count]
    return values[largest], vectors[:, largest]


def _dense_eigenpairs(matrix: Floats, count: int) -> tuple[Floats, Floats]:
    """At least the `count` largest. LAPACK can fail to pick out a few from among equal ones."""
    with suppress(linalg.LinAlgError):
        values, vectors = linalg.eigh(matrix, subset_by_index=(len(matrix) - count, len(matrix) - 1))
        if len(values) == count:
            return values, vectors
    return linalg.eigh(matrix, driver="evd")


def _cluster_rows(vectors: Floats, rng: np.random.Generator) -> Ints:
    """k-means on rows of unit length, which removes the degrees (Ng, Jordan and Weiss).

    Only distances between rows matter, so the eigenvectors' signs do not.
    """
    if vectors.shape[1] == 1:
        return np.zeros(len(vectors), dtype=np.intp)
    lengths = np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), np.finfo(float).tiny)
    return kmeans(vectors / lengths, vectors.shape[1], rng).labels


def _place_leftovers(groups: Ints, *, may_add_group: bool) -> None:
    leftover = groups < 0
    if not leftover.any():
        return
    apart = may_add_group and leftover.sum() >= MIN_NODES_FOR_OWN_GROUP
    groups[~leftover] = number_by_size(groups[~leftover])  # so that no seed decides a tie for the largest
    groups[leftover] = groups.max() + 1 if apart else 0
    warnings.warn(
        f"{leftover.sum()} nodes are isolated, or in components that earn no group of their own. They "
        f"{'form one group together' if apart else 'join the largest group'}. Give groups to place them.",
        DataWarning,
        stacklevel=4,
    )
