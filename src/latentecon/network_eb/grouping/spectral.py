"""Steps 1 and 3 of Algorithm 1: the number of groups, and spectral clustering.

Both use M = (D + (r^2 - 1) I)^-1/2 W (D + (r^2 - 1) I)^-1/2. By Sylvester's law of inertia the Bethe Hessian
(r^2 - 1) I - r W + D has as many negative eigenvalues as r M has eigenvalues above one. Each connected
component is decomposed by itself, since a shared leading eigenvalue would leave the eigenvectors arbitrary.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.optimize import brentq
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigsh

from latentecon.errors import DataWarning, IdentificationWarning, InputError
from latentecon.network_eb.algebra.solvers import MAX_CACHED_NODES, quick, tiled
from latentecon.network_eb.checks import issue_warnings
from latentecon.network_eb.graphs import component_labels
from latentecon.network_eb.grouping.kmeans import kmeans_labels
from latentecon.network_eb.problem import Caveat, Grouping
from latentecon.network_eb.thresholds import (
    MANY_COMPONENTS,
    MAX_GROUPS_IN_COMPONENT,
    MIN_NODES_FOR_OWN_GROUP,
    SIGNAL_EIGENVALUE,
    SIGNAL_EIGENVALUE_IF_SMALL,
)
from latentecon.numerics.arrays import Floats, Ints
from latentecon.numerics.eigen import top_eigenpairs
from latentecon.presentation.progress import announce

MAX_DENSE_NODES = 400
MAX_DOUBLE_NODES = 200
MAX_COUPLING = 0.9


class Component(NamedTuple):
    members: Ints
    links: sparse.csr_array


class Counted(NamedTuple):
    """The result of step 1.

    `labels` numbers each node's component, and `searched` holds the largest of them. Either the user asked
    for `n_groups` in all, or `counts` has the number that each of those shows.
    """

    labels: Ints
    searched: list[Component]
    n_groups: int | None
    counts: list[int]


def find_groups(weights: sparse.csr_array, n_groups: int | None, rng: np.random.Generator) -> Ints:
    """Both steps by themselves, with their warnings: each node's group, numbered from 0 by falling size."""
    grouping = spectral_clustering(count_groups(weights, n_groups, rng), rng)
    issue_warnings(grouping.caveats)
    return grouping.codes


def count_groups(weights: sparse.csr_array, n_groups: int | None, rng: np.random.Generator) -> Counted:
    """Step 1: split the network into components and, unless `n_groups` is given, count the groups in each."""
    n_nodes = weights.shape[0]
    if n_groups == 1:
        return Counted(np.zeros(n_nodes, dtype=np.intp), [], 1, [])
    if weights.nnz == 0:
        raise InputError("The network has no links, so it shows no groups. Give groups, or ask for one.")
    labels, links = component_labels(weights), weights + weights.T
    n_components = int(labels.max()) + 1
    if n_groups is not None:
        return Counted(labels, _largest_components(links, labels, n_groups), n_groups, [])
    many = n_components >= MANY_COMPONENTS
    n_searched = int((np.bincount(labels) * MANY_COMPONENTS > n_nodes).sum()) if many else n_components
    components = _largest_components(links, labels, n_searched)
    weighted = bool(weights.data.min() < weights.data.max())
    return Counted(labels, components, None, [_count_groups(c.links, weighted, rng) for c in components])


def spectral_clustering(
    counted: Counted, rng: np.random.Generator, *, keep_small: bool = False, progress: bool = False
) -> Grouping:
    """Step 3: k-means on each component's leading eigenvectors. Groups are numbered by falling size.

    Components that show no group are put together. With `keep_small` each is a group, if the number is free.
    """
    announce("Finding the groups", show=progress)
    labels, components, n_groups, counts = counted
    if n_groups == 1:
        return Grouping(labels, pd.RangeIndex(1, name="group"), "as asked")
    if n_groups is None:
        # The largest component always has a group.
        counts = [min(max(count, int(k == 0)), MAX_GROUPS_IN_COMPONENT) for k, count in enumerate(counts)]
        vectors = [_spectrum(part.links, k, rng)[1] for part, k in zip(components, counts, strict=True)]
    else:
        vectors = _share_out(components, n_groups, rng)
    groups = np.full(len(labels), -1)
    found = 0
    for part, embedding in zip(components, vectors, strict=True):
        if embedding.shape[1]:
            groups[part.members] = found + _cluster_rows(embedding, rng)
            found += embedding.shape[1]
    if keep_small and n_groups is None:
        groups = np.where(groups < 0, found + labels, groups)
    caveats = (*_limits_reached(counted), *_place_leftovers(groups, labels, may_add_group=n_groups is None))
    codes = number_by_size(groups)
    number = "their number chosen from the network" if n_groups is None else f"asked for {n_groups}"
    names = pd.RangeIndex(codes.max() + 1, name="group")
    return Grouping(codes, names, f"by spectral clustering, {number}", caveats)


