"""Read a network's links, and match their ends to the nodes by label."""

import os
import re
from typing import Unpack

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from latentecon.arrays import Ints
from latentecon.data.cells import shown
from latentecon.data.options import ReadOptions
from latentecon.data.reader import Table, read_table
from latentecon.errors import InputError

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
)


def read_edges(
    path: str | os.PathLike[str],
    nodes: pd.Index,
    *,
    source: str | None = None,
    target: str | None = None,
    weight: str | bool = True,
    **options: Unpack[ReadOptions],
) -> pd.DataFrame:
    """Read an edge list, or a labelled adjacency matrix, as the columns `source`, `target` and `weight`.

    The ends are categoricals over the text labels `nodes`. `weight` names a column; True takes the one
    called "weight" if there is one, and False gives no weights. In a file without a header, columns are
    named "1", "2" and so on. `attrs["notes"]` says what was assumed. The options are those of `read_table`.
    """
    if (source is None) != (target is None):
        raise InputError("Give --source and --target together.")
    pairs = ((source, target),) if source and target else END_NAMES
    table = read_table(path, expect=[name for pair in pairs for name in pair], **options)
    weights: np.ndarray | None
    if is_matrix := _is_matrix(table, nodes):
        ends, weights = _from_matrix(table, nodes)
    else:
        named = next((pair for pair in pairs if pair[0] in table and pair[1] in table), None)
        if named is None and _lacks_header(table, nodes):
            table = table.with_header_as_data()
            table.notes.append(f"{table.name} has no header, so its first row is a link too.")
        columns = named or (pairs[0] if source else _first_two(table))
        ends = [_positions(table, column, nodes) for column in columns]
        weights = _weights(table, weight)
    edges = pd.DataFrame(
        {end: pd.Categorical.from_codes(codes, nodes) for end, codes in zip(END_NAMES[0], ends, strict=True)}
    )
    if weight and weights is not None:
        edges["weight"] = weights
    edges.attrs.update(notes=table.notes, matrix=is_matrix)
    return edges


def share_reciprocated(edges: pd.DataFrame) -> float:
    """The share of the distinct links, self-links aside, that are also listed the other way."""
    source, target = (edges[end].cat.codes.to_numpy() for end in END_NAMES[0])
    low, high = np.minimum(source, target), np.maximum(source, target)
    # The pair, then its direction in the lowest bit: a link listed both ways sorts to adjacent keys.
    keys = ((low.astype(np.int64) << 32) | (high.astype(np.int64) << 1) | (source < target))[low != high]
    keys.sort()
    changes = keys[1:] ^ keys[:-1]
    return float(2 * np.count_nonzero(changes == 1) / (np.count_nonzero(changes) + 1))


def _lacks_header(table: Table, nodes: pd.Index) -> bool:
    first = table.columns[:2]
    return table.grid.header_row is not None and (
        bool(nodes.isin(first).any()) or all(name.isdecimal() for name in first)
    )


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


def _positions(table: Table, column: str | int, nodes: pd.Index) -> Ints:
    labels = table.label_cells(column)
    found = pc.index_in(labels, pa.array(nodes).cast(labels.type))
    if not found.null_count:
        return np.asarray(found)
    position = pc.index(found.is_null(), True).as_py()
    label = labels[position].as_py()
    if label is None:
        raise table.error(position, column, "the node is missing. Fill it in or delete the row.")
    count = f" ({found.null_count:,} such rows)" if found.null_count > 1 else ""
    twin = next((node for node in nodes if _loosely(node) == _loosely(label)), None)
    cure = (
        f"It has {twin!r}: spell ids the same way in both." if twin else "Add it there, or delete the link."
    )
    raise table.error(position, column, f"{shown(label)} is not in the file of nodes{count}. {cure}")


def _loosely(label: str) -> str:
    """A label without what spreadsheets change: leading zeros, a trailing .0, and case."""
    return re.sub(r"^0+|\.0+$", "", label).casefold()


def _weights(table: Table, weight: str | bool) -> np.ndarray | None:
    if weight is True and "weight" in table:
        table.notes.append(f"{table.name}: links are weighted by column 'weight'. --unweighted ignores it.")
        weight = "weight"
    if isinstance(weight, bool):
        if weight and sum(map(bool, table.columns)) > 2:
            table.notes.append(f"{table.name}: links are unweighted. --weight names a column of weights.")
        return None
    return _checked_weights(table, weight, table.numbers(weight))


def _checked_weights(table: Table, column: str | int, values: pd.Series) -> np.ndarray:
    table.require_filled(values, column)
    if (values < 0).any():
        position = int((values < 0).argmax())
        raise table.error(position, column, f"the weight {values[position]:g} is negative. Use 0 or more.")
    return np.asarray(values)


def _is_matrix(table: Table, nodes: pd.Index) -> bool:
    width = len(table.columns)
    if width == len(table) + 1 > 3 and set(table.columns[1:]) == set(table.text(0)):
        return True
    if width >= max(len(nodes), 5) and len(table) <= width and not any(a in table for a, _ in END_NAMES):
        raise InputError(
            f"{table.name} looks like an adjacency matrix. Put the nodes' ids in both its first row and "
            "its first column, or save it as an edge list with columns source and target."
        )
    return False


def _from_matrix(table: Table, nodes: pd.Index) -> tuple[list[Ints], np.ndarray]:
    rows = _positions(table, 0, nodes)
    columns = nodes.get_indexer(table.columns[1:])
    matrix = np.column_stack(
        [_checked_weights(table, j, table.numbers(j).fillna(0)) for j in range(1, len(table.columns))]
    )
    influenced, influencer = np.nonzero(matrix)
    table.notes.append(f"{table.name}: read as a matrix whose row i holds those who influence i.")
    return [columns[influencer], rows[influenced]], matrix[influenced, influencer]
