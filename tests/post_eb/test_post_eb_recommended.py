"""Data that break the paper's assumptions: the default warns, and the recommended recipe is right."""

import warnings
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from scipy import special

from benchmarks.post_eb_coverage import row
from benchmarks.post_eb_designs import DESIGNS
from latentecon import PostEB
from latentecon.errors import AssumptionWarning, IdentificationWarning, InputError, StabilityWarning
from latentecon.shrinkage.measurement.models import NormalMeasurements
from latentecon.shrinkage.measurement.unbiased_powers import UnitMoments
from latentecon.shrinkage.sample.occasions import Occasions

pytestmark = pytest.mark.filterwarnings("error", "ignore::latentecon.errors.DataWarning")


@pytest.fixture
def rng():
    return np.random.default_rng(3)


def build(name, rng, **options):
    design = DESIGNS[name]
    return PostEB.from_formula(design.formula, design.draw(rng), **design.options | options)


def doubts(model, **settings):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        model.fit(**settings)
    return [(item.category, str(item.message)) for item in caught]


def is_near(result, truth, errors=3.5):
    truth = pd.Series(truth)
    return ((result.params[truth.index] - truth).abs() < errors * result.std_errors[truth.index]).all()


@pytest.mark.parametrize(
    ("name", "options", "category", "words"),
    [
        ("same_rows", {}, AssumptionWarning, "moves with the measurement's noise"),
        ("probit", {}, AssumptionWarning, "moves with the measurement's noise"),
        ("classrooms", {}, AssumptionWarning, "moves with the measurement's noise"),
        ("unequal_noise", {}, AssumptionWarning, "noisier than others"),
        ("rising_noise", {}, AssumptionWarning, "noisier than others"),
        ("rising_noise_logit", {}, AssumptionWarning, "noisier than others"),
        ("heavy_tails", {}, StabilityWarning, "extreme values"),
        ("heavy_tails", {"prior": "normal"}, AssumptionWarning, "do not follow a normal"),
        ("precision", {}, AssumptionWarning, "precision predicts"),
        ("poisson", {}, AssumptionWarning, "precision predicts"),
    ],
)
def test_the_default_warns_and_its_cure_works(rng, name, options, category, words):
    model = build(name, rng, **options)
    found = [text for kind, text in doubts(model, cov_type="paper") if kind is category and words in text]
    assert len(found) == 1
    assert "recipe='recommended'" in found[0]
    assert is_near(model.fit(recipe="recommended"), DESIGNS[name].truth)


def test_sound_data_seldom_draw_a_warning(rng):
    names = ["small", "one_cell", "unequal_errors"] * 8
    assert sum(bool(doubts(build(name, rng, prior="normal"), cov_type="paper")) for name in names) <= 2


def test_powers_are_means_over_distinct_rows(rng):
    unit, values = np.repeat([0, 1], [5, 4]), rng.normal(1, 1, (9, 1))
    measured = NormalMeasurements(unit, values).fit(np.ones(2))
    moments = UnitMoments(measured, None, Occasions.rows(unit), np.zeros(1), np.ones(1))
    for k in range(1, 5):
        expected = [np.prod(list(permutations(values[unit == i, 0], k)), axis=1).mean() for i in (0, 1)]
        np.testing.assert_allclose(moments.power((0,) * k), expected)


def test_a_balanced_linear_fit_is_nearly_the_leave_out_instrument(rng):
    data = DESIGNS["same_rows"].draw(rng)
    x, y = (data[name] - data[name].mean() for name in "xy")
    others = x.groupby(data["unit"]).transform("sum") - x
    result = PostEB.from_formula("y ~ theta", data, "unit", "x").fit(recipe="recommended")
    # Beale's adjustment is of a smaller order than the standard error.
    assert abs(result.params["theta"] - others @ y / (others @ x)) < result.std_errors["theta"] / 10


def test_unnamed_classroom_shocks_are_found_by_name_or_by_order(rng):
    data = DESIGNS["classrooms"].draw(rng)
    for rows, words in (
        (data.sample(frac=1, random_state=0), "same 'year'"),
        (data.drop(columns="year"), "Neighb"),
    ):
        with pytest.warns(AssumptionWarning, match=f"{words}.*occasion='year'"):
            PostEB.from_formula("y ~ theta", rows, "unit", "x").fit(recipe="recommended")


