"""The recommended recipe against its target: the same regression on the true theta, by statsmodels."""

import warnings

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy.special import expit

from benchmarks import post_eb_silent_misses
from latentecon import PostEB
from latentecon.errors import AssumptionWarning, IdentificationWarning
from latentecon.post_eb.inference.intervals import RatioTest, Uncertainty
from latentecon.shrinkage.measurement.models import NormalMeasurements
from latentecon.shrinkage.measurement.unbiased_powers import UnitMoments
from latentecon.shrinkage.sample.occasions import Occasions

pytestmark = pytest.mark.filterwarnings("error", "ignore::latentecon.errors.DataWarning")
ESTIMATES = {"measurement": "x", "standard_error": "se"}
ROWS = {"unit": "unit", "measurement": "x"}


@pytest.fixture
def rng():
    return np.random.default_rng(11)


def fit(formula, data, **options):
    return PostEB.from_formula(formula, data.drop(columns="theta"), **options).fit(recipe="recommended")


def errors_off(result, oracle):
    """The largest distance from the oracle's coefficients, in standard errors."""
    truth = oracle.params.rename(lambda term: term.removesuffix("[T.True]"))
    return ((result.params - truth[result.params.index]).abs() / result.std_errors).max()


def sized_units(rng, n=1500, spread=0.3):
    """A unit's size predicts its theta and, beyond that, its outcome."""
    size = rng.normal(size=n)
    theta, se = 0.6 * size + 0.8 * rng.normal(size=n), np.exp(-spread * size)
    index = theta / 2 + 1.5 * size
    columns = {"y": rng.normal(index), "event": 1 * (rng.random(n) < expit(index))}
    return pd.DataFrame({"theta": theta, "x": rng.normal(theta, se), "se": se, **columns})


