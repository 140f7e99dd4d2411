"""The units of a `PostEB` fit, crossed effects, and formulas without a real outcome."""

import gzip
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from latentecon import InputError, PostEB, shrink
from latentecon.errors import DataWarning, IdentificationWarning
from latentecon.post_eb import BetaPrior, NormalPrior

KNOWN = {"measurement": "x", "standard_error": "se"}


def estimates(n, seed):
    rng = np.random.default_rng(seed)
    theta = rng.normal(size=n)
    return theta, pd.DataFrame({"x": rng.normal(theta), "se": 1.0, "y": rng.normal(theta)})


def test_the_recommended_posterior_sd_is_not_too_small():
    scores = []
    for seed in range(15):
        theta, data = estimates(200, seed)
        fit = PostEB.from_formula("y ~ theta", data, **KNOWN).fit(recipe="recommended")
        scores.append(np.abs(fit.posterior_means - theta) / fit.posterior_sd)
    assert 0.93 < np.mean(np.less(scores, 1.96)) < 0.97 and np.max(scores) < 5


@pytest.mark.parametrize("recipe", ["paper", "recommended"])
def test_a_pickled_fit_says_what_shrink_says(recipe):
    _, data = estimates(200, 0)
    fit = PostEB.from_formula("y ~ theta", data, **KNOWN).fit(recipe=recipe, n_bootstrap=20)
    fit, alone = pickle.loads(pickle.dumps(fit)), shrink(data, **KNOWN)
    pd.testing.assert_frame_equal(fit.effect_intervals(0.9), alone.effect_intervals(0.9))
    if recipe == "recommended":
        pd.testing.assert_frame_equal(fit.ranks(), alone.ranks())
    assert fit.ranks()["rank"].to_list() == fit.posterior_means.rank(ascending=False).to_list()
    pd.testing.assert_series_equal(fit.probability_below(0.3), alone.probability_below(0.3))


@pytest.mark.parametrize("prior", [NormalPrior(0, 1), stats.norm(0, 1)])
def test_a_known_prior_is_taken_as_it_is(prior):
    _, data = estimates(60, 1)
    fit = PostEB.from_formula("y ~ theta", data, prior=prior, **KNOWN).fit()
    exact = np.column_stack(stats.norm.interval(0.95, data["x"] / 2, 0.5**0.5))
    assert fit.effect_intervals().to_numpy() == pytest.approx(exact, abs=1e-3)


def test_a_known_beta_prior_gives_beta_posteriors():
    rng = np.random.default_rng(2)
    theta = rng.beta(2, 3, 60)
    data = pd.DataFrame({"x": rng.binomial(9, theta), "y": rng.normal(theta)})
    fit = PostEB.from_formula("y ~ theta", data, None, "x", "binomial", BetaPrior(2, 3), trials=9).fit()
    assert fit.probability_below(0.4).to_numpy() == pytest.approx(
        stats.beta.cdf(0.4, 2 + data["x"], 12 - data["x"])
    )


def test_a_vector_borrows_from_its_other_coordinate_despite_shared_noise():
    rng, unit = np.random.default_rng(3), np.arange(18_000) // 3
    prior, noise = np.array([[1, 0.8], [0.8, 1]]), np.array([[3, -1.5], [-1.5, 3]])
    theta = rng.multivariate_normal([1, 2], prior, 6000)
    rows = theta[unit] + rng.multivariate_normal([0, 0], noise, 18_000)
    data = pd.DataFrame({"t": unit, "a": rows[:, 0], "b": rows[:, 1], "y": rng.normal(theta[:, 0])[unit]})
    fit = PostEB.from_formula("y ~ theta1 + theta2", data, "t", ["a", "b"]).fit(recipe="recommended")
    exact = np.linalg.inv(np.linalg.inv(prior) + 3 * np.linalg.inv(noise)).diagonal() ** 0.5
    assert fit.posterior_sd.mean().to_numpy() == pytest.approx(exact, rel=0.08)
    limits = fit.effect_intervals()["theta2"]
    assert 0.92 < np.mean((limits["lower"] < theta[:, 1]) & (theta[:, 1] < limits["upper"])) < 0.98


def stored(name):
    path = Path(__file__).parents[1] / f"stored/results_v1/post_eb_{name}.pickle.gz"
    return pickle.loads(gzip.decompress(path.read_bytes()))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["quadratic_paper", "binomial_recommended"])
def test_a_fit_in_format_1_gets_intervals_from_its_estimates(name):
    fit = stored(name)
    limits = pickle.loads(pickle.dumps(fit)).effect_intervals()
    assert fit.posterior_means.between(limits["lower"], limits["upper"]).mean() > 0.97
    assert fit.ranks()["rank"].corr(-fit.posterior_means, method="spearman") > 0.95


def test_a_fit_in_format_1_that_lacks_its_noise_says_so():
    fit = stored("poisson_paper")
    with pytest.warns(IdentificationWarning, match="Fit the model again"):
        limits = fit.effect_intervals()
    assert limits["upper"].to_numpy() == pytest.approx(
        fit.posterior_means + 1.96 * fit.posterior_sd, rel=1e-3
    )


