"""Read a data frame or a matrix from R's .rda, .RData and .rds files."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from latentecon.data import r_objects as r
from latentecon.data.encoding import READ_AS_WESTERN
from latentecon.data.r_objects import RObject
from latentecon.data.r_vectors import UnreadableVector, as_column, attribute, expanded, value_labels
from latentecon.data.sections import choose_named_table
from latentecon.data.table import Grid
from latentecon.data.typed import grid_of_frame
from latentecon.errors import InputError

SAVE_ALONE = (
    "In R, save the table alone with saveRDS(as.data.frame(x), file), or as.matrix(x) if it is sparse."
)


@dataclass
class _Columns:
    """A table's columns so far. Names may repeat."""

    values: list[pd.Series] = field(default_factory=list)
    labels: dict[str, dict[Any, str]] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    unread: dict[str, str] = field(default_factory=dict)

    def add(self, name: str, vector: RObject) -> None:
        remarks: list[str] = []
        try:
            self.values.append(as_column(vector, remarks).rename(name))
            self.labels[name] = value_labels(vector)
        except UnreadableVector as error:
            self.unread[name] = str(error)
        self.remarks += [f"column {name!r} {remark}" for remark in remarks]


def read_r(
    name: str, data: bytes, expect: Sequence[str], choice: str | int | None, encoding: str | None = None
) -> Grid:
    """Read the table that `choice` names or numbers, or else the one with most of the expected columns."""
    try:
        content, has_guessed = r.unpack(data, encoding)
    except RecursionError:
        raise InputError(f"{name} holds an object that is nested too deeply to read. {SAVE_ALONE}") from None
    found = {key: each for key, each in _members(content) if _is_table(each)}
    tables = {key: _vectors(each) for key, each in found.items()}
    if not tables:
        raise InputError(f"{name} holds no data frame. {SAVE_ALONE}")
    headers = {key: [column for column, _ in vectors] for key, vectors in tables.items()}
    key, notes = choose_named_table(name, headers, expect, choice)
    columns = _Columns()
    for column, vector in tables[key]:
        columns.add(column, vector)
    left_out = [f"column {column!r} is left out. It is {why}" for column, why in columns.unread.items()]
    if not columns.values:
        raise InputError(f"{name} has no column to read" + (f": {left_out[0]}" if left_out else "."))
    grid = grid_of_frame(name, pd.concat(columns.values, axis=1), columns.labels)
    notes += [f"{name}: {remark}" for remark in columns.remarks + left_out]
    if has_guessed:
        notes.append(f"{name} {READ_AS_WESTERN}")
    has_names = bool(attribute(found[key], "names") or _column_names(found[key]))
    return replace(grid, notes=notes, unread=columns.unread, has_names=has_names)


def _members(content: RObject) -> list[tuple[str, RObject]]:
    """The objects of a workspace or of a named list, or else the one object."""
    if content.kind in (r.PAIRLIST, r.ENVIRONMENT):
        return [(str(key), each) for key, each in content.value]
    if content.kind == r.LIST and not _is_table(content):
        return list(zip(attribute(content, "names"), content.value, strict=False))
    return [("", content)]


def _is_table(found: RObject) -> bool:
    if "data.frame" in attribute(found, "class"):
        return found.kind in (r.LIST, r.COMPACT)
    is_plain = found.kind in (r.LOGICAL, r.INTEGER, r.DOUBLE, r.CHARACTER, r.COMPACT)
    return is_plain and len(attribute(found, "dim")) == 2


def _vectors(table: RObject) -> list[tuple[str, RObject]]:
    """A table's columns, after its times or row names, which write.csv also puts first."""
    if times := _times(table):
        return [("time", times), *_flattened(table)]
    rows = table.attributes.get("row.names") or next(iter(attribute(table, "dimnames")), None)
    has_names = rows is not None and expanded(rows).kind == r.CHARACTER
    columns = _flattened(table)
    if rows and has_names and attribute(table, "dimnames") and not _column_names(table):
        # Released programs know the columns of a matrix that names only its rows as 0, 1, ...
        columns = [(str(position), vector) for position, (_, vector) in enumerate(columns)]
    return [("", rows), *columns] if rows and has_names else columns


def _flattened(table: RObject) -> list[tuple[str, RObject]]:
    """A column that is itself a table gives several, named as write.csv names them: y.mean, y.sd."""
    table = expanded(table)
    if table.kind != r.LIST:
        return _matrix_columns(table)
    found = []
    for position, vector in enumerate(table.value):
        name = _name(attribute(table, "names"), position)
        if not _is_table(vector):
            found.append((name, vector))
        elif len(parts := _flattened(vector)) == 1:  # as scale() returns
            found.append((name, parts[0][1]))
        else:
            found += [(f"{name}.{part}", values) for part, values in parts]
    return found


def _matrix_columns(matrix: RObject) -> list[tuple[str, RObject]]:
    rows, columns = map(int, attribute(matrix, "dim"))
    names = _column_names(matrix)
    shared = {key: value for key, value in matrix.attributes.items() if key not in ("dim", "dimnames")}
    return [
        (_name(names, k), RObject(matrix.kind, matrix.value[k * rows : (k + 1) * rows], shared))
        for k in range(columns)
    ]


def _column_names(matrix: RObject) -> list[str | None]:
    return expanded(both[1]).value if (both := attribute(matrix, "dimnames")) else []


def _name(names: list[str | None], position: int) -> str:
    return names[position] or "" if names else str(position + 1)


def _times(series: RObject) -> RObject | None:
    """The times of a ts, a zoo or an xts. Years, quarters and months of a ts are dated."""
    classes = attribute(series, "class")
    if "ts" in classes:
        start, _, frequency = attribute(series, "tsp")
        times = start + np.arange(attribute(series, "dim")[0]) / frequency
        if frequency in (2, 4, 12) and 1600 < start < 2200:
            return _classed(RObject(r.DOUBLE, np.round(times * frequency) / frequency), "yearmon")
        return RObject(r.DOUBLE, times)
    if "xts" in classes:  # its index counts seconds, and its versions keep the zone in different places
        index = series.attributes["index"]
        zone = (
            index.attributes.get("tzone")
            or series.attributes.get(".indexTZ")
            or series.attributes.get("tzone")
        )
        return _classed(replace(index, attributes={"tzone": zone} if zone else {}), "POSIXct")
    return series.attributes["index"] if "zoo" in classes else None


def _classed(vector: RObject, name: str) -> RObject:
    return replace(vector, attributes=vector.attributes | {"class": RObject(r.CHARACTER, [name])})
