"""One way in for networks. Every form becomes a sparse matrix whose row i holds those who influence i."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from latentecon.errors import DataWarning, InputError
from latentecon.network_eb.labels import Nodes, examples, positions
from latentecon.numerics.arrays import Floats, Ints


def is_edge_list(adjacency: Any) -> bool:
    return isinstance(adjacency, pd.DataFrame) and {"source", "target"} <= set(adjacency.columns)


def is_graph(adjacency: Any) -> bool:
    return all(hasattr(adjacency, name) for name in ("nodes", "edges", "is_directed"))


def own_labels(adjacency: Any) -> pd.Index:
    """The nodes that a network names by itself."""
    if is_edge_list(adjacency):
        return pd.Index(pd.concat([adjacency["source"], adjacency["target"]]).dropna().unique())
    if is_graph(adjacency):
        return pd.Index(list(adjacency.nodes), tupleize_cols=False)
    if isinstance(adjacency, pd.DataFrame):
        return adjacency.index
    return pd.RangeIndex(_square(adjacency).shape[0])


def read_network(adjacency: Any, nodes: Nodes, directed: bool | None) -> sparse.csr_array:
    """Link weights in the nodes' sorted order, without self-links."""
    if is_graph(adjacency):
        weights = _from_graph(adjacency, nodes, directed)
    elif is_edge_list(adjacency):
        weights = _from_edges(adjacency, nodes, bool(directed))
    else:
        weights = _from_matrix(adjacency, nodes)
        if directed is False:
            weights = weights.maximum(weights.T)
    loops = weights.diagonal()
    if loops.any():
        warnings.warn(
            f"Ignored {np.count_nonzero(loops)} links from a node to itself: a node's own effect enters "
            "once.",
            DataWarning,
            stacklevel=3,
        )
        weights = weights - sparse.diags_array(loops)
    weights.eliminate_zeros()
    return with_small_indices(weights)


def exposure_matrix(weights: sparse.csr_array) -> sparse.csr_array:
    """S = I + A with A row-normalised, the paper's A* (eq. 2). A node that nobody influences keeps its 1."""
    return row_shares(weights) + sparse.eye_array(weights.shape[0], format="csr")


def row_shares(weights: sparse.csr_array) -> sparse.csr_array:
    row_totals = np.repeat(weights.sum(axis=1), np.diff(weights.indptr))
    return sparse.csr_array((weights.data / row_totals, weights.indices, weights.indptr), weights.shape)


def with_small_indices(matrix: sparse.csr_array) -> sparse.csr_array:
    """32-bit indices where they fit: products are limited by memory traffic."""
    if matrix.nnz < np.iinfo(np.int32).max // 4:
        matrix.indices = matrix.indices.astype(np.int32, copy=False)
        matrix.indptr = matrix.indptr.astype(np.int32, copy=False)
    return matrix


