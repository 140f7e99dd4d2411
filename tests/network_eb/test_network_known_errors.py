"""`standard_error=`: a known noise for each outcome, beside the common one."""

import pickle
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from latentecon import NetworkEB
from latentecon.errors import DataWarning, IdentificationWarning, InputError

pytestmark = pytest.mark.filterwarnings("ignore::latentecon.errors.IdentificationWarning")
RECIPES = ["paper", "recommended"]
N = 200
LINKS = nx.to_numpy_array(nx.random_regular_graph(3, N, seed=0))
S = np.eye(N) + LINKS / 3
ERRORS = 0.2 * 20 ** np.random.default_rng(0).random(N)


def draw(seed, years=1):
    """Effects of variance 1 and a common noise of variance 0.25."""
    rng = np.random.default_rng(seed)
    effects = rng.normal(size=N)
    return S @ effects + np.sqrt(0.25 + ERRORS**2) * rng.normal(size=(years, N)), effects


def as_panel(outcomes):
    years = len(outcomes)
    keys = {"node": np.tile(range(N), years), "year": np.repeat(range(years), N)}
    return pd.DataFrame(keys | {"y": outcomes.ravel(), "se": np.tile(ERRORS, years)})


def test_the_papers_fit_maximises_the_dense_likelihood():
    y = draw(1)[0][0]

    def covariance(variance, noise):
        return variance * S @ S.T + np.diag(noise + ERRORS**2)

    def minus_loglik(point):
        root = np.linalg.cholesky(covariance(*point[1:]))
        return (
            np.log(root.diagonal()).sum() - stats.norm.logpdf(np.linalg.solve(root, y - 2 * point[0])).sum()
        )

    best = optimize.minimize(
        minus_loglik, [0, 1, 0.3], bounds=[(None, None), (0, None), (0, None)], tol=1e-12
    )
    mean, variance, noise = best.x
    model = NetworkEB(y, LINKS, standard_error=ERRORS)
    fit = model.fit(1, checks=False)
    assert [fit.group_means[0], fit.group_variances[0], fit.noise_variance] == pytest.approx(best.x, abs=1e-3)
    assert fit.loglik == pytest.approx(-best.fun)
    gain = variance * S.T @ np.linalg.inv(covariance(variance, noise))
    assert fit.effects.to_numpy() == pytest.approx(mean + gain @ (y - 2 * mean), abs=2e-3)
    widths = fit.effect_intervals(method="plug-in")["upper"] - fit.effects
    assert widths.to_numpy() == pytest.approx(
        1.96 * np.sqrt(variance * np.diag(np.eye(N) - gain @ S)), rel=5e-3
    )
    assert model.fit(1, solver="iterative", checks=False).effects.to_numpy() == pytest.approx(
        fit.effects, abs=0.1
    )


@pytest.mark.parametrize("recipe", RECIPES)
def test_equal_known_errors_are_a_fixed_noise_variance(recipe):
    y, x = draw(0)[0][0], np.random.default_rng(1).normal(size=N)
    known = NetworkEB(y, LINKS, x, standard_error=np.full(N, 1.5)).fit(
        1, None, 0, recipe=recipe, checks=False
    )
    fixed = NetworkEB(y, LINKS, x).fit(1, None, 2.25, recipe=recipe, checks=False)
    assert known.noise_variance == 0
    assert known.effects.to_numpy() == pytest.approx(fixed.effects, abs=2e-3)
    assert known.effects_sd.to_numpy() == pytest.approx(fixed.effects_sd, abs=2e-3)
    for table in ("conf_int", "prediction_intervals"):
        assert getattr(known, table)().to_numpy() == pytest.approx(
            getattr(fixed, table)().to_numpy(), abs=2e-3
        )


@pytest.mark.parametrize("years", [1, 4], ids=["cross-section", "panel"])
@pytest.mark.parametrize("recipe", RECIPES)
def test_effects_are_covered_in_each_fifth_and_near_the_best(recipe, years):
    gain = S.T @ np.linalg.inv(S @ S.T + np.diag(0.25 + ERRORS**2) / years)
    covered, squares = [], []
    for seed in range(8):
        outcomes, effects = draw(seed, years)
        period = "year" if years > 1 else None
        model = NetworkEB.from_formula(
            "y ~ 1", as_panel(outcomes), LINKS, node="node", period=period, standard_error="se"
        )
        fit = model.fit(1, recipe=recipe, checks=False)
        lower, upper = (fit.effect_intervals() - fit.effects.mean() + effects.mean()).to_numpy().T
        covered.append((lower < effects) & (effects < upper))
        squares.append([np.var(fit.effects - effects), np.var(gain @ outcomes.mean(axis=0) - effects)])
    by_fifth = np.mean(covered, axis=0)[np.argsort(ERRORS)].reshape(5, -1).mean(axis=1)
    assert by_fifth == pytest.approx(0.95, abs=0.04)
    assert np.divide(*np.mean(squares, axis=0)) < 1.1
    copy = pickle.loads(pickle.dumps(fit))
    assert copy.peer_sensitivity([1]).loc[1, "effects_change"] == pytest.approx(0, abs=1e-9)


