"""The picture of a table of connectedness."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from latentecon.mmnar.plots import MOST_NAMED, label_size, short_label
from latentecon.presentation.plotting import COLOURS, styled_figure

GIVES, RECEIVES, UNCLEAR = COLOURS[1], COLOURS[0], COLOURS[7]


def plot_connectedness(
    table: pd.DataFrame, net: pd.Series, groups: pd.Series | None, limits: pd.DataFrame | None
) -> Figure:
    """The shares from others as a heat map, and the net margins in the same rows. Givers come first."""
    size = len(table)
    main = np.zeros(size) if groups is None else groups.to_numpy()
    order = np.lexsort((-net.to_numpy(), main))
    shares = np.where(np.eye(size, dtype=bool), np.nan, table.to_numpy()[np.ix_(order, order)])
    height = float(np.clip(2.2 + 0.1 * size, 4.2, 8.4))
    with styled_figure(1.25 * height, height) as figure:
        heat, margin = figure.subplots(1, 2, sharey=True, width_ratios=[3, 1])
        # One pair of near twins would otherwise leave all the other cells blank.
        top = np.nanquantile(shares, 0.99, method="higher")
        image = heat.imshow(shares, cmap="Blues", vmin=0, vmax=top, aspect="auto", interpolation="nearest")
        figure.colorbar(
            image,
            ax=heat,
            location="top",
            shrink=0.7,
            aspect=35,
            pad=0.01,
            extend="max" if top < np.nanmax(shares) else "neither",
            label="Forecast error variance due to another series, %",
        )
        for border in np.flatnonzero(np.diff(main[order])) + 0.5:
            heat.axvline(border, color="0.4", linewidth=0.4)
            for axes in (heat, margin):
                axes.axhline(border, color="0.4", linewidth=0.4)
        names = list(map(short_label, table.index[order])) if size <= MOST_NAMED else []
        heat.set_xticks(range(len(names)), names, rotation=90, fontsize=label_size(size))
        heat.set_yticks(range(len(names)), names, fontsize=label_size(size))
        heat.set(xlabel="Shock to", ylabel="Forecast of")
        _draw_net(margin, net.to_numpy()[order], None if limits is None else limits.to_numpy()[order])
    return figure


def _draw_net(axes: Axes, net: np.ndarray, limits: np.ndarray | None) -> None:
    rows = np.arange(len(net))
    lower, upper = (net, net) if limits is None else limits.T
    colours = np.where(lower > 0, GIVES, np.where(upper < 0, RECEIVES, UNCLEAR))
    axes.axvline(0, color="0.3", linewidth=0.7)
    if limits is None:
        axes.barh(rows, net, color=colours)
    else:
        axes.hlines(rows, lower, upper, list(colours), linewidth=1)
        axes.scatter(net, rows, 10, colours, zorder=3)
    axes.tick_params(left=False)
    axes.spines["left"].set_visible(False)
    axes.set_xlabel("Net" + ("" if limits is None else ", with\n95% intervals"))
