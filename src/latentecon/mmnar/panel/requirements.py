"""Checks that a panel is fit for a VAR."""

import numpy as np
import pandas as pd

from latentecon.errors import InputError
from latentecon.inputs.arguments import require_choice, require_whole
from latentecon.inputs.panels import MAX_CELLS, MAX_SERIES
from latentecon.inputs.wording import listed, shown
from latentecon.mmnar.autoregression.sample import Sample
from latentecon.mmnar.autoregression.var import COLLINEAR, FIRST_STEPS, unexplained_shares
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


def most_lags(n_periods: int, n_series: int) -> int:
    """The longest VAR that the periods, and the memory set aside for a panel, allow."""
    return max(min(n_periods // 6, MAX_SERIES // n_series, MAX_CELLS // (n_periods * n_series)), 1)


def check_lags(lags: int, n_periods: int, n_series: int) -> None:
    name = f"lags, with {n_periods:,} periods of {n_series:,} series,"
    require_whole(name, lags, 1, most_lags(n_periods, n_series))


def check_first_step(sample: Sample, first_step: str) -> None:
    require_choice("first_step", first_step, FIRST_STEPS)
    if sample.identifies(first_step):
        return
    n_series = sample.current.shape[1]
    lags = sample.lagged.shape[1] // n_series
    cure = "Use first_step='ridge', or recipe='recommended' with its own first step"
    if not sample.moments.scales().all():
        raise InputError(f"A series is constant but for its first or last {lags} values. Drop it.")
    if len(sample) < n_series * lags + 2:
        raise InputError(
            f"T is too small for least squares: {n_series} series with {lags} lag(s) need at least "
            f"{(n_series + 1) * lags + 2} periods; the panel has {len(sample) + lags}. {cure}, and check "
            "that rows are periods."
        )
    raise InputError(f"With {lags} lags, some lagged series determine another. {cure}, or fewer lags.")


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
