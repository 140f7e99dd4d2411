"""The picture of connectedness and groups over time."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from latentecon.presentation.plotting import COLOURS, literal, styled_figure

MOST_NAMED_ROWS = 40
PALE = 0.3  # the opacity of a window whose groups do not hold


def plot_rolling(
    total: pd.Series,
    null_total: float,
    window: int,
    memberships: pd.DataFrame | None,
    groups_hold: pd.Series | None,
) -> Figure:
    """The total and its null level, over the units' main groups if there are any."""
    n_panels = 1 if memberships is None else 2
    with styled_figure(height=3.2 * n_panels) as figure:
        panels = figure.subplots(n_panels, squeeze=False, sharex=True, height_ratios=[2, 3][:n_panels])[:, 0]
        places = _set_periods(panels[-1], total.index)
        panels[0].plot(places, total.to_numpy(), marker="o" if len(total) < 30 else "", label="Total")
        panels[0].axhline(null_total, color=COLOURS[7], linestyle="--", label="Independent series")
        panels[0].set(ylabel="Connectedness, %", ylim=(0, 1.08 * np.nanmax([total.max(), null_total])))
        panels[0].legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2)
        if memberships is not None and groups_hold is not None:
            _draw_groups(
                panels[1], places, memberships, groups_hold.to_numpy(), memberships.index.unique("unit")
            )
        panels[-1].set_xlabel(f"Last period of a window of {window}")
    return figure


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


def _draw_groups(axes: Axes, places: Any, memberships: pd.DataFrame, hold: Any, units: pd.Index) -> None:
    n_groups = memberships.shape[1]
    weights = np.nan_to_num(memberships.to_numpy()).reshape(len(places), len(units), n_groups)
    means = weights.mean(axis=0)
    order = np.lexsort((-means.max(axis=1), means.argmax(axis=1)))
    palette = to_rgba_array(COLOURS) if n_groups <= len(COLOURS) else colormaps["tab20"](range(n_groups))
    cells = palette[weights.argmax(axis=2)]
    cells[..., 3] = np.where(hold, 1, PALE)[:, None] * weights.any(axis=2)
    axes.pcolormesh(
        places, range(len(units)), cells[:, order].swapaxes(0, 1), shading="nearest", rasterized=True
    )
    named = len(units) <= MOST_NAMED_ROWS
    axes.set_yticks(
        range(len(units)) if named else [], map(literal, units[order]) if named else [], fontsize=7
    )
    axes.invert_yaxis()
    axes.set_title("Main group" + ("" if hold.all() else ": pale where the groups may be noise"), loc="left")
    handles = [Patch(color=palette[k], label=f"Group {k + 1}") for k in range(n_groups)]
    axes.legend(handles=handles, loc="center left", bbox_to_anchor=(1, 0.5), ncols=1 + n_groups // 13)
