"""Connectedness: its null level, its continuity, and the VAR that is reported with it."""

import pickle

import numpy as np
import pytest
from scipy.signal import lfilter

from latentecon.errors import AssumptionWarning
from latentecon.mmnar import MMNAR, simulate
from latentecon.mmnar.autoregression import reported
from latentecon.mmnar.autoregression.sample import Sample
from latentecon.mmnar.autoregression.var import spectral_radius

pytestmark = pytest.mark.filterwarnings("ignore::latentecon.errors.LatentEconWarning")


def connectedness(panel, **options):
    return MMNAR(panel).fit(2, check=False, **options).connectedness()


@pytest.mark.parametrize(
    ("n_series", "n_periods", "denominator", "options"),
    [
        (30, 250, [1], {}),
        (30, 250, [1, -0.9], {}),
        (30, 400, [1, -0.3, 0, -0.6], {}),  # more memory than the VAR has lags
        (20, 300, [1, -0.5], {"lags": 3}),
        (40, 130, [1, -0.7], {"recipe": "recommended", "network": "shocks"}),
        (60, 50, [1, -0.5], {"first_step": "ridge"}),
    ],
)
def test_independent_series_score_their_null_level(n_series, n_periods, denominator, options):
    shocks = np.random.default_rng(1).standard_t(6, (4, 100 + n_periods, n_series))
    found = [connectedness(panel[100:], **options) for panel in lfilter([1], denominator, shocks, axis=1)]
    total, null = np.mean([(one.total, one.null_total) for one in found], axis=0)
    assert total > 15
    assert null == pytest.approx(total, rel=0.07)


def test_the_null_level_sees_a_slow_component_under_noise():
    slow, noise = np.random.default_rng(2).standard_normal((2, 6, 800, 25))
    panels = lfilter([0.25], [1, -0.98], slow, axis=1) + noise
    found = [connectedness(panel[300:]) for panel in panels]
    total, null = np.mean([(one.total, one.null_total) for one in found], axis=0)
    assert null == pytest.approx(total, rel=0.09)


def test_a_common_shock_lifts_the_total_and_not_the_null_level():
    rng = np.random.default_rng(0)
    alone = rng.standard_normal((300, 12))
    fit = MMNAR(alone + rng.standard_normal((300, 1))).fit(2, recipe="recommended")
    found = fit.connectedness()
    assert found.total > 5 * found.null_total
    assert found.null_total == pytest.approx(connectedness(alone).null_total, rel=0.05)
    for result in (fit, found, pickle.loads(pickle.dumps(found))):
        assert f"{found.null_total:.2f}%" in result.summary()


def test_one_more_period_never_makes_the_total_jump():
    """From fewer periods than series to six for each: the estimator's own part of each change is small."""
    rng = np.random.default_rng(3)
    panel = rng.standard_normal((100, 16)) + 0.5 * rng.standard_normal((100, 1))
    lengths = [*range(16, 21), *range(31, 36), *range(78, 84)]
    totals = {T: connectedness(panel[:T], recipe="recommended", network="shocks").total for T in lengths}
    changes = [abs(totals[T] - totals[T - 1]) for T in lengths if T - 1 in totals]
    gap = connectedness(panel[:80]).total - connectedness(panel[:80], first_step="ridge").total
    assert max(changes[:8]) < 4
    assert max(changes[8:]) < 1.5 < gap / 4
    assert totals[83] == pytest.approx(connectedness(panel[:83]).total)


def test_the_mean_of_two_vars_has_the_covariance_of_its_own_residuals():
    sample = Sample.of_panel(np.random.default_rng(0).standard_normal((40, 5)), lags=2)
    phi, covariance = reported.unrestricted_var(sample, 0.4)
    np.testing.assert_allclose(covariance, np.cov((sample.current - sample.lagged @ phi.T).T, bias=True))


@pytest.fixture(scope="module")
def persistent():
    return simulate(np.repeat(np.eye(3), 15, axis=0), 0.02 + 0.7 * np.eye(3), 700, persistence=0.9, seed=4)


@pytest.mark.parametrize("lags", [1, 2])
def test_the_recommended_coefficients_are_stable_when_the_data_are(persistent, lags):
    model, options = MMNAR(persistent.panel), {"network": "lags", "lags": lags, "check": False}
    with pytest.warns(AssumptionWarning, match="explosive"):
        raw = model.fit(3, "nnls", **options)
    assert f"{raw.spectral_radius:.3f}" in raw.summary()

    fit = model.fit(3, recipe="recommended", **options)
    radius = spectral_radius(np.hstack(list(fit.lag_coefficients)))
    assert radius == pytest.approx(fit.ols_spectral_radius)
    assert radius < 0.95 < 1 < raw.spectral_radius
    assert (fit.coefficients >= 0).all(axis=None)
    errors = [np.linalg.norm(one.coefficients - persistent.coefficients) for one in (fit, raw)]
    assert errors[0] < errors[1]
    fitted = sum(persistent.panel[lags - k : -k] @ phi.T for k, phi in enumerate(fit.lag_coefficients, 1))
    np.testing.assert_allclose((persistent.panel[lags:] - fitted).mean(axis=0), fit.intercepts, atol=1e-8)


def test_a_fit_stored_without_its_persistence_still_has_a_null_level():
    panel = lfilter([1], [1, -0.7], np.random.default_rng(0).standard_normal((400, 15)), axis=0)
    fit = MMNAR(panel).fit(2, check=False)
    added = ("format_version", "mixing", "ridge_weight", "own_autoregressions")
    stored = object.__new__(type(fit))
    stored.__setstate__({name: value for name, value in fit.__getstate__().items() if name not in added})
    assert stored.connectedness().null_total == pytest.approx(fit.connectedness().null_total, rel=0.1)
