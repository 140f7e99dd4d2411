"""Pictures of memberships."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from latentecon.presentation.plotting import COLOURS, MARKERS, literal, styled_figure

CORNERS = np.array([[0.0, 0.0], [1.0, 0.0], [0.5, np.sqrt(3) / 2]])
HATCHES = ("", "////", "....", "xxxx", "\\\\\\\\")
MOST_NAMED = 70
# One for each of up to 20 groups. None is a paler form of another, since paleness marks a doubtful window.
GROUP_COLOURS = (
    *COLOURS[:6],
    *("#5B2C83", "#7A4B1E", "#B8C400", "#B0123A", "#00C2B8", "#1B2A5E", "#4D7C0F", "#F032E6", "#555555"),
    *("#FF7F6E", "#8A7FFF", "#0B4F45", "#A89060", "#000000"),
)


def plot_memberships(memberships: pd.DataFrame, caution: str = "") -> Figure:
    """The simplex for three groups; stacked weights for any other number."""
    three = memberships.shape[1] == 3
    width = 8.0 if 40 < len(memberships) <= MOST_NAMED else 6.5
    with styled_figure(5.5 if three else width, 5.0 if three else 3.8) as figure:
        (draw_simplex if three else _draw_stacked)(figure.subplots(), memberships)
        if caution:
            figure.suptitle(caution, color=COLOURS[1])
    return figure


def draw_simplex(axes: Axes, memberships: pd.DataFrame, classes: pd.Categorical | None = None) -> None:
    """Each unit in the triangle, marked by its class or its main group; corners name their purest units."""
    weights = memberships.to_numpy()
    main = weights.argmax(axis=1)
    classes = pd.Categorical(main + 1, [1, 2, 3]) if classes is None else classes
    axes.fill(*CORNERS.T, facecolor="0.98", edgecolor="0.3", linewidth=0.8)
    for k, name in enumerate(classes.categories):
        x, y = (weights[classes.codes == k] @ CORNERS).T
        axes.scatter(x, y, 18, COLOURS[k], marker=MARKERS[k], alpha=0.7, lw=0, zorder=3, label=literal(name))
    for k, corner in enumerate(CORNERS):
        boundary = np.array([CORNERS.mean(axis=0), (CORNERS.sum(axis=0) - corner) / 2])
        axes.plot(*boundary.T, color="0.7", linewidth=0.6, linestyle=":")
        purest = ", ".join(short_label(unit) for unit in memberships.iloc[:, k].nlargest(3).index)
        axes.annotate(
            f"Group {k + 1} ({(main == k).sum()})\n{purest}",
            tuple(corner),
            xytext=[(-6, -7), (6, -7), (0, 7)][k],
            textcoords="offset points",
            ha=("left", "right", "center")[k],
            va="bottom" if k == 2 else "top",
            fontsize=8.5,
        )
    axes.set(aspect="equal", xlim=(-0.05, 1.05), ylim=(-0.12, 0.99))
    axes.set_axis_off()


def short_label(label: object) -> str:
    text = str(label)
    return literal(text if len(text) <= 12 else text[:11] + "…")


def label_size(n_units: int) -> float:
    return 8 if n_units <= 30 else 6.5


def _draw_stacked(axes: Axes, memberships: pd.DataFrame) -> None:
    weights = memberships.to_numpy()
    order = np.lexsort((-weights.max(axis=1), weights.argmax(axis=1)))
    tops = weights[order].cumsum(axis=1)
    edges = np.arange(len(weights) + 1) - 0.5
    for k in range(weights.shape[1]):
        axes.stairs(
            tops[:, k],
            edges,
            baseline=tops[:, k] - weights[order, k],
            fill=True,
            facecolor=GROUP_COLOURS[k],
            edgecolor="white",
            linewidth=0,
            hatch=HATCHES[k] if weights.shape[1] <= len(HATCHES) else "",
            label=f"Group {k + 1}",
        )
    if len(weights) <= MOST_NAMED:
        axes.set_xticks(
            range(len(weights)),
            map(short_label, memberships.index[order]),
            rotation=90,
            fontsize=label_size(len(weights)),
        )
    axes.set(xlim=edges[[0, -1]], ylim=(0, 1), xlabel="Units, by main group", ylabel="Membership")
    if weights.shape[1] <= len(HATCHES):
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), reverse=True)
        return
    # Many colours are hard to look up, so each group's number stands above its members.
    main = weights[order].argmax(axis=1)
    numbers = axes.secondary_xaxis("top")
    numbers.set_ticks(*group_ticks(main))
    numbers.set_xlabel("Main group")
    for border in np.flatnonzero(np.diff(main)) + 0.5:
        axes.axvline(border, color="white", linewidth=1)


def group_ticks(main: np.ndarray) -> tuple[list[float], list[str]]:
    """The middle of each group's run in `main`, which is sorted and counted from 0, and its number."""
    present = np.unique(main)
    return [float(np.flatnonzero(main == k).mean()) for k in present], [str(k + 1) for k in present]
