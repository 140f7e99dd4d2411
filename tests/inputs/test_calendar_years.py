"""A polynomial in calendar years gives the fit that the centred years give."""

import numpy as np
import pandas as pd
import pytest

from latentecon import PostEB, shrink

pytestmark = pytest.mark.filterwarnings("ignore::latentecon.errors.LatentEconWarning")


@pytest.fixture(scope="module")
def calendar_and_centred():
    rng = np.random.default_rng(0)
    teacher = np.repeat(np.arange(100), 5)
    theta = rng.normal(size=100)[teacher]
    data = pd.DataFrame({"teacher": teacher, "school": teacher // 10, "score": rng.normal(theta)})
    data = data.assign(
        y=rng.normal(theta), year=rng.integers(0, 20, 500), born=rng.integers(0, 20, 100)[teacher]
    )
    data["works"] = data["y"] > 0
    return data.assign(year=data["year"] + 2000, born=data["born"] + 1980), data


def test_shrink(calendar_and_centred):
    terms = "born + I(born**2) + I(born**3)"
    found, expected = (
        shrink(data, "score", unit="teacher", covariates=terms) for data in calendar_and_centred
    )
    np.testing.assert_allclose(found.effects, expected.effects, atol=1e-4)
    np.testing.assert_allclose(found.conf_int().iloc[-1], expected.conf_int().iloc[-1], rtol=1e-4)


@pytest.mark.parametrize("recipe", ["paper", "recommended"])
@pytest.mark.parametrize(
    ("formula", "link"),
    [
        ("y ~ theta + born + I(born**2)", "identity"),
        ("y ~ theta + year + I(year**2) + I(year**3) | school", "identity"),
        ("works ~ theta + year + I(year**2)", "logit"),
    ],
)
def test_a_regression(calendar_and_centred, formula, link, recipe):
    found, expected = (
        PostEB.from_formula(formula, data, "teacher", "score", prior="normal", link=link).fit(recipe=recipe)
        for data in calendar_and_centred
    )
    same = ["theta", found.params.index[-1]]
    np.testing.assert_allclose(found.conf_int().loc[same], expected.conf_int().loc[same], rtol=2e-3)
    np.testing.assert_allclose(found.compare().loc[same], expected.compare().loc[same], rtol=1e-3)
    np.testing.assert_allclose(found.predict(), expected.predict(), atol=1e-3)
    new, new_centred = (data[:20] for data in calendar_and_centred)
    np.testing.assert_allclose(found.predict(new), expected.predict(new_centred), atol=1e-3)


def test_the_lower_powers_are_those_of_the_calendar_years(calendar_and_centred):
    found, expected = (
        PostEB.from_formula("y ~ theta + year + I(year**2)", data, "teacher", "score").fit(
            recipe="recommended"
        )
        for data in calendar_and_centred
    )
    expand = np.array([[1, 0, -2000, 2000**2], [0, 1, 0, 0], [0, 0, 1, -4000], [0, 0, 0, 1]])
    np.testing.assert_allclose(found.params, expand @ expected.params, rtol=1e-6)
    np.testing.assert_allclose(found.cov, expand @ expected.cov.to_numpy() @ expand.T, rtol=1e-5)
    limits = found.conf_int()
    np.testing.assert_allclose(limits["upper"] - limits["lower"], 4 * found.std_errors, rtol=0.15)
