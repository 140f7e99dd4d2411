"""Read GAL, GWT, Pajek, GML and GraphML files. networkx parses the last two.

It cannot parse Pajek files that leave vertices unlabelled or mix arcs with edges, and libpysal, which reads
GAL and GWT, would bring in GeoPandas.
"""

import io
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from latentecon.data import limits
from latentecon.data.encoding import to_utf8
from latentecon.data.options import ReadOptions
from latentecon.data.reader import parse_table
from latentecon.data.table import Grid, Table
from latentecon.errors import InputError
from latentecon.inputs.cells import header_key, quoted

Lines = Iterator[tuple[int, str]]
PAJEK_FIELD = re.compile(r'"([^"]*)"|(\S+)')
GML_PAIR = re.compile(r'#[^\r\n]*|\b([A-Za-z]\w*+)\s++(\[|"[^"]*"|[^\s\[\]"]+)')
PAJEK_OPTION = re.compile(r"(?i)\[|(?!(nan?|inf)$)[a-z]")
PAJEK_LINKS = ("*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")


@dataclass(frozen=True)
class Graph:
    """A network as its file describes it.

    `vertices` has a column for each way in which the file names them, the likeliest first. `ends` has a
    row for each link: the positions of its source and its target. `links` has their other attributes.
    """

    vertices: pd.DataFrame
    ends: np.ndarray
    undirected: np.ndarray | bool
    links: Table


def read_graph(name: str, data: bytes, kind: str, options: ReadOptions) -> Graph:
    """Parse a file of the kind that `source.network_format` found."""
    if kind == "GraphML":
        return _with_networkx(name, kind, data, [])
    notes: list[str] = []
    text = to_utf8(name, data, options.get("encoding"), notes).decode().removesuffix("\x1a")
    if kind == "GML":
        return _with_networkx(name, kind, text, notes)
    if kind == "GWT":
        return _gwt(name, text, options)
    numbered = enumerate(io.StringIO(text, newline=None), start=1)
    lines = ((row, line.strip()) for row, line in numbered if line.strip())
    return (_gal if kind == "GAL" else _pajek)(name, lines, notes)


def _table(name: str, columns: dict[str, Any], rows: Any, notes: list[str]) -> Table:
    cells = pd.DataFrame(dict(enumerate(columns.values())), rows, dtype="str")
    return Table(name, Grid(list(columns), cells, notes=notes), {})


def _count(place: str, field: str, what: str, low: int = 0, high: int = limits.MAX_VERTICES) -> int:
    if not (field.isdecimal() and len(field) < 19 and low <= int(field) <= high):
        raise InputError(
            f"{place}: {what} must be a whole number from {low} to {high:,}, not {quoted(field)}."
        )
    return int(field)


def _declared_units(name: str, header: str) -> int:
    """GeoDa's header is `n`, or `0 n map id`."""
    fields = header.split() or [""]
    return _count(f"{name}, row 1", fields[min(1, len(fields) - 1)], "the number of units")


def _gal(name: str, lines: Lines, notes: list[str]) -> Graph:
    size = _declared_units(name, next(lines, (1, ""))[1])
    records: dict[str, tuple[int, list[str]]] = {}
    for row, line in lines:
        unit, *rest = line.split()
        place = f"{name}, row {row}"
        count = _count(place, " ".join(rest), "in a GAL file, what follows a unit's id")
        neighbours: list[str] = []
        while len(neighbours) < count and (more := next(lines, None)):
            neighbours += more[1].split()
        if len(neighbours) != count:
            problem = f"should have {count} neighbours, but the GAL file lists {len(neighbours)}"
            raise InputError(f"{place}: unit {quoted(unit)} {problem}. Correct the count or the list.")
        if unit in records:
            raise InputError(
                f"{place}: unit {quoted(unit)} repeats row {records[unit][0]}. Keep one of the two."
            )
        records[unit] = row, neighbours
    if len(records) != size:
        raise InputError(
            f"{name} is a GAL file of {size:,} units, but lists {len(records):,}. Save it again."
        )
    position = {unit: index for index, unit in enumerate(records)}
    ends = []
    for unit, (row, neighbours) in records.items():
        if unknown := [other for other in neighbours if other not in position]:
            problem = f"the neighbour {quoted(unknown[0])} is not a unit of this GAL file"
            raise InputError(f"{name}, row {row}: {problem}. Correct or remove it.")
        ends += [(position[other], position[unit]) for other in neighbours]
    notes.append(f"{name}: read as a GAL file. A unit's neighbours influence it.")
    vertices = pd.DataFrame({"id": list(records)}, dtype="str")
    return Graph(vertices, np.array(ends, int).reshape(-1, 2), False, _table(name, {}, None, notes))


