"""Numbers that stand for "no value". Series that share such a code would come out as a group."""

import re

import numpy as np
import pandas as pd

from latentecon.arrays import Floats
from latentecon.mmnar.checks import listed

FAR = 5.0  # standard deviations of a series' other values
REPEATS = 5  # in the whole panel, for a number that is not a customary code
CUSTOMARY = re.compile(r"-9|-?9{2,}(\.9+)?|-9\.9+")


def suspected_codes(panel: pd.DataFrame) -> list[str]:
    """A sentence for each value that is repeated, or all nines, and lies far outside its series' others."""
    values, found = panel.to_numpy(), {}
    for extremes in (np.fmin.reduce(values, initial=np.inf), np.fmax.reduce(values, initial=-np.inf)):
        counts = (values == extremes).sum(axis=0)
        for code in np.unique(extremes[np.isfinite(extremes)]):
            needed = 1 if CUSTOMARY.fullmatch(f"{code:.7g}") else REPEATS
            holders = np.flatnonzero(extremes == code)
            if counts[holders].sum() < needed:
                continue
            if counts[[k for k in holders if _stands_apart(code, values[:, k])]].sum() >= needed:
                found[code] = (counts[holders].sum(), panel.columns[holders])
    return [
        f"The value {code:.7g} occurs {count} time(s), far from the other values of "
        f"{listed(labels, most=10)}. If it is a code for missing data, replace it with NaN (on the command "
        f"line, --missing {code:.7g}). Taken as a number, it can make a false group."
        for code, (count, labels) in found.items()
    ]


def _stands_apart(code: float, series: Floats) -> bool:
    """The spread is that of the distinct values, which many zeros or a second code hardly move."""
    others = np.unique(series[np.isfinite(series) & (series != code)])
    if len(others) < 3:
        return False
    spread = others.std()
    return bool(abs(code - others.mean()) > FAR * spread and np.abs(others - code).min() > spread)
