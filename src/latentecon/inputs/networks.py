"""One way in for networks. Every form becomes a matrix whose row i holds those who influence i.

The forms are a dense or sparse matrix, a DataFrame of that kind with labels, a networkx graph, and an edge
list: a table with a row for each link, whose source influences its target.
"""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from latentecon.errors import InputError
from latentecon.inputs.frames import as_frame, find_column, is_frame, plain
from latentecon.inputs.labels import locate, positions
from latentecon.inputs.nodes import Nodes
from latentecon.inputs.wording import examples, warn_of_data
from latentecon.numerics.arrays import Floats, Ints

# libpysal's adjacency lists, in which the neighbour influences the focal unit.
NEIGHBOUR_NAMES = (("neighbor", "focal"), ("neighbour", "focal"))
END_NAMES = (
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("origin", "destination"),
    ("sender", "receiver"),
    ("ego", "alter"),
    ("from node id", "to node id"),
    ("node1", "node2"),
    ("id1", "id2"),
    ("i", "j"),
    ("u", "v"),
    *NEIGHBOUR_NAMES,
)
EDGE_LIST = "An edge list must be a DataFrame with the columns 'source' and 'target'."


def is_graph(network: Any) -> bool:
    return all(hasattr(network, name) for name in ("nodes", "edges", "is_directed"))


def is_edge_list(network: Any) -> bool:
    return is_frame(network) and _end_names(as_frame(network)) is not None


def _end_names(frame: pd.DataFrame) -> tuple[str, str] | None:
    if frame.shape[0] == frame.shape[1] and set(frame.columns) == set(frame.index):
        return None  # a matrix, even if its nodes are called i and j
    columns = [name for name in frame.columns if isinstance(name, str)]
    return next((pair for pair in END_NAMES if all(find_column(columns, end) for end in pair)), None)


def own_labels(network: Any) -> pd.Index:
    """The nodes that a network names by itself; in an edge list, in the order in which they first appear."""
    if is_graph(network):
        return _distinct(pd.Series(list(network.nodes), dtype=object))
    if not is_frame(network):
        return pd.RangeIndex(_square(network).shape[0])
    if (ends := _end_names(as_frame(network))) is None:
        matrix = _labelled_matrix(network)
        _square(matrix)
        return matrix.index
    links = as_frame(network).reset_index(drop=True)
    first_seen = [links[find_column(links.columns, end)].drop_duplicates() for end in ends]
    return _distinct(pd.concat(first_seen).sort_index(kind="stable"))


def _distinct(labels: pd.Series) -> pd.Index:
    if isinstance(labels.dtype, pd.CategoricalDtype):
        labels = labels.dropna().astype(labels.cat.categories.dtype)
    return pd.Index(plain(labels).dropna().drop_duplicates().infer_objects().array, tupleize_cols=False)


def read_network(
    network: Any,
    nodes: Nodes,
    directed: bool | None = None,
    *,
    add_repeats: bool = False,
    keep_dense: bool = False,
) -> Any:
    """Return the links' weights, in the order of `nodes.sorted`. Self-links and negative weights stay.

    Args:
        network: Any of the forms. A matrix without labels follows the order of `nodes.given`.
        nodes: The nodes, to which labels are matched.
        directed: True reads an edge list as arcs, and False makes every link two-way. By default an edge list
            is undirected, and a matrix or a graph is taken as it is.
        add_repeats: Rows of an edge list that join the same nodes add up, in place of counting once.
        keep_dense: A dense matrix stays dense. The result is a `scipy.sparse.csr_array` otherwise.
    """
    if is_graph(network):
        return _from_graph(network, nodes, directed)
    if is_frame(network) and (ends := _end_names(frame := as_frame(network))):
        return _from_edge_list(frame, ends, nodes, directed, add_repeats)
    weights = _from_matrix(network, nodes, keep_dense)
    if directed is False:
        return weights.maximum(weights.T) if sparse.issparse(weights) else np.maximum(weights, weights.T)
    return weights


