"""Memberships in each window of a panel, under group labels that keep their meaning."""

import warnings
from collections.abc import Callable
from itertools import groupby, pairwise
from typing import Any

import numpy as np
import pandas as pd

from latentecon.errors import LatentEconError, LatentEconWarning
from latentecon.mmnar.checks.evidence import correlations
from latentecon.mmnar.results import MMNARResults
from latentecon.mmnar.steps.alignment import aligned, matching_order
from latentecon.mmnar.thresholds import AGREES_WITH_WHOLE_PANEL, CLEAR_LEAD
from latentecon.numerics.arrays import Bools, Floats

FitGroups = Callable[..., MMNARResults]
"""Takes some periods of the panel and the arguments of `MMNAR.fit`."""


def quiet_fit(fit_groups: FitGroups, periods: pd.DataFrame, **options: Any) -> MMNARResults | None:
    """The recommended fit, or None if these periods allow none. The caller sums up all windows' warnings."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", LatentEconWarning)
        try:
            return fit_groups(periods, recipe="recommended", **options)
        except LatentEconError:
            return None


def confirms(whole: MMNARResults | None, window: MMNARResults) -> bool:
    """Whether the whole panel's groups hold, and the window shows the same ones.

    The window's own check splits it in two, and a half is often too short to show even clear groups.
    """
    if whole is None or not whole.groups_hold:
        return False
    reference = whole.memberships.to_numpy()
    return bool(
        correlations(aligned(window.memberships.to_numpy(), reference), reference).mean()
        >= AGREES_WITH_WHOLE_PANEL
    )


def steady_labels(memberships: Floats, hold: Bools, new_share: float) -> Floats:
    """Memberships by window, unit and group, with each window's groups matched to those before it.

    Matching to the last window alone would lose the labels in a stretch of noise, and matching to a fixed
    one would lose groups that drift. So the reference is a moving average of the windows whose groups
    `hold`, plus the last window at half that weight. `new_share` is the share of a window's periods that the
    one before lacks, so the average remembers about one window's length. The largest group comes first.
    """
    matched = memberships.copy()
    fitted = np.flatnonzero(~np.isnan(memberships).any(axis=(1, 2)))
    if not len(fitted):
        return matched
    first = hold.argmax() if hold.any() else fitted[0]
    for onwards in (fitted[fitted > first], fitted[fitted < first][::-1]):
        average = last = matched[first]
        for index in onwards:
            matched[index] = last = aligned(memberships[index], average + last / 2)
            if hold[index] or not hold.any():
                average = average + min(new_share, 0.5) * (last - average)
    return matched[..., np.argsort(-matched[fitted].sum(axis=(0, 1)), kind="stable")]


def numbers_in_whole_panel(memberships: Floats, whole: MMNARResults | None) -> tuple[int, ...]:
    """For each group of the windows, the number of the nearest in `whole`. Both number theirs by size."""
    if whole is None or not whole.groups_hold or np.isnan(memberships).all():
        return ()
    order = matching_order(whole.memberships.to_numpy(), np.nanmean(memberships, axis=0))
    return tuple((order + 1).tolist())


def group_changes(memberships: pd.DataFrame, hold: Bools, fewest_windows: int) -> pd.DataFrame:
    """A row for each move of a unit from one group to another, dated by its first window in the new one.

    Only windows whose groups `hold`, and in which the unit is clearly in one group, count. A stay of fewer
    than `fewest_windows` of them is taken for noise.
    """
    periods, units = memberships.index.unique("period"), memberships.index.unique("unit")
    weights = memberships.to_numpy().reshape(len(periods), len(units), -1)
    ordered = np.sort(weights, axis=2)
    clear = hold[:, None] & (ordered[..., -1] >= CLEAR_LEAD * ordered[..., -2])
    main, moves = weights.argmax(axis=2) + 1, []
    for column, unit in enumerate(units):
        runs = groupby(np.flatnonzero(clear[:, column]), key=main[:, column].__getitem__)
        stays = [(group, list(windows)) for group, windows in runs]
        lasting = [(group, windows[0]) for group, windows in stays if len(windows) >= fewest_windows]
        moves += [
            (unit, periods[first], old, new) for (old, _), (new, first) in pairwise(lasting) if old != new
        ]
    return pd.DataFrame(moves, columns=["unit", "period", "old_group", "new_group"])
