"""`shrink`, against known truths, dense formulas and other programs' answers."""

import io
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from latentecon import InputError, compare, shrink
from latentecon.errors import AssumptionWarning, DataWarning, IdentificationWarning, StabilityWarning
from latentecon.post_eb import MixturePrior, NormalPrior
from latentecon.shrinkage.checks.own_errors import check_own_errors
from latentecon.shrinkage.hierarchy.mixtures import BetaMixture, GammaMixture, NormalMixture

pytestmark = pytest.mark.filterwarnings("error")
KNOWN = {"measurement": "x", "standard_error": "se"}


def table(theta, errors, rng, **columns):
    return pd.DataFrame({"x": rng.normal(theta, errors), "se": errors, **columns})


def covered(limits, truth):
    return np.mean((limits["lower"] <= truth) & (truth <= limits["upper"]))


def error(estimates, theta):
    return np.mean((estimates - theta) ** 2)


@pytest.mark.parametrize(
    ("kind", "distribution"),
    [
        (NormalMixture, stats.norm),
        (BetaMixture, stats.beta),
        (GammaMixture, lambda shape, rate: stats.gamma(shape, scale=1 / rate)),
    ],
)
def test_mixtures_agree_with_scipy(kind, distribution):
    rng = np.random.default_rng(0)
    weights, (first, second) = rng.dirichlet([0.3] * 3, 50), 0.5 + rng.lognormal(1, 1, (2, 50, 3))
    mixture, parts = kind(weights, first, second), distribution(first, second)
    for probability in (0.025, 0.5, 0.995):
        reached = (weights * parts.cdf(mixture.quantile(probability)[:, None])).sum(axis=1)
        assert reached == pytest.approx(probability, abs=3e-4)
    mean, sd = mixture.mean_and_sd()
    assert mean == pytest.approx((weights * parts.mean()).sum(axis=1))
    assert sd**2 + mean**2 == pytest.approx((weights * parts.moment(2)).sum(axis=1))
    assert (np.abs(mixture.draw(4000, rng).mean(axis=1) - mean) < 5 * sd / 4000**0.5).all()


def test_the_normal_model_agrees_with_exact_bayes():
    rng, n = np.random.default_rng(1), 25
    z = rng.normal(size=n)
    data = table(z + rng.normal(0, 1.5, n), 1.0, rng, z=z)
    fit = shrink(data, covariates="z", **KNOWN)
    # Flat priors on the coefficients and on tau^2, summed over a grid of the shrinkage factor.
    design = np.column_stack([np.ones(n), z])
    hat = design @ np.linalg.pinv(design)
    residuals, factor = data["x"].to_numpy() - hat @ data["x"], np.linspace(1e-4, 1, 5000)
    masses = factor ** ((n - 2) / 2 - 2) * np.exp(-factor * (residuals @ residuals) / 2)
    mean = np.average(factor, weights=masses)
    spread = np.average((factor - mean) ** 2, weights=masses)
    # A unit's own estimate counts twice towards tau^2, so the most extreme one is shrunk a little less.
    gaps = np.abs(fit.effects - (data["x"] - mean * residuals))
    assert gaps.median() < 0.02 and gaps.max() < 0.2
    exact = np.sqrt(1 - mean + mean * hat.diagonal() + spread * residuals**2)
    assert fit.effects_sd.to_numpy() == pytest.approx(exact, rel=0.04)
    assert fit.params.to_numpy() == pytest.approx(np.linalg.pinv(design) @ data["x"])


DESIGNS = {
    "normal": lambda e, errors, rng: e,
    "precision predicts the mean": lambda e, errors, rng: 0.6 * e - 1.5 * np.log(errors),
    "precision predicts the spread": lambda e, errors, rng: e * errors,
    "two humps": lambda e, errors, rng: 2 * np.sign(e) + rng.normal(0, 0.5, len(e)),
    "heavy tails": lambda e, errors, rng: rng.standard_t(2, len(e)),
    "two wild units": lambda e, errors, rng: e + 1000 * (np.arange(len(e)) < 2),
}


