"""Plots of a fit."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import CenteredNorm
from matplotlib.figure import Figure
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from latentecon.errors import InputError
from latentecon.inputs.nodes import Nodes
from latentecon.numerics.arrays import Floats
from latentecon.presentation.plotting import COLOURS, LINES, MARKERS, literal, styled_figure

MAX_GROUPS_SHOWN = 40
MAX_POINTS_PER_GROUP = 1_000
MAX_LABEL_LENGTH = 30
GOLDEN_RATIO = (5**0.5 - 1) / 2
# For a drawing of the network itself. Nodes at given positions are drawn however many there are.
MAX_NODES = 1_000
MAX_LINKS = 20_000
# Among many dots a few extremes would leave the rest without colour, so the scale ends at this quantile.
COLOURED_SHARE = 0.99
MAX_NAMED_NODES = 60
MAX_GROUPS_IN_LEGEND = 16
# Kamada and Kawai's layout keeps a map flat, but its cost grows fast.
MAX_NODES_FOR_DISTANCES = 200


def plot_effects(effects: pd.Series, groups: pd.Series, priors: pd.DataFrame) -> Figure:
    """A strip of posterior means for each group, above the prior's mean and two standard deviations."""
    shown = priors.nlargest(MAX_GROUPS_SHOWN, "nodes").sort_values("mean")
    members = effects.groupby(groups.to_numpy(), sort=False).indices
    with styled_figure(height=1.6 + 0.3 * max(len(shown), 5)) as figure:
        axes = figure.subplots()
        for row, name in enumerate(shown.index):
            values = np.sort(effects.to_numpy()[members[name]])
            values = values[
                np.linspace(0, len(values) - 1, min(len(values), MAX_POINTS_PER_GROUP)).astype(int)
            ]
            heights = row + 0.4 * (np.arange(len(values)) * GOLDEN_RATIO % 1) - 0.1
            label = "Posterior mean of a node" if row == 0 else None
            axes.plot(values, heights, ".", color=COLOURS[0], alpha=0.5, markeredgewidth=0, label=label)
        axes.errorbar(
            shown["mean"],
            np.arange(len(shown)) - 0.25,
            xerr=2 * np.sqrt(shown["variance"]),
            fmt="D",
            color=COLOURS[1],
            label="Group prior: mean ± 2 sd",
        )
        labels = [f"{_short(name)} ({size:,})" for name, size in shown["nodes"].items()]
        axes.set_yticks(range(len(shown)), labels)
        axes.set(xlabel="Effect", ylabel="Group (nodes)", ylim=(-0.6, len(shown) - 0.4))
        if len(shown) < len(priors):
            axes.set_title(f"The {len(shown)} largest of {len(priors)} groups")
        figure.legend(loc="outside upper center", ncols=2)
    return figure


def plot_periods(means: pd.DataFrame, variances: pd.DataFrame) -> Figure:
    """Each group's mean and variance over time. Rows are periods and columns are groups."""
    periods = means.index if pd.api.types.is_numeric_dtype(means.index) else means.index.map(literal)
    with styled_figure(height=3.1) as figure:
        panels = figure.subplots(1, 2)
        titles = (r"(a) Group mean $\hat\mu_g$", r"(b) Group variance $\hat\sigma_g^2$")
        for axes, table, title in zip(panels, (means, variances), titles, strict=True):
            for k, name in enumerate(table.columns):
                style = {"marker": MARKERS[k % len(MARKERS)], "linestyle": LINES[k % len(LINES)]}
                axes.plot(periods, table[name], label=_short(name), **style)
            axes.set(title=title, xlabel=literal(means.index.name).capitalize())
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure


def _short(name: object) -> str:
    text = str(name)
    return literal(text if len(text) <= MAX_LABEL_LENGTH else text[: MAX_LABEL_LENGTH - 1] + "…")


