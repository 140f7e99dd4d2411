"""Whether the years' effects are taken out of the measurements, and the warning where that is in doubt."""

import warnings

import numpy as np
import pandas as pd
import pytest

from latentecon import InputError, PostEB
from latentecon.errors import AssumptionWarning


def careers(seed, *, experience=0.0, trend=0.0, cohorts=0.0, n=1000):
    """Teachers who stay five of twenty years. Theta has an sd of 0.15, and the outcome's slope is one."""
    rng = np.random.default_rng(seed)
    entry = rng.integers(-4, 20, n)
    theta = rng.normal(cohorts * (entry - 8), 0.15)
    teacher, tenure = np.repeat(np.arange(n), 5), np.tile(np.arange(5), n)
    rows = pd.DataFrame({"teacher": teacher, "year": entry[teacher] + tenure, "tenure": tenure})
    rows["score"] = rng.normal(theta[teacher] + experience * (tenure - 2) + trend * rows.year, 0.12)
    rows["y"] = rng.normal(theta[teacher], 0.1)
    return rows.query("0 <= year < 20")


def model(rows, **options):
    return PostEB.from_formula("y ~ theta", rows, "teacher", "score", prior="normal", **options)


def fit(rows, net_of_occasions=None, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = model(rows, occasion="year", **options).fit(net_of_occasions=net_of_occasions)
    return found, any("two ways" in str(warning.message) for warning in caught)


def test_experience_is_not_taken_for_the_years_effects():
    rows = careers(0, experience=0.02)
    with pytest.warns(AssumptionWarning, match="two ways.*left in.*net_of_occasions"):
        found = model(rows, occasion="year").fit()
    assert found.choices["net_of_occasions"] is False
    assert found.params["theta"] == pytest.approx(1, abs=0.07)
    forced, warned = fit(rows, True)
    assert forced.params["theta"] < 0.75
    assert not warned
    assert not fit(rows, False)[1]


def test_experience_as_a_covariate_settles_it_beside_true_effects_of_the_years():
    found, warned = fit(careers(1, experience=0.02, trend=0.01), measurement_covariates="tenure")
    assert found.choices["net_of_occasions"] is True
    assert found.params["theta"] == pytest.approx(1, abs=0.07)
    assert not warned


def test_true_effects_of_the_years_are_taken_out_in_silence():
    found, warned = fit(careers(2, trend=0.02))
    assert found.choices["net_of_occasions"] is True
    assert "net of the effects of 'year'" in " ".join(str(found.summary()).split())
    assert found.params["theta"] == pytest.approx(1, abs=0.07)
    assert not warned


def test_cohorts_that_differ_beside_such_effects_draw_the_warning():
    found, warned = fit(careers(3, trend=0.02, cohorts=0.02))
    assert found.choices["net_of_occasions"] is True
    assert warned


@pytest.mark.parametrize(
    ("occasion", "value", "message"),
    [(None, True, "needs the column"), ("room", True, "belong to one unit"), ("year", "yes", "True, False")],
    ids=["no occasion", "classes", "a word"],
)
def test_netting_that_cannot_be_done_is_refused(occasion, value, message):
    rows = careers(4, n=100).assign(room=lambda rows: np.arange(len(rows)))
    with pytest.raises(InputError, match=message):
        model(rows, occasion=occasion).fit(net_of_occasions=value)