def _square(adjacency: Any) -> Any:
    if adjacency is None:
        raise InputError("A network is required: give a matrix, an edge list or a networkx graph.")
    try:
        matrix = adjacency if sparse.issparse(adjacency) else np.asarray(adjacency, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(
            "The adjacency matrix must hold numbers. An edge list needs the columns 'source' and 'target'."
        ) from error
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(
            f"The adjacency matrix must be square, not of shape {matrix.shape}. "
            "An edge list must be a DataFrame with the columns 'source' and 'target'."
        )
    return matrix


def _from_matrix(adjacency: Any, nodes: Nodes) -> sparse.csr_array:
    weights = sparse.csr_array(_square(adjacency), dtype=float, copy=True)
    rows = columns = nodes.order
    if isinstance(adjacency, pd.DataFrame):
        rows = positions(nodes.sorted, adjacency.index, "the adjacency matrix's index")
        columns = positions(nodes.sorted, adjacency.columns, "the adjacency matrix's columns")
        _locate(adjacency.index, nodes)
    if weights.shape[0] != len(nodes):
        raise InputError(
            f"The adjacency matrix has {weights.shape[0]} rows but the outcome has {len(nodes)}. "
            "Give one row and one column for each node."
        )
    in_place = np.arange(len(nodes))
    if not (np.array_equal(rows, in_place) and np.array_equal(columns, in_place)):
        weights = weights[rows][:, columns]
    weights.sum_duplicates()
    _check_weights(weights.data)
    return weights


def _from_graph(graph: Any, nodes: Nodes, directed: bool | None) -> sparse.csr_array:
    absent = len(nodes) - len(_locate(own_labels(graph), nodes))
    if absent:
        warnings.warn(
            f"{absent} nodes are not in the graph and count as isolated.", DataWarning, stacklevel=4
        )
    edges = pd.DataFrame(
        list(graph.edges(data="weight", default=1.0)), columns=["source", "target", "weight"]
    )
    return _from_edges(edges, nodes, graph.is_directed() and directed is not False, parallel=True)


def _from_edges(
    edges: pd.DataFrame, nodes: Nodes, directed: bool, *, parallel: bool = False
) -> sparse.csr_array:
    """`parallel` says that rows with the same source and target are separate links, which add up."""
    influencer, influenced = (_locate(pd.Index(edges[end]), nodes) for end in ("source", "target"))
    try:
        values = edges["weight"].to_numpy(dtype=float) if "weight" in edges else np.ones(len(edges))
    except (TypeError, ValueError) as error:
        raise InputError("The edge list's 'weight' column must hold numbers.") from error
    _check_weights(values)
    shape = (len(nodes), len(nodes))
    arcs = sparse.csr_array((values, (influenced, influencer)), shape)
    repeats = len(values) - arcs.nnz
    if repeats and parallel:
        summed = arcs.tocoo()
        values, influenced, influencer = summed.data, summed.row, summed.col
    elif directed and not repeats:
        return with_small_indices(arcs)
    if not directed:
        influencer, influenced = np.minimum(influencer, influenced), np.maximum(influencer, influenced)
    kept = _first_mentions(influencer, influenced, values, nodes)
    if repeats and not parallel:
        warnings.warn(
            f"{repeats} rows of the edge list repeat an earlier one, and count once. If they are parallel "
            "links, add them up in a 'weight' column.",
            DataWarning,
            stacklevel=4,
        )
    weights = with_small_indices(
        sparse.csr_array((values[kept], (influenced[kept], influencer[kept])), shape)
    )
    return weights if directed else weights + weights.T


def _first_mentions(influencer: Ints, influenced: Ints, values: Floats, nodes: Nodes) -> Ints:
    """A link that is listed again counts once, provided that its weights agree."""
    keys = influenced.astype(np.int64) * len(nodes) + influencer
    order = np.argsort(keys)
    repeats = np.flatnonzero(np.diff(keys[order]) == 0) + 1
    conflicts = order[repeats[values[order[repeats]] != values[order[repeats - 1]]]]
    if len(conflicts):
        ends = nodes.sorted[[influencer[conflicts[0]], influenced[conflicts[0]]]]
        raise InputError(
            f"The link between {examples(ends)} is listed twice with different weights. "
            "Combine the two, or say that the network is directed if they point opposite ways."
        )
    return np.delete(order, repeats)


def _locate(labels: pd.Index, nodes: Nodes) -> Ints:
    found = nodes.sorted.get_indexer(labels)
    if (found < 0).any():
        raise InputError(
            f"The network names nodes that the outcome lacks: {examples(labels[found < 0].unique())}. "
            f"The outcome's labels begin {examples(nodes.given)}. Give the outcome as a Series with the "
            "same labels, of the same type; a node's value may be missing."
        )
    return found


def _check_weights(values: Floats) -> None:
    if not np.isfinite(values).all():
        raise InputError("Some link weights are missing or infinite. Use 0 where there is no link.")
    if (values < 0).any():
        raise InputError("Some link weights are negative. Exposure is a weighted mean, so they must be >= 0.")
