"""`from_formula`, on a cross-section and on panels."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from latentecon import NetworkEB
from latentecon.errors import AssumptionWarning, DataWarning, IdentificationWarning, InputError
from latentecon.network_eb.panel import fitting

pytestmark = pytest.mark.filterwarnings("ignore::latentecon.errors.IdentificationWarning")
RECIPES = ["paper", "recommended"]
LINKS = nx.to_numpy_array(nx.grid_2d_graph(7, 7))
SHARES = LINKS / LINKS.sum(axis=1, keepdims=True)
ONE_GROUP = np.zeros(49)


def draw(seed, years=6, persistence=0.0, missing=0.0, peer=1.0):
    """y has the slope 1 on x, whose level is correlated with the effects, and 2 on w, which never changes."""
    rng = np.random.default_rng(seed)
    effects, w = rng.normal(size=(2, 49))
    shocks = rng.normal(0, 0.5, (2, years, 49))
    for t in range(1, years):
        shocks[:, t] = persistence * shocks[:, t - 1] + np.sqrt(1 - persistence**2) * shocks[:, t]
    x = effects + shocks[0]
    signal = effects + peer * SHARES @ effects + x + 2 * w + rng.normal(size=(years, 1))
    table = pd.DataFrame(
        {"node": np.tile(np.arange(49), years), "year": np.repeat(2000 + np.arange(years), 49)}
    )
    table = table.assign(y=(signal + shocks[1]).ravel(), x=x.ravel(), w=np.tile(w, years))
    return table[(rng.random(len(table)) >= missing) | (table["year"] == 2002)], effects


def model(formula, table, links=LINKS):
    return NetworkEB.from_formula(formula, table, links, node="node", period="year")


@pytest.mark.parametrize("recipe", RECIPES)
def test_a_formula_on_a_cross_section_is_the_plain_model(recipe):
    table = draw(0)[0].query("year == 2000")
    plain = NetworkEB(table["y"], LINKS, np.column_stack([table["x"], SHARES @ table["x"]])).fit(
        2, recipe=recipe
    )
    shuffled = table.sample(frac=1, random_state=0)
    fit = NetworkEB.from_formula("y ~ x + neighbours(x)", shuffled, pd.DataFrame(LINKS), node="node").fit(
        2, recipe=recipe
    )
    assert list(fit.params.index) == ["x", "neighbours(x)"]
    assert fit.std_errors.to_numpy() == pytest.approx(plain.std_errors.to_numpy())
    assert fit.effects.sort_index().to_numpy() == pytest.approx(plain.effects.to_numpy())


@pytest.mark.parametrize("recipe", RECIPES)
def test_slopes_of_an_unbalanced_panel_are_those_of_indicators_for_nodes_and_years(recipe):
    table = draw(0, missing=0.1)[0].sample(frac=1, random_state=0)
    with pytest.warns(DataWarning, match="some neighbours have no value"):
        fit = model("y ~ x + neighbours(x) + C(year) | node", table).fit(recipe=recipe, checks=False)
    wide = table.pivot(index="node", columns="year", values="x")
    others = [
        wide.loc[LINKS[node] > 0, year].mean()
        for node, year in zip(table["node"], table["year"], strict=True)
    ]
    indicators = [pd.get_dummies(table[name]) for name in ("node", "year")]
    slopes = np.linalg.lstsq(np.column_stack([table["x"], others, *indicators]), table["y"])[0][:2]
    assert fit.params.to_numpy() == pytest.approx(slopes)
    assert (fit.nobs, len(fit.effects), len(fit.period_effects)) == (len(table), 49, 6)


def test_without_links_the_errors_are_clustered_by_node():
    table = draw(0, persistence=0.8)[0]
    fit = model("y ~ x", table, 0 * LINKS).fit(groups=ONE_GROUP)
    y, x = (table[name].to_numpy().reshape(6, 49) for name in "yx")
    y, x = (v - v.mean(axis=0) - v.mean(axis=1, keepdims=True) + v.mean() for v in (y, x))
    scores = (x * (y - fit.params["x"] * x)).sum(axis=0) / np.sum(x**2)
    assert 1 < fit.std_errors["x"] / np.linalg.norm(scores) < 1.05


def test_a_test_keeps_its_size_when_nodes_and_shocks_persist(monkeypatch):
    monkeypatch.setattr(fitting, "MAX_NODES_FITTED_AT_ONCE", 0)  # the effects are never read
    misses = 0
    for seed in range(100):
        fit = model("y ~ x", draw(seed, persistence=0.8, missing=0.2)[0]).fit(groups=ONE_GROUP, checks=False)
        lower, upper = fit.conf_int().loc["x"]
        misses += not lower < 1 < upper
    assert stats.binomtest(misses, 100, 0.05).pvalue > 0.01


@pytest.mark.parametrize("recipe", RECIPES)
@pytest.mark.filterwarnings("ignore::latentecon.errors.DataWarning")
def test_effects_lasting_slopes_and_predictions_are_covered(recipe):
    effects_covered, rows_covered, errors, persistences = [], [], [], []
    for seed in range(25):
        table, effects = draw(seed, years=10, persistence=0.5, missing=0.3, peer=0.3)
        hidden = (np.arange(len(table)) % 10 == 0) & (table["year"] != 2002).to_numpy()
        panel = model("y ~ x + w", table.assign(y=table["y"].mask(hidden)))
        fit = panel.fit(groups=ONE_GROUP, recipe=recipe, peer=0.3, checks=False)
        # The periods' intercepts take up the effects' level.
        lower, upper = (fit.effect_intervals() - fit.effects.mean() + effects.mean()).to_numpy().T
        effects_covered.append((lower < effects) & (effects < upper))
        rows_covered += list(table["y"].between(*fit.prediction_intervals().to_numpy().T)[hidden])
        errors.append((fit.params["w"] - 2) / fit.std_errors["w"])
        persistences.append(fit.noise_persistence)
    assert np.mean(effects_covered) == pytest.approx(0.95, abs=0.03)
    # They allow for noise drawn anew, while a hidden row's noise is partly in its node's average.
    assert 0.93 < np.mean(rows_covered) < 0.995
    assert np.sqrt(np.mean(np.square(errors))) == pytest.approx(1, abs=0.35)
    assert np.mean(persistences) == pytest.approx(0.5, abs=0.05)


@pytest.mark.parametrize("recipe", RECIPES)
def test_a_panel_rejects_a_wrong_peer_coefficient_and_keeps_its_slopes(recipe):
    panel = model("y ~ x + w", draw(0, peer=-0.5)[0])
    right = panel.fit(groups=ONE_GROUP, recipe=recipe, peer=-0.5)
    assert "reject" not in right.summary()
    with pytest.warns(AssumptionWarning, match="reject the assumed peer"):
        wrong = panel.fit(groups=ONE_GROUP, recipe=recipe)
    assert wrong.params["x"] == right.params["x"]
    assert wrong.peer_sensitivity().loc[1, "loglik"] == pytest.approx(wrong.loglik)


@pytest.mark.parametrize(
    "links", [1 - np.eye(49), nx.to_numpy_array(nx.star_graph(48))], ids=["clique", "star"]
)
def test_a_network_where_all_are_near_still_gives_a_test(links):
    table = draw(0)[0]
    found, usual = (
        model("y ~ x", table, each).fit(groups=ONE_GROUP, checks=False) for each in (links, 0 * links)
    )
    assert found.conf_int().to_numpy() == pytest.approx(usual.conf_int().to_numpy(), abs=0.03)


@pytest.mark.filterwarnings("ignore::latentecon.errors.DataWarning")
def test_outcomes_among_a_panels_covariates_are_noticed():
    table = draw(0)[0]
    table["past"] = 100 * table.groupby("node")["y"].shift()
    table["peers"] = 3 + (table["y"].to_numpy().reshape(6, 49) @ SHARES.T).ravel()
    with pytest.warns(AssumptionWarning, match="'past' is a past outcome"):
        model("y ~ x + w + past", table).fit(groups=ONE_GROUP)
    with pytest.raises(InputError, match="'peers' is the neighbours' mean outcome"):
        model("y ~ x + peers", table).fit()


@pytest.mark.filterwarnings("ignore::latentecon.errors.DataWarning")
@pytest.mark.filterwarnings("ignore:The data reject")
@pytest.mark.parametrize(("formula", "lag"), [("y ~ w + past", 2), ("I(y - past) ~ w + past", 1)])
def test_an_older_outcome_and_the_level_that_growth_starts_from_are_noticed(formula, lag):
    table = draw(0)[0]
    with pytest.warns(AssumptionWarning, match="'past' is a past outcome"):
        model(formula, table.assign(past=table.groupby("node")["y"].shift(lag))).fit(groups=ONE_GROUP)


def test_a_persistence_that_cannot_be_measured_gets_a_warning():
    table = draw(0)[0]
    trends = table.assign(y=table["y"] + table["w"] * (table["year"] - 2000))
    for rows, message in [(table[table["year"] < 2002], "cannot be estimated"), (trends, "at its limit")]:
        with pytest.warns(IdentificationWarning, match=message):
            model("y ~ x", rows).fit(groups=ONE_GROUP, checks=False)
    assert "noise's persistence" not in str(model("y ~ x + w", table).fit(groups=ONE_GROUP).summary())


def test_effects_that_are_small_beside_the_noise_keep_their_intervals():
    table, covered = draw(0)[0], []
    for rng in np.random.default_rng(0).spawn(10):
        effects = rng.normal(0, 0.12, 49)
        table["y"] = np.tile(effects + SHARES @ effects, 6) + rng.normal(size=len(table))
        fit = model("y ~ 1", table).fit(groups=ONE_GROUP, recipe="recommended", checks=False)
        lower, upper = fit.effect_intervals().to_numpy().T + effects.mean()
        covered.append(np.mean((lower < effects) & (effects < upper)))
        assert fit.converged
    assert np.mean(covered) > 0.85


def test_what_only_changes_with_the_year_is_left_out():
    with pytest.warns(DataWarning, match="Left out 'year'"):
        assert list(model("y ~ x + year", draw(0)[0]).fit(checks=False).params.index) == ["x"]


def test_a_missing_value_stays_missing_in_a_comparison():
    table = draw(0)[0]
    with pytest.warns(DataWarning, match="10 of 294 rows lack"):
        model("y ~ I(x > 0)", table.assign(x=table["x"].mask(table.index < 10)))


def named(table):
    return table.assign(node="n" + table["node"].astype(str)).sample(frac=1, random_state=0)


@pytest.mark.parametrize(
    ("work", "message"),
    [
        (lambda t: NetworkEB.from_formula("y ~ x", t, LINKS, node="node"), "If this is a panel"),
        (lambda t: model("y ~ x", pd.concat([t, t[:1]])), "twice in one period"),
        (lambda t: model("y ~ x", t[t["year"] == 2000]), "this is no panel"),
        (lambda t: model("w ~ x", t), "same amount at every node"),
        (lambda t: model("y ~ x + I(x + w)", t), "linear combination"),
        (lambda t: model("np.exp(y) ~ neighbours(y)", t), "neighbours' mean outcome"),
        (lambda t: model("y ~ neighbours(C(year))", t), "^neighbours.. takes one column of numbers"),
        (lambda t: model("y ~ lag(x)", t), "one node another's values"),
        (lambda t: model("y.diff() ~ x", t), "one node another's values"),
        (lambda t: model("y ~ x | w", t), r"Write \+ C\(w\)"),
        (lambda t: model("y ~ x", named(t)), "The matrix has no labels"),
        (lambda t: model("y ~ x", t).fit(groups="year"), "changes over time"),
        (lambda t: model("y ~ x", t).fit(slopes="two-step"), "fit_by_period"),
    ],
)
def test_refusals_name_the_cause(work, message):
    with pytest.raises(InputError, match=message):
        work(draw(0)[0])
