"""The picture of connectedness and groups over time."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from latentecon.mmnar.plots import GROUP_COLOURS, MOST_NAMED, label_size, short_label
from latentecon.presentation.plotting import COLOURS, literal, styled_figure

PALE = 0.3  # the opacity of a window whose groups do not hold
MOST_MOVERS_SHOWN = 30
ROW_HEIGHT = 0.1  # inches


def plot_rolling(
    total: pd.Series,
    null_total: float,
    window: int,
    memberships: pd.DataFrame | None,
    groups_hold: pd.Series | None,
    movers: list[Any],
) -> Figure:
    """The total, over the units' main groups if there are any. The `movers` are named in bold.

    If the units are too many to name, the movers are shown once more in a panel of their own.
    """
    units = pd.Index([]) if memberships is None else memberships.index.unique("unit")
    repeated = movers[:MOST_MOVERS_SHOWN] if len(units) > MOST_NAMED else []
    heights = [2.2]
    if len(units):
        heights.append(max(3.0, ROW_HEIGHT * len(units)) if len(units) <= MOST_NAMED else 4.0)
    if repeated:
        heights.append(0.2 + 1.3 * ROW_HEIGHT * len(repeated))
    with styled_figure(height=sum(heights) + 1) as figure:
        panels = figure.subplots(len(heights), squeeze=False, sharex=True, height_ratios=heights)[:, 0]
        places = _set_periods(panels[-1], total.index)
        _draw_total(panels[0], places, total, null_total)
        if memberships is not None and groups_hold is not None:
            weights = np.nan_to_num(memberships.to_numpy()).reshape(len(places), len(units), -1)
            hold, means = groups_hold.to_numpy(), weights.mean(axis=0)
            order = np.lexsort((-means.max(axis=1), means.argmax(axis=1)))
            _draw_groups(panels[1], places, weights[:, order], hold, units[order], movers)
            _add_key(panels[1], weights.shape[2], hold, named_movers=bool(movers) and not repeated)
            if repeated:
                rows = units.get_indexer(repeated)
                _draw_groups(panels[2], places, weights[:, rows], hold, units[rows], movers)
                part = f": {len(repeated)} of {len(movers)}" if len(repeated) < len(movers) else ""
                panels[2].set_title(f"Units that change group{part}", loc="left")
        panels[-1].set_xlabel(f"Last period of a window of {window}")
    return figure


def _draw_total(axes: Axes, places: Any, total: pd.Series, null_total: float) -> None:
    """The axis fits the total. It takes in the null level only if that leaves the total half the height."""
    axes.plot(places, total.to_numpy(), marker="o" if len(total) < 30 else "", label="Total")
    lowest, highest = total.min(), total.max()
    near = max(lowest - null_total, null_total - highest) <= highest - lowest or len(total) == 1
    label = f"Independent series: {null_total:.1f}%" + ("" if near else ", off the axis")
    axes.axhline(null_total, color=COLOURS[7], linestyle="--", label=label)
    if near:
        lowest, highest = min(lowest, null_total), max(highest, null_total)
    pad = max(0.08 * (highest - lowest), 0.05)
    axes.set(ylabel="Connectedness, %", ylim=(lowest - pad, highest + pad))
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2)


def _set_periods(axes: Axes, periods: pd.Index) -> Any:
    """Where each period lies on the axis. Labels that are neither dates nor numbers go by position."""
    if isinstance(periods, pd.PeriodIndex):
        periods = periods.to_timestamp()
    if isinstance(periods, pd.DatetimeIndex):
        axes.xaxis.set_major_locator(locator := AutoDateLocator())
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))
        return periods.tz_localize(None).to_numpy()
    if pd.api.types.is_numeric_dtype(periods):
        return periods.to_numpy()
    ticks = np.unique(np.linspace(0, len(periods) - 1, 5).astype(int))
    axes.set_xticks(ticks, map(literal, periods[ticks]))
    return np.arange(len(periods))


def _draw_groups(
    axes: Axes, places: Any, weights: Any, hold: Any, units: pd.Index, movers: list[Any]
) -> None:
    """A row for each unit, in the colour of its main group. `weights` is by window, unit and group."""
    cells = to_rgba_array(GROUP_COLOURS)[weights.argmax(axis=2)]
    cells[..., 3] = np.where(hold, 1, PALE)[:, None] * weights.any(axis=2)
    axes.pcolormesh(places, range(len(units)), cells.swapaxes(0, 1), shading="nearest", rasterized=True)
    named = list(units) if len(units) <= MOST_NAMED else []
    axes.set_yticks(range(len(named)), map(short_label, named), fontsize=label_size(len(units)))
    for unit, label in zip(named, axes.get_yticklabels(), strict=True):
        label.set(
            fontweight="bold" if unit in movers else "normal", color="black" if unit in movers else "0.4"
        )
    axes.invert_yaxis()


def _add_key(axes: Axes, n_groups: int, hold: Any, *, named_movers: bool) -> None:
    title = "Main group" + ("" if hold.all() else ": pale where the groups may be noise")
    axes.set_title(title + (". Units in bold change group" if named_movers else ""), loc="left")
    handles = [Patch(color=GROUP_COLOURS[k], label=f"Group {k + 1}") for k in range(n_groups)]
    axes.legend(handles=handles, loc="center left", bbox_to_anchor=(1, 0.5), labelspacing=0.25)