@pytest.mark.parametrize("formula", ["theta ~ 1", "theta ~ y", "se ~ theta", "x ~ theta"])
def test_without_a_real_outcome_the_advice_is_shrink(formula):
    with pytest.raises(InputError, match=r"use latentecon\.shrink"):
        PostEB.from_formula(formula, estimates(50, 4)[1], **KNOWN)


def ratings(n_units, n_raters, rows_per_unit, seed):
    """Generous raters tend to meet good units."""
    rng, unit = np.random.default_rng(seed), np.arange(n_units * rows_per_unit) // rows_per_unit
    theta, generosity = rng.normal(0, 0.4, n_units), np.sort(rng.normal(size=n_raters))
    rater = (n_raters * stats.norm.cdf(theta[unit] + rng.normal(size=len(unit)))).astype(int)
    x, y = rng.normal(theta[unit] + generosity[rater]), rng.normal(theta[unit])
    return theta, pd.DataFrame({"t": unit, "s": rater, "z": rng.normal(size=len(unit)), "x": x, "y": y})


def test_crossed_effects_agree_with_least_squares_on_dummies():
    _, data = ratings(80, 200, 12, 5)
    data["x"] += 2 * data["t"] % 5
    fit = shrink(data, "x", unit="t", measurement_covariates="z + C(s)")
    design = np.column_stack(
        [pd.get_dummies(data["t"]), data["z"], pd.get_dummies(data["s"], drop_first=True)]
    )
    inverse = np.linalg.inv(design.T @ design)
    params = inverse @ design.T @ data["x"]
    noise = np.sum((data["x"] - design @ params) ** 2) / (len(data) - design.shape[1])
    centring = np.eye(80) - 1 / 80
    assert centring @ fit.raw_estimates == pytest.approx(centring @ params[:80], abs=1e-6)
    assert fit.measurement_params.to_numpy() == pytest.approx(params[80:], abs=1e-6)
    assert fit.noise_variance == pytest.approx(noise)
    exact = np.sqrt(noise * (centring @ inverse[:80, :80] @ centring).diagonal())
    assert fit.raw_std_errors.to_numpy() == pytest.approx(exact, rel=0.07)


def test_thousands_of_raters_leave_the_slope_and_the_units_whole():
    theta, data = ratings(600, 6000, 40, 6)
    fit = PostEB.from_formula("y ~ theta", data, "t", "x", measurement_covariates="C(s)").fit(
        recipe="recommended"
    )
    assert fit.params["theta"] == pytest.approx(1, abs=3 * fit.std_errors["theta"])
    limits = fit.effect_intervals() - (fit.posterior_means.mean() - theta.mean())
    assert 0.92 < np.mean((limits["lower"] < theta) & (theta < limits["upper"])) < 0.98
    with pytest.raises(InputError, match=r"crossed with the units.*measurement_covariates='C\(s\)'"):
        PostEB.from_formula("y ~ theta | s", data, "t", "x")
    with pytest.raises(InputError, match=r"measurement_covariates='C\(s\)'"):
        shrink(data, "x", unit="t", covariates="C(s)")
    with pytest.raises(InputError, match="absorb the measurement covariate age"):
        shrink(data.assign(age=data["s"] % 7), "x", unit="t", measurement_covariates="age + C(s)")


def test_a_crossed_fixed_effect_does_not_split_the_units():
    fit = PostEB.from_formula("y ~ theta | s", ratings(200, 60, 30, 7)[1], "t", "x").fit(recipe="recommended")
    assert len(fit.posterior_means) == 200
    assert fit.params["theta"] == pytest.approx(1, abs=3 * fit.std_errors["theta"])


def test_units_that_no_rater_links_are_reported():
    first, second = ratings(80, 100, 20, 8)[1], ratings(30, 60, 20, 9)[1]
    data = pd.concat([first, second.assign(t=second["t"] + 80, s=second["s"] + 100)])
    with pytest.warns(DataWarning, match="links 30 of the units"):
        shrink(data, "x", unit="t", measurement_covariates="C(s)")


def test_noise_that_rises_with_a_base_rate_is_not_pooled():
    rng, firm = np.random.default_rng(0), np.arange(12_000) // 120
    base = np.exp(rng.uniform(np.log(0.02), np.log(0.6), 100))
    theta = base * rng.gamma(2, 0.05, 100)
    gaps = rng.binomial(4, (base + theta).clip(max=1)[firm]) - rng.binomial(4, base[firm])
    data = pd.DataFrame({"firm": firm, "gap": gaps / 4, "y": rng.normal(theta, 0.05)[firm]})
    fit = PostEB.from_formula("y ~ theta", data, "firm", "gap").fit(recipe="recommended")
    alone = shrink(data[["firm", "gap"]], "gap", unit="firm")
    assert not alone.choices["pool_noise"]
    pd.testing.assert_frame_equal(fit.effect_intervals(), alone.effect_intervals())