def share_reciprocated(source: Ints, target: Ints) -> float:
    """The share of the distinct links, self-links aside, that are also listed the other way."""
    low, high = np.minimum(source, target), np.maximum(source, target)
    # The pair, then its direction in the lowest bit: a link listed both ways sorts to adjacent keys.
    keys = ((low.astype(np.int64) << 32) | (high.astype(np.int64) << 1) | (source < target))[low != high]
    keys.sort()
    changes = keys[1:] ^ keys[:-1]
    return float(2 * np.count_nonzero(changes == 1) / (np.count_nonzero(changes) + 1))


def with_small_indices(matrix: sparse.csr_array) -> sparse.csr_array:
    """32-bit indices where they fit: products are limited by memory traffic."""
    if matrix.nnz < np.iinfo(np.int32).max // 4:
        matrix.indices = matrix.indices.astype(np.int32, copy=False)
        matrix.indptr = matrix.indptr.astype(np.int32, copy=False)
    return matrix


def _square(network: Any) -> Any:
    if network is None:
        raise InputError("A network is required: give a matrix, an edge list or a networkx graph.")
    try:
        matrix = network if sparse.issparse(network) else np.asarray(network, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"The network's matrix must hold numbers only. {EDGE_LIST}") from error
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"The network's matrix must be square, not of shape {matrix.shape}. {EDGE_LIST}")
    return matrix


def _labelled_matrix(network: Any) -> pd.DataFrame:
    """polars and Arrow have no index: the rows are named by a first column, or follow the columns."""
    frame = as_frame(network)
    if isinstance(network, pd.DataFrame) or not isinstance(frame.index, pd.RangeIndex):
        return frame
    if frame.shape[1] == len(frame) + 1:
        return frame.set_index(frame.columns[0])
    return frame.set_axis(frame.columns) if frame.shape[1] == len(frame) else frame


def _from_matrix(network: Any, nodes: Nodes, keep_dense: bool) -> Any:
    labelled = _labelled_matrix(network) if is_frame(network) else None
    weights = _square(network if labelled is None else labelled)
    if sparse.issparse(weights) or not keep_dense:
        weights = sparse.csr_array(weights, dtype=float, copy=True)
        weights.sum_duplicates()
    rows = columns = nodes.order
    if labelled is not None:
        same_labels = "the matrix, which needs the same labels on its rows and its columns"
        rows = positions(nodes.sorted, labelled.index, f"the rows of {same_labels}")
        columns = positions(nodes.sorted, labelled.columns, f"the columns of {same_labels}")
        _locate(labelled.index, nodes)
    if weights.shape[0] != len(nodes):
        raise InputError(
            f"The network's matrix has {weights.shape[0]} rows, but there are {len(nodes)} nodes. "
            "Give one row and one column for each node."
        )
    in_place = np.arange(len(nodes))
    if not (np.array_equal(rows, in_place) and np.array_equal(columns, in_place)):
        weights = weights[rows][:, columns]
        if sparse.issparse(weights):
            weights.sort_indices()
    _require_finite(weights.data if sparse.issparse(weights) else weights)
    return weights


def _from_graph(graph: Any, nodes: Nodes, directed: bool | None) -> sparse.csr_array:
    """A graph may hold one node under two spellings, and parallel links, which add up."""
    place = dict(
        zip(graph.nodes, _locate(pd.Index(list(graph.nodes), tupleize_cols=False), nodes), strict=True)
    )
    if absent := len(nodes) - len(set(place.values())):
        warn_of_data(f"{absent} nodes are not in the graph and count as isolated.")
    links = list(graph.edges(data="weight", default=1.0))
    source, target = (np.array([place[link[end]] for link in links], dtype=np.int64) for end in (0, 1))
    values = _weights([link[2] for link in links])
    if not graph.is_directed():
        return _two_way(_arcs(source, target, values, nodes))
    arcs = _arcs(source, target, values, nodes)
    if directed is not False:
        return arcs
    summed = arcs.tocoo()
    return _each_once(summed.col, summed.row, summed.data, nodes, directed=False)