def test_an_occasion_separates_shocks_from_theta_in_the_default(rng):
    room = np.repeat(np.arange(6000), 4)
    score = rng.normal(0, 0.2, 1500)[room // 4] + rng.normal(0, 0.2, 6000)[room] + rng.normal(0, 0.3, 24_000)
    data = pd.DataFrame({"unit": room // 4, "year": room % 4, "x": score + 0.5 * (room % 4 == 1), "y": score})
    data = data.assign(x=data["x"].where(data["year"] < 3), y=data["y"].where(data["year"] == 3))
    result = PostEB.from_formula("y ~ theta", data, "unit", "x", prior="normal", occasion="year").fit()
    assert is_near(result, {"theta": 1})
    found = [result.prior.covariance.item(), result.shock_variance, result.noise_variance]
    np.testing.assert_allclose(found, [0.04, 0.04, 0.09], rtol=0.15)


def test_a_control_shifts_a_binomial_prior_and_zero_trials_are_dropped(rng):
    size = rng.normal(size=2000)
    trials, theta = np.ceil(np.exp(3.5 + size)), special.expit(rng.normal(size / 2 - 1, 0.3))
    data = pd.DataFrame(
        {"k": rng.binomial(trials.astype(int), theta), "n": trials, "y": rng.normal(theta, 0.02)}
    )
    data.loc[0, ["k", "n"]] = 0
    options = {"measurement": "k", "trials": "n", "likelihood": "binomial", "prior": "beta"}
    result = PostEB.from_formula("y ~ theta + np.log(n)", data[1:], **options).fit()
    assert is_near(result, {"theta": 1, "np.log(n)": 0})
    result = PostEB.from_formula("y ~ theta", data, **options).fit(recipe="recommended")
    assert is_near(result, {"theta": 1})
    assert len(result.posterior_means) == 1999


def test_the_smooth_prior_finds_what_a_normal_one_misses(rng):
    theta = rng.normal(rng.choice([-1, 1], 1500), 0.4)
    data = pd.DataFrame({"x": rng.normal(theta, 0.6), "se": 0.6, "y": rng.normal(np.abs(theta), 0.2)})
    options = {"measurement": "x", "standard_error": "se"}
    result = PostEB.from_formula("y ~ np.abs(theta)", data, **options).fit(recipe="recommended")
    assert is_near(result, {"np.abs(theta)": 1})
    assert result.prior.density(np.array([0.0])) < result.prior.density(np.array([1.0])) / 3
    with pytest.warns(AssumptionWarning, match="do not follow a normal"):
        assert (
            PostEB.from_formula("y ~ np.abs(theta)", data, prior="normal", **options).fit().params.iloc[1]
            < 0.7
        )


def test_noise_that_explains_everything_is_said_to(rng):
    data = pd.DataFrame({"x": rng.normal(0, 0.8, 300), "se": 1.0, "y": rng.normal(size=300)})
    found = doubts(
        PostEB.from_formula("y ~ theta", data, None, "x", standard_error="se"), recipe="recommended"
    )
    assert any(kind is IdentificationWarning and "Noise accounts for all" in text for kind, text in found)


def test_a_vector_theta_with_an_interaction_and_shared_noise(rng):
    unit = np.repeat(np.arange(800), 6)
    theta, w, ability = rng.normal(size=(800, 2))[unit], rng.normal(size=800)[unit], rng.normal(size=4800)
    data = pd.DataFrame(rng.normal(theta + ability[:, None]), columns=["a", "b"]).assign(unit=unit, w=w)
    data["y"] = theta @ [1, -1] + theta[:, 0] * w + 3 * ability
    model = PostEB.from_formula("y ~ theta1 * w + theta2", data, "unit", ["a", "b"], prior="normal")
    assert is_near(model.fit(recipe="recommended"), {"theta1": 1, "theta2": -1, "theta1:w": 1, "w": 0})


def test_the_recipe_refuses_what_it_would_ignore(rng):
    with pytest.raises(InputError, match="chooses its own"):
        build("small", rng).fit(recipe="recommended", cov_type="paper")
    with pytest.raises(InputError, match="recipe must be"):
        build("small", rng).fit(recipe="best")


def test_the_coverage_study_gives_a_row():
    cells = row("one_cell", 3).strip("| ").split(" | ")
    assert float(cells[2]) in (66.7, 100)
    assert float(cells[5]) < 0.02


def test_star_kindergarten_effects_fade_more_than_the_same_pupils_suggest(reference_data):
    data = pd.read_csv(reference_data("reference/star_students.csv"))
    model = PostEB.from_formula(
        "g3tmathss ~ theta | gkschid", data, "gktchid", "gktmathss", cluster="gkschid"
    )
    with pytest.warns(AssumptionWarning):
        paper = model.fit(cov_type="paper")
    assert 0 < model.fit(recipe="recommended").params["theta"] < paper.params["theta"] - 0.08


def test_the_high_school_logit_excludes_zero(reference_data):
    model = PostEB.from_formula(
        "sector ~ theta", pd.read_csv(reference_data("reference/hsb82.csv")), "school", "mAch", link="logit"
    )
    assert model.fit(recipe="recommended").conf_int().loc["theta", "upper"] < 0
    assert model.fit(n_bootstrap=50).conf_int().loc["theta", "upper"] < 0
