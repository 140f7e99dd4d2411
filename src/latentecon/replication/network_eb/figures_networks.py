"""Figures 3 to 5: adjacency matrices."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from latentecon.presentation.plotting import COLOURS, styled_figure
from latentecon.replication.exhibits.drawing import Drawing
from latentecon.replication.network_eb.names import BLOCS

MAX_CELLS_A_SIDE = 750


def simulated_networks_figure(links: pd.DataFrame) -> Figure:
    networks = links.groupby(["within", "between"], sort=False)
    size = (6.0, 4.3) if networks.ngroups == 1 else (6.5, 0.55 + 5.8 / networks.ngroups)
    with styled_figure(*size) as figure:
        panels = figure.subplots(1, networks.ngroups, sharey=True, squeeze=False)[0]
        for axes, ((within, between), own) in zip(panels, networks, strict=True):
            n_nodes = int(own["n_nodes"].iloc[0])
            cells = min(n_nodes, MAX_CELLS_A_SIDE)
            counts = np.histogram2d(own["row"], own["column"], cells, [(0, n_nodes)] * 2)[0]
            _show(axes, counts > 0, n_nodes)
            ticks = np.linspace(0, n_nodes, 4)
            title = f"Within {within:g}, between {between:g}"
            axes.set(title=title, xlabel="Influencing node", xticks=ticks, yticks=ticks)
        panels[0].set_ylabel("Influenced node")
    return figure


def country_network_figure(fit: dict[str, Any]) -> Figure:
    links = np.array(fit["links"])
    codes = np.array([BLOCS.index(group) for group in fit["groups"].values()])
    order = np.argsort(codes, kind="stable")
    sizes = np.bincount(codes, minlength=len(BLOCS))
    with styled_figure(height=3.2) as figure:
        left, right = figure.subplots(1, 2)
        _show(left, links, len(links))
        left.set(title="(a) In alphabetical order", xlabel="Influencing country", ylabel="Influenced country")
        _show(right, links[order][:, order], len(links))
        right.set(title="(b) By estimated group", xlabel="Influencing country")
        right.set_yticks(sizes.cumsum() - sizes / 2, BLOCS)
    return figure


def _show(axes: Axes, linked: Any, n_nodes: int) -> None:
    colours = ListedColormap(["white", COLOURS[0]])
    axes.imshow(linked, colours, vmin=0, vmax=1, extent=(0, n_nodes, n_nodes, 0))
    axes.spines[:].set_visible(True)


def figure3(links: pd.DataFrame) -> Drawing:
    figure = simulated_networks_figure(links[links["figure"] == "figure3"])
    return Drawing(figure, "Simulated networks with the same three groups")


def figure4(links: pd.DataFrame) -> Drawing:
    figure = simulated_networks_figure(links[links["figure"] == "figure4"])
    return Drawing(figure, "A network of the main simulation")


def figure5(fit: dict[str, Any]) -> Drawing:
    return Drawing(country_network_figure(fit), "The network of 90 countries")