def number_by_size(groups: Ints) -> Ints:
    """Renumber from 0 by falling size; ties go to the group whose first node comes first."""
    _, first, codes, sizes = np.unique(groups, return_index=True, return_inverse=True, return_counts=True)
    return np.argsort(np.lexsort((first, -sizes)))[codes]


def _largest_components(links: sparse.csr_array, labels: Ints, limit: int) -> list[Component]:
    if not labels.any():
        return [Component(np.arange(len(labels)), links)]
    labels = number_by_size(labels)
    starts = np.concatenate([[0], np.bincount(labels).cumsum()])[: limit + 1]
    order = np.argsort(labels, kind="stable")
    rows, places = links[order[: starts[-1]]], np.argsort(order).astype(links.indices.dtype)
    components = []
    for start, stop in pairwise(starts.tolist()):
        pointers = rows.indptr[start : stop + 1]
        entries = slice(pointers[0], pointers[-1])
        stored = rows.data[entries], places[rows.indices[entries]] - start, pointers - pointers[0]
        components.append(Component(order[start:stop], sparse.csr_array(stored, (stop - start,) * 2)))
    return components


def _count_groups(links: sparse.csr_array, weighted: bool, rng: np.random.Generator) -> int:
    """Negative eigenvalues of a component's Bethe Hessian (Le and Levina's BHm).

    Groups may show in which links there are, or in how strong they are. The larger count is taken.
    """
    if links.nnz <= 2 * links.shape[0]:  # a tree, or one cycle
        return 0
    pattern = _with_values(links, np.ones(links.nnz))
    count = _count_signals(pattern, _bethe_scale(pattern), rng)
    return max(count, _count_signals(*_weighted_bethe(links), rng)) if weighted else count


def _count_signals(links: sparse.csr_array, scale: Floats, rng: np.random.Generator) -> int:
    threshold = SIGNAL_EIGENVALUE_IF_SMALL if len(scale) <= MAX_DENSE_NODES else SIGNAL_EIGENVALUE
    most = MAX_GROUPS_IN_COMPONENT + 1
    for asked in (most,) if len(scale) <= MAX_DENSE_NODES else (4, 8, 16, most):
        count = int((_eigenpairs(links, scale, asked, rng, tolerance=1e-2)[0] > threshold).sum())
        if count < asked:
            break
    return count


def _weighted_bethe(links: sparse.csr_array) -> tuple[sparse.csr_array, Floats]:
    """Saade, Krzakala and Zdeborova's Hessian for weights, as its off-diagonal and its diagonal^-1/2.

    A link's coupling t is proportional to tanh(b w), with b such that noise neither grows nor fades along a
    path. With equal weights t is 1 / r, and this is the usual Hessian.
    """
    relative = links.data / np.median(links.data)

    def couplings(log_b: float) -> Floats:
        return MAX_COUPLING * np.tanh(np.exp(log_b) * relative)

    def growth(log_b: float) -> float:
        squares = couplings(log_b) ** 2
        totals = _with_values(links, squares).sum(axis=1)
        return float((totals @ totals - squares @ squares) / squares.sum() - 1)

    lowest, highest = -np.log(relative.max() * len(relative)), 20.0
    t = couplings(brentq(growth, lowest, highest, xtol=1e-6) if growth(highest) > 0 else highest)
    diagonal = 1 + _with_values(links, t**2 / (1 - t**2)).sum(axis=1)
    return _with_values(links, t / (1 - t**2)), 1 / np.sqrt(diagonal)


def _with_values(links: sparse.csr_array, values: Floats) -> sparse.csr_array:
    return sparse.csr_array((values, links.indices, links.indptr), links.shape)


def _limits_reached(counted: Counted) -> Iterator[Caveat]:
    """Wherever a limit of ours, and not the network, settled the number of groups."""
    if max(counted.counts, default=0) > MAX_GROUPS_IN_COMPONENT:
        message = (
            f"The Bethe Hessian shows more than {MAX_GROUPS_IN_COMPONENT} groups in one component, as it "
            f"does on maps and lattices. The search stops there, so that limit, not the data, set their "
            "number. To choose it yourself, set n_groups or give the groups."
        )
        yield Caveat(message, IdentificationWarning)
    skipped = counted.labels.max() + 1 - len(counted.searched)
    if counted.n_groups is None and skipped:
        yield Caveat(
            f"The network has {MANY_COMPONENTS} components or more, so the {skipped:,} that have at most "
            f"{1 / MANY_COMPONENTS:.0%} of the nodes each were not searched for groups within them."
        )


