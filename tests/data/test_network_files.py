"""Each format of a network gives the same links, in the same direction."""

import gzip

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from latentecon.data.edges import read_edges
from latentecon.data.reader import read_table
from latentecon.errors import InputError

NODES = pd.Index(["d", "c", "b", "a"])
# b and c influence a, a influences b, and d has no links.
ARCS = {("b", "a"), ("c", "a"), ("a", "b")}
GAL = "4\na 2\nb c\nb 1\na\nc 0\n\nd 0\n\n"
VERTICES = '*Vertices 4\n1 "a" 0.1 0.2 0.5\n2 "b"\n3 c\n4 "d"\n'
GML_NODES = "".join(f'node [ id {k} label "{name}" ]\n' for k, name in enumerate("abcd"))
FILES = {
    "w.gal": GAL,
    "renamed.txt": GAL,
    "geoda.txt": GAL.replace("4", "0 4 my map ID"),
    "no_blank_lines.gal": GAL.replace("\n\n", "\n"),
    "short.gal": GAL.replace("4", "0 4"),
    "short.gwt": "0 4\na b 1\na c 1\nb a 1\n",
    "w.gwt": "0 4 map.shp ID\na b      1\na\tc 1\nb a 1\n",
    "old.gwt": "4\na b 1\na c 1\nb a 1\n",
    "adjlist.csv": "focal,neighbor,weight\na,b,1\na,c,1\nb,a,1\nc,c,0\nd,d,0\n",
    "arcs.net": "% note\n*Network x\n" + VERTICES + "*Arcs\n2 1\n3 1 1 c Blue\n1 2 c Red\n*Edges\n",
    "mixed.net": VERTICES + "*Arcs\n3 1\n*Edges\n1 2\n",
    "lists.net": VERTICES + "*arcslist\n3 1\n*edgeslist\n1 2\n4\n",
    "matrix.net": VERTICES + "*Matrix\n0 1 0 0\n1 0 0 0\n1.0 0 0.0 0\n0 0 0 0\n",
    "project.paj": VERTICES + "*Arcs\n2 1\n3 1\n1 2\n*Partition p\n*Vertices 4\n1\n1\n2\n2\n",
    "w.gml": f'Creator "x"\ngraph\n[ directed 1\n{GML_NODES}'
    + "edge [ source 1 target 0 ] edge [ source 2 target 0 ] edge [ source 0 target 1 ] ]",
    "matrix.csv": ",a,b,c,d\na,0,1,1,0\nb,1,0,0,0\nc,0,0,0,0\nd,0,0,0,0\n",
}
SAVED_AS = {
    "plain": str.encode,
    "windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "gzip": lambda text: gzip.compress(text.encode()),
}


def saved(folder, name, content):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


def rows(edges):
    return sorted(edges.itertuples(index=False, name=None))


@pytest.mark.parametrize("saving", SAVED_AS)
@pytest.mark.parametrize("name", FILES)
def test_formats(tmp_path, name, saving):
    edges = read_edges(saved(tmp_path, name, SAVED_AS[saving](FILES[name])), NODES, weight=False)
    assert rows(edges) == sorted(ARCS)
    assert edges.attrs["directed"]


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("write", [nx.write_gml, nx.write_graphml, nx.write_pajek])
def test_what_networkx_writes_comes_back(tmp_path, write, directed):
    rng = np.random.default_rng(0)
    graph = nx.gnp_random_graph(7, 0.4, seed=0, directed=directed)
    # Labels that are numbers, but not the file's own, must not be taken for those.
    graph = nx.relabel_nodes(graph, dict(enumerate(["3", "1", "2", "0", "01001", "Zoé B", "NA"])))
    nx.set_edge_attributes(graph, {edge: rng.random() for edge in graph.edges}, "weight")
    write(graph, tmp_path / "network")
    for nodes in (pd.Index(sorted(graph)), None):
        edges = read_edges(tmp_path / "network", nodes)
        assert rows(edges) == sorted(graph.to_directed().edges(data="weight"))


