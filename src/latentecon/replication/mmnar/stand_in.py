"""Prices simulated from the paper's model, for a run that cannot reach the real ones."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from latentecon.mmnar.panel.volatility import PARKINSON
from latentecon.mmnar.simulation import simulate
from latentecon.replication.simulation.streams import random_stream

MEAN_LOG_VARIANCE = -9.0  # a daily volatility of about 1%


def simulate_prices(tickers: Sequence[str], seed: int) -> pd.DataFrame:
    """Bars on every weekday of 2013 to 2024 whose Parkinson log volatility follows Definition 2.1."""
    rng = random_stream(seed, "mmnar/stand-in")
    dates = pd.bdate_range("2013-01-02", "2024-12-31")
    memberships = rng.dirichlet([0.2] * 3, len(tickers))
    panel = simulate(memberships, 0.01 + 0.49 * np.eye(3), len(dates), persistence=0.8, seed=rng).panel
    ranges = np.sqrt(np.exp(MEAN_LOG_VARIANCE + panel) / PARKINSON)
    middle = np.log(50) + np.cumsum(0.01 * rng.standard_normal(panel.shape), axis=0)

    def price(place_in_range: float | np.ndarray) -> np.ndarray:
        return np.exp(middle + (place_in_range - 0.5) * ranges).ravel()

    close = price(rng.random(panel.shape))
    return pd.DataFrame(
        {
            "date": dates.repeat(len(tickers)),
            "ticker": list(tickers) * len(dates),
            "open": price(rng.random(panel.shape)),
            "high": price(1),
            "low": price(0),
            "close": close,
            "adj_close": close,
        }
    )
