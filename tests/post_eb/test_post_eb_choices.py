"""A fit shows its choices, takes them back, and reports one set of effects."""

import gzip
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from latentecon import InputError, PostEB
from latentecon.errors import IdentificationWarning

pytestmark = pytest.mark.filterwarnings("ignore::latentecon.errors.LatentEconWarning")


def panel(seed, n=120, year_sd=0.0, unequal_noise=False):
    rng = np.random.default_rng(seed)
    unit = np.repeat(np.arange(n), rng.integers(4, 10, n))
    theta, year = rng.normal(size=n), rng.integers(0, 3, len(unit))
    noise = np.exp(rng.normal(0, 0.6 * unequal_noise, n))
    rows = pd.DataFrame({"unit": unit, "year": year, "age": rng.normal(40, 10, len(unit))})
    rows["x"] = rng.normal(theta[unit] + year_sd * (year - 1), noise[unit])
    rows["y"] = rng.normal(theta[unit] + rows.age / 10)
    rows["passed"] = rng.random(len(unit)) < 1 / (1 + np.exp(-theta[unit]))
    return rows


def estimates(seed, likelihood="normal", n=400):
    """A row for each unit, with a skewed theta that rises with the control."""
    rng = np.random.default_rng(seed)
    size, z = rng.integers(5, 60, n), rng.normal(size=n)
    theta = 1 / (1 + np.exp(1.5 - 0.3 * z - 0.5 * rng.exponential(size=n)))
    rows = pd.DataFrame({"id": np.arange(n), "size": size, "se": 0.5 / size**0.5, "z": z})
    rows["y"] = rng.normal(3 * theta + z, 0.3)
    if likelihood == "normal":
        return rows.assign(x=rng.normal(theta, rows.se)), {"standard_error": "se"}
    if likelihood == "binomial":
        return rows.assign(x=rng.binomial(size, theta)), {"likelihood": likelihood, "trials": "size"}
    return rows.assign(x=rng.poisson(size * theta)), {"likelihood": likelihood, "exposure": "size"}


def words(fit):
    return " ".join(str(fit.summary()).split())