@pytest.mark.parametrize("design", DESIGNS)
def test_intervals_cover_and_effects_match_or_beat_linear_shrinkage(design):
    rng, n = np.random.default_rng(2), 3000
    errors = rng.lognormal(0, 0.5, n)
    theta = DESIGNS[design](rng.normal(size=n), errors, rng)
    data = table(theta, errors, rng)
    fit = shrink(data, **KNOWN)
    limits = fit.effect_intervals()
    assert 0.93 < covered(limits, theta) < 0.97
    assert (limits["upper"] - limits["lower"]).mean() < 0.85 * 3.92 * errors.mean()
    assert 0.93 < covered(fit.ranks(), stats.rankdata(-theta)) < 0.97
    oracle = theta.mean() + theta.var() / (theta.var() + errors**2) * (data["x"] - theta.mean())
    assert error(fit.effects, theta) < (1.01 if design == "normal" else 0.92) * error(oracle, theta)
    assert isinstance(fit.prior, NormalPrior if design.startswith(("normal", "precision")) else MixturePrior)
    threshold = np.quantile(theta, 0.2)
    assert fit.probability_below(threshold).mean() == pytest.approx(0.2, abs=0.025)
    assert fit.probability_below(limits["upper"][7])[7] == pytest.approx(0.975, abs=1e-3)


def test_the_mean_the_slope_and_the_spread_describe_all_units_and_have_honest_errors():
    scores = []
    for seed in range(60):
        rng = np.random.default_rng(seed)
        z, size = rng.normal(size=(2, 200))
        theta = 1 + 0.5 * z + 0.6 * size + rng.normal(0, 0.8, 200)
        with warnings.catch_warnings(action="ignore", category=AssumptionWarning):
            fit = shrink(table(theta, np.exp(-0.6 * size - 0.4 * z), rng, z=z), covariates=["z"], **KNOWN)
        scores.append([*(fit.params - [1, 0.5]) / fit.std_errors, (fit.prior_sd - 1) / fit.prior_sd_se])
    assert np.abs(np.mean(scores, axis=0)).max() < 0.4
    assert np.std(scores, axis=0) == pytest.approx(1, abs=0.25)


def test_without_true_variation_ranks_say_nothing_and_intervals_stay_open():
    rng = np.random.default_rng(3)
    data = table(np.full(200, 5.0), rng.lognormal(0, 0.5, 200), rng)
    with pytest.warns(IdentificationWarning, match="Do not rank"):
        fit = shrink(data, **KNOWN)
    with pytest.warns(IdentificationWarning, match="Do not rank"):
        ranks = fit.ranks()
    assert (ranks["lower"] == 1).all() and (ranks["upper"] == 200).all()
    assert covered(fit.effect_intervals(), 5) > 0.95 and fit.effects_sd.min() > 0.05
    assert fit.prior_sd < 2 * fit.prior_sd_se


def test_few_units_are_covered_and_flagged():
    shares = []
    for seed in range(60):
        rng = np.random.default_rng(seed)
        theta = rng.normal(size=5)
        with warnings.catch_warnings(record=True, action="always") as caught:
            shares.append(covered(shrink(table(theta, 1.0, rng), **KNOWN).effect_intervals(), theta))
        assert StabilityWarning in [warning.category for warning in caught]
    assert np.mean(shares) > 0.92


def test_ranks_agree_with_simulating_whole_rankings():
    rng = np.random.default_rng(4)
    fit = shrink(table(rng.normal(size=300), rng.lognormal(-1, 0.7, 300), rng), **KNOWN)
    drawn = stats.rankdata(-rng.normal(fit.effects, fit.effects_sd, (3000, 300)), axis=1)
    ranks = fit.ranks(0.9)
    assert np.abs(ranks[["lower", "upper"]] - np.quantile(drawn, [0.05, 0.95], axis=0).T).mean().max() < 1.5
    assert ranks["rank"].tolist() == stats.rankdata(-fit.effects).tolist()


@pytest.mark.parametrize("likelihood", ["binomial", "poisson"])
def test_counts_are_covered_on_their_own_scale(likelihood):
    rng, n = np.random.default_rng(5), 1500
    z, sizes = rng.integers(2, size=n), rng.integers(5, 200, n)
    theta = rng.beta(2, 40 - 20 * z)
    counts = rng.binomial(sizes, theta) if likelihood == "binomial" else rng.poisson(sizes * theta)
    size = {"trials" if likelihood == "binomial" else "exposure": "n"}
    data = pd.DataFrame({"x": counts, "n": sizes, "z": z})
    fit = shrink(data, "x", likelihood=likelihood, covariates="z", **size)
    limits = fit.effect_intervals()
    assert 0.93 < covered(limits, theta) < 0.97 and limits["lower"].min() > 0
    assert fit.params["z"] == pytest.approx(2 / 22 - 2 / 42, abs=3 * fit.std_errors["z"])
    assert fit.prior_sd == pytest.approx((theta - 2 / (42 - 20 * z)).std(), abs=3 * fit.prior_sd_se)


