"""Several lags, the shrunken first step and connectedness, against other routes to the same numbers."""

import numpy as np
import pytest

from latentecon.errors import InputError
from latentecon.mmnar import MMNAR, membership_loss, simulate

pytestmark = pytest.mark.filterwarnings("ignore::latentecon.errors.LatentEconWarning")


@pytest.fixture(scope="module")
def small(panel):
    mixing = np.eye(6) + np.random.default_rng(0).uniform(-0.5, 0.5, (6, 6))
    return panel.to_numpy()[:400, :6] @ mixing * np.logspace(-1, 1, 6) + 5


def test_three_lags_and_their_connectedness_equal_statsmodels(small):
    from statsmodels.tsa.vector_ar.var_model import VAR

    theirs, ours = VAR(small).fit(3), MMNAR(small).fit(2, lags=3)
    np.testing.assert_allclose(ours.lag_coefficients, theirs.coefs, atol=1e-8)
    np.testing.assert_allclose(ours.intercepts, theirs.intercept, atol=1e-7)
    assert ours.spectral_radius == pytest.approx(1 / np.abs(theirs.roots).min())

    covariance = theirs.sigma_u
    shares = ((theirs.ma_rep(6) @ covariance) ** 2).sum(axis=0) / np.diag(covariance)
    shares *= 100 / shares.sum(axis=1, keepdims=True)
    found, links = ours.connectedness(7), shares - np.diag(np.diag(shares))
    np.testing.assert_allclose(found.table, shares, atol=1e-8)
    np.testing.assert_allclose(found.to, links.sum(axis=0))
    np.testing.assert_allclose(found.net, links.sum(axis=0) - links.sum(axis=1))
    assert found.total == pytest.approx(links.sum() / 6)


def test_connectedness_does_not_depend_on_the_recipe(small):
    paper, ours = (MMNAR(small).fit(2, recipe=name).connectedness() for name in ("paper", "recommended"))
    np.testing.assert_allclose(ours.table, paper.table)


def test_groups_that_act_after_two_periods_need_two_lags(truth):
    path = simulate(truth, 0.02 + 0.88 * np.eye(3), 3000, persistence=0.8, seed=1).panel
    model = MMNAR(np.stack(np.split(path, 2), axis=1).reshape(path.shape))  # two paths, interleaved
    one, two = (model.fit(recipe="recommended", network="lags", lags=lags) for lags in (1, 2))
    assert membership_loss(two.memberships, truth) < 0.05
    assert (one.groups_hold, two.groups_hold) == (False, True)


def test_ridge_errs_less_than_least_squares_in_a_short_panel(truth):
    drawn = simulate(truth, 0.02 + 0.88 * np.eye(3), 100, persistence=0.8, seed=2)
    errors = {
        step: np.linalg.norm(MMNAR(drawn.panel).fit(3, step, check=False).coefficients - drawn.coefficients)
        for step in ("ols", "ridge")
    }
    assert errors["ridge"] < 0.3 * errors["ols"]


def test_least_squares_with_more_series_than_periods_names_the_cure(panel):
    with pytest.raises(InputError, match=r"at least 63 periods.*first_step='ridge'"):
        MMNAR(panel[:40]).fit()
    assert (MMNAR(panel[:40]).fit(first_step="nnridge").coefficients >= 0).all(axis=None)
