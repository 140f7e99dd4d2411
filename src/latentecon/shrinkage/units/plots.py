"""The caterpillar plot."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from latentecon.presentation.plotting import COLOURS, literal, styled_figure
from latentecon.shrinkage.hierarchy.posteriors import Posteriors

MOST_SHOWN, MOST_NAMED, LONGEST_NAME = 1000, 40, 24


def plot_caterpillar(effects: pd.Series, raw: pd.Series, posteriors: Posteriors, level: float) -> Figure:
    """Draw the effects from the highest to the lowest. A few units are named; many are numbered by rank."""
    n_units = len(effects)
    places = np.linspace(0, n_units - 1, min(n_units, MOST_SHOWN)).round().astype(np.int64)
    shown, ranks = np.argsort(-effects.to_numpy(), kind="stable")[places], places + 1
    limits = replace(posteriors, units=posteriors.units.take(shown)).quantiles(
        (1 - level) / 2, (1 + level) / 2
    )
    is_named, estimates = n_units <= MOST_NAMED, raw.to_numpy()[shown]
    # Very noisy raw estimates would squeeze the effects into a line.
    margin = np.ptp(limits) / 3
    is_seen = (estimates > limits.min() - margin) & (estimates < limits.max() + margin)
    hidden = "" if is_seen.all() else f" ({np.count_nonzero(~is_seen)} off the scale)"
    with styled_figure() as figure:
        axes, size = figure.subplots(), 4 if is_named else 2
        width = min(2.0, 250 / len(shown))
        axes.vlines(ranks, *limits.T, color=COLOURS[5], linewidth=width, label=f"{100 * level:g}% interval")
        style: dict[str, Any] = {"linestyle": "", "markersize": size}
        axes.plot(
            ranks[is_seen], estimates[is_seen], "x", color="0.45", label=f"Raw estimate{hidden}", **style
        )
        axes.plot(ranks, effects.to_numpy()[shown], "o", color=COLOURS[0], label="Effect", **style)
        axes.axhline(effects.mean(), color=COLOURS[-1], linewidth=0.7, linestyle="--", label="Mean")
        if is_named:
            names = [literal(str(label)[:LONGEST_NAME]) for label in effects.index[shown]]
            axes.set_xticks(ranks, names, rotation=90)
        else:
            some = "" if len(shown) == n_units else f" ({len(shown)} of {n_units:,} units shown)"
            axes.set_xlabel(f"Rank{some}")
        axes.set_ylabel("theta")
        figure.legend(loc="outside upper center", ncols=4)
    return figure
