"""Counts in `shrink`: risk adjustment, the occasions' shocks and common effects, and one's own likelihood."""

import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats
from scipy.special import expit, logit

from latentecon import shrink
from latentecon.errors import AssumptionWarning
from latentecon.shrinkage.hierarchy.odds_ratios import OddsRatioFamily

pytestmark = pytest.mark.filterwarnings("error")
RISK = {"unit": "u", "likelihood": "binomial", "expected": "risk"}
PLAIN = {"prior": "normal", "follow_precision": False}


def covered(fit, theta):
    limits = fit.effect_intervals()
    return np.mean((limits["lower"] <= theta) & (theta <= limits["upper"]))


def patients(shock):
    rng = np.random.default_rng(0)
    theta, cell = (
        rng.normal(0.2, 0.5, 200),
        np.repeat(np.arange(800), np.repeat(rng.integers(5, 100, 200), 4)),
    )
    risk = rng.normal(rng.normal(-2.8, 0.4, 200)[cell // 4], 1)
    deaths = rng.binomial(1, expit(risk + theta[cell // 4] + rng.normal(0, shock, 800)[cell]))
    return theta, pd.DataFrame({"u": cell // 4, "year": cell % 4, "risk": expit(risk), "x": deaths})


def years(kind, shock, trend=0.0):
    """400 units over 4 years, in which each has a shock with this coefficient of variation."""
    rng, (unit, year) = np.random.default_rng(1), np.divmod(np.arange(1600), 4)
    theta, n = rng.gamma(16, 0.1 / 16, 400), rng.integers(50, 800, 1600)
    factors = 1 + trend * (year - 1.5)
    rate = theta[unit] * factors * (rng.gamma(shock**-2, shock**2, 1600) if shock else 1)
    counts = rng.poisson(n * rate) if kind == "poisson" else rng.binomial(n, rate)
    size = {"exposure" if kind == "poisson" else "trials": "n"}
    return (
        theta,
        pd.DataFrame({"u": unit, "year": year, "n": n, "x": counts}),
        {"unit": "u", "likelihood": kind, **size},
    )


@pytest.mark.parametrize("level", [-4.0, 0.0, 2.0])
def test_the_risk_adjusted_posterior_agrees_with_summing_the_exact_likelihood(level):
    rng = np.random.default_rng(2)
    unit = np.repeat(np.arange(30), np.geomspace(1, 300, 30).astype(int))
    offsets = rng.normal(level, 1.2, len(unit))
    deaths = rng.binomial(1, expit(offsets + rng.normal(0, 0.6, 30)[unit])).astype(float)
    family = OddsRatioFamily.of(unit, deaths, np.ones(len(unit)), offsets)
    found = family.posterior(np.ones((30, 1)), np.full((30, 1), 0.1), np.full((30, 1), 0.36))
    grid = np.linspace(-4, 4, 401)
    logs = (
        pd.DataFrame(stats.bernoulli.logpmf(deaths[:, None], expit(offsets[:, None] + grid)))
        .groupby(unit)
        .sum()
    )
    masses = np.exp(logs.to_numpy()) * stats.norm.pdf(grid, 0.1, 0.6)
    masses /= masses.sum(axis=1, keepdims=True)
    assert found.mean_and_sd()[0] == pytest.approx(masses @ grid, abs=0.02)
    for probability in (0.025, 0.975):
        exact = [np.interp(probability, own.cumsum() - own / 2, grid) for own in masses]
        assert found.quantile(probability) == pytest.approx(exact, abs=0.035)


def test_risk_adjustment_agrees_with_lme4():
    theta, data = patients(shock=0.0)
    fit = pickle.loads(pickle.dumps(shrink(data, "x", **RISK, **PLAIN)))
    # glmer(x ~ 1 + (1 | u) + offset(qlogis(risk)), family = binomial, nAGQ = 15), in lme4 1.1-31.
    # Its intercept weights the units by their precision, and its effects are modes, a little above the means.
    assert fit.params["Intercept"] == pytest.approx(0.1666, abs=fit.std_errors["Intercept"] / 2)
    assert [fit.std_errors["Intercept"], fit.prior_sd] == pytest.approx([0.0376, 0.4430], abs=0.006)
    assert fit.effects[:6].tolist() == pytest.approx([0.050, -0.123, 0.489, 0.167, -0.114, 0.301], abs=0.025)
    assert 0.92 < covered(fit, theta) < 0.98 and "log odds ratio to 'risk'" in " ".join(fit.summary().split())
    centred = shrink(data, "x", relative_to="average", **RISK, **PLAIN)
    assert centred.effect_intervals().to_numpy() == pytest.approx(
        fit.effect_intervals() - fit.effects.mean(), abs=1e-4
    )


def test_risk_adjustment_with_shocks_agrees_with_lme4():
    theta, data = patients(shock=0.4)
    with pytest.warns(AssumptionWarning, match="occasion='year'"):
        shrink(data, "x", **RISK)
    fit = shrink(data, "x", occasion="year", **RISK, **PLAIN)
    # The same call with (1 | u:year) added, by Laplace's approximation.
    found = [fit.params["Intercept"], fit.shock_variance**0.5, fit.prior_sd]
    assert found == pytest.approx([0.1736, 0.3951, 0.4438], abs=0.025)
    assert 0.92 < covered(fit, theta) < 0.98


@pytest.mark.parametrize("kind", ["poisson", "binomial"])
def test_counts_that_scatter_too_much_draw_a_warning_whose_cure_works(kind):
    theta, data, options = years(kind, shock=0.2)
    with pytest.warns(AssumptionWarning, match="times as much as their counts allow.*occasion='year'"):
        assert covered(shrink(data, "x", **options), theta) < 0.85
    for occasion in ("year", "row"):
        fit = shrink(data.assign(row=data.index), "x", occasion=occasion, **options)
        assert 0.925 < covered(fit, theta) < 0.975 and fit.choices["net_of_occasions"] is False
        assert fit.shock_variance == pytest.approx(0.04 * np.mean(theta**2), rel=0.15)
        assert fit.prior_sd == pytest.approx(theta.std(), abs=2.5 * fit.prior_sd_se)
    _, data, options = years(kind, shock=0.0)
    with_years, without = (shrink(data, "x", occasion=name, **options) for name in ("year", None))
    assert with_years.effects.to_numpy() == pytest.approx(without.effects, rel=0.02)


def test_the_shock_sets_pearsons_statistic_to_its_degrees_of_freedom_in_statsmodels():
    _, data, options = years("poisson", shock=0.3)
    data = data[:160]
    fit = shrink(data, "x", occasion="year", net_of_occasions=False, **options)
    weights = 1 / (1 + data["n"] * fit.shock_variance / fit.raw_estimates.mean())
    dummies = pd.get_dummies(data["u"], dtype=float)
    theirs = sm.GLM(data["x"], dummies, sm.families.Poisson(), exposure=data["n"], var_weights=weights).fit()
    assert fit.raw_estimates.to_numpy() == pytest.approx(np.exp(theirs.params))
    assert theirs.pearson_chi2 / theirs.df_resid == pytest.approx(1, abs=0.1)


def test_the_warnings_about_small_counts_lead_step_by_step_to_a_fit_without_any():
    rng, unit = np.random.default_rng(4), np.arange(1600) // 4
    theta = rng.gamma(9, 1 / 9, 400)
    data = pd.DataFrame({"u": unit, "year": np.arange(1600) % 4, "n": 1.8})
    data["x"] = rng.poisson(data["n"] * theta[unit] * rng.gamma(3, 1 / 3, 1600))
    totals = data.groupby("u")["x"].sum().loc[lambda counts: counts > 0]
    with pytest.warns(AssumptionWarning, match="likelihood='poisson' and exposure="):
        shrink(pd.DataFrame({"x": totals / 7.2, "se": totals**0.5 / 7.2}), "x", standard_error="se")
    counts = {"unit": "u", "likelihood": "poisson", "exposure": "n"}
    with pytest.warns(AssumptionWarning, match="occasion='year'"):
        shrink(data, "x", **counts)
    assert 0.92 < covered(shrink(data, "x", occasion="year", **counts), theta) < 0.98


def test_experience_that_passes_for_the_years_draws_a_warning_whose_cure_works():
    rng, (unit, tenure) = np.random.default_rng(5), np.divmod(np.arange(2000), 4)
    theta = rng.gamma(50, 1 / 50, 500)
    data = pd.DataFrame({"u": unit, "year": unit % 12 + tenure, "n": 100.0})
    data["x"] = rng.poisson(data["n"] * theta[unit] * 1.05**tenure)
    counts = {"unit": "u", "likelihood": "poisson", "exposure": "n", "occasion": "year"}
    with pytest.warns(AssumptionWarning, match="(?s)two ways.*predictions as exposure="):
        shrink(data, "x", **counts)
    assert 0.92 < covered(shrink(data.assign(n=100 * 1.05**tenure), "x", **counts), theta) < 0.98


def test_estimates_that_scatter_too_much_draw_the_same_warning():
    theta, data, _ = years("poisson", shock=0.2)
    data = data.assign(x=data["x"] / data["n"], se=np.sqrt(0.1 / data["n"]))
    with pytest.warns(AssumptionWarning, match="their standard errors allow"):
        shrink(data, "x", unit="u", standard_error="se")
    assert 0.92 < covered(shrink(data, "x", unit="u", standard_error="se", occasion="year"), theta) < 0.98


@pytest.mark.parametrize("kind", ["poisson", "binomial"])
def test_the_years_common_effects_are_taken_out_of_counts(kind):
    theta, data, options = years(kind, shock=0.0, trend=0.3)
    data = data[data["year"].between(2 * (data["u"] % 2) - 1, 2 * (data["u"] % 2) + 2)]
    net, gross = (shrink(data, "x", occasion="year", net_of_occasions=s, **options) for s in (None, False))
    assert net.choices["net_of_occasions"] and "net of what each 'year' does" in " ".join(
        net.summary().split()
    )
    late = [fit.raw_estimates[1::2].mean() / fit.raw_estimates[::2].mean() for fit in (net, gross)]
    assert late[0] == pytest.approx(theta[1::2].mean() / theta[::2].mean(), abs=0.03) and late[1] > 1.25
    assert 0.92 < covered(net, theta) < 0.98


def test_one_occasion_for_each_unit_cannot_show_shocks():
    _, data, options = years("poisson", shock=0.2)
    with pytest.warns(AssumptionWarning, match="Leave the occasion out"):
        fit = shrink(data[::4], "x", occasion="year", **options)
    assert fit.effects.equals(shrink(data[::4], "x", **options).effects)


def test_an_own_likelihood_on_another_scale_needs_its_support():
    rng = np.random.default_rng(3)
    theta, risk = rng.normal(0, 0.3, 25), rng.uniform(0.02, 0.1, 25)
    data = pd.DataFrame({"x": rng.binomial(900, expit(logit(risk) + theta)), "risk": risk})

    def log_density(deaths, risk, theta):
        return stats.binom.logpmf(deaths, 900, expit(logit(risk) + theta))

    with pytest.warns(UserWarning) as caught:
        shrink(data, ["x", "risk"], likelihood=log_density)
    assert any("highest at one end" in str(w.message) and "support=" in str(w.message) for w in caught)
    own = shrink(data, ["x", "risk"], likelihood=log_density, support=(-2, 2))
    built_in = shrink(data, "x", likelihood="binomial", trials=900, expected="risk", follow_precision=False)
    assert own.effect_intervals().to_numpy() == pytest.approx(built_in.effect_intervals(), abs=0.02)
    rates = pd.DataFrame({"x": rng.poisson(3000 * np.exp(theta)) * (np.arange(25) > 0), "n": 3000})
    with pytest.warns(UserWarning) as caught:
        shrink(rates, ["x", "n"], likelihood=lambda x, n, theta: stats.poisson.logpmf(x, n * (theta + 1e-9)))
    assert any("support=" in str(w.message) for w in caught)
    scores = data.assign(x=10 * theta, se=1.0)
    own = shrink(scores, "x", likelihood=lambda x, theta: stats.norm.logpdf(x, theta))
    assert own.qvalues().to_numpy() == pytest.approx(
        shrink(scores, "x", standard_error="se").qvalues(), abs=0.01
    )
