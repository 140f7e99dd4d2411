"""What real networks have: isolated nodes, many components, weights, and outcomes far from zero."""

import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats
from scipy.spatial import Delaunay
from sklearn.metrics import adjusted_rand_score, normalized_mutual_info_score

from latentecon import NetworkEB, compare
from latentecon.errors import AssumptionWarning, DataWarning
from latentecon.network_eb import detect_groups, fit_by_period, simulate_network_data
from tests.oracles import dense_network as dense

pytestmark = pytest.mark.filterwarnings(
    "ignore::latentecon.errors.IdentificationWarning",
    "ignore::latentecon.errors.DataWarning",
    "ignore::latentecon.errors.AssumptionWarning",
)
RECIPES = ("paper", "recommended")


def far_from_zero(directed):
    """Twelve of 120 nodes have no links, or name nobody. The slope is 1."""
    rng = np.random.default_rng(0)
    links = np.triu(rng.random((120, 120)) < 0.07, 1)
    links = (links | links.T).astype(float)
    links[:12] = 0
    links[:, :12] *= directed
    x = rng.normal(40, 3, (120, 1))
    return 50 + x[:, 0] + rng.normal(0, 3, 120), links, x


@pytest.mark.parametrize("recipe", RECIPES)
@pytest.mark.parametrize("n_groups", [1, None])
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("hidden", [0, 12])
def test_nothing_depends_on_where_the_zeros_lie(recipe, n_groups, directed, hidden):
    y, links, x = far_from_zero(directed)
    y[:hidden] = np.nan
    n_groups = 1 if hidden and recipe == "paper" else n_groups  # it cannot fit a group that has no outcome
    given, moved = (
        NetworkEB(y + a, links, x + b).fit(n_groups, recipe=recipe) for a, b in ((0, 0), (-90, 7))
    )
    assert given.params.iloc[0] == pytest.approx(1, abs=0.25)
    np.testing.assert_allclose([moved.params, moved.std_errors], [given.params, given.std_errors], rtol=1e-6)
    np.testing.assert_allclose(moved.predict() + 90, given.predict(), rtol=1e-6)
    assert np.ptp(moved.effects - given.effects) < 1e-5
    assert abs(given.effects[:12].mean() - given.effects[12:].mean()) < 2


def test_a_constant_of_the_users_still_serves_as_the_offset():
    y, links, x = far_from_zero(directed=True)
    own, ours = (NetworkEB(y, links, c).fit(1) for c in (np.column_stack([x, np.ones(120)]), x))
    np.testing.assert_allclose(own.predict(), ours.predict())


def test_steps_without_an_intercept_warn():
    y, links, x = far_from_zero(directed=False)
    with pytest.warns(AssumptionWarning, match="no intercept.*'joint'"):
        NetworkEB(y, links[::-1, ::-1] + links, x).fit(1, slopes="two-step")
    with pytest.warns(AssumptionWarning, match="Nobody influences 12 nodes"):
        NetworkEB(y, links).fit(1, slopes="two-step")
    panel = pd.DataFrame({"node": range(120), "t": 0, "y": y, "x": x[:, 0]})
    with pytest.warns(AssumptionWarning, match="Centre the covariates"):
        fit_by_period(panel, links, node="node", period="t", outcome="y", covariates="x", n_groups=1)


def test_standard_errors_allow_for_many_estimated_variances():
    rng, links = np.random.default_rng(0), np.zeros((80, 80))
    for a, b, c in Delaunay(rng.random((80, 2))).simplices:
        links[[a, b, c, b, c, a], [b, c, a, a, b, c]] = 1
    groups, s, scores = detect_groups(links).to_numpy(), dense.exposure(links), []
    for x, effects, noise in rng.normal(size=(150, 3, 80)):
        fit = NetworkEB(s @ effects + noise / 2, links, x[:, None]).fit(groups=groups, checks=False)
        scores.append(stats.norm.isf(fit.pvalues.iloc[0] / 2))
    # Generalised least squares' own standard errors give over 1.2.
    assert 0.85 < np.sqrt(np.mean(np.square(scores))) < 1.12


