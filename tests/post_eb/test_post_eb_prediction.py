"""Predictions for new rows, and what a pickle holds."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from latentecon import PostEB, post_eb
from latentecon.errors import DataWarning, InputError

pytestmark = pytest.mark.filterwarnings("error", "ignore::latentecon.errors.AssumptionWarning")


@pytest.fixture(scope="module")
def data():
    rng = np.random.default_rng(5)
    unit = np.repeat(np.arange(150), rng.integers(4, 9, 150))
    w = rng.normal(size=150)[unit]
    theta = rng.normal(size=150)[unit] + w / 2 + (unit % 5) / 3
    found = pd.DataFrame({"unit": unit, "school": unit % 5, "w": w, "z": rng.normal(size=len(unit))})
    return found.assign(
        year=rng.integers(3, size=len(unit)),
        kind=pd.Categorical(rng.choice(["b", "a", "c"], len(unit)), ["c", "b", "a"]),
        x=rng.normal(theta),
        n=10 + unit % 20,
        k=rng.binomial(10 + unit % 20, expit(theta)),
        y=rng.normal(theta + found["z"]),
        event=rng.random(len(unit)) < expit(theta),
    )


@pytest.mark.parametrize(
    ("formula", "options"),
    [
        ("y ~ theta * z + kind + w", {}),
        ("y ~ scale(theta) + scale(z) | school + year", {}),
        ("event ~ theta + w | school", {"link": "logit"}),
        ("y ~ I(theta < 0.5) + w", {"measurement": "k", "likelihood": "binomial", "trials": "n"}),
    ],
)
def test_new_rows_agree_with_the_fits_own_after_pickling(data, formula, options):
    fitted = PostEB.from_formula(formula, data, "unit", **{"measurement": "x"} | options).fit(
        recipe="recommended"
    )
    result, own = pickle.loads(pickle.dumps(fitted)), fitted.predict()
    some = data.drop(columns=["y", "event"]).iloc[[40, 3, 300]].astype({"kind": str})
    for rows in (data, some, some.drop(columns=["x", "k"])):
        pd.testing.assert_series_equal(result.predict(rows), own[rows.index])
    renamed = data.assign(unit=data["unit"] + 1000)
    pd.testing.assert_series_equal(result.predict(renamed), own, atol=1e-6)
    pd.testing.assert_frame_equal(result.conf_int(0.9), fitted.conf_int(0.9))


def test_a_new_estimate_is_shrunk_by_the_fitted_prior(data):
    units = data.groupby("unit").first().assign(se=1.0)
    result = PostEB.from_formula("y ~ theta", units, None, "x", prior="normal", standard_error="se").fit()
    new = pd.DataFrame({"x": [3.0, 3.0], "se": [0.5, 2.0]})
    mean, variance = result.prior.mean[0], result.prior.covariance.item()
    theta = mean + (3 - mean) * variance / (variance + new["se"] ** 2)
    expected = result.params["Intercept"] + result.params["theta"] * theta
    np.testing.assert_allclose(result.predict(new), expected)
    np.testing.assert_allclose(result.predict(pd.DataFrame({"theta": theta})), expected)


def test_other_measurements_under_a_known_label_are_not_ignored(data):
    result = PostEB.from_formula("y ~ theta", data, "unit", "x", prior="normal").fit()
    assert (result.predict(data.assign(x=data["x"] + 1)) - result.predict()).min() > 0.5


def test_what_cannot_be_predicted_is_said(data):
    result = PostEB.from_formula("y ~ theta + kind", data, "unit", "x", prior="normal").fit()
    with pytest.warns(DataWarning, match="2 of 3 rows"):
        found = result.predict(pd.DataFrame({"unit": [1, 1, 999], "kind": ["a", "other", "a"]}))
    assert found.notna().tolist() == [True, False, False]
    with pytest.raises(InputError, match="must say what theta is"):
        result.predict(data[["kind"]])
    with pytest.raises(InputError, match="kind"):
        result.predict(data[["unit"]])
    adjusted = PostEB.from_formula(
        "y ~ theta", data, "unit", "x", prior="normal", measurement_covariates="z"
    ).fit()
    pd.testing.assert_series_equal(adjusted.predict(data), adjusted.predict())
    with pytest.raises(InputError, match="without an outcome"):
        adjusted.predict(data.assign(unit=-1))


def test_a_users_function_predicts_until_it_is_pickled(data):
    result = PostEB.from_function(
        lambda theta, b, z: b[0] * theta + b[1] * z,
        [1, 1],
        data,
        "y",
        "unit",
        "x",
        controls="z",
        prior="normal",
    ).fit()
    pd.testing.assert_series_equal(result.predict(data), result.predict())
    with pytest.raises(InputError, match="Fit the model again"):
        pickle.loads(pickle.dumps(result)).predict(data)


def test_a_pickle_names_only_public_classes(data):
    result = PostEB.from_formula("event ~ theta", data, "unit", "x", link="logit").fit(recipe="recommended")
    named = set()

    class Recorder(pickle.Unpickler):
        def find_class(self, module, name):
            named.update([name] * module.startswith(("latentecon.post_eb", "formulaic")))
            return super().find_class(module, name)

    opened = Recorder(io.BytesIO(pickle.dumps(result))).load()
    assert named <= set(post_eb.__all__)
    assert opened.format_version == 3
    assert pickle.loads(pickle.dumps(opened)).summary() == result.summary()