def test_a_panel_measures_the_common_noise_and_weights_its_slopes():
    table = as_panel(draw(0, years=6)[0]).assign(x=np.random.default_rng(1).normal(size=6 * N))
    fit, plain = (
        NetworkEB.from_formula("y ~ x", table, LINKS, node="node", period="year", standard_error=name).fit(
            1, checks=False
        )
        for name in ("se", None)
    )
    assert fit.noise_variance == pytest.approx(0.25, abs=3 * fit.noise_variance_se)
    assert fit.noise_variance_se < 0.05
    best = np.sum(5 / (0.25 + ERRORS**2)) ** -0.5
    assert fit.std_errors["x"] == pytest.approx(best, rel=0.25)
    assert plain.std_errors["x"] > 1.4 * best


@pytest.mark.parametrize("recipe", RECIPES)
def test_one_death_in_a_tiny_county_does_not_top_the_list(recipe):
    rng = np.random.default_rng(0)
    people = np.append(400, rng.integers(50_000, 500_000, N - 1))
    deaths = np.append(1, rng.poisson(people * (1e-4 + 1e-5 * S @ rng.normal(size=N)))[1:])
    errors = np.sqrt(deaths.sum() / people.sum() / people)
    fit = NetworkEB(1e5 * deaths / people, LINKS, standard_error=1e5 * errors).fit(
        1, recipe=recipe, checks=False
    )
    assert abs(fit.effects[0] - fit.effects.mean()) < 2 * fit.effects.std()
    assert fit.effects_sd[0] > fit.effects_sd.median()


def test_bad_standard_errors_are_refused_unless_the_outcome_is_missing():
    y = draw(0)[0][0]
    for bad in (np.nan, -1, np.inf):
        with pytest.raises(InputError, match="missing, negative or infinite at 0"):
            NetworkEB(y, LINKS, standard_error=np.append(bad, ERRORS[1:]))
    with pytest.warns(DataWarning, match="lack the outcome"):
        model = NetworkEB(np.append(np.nan, y[1:]), LINKS, standard_error=np.append(np.nan, ERRORS[1:]))
    assert np.isfinite(model.fit(1, checks=False).prediction_intervals()).all(axis=None)
    with pytest.warns(DataWarning, match="overall rate / population"):
        model = NetworkEB(y, LINKS, standard_error=np.append(0, ERRORS[1:]))
    with pytest.raises(InputError, match="noise_variance must be a positive"):
        model.fit(1, noise_variance=0)


@pytest.mark.parametrize("recipe", RECIPES)
def test_a_common_noise_that_large_known_errors_hide_gets_a_warning_with_a_cure(recipe):
    rng = np.random.default_rng(0)
    model = NetworkEB(
        S @ rng.normal(size=N) + 4 * ERRORS * rng.normal(size=N), LINKS, standard_error=4 * ERRORS
    )
    with pytest.warns(IdentificationWarning, match="set noise_variance=0"):
        model.fit(1, recipe=recipe, checks=False)
    assert "identified apart" not in " ".join(
        model.fit(1, None, 0, recipe=recipe, checks=False).summary().split()
    )


@pytest.mark.parametrize("years", [1, 3], ids=["cross-section", "panel"])
@pytest.mark.parametrize(("unit", "warns"), [(1, False), (10, True)], ids=["right", "ten times"])
def test_errors_larger_than_the_outcomes_spread_are_noticed(years, unit, warns):
    # Nothing but the known noise, which is the hardest case for the right units.
    table = as_panel(ERRORS * np.random.default_rng(0).normal(size=(years, N)))
    table.loc[0, "y"] = np.nan
    keys = {"node": "node", "period": "year" if years > 1 else None, "standard_error": "se"}
    with warnings.catch_warnings(record=True, action="always") as caught:
        NetworkEB.from_formula("y ~ 1", table.assign(se=unit * table["se"]), LINKS, **keys).fit(1)
    assert any("in the outcome's units" in str(warning.message) for warning in caught) == warns