def _share_out(components: list[Component], n_groups: int, rng: np.random.Generator) -> list[Floats]:
    """The eigenvectors of the `n_groups` strongest eigenvalues across all components."""
    spectra = [_spectrum(part.links, n_groups, rng) for part in components]
    strengths = np.concatenate([values for values, _ in spectra]).round(9)
    strengths[0] = np.inf  # the largest component always has a group
    owners = np.repeat(np.arange(len(spectra)), [len(values) for values, _ in spectra])
    counts = np.bincount(owners[np.argsort(-strengths, kind="stable")[:n_groups]], minlength=len(spectra))
    return [vectors[:, :count] for (_, vectors), count in zip(spectra, counts, strict=True)]


def _spectrum(links: sparse.csr_array, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The `count` largest eigenvalues of r M, largest first, and their eigenvectors."""
    if count == 0 or links.nnz == 0:
        count = min(count, links.shape[0])
        return np.zeros(count), np.ones((links.shape[0], count))
    return _eigenpairs(links, _bethe_scale(links), count, rng, tolerance=1e-4)


def _bethe_scale(links: sparse.csr_array) -> Floats:
    """What multiplies the rows and the columns of W to give r M."""
    neighbours = np.diff(links.indptr)
    r_squared = max(np.square(neighbours, dtype=float).sum() / links.nnz - 1, 1.0)
    # Weights are measured in units of their mean, so that their scale does not matter.
    degrees = links.sum(axis=1) + (r_squared - 1) * links.data.mean()
    return r_squared**0.25 / np.sqrt(degrees)


def _eigenpairs(
    links: sparse.csr_array, scale: Floats, count: int, rng: np.random.Generator, tolerance: float
) -> tuple[Floats, Floats]:
    n_nodes = links.shape[0]
    count = min(count, n_nodes)
    if n_nodes <= max(MAX_DENSE_NODES, 5 * count):
        # Single precision is quicker, and still finer than any tolerance asked for.
        matrix = links.toarray().astype(np.float32 if n_nodes > MAX_DOUBLE_NODES else float, copy=False)
        matrix *= np.outer(*[scale.astype(matrix.dtype)] * 2)
        values, vectors = top_eigenpairs(matrix, count)
    else:
        stored = quick(tiled(links, np.float32))
        product = LinearOperator(links.shape, lambda x: scale * (stored @ (scale * x)), dtype=float)
        start = rng.standard_normal(n_nodes)
        few = count + (9 if n_nodes <= MAX_CACHED_NODES else 18)
        try:  # groups that stand out need only a few products
            values, vectors = eigsh(product, count, which="LA", v0=start, tol=tolerance, ncv=few, maxiter=1)
        except ArpackNoConvergence:
            values, vectors = eigsh(product, count, which="LA", v0=start, tol=tolerance)
    largest = np.argsort(-values, kind="stable")[:count]
    return values[largest].astype(float), vectors[:, largest].astype(float, copy=False)


def _cluster_rows(vectors: Floats, rng: np.random.Generator) -> Ints:
    """k-means on rows of unit length, which removes the degrees (Ng, Jordan and Weiss).

    Only distances between rows matter, so the eigenvectors' signs do not.
    """
    if vectors.shape[1] == 1:
        return np.zeros(len(vectors), dtype=np.intp)
    lengths = np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), np.finfo(float).tiny)
    return kmeans_labels(vectors / lengths, vectors.shape[1], rng)


def _place_leftovers(groups: Ints, components: Ints, *, may_add_group: bool) -> list[Caveat]:
    """Give the nodes marked -1 a group, in place."""
    leftover = groups < 0
    if not leftover.any():
        return []
    apart = leftover.all() or (may_add_group and leftover.sum() >= MIN_NODES_FOR_OWN_GROUP)
    groups[~leftover] = number_by_size(groups[~leftover])  # so that no seed decides a tie for the largest
    groups[leftover] = groups.max() + 1 if apart else 0
    message = (
        f"{leftover.sum()} nodes are isolated, or in components that earn no group of their own "
        f"({len(np.unique(components[leftover]))} in all). They "
        f"{'form one group together' if apart else 'join the largest group'}, so the groups number "
        f"{groups.max() + 1}. Give groups to place them, or leave the number of groups to "
        "recipe='recommended', under which each component has its own mean."
    )
    return [Caveat(message, DataWarning)]