def test_own_likelihood_agrees_with_the_built_in_one():
    rng = np.random.default_rng(6)
    data = table(rng.normal(size=25), 0.5, rng)
    own = shrink(data, ["x", "se"], likelihood=lambda x, se, t: stats.norm.logpdf(x, t, se), support=(-8, 8))
    built_in = shrink(data, **KNOWN)
    assert own.effect_intervals().to_numpy() == pytest.approx(built_in.effect_intervals(), abs=0.02)


def test_rows_with_shocks_and_unequal_noise():
    rng, unit, year = np.random.default_rng(7), np.arange(18_000) // 30, np.arange(18_000) // 10
    theta, noise = rng.normal(0, 0.4, 600), rng.normal(0, rng.lognormal(0, 0.3, 600)[unit])
    data = pd.DataFrame(
        {"t": unit, "year": year % 3, "x": theta[unit] + rng.normal(0, 0.3, 1800)[year] + noise}
    )
    fit = shrink(data, "x", unit="t", occasion="year")
    assert 0.92 < covered(fit.effect_intervals(), theta) < 0.97
    assert fit.shock_variance == pytest.approx(0.09, abs=0.02)
    with pytest.warns(AssumptionWarning, match="occasion='year'"):
        shrink(data, "x", unit="t")


def test_weights_say_whom_the_mean_describes():
    rng, is_rare = np.random.default_rng(8), np.arange(2000) < 1000
    data = table(rng.normal(2 * is_rare), 0.5, rng, w=np.where(is_rare, 1, 3))
    assert shrink(data, weights="w", **KNOWN).params["Intercept"] == pytest.approx(0.5, abs=0.08)


def test_exam_agrees_with_lme4(reference_data):
    data = pd.read_csv(reference_data("reference/exam.csv"))
    fit = shrink(
        data, "normexam", unit="school", measurement_covariates="standLRT + sex", covariates="schgend"
    )
    assert (fit.prior_sd, fit.noise_variance**0.5) == pytest.approx((0.293, 0.750), abs=0.005)


def test_standard_errors_from_the_same_small_samples_are_found():
    found = {"own": 0, "pooled": 0, "size predicts theta": 0}
    for seed in range(20):
        rng = np.random.default_rng(seed)
        theta, sizes = rng.normal(0, 0.5, 500), rng.integers(4, 30, 500)
        scores = theta[:, None] + rng.gamma(4, 0.5, (500, 8)) - 2
        found["own"] += bool(check_own_errors(scores.mean(axis=1), stats.sem(scores, axis=1)))
        found["pooled"] += bool(check_own_errors(rng.normal(theta, sizes**-0.5), sizes**-0.5))
        found["size predicts theta"] += bool(
            check_own_errors(rng.normal(theta + sizes / 20, sizes**-0.5), sizes**-0.5)
        )
    assert found["own"] >= 17 and found["pooled"] == 0 and found["size predicts theta"] <= 3
    scores = rng.normal(theta[:, None], 1, (500, 8))
    data = pd.DataFrame({"x": scores.mean(axis=1), "se": stats.sem(scores, axis=1), "n": 8})
    with pytest.warns(AssumptionWarning, match="'n' is mostly.*individual rows"):
        shrink(data, **KNOWN)
    shares = rng.binomial(sizes + 10, 0.5) / (sizes + 10)
    shares[::2] /= 2
    shares = np.ceil(shares * (sizes + 10)) / (sizes + 10)
    assert "binomial" in str(check_own_errors(shares, np.sqrt(shares * (1 - shares) / (sizes + 10))))


@pytest.mark.parametrize("kind", ["wages", "yes or no"])
def test_skewed_rows_bias_neither_the_mean_nor_the_intervals(kind):
    rng = np.random.default_rng(0)
    unit = np.repeat(range(1500), rng.integers(3, 20, 1500))
    theta = rng.beta(2, 8, 1500) if kind == "yes or no" else rng.lognormal(0, 0.3, 1500)
    x = (
        rng.binomial(1, theta[unit])
        if kind == "yes or no"
        else theta[unit] * rng.lognormal(-0.32, 0.8, len(unit))
    )
    fit = shrink(pd.DataFrame({"unit": unit, "x": x}), "x", unit="unit")
    assert 0.93 < covered(fit.effect_intervals(), theta) < 0.97
    assert abs(fit.params["Intercept"] - theta.mean()) < 3 * fit.std_errors["Intercept"]
    assert fit.prior_sd == pytest.approx(theta.std(), rel=0.1)


