"""Policies set by region: `cluster=`, the warning that names it, redundant dummies, and large panels."""

import pickle
import re
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import linalg, sparse, stats

from latentecon import NetworkEB
from latentecon.errors import AssumptionWarning, DataWarning, IdentificationWarning, InputError
from latentecon.inputs.nodes import Nodes
from latentecon.network_eb import paper
from latentecon.network_eb.plots import plot_network

pytestmark = pytest.mark.filterwarnings("ignore:.*noise's persistence", "ignore:The noise variance and")
LINKS = nx.to_scipy_sparse_array(nx.grid_2d_graph(18, 18))
N = 18 * 18
# Sixteen states, of 9 to 36 counties.
BANDS = np.repeat(range(4), [3, 4, 5, 6])
STATE = (4 * BANDS[:, None] + BANDS).ravel()


def panel(seed, years=4):
    """Half of the states pass a law without effect. States have shocks of their own."""
    rng = np.random.default_rng(seed)
    table = pd.DataFrame({"county": np.tile(range(N), years), "year": np.repeat(2000 + np.arange(years), N)})
    table["state"] = STATE[table["county"]]
    table["policy"] = 1.0 * (rng.permutation(16) < 8)[table["state"]] * (table["year"] >= 2000 + years // 2)
    table["x"] = rng.normal(size=len(table))
    shocks = 0.7 * rng.normal(size=(16, years))[table["state"], table["year"] - 2000]
    return table.assign(y=rng.normal(size=N)[table["county"]] + shocks + rng.normal(size=len(table)))


def model(formula, table, **options):
    return NetworkEB.from_formula(formula, table, LINKS, node="county", period="year", **options)


def dense_cr2(outcome, design, clusters, k):
    """Bell and McCaffrey's standard error and degrees of freedom for coefficient k, by their formulas."""
    weights = np.linalg.pinv(design)
    residual_maker = np.eye(len(design)) - design @ weights
    directions = []
    for rows in (clusters == cluster for cluster in np.unique(clusters)):
        values, vectors = np.linalg.eigh(residual_maker[np.ix_(rows, rows)])
        vectors, values = vectors[:, values > 1e-9], values[values > 1e-9]
        directions.append(
            residual_maker[:, rows] @ (vectors / np.sqrt(values)) @ vectors.T @ weights[k, rows]
        )
    eigenvalues = linalg.svdvals(directions) ** 2
    return np.linalg.norm(directions @ outcome), eigenvalues.sum() ** 2 / np.sum(eigenvalues**2)


def test_a_panels_errors_are_cr2_of_the_regression_on_all_dummies():
    table = panel(0).query("county < 150").sample(frac=0.85, random_state=0)
    table = table[table.groupby("county")["y"].transform("size") > 1]
    links = pd.DataFrame(LINKS.toarray()).loc[table["county"].unique(), table["county"].unique()]
    fit = NetworkEB.from_formula(
        "y ~ policy + x", table, links, node="county", period="year", cluster="state"
    )
    fit = fit.fit(1, checks=False)
    design = np.column_stack(
        [table[["policy", "x"]], *(pd.get_dummies(table[k]) for k in ("county", "year"))]
    )
    for k, name in enumerate(["policy", "x"]):
        error, df = dense_cr2(table["y"].to_numpy(), design.astype(float), table["state"].to_numpy(), k)
        assert fit.std_errors[name] == pytest.approx(error)
        assert fit.pvalues[name] == pytest.approx(2 * stats.t.sf(abs(fit.params[name]) / error, df))


@pytest.mark.filterwarnings("ignore:The paper's least-squares step")
def test_two_step_slopes_get_cr2_too():
    table = panel(1).query("year == 2003")
    fit = NetworkEB(table["y"].to_numpy(), LINKS, table[["policy", "x"]].to_numpy(), cluster=STATE)
    errors = fit.fit(1, slopes="two-step", checks=False).std_errors
    expected = [
        dense_cr2(table["y"].to_numpy(), table[["policy", "x"]].to_numpy(), STATE, k)[0] for k in (0, 1)
    ]
    assert errors.to_numpy() == pytest.approx(expected)


def test_a_placebo_law_keeps_its_size_only_with_clusters():
    rejected = {"state": [], None: []}
    for seed in range(60):
        for cluster in ["state", None][: 1 + (seed < 20)]:
            fit = model("y ~ policy", panel(seed), cluster=cluster).fit(checks=False)
            rejected[cluster].append(fit.pvalues["policy"] < 0.05)
    assert stats.binomtest(sum(rejected["state"]), 60, 0.05).pvalue > 0.01
    assert stats.binomtest(sum(rejected[None]), 20, 0.05).pvalue < 0.01


@pytest.mark.parametrize("recipe", ["paper", "recommended"])
def test_a_cross_sections_clustered_errors_match_the_spread_of_its_slopes(recipe):
    slopes, errors = [], []
    for seed in range(24 if recipe == "paper" else 6):
        table = panel(seed).query("year == 2003")
        fit = NetworkEB.from_formula("y ~ policy + x", table, LINKS, node="county", cluster="state")
        fit = fit.fit(1, recipe=recipe, checks=False)
        slopes.append(fit.params)
        errors.append(fit.std_errors)
    # Sixteen shocks of 0.7, halved and unevenly weighted, give the law's slope a spread of about 0.4.
    assert np.mean(errors, axis=0) == pytest.approx([0.4, 0.08], rel=0.25)
    assert np.mean(np.abs(np.divide(slopes, errors)) < 2.2) > 0.8
    plain = NetworkEB.from_formula("y ~ policy + x", table, LINKS, node="county").fit(
        1, recipe=recipe, checks=False
    )
    assert plain.params.equals(fit.params)
    assert "Bell and McCaffrey" in " ".join(fit.summary().split())


@pytest.mark.parametrize(
    ("clusters", "tolerance"), [(STATE, 1e-4), (np.arange(N) // 3, 0.1)], ids=["exact", "random draws"]
)
def test_a_cross_sections_degrees_of_freedom_allow_for_the_clusters_shocks(clusters, tolerance):
    rng, members = np.random.default_rng(0), np.eye(clusters.max() + 1)[clusters]
    law, shocks = (members @ rng.normal(size=(members.shape[1], 2))).T
    y = shocks + rng.normal(size=N)
    fit = NetworkEB(y, LINKS, law, cluster=clusters).fit(1, checks=False)
    exposure = np.eye(N) + LINKS.toarray() / LINKS.sum(axis=1)[:, None]
    weight = np.linalg.inv(fit.group_variances[0] * exposure @ exposure.T + fit.noise_variance * np.eye(N))
    design = np.column_stack([law, np.ones(N)])
    inverse = np.linalg.inv(design.T @ weight @ design)
    residual = weight - weight @ design @ inverse @ design.T @ weight
    totals = members.T @ residual @ members
    variance = (np.sum((members.T @ residual @ y) ** 2) - np.trace(totals)) / np.sum(totals**2)
    assert variance > 0
    pieces = members * (design @ inverse[:, :1])
    pieces *= np.sqrt(np.diag(pieces.T @ weight @ pieces) / np.diag(pieces.T @ residual @ pieces))
    scores = pieces.T @ (residual + variance * residual @ members @ members.T @ residual) @ pieces
    df = float(re.search(r"have ([\d.]+) degrees", " ".join(fit.summary().split()))[1])
    assert df == pytest.approx(np.trace(scores) ** 2 / np.sum(scores**2), rel=tolerance, abs=0.05)


def test_with_a_cluster_for_each_node_the_errors_are_near_the_models():
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=(2, N))
    plain, each = (NetworkEB(y, LINKS, x, cluster=c).fit(1, checks=False) for c in (None, np.arange(N)))
    assert each.std_errors.iloc[0] == pytest.approx(plain.std_errors.iloc[0], rel=0.15)


@pytest.mark.parametrize("years", [1, 4], ids=["cross-section", "panel"])
def test_a_law_of_one_state_gets_no_standard_error(years):
    table = panel(0, years)
    table["policy"] = 1.0 * (table["state"] == 15) * (table["year"] >= 2000 + years // 2)
    built = NetworkEB.from_formula(
        "y ~ policy + x", table, LINKS, node="county", period="year" if years > 1 else None, cluster="state"
    )
    with pytest.warns(IdentificationWarning, match="'policy' have no standard error"):
        fit = built.fit(1, checks=False)
    assert fit.pvalues.isna().tolist() == [True, False]
    assert np.isfinite(fit.effect_intervals()).all(axis=None)
    assert "single cluster" in " ".join(fit.summary().split())


@pytest.mark.parametrize(
    ("formula", "cluster", "warns"),
    [
        ("y ~ policy", None, True),
        ("y ~ policy", "county", True),
        ("y ~ policy", "state", False),
        ("y ~ wage", None, True),
        ("y ~ x + scattered + rare", None, False),
        ("y ~ x + C(state):center(year)", None, False),
    ],
    ids=["law", "small clusters", "cured", "state's wage", "set by county", "states' own trends"],
)
@pytest.mark.filterwarnings("ignore:Left out")
def test_a_covariate_set_by_region_is_noticed(formula, cluster, warns):
    table, rng = panel(2), np.random.default_rng(0)
    table["wage"] = rng.normal(size=(16, 4))[table["state"], table["year"] - 2000]
    for name, share in {"scattered": 0.5, "rare": 0.05}.items():
        table[name] = 1.0 * (rng.random(N) < share)[table["county"]] * (table["year"] > 2001)
    built = model(formula, table, cluster=cluster)
    with warnings.catch_warnings(record=True, action="always") as caught:
        built.fit()
    assert any("cluster='state'" in str(warning.message) for warning in caught) == warns


def test_it_is_noticed_in_a_cross_section_too():
    table = panel(2).query("year == 2003")
    with pytest.warns(AssumptionWarning, match="constant over large connected blocks.*'policy'"):
        NetworkEB(table["y"], LINKS, table[["policy", "x"]]).fit(1, solver="iterative")


def test_a_redundant_trend_is_left_out_and_the_slope_is_that_of_all_dummies():
    table = panel(3)
    with pytest.warns(DataWarning, match=r"redundant dummies, 1 in all: 'C\(state\)\[15\]:year'"):
        built = model("y ~ policy + C(state):year", table, cluster="state")
    fit = built.fit(1, checks=False)
    trends = pd.get_dummies(table["state"]).mul(table["year"] - 2000, axis=0)
    design = np.column_stack(
        [table["policy"], trends, *(pd.get_dummies(table[k]) for k in ("county", "year"))]
    )
    assert fit.params["policy"] == pytest.approx(np.linalg.lstsq(design.astype(float), table["y"])[0][0])
    assert fit.std_errors.notna().tolist() == [True] + [False] * 15
    with pytest.warns(AssumptionWarning, match="Centre what the dummies multiply"):
        _ = fit.effects
    with pytest.warns(DataWarning, match="redundant"):
        centred = model("y ~ policy + C(state):center(year)", table, cluster="state").fit(1, checks=False)
    assert centred.params["policy"] == pytest.approx(fit.params["policy"])
    assert "Centre" not in centred.summary()


@pytest.mark.filterwarnings("ignore:Left out")
def test_a_policy_that_the_dummies_absorb_never_gets_a_slope():
    table = panel(3)
    with pytest.raises(InputError, match="'policy' is a linear combination"):
        model("y ~ policy + C(state):C(year)", table)
    last = table.query("year == 2003")
    with pytest.warns(DataWarning, match=r"dummies, 1 in all: 'C\(policy\)"):
        built = NetworkEB.from_formula("y ~ C(policy) + C(state)", last, LINKS, node="county")
    assert not built.fit(1, checks=False).params.index.str.contains("policy").any()


@pytest.mark.parametrize(
    ("indexed", "keys"),
    [
        (lambda t: t.set_index(["county", "year"]), {}),
        (lambda t: t.set_index(["county", "year"]).rename_axis([None, None]), {}),
        (lambda t: t.set_index(["year", "county"]), {"period": "year"}),
        (lambda t: t.set_index(["year", "county"]), {"node": "county"}),
        (lambda t: t.set_index("county"), {"node": "county", "period": "year"}),
    ],
    ids=["node then period", "unnamed", "period named", "node named", "one level"],
)
def test_node_and_period_come_from_the_index(indexed, keys):
    table = panel(0)
    fit = NetworkEB.from_formula("y ~ x", indexed(table), LINKS, **keys).fit()
    assert fit.std_errors.equals(model("y ~ x", table).fit().std_errors)


@pytest.mark.parametrize(
    ("years", "levels", "links"),
    [
        (4, ["year", "county"], LINKS),
        (4, ["year", "county"], nx.Graph(LINKS)),
        (1, ["state", "county"], nx.Graph(LINKS)),
        (1, ["county", "state"], nx.Graph(LINKS)),
    ],
    ids=["period first", "period first, labelled", "state first", "state second"],
)
def test_another_index_is_refused_with_a_cure_that_works(years, levels, links):
    table = panel(0, years).set_index(levels)
    with pytest.raises(InputError, match="Give node='county'"):
        NetworkEB.from_formula("y ~ x", table, links)
    fit = NetworkEB.from_formula("y ~ x", table, links, node="county").fit(1, checks=False)
    assert abs(fit.params["x"]) < 3 * fit.std_errors["x"]


def test_a_network_of_pairs_keeps_its_two_level_labels():
    table = panel(0, years=1).set_index(["state", "county"])
    assert (
        NetworkEB.from_formula("y ~ x", table, LINKS).fit(1, checks=False).effects.index.equals(table.index)
    )


def test_a_large_panel_fits_its_effects_when_they_are_read(monkeypatch):
    fits, fit = [], paper.fit
    monkeypatch.setattr(paper, "fit", lambda *arguments: fits.append(1) or fit(*arguments))
    built = model("y ~ policy", panel(0))
    with pytest.warns(AssumptionWarning, match="cluster="):
        waiting = built.fit(groups=np.minimum(np.arange(N), 1))
    slopes = waiting.conf_int()
    assert fits == []
    with warnings.catch_warnings(record=True, action="always") as caught:
        copy = pickle.loads(pickle.dumps(waiting))
    assert fits
    assert any("fewer than 3 nodes" in str(warning.message) for warning in caught)
    assert copy.conf_int().equals(slopes)
    assert all(
        words in " ".join(copy.summary().split()) for words in ("fewer than 3 nodes", "cluster='state'")
    )


@pytest.mark.parametrize(
    ("work", "message"),
    [
        (lambda t: model("y ~ x", t, cluster="year"), "Give each node one cluster"),
        (lambda t: model("y ~ x", t.assign(state=1), cluster="state"), "All nodes are in one cluster"),
        (
            lambda t: model("y ~ x", t.assign(state=t["state"].where(t["county"] > 0)), cluster="state"),
            "no cluster: 0",
        ),
        (lambda t: model("y ~ x", t, cluster=t["state"]), "name of one column"),
        (lambda t: NetworkEB(t["y"][:N], LINKS, cluster="state"), "use from_formula"),
    ],
    ids=["changing", "single", "missing", "values for a name", "a name for values"],
)
def test_bad_clusters_are_refused(work, message):
    with pytest.raises(InputError, match=message):
        work(panel(0))


def test_one_extreme_node_does_not_set_the_colours_of_a_large_map():
    rng, nodes = np.random.default_rng(0), Nodes(pd.RangeIndex(2_000))
    effects = pd.Series(np.append(50, rng.normal(size=1_999)), name="effect")
    figure = plot_network(sparse.csr_array((2_000, 2_000)), nodes, effects, rng.random((2_000, 2)))
    dots = figure.axes[0].collections[-1]
    assert dots.norm.halfrange == pytest.approx(stats.norm.ppf(0.995), rel=0.1)
    assert dots.colorbar.extend == "both"
