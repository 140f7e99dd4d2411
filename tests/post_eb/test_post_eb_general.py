"""Any mean function, any likelihood and a known prior (eqs. 18, 20 and 21), each against a known truth."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats

from latentecon import PostEB
from latentecon.errors import InputError, StabilityWarning
from latentecon.post_eb import NormalPrior

pytestmark = pytest.mark.filterwarnings("error")
KNOWN = {"measurement": "x", "standard_error": "se"}


@pytest.fixture
def rng():
    return np.random.default_rng(21)


@pytest.fixture
def data(rng):
    theta, z = rng.normal(size=(2, 800))
    y = rng.normal(2 * np.exp(theta / 2) + z, 0.5)
    return pd.DataFrame(
        {"x": rng.normal(theta, 0.8), "se": 0.8, "z": z, "y": y, "line": rng.normal(3 * theta)}
    )


def is_near(result, truth):
    return (np.abs(result.params - truth) < 3.5 * result.std_errors).all()


def exponential(theta, b, z):
    return b[0] * np.exp(b[1] * theta) + b[2] * z


def test_an_exponential_mean_has_the_lognormal_closed_form(data):
    start = {"level": 1, "rate": 0.1, "z": 0}
    result = PostEB.from_function(exponential, start, data, "y", controls="z", prior="normal", **KNOWN).fit()
    mean, variance = result.posterior_means, result.posterior_sd**2

    def residuals(b):
        return data["y"] - exponential(mean + b[1] * variance / 2, b, data["z"])

    np.testing.assert_allclose(result.params, optimize.least_squares(residuals, [1, 0.1, 0]).x, rtol=1e-5)
    np.testing.assert_allclose(data["y"] - result.predict(), residuals(result.params.to_numpy()), atol=1e-6)
    assert list(result.params.index) == list(start)
    assert is_near(result, [2, 0.5, 1])


def test_a_function_under_the_recommended_recipe_can_be_pickled(data):
    model = PostEB.from_function(lambda *a: exponential(*a), [1, 0.1, 0], data, "y", controls=["z"], **KNOWN)
    assert is_near(pickle.loads(pickle.dumps(model.fit(recipe="recommended"))), [2, 0.5, 1])


def test_poisson_counts_use_the_gamma_posterior(rng):
    theta, years = rng.gamma(3, 0.5, 1500), rng.uniform(1, 6, 1500)
    rows = pd.DataFrame({"x": rng.poisson(theta * years), "years": years, "y": rng.normal(2 * np.log(theta))})
    options = {"measurement": "x", "likelihood": "poisson", "exposure": "years", "prior": "gamma"}
    result = PostEB.from_formula("y ~ log(theta)", rows, **options).fit()
    shape, rate = optimize.minimize(
        lambda p: -stats.nbinom.logpmf(rows["x"], p[0], p[1] / (p[1] + years)).sum(),
        [2, 1],
        method="Nelder-Mead",
    ).x
    np.testing.assert_allclose([result.prior.shape, result.prior.rate], [shape, rate], rtol=1e-3)
    expected = special.digamma(shape + rows["x"]) - np.log(rate + years)
    np.testing.assert_allclose(result.params, np.polyfit(expected, rows["y"], 1)[::-1], atol=1e-3)
    assert is_near(result, [0, 2])


def test_an_own_likelihood_that_is_normal_gives_the_built_in_answer(data):
    def normal(x, se, theta):
        return stats.norm.logpdf(x, theta, se)

    own = PostEB.from_formula("line ~ theta", data, None, ["x", "se"], normal).fit(cov_type="paper")
    built_in = PostEB.from_formula("line ~ theta", data, **KNOWN).fit(cov_type="paper")
    np.testing.assert_allclose(own.params, built_in.params, atol=1e-5)


def test_waiting_times_with_their_own_likelihood(rng):
    unit, theta = np.repeat(np.arange(800), 5), rng.normal(0, 0.7, 800)
    rows = pd.DataFrame(
        {"unit": unit, "x": rng.exponential(np.exp(theta[unit])), "y": rng.normal(theta**2, 0.3)[unit]}
    )
    options = {"unit": "unit", "measurement": "x", "likelihood": lambda x, theta: -theta - x * np.exp(-theta)}
    result = PostEB.from_formula("y ~ I(theta**2)", rows, support=np.linspace(-4, 4, 80), **options).fit(
        recipe="recommended"
    )
    assert is_near(result, [0, 1])
    assert result.prior.covariance.item() == pytest.approx(0.49, abs=0.1)
    with pytest.warns(StabilityWarning, match="Set support"):
        PostEB.from_formula("y ~ theta", rows, **options).fit(cov_type="paper")


@pytest.mark.parametrize(
    "prior",
    [NormalPrior(0.5, 4.0), stats.norm(0.5, 2), stats.norm(0.5, 2).ppf((np.arange(50_000) + 0.5) / 50_000)],
)
def test_a_known_prior_is_used_as_it_is(data, prior):
    result = PostEB.from_formula("line ~ theta", data, prior=prior, **KNOWN).fit()
    expected = 0.5 + (data["x"] - 0.5) * 4 / 4.64
    np.testing.assert_allclose(result.posterior_means, expected, atol=2e-3)
    np.testing.assert_allclose(result.params, np.polyfit(expected, data["line"], 1)[::-1], atol=2e-3)
    assert "known" in result.summary()


def test_draws_from_the_true_prior_give_the_true_coefficients(rng):
    theta = rng.choice([0.1, 0.3, 0.8], 2000)
    rows = pd.DataFrame({"x": rng.binomial(3, theta), "y": rng.normal(np.log(theta), 0.3)})
    model = PostEB.from_formula("y ~ log(theta)", rows, None, "x", "binomial", [0.1, 0.3, 0.8], trials=3)
    assert is_near(model.fit(), [0, 1])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"prior": [1.0, np.nan]} | KNOWN, "finite, differing draws"),
        ({"prior": NormalPrior(0, -1)} | KNOWN, "positive definite"),
        ({"support": (0, 1)} | KNOWN, "your own likelihood"),
        ({"measurement": "x", "likelihood": lambda x: x}, "likelihood must take"),
        ({"measurement": "x", "likelihood": lambda x, theta: np.log(theta) + x}, "NaN or infinite"),
        ({"measurement": "x", "likelihood": "poisson"}, "whole number of events"),
    ],
)
def test_bad_likelihoods_and_priors_are_refused(data, options, message):
    with pytest.raises(InputError, match=message):
        PostEB.from_formula("y ~ theta", data, **options)


def test_a_function_with_the_wrong_arguments_is_refused(data):
    with pytest.raises(InputError, match="must take theta"):
        PostEB.from_function(exponential, [1, 1, 1], data, "y", prior="normal", **KNOWN).fit()


def test_norbergs_gamma_prior_is_the_negative_binomial_fit(reference_data):
    rows = pd.read_csv(reference_data("reference/norberg.csv"))
    options = {"measurement": "Death", "likelihood": "poisson", "exposure": "Exposure", "prior": "gamma"}
    prior = PostEB.from_formula("OccGroup ~ theta", rows, **options).fit().prior

    def loss(p):
        shape, mean = np.exp(p)
        return -stats.nbinom.logpmf(rows["Death"], shape, shape / (shape + mean * rows["Exposure"])).sum()

    best = np.exp(optimize.minimize(loss, [1, -6], method="Nelder-Mead").x)
    np.testing.assert_allclose([prior.shape, prior.mean[0]], best, rtol=1e-3)
