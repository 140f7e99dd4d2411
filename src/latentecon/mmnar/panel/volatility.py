"""Parkinson's log volatility from daily bars (Eq. 4.1)."""

import warnings
from typing import Any, Literal

import numpy as np
import pandas as pd

from latentecon.errors import DataWarning, InputError
from latentecon.inputs.arguments import require_choice
from latentecon.inputs.bars import as_bars
from latentecon.inputs.panels import pivot
from latentecon.mmnar.panel.gaps import balance, name_cells

PARKINSON = 0.361  # 1 / (4 log 2), rounded as in Eq. 4.1


def log_volatility(
    bars: Any,
    *,
    gaps: Literal["carry", "drop", "error"] = "carry",
    flat: Literal["gap", "floor", "error"] = "gap",
    impossible: Literal["gap", "error"] = "gap",
    incomplete: Literal["drop", "trim", "error"] = "drop",
    max_missing: float = 0.05,
    prices: Literal["log", "level"] = "log",
) -> pd.DataFrame:
    """log(0.361 (log high - log low)^2), as dates by tickers with no missing value.

    One `DataWarning` counts and names everything that was dropped or filled.

    Args:
        bars: one row for each date and ticker, with columns date, ticker, high and low, and
            optionally close and adj_close. CRSP's and Compustat's names serve too.
        gaps: for a day without a usable bar, "carry" the ticker's last volatility forward, "drop" the
            day for all tickers, or raise an "error". Unless it is "error", a day that most tickers
            lack is first taken off the calendar.
        flat: a bar with high = low has no log range. Treat it as a "gap", "floor" it at the ticker's
            smallest positive range, or raise an "error".
        impossible: for high < low, or a price that is not positive: "gap" or "error".
        incomplete: for a ticker that starts late or ends early, "drop" it, "trim" the panel to the
            span that all tickers share, or raise an "error".
        max_missing: a ticker with gaps on more than this share of days is dropped too (or is an error).
        prices: "log" gives Parkinson's estimator. "level" takes the range of the prices themselves, scaled
            by adj_close / close where both are given; in logs that adjustment cancels.
    """
    require_choice("flat", flat, ("gap", "floor", "error"))
    require_choice("impossible", impossible, ("gap", "error"))
    require_choice("prices", prices, ("log", "level"))
    bars = as_bars(bars)
    if bars.empty:
        raise InputError("There are no bars.")
    high, low = pivot(bars, "date", "ticker", [bars["high"], bars["low"]])

    recorded = (high.notna() | low.notna()).to_numpy()
    possible = (low > 0) & (high >= low) & np.isfinite(high)
    is_impossible = (high.notna() & low.notna() & ~possible).to_numpy()
    is_flat = (possible & (high == low)).to_numpy()
    notes = []
    for cells, kind, option, policy in (
        (
            is_impossible,
            "impossible bar(s) (high < low, or a price that is not positive)",
            "impossible",
            impossible,
        ),
        (is_flat, "flat bar(s) (high = low)", "flat", flat),
    ):
        if cells.any():
            found = f"{cells.sum()} {kind}"
            if policy == "error":
                raise InputError(
                    f"Found {found}: {name_cells(cells, high)}. Correct them, or set {option} to 'gap'."
                )
            action = "as gaps" if policy == "gap" else "as the ticker's smallest range"
            notes.append(f"Treated {found} {action}: {name_cells(cells, high)}.")

    high = high.where(possible & ~is_flat)
    ranges = np.log(high / low) if prices == "log" else (high - low) * _adjustment(bars)
    if flat == "floor":
        ranges = ranges.mask(is_flat, ranges.min(), axis=1)
    panel, changes = balance(
        np.log(PARKINSON * ranges**2), recorded, gaps=gaps, incomplete=incomplete, max_missing=max_missing
    )
    if notes or changes:
        warnings.warn(" ".join(notes + changes), DataWarning, stacklevel=2)
    return panel


def _adjustment(bars: pd.DataFrame) -> pd.DataFrame | float:
    if not {"close", "adj_close"} <= set(bars.columns):
        return 1.0
    (factors,) = pivot(bars, "date", "ticker", [bars["adj_close"] / bars["close"]])
    return factors.where((factors > 0) & np.isfinite(factors)).ffill().bfill().fillna(1.0)