def _gwt(name: str, text: str, options: ReadOptions) -> Graph:
    header, rest = re.split(r"(?=[\r\n])|\Z", text.lstrip().replace("\t", " "), maxsplit=1)
    if re.fullmatch(r"\S+ +\S+ +[\d.][\d.eE+-]* *", header):
        raise InputError(f"{name} lacks a GWT file's header. Add a first row with the number of units.")
    size, body = _declared_units(name, header), "focal neighbor weight" + rest
    layout: ReadOptions = {"delimiter": " ", "header_row": 1, "decimal": options.get("decimal")}
    links = parse_table(name, body.encode(), "text", (), layout)
    for column in ("focal", "neighbor", "weight"):
        links.require_filled(links.text(column), column, "A row of a GWT file has two ids and a weight.")
    codes, units = pd.factorize(pd.concat([links.text("focal"), links.text("neighbor")]))
    if len(units) > size:
        raise InputError(f"{name} is a GWT file of {size:,} units, but names {len(units):,}. Save it again.")
    links.notes.append(f"{name}: read as a GWT file. In each row, the second unit influences the first.")
    if len(units) < size:
        links.notes.append(f"{name}: {size - len(units):,} of its {size:,} units are in no link.")
    if links.text("weight").nunique() > 1:
        links.notes.append(
            f"{name}: GeoDa saves distances as weights. If these are distances, give --unweighted."
        )
    return Graph(pd.DataFrame({"id": units}), codes.reshape(2, -1).T[:, ::-1], False, links)


def _pajek(name: str, lines: Lines, notes: list[str]) -> Graph:
    size, first_mode, section, matrix_row = None, 0, "", 0
    labels: dict[int, str | None] = {}
    links: list[tuple[int, int, int, bool, str]] = []

    def vertex(field: str) -> int:
        return _count(place, field, "a Pajek vertex", 1, size or 0) - 1

    def close_section() -> None:
        if section == "*matrix" and matrix_row != (first_mode or size):
            raise InputError(f"{name}: the Pajek matrix has {matrix_row} rows, not {first_mode or size}.")

    for row, line in lines:
        place, fields = f"{name}, row {row}", [within or bare for within, bare in PAJEK_FIELD.findall(line)]
        if line.startswith("%"):
            continue
        if line.startswith("*"):
            close_section()
            section, matrix_row = fields[0].lower(), 0
            if section == "*vertices" and size is None:
                size = _count(place, "".join(fields[1:2]), "the number of Pajek vertices")
                first_mode = _count(place, "".join(fields[2:3]) or "0", "the size of the first mode", 0, size)
            elif section in ("*network", "*partition", "*vector", "*permutation", "*cluster", "*hierarchy"):
                if size is not None:
                    notes.append(f"{place}: left out the rest of the Pajek project, from {fields[0]} on.")
                    break
            elif section not in PAJEK_LINKS or size is None:
                raise InputError(
                    f"{place}: {quoted(line)} is out of place. Pajek has *Vertices, then the links."
                )
            elif links and ":" in line:
                notes.append(f"{place}: this relation is merged with those before it.")
        elif section == "*vertices":
            labels[vertex(fields[0])] = "".join(fields[1:2]) or None
        elif section == "*matrix":
            if len(fields) != (width := (size or 0) - first_mode):
                raise InputError(
                    f"{place}: this row of the Pajek matrix has {len(fields)} cells, not {width}."
                )
            cells = [(k, cell) for k, cell in enumerate(fields, first_mode) if cell.strip("0.")]
            links += [(row, matrix_row, k, first_mode > 0, cell) for k, cell in cells]
            matrix_row += 1
        elif section in PAJEK_LINKS:
            is_list, undirected = section.endswith("list"), section.startswith("*edges")
            weight = fields[2] if not is_list and fields[2:] and not PAJEK_OPTION.match(fields[2]) else "1"
            targets = fields[1:] if is_list else fields[1:2] or [""]
            links += [(row, vertex(fields[0]), vertex(target), undirected, weight) for target in targets]
    close_section()
    frame = pd.DataFrame(links, columns=["row", "source", "target", "undirected", "weight"])
    if not frame["undirected"].all():
        notes.append(f"{name}: read as a Pajek file. An arc's source influences its target; see --reverse.")
    numbers = pd.Series(pd.RangeIndex(1, (size or 0) + 1)).astype("str")
    vertices = pd.DataFrame({"label": pd.Series(labels, dtype="str"), "number": numbers}, numbers.index)
    if any(labels.values()):
        vertices["label"] = vertices["label"].fillna(numbers)
    table = _table(name, {"weight": frame["weight"].array}, pd.Index(frame["row"]), notes)
    return Graph(
        vertices, frame[["source", "target"]].to_numpy(int), frame["undirected"].to_numpy(bool), table
    )


