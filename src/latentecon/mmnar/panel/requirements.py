"""Checks that a panel is fit for a VAR."""

import numpy as np
import pandas as pd

from latentecon.errors import InputError
from latentecon.inputs.arguments import require_whole
from latentecon.inputs.panels import MAX_CELLS, MAX_SERIES
from latentecon.inputs.wording import listed, shown
from latentecon.mmnar.autoregression.var import COLLINEAR, unexplained_shares
from latentecon.numerics.arrays import Floats

FEWEST_PERIODS = 12  # for a shrunken first step


def check_fit_for_var(panel: pd.DataFrame) -> None:
    n_periods, n_series = panel.shape
    if n_series < 2:
        raise InputError(f"A network needs at least 2 series; the panel has {n_series}.")
    if n_periods < (needed := min(n_series + 3, FEWEST_PERIODS)):
        raise InputError(
            f"T is too small: {n_series} series need at least {needed} periods; the panel has {n_periods}. "
            "Use more periods, and check that rows are periods."
        )
    lagged = panel.to_numpy()[:-1]
    highest, lowest = lagged.max(axis=0), lagged.min(axis=0)
    if (constant := highest - lowest <= 1e-13 * np.abs(highest)).any():
        raise InputError(f"Series {listed(panel.columns[constant])} is constant over time. Drop it.")


def check_lags(lags: int, n_periods: int, n_series: int) -> None:
    most = min(n_periods // 6, MAX_SERIES // n_series, MAX_CELLS // (n_periods * n_series))
    require_whole(f"lags, with {n_periods:,} periods of {n_series:,} series,", lags, 1, max(most, 1))


def check_not_collinear(correlations: Floats, labels: pd.Index, n_periods: int) -> None:
    """Name the first series that those before it determine; in a short panel, that one other determines."""
    if n_periods < len(labels) + 3:
        for pair in np.argwhere(np.triu(1 - correlations**2 < COLLINEAR, 1)):
            check_not_collinear(correlations[np.ix_(pair, pair)], labels[pair], n_periods)
        return
    unexplained = unexplained_shares(correlations)
    if (unexplained >= COLLINEAR).all():
        return
    culprit = int((unexplained < COLLINEAR).argmax())
    weights = np.abs(np.linalg.solve(correlations[:culprit, :culprit], correlations[:culprit, culprit]))
    others = labels[:culprit][weights > 1e-4 * weights.max()]
    relation = "duplicates, up to level and scale," if len(others) == 1 else "is a linear combination of"
    raise InputError(f"Series {shown(labels[culprit])} {relation} {listed(others)}. Drop one of them.")
