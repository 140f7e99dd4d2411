"""Parkinson volatility, and the policies for bars that are missing or wrong."""

import numpy as np
import pandas as pd
import pytest

from latentecon.errors import DataWarning, InputError
from latentecon.mmnar import log_volatility

DAYS = pd.bdate_range("2020-01-01", periods=50)


@pytest.fixture
def bars():
    """Row 50 k + t is day t of ticker k."""
    rng = np.random.default_rng(0)
    low = rng.uniform(10, 20, 200)
    high = low * np.exp(rng.uniform(0.01, 0.05, 200))
    tickers = np.repeat(["A", "B", "C", "NA"], 50)
    return pd.DataFrame({"date": np.tile(DAYS, 4), "ticker": tickers, "high": high, "low": low})


@pytest.mark.filterwarnings("error")
def test_formula_and_price_adjustment(bars):
    expected = np.log(0.361 * (np.log(bars.high) - np.log(bars.low)) ** 2)
    adjusted = bars.assign(close=bars.low, adj_close=bars.low / 2)
    np.testing.assert_allclose(log_volatility(adjusted).T.to_numpy().ravel(), expected)
    levels = np.log(0.361 * ((bars.high - bars.low) / 2) ** 2)
    np.testing.assert_allclose(log_volatility(adjusted, prices="level").T.to_numpy().ravel(), levels)


def test_flat_bars(bars):
    bars.loc[55, "high"] = bars.low[55]
    with pytest.warns(DataWarning, match=r"1 flat bar.*B \(2020-01-08\)"):
        carried, floored, dropped = (
            log_volatility(bars, **policy) for policy in ({}, {"flat": "floor"}, {"gaps": "drop"})
        )
    assert carried.B.iloc[5] == carried.B.iloc[4]
    assert floored.B.iloc[5] == carried.B.min()
    assert list(dropped.index) == list(DAYS.delete(5))
    with pytest.raises(InputError, match="flat"):
        log_volatility(bars, flat="error")


def test_a_flat_first_bar_costs_a_day_and_not_the_ticker(bars):
    bars.loc[0, "high"] = bars.low[0]
    with pytest.warns(DataWarning, match="Dropped 1 period"):
        assert log_volatility(bars).shape == (49, 4)


@pytest.mark.parametrize("low", [1000.0, 0.0, -1.0])
def test_impossible_bars(bars, low):
    bars.loc[103, "low"] = low
    with pytest.warns(DataWarning, match=r"1 impossible bar.*C \(2020-01-06\)"):
        panel = log_volatility(bars)
    assert panel.C.iloc[3] == panel.C.iloc[2]
    with pytest.raises(InputError, match="impossible"):
        log_volatility(bars, impossible="error")


def test_incomplete_histories(bars):
    late = bars.drop(range(50, 60))
    with pytest.warns(DataWarning, match=r"1 of 4 series.*B \(10 missing\)"):
        assert list(log_volatility(late)) == ["A", "C", "NA"]
    with pytest.warns(DataWarning, match="10 period.*B"):
        assert log_volatility(late, incomplete="trim").shape == (40, 4)
    with pytest.raises(InputError, match=r"B \(10 missing\)"):
        log_volatility(late, incomplete="error")


def test_a_ticker_full_of_holes_is_dropped_unless_allowed(bars):
    holed = bars.drop(range(60, 70))
    with pytest.warns(DataWarning, match="Dropped 1 of 4"):
        assert "B" not in log_volatility(holed)
    with pytest.warns(DataWarning, match="10 gap"):
        assert "B" in log_volatility(holed, max_missing=0.25)


def test_one_long_history_does_not_cost_every_other_ticker(bars):
    with pytest.raises(InputError, match="trim"):
        log_volatility(bars.drop([50, 100, 150]))


def test_a_stray_holiday_bar_leaves_the_calendar(bars):
    stray = pd.concat([bars, bars[:1].assign(date=pd.Timestamp("2020-01-04"))])
    with pytest.warns(DataWarning, match="most series lack: 2020-01-04"):
        np.testing.assert_array_equal(log_volatility(stray), log_volatility(bars))
