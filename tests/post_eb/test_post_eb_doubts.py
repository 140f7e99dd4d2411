"""Data that would give a confident wrong answer draw a warning, and its cure gives the right one."""

import warnings

import numpy as np
import pandas as pd
import pytest

from latentecon import PostEB
from latentecon.errors import AssumptionWarning, DataWarning, InputError

N_UNITS = 600
UNIT = np.repeat(np.arange(N_UNITS), 5)
TRAIT = np.linspace(-1, 1, N_UNITS)[UNIT]


def table(mean=0.0, spread=1.0):
    """The slope on theta is one. Ability is in the measurement, the outcome and the control."""
    rng = np.random.default_rng(0)
    theta, ability = mean + spread * rng.normal(size=N_UNITS)[UNIT], rng.normal(0, 1.5, len(UNIT))
    columns = {"x": theta + ability, "y": rng.normal(theta + ability), "z": rng.normal(ability)}
    columns |= {"apart": rng.normal(theta), "event": rng.logistic(theta) > 0}
    return pd.DataFrame(columns).assign(unit=UNIT, trait=TRAIT, passed=1 * (rng.logistic(theta) > 0))


def fit(formula, data, measurement="x", **options):
    return PostEB.from_formula(formula, data, "unit", measurement, **options).fit(recipe="recommended")


def quiet_interval(term, *arguments, **options):
    with warnings.catch_warnings(action="error"):
        return pd.Interval(*fit(*arguments, **options).conf_int(0.99).loc[term])


def averaged(data, name):
    return data.assign(average=data.groupby("unit")[name].transform("mean").round(2))


@pytest.mark.parametrize("kind", [float, str])
def test_an_outcome_that_averages_the_measured_rows_is_noticed(kind):
    with pytest.warns(AssumptionWarning, match="'average' is each unit's mean of 'y'"):
        result = fit("average ~ theta", averaged(table(), "y").astype({"y": kind}))
    assert result.conf_int().loc["theta", "lower"] > 1
    assert 1 in quiet_interval("theta", "y ~ theta", table())


def test_a_control_that_averages_the_measured_rows_is_noticed():
    with pytest.warns(AssumptionWarning, match="'average' is each unit's mean of 'z'"):
        fit("apart ~ theta + average", averaged(table(), "z"))
    assert 1 in quiet_interval("theta", "apart ~ theta + z", table())


def test_an_average_that_shares_no_noise_is_harmless():
    assert 1 in quiet_interval("theta", "average ~ theta", averaged(table(), "apart"))


def test_a_mean_that_bends_in_an_interacted_trait_is_noticed():
    data = table(mean=2 * TRAIT**2 + TRAIT)
    with pytest.warns(AssumptionWarning, match="not linear in trait"):
        fit("event ~ theta * trait", data, link="logit")
    assert 0 in quiet_interval("theta:trait", "event ~ theta * trait + I(trait**2)", data, link="logit")
    assert 0 in quiet_interval("theta:trait", "apart ~ theta * trait", data)


def test_a_spread_that_changes_with_an_interacted_trait_is_noticed():
    with pytest.warns(AssumptionWarning, match="spread changes with trait"):
        fit("event ~ theta * trait", table(spread=1 + 0.6 * TRAIT), link="logit")
    assert 0 in quiet_interval("theta:trait", "event ~ theta * trait", table(mean=TRAIT), link="logit")


def test_zeros_and_ones_need_the_binomial_likelihood_only_where_the_prior_matters():
    with pytest.warns(AssumptionWarning, match="likelihood='binomial'"):
        fit("event ~ theta", table(), "passed", link="logit")
    assert 0 not in quiet_interval(
        "theta", "event ~ theta", table(), "passed", link="logit", likelihood="binomial"
    )
    assert 0 not in quiet_interval("theta", "apart ~ theta", table(), "passed")


def test_a_fixed_effect_for_each_unit_is_refused():
    with pytest.raises(InputError, match="absorbs theta"):
        fit("y ~ theta:z | unit", table())


def test_predict_says_when_it_passes_over_a_given_theta():
    result, new = fit("y ~ theta", table()), pd.DataFrame({"unit": [0], "theta": [2.0]})
    with pytest.warns(DataWarning, match="is not used"):
        result.predict(new)
    with warnings.catch_warnings(action="error"):
        assert result.predict(new[["theta"]])[0] == pytest.approx(result.params @ [1, 2])
