"""The leading eigenvector of the firms' network, and the ratios that it divides."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from latentecon.presentation.plotting import COLOURS, styled_figure
from latentecon.replication.exhibits.drawing import Drawing
from latentecon.replication.mmnar.evidence_application import fragility


def eigenvector_figure(fits: dict[str, dict[str, Any]]) -> Figure:
    """A column for each of two fits."""
    with styled_figure(height=5.4) as figure:
        grid = figure.subplots(2, 2, height_ratios=(1, 1.5), sharey="row")
        for (top, bottom), (title, fit) in zip(grid.T, fits.items(), strict=True):
            leading = np.array(fit["leading_eigenvector"])
            order = leading.argsort()
            top.axhline(0, color="0.5", linewidth=0.7)
            _scatter(top, np.column_stack([1 + np.arange(len(order)), leading[order]]), leading[order] > 0)
            top.set(title=title, xlabel="Firms, in order of the entry")
            _scatter(bottom, np.array(fit["ratios"]), leading > 0)
            x, y = np.array(fit["vertices"]).T
            bottom.fill(x, y, fill=False, edgecolor="black", linewidth=1, label="Estimated simplex")
            bottom.set(xlabel="Second eigenvector / first")
        grid[1, 1].sharex(grid[1, 0])
        grid[1, 0].autoscale()
        grid[0, 0].set_ylabel("Leading eigenvector")
        grid[1, 0].set_ylabel("Third eigenvector / first")
        figure.legend(*grid[1, 0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def _scatter(axes: Axes, points: np.ndarray, positive: np.ndarray) -> None:
    axes.plot(*points[positive].T, "o", color=COLOURS[0], markersize=2.5, label="Positive leading entry")
    axes.plot(*points[~positive].T, "X", color=COLOURS[1], markersize=5.5, label="Negative leading entry")


def eigenvector(fits: dict[str, dict[str, Any]]) -> Drawing:
    ols, nnls = fits["As in Table 2"], fits["Non-negative first step"]
    return Drawing(
        eigenvector_figure({"OLS, as in the paper": ols, "Non-negative least squares": nnls}),
        "The leading eigenvector and the ratios of step 4",
        notes="Each mark is a firm. Ratios are cut off at log N, which lines some up along the edges. The "
        "model implies a positive leading eigenvector.",
        finding=f"With OLS: {fragility(ols)} With the non-negative first step: {fragility(nnls)}",
    )
