import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from latentecon import NetworkEB
from latentecon.errors import DataWarning, InputError
from latentecon.network_eb import fit_by_period

pytestmark = pytest.mark.filterwarnings("ignore::latentecon.errors.IdentificationWarning")


@pytest.fixture(scope="module")
def labelled(sample):
    names = pd.Index([f"n{i:03}" for i in range(len(sample.outcome))], name="id")
    weights = sample.adjacency.toarray() * np.random.default_rng(0).uniform(1, 3, sample.adjacency.shape)
    nodes = pd.DataFrame({"y": sample.outcome, "x": sample.covariates[:, 0], "g": sample.groups}, names)
    return nodes, pd.DataFrame(weights, names, names)


def edge_list(matrix):
    targets, sources = np.nonzero(matrix.to_numpy())
    weights = matrix.to_numpy()[targets, sources]
    return pd.DataFrame({"source": matrix.index[sources], "target": matrix.index[targets], "weight": weights})


FORMS = {
    "shuffled frame": lambda matrix: matrix.sample(frac=1, random_state=1).iloc[:, ::-1],
    "edge list": lambda matrix: edge_list(matrix)[::-1],
    "graph": lambda matrix: nx.from_pandas_adjacency(matrix.T, nx.DiGraph),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_is_matched_by_label(labelled, form):
    nodes, matrix = labelled
    plain = NetworkEB(nodes["y"].to_numpy(), sparse.coo_matrix(matrix), nodes[["x"]].to_numpy())
    expected = pd.Series(plain.fit(groups=nodes["g"].to_numpy()).effects.to_numpy(), nodes.index)
    outcome = nodes["y"].sample(frac=1, random_state=2)
    fit = NetworkEB(outcome, FORMS[form](matrix), nodes[["x"]][::-1], directed=True).fit(groups=nodes["g"])
    assert fit.effects.index.equals(outcome.index)
    np.testing.assert_allclose(fit.effects, expected[outcome.index], atol=1e-8)


def test_an_edge_list_is_undirected_unless_told(labelled):
    nodes, matrix = labelled
    upper = matrix * np.triu(np.ones(matrix.shape))
    one, other = (
        NetworkEB(nodes["y"], links).fit(groups=nodes["g"]) for links in (edge_list(upper), upper + upper.T)
    )
    np.testing.assert_allclose(one.effects, other.effects)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda y, a: (y, edge_list(a).replace("n005", "stranger")), "stranger"),
        (lambda y, a: (y.rename({"n001": "n000"}), a), "Labels repeat"),
        (lambda y, a: (y, -a), "negative"),
        (lambda y, a: (y.to_numpy()[1:], a.to_numpy()), "199"),
        (lambda y, a: (y * 0 + 1, a + 1 - np.eye(len(a))), "constant"),
        (lambda y, a: (y, a + 1 - np.eye(len(a)), y * 0 + 1), "linear combination"),
    ],
)
def test_bad_input_is_named(labelled, spoil, message):
    nodes, matrix = labelled
    with pytest.raises(InputError, match=message):
        NetworkEB(*spoil(nodes["y"], matrix)).fit(1)


def test_periods_share_pooled_slopes_and_have_their_own_means(labelled):
    nodes, matrix = labelled
    panel = pd.concat([nodes.assign(t=1), nodes.assign(t=2, y=-nodes["y"], x=-nodes["x"])]).reset_index()
    names = {"node": "id", "period": "t", "outcome": "y", "covariates": ["x"]}
    fit = fit_by_period(panel, matrix, **names, groups=nodes["g"], noise_variance=1)
    np.testing.assert_allclose(fit.params, np.linalg.lstsq(panel[["x"]], panel["y"])[0])
    np.testing.assert_allclose(fit.group_means.loc[1], -fit.group_means.loc[2])
    assert fit.group_means.loc[1, 0] > 1
    assert len(fit.plot().axes) == 2


def test_tables_summary_and_plot(labelled):
    nodes, matrix = labelled
    fit = NetworkEB(nodes["y"], matrix, nodes[["x"]]).fit(groups=nodes["g"].map({0: "east", 1: "$west$"}))
    assert list(fit.tables()["effects"]) == ["id", "group", "effect", "sd", "lower", "upper"]
    assert "east" in fit.summary()
    assert len(fit.plot().axes[0].get_yticks()) == 2


def test_counties_with_islands(reference_data):
    nodes, edges = (
        pd.read_csv(reference_data(f"reference/elect80_{part}.csv")) for part in ("nodes", "edges")
    )
    with pytest.warns(DataWarning, match="isolated"):
        fit = NetworkEB(nodes["pc_turnout"], edges, nodes[["pc_college"]]).fit(5)
    assert fit.converged
    assert fit.groups.nunique() == 5
    assert np.isfinite(fit.effect_intervals()).all(axis=None)
