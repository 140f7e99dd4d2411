import numpy as np
import pytest
from scipy import linalg, sparse

from latentecon import NetworkEB
from latentecon.errors import ConvergenceWarning, InputError
from latentecon.network_eb import simulate_network_data
from latentecon.network_eb.algebra import density
from tests.oracles import dense_network as dense

pytestmark = pytest.mark.filterwarnings(
    "ignore::latentecon.errors.IdentificationWarning", "ignore::latentecon.errors.DataWarning"
)


@pytest.fixture(scope="module")
def gappy():
    data = simulate_network_data([40] * 3, [3, 2, 0], 1, within=0.06, between=0.003, seed=2)
    adjacency = data.adjacency.toarray() * (np.arange(120)[:, None] % 11 > 0)  # some name nobody
    outcome = np.where(np.arange(120) % 6, data.outcome + 10 * adjacency.any(axis=1), np.nan)
    return data._replace(outcome=outcome, adjacency=adjacency)


@pytest.fixture(scope="module")
def by_formula(gappy):
    outcome, adjacency, covariates, _, groups = gappy
    seen, s, alone = ~np.isnan(outcome), dense.exposure(adjacency), dense.uninfluenced(adjacency)
    columns = np.hstack([np.ones((120, 1)), covariates, alone])
    parts = dense.recommended_covariances(adjacency, groups, seen)
    kernels = [*(s @ part @ s.T for part in parts), np.eye(120), np.diag(alone[:, 0])]
    variances = dense.maximise_restricted(outcome[seen], columns[seen], [k[seen][:, seen] for k in kernels])
    prior, noise = np.tensordot(variances[:3], parts, 1), variances[3] + variances[4] * alone[:, 0]
    coefficients, predictions, errors, loglik = dense.kriging(outcome, columns, s @ prior @ s.T, noise)
    covariance = (s @ prior @ s.T + np.diag(noise))[seen][:, seen]
    effects = prior @ s[seen].T @ np.linalg.solve(covariance, (outcome - columns @ coefficients)[seen])
    return variances[3], coefficients[1], effects - effects.mean(), predictions, np.sqrt(errors), loglik


@pytest.mark.parametrize(("solver", "tolerance"), [("dense", 2e-3), ("iterative", 0.25)])
def test_the_fit_equals_the_dense_formulas(gappy, by_formula, solver, tolerance):
    fit = NetworkEB(*gappy[:3]).fit(groups=gappy.groups, recipe="recommended", solver=solver)
    noise, slope, effects, predictions, errors, loglik = by_formula
    assert fit.noise_variance == pytest.approx(noise, rel=tolerance)
    assert fit.params.iloc[0] == pytest.approx(slope, abs=tolerance / 10)
    assert fit.loglik == pytest.approx(loglik, abs=4 * tolerance)
    np.testing.assert_allclose(fit.effects, effects, atol=tolerance)
    np.testing.assert_allclose(fit.predict(), predictions, atol=tolerance)
    # The widths follow kriging's errors, times a factor that the nodes left out set.
    factors = (fit.prediction_intervals()["upper"] - fit.predict()) / errors
    assert 1.6 < factors.median() < 2.5
    assert factors.median() / factors.min() < 1.03 + tolerance  # the estimated variances add a little


def test_the_papers_predictions_are_kriging_too(gappy):
    outcome, adjacency, covariates, _, groups = gappy
    fit = NetworkEB(outcome, adjacency, covariates).fit(groups=groups, noise_variance=1)
    s = dense.exposure(adjacency)
    columns = np.hstack([s @ np.eye(3)[groups], covariates, dense.uninfluenced(adjacency)])
    signal = s * fit.group_variances.to_numpy()[groups] @ s.T
    _, predictions, variances, loglik = dense.kriging(outcome, columns, signal, np.ones(120))
    np.testing.assert_allclose(fit.predict(), predictions, atol=1e-8)
    assert fit.loglik == pytest.approx(loglik)
    factors = (fit.prediction_intervals()["upper"] - predictions) / np.sqrt(variances)
    assert 1.6 < factors.min() < factors.max() < 1.15 * factors.min() < 2.8


