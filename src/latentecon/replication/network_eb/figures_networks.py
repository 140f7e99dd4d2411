"""Figures 3 to 5: adjacency matrices."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.patches import Rectangle

from latentecon.numerics.arrays import Floats
from latentecon.presentation.plotting import COLOURS, styled_figure
from latentecon.replication.exhibits.drawing import Drawing
from latentecon.replication.network_eb.names import BLOCS

MAX_CELLS_A_SIDE = 300
SHADES = LinearSegmentedColormap.from_list("links", ["white", COLOURS[0]])
# A large network is drawn as shares of links in a coarse grid, beside a part that shows each link.
COARSE_CELLS, ENLARGED_NODES = 60, 120


def simulated_networks_figure(links: pd.DataFrame) -> Figure:
    networks = links.groupby(["within", "between"], sort=False)
    n_nodes = int(links["n_nodes"].iloc[0])
    if networks.ngroups == 1 and n_nodes > MAX_CELLS_A_SIDE:
        return _large_network_figure(links, n_nodes)
    with styled_figure(6.5, min(4.3, 0.55 + 5.8 / networks.ngroups)) as figure:
        panels = figure.subplots(1, networks.ngroups, sharey=True, squeeze=False)[0]
        for axes, ((within, between), own) in zip(panels, networks, strict=True):
            _show(axes, link_shares(own, 0, n_nodes, min(n_nodes, MAX_CELLS_A_SIDE)), 0, n_nodes)
            ticks = np.linspace(0, n_nodes, 4)
            title = f"{100 * within:g}% within groups, {100 * between:g}% between"
            axes.set(title=title, xlabel="Influencing node", xticks=ticks, yticks=ticks)
        panels[0].set_ylabel("Influenced node")
    return figure


def link_shares(links: pd.DataFrame, first: int, stop: int, cells: int) -> Floats:
    """The share of pairs that are linked in each cell of a grid on the nodes from `first` up to `stop`."""
    edges = np.linspace(first, stop, cells + 1).round() - 0.5
    counts = np.histogram2d(links["row"], links["column"], [edges, edges])[0]
    return np.asarray(counts / np.outer(np.diff(edges), np.diff(edges)))


def _large_network_figure(links: pd.DataFrame, n_nodes: int) -> Figure:
    shares = 100 * link_shares(links, 0, n_nodes, COARSE_CELLS)
    first = n_nodes // 3 - ENLARGED_NODES // 2  # around the border of the first two groups
    stop = first + ENLARGED_NODES
    with styled_figure(height=3.0) as figure:
        whole, part = figure.subplots(1, 2)
        # The scale runs well past the densest cell, so that a sparse block does not look full.
        image = _show(whole, shares, 0, n_nodes, full=min(100, 3 * shares.max()))
        figure.colorbar(image, ax=whole, label="Pairs that are linked (%)", shrink=0.85)
        whole.add_patch(Rectangle((first, first), ENLARGED_NODES, ENLARGED_NODES, fill=False, linewidth=0.8))
        ticks = np.linspace(0, n_nodes, 4)
        whole.set(title="(a) The whole network", ylabel="Influenced node", xticks=ticks, yticks=ticks)
        _show(part, link_shares(links, first, stop, ENLARGED_NODES), first, stop)
        ticks = np.linspace(first, stop, 3)
        part.set(title="(b) The marked square: a dot is a link", xticks=ticks, yticks=ticks)
        for axes in (whole, part):
            axes.set_xlabel("Influencing node")
    return figure


def country_network_figure(fit: dict[str, Any]) -> Figure:
    links = np.array(fit["links"])
    codes = np.array([BLOCS.index(group) for group in fit["groups"].values()])
    order = np.argsort(codes, kind="stable")
    sizes = np.bincount(codes, minlength=len(BLOCS))
    with styled_figure(height=3.2) as figure:
        left, right = figure.subplots(1, 2)
        _show(left, links, 0, len(links))
        left.set(title="(a) In alphabetical order", xlabel="Influencing country", ylabel="Influenced country")
        _show(right, links[order][:, order], 0, len(links))
        right.set(title="(b) By estimated group", xlabel="Influencing country")
        right.set_yticks(sizes.cumsum() - sizes / 2, BLOCS)
        hub = np.argsort(order)[list(fit["groups"]).index("United Kingdom")]
        right.set_xticks([hub + 1], ["UK and US"])
    return figure


def _show(axes: Axes, shares: Any, first: int, stop: int, full: float = 1) -> AxesImage:
    axes.spines[:].set_visible(True)
    return axes.imshow(shares, SHADES, vmin=0, vmax=full, extent=(first, stop, stop, first))


def figure3(links: pd.DataFrame) -> Drawing:
    figure = simulated_networks_figure(links[links["figure"] == "figure3"])
    return Drawing(figure, "Simulated networks with the same three groups")


def figure4(links: pd.DataFrame) -> Drawing:
    figure = simulated_networks_figure(links[links["figure"] == "figure4"])
    return Drawing(figure, "A network of the main simulation")


def figure5(fit: dict[str, Any]) -> Drawing:
    return Drawing(country_network_figure(fit), "The network of 90 countries")