def test_hundreds_of_components_share_a_group_and_cluster_the_errors():
    rng, links = np.random.default_rng(0), sparse.block_diag([1 - np.eye(6)] * 150, format="csr")
    x, shared = np.repeat(rng.normal(size=(2, 150)), 6, axis=1)
    y = 3 * shared + rng.normal(size=900)
    with pytest.warns(DataWarning, match=r"150 in all.*the groups number 1.*recommended"):
        fit = NetworkEB(y, links, x[:, None]).fit(solver="iterative")
    between = stats.linregress(x[::6], y.reshape(-1, 6).mean(axis=1))
    assert fit.std_errors.iloc[0] == pytest.approx(between.stderr, rel=0.2)


@pytest.mark.parametrize(("inside", "expected"), [(100, 3), (4, 3), (1, 1)])
def test_weights_alone_can_show_the_groups(inside, expected):
    block, rng = np.repeat(range(3), 40), np.random.default_rng(0)
    weights = np.triu(np.where(block[:, None] == block, inside, 1) * rng.lognormal(size=(120, 120)), 1)
    for unit in (1e-6, 1e6):
        assert adjusted_rand_score(block % expected, detect_groups(unit * (weights + weights.T))) == 1


@pytest.mark.parametrize("weight", ["weight", None])
def test_zacharys_club_splits_in_two(weight):
    club = nx.karate_club_graph()
    found = detect_groups(nx.to_numpy_array(club, weight=weight))
    assert found.nunique() == 2
    assert adjusted_rand_score([side for _, side in club.nodes(data="club")], found) > 0.75


def test_football_teams_fall_into_their_conferences(reference_data):
    games = nx.read_gml(reference_data("published/football.gml"))
    assert (
        normalized_mutual_info_score([gt for _, gt in games.nodes(data="gt")], detect_groups(games, 12)) > 0.9
    )


@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
def test_parallel_links_add_up_in_a_graph_and_warn_in_a_list(kind):
    graph, y = kind(nx.complete_graph(5)), pd.Series([1.0, 4, 2, 8, 5])
    graph.add_edges_from([(0, 1)] * 10 + [(1, 0, {"weight": 2.5})] * 3)
    expected = np.linalg.solve(dense.exposure(nx.to_numpy_array(graph).T), y)
    np.testing.assert_allclose(NetworkEB(y, graph).least_squares(), expected)
    with pytest.warns(DataWarning, match="count once"):
        NetworkEB(y, nx.to_pandas_edgelist(graph)[["source", "target"]])


def test_an_sd_is_never_small_beside_its_interval():
    data = simulate_network_data([60] * 3, [2, 1, 0], 0, within=0.2, between=0.01)
    fit = NetworkEB(*data[:3]).fit(groups=data.groups, noise_variance=1)
    assert (fit.group_variances == 0).any()
    table = fit.tables()["effects"]
    assert ((table["upper"] - table["effect"]) / table["sd"]).between(1.5, 4.5).all()


@pytest.mark.parametrize("recipe", RECIPES)
def test_a_node_without_known_covariates_has_no_prediction(sample, recipe):
    covariates = pd.DataFrame({"x": sample.covariates[:, 0], "kind": ["a", "b"] * 100})
    covariates.loc[0, "x"], covariates.loc[1, "kind"] = np.nan, "rare"
    outcome = np.where(np.isin(range(200), [1, 2]), np.nan, sample.outcome)
    fit = NetworkEB(outcome, sample.adjacency, covariates).fit(2, recipe=recipe)
    with pytest.warns(DataWarning, match="2 nodes have no prediction"):
        table = fit.tables()["predictions"]
    assert list(table.index[table.isna().any(axis=1)]) == [0, 1]
    assert list(table.index[~table["observed"]]) == [0, 1, 2]


@pytest.mark.parametrize("solver", ["dense", "iterative"])
def test_results_are_pickled_shown_and_compared(sample, solver):
    model = NetworkEB(sample.outcome, sample.adjacency, pd.DataFrame({"<a_b>": sample.covariates[:, 0]}))
    fits = [model.fit(2, recipe=recipe, solver=solver) for recipe in RECIPES]
    for fit in fits:
        copy = pickle.loads(pickle.dumps(fit))
        assert copy.summary() == fit.summary()
        assert copy.prediction_intervals().equals(fit.prediction_intervals())
        assert r"a\_b" in fit.to_latex()
        assert "&lt;a_b&gt;" in fit._repr_html_()
        # The interval whose level is one minus the p-value ends at zero.
        assert fit.conf_int(1 - fit.pvalues.iloc[0]).abs().min(axis=None) < 1e-6
    assert list(compare(*fits).statistics.loc["Recipe"]) == list(RECIPES)