@pytest.mark.parametrize("recipe", ["paper", "recommended"])
def test_prediction_intervals_cover_though_the_noise_is_not_normal(recipe):
    data = simulate_network_data([750] * 2, [1, 0], 0.05, within=0.01, between=0.0005, noise_variance=0)
    outcome, hidden = (
        data.outcome + np.random.default_rng(1).laplace(size=1500) ** 3,
        np.arange(1500) % 2 == 0,
    )
    fit = NetworkEB(np.where(hidden, np.nan, outcome), *data[1:3]).fit(
        2, recipe=recipe, noise_variance=500, checks=False
    )
    for level, margin in ((0.5, 0.07), (0.95, 0.03)):
        lower, upper = fit.prediction_intervals(level).to_numpy().T
        assert ((lower < outcome) & (outcome < upper))[hidden].mean() == pytest.approx(level, abs=margin)


def test_a_large_log_likelihood_is_simulated_and_says_so(gappy, monkeypatch):
    fits = [NetworkEB(*gappy[:3]).fit(groups=gappy.groups, recipe="recommended", checks=False) for _ in "ab"]
    exact = fits[0].loglik
    monkeypatch.setattr(density, "MAX_EXACT_ROWS", 50)
    with pytest.warns(ConvergenceWarning, match="simulated"):
        assert fits[1].loglik == pytest.approx(exact, abs=1)


def test_tests_keep_their_size_when_the_noise_grows_with_the_covariate():
    rng, ring = np.random.default_rng(0), linalg.circulant([0, 1, 1] + [0] * 75 + [1, 1])
    rejected = {"paper": 0, "recommended": 0}
    for x, effects, noise in rng.normal(size=(120, 3, 80)):
        model = NetworkEB(dense.exposure(ring) @ effects / 2 + x * noise, ring, x[:, None])
        for recipe in rejected:
            rejected[recipe] += model.fit(1, recipe=recipe, checks=False).pvalues.iloc[0] < 0.05
    assert rejected["recommended"] <= 12 < rejected["paper"]


def test_group_variances_differ_only_where_the_data_show_it():
    for truth, equal in (([1.0, 1.0], True), ([0.2, 5.0], False)):
        data = simulate_network_data([200, 200], [2, 0], truth, within=0.04, between=0.001)
        fit = NetworkEB(*data[:3]).fit(groups=data.groups, noise_variance=1, recipe="recommended")
        assert (np.ptp(fit.group_variances) < 1e-9) == equal
        assert (abs(fit.group_variances - truth) < 3 * fit.group_variances_se).all()
        lower, upper = fit.effect_intervals().to_numpy().T + data.effects.mean()
        assert 0.91 < np.mean((lower < data.effects) & (data.effects < upper)) < 0.99


def test_each_of_many_components_has_a_pooled_mean():
    rng, links = np.random.default_rng(0), sparse.block_diag([1 - np.eye(4)] * 300, format="csr")
    means = np.repeat(rng.normal(size=300), 4)
    outcome = 2 * means + rng.normal(size=1200)
    hidden = np.arange(1200) < 4
    fit = NetworkEB(np.where(hidden, np.nan, outcome), links).fit(recipe="recommended")
    assert fit.groups.nunique() == 300
    assert np.corrcoef(fit.group_means[fit.groups], means)[0, 1] > 0.95
    np.testing.assert_allclose(fit.predict()[hidden], outcome.mean(), atol=0.05)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"recipe": "best"}, "recipe must be"), ({"recipe": "recommended", "slopes": "two-step"}, "paper's")],
)
def test_bad_options_are_named(gappy, options, message):
    with pytest.raises(InputError, match=message):
        NetworkEB(*gappy[:3]).fit(**options)
