"""Connectedness: rolling totals against a plain loop over statsmodels' VAR, and the null level's accuracy.

    python -m benchmarks.rolling

The race reads `reference/dy2009.csv` from LATENTECON_DATA.
"""

import os
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from benchmarks.harness import Race, Skipped, timed
from latentecon.errors import LatentEconWarning
from latentecon.mmnar import MMNAR
from latentecon.numerics.arrays import Floats

MARKETS = (
    Path(os.environ.get("LATENTECON_DATA") or Path(__file__).parents[1] / "data") / "reference/dy2009.csv"
)
BURN_IN = 300
N_PANELS = 20


def loop_over_statsmodels(panel: Floats, window: int, step: int, lags: int, horizon: int) -> Floats:
    """Each window's total. It is handed a bare array, which statsmodels fits faster than a data frame."""
    from statsmodels.tsa.vector_ar.var_model import VAR

    totals = []
    for end in range(window, len(panel) + 1, step):
        fit = VAR(panel[end - window : end]).fit(lags)
        shares = ((fit.ma_rep(horizon - 1) @ fit.sigma_u) ** 2).sum(axis=0) / np.diag(fit.sigma_u)
        totals.append(100 * (1 - (np.diag(shares) / shares.sum(axis=1)).mean()))
    return np.array(totals)


def race() -> Race | Skipped:
    work = "Rolling connectedness of 19 stock markets, 630 windows"
    if not MARKETS.exists():
        return Skipped(work, "needs reference/dy2009.csv in LATENTECON_DATA")
    panel = pd.read_csv(MARKETS, index_col=0, parse_dates=True)
    seconds, ours = timed(lambda: MMNAR(panel).rolling(200, 1, lags=2).total, repeats=5)
    baseline_seconds, theirs = timed(
        lambda: loop_over_statsmodels(panel.to_numpy(), 200, 1, 2, 10), repeats=3
    )
    gap = float(np.abs(ours - theirs).max())
    baseline = "a loop over statsmodels' VAR"
    return Race(work, baseline, seconds, baseline_seconds, f"totals within {gap:.0e}", gap < 1e-8)


def _autoregression(root: float, shocks: Floats) -> Floats:
    return lfilter([1], [1, -root], shocks, axis=0)


def _time(shocks: Floats) -> Floats:
    return np.arange(len(shocks), dtype=float)[:, None]


# N, T, and the series that normal shocks are turned into.
INDEPENDENT: dict[str, tuple[int, int, Callable[[Floats], Floats]]] = {
    "White noise": (19, 200, lambda shocks: shocks),
    "Root 0.5": (98, 600, lambda shocks: _autoregression(0.5, shocks)),
    "Root 0.95, heavy tails": (25, 300, lambda shocks: _autoregression(0.95, np.sinh(shocks))),
    "Root 0.98 plus noise": (25, 500, lambda shocks: _autoregression(0.98, shocks / 4) + shocks[::-1]),
    "Linear trends plus noise": (10, 300, lambda shocks: shocks + 0.02 * _time(shocks) * shocks[0]),
    "A break in each mean": (20, 500, lambda shocks: shocks + 2 * (_time(shocks) > 550 + 100 * shocks[0])),
    "Random walks": (15, 200, lambda shocks: shocks.cumsum(axis=0)),
}


def main() -> None:
    warnings.simplefilter("ignore", LatentEconWarning)
    print(result := race())
    if isinstance(result, Race):
        print(f"{result.baseline_seconds / result.seconds:.0f} times as fast")
    print(f"Means of {N_PANELS} panels of independent series")
    rng = np.random.default_rng(2012)
    for name, (n_series, n_periods, make) in INDEPENDENT.items():
        panels = (
            make(rng.standard_normal((BURN_IN + n_periods, n_series)))[BURN_IN:] for _ in range(N_PANELS)
        )
        tables = [MMNAR(panel).fit(2, check=False).connectedness() for panel in panels]
        total, null = np.mean([(table.total, table.null_total) for table in tables], axis=0)
        print(f"{name}, N = {n_series}, T = {n_periods}: total {total:.1f}%, null_total {null:.1f}%")


if __name__ == "__main__":
    main()
