"""Draw what `strips.py` describes."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from latentecon.presentation.plotting import COLOURS, LINES
from latentecon.replication.exhibits.strips import Strips

MOST_DOTS = 200
BACKING = {"facecolor": "white", "edgecolor": "none", "pad": 0.6}
MARK_COLOURS = (COLOURS[1], "black")


def draw_strips(axes: Axes, strips: Strips) -> None:
    """Labels stand above their strips and not beside them, so that the picture reads on a phone."""
    for k, (label, value) in enumerate(strips.marks.items()):
        axes.axvline(value, label=label, color=MARK_COLOURS[k], linestyle=LINES[k])
    (_draw_curves if strips.curves else _draw_dots)(axes, strips)
    axes.set_xlabel(strips.axis)
    axes.locator_params(axis="x", nbins=6, steps=[1, 2, 5, 10])
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, borderaxespad=0, columnspacing=1)
    axes.set_title(strips.title, loc="left", pad=21, fontweight="bold")


def _draw_curves(axes: Axes, strips: Strips) -> None:
    """The first is labelled above its right end, and any other below its own."""
    for k, (label, points) in enumerate(strips.curves.items()):
        x, y = np.transpose(points)
        colour, offset, side = ("0.35", -4, "top") if k else (COLOURS[0], 4, "bottom")
        axes.plot(x, y, color=colour, linestyle=LINES[k], linewidth=1.4 if k else 2.2)
        style: dict[str, Any] = {"color": colour, "ha": "right", "va": side, "bbox": BACKING}
        axes.annotate(label, (x[-1], y[-1]), (0, offset), textcoords="offset points", **style)
    axes.margins(y=0.2)
    axes.set_ylabel(strips.height)


def _draw_dots(axes: Axes, strips: Strips) -> None:
    for row, values in enumerate(strips.draws.values()):
        shown = np.asarray(values, dtype=float)[:MOST_DOTS]
        heights = row + np.random.default_rng(row).uniform(0, 0.35, len(shown))
        axes.plot(shown, heights, "o", color=COLOURS[0], alpha=0.5, markersize=3, markeredgewidth=0, zorder=1)
    _label_strips(axes, strips)
    axes.set(yticks=[], ylim=(len(strips.draws) - 0.5, -0.5))
    axes.spines["left"].set_visible(False)


def _label_strips(axes: Axes, strips: Strips) -> None:
    """On the side that is farther from the lines."""
    (low, high), marks = axes.get_xlim(), strips.marks.values()
    place, side = (0.01, "left") if min(marks) - low > high - max(marks) else (0.99, "right")
    for row, label in enumerate(strips.draws):
        axes.text(place, row - 0.12, label, transform=axes.get_yaxis_transform(), ha=side, bbox=BACKING)
