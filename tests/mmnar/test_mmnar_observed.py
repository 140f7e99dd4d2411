"""`mixed_score` on networks as they are observed: sparse, weighted, bipartite, signed, with K unknown."""

import pickle
import warnings

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

from benchmarks.mixed_score import draw_links, largest_component, losses
from latentecon.errors import AssumptionWarning, IdentificationWarning, InputError
from latentecon.mmnar import membership_loss, mixed_score
from latentecon.mmnar.recommended import propagation
from latentecon.mmnar.steps.alignment import aligned

pytestmark = pytest.mark.filterwarnings("error::latentecon.errors.LatentEconWarning")


def network(n_nodes, n_groups, degree, pure=1.0, seed=0):
    rng = np.random.default_rng(seed)
    truth = np.eye(n_groups)[np.arange(n_nodes) % n_groups]
    n_mixed = round((1 - pure) * n_nodes)
    truth[:n_mixed] = rng.dirichlet(np.ones(n_groups), n_mixed)
    return largest_component(draw_links(truth, 0.04, degree, rng), truth)


def two_sides(n_groups, within, between):
    left, right = np.arange(150) % n_groups, np.arange(60) % n_groups
    links = np.random.default_rng(0).random((150, 60)) < np.where(left[:, None] == right, within, between)
    matrix = np.block([[np.zeros((150, 150)), links], [links.T, np.zeros((60, 60))]])
    return matrix, np.eye(n_groups)[np.r_[left, right]]


@pytest.mark.filterwarnings("ignore::latentecon.errors.LatentEconWarning")
@pytest.mark.parametrize(
    ("n_groups", "degree", "pure"), [(2, 3, 1), (3, 4, 1), (3, 6, 0.6), (2, 12, 1), (4, 15, 0.4)]
)
def test_the_recommended_recipe_errs_less_than_the_papers(n_groups, degree, pure):
    paper, ours = losses(*network(600, n_groups, degree, pure))
    assert ours < paper
    assert ours < (1 - 1 / n_groups) / 2  # half the loss of guessing, were all nodes pure


def test_a_weight_is_as_sure_as_it_should_be():
    links, truth = network(1500, 3, 4)
    found = aligned(mixed_score(links, 3, recipe="recommended").memberships.to_numpy(), truth)
    right, largest = truth[range(len(truth)), found.argmax(axis=1)], found.max(axis=1)
    assert largest.mean() == pytest.approx(right.mean(), abs=0.05)
    assert right[largest > 0.9].mean() > 0.95 > 0.75 > right[largest < 0.6].mean()


def test_messages_give_the_exact_posterior_on_a_tree():
    """A path of three nodes, whose posterior is a sum over all triples of points."""
    links = sparse.csr_array(nx.to_scipy_sparse_array(nx.path_graph(3), dtype=float))
    beliefs = propagation.Beliefs(links, np.eye(2)[[0, 0, 1]])
    beliefs.affinity, shares = np.array([[3.0, 0.2], [0.2, 1.0]]), np.array([0.3, 0.7])
    beliefs._group_shares = lambda: shares
    for _ in range(30):
        beliefs._pass_messages()
    points = beliefs.points
    pair, field = points @ beliefs.affinity @ points.T, points @ beliefs.affinity @ shares
    end, middle = beliefs.prior / field, beliefs.prior / field**2
    joint = np.einsum("a,ab,b,bc,c->abc", end, pair, middle, pair, end)
    expected = np.array([joint.sum(axis=(1, 2)), joint.sum(axis=(0, 2))]) / joint.sum()
    np.testing.assert_allclose(beliefs.probabilities[:2], expected, rtol=1e-4)


def test_weights_count_only_as_far_as_they_show_groups():
    rng = np.random.default_rng(1)
    links, truth = network(300, 3, 10)
    wild = sparse.triu(links)
    wild.data = np.exp(2 * rng.standard_normal(wild.nnz))
    telling = sparse.triu(draw_links(np.ones((len(truth), 1)), 0, 25, rng))
    telling.data = 1 + 6 * (truth[telling.row] * truth[telling.col]).sum(axis=1)
    for upper in (wild, telling):
        found = mixed_score(upper + upper.T, 3, recipe="recommended").memberships
        assert membership_loss(found, truth) < 0.1
        rescaled = mixed_score(1000 * (upper + upper.T), 3, recipe="recommended").memberships
        assert membership_loss(rescaled, found) < 1e-4


