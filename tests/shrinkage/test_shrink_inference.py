"""Clustered errors and q-values in `shrink`, and its warnings about errors that units share."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, stats
from statsmodels.stats.multitest import multipletests

from latentecon import InputError, shrink
from latentecon.errors import AssumptionWarning, IdentificationWarning, StabilityWarning
from latentecon.shrinkage.hierarchy.families import BinomialFamily, PoissonFamily
from latentecon.shrinkage.units.clustered import clustered_covariance
from latentecon.shrinkage.units.counts import skew_factors
from latentecon.shrinkage.units.qvalues import q_values, unit_p_values

pytestmark = pytest.mark.filterwarnings("error")
KNOWN = {"measurement": "x", "standard_error": "se"}


def teachers(n_schools=40, shared=0.1):
    rng, school = np.random.default_rng(0), np.repeat(np.arange(n_schools), 15)
    theta = rng.normal(rng.normal(0, shared, n_schools)[school], 0.12)
    data = pd.DataFrame({"school": school, "z": rng.normal(size=n_schools)[school], "se": 0.1})
    return data.assign(x=rng.normal(theta, 0.1), own=rng.normal(size=len(data)))


def test_clustered_errors_agree_with_the_dense_formulas_of_bell_and_mccaffrey():
    rng, clusters = np.random.default_rng(1), np.repeat(np.arange(7), [1, 2, 3, 5, 8, 13, 21])
    clusters = rng.permutation(clusters)
    columns = np.column_stack([np.ones(53), rng.normal(size=7)[clusters], 100 * rng.normal(size=53)])
    weights, residuals, contrasts = rng.uniform(0.5, 2, 53), rng.normal(size=53), rng.normal(size=(2, 3))
    covariance, freedom = clustered_covariance(columns, weights, residuals, clusters, contrasts)
    scaled = columns * np.sqrt(weights)[:, None]
    maker, pulls = np.eye(53) - scaled @ np.linalg.pinv(scaled), (contrasts @ np.linalg.pinv(scaled)).T
    members = [np.flatnonzero(clusters == g) for g in range(7)]
    adjusted = [np.linalg.solve(linalg.sqrtm(maker[np.ix_(g, g)]), pulls[g]) for g in members]
    scores = np.array([(residuals * np.sqrt(weights))[g] @ a for g, a in zip(members, adjusted, strict=True)])
    assert covariance == pytest.approx(scores.T @ scores)
    for j in range(2):
        loadings = np.column_stack([maker[:, g] @ a[:, j] for g, a in zip(members, adjusted, strict=True)])
        roots = np.linalg.eigvalsh(loadings.T @ loadings)
        assert freedom[j] == pytest.approx(roots.sum() ** 2 / (roots**2).sum())


def test_a_trait_of_schools_draws_a_warning_and_clustering_cures_it():
    data = teachers()
    with pytest.warns(AssumptionWarning, match="cluster='school'"):
        naive = shrink(data, covariates="z", **KNOWN)
    fit = shrink(data, covariates="z", cluster="school", **KNOWN)
    means = data.groupby("school").mean()
    between = stats.linregress(means["z"], means["x"])
    assert fit.effects.equals(naive.effects) and fit.params["z"] == pytest.approx(between.slope)
    assert fit.std_errors["z"] == pytest.approx(between.stderr, rel=0.25)
    assert fit.std_errors["z"] > 1.8 * naive.std_errors["z"] and fit.prior_sd_se > naive.prior_sd_se
    assert np.ptp(fit.conf_int().loc["z"]) > 2 * stats.t.ppf(0.975, 39) * fit.std_errors["z"]
    assert "clustered by 'school' (40 clusters)" in fit.summary()
    shrink(data, covariates="own", **KNOWN)
    shrink(teachers(shared=0.0), covariates="z", **KNOWN)


def test_few_clusters_and_their_own_dummies_are_flagged():
    with pytest.warns(StabilityWarning, match="only 4 clusters"):
        shrink(teachers(4), cluster="school", **KNOWN)
    with pytest.warns(IdentificationWarning, match="no clustered standard error"):
        fit = shrink(teachers(10), covariates="own + C(school)", cluster="school", **KNOWN)
    assert fit.std_errors.dropna().index.tolist() == ["own"] and 0 < fit.pvalues["own"] < 1
    assert fit.summary() and fit.to_latex()


@pytest.mark.parametrize("null_share", [0.0, 0.5, 0.9])
def test_q_values_hold_false_discoveries_down_and_find_no_fewer_than_benjamini_and_hochberg(null_share):
    rng = np.random.default_rng(2)
    is_null = rng.random((4000, 60)) < null_share
    p_values = stats.norm.sf(rng.normal(2.5 * ~is_null))
    found = np.array([q_values(row) for row in p_values])
    assert (found <= stats.false_discovery_control(p_values, axis=1) + 1e-12).all()
    is_flagged = found <= 0.05
    assert np.mean((is_flagged & is_null).sum(axis=1) / np.maximum(is_flagged.sum(axis=1), 1)) < 0.06


@pytest.mark.parametrize(("alternative", "sign"), [("greater", 1), ("less", -1), ("two-sided", 1)])
def test_q_values_are_those_of_statsmodels_times_the_share_of_nulls(alternative, sign):
    rng = np.random.default_rng(3)
    data = pd.DataFrame({"x": 1 + sign * rng.normal(1.5 * (np.arange(200) < 120), 0.5), "se": 0.5})
    scores = sign * (data["x"] - 1) / 0.5
    p_values = 2 * stats.norm.sf(scores.abs()) if alternative == "two-sided" else stats.norm.sf(scores)
    expected = multipletests(p_values, method="fdr_bh")[1] * (1 + (p_values > 0.5).sum()) / 100
    found = shrink(data, **KNOWN).qvalues(1.0, alternative).to_numpy()
    assert found[p_values < 0.5] == pytest.approx(expected[p_values < 0.5])


def test_counts_are_tested_exactly_and_need_a_null_in_their_range():
    counts, sizes = np.array([0.0, 3, 9, 12]), np.full(4, 12.0)
    for kind, law in ((BinomialFamily, stats.binom(12, 0.3)), (PoissonFamily, stats.poisson(3.6))):
        family = kind(counts / sizes, sizes)
        assert unit_p_values(family, 0.3, "less", np.inf) == pytest.approx(law.cdf(counts))
        assert unit_p_values(family, 0.3, "greater", np.inf) == pytest.approx(law.sf(counts - 1))
        with pytest.raises(InputError, match="above 0"):
            unit_p_values(family, 0.0, "less", np.inf)


def test_q_values_find_more_employers_in_the_audit_than_benjamini_and_hochberg(reference_data):
    rates = pd.read_csv(reference_data("reference/callbacks.csv")).groupby(["firm", "job", "white"])[
        "callback"
    ]
    gaps = rates.mean().unstack().dropna().diff(axis=1)[1].rename("gap").reset_index()
    fit, own = shrink(gaps, "gap", unit="firm"), gaps.groupby("firm")["gap"]
    rival = stats.false_discovery_control(stats.norm.sf(own.mean() / own.sem()))
    assert (fit.qvalues(alternative="greater") <= 0.05).sum() >= (rival <= 0.05).sum() > 10


def test_firms_that_few_workers_link_draw_a_warning():
    rng = np.random.default_rng(4)
    theta, first, worker = rng.normal(0, 0.3, 100), rng.integers(100, size=2000), np.tile(np.arange(2000), 2)

    def fit(far_share):
        near = first // 10 * 10 + rng.integers(10, size=2000)
        firm = np.append(first, np.where(rng.random(2000) < far_share, rng.integers(100, size=2000), near))
        wages = rng.normal(theta[firm] + rng.normal(0, 0.4, 2000)[worker], 0.25)
        return shrink(
            pd.DataFrame({"f": firm, "w": worker, "y": wages}), "y", unit="f", measurement_covariates="C(w)"
        )

    with pytest.warns(AssumptionWarning, match="weakly connected by 'w'.*PyTwoWay"):
        fit(0.02)
    assert fit(1.0).prior_sd == pytest.approx(theta.std(), abs=0.03)


def test_contrasts_with_a_base_category_draw_a_warning():
    data = teachers()[:50].assign(term=[f"C(judge)[T.{j}]" for j in range(50)])
    with pytest.warns(AssumptionWarning, match="base category.*metafor"):
        shrink(data, unit="term", **KNOWN)


@pytest.mark.parametrize("likelihood", ["poisson", "binomial", "risk-adjusted"])
def test_large_shocks_leave_the_far_tail_of_the_p_values_right(likelihood):
    rng, unit = np.random.default_rng(0), np.arange(12_000) // 3
    data = pd.DataFrame({"unit": unit, "year": np.arange(12_000) % 3, "n": 4000, "risk": 0.02})
    data["x"] = rng.poisson(80 * rng.lognormal(-0.125, 0.5, len(unit)))
    model = {"likelihood": "binomial", "trials": "n"}
    if likelihood == "poisson":
        model = {"likelihood": "poisson", "exposure": "n"}
    elif likelihood == "risk-adjusted":
        model["expected"] = "risk"
    with warnings.catch_warnings(action="ignore", category=IdentificationWarning):
        fit = shrink(data, "x", unit="unit", occasion="year", prior="normal", follow_precision=False, **model)
    null = fit.effects.mean()
    plain, skewed = (unit_p_values(fit._own_data(), null, "greater", np.inf, s) for s in (None, fit._skew))
    assert np.mean(skewed < 0.005) == pytest.approx(0.005, abs=0.002)
    assert np.mean(skewed < 0.005) < np.mean(plain < 0.005)
    assert fit.qvalues(null, "greater").to_numpy() == pytest.approx(q_values(skewed))


def test_the_upper_tail_under_a_gamma_shock_is_the_negative_binomial_one():
    events, mean, shock = np.array([80.0, 100, 120]), 40, 0.15
    sizes = np.full(3, 1 / (1 / mean + shock))
    family, skew = PoissonFamily(events / mean, sizes), skew_factors(np.arange(3), sizes, shock)
    exact = stats.nbinom.sf(events - 1, 1 / shock, 1 / (1 + shock * mean))
    assert unit_p_values(family, 1.0, "greater", np.inf, skew) == pytest.approx(exact, rel=0.3)
    assert unit_p_values(family, 1.0, "greater", np.inf)[-1] < 0.7 * exact[-1]


def test_probabilities_at_no_effect_warn_if_many_units_have_none():
    rng = np.random.default_rng(0)
    theta, errors = (rng.random(300) > 0.6) * rng.gamma(4, 0.01, 300), rng.uniform(0.01, 0.025, 300)
    fit = shrink(pd.DataFrame({"x": rng.normal(theta, errors), "se": errors}), **KNOWN)
    with pytest.warns(AssumptionWarning, match=r"many units had a theta of exactly 0.*qvalues\(null=0"):
        fit.probability_below(0)
    fit.probability_below(0.01)
    smooth = rng.normal(rng.normal(theta.mean(), theta.std(), 300), errors)
    shrink(pd.DataFrame({"x": smooth, "se": errors}), **KNOWN).probability_below(0)
    rates = pd.DataFrame({"x": rng.poisson(60 * (1 + 15 * theta))})
    with pytest.warns(AssumptionWarning, match="exactly 1"):
        shrink(rates, "x", likelihood="poisson", exposure=60).probability_below(1)


def test_the_cure_for_a_base_category_recovers_the_spread():
    rng = np.random.default_rng(0)
    variances = np.append(0.02, 1 / rng.integers(40, 200, 999))
    means = rng.normal(rng.normal(0, 0.15, 1000), np.sqrt(variances))
    copied = pd.DataFrame({"x": means[1:] - means[0], "se": np.sqrt(variances[1:] + variances[0])})
    with pytest.warns(AssumptionWarning, match="subtract the intercept's variance"):
        assert shrink(copied.rename("C(judge)[T.{}]".format), **KNOWN).prior_sd < 0.1
    own = np.sqrt(np.append(variances[0], copied["se"] ** 2 - variances[0]))
    cured = shrink(pd.DataFrame({"x": np.append(0, copied["x"]), "se": own}), **KNOWN)
    assert cured.prior_sd == pytest.approx(0.15, abs=0.01)


def test_a_warning_of_clusters_names_every_column_that_fits():
    data = teachers()
    with pytest.warns(AssumptionWarning, match="cluster='budget'. The same holds for 'school'"):
        shrink(
            data[["x", "se", "z"]].assign(budget=7 * data["school"], school=data["school"]),
            covariates="z",
            **KNOWN,
        )


def test_a_spread_that_the_effects_contradict_is_not_reported_in_silence():
    rng = np.random.default_rng(0)
    is_regular = rng.random(1500) < 0.4
    trials = np.exp(np.where(is_regular, rng.uniform(5, 8.5, 1500), rng.uniform(0, 6, 1500))).astype(int)
    theta = np.where(is_regular, rng.beta(4, 140, 1500), rng.beta(0.5, 200, 1500))
    data, model = (
        pd.DataFrame({"x": rng.binomial(trials, theta), "n": trials}),
        {"likelihood": "binomial", "trials": "n"},
    )
    with pytest.warns(StabilityWarning, match="is too small.*spread"):
        fit = shrink(data, "x", **model)
    assert fit.spread().loc["Theta", "sd"] == pytest.approx(theta.std(), rel=0.15)
