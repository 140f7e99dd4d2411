"""Mixed-SCORE on matrices whose answer is known."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from latentecon.errors import AssumptionWarning, IdentificationWarning, InputError, StabilityWarning
from latentecon.mmnar import membership_loss, mixed_score
from latentecon.mmnar.observed.counting import count_observed_groups
from latentecon.mmnar.steps import vertices
from latentecon.mmnar.steps.weights import vertex_scales
from latentecon.numerics.kmeans import kmeans


def expected_network(memberships):
    size = memberships.shape[1]
    loadings = memberships * np.linspace(0.4, 1, len(memberships))[:, None]
    return 0.65 * loadings @ (0.05 + 0.45 * np.eye(size)) @ loadings.T


def reference_network(reference_data, name):
    nodes = pd.read_csv(reference_data(f"reference/{name}_nodes.csv"))
    edges = pd.read_csv(reference_data(f"reference/{name}_edges.csv"))
    half = sparse.coo_array((np.ones(len(edges)), (edges.source, edges.target)), shape=(len(nodes),) * 2)
    return nodes, half + half.T


@pytest.mark.parametrize("size", [2, 3, 4, 6])
@pytest.mark.parametrize("options", [{}, {"vertex_search": "successive"}, {"recipe": "recommended"}])
def test_noiseless_matrix_gives_the_memberships_exactly(size, options):
    memberships = np.vstack([np.eye(size), np.random.default_rng(size).dirichlet(np.ones(size), 150)])
    found = mixed_score(expected_network(memberships), size, **options).memberships
    assert membership_loss(found, memberships) < 1e-18


@pytest.mark.parametrize(
    "options", [{}, {"n_centers": 4}, {"n_centers": "auto"}, {"trim": 0.05}, {"recipe": "recommended"}]
)
def test_slight_noise_gives_a_slight_error(truth, options):
    noise = 1e-3 * np.random.default_rng(0).standard_normal((len(truth),) * 2)
    found = mixed_score(expected_network(truth) + noise, 3, **options).memberships
    assert membership_loss(found, truth) < 2e-3


def test_columns_are_matched_by_label(truth):
    names = [f"n{number}" for number in range(len(truth))]
    found = mixed_score(pd.DataFrame(expected_network(truth), names, names).iloc[:, ::-1], 3).memberships
    assert list(found.index) == names
    assert membership_loss(found, truth) < 1e-18


def test_polblogs_has_jins_58_errors(reference_data):
    nodes, network = reference_network(reference_data, "polblogs")
    labels = kmeans(mixed_score(network, 2).ratios.to_numpy(), 2, np.random.default_rng(0)).labels
    errors = (labels != nodes.label).sum()
    assert min(errors, len(nodes) - errors) == 58


def test_citee_agrees_with_the_mixed_score_authors(reference_data):
    nodes, network = reference_network(reference_data, "citee2831")
    stored = {
        part: pd.read_csv(reference_data(f"reference/citee2831_stored_{part}.csv"))
        for part in ("eigenvalues", "centers", "vertices")
    }
    result = mixed_score(network, 3, n_centers=15, trim=0.03)
    np.testing.assert_allclose(result.eigenvalues, stored["eigenvalues"].eigenvalue)
    ratios = nodes[["R1", "R2"]].to_numpy().clip(-np.log(len(nodes)), np.log(len(nodes)))
    signs = np.sign((ratios * result.ratios.to_numpy()).sum(axis=0))
    np.testing.assert_allclose(result.ratios * signs, ratios, atol=1e-6)

    theirs = stored["vertices"].sort_values("R1")
    corners = vertices.enclosing_subset(stored["centers"][["R1", "R2"]].to_numpy(), 3)[0]
    corners = corners[corners[:, 0].argsort()]
    np.testing.assert_allclose(corners, theirs[["R1", "R2"]])
    np.testing.assert_allclose(vertex_scales(result.eigenvalues, corners), theirs.b1)

    # k-means has many local optima here, so ours is compared with theirs by its objective.
    kept = vertices.trimmed(ratios, 0.03)
    theirs = ((kept[:, None] - stored["centers"][["R1", "R2"]].to_numpy()) ** 2).sum(axis=2).min(axis=1).sum()
    assert kmeans(kept, 15, np.random.default_rng(0)).inertia == pytest.approx(theirs, rel=0.05)


def test_negative_root_in_step_7_warns_and_keeps_the_weights():
    matrix = np.ones((12, 12)) - np.diag(np.linspace(8, 9, 12))
    with pytest.warns(IdentificationWarning), pytest.warns(AssumptionWarning, match="Step 7"):
        found = mixed_score(matrix, 3).memberships
    assert (found >= 0).all(axis=None)
    np.testing.assert_allclose(found.sum(axis=1), 1)


@pytest.mark.parametrize(("recipe", "expected"), [("paper", {StabilityWarning}), ("recommended", set())])
def test_disconnected_network_splits_by_component(recipe, expected, recwarn):
    rng = np.random.default_rng(0)
    matrix = sparse.block_diag([rng.random((10, 10)), rng.random((8, 8)), np.zeros((1, 1))])
    first, second = (mixed_score(matrix, 2, recipe=recipe) for _ in range(2))
    assert {warning.category for warning in recwarn} == expected
    pd.testing.assert_frame_equal(first.memberships, second.memberships)
    np.testing.assert_allclose(first.memberships.sum(axis=1), 1)
    assert first.groups[:10].nunique() == first.groups[10:18].nunique() == 1
    assert first.groups[0] != first.groups[10]


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (np.ones((3, 4)), "square"),
        (np.zeros((4, 4)), "all zeros"),
        (np.full((4, 4), np.nan), "missing"),
        ([["a", "b"], ["c", "d"]], "numbers"),
        (pd.DataFrame(np.eye(2), ["a", "b"], ["a", "c"]), "same labels"),
    ],
)
def test_bad_matrices_are_refused(matrix, message):
    with pytest.raises(InputError, match=message):
        mixed_score(matrix, 2)


def test_a_graph_and_an_edge_list_give_the_memberships_of_their_matrix():
    graph = nx.relabel_nodes(nx.karate_club_graph(), "member {}".format)
    expected = mixed_score(nx.to_pandas_adjacency(graph), 2).memberships
    halves = nx.to_pandas_edgelist(graph).eval("weight = weight / 2")
    np.testing.assert_allclose(mixed_score(graph, 2).memberships.loc[expected.index], expected, atol=1e-9)
    twice = mixed_score(pd.concat([halves, halves]), 2, vertex_search="successive").memberships
    once = mixed_score(graph, 2, vertex_search="successive").memberships
    np.testing.assert_allclose(twice.loc[once.index], once, atol=1e-9)


def block_network(n_nodes, n_groups, within, between, seed):
    rng = np.random.default_rng(seed)
    groups, activity = np.arange(n_nodes) % n_groups, rng.uniform(0.5, 1.4, n_nodes)
    chances = np.where(groups[:, None] == groups, within, between) * np.outer(activity, activity)
    half = np.triu(rng.random(chances.shape) < chances, 1)
    return 1.0 * (half + half.T)


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("n_nodes", [150, 1200])
def test_groups_that_the_links_do_not_show_draw_a_warning(n_nodes, form, recwarn):
    with pytest.warns(IdentificationWarning, match="No groups stand clear"):
        mixed_score(form(block_network(n_nodes, 1, 0.2, 0.2, seed=0) + 50 * np.eye(n_nodes)), 2)
    three = form(block_network(n_nodes, 3, 0.5, 0.05, seed=1))
    with pytest.warns(IdentificationWarning, match="Only 3 of the 5 groups"):
        mixed_score(three, 5)
    mixed_score(three, 3)
    assert not recwarn


def test_groups_of_equal_strength_are_all_counted():
    for seed in range(4):
        network = sparse.csr_array(block_network(1500, 20, 0.5, 0.001, seed))
        assert count_observed_groups(network, 20).n_groups == 20


def test_the_political_blogs_show_two_groups(reference_data):
    assert count_observed_groups(reference_network(reference_data, "polblogs")[1], 4).n_groups == 2