def plot_network(links: sparse.csr_array, nodes: Nodes, values: pd.Series, positions: Any) -> Figure:
    """`links` is symmetric. `values` is a result's `groups` or its `effects`."""
    ends = np.column_stack(sparse.triu(links).nonzero())
    if positions is None and (len(nodes) > MAX_NODES or len(ends) > MAX_LINKS):
        raise InputError(
            f"A drawing of {len(nodes):,} nodes and {len(ends):,} links could not be read; the limits are "
            f"{MAX_NODES:,} and {MAX_LINKS:,}. Use plot(), which shows the effects by group, or give "
            "positions, such as longitude and latitude."
        )
    points = _layout(links) if positions is None else _given_positions(positions, nodes)
    values = values.iloc[nodes.order]
    style: dict[str, Any] = {"s": np.clip(5_000 / len(nodes), 12, 70), "edgecolors": "0.3", "linewidths": 0.3}
    if (
        is_large := len(nodes) > MAX_NODES
    ):  # small dots without outlines, kept as pixels so that a PDF stays light
        style = {"s": np.clip(60_000 / len(nodes), 0.3, 16), "linewidths": 0, "rasterized": True}
    with styled_figure(height=5.0) as figure:
        axes = figure.subplots()
        width = np.clip(200 / max(len(ends), 1), 0.2, 0.8)
        if len(ends) <= MAX_LINKS:
            axes.add_collection(LineCollection(list(points[ends]), colors="0.75", linewidths=width, zorder=0))
        if values.name == "group":
            _draw_groups(figure, axes, points, values, style)
        else:
            _draw_effects(figure, axes, points, values.to_numpy(), style, is_large=is_large)
        if len(nodes) <= MAX_NAMED_NODES:
            names = [_short(name) for name in values.index]
            size = 7 if sum(map(len, names)) < 250 else 5
            for name, point in zip(names, points, strict=True):
                axes.annotate(name, point, (0, 5), textcoords="offset points", ha="center", size=size)
        if positions is not None:
            axes.set_aspect("equal", adjustable="datalim")
        axes.set_axis_off()
    return figure


def _draw_effects(
    figure: Figure, axes: Axes, points: Floats, effects: Floats, style: dict[str, Any], *, is_large: bool
) -> None:
    centre = effects.mean()
    reach = float(np.quantile(np.abs(effects - centre), COLOURED_SHARE)) if is_large else 0.0
    # Dots without outlines need a scale whose middle is grey: white would vanish on the page.
    colours = "coolwarm" if is_large else "RdBu_r"
    norm = CenteredNorm(centre, reach or None)
    dots = axes.scatter(points[:, 0], points[:, 1], c=effects, cmap=colours, norm=norm, **style)
    figure.colorbar(dots, label="Effect", shrink=0.7, extend="both" if reach else "neither")


def _draw_groups(
    figure: Figure, axes: Axes, points: Floats, groups: pd.Series, style: dict[str, Any]
) -> None:
    codes, names = pd.factorize(groups, sort=True)
    for k, name in enumerate(names):
        # The markers slip by one at each round of the colours, so that 64 groups all differ.
        marker = MARKERS[(k + k // len(COLOURS)) % len(MARKERS)]
        colour = COLOURS[k % len(COLOURS)]
        axes.scatter(*points[codes == k].T, color=colour, marker=marker, label=_short(name), **style)
    if len(names) <= MAX_GROUPS_IN_LEGEND:
        figure.legend(title="Group", loc="outside right center", markerscale=max(1, (12 / style["s"]) ** 0.5))


def _layout(links: sparse.csr_array) -> Floats:
    """Each component by itself, in a square whose area follows its size. The squares fill rows."""
    components = connected_components(links, directed=False)[1]
    sizes = np.bincount(components)
    sides = np.sqrt(sizes)
    row_width = max(sides.max(), 1.25 * np.sqrt(sizes.sum()))
    points, left, top, height = np.zeros((len(components), 2)), 0.0, 0.0, 0.0
    for component in np.argsort(-sizes, kind="stable"):
        members, side = np.flatnonzero(components == component), sides[component]
        if left + side > row_width:
            left, top, height = 0.0, top - height, 0.0
        centre = [left + side / 2, top - side / 2]
        points[members] = centre + 0.45 * side * _component_layout(links[members][:, members])
        left, height = left + side, max(height, side)
    return points


def _component_layout(links: sparse.csr_array) -> Floats:
    """Coordinates from -1 to 1. Weights are left out, since one layout would read them as lengths."""
    import networkx as nx  # slow to import, and the other plots do without it

    graph = nx.from_scipy_sparse_array((links > 0).astype(float))
    if len(graph) <= MAX_NODES_FOR_DISTANCES:
        places = nx.kamada_kawai_layout(graph)
    else:
        places = nx.spring_layout(graph, seed=0)
    return np.array([places[node] for node in range(len(graph))])


def _given_positions(positions: Any, nodes: Nodes) -> Floats:
    if isinstance(positions, dict):
        positions = pd.DataFrame(map(np.ravel, positions.values()), pd.Series(positions).index)
    table = nodes.rows(positions, "the positions").apply(pd.to_numeric, errors="coerce")
    points: Floats = table.to_numpy(dtype=float)
    if points.shape[1] != 2 or not np.isfinite(points).all():
        raise InputError("positions must give each node two numbers, such as its longitude and latitude.")
    return points
