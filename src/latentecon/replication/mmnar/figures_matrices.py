"""Figures 2 and 3: heatmaps of true and estimated coefficient matrices."""

from itertools import pairwise
from math import ceil, floor
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from latentecon.numerics.arrays import Floats, Ints
from latentecon.presentation.plotting import styled_figure
from latentecon.replication.exhibits.drawing import Drawing

TILE = 6  # averaging 6 by 6 coefficients cuts their sampling error to a sixth
NOTES = (
    "One draw for each column. Rows receive and columns send. Units are ordered by their groups: 1+2 are "
    f"split between groups 1 and 2. Each tile is the mean of about {TILE} by {TILE} coefficients, since a "
    "single estimate's sampling error is as large as a true link. Under our rescaling, a design with more "
    "links has weaker ones."
)


def heatmaps(panels: pd.DataFrame) -> Figure:
    """A column for each design; the truth on top, and a row of estimates for each T."""
    columns = [own for _, own in panels.groupby(["n_pure", "interactions"], sort=False)]
    n_rows = len(columns[0])
    limit = np.quantile(np.concatenate([tile_means(own.iloc[0])[1].ravel() for own in columns]), 0.99)
    with styled_figure(height=1.7 * n_rows + 0.7) as figure:
        grid = figure.subplots(n_rows, len(columns), squeeze=False)
        for column, own in zip(grid.T, columns, strict=True):
            for axes, panel in zip(column, own.itertuples(), strict=True):
                edges, means = tile_means(panel)
                image = axes.pcolormesh(edges, edges, means, cmap="RdBu_r", vmin=-limit, vmax=limit)
                axes.set(aspect="equal", ylim=(edges[-1], 0), xticks=[], yticks=[])
                axes.spines[:].set_visible(True)
            within, between = panel.interactions.split("/")
            column[0].set_title(f"{panel.n_pure} pure nodes\n$b_{{ii}} = {within}$, $b_{{ij}} = {between}$")
            _name_blocks(column[-1].xaxis, panel.position)
            column[-1].set_xlabel("Sender's groups")
        for axes, n_periods in zip(grid[:, 0], columns[0].n_periods, strict=True):
            axes.set_ylabel(rf"OLS $\hat\Phi$, $T = {n_periods}$" if n_periods else r"True $\Phi$")
            _name_blocks(axes.yaxis, columns[0].position.iloc[0])
        figure.colorbar(image, ax=grid, shrink=1.4 / max(n_rows, 2), extend="both", label="Mean coefficient")
    return figure


def tile_means(panel: Any) -> tuple[Ints, Floats]:
    """The tiles' edges and mean entries. No tile crosses from one membership to another."""
    n_units = len(panel.position)
    blocks = pairwise(_boundaries(panel.position))
    cuts = [np.linspace(low, high, 1 + max(1, round((high - low) / TILE))) for low, high in blocks]
    edges = np.unique(np.concatenate(cuts).round().astype(int))
    by_rows = np.add.reduceat(panel.entries.reshape(n_units, n_units), edges[:-1], axis=0)
    return edges, np.add.reduceat(by_rows, edges[:-1], axis=1) / np.outer(np.diff(edges), np.diff(edges))


def _boundaries(position: Floats) -> Ints:
    return np.array([0, *(1 + np.flatnonzero(np.diff(position))), len(position)])


def _name_blocks(axis: Axis, position: Floats) -> None:
    """A unit's `position` is its mean group, counted from 0."""
    boundaries = _boundaries(position)
    names = ["+".join(map(str, sorted({1 + floor(at), 1 + ceil(at)}))) for at in position[boundaries[:-1]]]
    axis.set_ticks((boundaries[1:] + boundaries[:-1]) / 2, names, fontsize=8)
    axis.set_ticks(boundaries, minor=True)
    axis.set_tick_params(which="major", length=0)
    axis.set_tick_params(which="minor", length=3)


def tracking(panels: pd.DataFrame) -> str:
    """How closely each estimate follows the truth."""
    by_periods: dict[int, list[str]] = {}
    for _, own in panels.groupby(["n_pure", "interactions"], sort=False):
        for panel in own.iloc[1:].itertuples():
            correlation = np.corrcoef(own.entries.iloc[0], panel.entries)[0, 1]
            by_periods.setdefault(panel.n_periods, []).append(f"{correlation:.2f}")
    parts = [f"{', '.join(values)} at T = {n_periods}" for n_periods, values in by_periods.items()]
    return (
        f"From left to right, single estimated and true entries correlate {' and '.join(parts)}."
        if parts
        else ""
    )


def figure2(matrices: pd.DataFrame) -> Drawing:
    return _drawing(matrices, "figure2", "Coefficient matrices as the share of pure nodes falls")


def figure3(matrices: pd.DataFrame) -> Drawing:
    return _drawing(matrices, "figure3", "Coefficient matrices by interaction design and T")


def _drawing(matrices: pd.DataFrame, figure: str, title: str) -> Drawing:
    panels = matrices[matrices["figure"] == figure]
    return Drawing(heatmaps(panels), title, NOTES, tracking(panels))