def _with_networkx(name: str, kind: str, content: Any, notes: list[str]) -> Graph:
    import networkx as nx

    try:
        with warnings.catch_warnings(action="ignore"):  # of ports and untyped keys
            if kind == "GraphML":
                graph = nx.read_graphml(io.BytesIO(content), force_multigraph=True)
            else:
                graph = nx.parse_gml(GML_PAIR.sub(_as_networkx_needs, content), label="id")
    except MemoryError:
        raise
    except Exception as error:  # its parsers fail on damaged text with errors of any class
        problem = f"cannot be read as {kind} ({str(error)[:200]})"
        raise InputError(f"{name} {problem}. Correct it, or save it again.") from error
    namings = {key: [value for _, value in graph.nodes(data=key)] for key in ("label", "name")}
    # GraphML's ids are names, but for the n0, n1, ... that igraph and yEd make up. GML's are counters.
    are_names = kind == "GraphML" and not all(re.fullmatch(r"n\d+", node) for node in graph)
    namings = {"id": list(graph), **namings} if are_names else {**namings, "id": list(graph)}
    vertices = pd.DataFrame({key: list(map(_text, values)) for key, values in namings.items()}, dtype="str")
    position = {node: index for index, node in enumerate(graph)}
    edges, defaults = (
        list(graph.edges(data=True)),
        graph.graph.get("edge_default") if kind == "GraphML" else {},
    )
    keys = dict.fromkeys(key for _, _, attributes in edges for key in attributes)
    weight = next((key for word in ("weight", "value") for key in keys if header_key(str(key)) == word), None)
    defaults = {weight: 1, **(defaults if isinstance(defaults, dict) else {})}
    columns = {str(key): [_text(each.get(key, defaults.get(key))) for _, _, each in edges] for key in keys}
    if weight and header_key(weight) == "value":
        notes.append(f"{name}: took the links' {weight!r} as their 'weight'.")
        columns["weight"] = columns[weight]
    if graph.is_directed():
        notes.append(f"{name}: read as directed {kind}. A source influences its target; see --reverse.")
    ends = np.array([(position[source], position[target]) for source, target, _ in edges], int).reshape(-1, 2)
    return Graph(
        vertices, ends, not graph.is_directed(), _table(name, columns, range(1, len(edges) + 1), notes)
    )


def _as_networkx_needs(pair: re.Match[str]) -> str:
    """Quote a GML value, since networkx reads igraph's 1e-05 as 1 and refuses NaN and Gephi's bare words."""
    key, value = pair.groups()
    if value == "[":  # published files repeat links without declaring it
        return "graph [ multigraph 1 " if key == "graph" else pair[0]
    if key is None or re.fullmatch(r"[+-]?\d+", value):
        return pair[0] if key else ""
    words = re.sub(r"\s", " ", value.strip('"') if value[0] == '"' else value.removesuffix(".0"))
    return f'{key} "{words}"'


def _text(value: object) -> str | None:
    text = str(value).removesuffix(".0") if isinstance(value, float) else str(value)
    return None if value is None else text.encode(errors="replace").decode()
