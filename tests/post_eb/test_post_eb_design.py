"""Fixed effects, clusters, weights and formulas, each against a dense or a plain equivalent."""

import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import optimize, special

from latentecon import PostEB, compare
from latentecon.errors import DataWarning, IdentificationWarning, InputError

pytestmark = pytest.mark.filterwarnings("ignore::latentecon.errors.AssumptionWarning")
KNOWN = {"measurement": "x", "standard_error": "se", "prior": "normal"}


@pytest.fixture
def rng():
    return np.random.default_rng(8)


@pytest.fixture
def data(rng):
    unit = np.repeat(np.arange(240), 6)
    school, year, z = unit // 4, rng.integers(0, 3, 1440), rng.normal(size=1440)
    quality = rng.normal(size=60)[school]
    theta = rng.normal(size=240)[unit] + quality
    x, y = rng.normal(theta), rng.normal(theta + quality + year + z)
    return pd.DataFrame({"unit": unit, "school": school, "year": year, "z": z, "x": x, "y": y})


def model(formula, data, **options):
    return PostEB.from_formula(formula, data, "unit", "x", **{"prior": "normal"} | options)


@pytest.mark.parametrize("recipe", ["paper", "recommended"])
def test_absorbed_effects_equal_dummies(data, recipe):
    data = data[data["school"] < 12]
    absorbed = model("y ~ theta + z | school + year", data).fit(recipe=recipe)
    dummies = model("y ~ theta + z + C(school) + C(year)", data).fit(recipe=recipe)
    assert list(absorbed.params.index) == ["theta", "z"]
    np.testing.assert_allclose(absorbed.params, dummies.params[["theta", "z"]], rtol=1e-5)
    np.testing.assert_allclose(absorbed.std_errors, dummies.std_errors[["theta", "z"]], rtol=0.05)
    np.testing.assert_allclose(absorbed.predict(), dummies.predict(), atol=1e-4)


def test_many_dummies_have_their_least_squares_coefficients(data):
    result = model("y ~ theta + C(school)", data).fit(cov_type="paper")
    expected = smf.ols(
        "y ~ theta + C(school)", data.assign(theta=data["unit"].map(result.posterior_means))
    ).fit()
    np.testing.assert_allclose(result.params, expected.params[result.params.index], atol=1e-8)
    np.testing.assert_allclose(result.predict(), expected.fittedvalues, atol=1e-8)


def test_a_logit_with_absorbed_effects_is_the_dummy_logit_without_noise(rng):
    rows = pd.DataFrame({"x": rng.normal(500, 20, 1500), "se": 1e-3, "g": rng.integers(0, 15, 1500)})
    rows["y"] = 1 * (rng.random(1500) < special.expit((rows["x"] - 500) / 20 + rows["g"] / 7 - 1))
    result = PostEB.from_formula("y ~ theta | g", rows, link="logit", **KNOWN).fit()
    expected = smf.logit("y ~ x + C(g)", rows).fit(disp=0, cov_type="HC0")
    assert result.params["theta"] == pytest.approx(expected.params["x"], rel=2e-3)
    assert result.std_errors["theta"] == pytest.approx(expected.bse["x"], rel=0.02)
    np.testing.assert_allclose(result.predict(), expected.predict(), atol=2e-3)


@pytest.mark.parametrize(("recipe", "kind"), [("paper", "HC0"), ("recommended", "HC3")])
def test_without_noise_clustered_errors_are_those_of_least_squares(rng, recipe, kind):
    group = np.arange(900) // 6
    rows = pd.DataFrame({"x": rng.normal(rng.normal(size=150)[group]), "se": 1e-4, "g": group})
    rows["y"] = rng.normal(rows["x"] + 2 * rng.normal(size=150)[group])
    result = PostEB.from_formula("y ~ theta", rows, cluster="g", **KNOWN).fit(recipe=recipe)
    expected = smf.ols("y ~ x", rows).fit(cov_type="cluster", cov_kwds={"groups": group})
    np.testing.assert_allclose(result.params, expected.params, rtol=1e-5)
    np.testing.assert_allclose(result.std_errors, expected.bse, rtol=0.04)
    assert result.std_errors["theta"] > 1.3 * smf.ols("y ~ x", rows).fit(cov_type=kind).bse["x"]


