"""The policy for missing values: what is dropped or filled is counted and named."""

import numpy as np
import pandas as pd

from latentecon.errors import InputError
from latentecon.inputs.arguments import require_choice, require_share
from latentecon.inputs.wording import listed, shown
from latentecon.numerics.arrays import Bools

GAP_POLICIES = ("carry", "drop", "error")
INCOMPLETE_POLICIES = ("drop", "trim", "error")


def name_cells(cells: Bools, panel: pd.DataFrame) -> str:
    """Each series with a marked cell, as in "AIG (2020-03-16), BK (2014-01-02, 2014-01-03)"."""
    names = (
        f"{shown(panel.columns[column])} ({listed(panel.index[cells[:, column]], most=3)})"
        for column in np.flatnonzero(cells.any(axis=0))
    )
    return listed(names, most=100)


def balance(
    panel: pd.DataFrame, recorded: Bools | None, *, gaps: str, incomplete: str, max_missing: float
) -> tuple[pd.DataFrame, list[str]]:
    """`panel` with no missing value, and a sentence for each change.

    `recorded` marks the cells that have a record, usable or not; by default, those with a value.
    """
    require_choice("gaps", gaps, GAP_POLICIES)
    require_choice("incomplete", incomplete, INCOMPLETE_POLICIES)
    require_share("max_missing", max_missing)
    usable = np.isfinite(panel.to_numpy())
    if usable.all():
        return panel, []
    if not usable.any():
        raise InputError("The panel has no usable value.")
    panel, notes = panel.where(usable), list[str]()
    recorded = usable if recorded is None else recorded

    if gaps != "error" and not (kept := _calendar(recorded)).all():
        notes.append(
            f"Dropped {(~kept).sum()} period(s) that most series lack: {listed(panel.index[~kept])}."
        )
        panel, recorded = panel.loc[kept], recorded[kept]
    if incomplete == "trim":
        panel, recorded = _common_span(panel, recorded, notes)
    elif incomplete == "drop":
        panel, recorded = _without_empty_ends(panel, recorded, notes)
    panel = _complete_histories(panel, recorded, incomplete, max_missing, notes)
    return _close_gaps(panel, gaps, notes), notes


def _running(recorded: Bools) -> Bools:
    """Cells from a series' first record to its last."""
    return np.logical_or.accumulate(recorded) & np.logical_or.accumulate(recorded[::-1])[::-1]


def _calendar(recorded: Bools) -> Bools:
    """Periods that are not a stray record, such as one ticker's bar on a holiday."""
    counts = recorded.sum(axis=1)
    return (counts > 0) & (2 * counts >= _running(recorded).sum(axis=1))


def _common_span(panel: pd.DataFrame, recorded: Bools, notes: list[str]) -> tuple[pd.DataFrame, Bools]:
    kept = _running(recorded)[:, recorded.any(axis=0)].all(axis=1)
    if not kept.any():
        raise InputError(
            "No period lies within every series' history. Drop the short series instead of trimming."
        )
    if not kept.all():
        short = panel.columns[~(recorded[0] & recorded[-1])]
        first, last = panel.index[kept][[0, -1]]
        notes.append(
            f"Dropped {(~kept).sum()} period(s) outside {shown(first)} to {shown(last)}, the span that all "
            f"series share; shorter than the whole: {listed(short)}."
        )
    return panel.loc[kept], recorded[kept]


def _without_empty_ends(panel: pd.DataFrame, recorded: Bools, notes: list[str]) -> tuple[pd.DataFrame, Bools]:
    """The World Bank ships years that no country has. They would make every series incomplete."""
    kept = _running(np.asarray(recorded.any(axis=1)))
    if kept.all() or not kept.any():
        return panel, recorded
    notes.append(f"Dropped {(~kept).sum()} period(s) at the start or end in which no series has a value.")
    return panel.loc[kept], recorded[kept]


def _complete_histories(
    panel: pd.DataFrame, recorded: Bools, incomplete: str, max_missing: float, notes: list[str]
) -> pd.DataFrame:
    missing = panel.isna().to_numpy()
    # After trimming, a hole in the first or last period is a gap like any other.
    short = np.zeros(panel.shape[1], bool) if incomplete == "trim" else ~(recorded[0] & recorded[-1])
    flawed = short | (missing.mean(axis=0) > max_missing) | missing.all(axis=0)
    if not flawed.any():
        return panel
    counts = zip(panel.columns[flawed], missing.sum(axis=0)[flawed], strict=True)
    names = listed((f"{shown(label)} ({count} missing)" for label, count in counts), most=len(flawed))
    problem = (
        f"{flawed.sum()} of {len(flawed)} series that start late, end early or lack more than "
        f"{100 * max_missing:g}% of the {len(panel)} periods: {names}."
    )
    if incomplete == "error" or (~flawed).sum() < min(2, len(flawed)):
        cure = "'drop' (those series) or 'trim'" if incomplete == "error" else "'trim'"
        raise InputError(
            f"Found {problem} Set incomplete to {cure} (to the common span), or raise max_missing."
        )
    notes.append(f"Dropped {problem}")
    if 2 * short.sum() > len(short):
        notes.append("To keep the series and shorten the panel instead, set incomplete to 'trim'.")
    return panel.loc[:, ~flawed]


def _close_gaps(panel: pd.DataFrame, gaps: str, notes: list[str]) -> pd.DataFrame:
    missing = panel.isna().to_numpy()
    if gaps == "error" and missing.any():
        raise InputError(
            f"{missing.sum()} value(s) are missing or infinite: {name_cells(missing, panel)}. "
            "Set gaps to 'carry' (the last value forward) or 'drop' (those periods)."
        )
    closed = panel.ffill() if gaps == "carry" else panel
    kept = closed.notna().all(axis=1).to_numpy()
    if (filled := missing & kept[:, None]).any():
        notes.append(
            f"Carried the last value forward into {filled.sum()} gap(s): {name_cells(filled, panel)}."
        )
    if not kept.all():
        notes.append(
            f"Dropped {(~kept).sum()} period(s) with a gap: {name_cells(missing & ~kept[:, None], panel)}."
        )
    return closed.loc[kept]
