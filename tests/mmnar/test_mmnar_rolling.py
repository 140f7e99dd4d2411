"""Connectedness and groups in a moving window."""

import pickle

import numpy as np
import pandas as pd
import pytest

from benchmarks.rolling import loop_over_statsmodels
from latentecon.errors import (
    AssumptionWarning,
    DataWarning,
    EstimationError,
    IdentificationWarning,
    InputError,
)
from latentecon.mmnar import MMNAR
from latentecon.mmnar.rolling.groups import steady_labels


def noise(n_periods, n_series, seed=0):
    return np.random.default_rng(seed).standard_normal((n_periods, n_series))


def grouped(groups, n_periods, seed):
    rng = np.random.default_rng(seed)
    shared = 1.3 * rng.standard_normal((n_periods, 3))[:, groups] + 0.5 * rng.standard_normal((n_periods, 1))
    return shared + rng.standard_normal((n_periods, len(groups)))


@pytest.mark.parametrize(
    ("window", "step", "lags", "horizon"), [(60, 7, 1, 10), (25, 30, 3, 4), (200, 1, 2, 1)]
)
@pytest.mark.filterwarnings("ignore:The VAR is explosive")
def test_totals_equal_a_loop_over_statsmodels(window, step, lags, horizon):
    panel = noise(200, 4) @ noise(4, 4, seed=1) * np.logspace(-2, 2, 4) + 50
    found = MMNAR(panel).rolling(window, step, lags=lags, horizon=horizon)
    np.testing.assert_allclose(
        found.total, loop_over_statsmodels(panel, window, step, lags, horizon), rtol=1e-8
    )
    assert list(found.total.index) == list(range(window - 1, 200, step))
    assert found.memberships is None


def test_the_stock_markets_equal_a_loop_over_statsmodels(reference_data):
    panel = pd.read_csv(reference_data("reference/dy2009.csv"), index_col=0, parse_dates=True)
    found = MMNAR(panel).rolling(200, 20, lags=2)
    np.testing.assert_allclose(found.total, loop_over_statsmodels(panel.to_numpy(), 200, 20, 2, 10))
    assert found.total.index[0] == panel.index[199]


@pytest.mark.parametrize(("first_step", "window"), [("ols", 80), ("ridge", 12)])
def test_a_window_is_the_fit_of_its_periods(first_step, window):
    panel = grouped(np.arange(15) % 3, 120, seed=0)
    found = MMNAR(panel).rolling(window, 20, first_step=first_step)
    fit = MMNAR(panel[20 : 20 + window]).fit(2, first_step, network="shocks", check=False)
    np.testing.assert_allclose(found.net.iloc[1], fit.connectedness().net, atol=1e-6)


@pytest.fixture(scope="module")
def moving():
    """Three units move from the largest group to the smallest, which then is the largest."""
    before = np.repeat([0, 1, 2], [9, 7, 5])
    after = np.where(np.arange(21) < 3, 2, before)
    panel = np.vstack([grouped(before, 500, seed=1), grouped(after, 500, seed=2)])
    dates = pd.bdate_range("2020-01-01", periods=1000)
    return before, after, MMNAR(pd.DataFrame(panel, dates).add_prefix("$u")).rolling(250, 50, n_groups=3)


def test_labels_stay_put_while_units_move(moving):
    before, after, found = moving
    main = found.memberships.to_numpy().argmax(axis=1).reshape(-1, 21)
    label = main[0, [0, 9, 16]]
    assert sorted(label) == [0, 1, 2]
    assert (main[:, 3:] == label[before[3:]]).all()
    assert (main[0] == label[before]).all()
    assert (main[-1] == label[after]).all()
    assert found.groups_hold.all()


def test_groups_that_the_whole_panel_numbers_differently_are_named():
    """A turbulent last window decides the whole panel's fit, and in it another group is the largest."""
    before = np.repeat([0, 1, 2], [10, 8, 4])
    after = np.where(np.arange(22) < 3, 1, before)
    panel = np.vstack([grouped(before, 600, seed=1), 4 * grouped(after, 200, seed=2)])
    found, whole = MMNAR(panel).rolling(200, 200, n_groups=3), MMNAR(panel).fit(3, recipe="recommended")
    stayers = [5, 12, 20]
    assert found.memberships.loc[199].to_numpy().argmax(axis=1)[stayers].tolist() == [0, 1, 2]
    assert found.numbers_in_whole_panel == tuple(whole.groups[stayers]) == (2, 1, 3)
    assert "1 is its 2, 2 is its 1." in " ".join(found.summary().split())
    assert "differently" not in MMNAR(panel[:400]).rolling(200, 200, n_groups=3).summary()


