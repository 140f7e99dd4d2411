import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import optimize, special, stats

from latentecon import PostEB
from latentecon.post_eb import (
    james_stein,
    simulate_log_model,
    simulate_logit_model,
    simulate_polynomial_model,
)
from latentecon.post_eb.inference.intervals import Uncertainty
from latentecon.post_eb.outcome.additive import AdditiveRegression
from latentecon.post_eb.paper import Estimator
from latentecon.post_eb.steps.joint import JointEstimator
from latentecon.shrinkage.measurement.models import NormalMeasurements


def fit(formula, data, cov_type="paper", method="two-step", **model):
    names = {"unit": "unit", "measurement": "x"} | model
    return PostEB.from_formula(formula, data, **names).fit(cov_type=cov_type, method=method, n_bootstrap=20)


def within(result, truth, errors=4):
    return (np.abs(result.params - truth) < errors * result.std_errors).all()


@pytest.fixture
def rng():
    return np.random.default_rng(11)


def test_the_linear_model_is_eqs_5_to_9_by_hand(rng):
    data = simulate_polynomial_model(rng.normal(1, 2, 300), m=4, beta=(1, 5), seed=rng).to_frame()
    units = data.groupby("unit")
    noise, means = units["x"].var().mean(), units["x"].mean()
    signal = means.var(ddof=0) - noise / 4
    shrunk = means.mean() + signal / (signal + noise / 4) * (means - means.mean())
    expected = sm.OLS(units["y"].mean(), sm.add_constant(shrunk)).fit(cov_type="HC0")

    result = fit("y ~ theta", data, prior="normal")
    assert result.noise_variance == pytest.approx(noise)
    np.testing.assert_allclose(result.posterior_means, shrunk, atol=1e-8)
    np.testing.assert_allclose(result.params, expected.params)
    np.testing.assert_allclose(result.std_errors, expected.bse, rtol=1e-3)
    table = result.compare()
    np.testing.assert_allclose(table["classical"], table["proposed"])
    assert table.loc["theta", "raw"] == pytest.approx(np.polyfit(means, units["y"].mean(), 1)[0])


def test_stacked_errors_equal_the_infinitesimal_jackknife(rng):
    data = simulate_polynomial_model(rng.normal(0, 2, 120), m=rng.integers(4, 12, 120), seed=rng).to_frame()
    model = PostEB.from_formula("y ~ theta + z", data, "unit", "x", prior="normal")
    result = model.fit()
    estimator = result._estimator
    leave_one_out = [estimator.fit(1 - 0.01 * (np.arange(120) == i)).params for i in range(120)]
    jackknife = 100 * np.sqrt(120) * np.std(leave_one_out, axis=0)
    np.testing.assert_allclose(result.std_errors[["theta", "Intercept", "z"]], jackknife, rtol=0.02)


def test_the_log_model_uses_the_beta_posterior(rng):
    data = simulate_log_model(rng.beta(2, 7, 2000), seed=rng).to_frame()
    result = fit("y ~ log(theta)", data, "auto", likelihood="binomial", prior="beta", trials=10)
    best = optimize.minimize(lambda p: -stats.betabinom.logpmf(data["x"], 10, *np.exp(p)).sum(), [0.5, 2]).x
    a, b = result.prior.a, result.prior.b
    np.testing.assert_allclose([a, b], np.exp(best), rtol=1e-3)
    expected_log = special.digamma(a + data["x"]) - special.digamma(a + b + 10)
    np.testing.assert_allclose(result.params, np.polyfit(expected_log, data["y"], 1)[::-1], rtol=1e-4)
    assert within(result, [1, 5])
    assert np.isnan(result.compare()["raw"]).all()


