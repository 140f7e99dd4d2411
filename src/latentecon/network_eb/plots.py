"""Plots of a fit."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from latentecon.presentation.plotting import COLOURS, LINES, MARKERS, literal, styled_figure

MAX_GROUPS_SHOWN = 40
MAX_POINTS_PER_GROUP = 1_000
MAX_LABEL_LENGTH = 30
GOLDEN_RATIO = (5**0.5 - 1) / 2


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
        labels = [f"{short_label(name)} ({size:,})" for name, size in shown["nodes"].items()]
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
                axes.plot(periods, table[name], label=short_label(name), **style)
            axes.set(title=title, xlabel=literal(means.index.name).capitalize())
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure


def short_label(name: object) -> str:
    text = str(name)
    return literal(text if len(text) <= MAX_LABEL_LENGTH else text[: MAX_LABEL_LENGTH - 1] + "…")
