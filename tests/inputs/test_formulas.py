import numpy as np
import pandas as pd
import pytest

from latentecon.errors import InputError
from latentecon.inputs.collinearity import require_full_rank
from latentecon.inputs.design import design_matrix, model_frame
from latentecon.inputs.formulas import parse_formula, parse_terms, variables

AGE = np.array([20, 35, 50, 64])
DATA = pd.DataFrame(
    {
        "age": AGE.astype("int8"),
        "log.income": [1.0, 2.0, 4.0, 8.0],
        "scale": [0.5, 1.5, 2.5, 4.5],
        "home": list("abab"),
        "work": list("aabb"),
        "day": pd.date_range("2020-01-30", periods=4),
    }
)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("I(age^2)", AGE**2),
        ("I(2 * age^2 + 1)", 2 * AGE**2 + 1),
        ("{age^-1}", 1 / AGE),
        ("I(age * age * age)", AGE**3),
        ("log.income", [1, 2, 4, 8]),
        ("np.log2(log.income)", [0, 1, 2, 3]),
        ("center(`log.income`)", [-2.75, -1.75, 0.25, 4.25]),
        ("SCALE", [0.5, 1.5, 2.5, 4.5]),
        ("I(home == work)", [1, 0, 0, 1]),
        ("I((home == 'a') & (age > 30))", [0, 0, 1, 0]),
        ("I(home != 'x^y.z')", [1, 1, 1, 1]),
        ("I(day.dt.month)", [1, 1, 2, 2]),
        ("I(age.clip(30, 60))", [30, 35, 50, 60]),
    ],
)
def test_values(text, values):
    terms = parse_terms(text)
    np.testing.assert_allclose(design_matrix(terms, model_frame(DATA, terms))[0][:, 0], values)


@pytest.mark.parametrize(
    ("formula", "cure"),
    [
        ("y ~ theta + theta**2", "I(theta**2)"),
        ("y ~ theta + age^3", "I(age**3)"),
        ("y ~ theta + (age - 40)^2", "I((age - 40)**2)"),
        ("y ~ theta + log(age)**2", "I(log(age)**2)"),
        ("y ~ theta*theta", "I(theta**2)"),
        ("y ~ theta + age:age", "I(age**2)"),
        ("y - y0 ~ theta", "I(y - y0)"),
        ("y ~ theta + I(a^b)", "I(a**b)"),
        ("y ~ theta + (age", "Cannot read"),
        ("y ~ theta + C(class)", "backticks"),
    ],
)
def test_what_would_be_lost_is_refused_with_its_cure(formula, cure):
    with pytest.raises(InputError) as refusal:
        parse_formula(formula)
    assert cure in str(refusal.value) and "\x1b" not in str(refusal.value)


def test_signs_that_combine_terms_keep_their_meaning():
    parsed = parse_formula("y ~ (a + b)^2 - 1 | school^year + state")
    assert list(map(str, parsed.terms)) == ["a", "b", "a:b"]
    assert sorted(map(str, parsed.effects)) == ["school:year", "state"]
    assert variables(parse_terms("bs(a, df=4) + poly(b.c, 2) + C(d, contr.sum)")) == ["a", "b.c", "d"]


def test_collinearity_is_told_from_a_trend_in_years():
    rng = np.random.default_rng(0)
    year, a, b = rng.integers(2000, 2020, 200), *rng.normal(size=(2, 200))
    require_full_rank(np.vander(year.astype(float), 4, increasing=True), list("1yzw"))
    with pytest.raises(InputError, match="collinear on the rows in use: a, b, total"):
        require_full_rank(np.column_stack([year, a, b, np.float32(a + b)]), ["year", "a", "b", "total"])