def test_the_probit_has_its_closed_form(rng):
    theta = np.repeat(rng.standard_normal(1500), 4)
    data = pd.DataFrame({"unit": np.arange(6000) // 4, "x": rng.normal(theta, 2), "y": rng.normal(theta) > 0})
    result = fit("y ~ theta", data, prior="normal", link="probit")
    mean, variance = result.posterior_means, result.posterior_sd**2

    def residuals(b):
        return data.groupby("unit")["y"].mean() - special.ndtr(
            (b[0] + b[1] * mean) / np.sqrt(1 + b[1] ** 2 * variance)
        )

    np.testing.assert_allclose(result.params, optimize.least_squares(residuals, [0, 1]).x, atol=1e-4)


def test_the_logit_is_consistent_where_the_naive_one_is_not(rng):
    data = simulate_logit_model(rng.normal(0, 4, 4000), seed=rng).to_frame()
    result = fit("y ~ theta", data, "auto", prior="normal", link="logit")
    assert within(result, [-2, 2.4])
    assert result.compare().loc["theta", "naive"] < 2


def test_the_npmle_recovers_what_a_normal_prior_misses(rng):
    data = simulate_polynomial_model(rng.normal(rng.choice([-1.5, 1.5], 8000), 0.5), seed=rng).to_frame()
    formula = "y ~ theta + I(theta**2) + z"
    assert within(fit(formula, data, "auto"), [1, 5, 2, 1.2])
    assert fit(formula, data, prior="normal").params["I(theta ** 2)"] < 1


def test_the_joint_likelihood_is_nearer_the_truth(rng):
    errors = {"two-step": 0, "joint": 0}
    for _ in range(4):
        panel = simulate_polynomial_model(rng.uniform(-2, 2, 400), seed=rng)
        controls = np.column_stack([np.ones(len(panel.y)), panel.z])
        regression = AdditiveRegression(panel.unit, panel.y, controls, lambda t: np.hstack([t, t**2]), 400)
        two_step = Estimator(
            NormalMeasurements(panel.unit, panel.x[:, None]), regression, "npmle", grid_size=60
        )
        for method, estimator in (("two-step", two_step), ("joint", JointEstimator(two_step))):
            errors[method] += ((estimator.fit().params - [5, 2, 1, 1.2]) ** 2).sum()
    assert errors["joint"] < errors["two-step"] / 2


def test_the_joint_likelihood_takes_unit_controls_and_units_without_an_outcome(rng):
    control = rng.standard_normal(300)
    panel = simulate_polynomial_model(control + rng.uniform(-2, 2, 300), beta=(1, 5), seed=rng)
    data = panel.to_frame().assign(w=control[panel.unit])
    data["y"] = (data["y"] + 2 * data["w"] + rng.standard_normal(300)[panel.unit]).where(panel.unit % 5 > 0)
    with pytest.warns(UserWarning, match="Missing"):
        result = fit("y ~ theta + z + w", data, "auto", "joint")
    assert within(result, [1, 5, 1.2, 2])
    assert "joint likelihood" in result.summary()


def test_controls_come_from_the_fixed_effects_step(rng):
    panel = simulate_polynomial_model(rng.normal(0, 2, 60), m=5, seed=rng)
    data = panel.to_frame().assign(z=panel.z + panel.theta[panel.unit], kind=rng.choice(["a", "b", "c"], 300))
    expected = sm.formula.ols("y ~ z + kind + C(unit)", data).fit().params
    found = fit("y ~ theta + z + kind", data, prior="normal").params
    np.testing.assert_allclose(
        found[["z", "kind[T.b]", "kind[T.c]"]], expected[["z", "kind[T.b]", "kind[T.c]"]]
    )


@pytest.mark.parametrize("prior", ["normal", "npmle"])
def test_a_vector_theta(rng, prior):
    theta = np.repeat(rng.multivariate_normal([0, 1], [[1, 0.5], [0.5, 1]], 600), 5, axis=0)
    data = pd.DataFrame(rng.normal(theta), columns=["a", "b"]).assign(unit=np.arange(3000) // 5)
    data["y"] = rng.normal(theta @ [2, -1] + theta.prod(axis=1))
    result = fit("y ~ theta1 * theta2", data, "auto", measurement=["a", "b"], prior=prior)
    assert within(result, [0, 2, -1, 1])
    assert list(result.posterior_means) == ["theta1", "theta2"]


def test_estimates_with_known_standard_errors(rng):
    theta, errors = rng.standard_normal(1500), rng.uniform(0.3, 1.5, 1500)
    data = pd.DataFrame({"x": rng.normal(theta, errors), "se": errors, "y": rng.normal(3 * theta)})
    result = fit("y ~ theta", data, "auto", unit=None, standard_error="se", prior="normal")
    assert within(result, [0, 3])
    assert result.compare().loc["theta", "raw"] < 2


def test_efron_and_morris_shrinkage(reference_data):
    averages = pd.read_csv(reference_data("reference/efron_morris.csv"))["y"]
    shrunk = james_stein(averages, np.sqrt(averages.mean() * (1 - averages.mean()) / 45))
    assert shrunk.mean() == pytest.approx(0.265, abs=5e-4)
    assert np.polyfit(averages, shrunk, 1)[0] == pytest.approx(0.212, abs=5e-4)


def test_exam_variances_are_near_lme4s(reference_data):
    data = pd.read_csv(reference_data("reference/exam.csv"))
    covariates = ["standLRT", "sex", "schgend"]
    names = {"unit": "school", "measurement": "normexam", "measurement_covariates": covariates}
    result = fit("schavg ~ theta", data, prior="normal", **names)
    # Fixed effects and then maximum likelihood are not REML, so the school's sd is only near.
    assert np.sqrt(result.noise_variance) == pytest.approx(0.750, abs=0.001)
    assert np.sqrt(result.prior.covariance.item()) == pytest.approx(0.293, abs=0.015)


def test_bootstrap_intervals_reach_towards_the_unbiased_estimate_and_only_there(rng):
    noise = rng.standard_normal(1000)
    draws = np.tile(np.r_[noise, -noise], (2, 1)).T
    plain, allowing = (
        Uncertainty(np.eye(2), draws, 0, unbiased).intervals(np.zeros(2), 0.95)
        for unbiased in (None, np.array([0.7, -0.2]))
    )
    np.testing.assert_allclose(plain, np.quantile(draws, [0.025, 0.975], axis=0).T, atol=0.02)
    np.testing.assert_allclose(allowing - plain, [[0, 0.7], [-0.2, 0]], atol=1e-12)