def pupils(rng, n=800):
    """A pupil's ability enters the score, the outcome and a control. Large classes have better outcomes."""
    size = rng.normal(size=n)
    unit = np.repeat(np.arange(n), np.maximum(np.round(6 * np.exp(0.4 * size)), 3).astype(int))
    theta, ability = (0.5 * size + rng.normal(0, 0.8, n))[unit], rng.normal(size=len(unit))
    z = ability + rng.normal(size=len(unit)) + rng.normal(size=n)[unit]
    index = theta / 2 + size[unit] / 2 + ability + 0.2 * theta * z
    data = pd.DataFrame({"unit": unit, "school": unit // 8, "theta": theta, "x": theta + 2 * ability, "z": z})
    return data.assign(y=rng.normal(index), event=1 * (rng.random(len(unit)) < expit(index)))


@pytest.mark.parametrize("formula", ["y ~ theta", "event ~ theta", "y ~ I(theta < 0.3)"])
def test_a_size_that_predicts_the_outcome_does_not_act_as_an_instrument(rng, formula):
    data, is_logit = sized_units(rng), formula.startswith("event")
    oracle = smf.logit(formula, data).fit(disp=0) if is_logit else smf.ols(formula, data).fit()
    result = fit(formula, data, link="logit" if is_logit else "identity", **ESTIMATES)
    assert errors_off(result, oracle) < 2.5
    assert result.std_errors.iloc[1] < abs(result.params.iloc[1]) / 5


@pytest.mark.parametrize("formula", ["y ~ theta + z", "y ~ theta * z", "event ~ theta + z"])
def test_controls_and_interactions_that_share_the_noise(rng, formula):
    data, is_logit = pupils(rng), formula.startswith("event")
    oracle = smf.logit(formula, data).fit(disp=0) if is_logit else smf.ols(formula, data).fit()
    assert errors_off(fit(formula, data, link="logit" if is_logit else "identity", **ROWS), oracle) < 2.5


@pytest.mark.parametrize(
    ("formula", "link"), [("event ~ theta * z", "logit"), ("y ~ I(theta < 0) + z", "identity")]
)
def test_with_almost_no_noise_it_is_the_ordinary_regression(rng, formula, link):
    data = pupils(rng, 150).assign(school=lambda d: d["unit"] % 3)
    data["x"] = rng.normal(data["theta"], 1e-4)
    model = (smf.logit if link == "logit" else smf.ols)(f"{formula} + C(school)", data)
    oracle = model.fit(disp=0, cov_type="cluster", cov_kwds={"groups": data["unit"]})
    result = fit(f"{formula} | school", data, link=link, **ROWS)
    assert errors_off(result, oracle) < 0.05
    assert result.std_errors["z"] == pytest.approx(oracle.bse["z"], rel=0.1)


@pytest.mark.parametrize("curve", [lambda theta: theta, lambda theta: -2.0 * (theta < -0.5)])
def test_a_threshold_gives_the_gap_whether_or_not_the_outcome_is_a_step(rng, curve):
    theta = rng.normal(size=2000)
    data = pd.DataFrame({"theta": theta, "x": rng.normal(theta), "se": 1.0, "y": rng.normal(curve(theta))})
    gap = data["y"][theta < -0.5].mean() - data["y"][theta >= -0.5].mean()
    result = fit("y ~ I(theta < -0.5)", data, **ESTIMATES)
    lower, upper = result.conf_int().iloc[1]
    assert lower < gap < upper < 0
    assert result.params.iloc[1] == pytest.approx(gap, rel=0.15)


def test_the_papers_recipe_and_a_users_function_warn_of_a_wrong_shape_only(rng):
    theta = rng.normal(size=1500)
    data = pd.DataFrame({"x": rng.normal(theta), "se": 1.0, "y": rng.normal(theta, 0.5)})
    step = data.assign(y=rng.normal(theta < -0.5, 0.5))
    PostEB.from_formula("y ~ I(theta < -0.5)", step, prior="normal", **ESTIMATES).fit()
    with pytest.warns(AssumptionWarning, match="model's shape.*recommended"):
        PostEB.from_formula("y ~ I(theta < -0.5)", data, prior="normal", **ESTIMATES).fit()
    model = PostEB.from_function(
        lambda theta, b: b[0] + b[1] * theta, [0, 1], sized_units(rng).drop(columns="theta"), "y", **ESTIMATES
    )
    with pytest.warns(AssumptionWarning) as caught:
        model.fit(recipe="recommended")
    assert any("precision predicts its outcome" in str(item.message) for item in caught)


def test_very_noisy_units_count_less_unless_their_size_matters(rng):
    data = sized_units(rng, 600, spread=1.3)
    with pytest.warns(AssumptionWarning, match="as a control"):
        fit("y ~ theta", data, **ESTIMATES)
    cured = fit("y ~ theta + np.log(se)", data, **ESTIMATES)
    assert errors_off(cured, smf.ols("y ~ theta + np.log(se)", data).fit()) < 3
    assert "Noisy units count less" in cured.summary()


def test_a_weak_curvature_is_near_the_truth_and_covered(rng):
    found = []
    for _ in range(30):
        unit = np.repeat(np.arange(400), 8)
        theta = rng.uniform(-1.8, 1.8, 400)[unit]
        x = theta + np.exp(-0.4 * theta) * rng.laplace(0, 1.1, len(unit))
        data = pd.DataFrame({"unit": unit, "theta": theta, "x": x, "y": rng.normal(theta - 0.4 * theta**2)})
        with warnings.catch_warnings(action="ignore", category=IdentificationWarning):
            result = fit("y ~ theta + I(theta**2)", data, **ROWS)
        found.append([result.params.iloc[2], *result.conf_int().iloc[2]])
    estimates, lower, upper = np.array(found).T
    assert estimates.mean() == pytest.approx(-0.4, abs=0.1)
    assert ((lower < -0.4) & (upper > -0.4)).sum() >= 26
    assert np.isfinite(upper).mean() > 0.5


def test_a_few_extreme_effects_do_not_pass_for_weak_identification(rng):
    unit = np.repeat(np.arange(1000), 10)
    theta = np.append([12, -9], rng.normal(size=998))[unit]
    data = pd.DataFrame(
        {"unit": unit, "theta": theta, "x": rng.normal(theta, 2), "y": rng.normal(theta**2 / 2)}
    )
    lower, upper = fit("y ~ theta + I(theta**2)", data, **ROWS).conf_int().iloc[2]
    assert 0.2 < lower < 0.5 < upper < 0.9


def test_a_logit_as_steep_as_a_step_stays_finite_and_has_no_upper_limit(rng):
    unbounded = []
    for _ in range(5):
        theta = rng.normal(0, 0.5, 400)
        data = pd.DataFrame({"theta": theta, "x": rng.normal(theta, 0.5), "se": 0.5, "y": theta > 0.2})
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", IdentificationWarning)
            result = fit("y ~ theta", data, link="logit", **ESTIMATES)
        lower, upper = result.conf_int().loc["theta"]
        assert 2 < lower < result.params["theta"] < 50
        assert result.pvalues["theta"] < 0.001
        assert bool(caught) == (upper == np.inf) == ("inf" in result.to_latex())
        unbounded.append(upper == np.inf)
    assert sum(unbounded) >= 4


def test_standard_errors_from_the_same_small_samples(rng):
    theta = rng.normal(0, 0.5, 2000)
    scores = theta[:, None] + rng.gamma(4, 0.5, (2000, 8)) - 2
    columns = {"x": scores.mean(axis=1), "se": scores.std(axis=1, ddof=1) / 8**0.5}
    with pytest.warns(AssumptionWarning, match="same small samples"):
        result = fit(
            "y ~ theta", pd.DataFrame({"theta": theta, "y": rng.normal(theta, 0.3), **columns}), **ESTIMATES
        )
    assert result.params["theta"] == pytest.approx(1, abs=0.07)


def test_the_order_of_the_rows_does_not_matter(rng):
    data = pupils(rng, 200)
    data["y"] = data["y"].where(~data["unit"].duplicated())
    results = [fit("y ~ theta", rows, **ROWS) for rows in (data, data.sample(frac=1, random_state=0))]
    pd.testing.assert_frame_equal(*(result.conf_int() for result in results))


def test_a_power_for_an_outcome_leaves_its_row_out(rng):
    unit, values = np.zeros(5, dtype=int), rng.normal(1, 1, (5, 1))
    measured = NormalMeasurements(unit, values).fit(np.ones(1))
    moments = UnitMoments(measured, None, Occasions.rows(unit), np.zeros(1), np.ones(1))
    others = [np.delete(values, row) for row in range(5)]
    np.testing.assert_allclose(
        moments.power_by_outcome((0, 0), unit), [(x.sum() ** 2 - x @ x) / 12 for x in others]
    )


@pytest.mark.parametrize("denominator", [1.0, 0.1])
def test_the_interval_is_fiellers(rng, denominator):
    """For a ratio of means, the limits are where the t statistic of y - b x is critical."""
    x = rng.normal(size=50)
    x, y = x - x.mean() + denominator, rng.normal(2, 1, 50)
    ratio = np.array([y.sum() / x.sum()])
    influences, drifts = (y - ratio * x)[:, None] / x.sum(), (x - x.mean())[:, None, None] / x.sum()
    test = RatioTest.of(ratio, influences.T @ influences, influences, drifts, np.eye(1))
    uncertainty = Uncertainty(influences.T @ influences, tests=(test,))
    limits = uncertainty.intervals(ratio, 0.95)[0]
    if denominator < 1:
        assert limits.tolist() == [-np.inf, np.inf]
        assert uncertainty.p_values(ratio) > 0.05
    else:
        statistics = [(y - b * x).mean() / (y - b * x).std() * 50**0.5 for b in limits]
        np.testing.assert_allclose(statistics, [1.959964, -1.959964], rtol=1e-6)


def test_the_study_of_real_data_gives_a_row(reference_data):
    reference_data("reference/hsb82.csv")
    lines = [post_eb_silent_misses.replicate("hsb82", "line", "related", number) for number in range(3)]
    fits = pd.DataFrame(lines, columns=post_eb_silent_misses.COLUMNS).replace("", None)
    assert fits["estimate"].between(0.08, 0.14).all()
    assert "| hsb82 | line | 3 |" in post_eb_silent_misses.table(fits)