@pytest.mark.parametrize("has_sizes", [True, False])
def test_a_table_of_mean_wages_draws_a_warning_and_its_cure_none(has_sizes):
    rng = np.random.default_rng(0)
    unit = np.repeat(range(200), rng.integers(20, 60, 200))
    wages = pd.Series(rng.lognormal(0, 0.3, 200)[unit] * rng.lognormal(0, 0.7, len(unit)))
    data = wages.groupby(unit).agg(x="mean", se="sem", n="size")
    pooled = np.sqrt((data["se"] ** 2 * data["n"]).mean() / data["n"])
    data = data if has_sizes else data.drop(columns="n")
    with pytest.warns(AssumptionWarning, match="skewed rows"):
        shrink(data, **KNOWN)
    assert "Warning" not in shrink(data.assign(se=pooled), **KNOWN).summary()


def test_a_curved_relation_gets_the_slope_of_least_squares():
    rng = np.random.default_rng(0)
    z = rng.normal(size=2000)
    theta = np.exp(0.6 * z + rng.normal(0, 0.4, 2000))
    with warnings.catch_warnings(action="ignore", category=AssumptionWarning):
        fit = shrink(table(theta, 0.3 * np.exp(0.4 * z), rng, z=z), covariates="z", **KNOWN)
    assert fit.params["z"] == pytest.approx(np.polyfit(z, theta, 1)[0], rel=0.05)


def test_effects_at_a_zero_far_from_the_data_are_pointed_out():
    rng, unit = np.random.default_rng(0), np.arange(1000) // 10
    age = rng.normal(40, 5, 1000)
    data = pd.DataFrame({"unit": unit, "age": age, "x": rng.normal(size=100)[unit] + rng.normal(age - 40)})
    with pytest.warns(DataWarning, match="'age' is 0"):
        shrink(data, "x", unit="unit", measurement_covariates="age")
    centred = shrink(data, "x", unit="unit", measurement_covariates="I(age - 40)")
    assert "Note" not in centred.summary() and abs(centred.effects.mean()) < 0.4


def test_a_result_is_shown_and_pickled_as_its_own_numbers():
    rng = np.random.default_rng(9)
    data = table(
        3 * rng.choice([-1, 1], 100), 1.0, rng, school=[f"s{j}" for j in range(100)], z=rng.random(100)
    )
    data.loc[3, "z"] = np.nan
    with pytest.warns(DataWarning, match="z 1. Of 100 rows, 99"):
        fit = shrink(data, unit="school", covariates="z", **KNOWN)
    modules = set()

    class Reader(pickle.Unpickler):
        def find_class(self, module, name):
            modules.add(name if module.startswith("latentecon") else None)
            return super().find_class(module, name)

    again = Reader(io.BytesIO(pickle.dumps(fit))).load()
    assert modules == {None, "ShrinkResults", "MixturePrior", "NormalPrior"}
    assert again.summary() == fit.summary() and "99 units" in repr(again)
    units = again.tables()["units"].set_index("school")
    pd.testing.assert_frame_equal(units[["lower", "upper"]], fit.effect_intervals())
    assert "s3" not in units.index and "Sd of theta" in again.to_latex() and "z" in str(compare({"a": again}))
    assert np.sort(again.plot().axes[0].lines[1].get_ydata()) == pytest.approx(np.sort(fit.effects))
    grid = np.linspace(-20, 20, 4001)
    assert np.trapezoid(fit.prior.density(grid) * grid**2, grid) == pytest.approx(9, rel=0.15)
    with pytest.raises(InputError, match="later release"):
        again.__setstate__(fit.__getstate__() | {"format_version": 4})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda d: shrink(d, "x"), "Say how noisy"),
        (lambda d: shrink(d, ["x", "z"], unit="z"), "one measurement"),
        (lambda d: shrink(d[:2], **KNOWN), "2 units are too few"),
        (lambda d: shrink(d.assign(se=0.0), **KNOWN), "positive standard error"),
        (lambda d: shrink(d.assign(x=np.nan), **KNOWN), "No row is complete"),
        (lambda d: shrink(d, covariates="z + I(2 * z)", **KNOWN), "collinear"),
        (lambda d: shrink(d, **KNOWN).ranks(95), "level must"),
        (lambda d: shrink(d, **KNOWN).probability_below([0, 1]), "one number"),
    ],
)
def test_bad_input_is_explained(call, message):
    rng = np.random.default_rng(10)
    with pytest.raises(InputError, match=message):
        call(table(rng.normal(0, 3, 20), 1.0, rng, z=rng.random(20)))
