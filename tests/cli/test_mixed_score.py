import re
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from latentecon import mixed_score

pytestmark = pytest.mark.filterwarnings("ignore::latentecon.errors.LatentEconWarning")
KARATE = nx.relabel_nodes(nx.karate_club_graph(), "{:03}".format)


def memberships(cli, path, *flags, groups=2):
    done = cli("mixed-score", path, "--groups", groups, "--out", "out", *flags)
    assert done.status == 0, done.err
    return pd.read_csv("out/memberships.csv", dtype={"unit": str}).set_index("unit")


def save_list(graph, path):
    nx.to_pandas_edgelist(graph).to_csv(path, index=False)


@pytest.mark.parametrize("recipe", ["paper", "recommended"])
@pytest.mark.parametrize(
    "write",
    [
        save_list,
        lambda graph, path: save_list(graph.to_directed(), path),
        lambda graph, path: nx.to_pandas_adjacency(graph).to_csv(path),
        nx.write_gml,
        nx.write_graphml,
        nx.write_pajek,
    ],
)
def test_every_format_equals_the_library(cli, write, recipe):
    write(KARATE, "network")
    expected = mixed_score(nx.to_pandas_adjacency(KARATE), 2, recipe=recipe).memberships
    found = memberships(cli, "network", "--recipe", recipe)
    np.testing.assert_allclose(found.loc[expected.index, expected.columns], expected, atol=1e-6)


@pytest.mark.parametrize("undirected", [False, True])
def test_one_way_links(cli, undirected):
    graph = KARATE.to_directed()
    graph.remove_edges_from(list(KARATE.edges)[::3])
    save_list(graph, "arcs.csv")
    expected = mixed_score(nx.to_pandas_adjacency(KARATE if undirected else graph), 2).memberships
    found = memberships(cli, "arcs.csv", *["--undirected"] * undirected)
    np.testing.assert_allclose(found[expected.columns], expected, atol=1e-6)


def test_fragments_get_no_memberships_and_change_no_other(cli):
    graph = KARATE.copy()
    graph.add_edges_from([("x", "y"), ("z", "z")], weight=100)
    nx.write_gml(graph, "network.gml")
    found, expected = (
        memberships(cli, "network.gml"),
        mixed_score(nx.to_pandas_adjacency(KARATE), 2).memberships,
    )
    assert found.loc[list("xyz")].isna().all(axis=None)
    np.testing.assert_allclose(found.loc[expected.index, expected.columns], expected, atol=1e-6)
    assert "2 nodes in small components" in Path("out/summary.txt").read_text()
    assert memberships(cli, "network.gml", "--all-components")["main_group"].count() == 36


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,b,1\nb,c,1\na,b,2", "'a' and 'b' is listed twice"),
        ("a,a,1\nb,c,0", "no link between two different nodes"),
        ("a,b,1\nb,c,1", "--groups, with 3 units,"),
    ],
)
def test_refusals(cli, rows, message):
    Path("edges.csv").write_text("source,target,weight\n" + rows)
    done = cli("mixed-score", "edges.csv", "--groups", 4, "--out", "out")
    assert done.status == 1 and message in done.err and not Path("out").exists()


def test_political_blogs(cli, reference_data):
    camps = pd.read_csv(reference_data("reference/polblogs_nodes.csv"))["label"].to_numpy()
    wrong = (
        memberships(cli, reference_data("reference/polblogs_edges.csv"))["main_group"] - 1 != camps
    ).mean()
    assert min(wrong, 1 - wrong) < 0.06  # SCORE has 58 of 1,222 wrong


def test_the_number_of_groups_is_chosen_if_left_out(cli):
    nx.write_gml(nx.planted_partition_graph(4, 25, 0.5, 0.02, seed=0), "four.gml", stringizer=str)
    assert "chose 4 groups" in cli("mixed-score", "four.gml", "--out", "out").out
    capped = cli("mixed-score", "four.gml", "--max-groups", 3, "--out", "out").out
    assert re.search(r"Groups +3\n", capped)
    assert "the cap and not the data set their number" in " ".join(capped.split())
