"""Figures 2 and 3: heatmaps of true and estimated coefficient matrices."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from latentecon.numerics.arrays import Floats
from latentecon.presentation.plotting import styled_figure
from latentecon.replication.exhibits.drawing import Drawing

NOTES = (
    "One draw for each column. Rows receive and columns send. Units are ordered by membership: pure in group "
    "1, split between 1 and 2, pure in 2, split between 2 and 3, pure in 3; ticks mark the boundaries."
)


def heatmaps(panels: pd.DataFrame) -> Figure:
    """A column for each design; the truth on top, and a row of estimates for each T."""
    columns = [own for _, own in panels.groupby(["n_pure", "interactions"], sort=False)]
    n_rows = len(columns[0])
    limit = np.quantile(np.concatenate([own.entries.iloc[0] for own in columns]), 0.995)
    with styled_figure(height=1.8 * n_rows + 0.45) as figure:
        grid = figure.subplots(n_rows, len(columns), squeeze=False)
        for column, own in zip(grid.T, columns, strict=True):
            for axes, panel in zip(column, own.itertuples(), strict=True):
                matrix = panel.entries.reshape(len(panel.position), -1)
                image = axes.imshow(matrix, cmap="RdBu_r", vmin=-limit, vmax=limit, interpolation="none")
                _mark_blocks(axes, panel.position)
            within, between = panel.interactions.split("/")
            column[0].set_title(f"$N_0 = {panel.n_pure}$\n$b_{{ii}} = {within}$, $b_{{ij}} = {between}$")
        for axes, n_periods in zip(grid[:, 0], columns[0].n_periods, strict=True):
            axes.set_ylabel(rf"OLS $\hat\Phi$, $T = {n_periods}$" if n_periods else r"True $\Phi$")
        figure.colorbar(image, ax=grid, shrink=1.4 / max(n_rows, 2), extend="both", label="Coefficient")
    return figure


def _mark_blocks(axes: Axes, position: Floats) -> None:
    edges = np.flatnonzero(np.diff(position)) + 0.5
    axes.set(xticks=edges, yticks=edges, xticklabels=[], yticklabels=[])
    axes.spines[:].set_visible(True)


def tracking(panels: pd.DataFrame) -> str:
    """How closely each estimate follows the truth."""
    by_periods: dict[int, list[str]] = {}
    for _, own in panels.groupby(["n_pure", "interactions"], sort=False):
        for panel in own.iloc[1:].itertuples():
            correlation = np.corrcoef(own.entries.iloc[0], panel.entries)[0, 1]
            by_periods.setdefault(panel.n_periods, []).append(f"{correlation:.2f}")
    parts = [f"{', '.join(values)} at T = {n_periods}" for n_periods, values in by_periods.items()]
    return f"From left to right, estimated and true entries correlate {' and '.join(parts)}." if parts else ""


def figure2(matrices: pd.DataFrame) -> Drawing:
    return _drawing(matrices, "figure2", "Coefficient matrices as the share of pure nodes falls")


def figure3(matrices: pd.DataFrame) -> Drawing:
    return _drawing(matrices, "figure3", "Coefficient matrices by interaction design and T")


def _drawing(matrices: pd.DataFrame, figure: str, title: str) -> Drawing:
    panels = matrices[matrices["figure"] == figure]
    return Drawing(heatmaps(panels), title, NOTES, tracking(panels))
