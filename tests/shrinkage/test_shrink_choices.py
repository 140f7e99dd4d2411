"""Each choice of `shrink` is shown, is an argument, and gives the same numbers when it is passed back."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from latentecon import InputError, shrink
from latentecon.errors import AssumptionWarning, LatentEconWarning
from latentecon.shrinkage import BetaPrior, MixturePrior, NormalPrior

pytestmark = pytest.mark.filterwarnings("error")
KNOWN = {"measurement": "x", "standard_error": "se"}


def words(fit):
    return " ".join(fit.summary().split())


def covered(fit, theta):
    limits = fit.effect_intervals()
    return ((limits["lower"] <= theta) & (theta <= limits["upper"])).to_numpy()


def random_call(kind, rng):
    """Data in which each of the choices may go either way, and the arguments for them."""
    sizes = rng.integers(2, 12, 60)
    theta = 0.4 * rng.standard_t(rng.choice([1.5, 50]), 60).clip(-9, 9) + rng.choice([0, 0.4]) * np.log(sizes)
    cell = np.repeat(np.arange(240), np.repeat(sizes, 4))
    unit, year = np.divmod(cell, 4)
    level = (theta - theta.mean())[unit] + rng.choice([0, 0.4]) * year + rng.normal(0, 0.2, 240)[cell]
    data = pd.DataFrame({"u": unit, "year": year, "z": rng.normal(size=60)[unit], "school": unit // 3})
    options = {"unit": "u", "occasion": rng.choice(["year", None]), "covariates": rng.choice(["z", None])}
    options["cluster"] = rng.choice(["school", None])
    scales = rng.lognormal(0, rng.choice([0, 1.0]), 60)
    if kind == "rows":
        return data.assign(x=rng.normal(level, scales[unit])), options
    if kind == "estimates":
        return data.assign(x=rng.normal(level, scales[unit]), se=1.0), options | {"standard_error": "se"}
    if kind == "poisson":
        return data.assign(x=rng.poisson(np.exp(level))), options | {"likelihood": kind}
    risk = rng.normal(-1, 0.7, len(data)) if kind == "expected" else -1
    data = data.assign(x=rng.binomial(3, expit(risk + level)), risk=expit(risk))
    return data, options | {
        "likelihood": "binomial",
        "trials": 3,
        "expected": "risk" * (kind == "expected") or None,
    }


@pytest.mark.parametrize("kind", ["rows", "estimates", "binomial", "poisson", "expected"])
def test_passing_the_choices_back_gives_the_same_numbers(kind):
    warnings.simplefilter("ignore", LatentEconWarning)
    seen = set()
    for seed in range(8):
        data, options = random_call(kind, np.random.default_rng(seed))
        fit = shrink(data, "x", **options)
        again = shrink(data, "x", **options, **fit.choices)
        assert again.choices == fit.choices
        for name in (
            "effects",
            "effects_sd",
            "raw_estimates",
            "params",
            "std_errors",
            "prior_sd",
            "prior_sd_se",
        ):
            np.testing.assert_array_equal(getattr(again, name), getattr(fit, name), err_msg=name)
        assert all(f"{name}={value!r}" in words(fit) for name, value in fit.choices.items())
        seen |= set(fit.choices.items())
    switches = {
        "prior",
        "follow_precision",
        "net_of_occasions",
        *(["pool_noise"] if kind in ("rows", "estimates") else []),
    }
    assert {name for name, _ in seen} == switches and len(seen) == 2 * len(switches)


def test_a_small_hospital_is_judged_by_its_size_only_if_that_is_allowed():
    rng, operations = np.random.default_rng(0), np.append(27, np.geomspace(30, 2000, 81).astype(int))
    deaths = rng.binomial(operations, rng.gamma(30, 1 / 30, 82) * 0.4 * operations**-0.4)
    data = pd.DataFrame({"x": np.append(0, deaths[1:]), "n": operations})
    usual, fair = (
        shrink(data, "x", likelihood="binomial", trials="n", prior="normal", follow_precision=s)
        for s in (True, False)
    )
    assert "judged partly by its precision" in words(usual) and "the same for all units" in words(fair)
    assert fair.effects[0] < fair.prior.mean[0] < usual.effects[0]
    assert isinstance(fair.prior, BetaPrior)
    assert fair.effects[0] == pytest.approx(fair.prior.a / (fair.prior.a + fair.prior.b + 27), rel=0.03)


def test_a_normal_prior_that_ignores_precision_is_plain_linear_shrinkage():
    rng = np.random.default_rng(1)
    errors = rng.lognormal(0, 0.4, 2000)
    data = pd.DataFrame({"x": rng.normal(3 * rng.choice([-1, 1], 2000) + errors, errors), "se": errors})
    assert isinstance(shrink(data, **KNOWN).prior, MixturePrior)
    fit = shrink(data, prior="normal", follow_precision=False, **KNOWN)
    assert isinstance(fit.prior, NormalPrior)
    mean, variance = fit.prior.mean[0], fit.prior.covariance[0, 0]
    linear = mean + variance / (variance + errors**2) * (data["x"] - mean)
    assert fit.effects.to_numpy() == pytest.approx(linear, abs=0.01)


def test_noise_that_goes_with_a_base_rate_is_not_pooled():
    rng, unit = np.random.default_rng(2), np.arange(60_000) // 100
    base = np.sort(np.exp(rng.uniform(-3.5, -0.7, 600)))
    theta = base * rng.gamma(4, 0.03, 600)
    data = pd.DataFrame(
        {"u": unit, "x": rng.binomial(4, (base + theta)[unit]) / 4 - rng.binomial(4, base[unit]) / 4}
    )
    fit = shrink(data, "x", unit="u")
    assert fit.choices["pool_noise"] is False and "not pooled" in words(fit)
    assert (fit.raw_std_errors / data.groupby("u")["x"].sem()).between(0.8, 1.35).all()
    assert covered(fit, theta).reshape(3, -1).mean(axis=1).min() > 0.88
    with pytest.warns(AssumptionWarning, match="noisiest third.*Give pool_noise=False"):
        pooled = shrink(data, "x", unit="u", pool_noise=True)
    assert np.ptp(pooled.raw_std_errors) == 0 and covered(pooled, theta)[400:].mean() < 0.85


def test_skewed_rows_stay_pooled_with_a_warning_whose_cures_work():
    rng, unit = np.random.default_rng(3), np.arange(24_000) // 80
    theta = rng.beta(1, 9, 300)
    data = pd.DataFrame({"u": unit, "yes": rng.binomial(1, theta[unit])})
    data["wage"] = np.exp(rng.normal(4 * theta[unit], 0.7))
    for column in ("yes", "wage"):
        with pytest.warns(AssumptionWarning, match="likelihood='binomial', and for amounts take logs"):
            assert shrink(data, column, unit="u").choices["pool_noise"] is True
    # Over many samples these cover 95% and 93% (theta piles up at zero), each with an sd of 1.5 points.
    assert covered(shrink(data, "yes", unit="u", likelihood="binomial"), theta).mean() > 0.91
    assert covered(shrink(data.assign(log=np.log(data["wage"])), "log", unit="u"), 4 * theta).mean() > 0.89


@pytest.mark.parametrize(("n_units", "n_useless", "error"), [(24, 1, 5.0), (24, 1, 1e6), (200, 15, 1e6)])
def test_the_prior_is_not_extrapolated_to_a_precision_far_outside_the_rest(n_units, n_useless, error):
    for seed in range(15):
        rng = np.random.default_rng(seed)
        errors = np.append(np.full(n_useless, error), rng.uniform(0.2, 0.6, n_units - n_useless))
        data = pd.DataFrame({"x": rng.normal(rng.normal(size=n_units), errors), "se": errors})
        with warnings.catch_warnings(action="ignore", category=AssumptionWarning):
            fit = shrink(data, **KNOWN)
        assert 0.5 < fit.effects_sd[0] < 1.7 and abs(fit.effects[0]) < 1


def test_effects_can_be_stated_relative_to_the_average_or_to_the_covariates():
    rng, unit = np.random.default_rng(4), np.arange(1000) // 10
    data = pd.DataFrame({"u": unit, "age": rng.normal(40, 5, 1000), "z": rng.normal(size=100)[unit]})
    data["x"] = rng.normal(7 + rng.normal(size=100)[unit] + data["z"] + data["age"])
    options = {"unit": "u", "measurement_covariates": "age", "covariates": "z"}
    with pytest.warns(UserWarning, match="relative_to='average'"):
        plain = shrink(data, "x", **options)
    assert "net of age" in words(plain)
    predicted = plain.params["Intercept"] + plain.params["z"] * data.groupby("u")["z"].first()
    for name, benchmark in (("average", plain.effects.mean()), ("covariates", predicted)):
        fit = shrink(data, "x", relative_to=name, **options)
        assert fit.effect_intervals().to_numpy() == pytest.approx(
            plain.effect_intervals().sub(benchmark, axis=0)
        )
        assert fit.raw_estimates.to_numpy() == pytest.approx(plain.raw_estimates - benchmark)
        assert abs(fit.effects.mean()) < 0.01 and abs(fit.prior.mean[0]) < 0.01


def test_equal_effects_share_a_rank_from_either_end():
    rng = np.random.default_rng(5)
    data = pd.DataFrame({"x": rng.binomial(10, rng.beta(4, 4, 200))})
    fit = shrink(data, "x", likelihood="binomial", trials=10)
    high, low = fit.ranks(), fit.ranks(highest_first=False)
    assert high["rank"].tolist() == data["x"].rank(method="min", ascending=False).tolist()
    assert low["rank"].tolist() == data["x"].rank(method="min").tolist()
    assert (high.groupby(data["x"]).nunique() == 1).all(axis=None)
    is_inside = data["x"].between(3, 7)
    assert (low["lower"] + high["upper"])[is_inside].eq(201).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"prior": "beta"}, "prior must be one of"),
        ({"follow_precision": "no"}, "True or False"),
        ({"pool_noise": 0}, "True, False or None"),
        ({"pool_noise": True, "standard_error": "p"}, "pool_noise is for"),
        ({"net_of_occasions": True, "likelihood": "poisson"}, "occasion='year'"),
        ({"net_of_occasions": True, "likelihood": "poisson", "occasion": "row"}, "belong to one unit"),
        ({"expected": "p"}, "likelihood='binomial'"),
        ({"expected": "row", "likelihood": "binomial"}, "a probability above 0"),
        ({"measurement_covariates": "p", "likelihood": "binomial"}, "expected="),
        ({"relative_to": "average", "likelihood": "poisson"}, "differences"),
        ({"cluster": "x"}, "span several"),
    ],
    ids=lambda value: "-".join(value) if isinstance(value, dict) else "",
)
def test_bad_choices_are_explained(options, message):
    data = pd.DataFrame({"u": np.arange(60) // 3, "x": np.arange(60) % 2, "p": 0.5, "row": range(60)})
    with pytest.raises(InputError, match=message):
        shrink(data, "x", unit="u", **options)
