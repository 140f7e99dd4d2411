"""The figures of Section 5.1: each estimator's distribution, and its mean squared error over n."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from latentecon.presentation.plotting import COLOURS, LINES, MARKERS, styled_figure
from latentecon.replication.exhibits.drawing import Drawing
from latentecon.replication.exhibits.table import format_number
from latentecon.replication.simulation.summaries import column, mean

ESTIMATORS = ("proposed", "naive")
FAMILIES = {"log": "beta", "logit": "normal"}
TERMS = ("Intercept", "Slope")


def estimators_figure(rows: pd.DataFrame, sizes: list[int], truth: list[float]) -> Figure:
    with styled_figure(height=4.6) as figure:
        panels = figure.subplots(len(truth), 2, width_ratios=(3, 2))
        for k, (left, right) in enumerate(panels):
            _distributions(left, rows, k, sizes)
            left.axhline(truth[k], color="black", linewidth=0.8, linestyle=":", label="Truth")
            left.set(ylabel=rf"{TERMS[k]}, $\hat\beta_{k}$", xticks=range(len(sizes)), xticklabels=sizes)
            for j, name in enumerate(ESTIMATORS):
                errors = [mean((column(rows, f"{name} beta{k} {n}") - truth[k]) ** 2).value for n in sizes]
                right.plot(sizes, errors, marker=MARKERS[j], linestyle=LINES[j], label=name.capitalize())
            right.set(xscale="log", ylabel=rf"MSE of $\hat\beta_{k}$", ylim=(0, None))
            right.set_xticks(sizes, sizes)
            right.set_xticks([], minor=True)
        for axes in panels[-1]:
            axes.set_xlabel("Units, $n$")
        panels[0, 0].set_title("Distribution (proposed on the left)")
        panels[0, 1].set_title("Mean squared error")
        handles = [*right.get_legend_handles_labels()[0], *left.get_legend_handles_labels()[0]]
        figure.legend(handles=handles, loc="outside lower center", ncols=3)
    return figure


def _distributions(axes: Axes, rows: pd.DataFrame, k: int, sizes: list[int]) -> None:
    """Back-to-back histograms at each n."""
    samples = {
        (j, place): column(rows, f"{name} beta{k} {n}")
        for j, name in enumerate(ESTIMATORS)
        for place, n in enumerate(sizes)
    }
    pooled = np.concatenate(list(samples.values()))
    edges = np.histogram_bin_edges(pooled[np.isfinite(pooled)], 45)
    counts = {key: np.histogram(values, edges)[0] for key, values in samples.items()}
    tallest = max(1, *(own.max() for own in counts.values()))
    for (j, place), own in counts.items():
        widths = (2 * j - 1) * 0.47 * own / tallest
        axes.stairs(
            place + widths, edges, orientation="horizontal", baseline=place, fill=True, color=COLOURS[j]
        )
    axes.use_sticky_edges = False


def estimators_finding(rows: pd.DataFrame, sizes: list[int], truth: list[float]) -> str:
    proposed, naive = (mean(column(rows, f"{name} beta1 {sizes[-1]}")) for name in ESTIMATORS)
    return (
        f"At n = {sizes[-1]} the slope, truly {truth[1]:g}, averages {format_number(proposed.value, 2)} "
        f"under the proposed estimator and {format_number(naive.value, 2)} under the naive one. "
        f"{proposed.failed} of {proposed.replications} replications failed."
    )


def estimators(rows: pd.DataFrame, sizes: list[int], truth: list[float], model: str) -> Drawing:
    return Drawing(
        estimators_figure(rows, sizes, truth),
        f"The proposed and the naive estimator in the {model} model",
        notes=f"The proposed estimator fits a {FAMILIES[model]} prior, which is the true family. The naive "
        "one uses the posterior means of the same prior.",
        finding=estimators_finding(rows, sizes, truth),
    )
