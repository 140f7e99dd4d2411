"""Numbers that stand for "no value". Series that share such a code would come out as a group."""

import numpy as np
import pandas as pd

from latentecon.inputs.wording import listed
from latentecon.numerics.arrays import Bools, Floats

FAR = 5.0  # standard deviations of a series' other values
PILE, NEIGHBOURS = 10, 10  # a pile is ten times as high as the ten nearest values
REPEATS = 5  # in the whole panel, for a number that is not a customary code
NINES = np.array(
    [
        float(f"{sign}{'9' * whole}.{'9' * decimals}")
        for sign in "-+"
        for whole in range(1, 10)
        for decimals in range(max(7 - whole, 1))
        if sign == "-" or whole > 1
    ]
)


def suspected_codes(panel: pd.DataFrame) -> list[str]:
    """A sentence for each value that is out of place in some series: far out, or all nines and piled up."""
    values, notes = panel.to_numpy(), []
    lowest, highest = np.fmin.reduce(values, initial=np.inf), np.fmax.reduce(values, initial=-np.inf)
    suspects = _far_extremes(values, lowest) | _far_extremes(values, highest)
    for code in NINES:
        within = np.flatnonzero(_equals(code, np.clip(code, lowest, highest)))
        if any(_piles_up(code, values[:, k]) for k in within):
            suspects.add(code)
    for code in sorted(suspects):
        counts = _equals(code, values).sum(axis=0)
        notes.append(
            f"The value {code:.9g} occurs {counts.sum()} time(s), and is unlike the other values of "
            f"{listed(panel.columns[counts > 0], most=10)}. If it is a code for missing data, replace it "
            f"with NaN (on the command line, --missing {code:.9g}). Taken as a number, it can make a false "
            "group."
        )
    return notes


def _equals(code: float, values: Floats) -> Bools:
    """To single precision, in which Stata stores numbers."""
    return np.abs(values - code) <= 1e-7 * abs(code)


def _far_extremes(values: Floats, extremes: Floats) -> set[float]:
    counts, found = (values == extremes).sum(axis=0), set()
    for code in np.unique(extremes[np.isfinite(extremes)]):
        nines = NINES[_equals(code, NINES)]
        needed = 1 if len(nines) else REPEATS
        holders = np.flatnonzero(extremes == code)
        if counts[holders].sum() < needed:
            continue
        if counts[[k for k in holders if _stands_apart(code, values[:, k])]].sum() >= needed:
            found.add(float(nines[0] if len(nines) else code))
    return found


def _piles_up(code: float, series: Floats) -> bool:
    """Whether it is far more frequent than the nearest other values, as no measurement would be."""
    if (count := _equals(code, series).sum()) < PILE:
        return False
    others, counts = np.unique(series[np.isfinite(series) & ~_equals(code, series)], return_counts=True)
    nearest = counts[np.abs(others - code).argsort()[:NEIGHBOURS]]
    return len(nearest) == NEIGHBOURS and count >= PILE * nearest.max()


def _stands_apart(code: float, series: Floats) -> bool:
    """The spread is that of the distinct values, which many zeros or a second code hardly move."""
    others = np.unique(series[np.isfinite(series) & (series != code)])
    if len(others) < 3:
        return False
    spread = others.std()
    return bool(abs(code - others.mean()) > FAR * spread and np.abs(others - code).min() > spread)