def _from_edge_list(
    edges: pd.DataFrame, ends: tuple[str, str], nodes: Nodes, directed: bool | None, add_repeats: bool
) -> sparse.csr_array:
    source, target = (_locate_end(edges, find_column(edges.columns, end), nodes) for end in ends)
    weight = find_column(edges.columns, "weight")
    values = np.ones(len(edges)) if weight is None else _weights(edges[weight])
    if directed is None and ends in NEIGHBOUR_NAMES:
        directed = True
    arcs = _arcs(source, target, values, nodes)
    if repeats := len(values) - arcs.nnz:
        what = "add up. If they are one link, drop them" if add_repeats else "count once"
        cure = "" if add_repeats else " If they are parallel links, add them up in a 'weight' column."
        warn_of_data(f"{repeats} rows of the edge list repeat an earlier one, and {what}.{cure}")
    if add_repeats or (directed and not repeats):
        return arcs if directed else _two_way(arcs)
    # Only links that are listed both ways make fewer entries than two for each arc.
    if_all_one_way = 2 * arcs.nnz - np.count_nonzero(arcs.diagonal())
    if not repeats and (weights := _two_way(arcs)).nnz == if_all_one_way:
        return weights
    weights = _each_once(source, target, values, nodes, directed=bool(directed))
    if directed is None and 0 < share_reciprocated(source, target) < 1:
        warn_of_data(
            "Some links of the edge list are listed both ways and some are not, as in a directed network. "
            "All are read as two-way. Say which is meant with directed=True or directed=False."
        )
    return weights


def _arcs(source: Ints, target: Ints, values: Floats, nodes: Nodes) -> sparse.csr_array:
    return with_small_indices(sparse.csr_array((values, (target, source)), (len(nodes), len(nodes))))


def _two_way(arcs: sparse.csr_array) -> sparse.csr_array:
    both, loops = arcs + arcs.T, arcs.diagonal()
    return sparse.csr_array(both - sparse.diags_array(loops)) if loops.any() else both


def _each_once(
    source: Ints, target: Ints, values: Floats, nodes: Nodes, *, directed: bool
) -> sparse.csr_array:
    """A link that is listed again counts once, provided that its weights agree."""
    if not directed:
        source, target = np.minimum(source, target), np.maximum(source, target)
    keys = target.astype(np.int64) * len(nodes) + source
    order = np.argsort(keys)
    repeats = np.flatnonzero(np.diff(keys[order]) == 0) + 1
    conflicts = order[repeats[values[order[repeats]] != values[order[repeats - 1]]]]
    if len(conflicts):
        first, second = (examples([nodes.sorted[end[conflicts[0]]]]) for end in (source, target))
        cure = "" if directed else ", or say that the network is directed if they point opposite ways"
        raise InputError(
            f"The link between {first} and {second} is listed twice with different weights. "
            f"Combine the two{cure}."
        )
    kept = np.delete(order, repeats)
    arcs = _arcs(source[kept], target[kept], values[kept], nodes)
    return arcs if directed else _two_way(arcs)


def _locate_end(edges: pd.DataFrame, column: Hashable, nodes: Nodes) -> Ints:
    labels = edges[column]
    if labels.hasnans:
        raise InputError("A link of the edge list lacks its source or its target. Complete or drop it.")
    return _locate(pd.Index(labels), nodes)


def _locate(labels: pd.Index, nodes: Nodes) -> Ints:
    if isinstance(labels, pd.CategoricalIndex):
        found = locate(labels.categories, nodes.sorted)[labels.codes]
    else:
        found = locate(labels, nodes.sorted)
    if (found < 0).any():
        raise InputError(
            f"The network names nodes that the outcome lacks: {examples(labels[found < 0].unique())}. "
            f"The outcome's labels begin {examples(nodes.given)}. Label the outcome as the network is "
            "labelled; a node's value may be missing."
        )
    return found


def _weights(values: Any) -> Floats:
    try:
        weights = np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError("The links' weights must be numbers.") from error
    _require_finite(weights)
    return weights


def _require_finite(values: Floats) -> None:
    if not np.isfinite(values).all():
        raise InputError("Some link weights are missing or infinite. Write 0 where there is no link.")