def test_labels_survive_a_stretch_of_noise_and_follow_a_drift():
    rng = np.random.default_rng(0)
    pure = np.eye(3)[np.arange(30) // 10]
    interrupted = np.array([pure] * 5 + list(rng.dirichlet(np.ones(3), (40, 30))) + [pure] * 5)
    drifting = np.array([np.roll(pure, shift, axis=0) for shift in range(25)])
    for truth in (interrupted, drifting):
        hold = truth.max(axis=2).min(axis=1) == 1
        found = steady_labels(np.array([one[:, rng.permutation(3)] for one in truth]), hold, new_share=0.3)
        order = (found[0].T @ truth[0]).argmax(axis=0)
        np.testing.assert_array_equal(found[hold][..., order], truth[hold])


def test_the_result_is_shown_drawn_and_pickled(moving):
    found = pickle.loads(pickle.dumps(moving[2]))
    assert found.__getstate__()["format_version"] == 3
    assert found.summary() == moving[2].summary()
    assert "16 windows of 250" in repr(found)
    tables = found.tables()
    assert list(tables["rolling"]) == ["period", "total", "null_total", "groups_hold"]
    last = tables["rolling_spillovers"].tail(21).set_index("unit")["net"]
    np.testing.assert_allclose(last, found.net.iloc[-1][last.index])
    total, null = found.plot().axes[0].lines
    np.testing.assert_allclose(total.get_ydata(), found.total)
    assert null.get_ydata()[0] == found.null_total


@pytest.mark.parametrize("common", [0, 1])
def test_series_without_groups_draw_a_warning(common):
    panel = noise(600, 20) + common * noise(600, 1, seed=1) * np.linspace(0.5, 1.5, 20)
    with pytest.warns(IdentificationWarning, match="Where they do not"):
        found = MMNAR(panel).rolling(150, 75, n_groups=3)
    assert "Where they do not" in found.summary()
    assert (found.total.mean() == pytest.approx(found.null_total, rel=0.1)) == (not common)


def test_windows_without_a_var_are_left_empty():
    panel = pd.DataFrame(noise(300, 4), columns=["a", "rate", "c", "d"])
    panel.loc[100:199, "rate"] = 0.25
    with pytest.warns(DataWarning, match="2 of 6 windows.*ends at 149, rate is constant"):
        found = MMNAR(panel).rolling(50, 50)
    assert list(found.total.isna()) == [False, False, True, True, False, False]
    assert found.plot().axes

    panel.loc[100:199, "rate"] = panel["a"] - panel["c"]
    with pytest.warns(DataWarning, match="2 of 6 windows.*others determine it"):
        MMNAR(panel).rolling(50, 50)
    with pytest.raises(EstimationError, match="No window has a VAR"):
        MMNAR(panel.iloc[100:]).rolling(80, 150)


def test_an_explosive_window_is_named():
    panel = noise(300, 3)
    panel[250:, 0] += 1.1 ** np.arange(50)
    with pytest.warns(AssumptionWarning, match=r"explosive in 1 of 3 windows \(ending at 299\)"):
        MMNAR(panel).rolling(100, 100)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"window": 101}, "window, with 100 periods"),
        ({"window": 20}, "at least 23.*first_step='ridge'"),
        ({"window": 50, "step": 0}, "step"),
        ({"window": 50, "n_groups": 1}, "n_groups"),
        ({"window": 50, "lags": 0}, "lags"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        MMNAR(noise(100, 20)).rolling(**options)


def test_two_series_can_be_two_groups():
    with pytest.warns(IdentificationWarning):
        found = MMNAR(noise(200, 2)).rolling(100, 50, n_groups=2)
    np.testing.assert_allclose(found.memberships.sum(axis=1), 1)


def test_seasons_that_lift_the_total_are_named():
    panel = noise(360, 8) + 2 * noise(12, 8, seed=1)[np.arange(360) % 12]
    with pytest.warns(IdentificationWarning, match="seasonal"):
        MMNAR(panel).rolling(120, 60)