def test_graphml_of_igraph_goes_by_name_and_has_default_weights(tmp_path):
    graph = nx.Graph([("n0", "n1", {"Weight": 3.0}), ("n1", "n2")], edge_default={"Weight": 2.0})
    nx.set_node_attributes(graph, {"n0": "a", "n1": "b", "n2": "c"}, "name")
    nx.write_graphml(graph, tmp_path / "a.xml")
    assert rows(read_edges(tmp_path / "a.xml")) == [
        ("a", "b", 3),
        ("b", "a", 3),
        ("b", "c", 2),
        ("c", "b", 2),
    ]


def test_gml_by_id_with_values_and_a_repeated_link(tmp_path):
    path = saved(
        tmp_path, "a.gml", f"graph [ directed 1 {GML_NODES}{'edge [ source 0 target 1 value 5 ] ' * 2}]"
    )
    assert rows(read_edges(path, pd.Index(list("0123")))) == [("0", "1", 5)] * 2


def test_gml_as_igraph_and_gephi_write_it(tmp_path):
    text = """Creator "igraph" Version 1 graph [ Creator Gephi comment "two # lines
    of text" directed 1 # node [
    node [ id "a" x NaN y -Inf ] node [ id "é" ] edge [ source "a" target "é" weight 1e-05 ] ]"""
    assert rows(read_edges(saved(tmp_path, "a", text))) == [("a", "é", 1e-5)]


@pytest.mark.parametrize(("field", "weight"), [("pattern", ()), ("real", (2,))], ids=["pattern", "real"])
def test_the_sizes_of_a_matrix_market_file_are_no_link(tmp_path, field, weight):
    text = f"%%MatrixMarket matrix coordinate {field} symmetric\n% note\n3 3 2\n"
    text += "".join(" ".join(map(str, (k, 1, *weight))) + "\n" for k in (2, 3))
    assert rows(read_edges(saved(tmp_path, "a.mtx", text))) == [("2", "1"), ("3", "1")]


def test_nodes_that_look_alike_are_pointed_out(tmp_path):
    edges = read_edges(saved(tmp_path, "a.csv", "source,target\nAnn,Bob\nBob,ann\n"))
    assert "'Ann' and 'ann' are kept apart" in edges.attrs["notes"][-1]


def test_two_mode_pajek_matrix(tmp_path):
    edges = read_edges(saved(tmp_path, "a.net", "*Vertices 3 1\n*Matrix\n0 2\n"))
    assert rows(edges) == [("1", "3", 2), ("3", "1", 2)]


def test_an_edge_list_under_its_count_is_no_gal_file(tmp_path):
    assert rows(read_edges(saved(tmp_path, "a.txt", "3\n1 2\n2 3\n3 1\n"))) == [
        ("1", "2"),
        ("2", "3"),
        ("3", "1"),
    ]


MATRICES = {
    "both labels": lambda frame, path: frame.to_csv(path),
    "header only": lambda frame, path: frame.to_csv(path, index=False),
    "R's header": lambda frame, path: frame.add_prefix("V").to_csv(path),
    "bare csv": lambda frame, path: frame.to_csv(path, index=False, header=False),
    "numpy": lambda frame, path: np.savetxt(path, frame),
}


@pytest.mark.parametrize("save", MATRICES.values(), ids=MATRICES)
def test_matrices_with_and_without_labels(tmp_path, save):
    matrix = np.random.default_rng(0).integers(0, 2, (6, 6))
    save(pd.DataFrame(matrix, range(1, 7), range(1, 7)), tmp_path / "a.csv")
    assert rows(read_edges(tmp_path / "a.csv")) == sorted(
        (str(j), str(i), 1) for i, j in np.argwhere(matrix) + 1
    )


def test_a_matrix_without_labels_is_not_matched_to_nodes_by_guess(tmp_path):
    np.savetxt(tmp_path / "a.csv", 1 - np.eye(6), fmt="%d")
    with pytest.raises(InputError, match="looks like an adjacency matrix"):
        read_edges(tmp_path / "a.csv", pd.Index(list("012345")))


