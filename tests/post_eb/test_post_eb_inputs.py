import numpy as np
import pandas as pd
import pytest

from latentecon import PostEB
from latentecon.errors import AssumptionWarning, DataWarning, IdentificationWarning, InputError
from latentecon.post_eb import simulate_polynomial_model


@pytest.fixture
def data():
    rng = np.random.default_rng(5)
    panel = simulate_polynomial_model(rng.normal(0, 2, 150), m=rng.integers(1, 8, 150), beta=(1, 5), seed=rng)
    return panel.to_frame().assign(unit=[f"{unit:04}" for unit in panel.unit])


def model(data, formula="y ~ theta + z", **options):
    return PostEB.from_formula(formula, data, "unit", "x", **{"prior": "normal"} | options)


def test_row_order_does_not_matter_and_labels_stay(data):
    one, other = (
        model(rows, prior="npmle").fit(n_bootstrap=20) for rows in (data, data.sample(frac=1, random_state=0))
    )
    np.testing.assert_allclose(one.params, other.params, rtol=1e-6)
    np.testing.assert_allclose(one.std_errors, other.std_errors, rtol=1e-4)
    assert one.posterior_means["0007"] == pytest.approx(other.posterior_means["0007"])


def test_units_with_one_measurement_are_shrunk_most(data):
    units = model(data).fit().tables()["units"].groupby("n_measurements")["posterior_sd"].mean()
    assert units.index[0] == 1
    assert units.is_monotonic_decreasing


def test_an_outcome_per_unit_counts_once(data):
    data["y"] = data.groupby("unit")["y"].transform("mean")
    result = model(data, "y ~ theta").fit()
    slope = np.polyfit(result.posterior_means, data.groupby("unit")["y"].first(), 1)[0]
    assert result.params["theta"] == pytest.approx(slope)


def test_missing_values_are_counted(data):
    data.loc[:9, "y"], data.loc[20:22, "x"] = np.nan, np.nan
    with pytest.warns(DataWarning, match="Missing"):
        result = model(data).fit()
    assert result.missing == {"x": 3, "y": 10}


def test_measurement_covariates_are_removed(data):
    plain = model(data, "y ~ theta", measurement_covariates=["z"]).fit()
    moved = model(data.assign(x=data["x"] + 4 * data["z"]), "y ~ theta", measurement_covariates=["z"]).fit()
    np.testing.assert_allclose(moved.params, plain.params)
    assert (moved.measurement_params - plain.measurement_params)["z"] == pytest.approx(4)


def test_a_prior_of_two_atoms_warns_of_collinearity():
    quantiles = np.linspace(-1, 1, 100)
    rows = pd.DataFrame({"x": np.r_[quantiles - 3, quantiles + 3], "se": 1.0, "y": np.arange(200.0)})
    with pytest.warns(IdentificationWarning, match="collinear"):
        PostEB.from_formula("y ~ theta + I(theta**2)", rows, None, "x", standard_error="se").fit(
            cov_type="paper"
        )


def test_precision_that_predicts_the_effect_warns(data):
    with pytest.warns(AssumptionWarning, match="precision predicts"):
        model(data.assign(x=data["x"] + data.groupby("unit")["x"].transform("size"))).fit()


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("y ~ z", {}, "theta"),
        ("y ~ theta + absent", {}, "absent"),
        ("y ~ log(theta)", {}, "not finite"),
        ("y ~ theta", {"prior": "beta"}, "prior must be"),
        ("y ~ theta", {"link": "logit"}, "0 and 1|0 or 1|0 to 1"),
        ("y ~ theta", {"likelihood": "binomial", "prior": "beta"}, "successes"),
    ],
)
def test_bad_models_are_refused(data, formula, options, message):
    with pytest.raises(InputError, match=message):
        model(data, formula, **options).fit()


def test_the_joint_method_names_its_limits(data):
    with pytest.raises(InputError, match="needs the NPMLE"):
        model(data).fit(method="joint")


def test_single_measurements_need_standard_errors(data):
    with pytest.raises(InputError, match="second measurement"):
        model(data.drop_duplicates("unit"))


def test_summary_and_plot(data):
    result = model(data, prior="npmle").fit(n_bootstrap=20)
    assert "bootstrap" in result.summary().lower()
    assert (result.conf_int()["lower"] < result.conf_int()["upper"]).all()
    assert len(result.plot().axes) >= 2