@pytest.mark.parametrize("prior", ["normal", "npmle"])
def test_whole_weights_are_copies_of_units(data, prior):
    data["w"] = 1 + data["unit"] % 2
    copies = pd.concat([data, data[data["w"] == 2].assign(unit=lambda rows: rows["unit"] + 1000)])
    formula = "y ~ theta + I(theta**2) + z"
    weighted = model(formula, data.assign(w=7 * data["w"]), weights="w", prior=prior).fit(cov_type="paper")
    np.testing.assert_allclose(
        weighted.params, model(formula, copies, prior=prior).fit(cov_type="paper").params, atol=1e-5
    )


def test_weights_within_units_weigh_the_outcomes(data, rng):
    data["w"] = rng.uniform(0.2, 3, len(data))
    result = model("y ~ theta", data, weights="w").fit()
    rows = data.assign(theta=data["unit"].map(result.posterior_means))
    np.testing.assert_allclose(result.params, smf.wls("y ~ theta", rows, weights=rows["w"]).fit().params)


def test_a_unit_that_moves_counts_once_in_each_school(data):
    data.loc[:2, "school"] = 59
    with pytest.warns(DataWarning, match="1 units move"):
        result = model("y ~ theta + z | school", data).fit(recipe="recommended")
    assert result.tables()["units"][["unit", "school"]].head(2).to_numpy().tolist() == [[0, 0], [0, 59]]


def test_one_changed_cell_leaves_a_unit_level_control_alone(data):
    clean = data.assign(size=20 + data["unit"] % 7)
    changed = clean.assign(size=clean["size"] + (clean.index == 0))
    one, other = (model("y ~ theta + size", rows).fit() for rows in (clean, changed))
    assert ((one.params - other.params).abs() < one.std_errors / 20).all()
    assert "Barely varying" in other.summary()


def test_the_priors_shift_is_the_restricted_likelihoods(rng):
    se, z = rng.lognormal(0.3, 1, 300), rng.normal(size=300)
    x, design = rng.normal(rng.normal(z), se), np.column_stack([np.ones(300), z])
    rows = pd.DataFrame({"x": x, "se": se, "z": z, "y": rng.normal(size=300)})

    def fitted(variance):
        w = 1 / (variance + se**2)
        gram = design.T * w @ design
        mean = design @ np.linalg.solve(gram, design.T @ (w * x))
        return mean, w @ (x - mean) ** 2 - np.log(w).sum() + np.linalg.slogdet(gram)[1]

    variance = optimize.minimize_scalar(lambda v: fitted(v)[1], bounds=(0.1, 5), method="bounded").x
    mean, result = fitted(variance)[0], PostEB.from_formula("y ~ theta + z", rows, **KNOWN).fit()
    assert result.prior.covariance.item() == pytest.approx(variance, rel=0.01)
    covaried = PostEB.from_formula("y ~ theta", rows, measurement_covariates="z", **KNOWN).fit()
    assert covaried.measurement_params["z"] == pytest.approx(np.polyfit(z, mean, 1)[0], rel=1e-4)
    np.testing.assert_allclose(
        result.posterior_means, mean + (x - mean) * variance / (variance + se**2), atol=0.01
    )


@pytest.fixture
def estimates(rng):
    theta = rng.normal(1, 2, 1500)
    return pd.DataFrame({"x": rng.normal(theta, 2), "se": 2.0, "y": rng.normal(theta / 2)})


def test_scale_uses_thetas_own_spread(estimates):
    plain, scaled = (
        PostEB.from_formula(f"y ~ {term}", estimates, **KNOWN).fit() for term in ("theta", "scale(theta)")
    )
    sd, x, y = np.sqrt(plain.prior.covariance.item()), estimates["x"], estimates["y"]
    assert scaled.params.iloc[1] == pytest.approx(plain.params["theta"] * sd, rel=1e-4)
    # The delta method for cov(x, y) / sd, and for the mean of y.
    terms = (x - x.mean()) * (y - y.mean()) / sd - scaled.params.iloc[1] * (x - x.mean()) ** 2 / (2 * sd**2)
    np.testing.assert_allclose(scaled.std_errors, [y.sem(), terms.sem()], rtol=0.01)


