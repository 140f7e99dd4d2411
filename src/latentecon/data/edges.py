"""Read a network's links, and match their ends to the nodes by label."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, Unpack

import numpy as np
import pandas as pd

from latentecon.data import source as files
from latentecon.data.graphs import Graph, read_graph
from latentecon.data.header import NUMBER_OR_DATE
from latentecon.data.nodes import match_column, match_vertices, own_nodes
from latentecon.data.options import ReadOptions, checked
from latentecon.data.reader import Table, parse_table
from latentecon.data.variables import note_lookalikes
from latentecon.errors import InputError
from latentecon.inputs.networks import END_NAMES, NEIGHBOUR_NAMES
from latentecon.numerics.arrays import Ints

MATRIX_MARKET = re.compile(rb"%%MatrixMarket matrix coordinate .*\n(?:%.*\n)*+.*\n")


class Links(NamedTuple):
    """Links between positions in `nodes`. `directed` is false where the file leaves that open."""

    nodes: pd.Index
    ends: Sequence[Ints]
    weights: np.ndarray | None
    directed: bool
    notes: list[str]
    is_matrix: bool = False


def read_edges(
    path: str | os.PathLike[str],
    nodes: pd.Index | None = None,
    *,
    source: str | None = None,
    target: str | None = None,
    weight: str | bool = True,
    **options: Unpack[ReadOptions],
) -> pd.DataFrame:
    """Read an edge list, a matrix, or a GAL, GWT, GML, GraphML or Pajek file as `source`, `target`, `weight`.

    The source influences the target. Both are categoricals over the text labels `nodes`, by default those
    in the file. `weight` names a column; True takes the one called "weight" if there is one, and False gives
    no weights. In a file without a header, columns are named "1", "2" and so on. `attrs["directed"]` is true
    if the file settles each link's direction; a link that runs both ways then has two rows. `attrs["notes"]`
    says what was assumed. The options are those of `read_table`.
    """
    if (source is None) != (target is None):
        raise InputError("Give --source and --target together.")
    name, options = str(path), checked(options)
    data, kind = files.load(Path(path))
    if nodes is not None:
        nodes = pd.Index(nodes)
        nodes = nodes.astype(nodes.categories.dtype) if isinstance(nodes, pd.CategoricalIndex) else nodes
    if graph := _as_graph(name, data, options) if kind == "text" else None:
        if source:
            raise InputError(f"{name} is not a table, so --source and --target do not apply.")
        links = _from_graph(graph, nodes, weight)
    else:
        pairs = ((source, target),) if source and target else END_NAMES
        if head := MATRIX_MARKET.match(data):  # its row of sizes would pass for a link
            data = b"\n" * head[0].count(b"\n") + data[head.end() :]
        table = parse_table(name, data, kind, [end for pair in pairs for end in pair], options)
        links = _from_matrix(table, nodes) or _from_list(table, nodes, pairs, weight)
    ends = (pd.Categorical.from_codes(codes, links.nodes) for codes in links.ends)
    edges = pd.DataFrame(dict(zip(END_NAMES[0], ends, strict=True)))
    if weight and links.weights is not None:
        edges["weight"] = links.weights
    edges.attrs.update(notes=links.notes, matrix=links.is_matrix, directed=links.directed)
    return edges


def _as_graph(name: str, data: bytes, options: ReadOptions) -> Graph | None:
    if kind := files.network_format(name, data):
        return read_graph(name, data, kind, options)
    # A GAL file by another name, or an edge list under its count.
    if re.match(rb"\d+[ \t]*[\r\n]", files.ascii_head(data)):
        with suppress(InputError):
            return read_graph(name, data, "GAL", options)
    return None


def _from_graph(graph: Graph, nodes: pd.Index | None, weight: str | bool) -> Links:
    table = graph.links
    if len(graph.ends) == 0:
        raise InputError(f"{table.name} has no links.")
    nodes, positions = match_vertices(table, graph.vertices, nodes)
    weights = _weights(table, weight, is_list=False)
    ends = positions[graph.ends]
    mirrored = graph.undirected & (ends[:, 0] != ends[:, 1])
    ends = np.concatenate([ends, ends[mirrored, ::-1]])
    weights = None if weights is None else np.concatenate([weights, weights[mirrored]])
    return Links(nodes, list(ends.T), weights, True, table.notes)


def _from_list(
    table: Table, nodes: pd.Index | None, pairs: Sequence[tuple[str, str]], weight: str | bool
) -> Links:
    named = next((pair for pair in pairs if pair[0] in table and pair[1] in table), None)
    if named is None and _lacks_header(table, nodes):
        table = table.with_header_as_data()
        table.notes.append(f"{table.name} has no header, so its first row is a link too.")
    columns = named or (_first_two(table) if pairs is END_NAMES else pairs[0])
    if nodes is None:
        nodes = own_nodes(map(table.text, columns))
        note_lookalikes(table, pd.Series(nodes, name=table.columns[table.position(columns[0])]))
    ends = [match_column(table, column, nodes) for column in columns]
    weights = _weights(table, weight)
    if named not in NEIGHBOUR_NAMES:
        return Links(nodes, ends, weights, False, table.notes)
    table.notes.append(f"{table.name}: read as an adjacency list. The neighbour influences the focal unit.")
    # libpysal lists a unit without neighbours as its own neighbour, of weight 0.
    kept = (ends[0] != ends[1]) | ("weight" not in table or table.numbers("weight").to_numpy() != 0)
    return Links(
        nodes, [end[kept] for end in ends], None if weights is None else weights[kept], True, table.notes
    )


def _lacks_header(table: Table, nodes: pd.Index | None) -> bool:
    first = table.columns[:2]
    if table.grid.header_row is None:
        return False
    known = own_nodes(map(table.text, range(len(first)))) if nodes is None else nodes
    return bool(known.isin(first).any()) or all(name.isdecimal() for name in first)


def _first_two(table: Table) -> tuple[int, int]:
    columns = [index for index, name in enumerate(table.columns) if name]
    for pair in END_NAMES[:2]:
        for present, absent in (pair, pair[::-1]):
            if present in table:
                raise table.no_column(absent, "Name the two ends of a link with --source and --target.")
    if len(columns) < 2:
        raise table.no_column("target", "An edge list has a column for each end of a link.")
    first, second = (table.columns[index] for index in columns[:2])
    table.notes.append(f"{table.name}: took column {first!r} as the source and {second!r} as the target.")
    return columns[0], columns[1]


def _weights(table: Table, weight: str | bool, *, is_list: bool = True) -> np.ndarray | None:
    if weight is False:
        return None
    if weight is True and "weight" not in table:
        if sum(map(bool, table.columns)) > 2 * is_list:
            table.notes.append(f"{table.name}: links are unweighted. --weight names a column of weights.")
        return None
    column = "weight" if weight is True else weight
    values = _checked_weights(table, column, table.numbers(column))
    if weight is True and values.min() < values.max():
        span = f"from {values.min():g} to {values.max():g}"
        table.notes.append(
            f"{table.name}: links are weighted by column 'weight', {span}. --unweighted ignores it."
        )
    return values


def _checked_weights(table: Table, column: str | int, values: pd.Series) -> np.ndarray:
    table.require_filled(values, column)
    if (values < 0).any():
        position = int((values < 0).argmax())
        raise table.error(position, column, f"the weight {values[position]:g} is negative. Use 0 or more.")
    return np.asarray(values)


def _from_matrix(table: Table, nodes: pd.Index | None) -> Links | None:
    """None if the table is no matrix."""
    width, height, names = len(table.columns), len(table), table.columns[1:]
    side = list(table.text(0)) if width == height + 1 > 3 else []
    # R heads the columns V1 or X1 where the row is 1, and spdep names only the rows.
    across = side if [name[1:] for name in names] == side or not table.grid.has_names else names
    if not (set(across) == set(side) and len(set(side)) == height):
        is_wide = width >= max(5, height, 0 if nodes is None else len(nodes))
        if not is_wide or any(end in table for end, _ in END_NAMES):
            return None
        if width == height + 1 and nodes is None and all(map(NUMBER_OR_DATE.fullmatch, table.columns)):
            table = table.with_header_as_data()
            table.notes.append(f"{table.name} has no labels, so its nodes are numbered from 1.")
        if len(table) != width or len(set(table.columns) - {""}) != width:
            raise InputError(
                f"{table.name} looks like an adjacency matrix. Put the nodes' ids in both its first row and "
                "its first column, or save it as an edge list with columns source and target."
            )
        side = across = table.columns
    nodes, rows = match_vertices(table, pd.DataFrame({"id": side}, dtype="str"), nodes)
    cells = range(width - len(across), width)
    matrix = np.column_stack([_checked_weights(table, j, table.numbers(j).fillna(0)) for j in cells])
    influenced, influencer = np.nonzero(matrix)
    table.notes.append(f"{table.name}: read as a matrix whose row i holds those who influence i.")
    ends = [nodes.get_indexer(across)[influencer], rows[influenced]]
    return Links(nodes, ends, matrix[influenced, influencer], True, table.notes, is_matrix=True)