def test_a_node_without_links_gets_the_groups_shares():
    links, _ = network(200, 2, 8)
    found = mixed_score(sparse.block_diag([links, np.zeros((1, 1))]), 2, recipe="recommended").memberships
    np.testing.assert_allclose(found.iloc[-1], found.mean(), atol=0.05)


@pytest.mark.parametrize("recipe", ["paper", "recommended"])
@pytest.mark.parametrize("n_groups", [2, 3, 6])
def test_the_number_of_groups_is_chosen(n_groups, recipe):
    found = mixed_score(network(300, n_groups, 16)[0], None, recipe=recipe)
    assert found.n_groups == n_groups
    assert f"chose {n_groups} groups" in pickle.loads(pickle.dumps(found)).summary()


def test_the_choice_respects_its_limit_and_a_matrix_without_noise():
    with pytest.warns(IdentificationWarning, match="Raise max_groups"):
        assert "the cap and not the data" in mixed_score(network(300, 6, 16)[0], max_groups=3).summary()
    truth = np.repeat(np.eye(4), 10, axis=0)
    assert (
        membership_loss(mixed_score(0.1 + truth @ truth.T, recipe="recommended").memberships, truth) < 1e-18
    )


def test_random_links_have_no_groups_to_choose():
    with pytest.warns(IdentificationWarning, match="No groups stand clear"):
        found = mixed_score(network(300, 1, 6)[0], recipe="recommended")
    assert "No groups stand clear" in found.summary()
    assert "chose" not in found.summary()


@pytest.mark.parametrize("recipe", ["paper", "recommended"])
def test_a_bipartite_network_has_groups_only_if_its_links_do(recipe):
    matrix, truth = two_sides(3, 0.4, 0.03)
    found = mixed_score(matrix, recipe=recipe)
    assert membership_loss(found.memberships, truth) < 0.08
    assert "bipartite" in found.summary()

    matrix[0, 3] = matrix[3, 0] = 1
    assert "bipartite" not in mixed_score(matrix, 3, recipe=recipe).summary()
    with pytest.warns(IdentificationWarning, match="No groups stand clear"):
        mixed_score(two_sides(1, 0.15, 0.15)[0], 2, recipe=recipe)


@pytest.mark.parametrize("recipe", ["paper", "recommended"])
def test_negative_links_are_not_supported_and_the_cure_works(recipe):
    sides = np.repeat([1, -1], 40)
    upper = np.triu(np.outer(sides, sides) * (np.random.default_rng(0).random((80, 80)) < 0.3), 1)
    with pytest.warns(AssumptionWarning, match="Negative links are not supported") as caught:
        mixed_score(upper + upper.T, 2, recipe=recipe)
    assert len(caught) == 1
    cured = mixed_score((upper + upper.T).clip(min=0), 2, recipe="recommended")
    assert membership_loss(cured.memberships, np.repeat(np.eye(2), 40, axis=0)) < 0.01
    with pytest.raises(InputError, match="Every link is negative"):
        mixed_score(-abs(upper), 2, recipe="recommended")


def test_the_summary_does_not_take_a_low_weight_for_mixing():
    summary = mixed_score(network(200, 2, 8)[0], 2).summary()
    assert "A weight below 1 does not show that a unit is mixed" in summary


def test_heavy_flows_that_hide_groups_draw_a_warning_whose_cure_works():
    rng, bloc = np.random.default_rng(0), np.arange(120) % 3
    size = rng.lognormal(0, 1.5, 120)
    flows = np.outer(size, size) * rng.lognormal(0, 1.5, (120, 120)) * np.where(bloc[:, None] == bloc, 6, 1)
    with warnings.catch_warnings(record=True, action="always") as caught:
        mixed_score(flows, recipe="recommended")
    assert any("power 0.25" in str(warning.message) for warning in caught)
    with warnings.catch_warnings(action="error"):
        found = mixed_score(flows**0.25, recipe="recommended")
    assert found.n_groups == 3 and (found.groups.groupby(bloc).nunique() == 1).all()
