"""Ours against printed, a panel for each table."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, NullFormatter

from latentecon.presentation.plotting import COLOURS, styled_figure
from latentecon.replication.report.headline import by_exhibit, exhibit_name
from latentecon.replication.scoring.scorecard import Score

# Marker, colour, and whether it is filled. The colours are those of the report's tables.
SYMBOLS = {
    "differs": ("x", COLOURS[1], True),
    "not checked": (".", COLOURS[7], True),
    "agrees by chance": ("+", COLOURS[7], True),
    "close": ("^", COLOURS[0], False),
    "match": ("o", COLOURS[2], False),
}
PANEL_INCHES = 2.3


def agreement_figure(
    scores: Sequence[Score], columns: int, authors: Mapping[str, str] | None = None
) -> Figure:
    """`authors` names each paper, by its key."""
    comparable = (score for score in scores if score.verdict in SYMBOLS)
    numeric = (s for s in comparable if not isinstance(s.reproduced, str) and math.isfinite(s.reproduced))
    panels = {
        key: cells
        for key, cells in by_exhibit(numeric).items()
        if key[1] != "text" and len({score.published for score in cells}) > 1
    }
    rows = len(panels) // columns + 1  # the legend takes a panel
    with styled_figure(columns * PANEL_INCHES, rows * PANEL_INCHES) as figure:
        grid = figure.subplots(rows, columns, squeeze=False).ravel()
        for axes, ((paper, exhibit), cells) in zip(grid, panels.items(), strict=False):
            _draw_panel(axes, cells)
            stand_in = "\nSTAND-IN" if any(score.data == "stand-in" for score in cells) else ""
            axes.set_title(f"{(authors or {}).get(paper, paper)}\n{exhibit_name(exhibit)}{stand_in}")
        for axes in grid[len(panels) :]:
            axes.set_axis_off()
        shown = {_kind(score) for cells in panels.values() for score in cells}
        handles = [_marks([], [], verdict) for verdict in reversed(SYMBOLS) if verdict in shown]
        diagonal = Line2D([], [], color="black", linewidth=0.6, label="ours = printed")
        grid[len(panels)].legend(handles=[*handles, diagonal], loc="center", fontsize=10)
    return figure


def _kind(score: Score) -> str:
    return "agrees by chance" if score.idle else score.verdict


def _draw_panel(axes: Axes, cells: list[Score]) -> None:
    points = np.array([(float(score.published), float(score.reproduced)) for score in cells])
    low, high = points.min(), points.max()
    # A value that is zero but for noise would stretch a log scale.
    if low > 0.002 and high / low > 100:
        axes.set(xscale="log", yscale="log")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
            axis.set_minor_formatter(NullFormatter())
    axes.plot([low, high], [low, high], color="black", linewidth=0.6)
    for verdict in SYMBOLS:
        chosen = points[[_kind(score) == verdict for score in cells]]
        axes.add_line(_marks(list(chosen[:, 0]), list(chosen[:, 1]), verdict))
    axes.set(xlabel="printed", ylabel="ours", box_aspect=1)


def _marks(printed: list[float], ours: list[float], verdict: str) -> Line2D:
    marker, colour, filled = SYMBOLS[verdict]
    return Line2D(
        printed,
        ours,
        linestyle="none",
        marker=marker,
        color=colour,
        markerfacecolor=colour if filled else "none",
        markeredgewidth=0.8,
        label=verdict,
    )