@pytest.mark.parametrize("term", ["I(theta < -2)", "C(theta < -2)"])
def test_a_threshold_has_its_closed_form(estimates, term):
    result = PostEB.from_formula(f"y ~ {term}", estimates, **KNOWN).fit(cov_type="paper")
    below = special.ndtr((-2 - result.posterior_means) / result.posterior_sd)
    np.testing.assert_allclose(result.params, np.polyfit(below, estimates["y"], 1)[::-1], rtol=1e-5)


def test_the_classical_estimator_does_not_divide_by_a_negative_variance(estimates):
    estimates.loc[:4, "se"] = 60
    with pytest.warns(IdentificationWarning, match="negative variance"):
        table = PostEB.from_formula("y ~ theta", estimates, **KNOWN).fit().compare()
    assert table["classical"].isna().all()


def test_nullable_columns_are_read_as_plain_ones(data):
    data = data.assign(code=data["year"].map({0: "01", 1: "02", 2: "07"}), high=data["z"] > 0)
    data.loc[3, "x"] = np.nan
    with pytest.warns(DataWarning):
        plain, nullable = (
            model("y ~ theta + code + high | school", rows).fit() for rows in (data, data.convert_dtypes())
        )
    pd.testing.assert_series_equal(plain.params, nullable.params)


def test_predictions_keep_the_index_and_reach_rows_without_an_outcome(data):
    data = data.assign(kind=np.where(data.index == 1, "new", data["year"].astype(str))).set_axis(
        data.index * 2
    )
    data.loc[[0, 2], "y"], data.loc[4, "z"] = np.nan, np.nan
    with pytest.warns(DataWarning):
        predictions = model("y ~ theta + z + kind", data).fit().predict()
    assert predictions.index.equals(data.index)
    assert list(predictions.index[predictions.isna()]) == [2, 4]


def test_results_are_pickled_and_tabulated(data):
    data = data.rename(columns={"z": "a_<b>"})
    fits = [
        model("y ~ C(theta > 0) + `a_<b>`", data).fit(),
        model("y ~ theta | school", data).fit(recipe="recommended"),
    ]
    copy = pickle.loads(pickle.dumps(fits[0]))
    assert copy.summary() == fits[0].summary()
    pd.testing.assert_frame_equal(copy.compare(std_errors=True), fits[0].compare(std_errors=True))
    assert len(copy.plot().axes) == 2
    np.testing.assert_allclose(
        copy.pvalues, 2 * special.ndtr(-(copy.params / copy.std_errors).abs()), rtol=1e-6
    )
    assert "a_&lt;b&gt;" in copy._repr_html_()
    assert r"a\_" in copy.to_latex()
    assert compare(*fits).statistics.loc[["Observations", "Recipe"], "(2)"].tolist() == [1440, "recommended"]


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("y ~ theta + school | school", {}, "absorb the control school"),
        ("y ~ theta | log(school)", {}, "name the columns of the fixed effects"),
        ("y ~ I(theta / np.std(theta))", {}, "statistic over theta"),
        ("y ~ theta", {"cluster": "year"}, "must hold whole units"),
        ("y ~ theta", {"cluster": ["school", "year"]}, "one column"),
        ("y ~ theta", {"weights": "z"}, "zero or more"),
        ("y ~ theta", {"occasion": "school"}, "second occasion"),
        ("y ~ theta", {"exposure": "z"}, "poisson"),
    ],
)
def test_bad_designs_are_refused(data, formula, options, message):
    with pytest.raises(InputError, match=message):
        model(formula, data, **options).fit()


def test_a_spline_in_theta_reaches_over_the_whole_posterior(estimates):
    result = PostEB.from_formula("y ~ bs(theta, df=3)", estimates, **KNOWN).fit(cov_type="paper")
    line = PostEB.from_formula("y ~ theta", estimates, **KNOWN).fit(cov_type="paper")
    assert (result.predict() - line.predict()).std() < 0.1
