"""Match the nodes that a network's file names to those of the user's table, by label."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from latentecon.data.table import Column, Table
from latentecon.errors import InputError
from latentecon.inputs.cells import clean_labels, quoted
from latentecon.inputs.labels import label_key, label_keys, label_order, locate, tidy_labels
from latentecon.numerics.arrays import Ints


def own_nodes(columns: Iterable[pd.Series]) -> pd.Index:
    """The distinct labels, sorted; as numbers if they all are."""
    distinct = pd.Series(pd.concat(columns).unique())
    labels = pd.Index(tidy_labels(distinct).dropna().unique(), dtype="str")
    return labels[label_order(labels)]


def match_column(table: Table, column: Column, nodes: pd.Index) -> Ints:
    """The position among `nodes` of each label in a column."""
    labels = table.label_cells(column)
    found = pc.index_in(labels, pa.array(nodes).cast(labels.type))
    if not found.null_count:
        return np.asarray(found)
    positions = locate(pd.Index(table.text(column)), nodes)  # by other spellings, such as R's 1e+05
    if not (n_unknown := np.count_nonzero(positions < 0)):
        return positions
    position = int(positions.argmin())
    if (label := labels[position].as_py()) is None:
        raise table.error(position, column, "the node is missing. Fill it in or delete the row.")
    count = f" ({n_unknown:,} such rows)" if n_unknown > 1 else ""
    raise table.error(
        position, column, f"{quoted(label)} is not in the file of nodes{count}. {_cure(label, nodes)}"
    )


def match_vertices(table: Table, namings: pd.DataFrame, nodes: pd.Index | None) -> tuple[pd.Index, Ints]:
    """The nodes, and each vertex's position among them, by the first of its namings that serves."""
    names = {naming: clean_labels(labels) for naming, labels in namings.items() if labels.notna().any()}
    if nodes is None:
        usable = [naming for naming, labels in names.items() if labels.nunique() == len(labels)]
    else:
        # Most must match, not all: one misspelt label is an error, and no reason to match by number.
        known = nodes.astype("str")
        usable = [
            naming
            for naming, labels in names.items()
            if label_keys(known).isin(label_keys(pd.Index(labels.dropna()))).sum() > len(labels) / 2
        ]
    naming = next(iter(usable or names), "id")
    labels = names.get(naming, pd.Series([None], dtype="str"))
    if (flawed := labels.isna() | labels.duplicated()).any():
        label = labels[flawed].iloc[0]
        problem = (
            f"a node has no {naming}" if pd.isna(label) else f"two nodes have the {naming} {quoted(label)}"
        )
        raise InputError(f"{table.name}: {problem}. Give each its own.")
    if len(names) > 1:
        table.notes.append(f"{table.name}: the nodes go by their {naming}, such as {quoted(labels.iloc[0])}.")
    if nodes is None:
        return pd.Index(labels.array), np.arange(len(labels))
    positions = locate(pd.Index(labels), known)
    if len(absent := labels[positions < 0]):
        raise InputError(
            f"{table.name}: the {naming} {quoted(absent.iloc[0])} is not in the file of nodes "
            f"({len(absent):,} of {len(labels):,} are not). {_cure(absent.iloc[0], known)}"
        )
    if len(labels) < len(nodes):
        table.notes.append(
            f"{table.name} lacks {len(nodes) - len(labels):,} of the nodes. They are isolated."
        )
    return nodes, positions


def _cure(label: str, nodes: pd.Index) -> str:
    ids = list(map(str, nodes))
    if twin := next((node for node in ids if _loosely(node) == _loosely(label)), None):
        return f"It has {twin!r}: spell ids the same way in both."
    if (label == str(len(ids)) and "0" in ids) or (label == "0" and str(len(ids)) in ids):
        return "One file seems to count from 0 and the other from 1. Use the same ids in both."
    return "Add it there, or delete the link."


def _loosely(label: str) -> str:
    """A label without what spreadsheets change: leading zeros and case."""
    return label_key(label.lstrip("0")).casefold()