@pytest.mark.parametrize("seed", range(8))
def test_passing_the_choices_back_gives_the_same_numbers(seed):
    rng = np.random.default_rng(seed)
    rows = panel(seed, year_sd=0.5 * (seed % 2))
    formula, link = [("y ~ theta + age", "identity"), ("passed ~ theta", "logit")][seed // 2 % 2]
    options = {"occasion": "year" if seed < 6 else None, "prior": rng.choice(["npmle", "normal"])}
    model = PostEB.from_formula(formula, rows, "unit", "x", link=link, **options)
    fit = model.fit(rng, recipe=["paper", "recommended"][seed % 3 % 2], n_bootstrap=20, grid_size=40)
    again = model.fit(**fit.choices)
    assert fit.choices["net_of_occasions"] is (seed in (1, 3, 5))
    assert again.choices == fit.choices
    pd.testing.assert_frame_equal(again.conf_int(), fit.conf_int(), check_exact=True)
    pd.testing.assert_series_equal(again.posterior_means, fit.posterior_means, check_exact=True)


def test_the_summary_says_what_was_netted_out_what_the_prior_follows_and_whether_noise_was_pooled():
    rows = panel(0, n=200, year_sd=0.5, unequal_noise=True)
    model = PostEB.from_formula("y ~ theta", rows, "unit", "x", prior="normal", occasion="year")
    assert "net of the effects of 'year'" in words(model.fit())
    paper = words(model.fit(net_of_occasions=False))
    assert "effects of 'year' are left in" in paper
    assert "pooled:" in paper
    assert "the same for all units" in paper
    assert "their intervals come from the model of shrink" in paper
    ours = words(PostEB.from_formula("y ~ theta", rows, "unit", "x").fit(recipe="recommended"))
    assert "nothing is netted out" in ours
    assert "and each unit's own noise" in ours


def test_a_result_of_an_earlier_release_says_that_it_has_no_choices():
    path = next((Path(__file__).parents[1] / "stored/results_v2").glob("post_eb_*.pickle.gz"))
    with pytest.raises(InputError, match="earlier release"):
        _ = pickle.loads(gzip.decompress(path.read_bytes())).choices


@pytest.mark.parametrize("likelihood", ["normal", "binomial", "poisson"])
def test_predictions_and_ranks_use_the_reported_effects(likelihood):
    rows, options = estimates(1, likelihood)
    formula = "y ~ theta + I(theta**2) + z"
    fit = PostEB.from_formula(formula, rows, "id", "x", **options).fit(recipe="recommended")
    means, sds = fit.posterior_means.to_numpy(), fit.posterior_sd.to_numpy()
    expected = np.column_stack([np.ones(len(rows)), means, means**2 + sds**2, rows.z]) @ fit.params
    fit = pickle.loads(pickle.dumps(fit))
    assert fit.predict().to_numpy() == pytest.approx(expected, abs=1e-4)
    assert fit.predict(rows[["id", "z"]]).to_numpy() == pytest.approx(expected, abs=1e-4)
    assert fit.predict(rows.assign(id=rows.id + 1000)).to_numpy() == pytest.approx(expected, abs=1e-4)
    # A new unit with nearly the same data was not left out of the prior's regression.
    assert fit.predict(rows.assign(id=rows.id + 1000, z=rows.z + 1e-4)).to_numpy() == pytest.approx(
        expected, abs=0.04
    )
    assert fit.posterior_means[fit.ranks()["rank"].sort_values().index].is_monotonic_decreasing


def test_a_threshold_is_predicted_with_the_reported_probabilities():
    rows, options = estimates(2)
    fit = PostEB.from_formula("y ~ I(1.0 * (theta > 0.3))", rows, "id", "x", **options).fit(
        recipe="recommended"
    )
    expected = fit.params.iloc[0] + fit.params.iloc[1] * (1 - fit.probability_below(0.3))
    assert fit.predict().to_numpy() == pytest.approx(expected.to_numpy(), abs=1e-4)


def test_a_vector_is_predicted_with_the_reported_effects():
    rows = panel(3, n=80).rename(columns={"age": "w"})
    rows["w"] = np.random.default_rng(0).normal(rows.unit % 3, 1)
    model = PostEB.from_formula("y ~ theta1 + theta2", rows, "unit", ["x", "w"], prior="normal")
    fit = model.fit(recipe="recommended")
    expected = (fit.params.iloc[0] + fit.posterior_means @ fit.params.iloc[1:])[rows.unit].to_numpy()
    assert fit.predict().to_numpy() == pytest.approx(expected)
    assert fit.predict(rows).to_numpy() == pytest.approx(expected)


def test_the_papers_fit_ranks_by_its_own_effects_either_way_up():
    rows, options = estimates(3)
    fit = PostEB.from_formula("y ~ theta", rows, "id", "x", prior="normal", **options).fit()
    assert fit.ranks()["rank"].to_list() == fit.posterior_means.rank(ascending=False).to_list()
    assert fit.ranks(highest_first=False)["rank"].to_list() == fit.posterior_means.rank().to_list()


def test_a_prior_that_the_fit_does_not_use_is_neither_printed_nor_drawn():
    rows, options = estimates(4)
    model = PostEB.from_formula("y ~ theta + z", rows, "id", "x", **options)
    ours, paper = model.fit(recipe="recommended"), model.fit(cov_type="paper")
    assert "NPMLE" in words(paper)
    assert paper.plot().axes[0].get_ylabel() == "Probability"
    assert "NPMLE" not in words(ours)
    assert "follows the units' controls" in words(ours)
    assert ours.plot().axes[0].get_ylabel() == "Density"


@pytest.mark.parametrize(
    "term",
    ["I(age - age.mean())", "I((`my age` - np.mean(`my age`)) / age.std())", "theta:I(age > age.median())"],
    ids=["centred", "scaled", "interacted"],
)
def test_new_rows_do_not_change_a_statistic_of_the_fitted_ones(term):
    rows = panel(5).assign(**{"my age": lambda rows: rows.age})
    rows.loc[rows.age < 28, "y"] = np.nan
    fit = PostEB.from_formula(f"y ~ theta + {term}", rows, "unit", "x", prior="normal").fit()
    old = rows[rows.age > 45]
    found = pickle.loads(pickle.dumps(fit)).predict(old)
    assert found.to_numpy() == pytest.approx(fit.predict()[old.index].to_numpy(), abs=1e-9)


def test_a_term_of_all_the_rows_is_refused_for_new_ones():
    rows = panel(6)
    fit = PostEB.from_formula("y ~ theta + I(age.rank())", rows, "unit", "x", prior="normal").fit()
    with pytest.raises(InputError, match=r"age.rank\(\)\) depends on all the rows"):
        fit.predict(rows[:20])


def log_model(formula, trials=10, prior="npmle", seed=0):
    rng = np.random.default_rng(seed)
    theta = rng.beta(2, 2, 4000)
    rows = pd.DataFrame({"x": rng.binomial(trials, theta), "y": rng.normal(5 * np.log(theta))})
    model = PostEB.from_formula(formula, rows, None, "x", "binomial", prior, trials=trials)
    return model.fit(n_bootstrap=20)


def test_few_trials_are_named_as_the_cause_and_the_cure_works():
    with pytest.warns(IdentificationWarning, match="only 10 moments.*log.*prior='beta'"):
        assert "model's shape" not in words(log_model("y ~ np.log(theta)"))
    cured = [log_model("y ~ np.log(theta)", prior="beta", seed=seed) for seed in range(10)]
    assert np.mean([fit.params.iloc[1] for fit in cured]) == pytest.approx(5, abs=0.15)
    assert not any("moments" in words(fit) for fit in cured)
    assert "moments" not in words(log_model("y ~ theta + I(theta**2)"))