BAD_NETWORKS = {
    "gal count": ("a.gal", GAL.replace("b 1", "b 2"), "row 4: unit 'b' should have 2 neighbours"),
    "gal unknown neighbour": ("a.gal", GAL.replace("b c", "b e"), "row 2: the neighbour 'e' is not a unit"),
    "gal repeated unit": ("a.gal", GAL.replace("d 0", "c 0"), "row 8: unit 'c' repeats row 6"),
    "gal lost unit": ("a.gal", GAL.replace("d 0", ""), "of 4 units, but lists 3"),
    "gal case": ("a.gal", GAL.replace("d", "D"), "'D' is not in the file of nodes.*It has 'd'"),
    "gwt negative": ("a.gwt", "0 4 m ID\na b 1\nb a -1\n", "row 3, column 'weight'.*negative"),
    "gwt extra unit": ("a.gwt", "0 2 m ID\na b 1\nb c 1\n", "of 2 units, but names 3"),
    "pajek unknown vertex": (
        "a.net",
        VERTICES + "*Arcs\n1 5\n",
        "row 7: a Pajek vertex must be a whole number from 1 to 4",
    ),
    "pajek weight": ("a.net", VERTICES + "*Arcs\n1 2 1x\n", "row 7, column 'weight'"),
    "pajek short matrix": ("a.net", VERTICES + "*Matrix\n0 1 0 0\n", "has 1 rows, not 4"),
    "pajek no links": ("a.net", VERTICES, "has no links"),
    "pajek huge": ("a.net", "*Vertices 99999999999\n", "from 0 to 10,000,000"),
    "pajek repeated label": (
        "a.net",
        VERTICES.replace('"d"', "a") + "*Arcs\n1 2\n",
        "two nodes have the label 'a'",
    ),
    "gwt no header": ("a.gwt", "1 2 1\n2 1 1\n", "lacks a GWT file's header"),
    "pajek missing weight": (
        "a.net",
        VERTICES + "*Arcs\n1 2 NA\n",
        "row 7, column 'weight': the value is missing",
    ),
    "ucinet": ("a.dl", "dl n=3 format=edgelist1\ndata:\n1 2\n", "UCINET"),
    "dot": ("a.dot", "digraph G {\n a -> b;\n}\n", "DOT"),
    "gml cut short": ("a.gml", "graph [ node [ id 0 ", "cannot be read as GML"),
    "graphml cut short": ("a.graphml", "<graphml><graph><node", "cannot be read as GraphML"),
}


@pytest.mark.parametrize(("name", "content", "message"), BAD_NETWORKS.values(), ids=BAD_NETWORKS)
def test_bad_networks(tmp_path, name, content, message):
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        read_edges(saved(tmp_path, name, content), NODES)


def test_ids_that_are_off_by_one_are_refused_though_every_link_matches(tmp_path):
    with pytest.raises(InputError, match="count from 0 and the other from 1"):
        read_edges(saved(tmp_path, "a.net", "*Vertices 3\n*Arcs\n1 2\n"), pd.Index(["0", "1", "2"]))


def test_a_network_in_place_of_a_table_is_named(tmp_path):
    with pytest.raises(InputError, match="network in GML format"):
        read_table(saved(tmp_path, "a", FILES["w.gml"]))


def test_published_networks(reference_data):
    def published(name):
        return read_edges(reference_data(f"published/{name}"))

    assert rows(published("columbus.gal")) == rows(
        pd.read_csv(reference_data("reference/columbus_edges.csv"), dtype=str)
    )
    nearest = published("baltim_k4.gwt")
    assert list(nearest["target"].value_counts()) == [4] * 211
    assert set(nearest.loc[nearest["target"] == "1", "source"]) == {"96", "16", "90", "133"}
    football = nx.read_gml(reference_data("published/football.gml"))
    assert rows(published("football.gml")) == sorted(football.to_directed().edges)
    # RSiena's copy of the nominations has codes 9 to 11 added, for missing and structural ties.
    friends = published("s50_d1.net").query("weight == 1")[["source", "target"]].astype(int) - 1
    assert len(friends) == 112
    assert set(rows(friends)) <= set(rows(pd.read_csv(reference_data("reference/s50_arcs.csv"))))
