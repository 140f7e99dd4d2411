"""The figures of `shrink`: the caterpillar plot, the funnel plot and the density of theta."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import stats
from scipy.special import expit

from latentecon.numerics.arrays import Floats
from latentecon.presentation.plotting import COLOURS, PAGE_WIDTH, literal, styled_figure
from latentecon.shrinkage.hierarchy.families import BinomialFamily, CountFamily, Family
from latentecon.shrinkage.hierarchy.odds_ratios import OddsRatioFamily
from latentecon.shrinkage.hierarchy.posteriors import Posteriors
from latentecon.shrinkage.units.qvalues import unit_p_values
from latentecon.shrinkage.units.spread import evenly_ranked, share_below

MOST_NAMED, NAMED_AT_EACH_END, LONGEST_NAME, INCHES_PER_NAME = 120, 5, 24, 0.085
# Three standard errors, the usual outer limits of a funnel.
OUTER_LEVEL = 0.998


def _name(label: object) -> str:
    return literal(str(label)[:LONGEST_NAME])


def plot_caterpillar(
    effects: pd.Series, raw: pd.Series, posteriors: Posteriors, level: float, bounds: tuple[float, float]
) -> Figure:
    """Draw the effects from the highest to the lowest. Of many units, only those at the ends are named."""
    n_units, (shown, ranks) = len(effects), evenly_ranked(effects.to_numpy())
    limits = posteriors.take(shown).quantiles((1 - level) / 2, (1 + level) / 2).clip(*bounds)
    is_named, estimates = n_units <= MOST_NAMED, raw.to_numpy()[shown]
    # Very noisy raw estimates would squeeze the effects into a line.
    margin = np.ptp(limits) / 3
    is_seen = (estimates > limits.min() - margin) & (estimates < limits.max() + margin)
    hidden = "" if is_seen.all() else f" ({np.count_nonzero(~is_seen)} off the scale)"
    with styled_figure(max(PAGE_WIDTH, is_named * (1 + INCHES_PER_NAME * n_units))) as figure:
        axes, size = figure.subplots(), 3.5 if is_named else 2
        width = min(2.0, 250 / len(shown))
        axes.vlines(ranks, *limits.T, color=COLOURS[5], linewidth=width, label=f"{100 * level:g}% interval")
        style: dict[str, Any] = {"linestyle": "", "markersize": size}
        axes.plot(
            ranks[is_seen], estimates[is_seen], "x", color="0.45", label=f"Raw estimate{hidden}", **style
        )
        axes.plot(ranks, effects.to_numpy()[shown], "o", color=COLOURS[0], label="Effect", **style)
        axes.axhline(effects.mean(), color=COLOURS[-1], linewidth=0.7, linestyle="--", label="Mean")
        if is_named:
            names = [_name(label) for label in effects.index[shown]]
            axes.set_xticks(ranks, names, rotation=90, fontsize=np.clip(360 / n_units, 6, 9))
            axes.set_xlim(0, n_units + 1)
        else:
            some = "" if len(shown) == n_units else f" ({len(shown)} of {n_units:,} units shown)"
            axes.set_xlabel(f"Rank{some}")
            _name_the_ends(axes, effects)
        axes.set_ylabel("theta")
        figure.legend(loc="outside upper center", ncols=4)
    return figure


def _name_the_ends(axes: Axes, effects: pd.Series) -> None:
    """The effects fall from left to right, which leaves two corners free."""
    for heading, ends, corner, across, up in (
        ("Highest", effects.nlargest(NAMED_AT_EACH_END), (0.99, 0.99), "right", "top"),
        ("Lowest", effects.nsmallest(NAMED_AT_EACH_END), (0.02, 0.01), "left", "bottom"),
    ):
        text = f"{heading}: {', '.join(map(_name, ends.index))}"
        axes.text(
            *corner, text, transform=axes.transAxes, ha=across, va=up, fontsize=8, wrap=True, in_layout=False
        )


def plot_funnel(labels: pd.Index, family: Family, mean: float, level: float) -> Figure:
    """Draw the raw estimates against their precision, with the limits of chance (Spiegelhalter 2005).

    Were every theta the `mean`, the share `level` of the estimates would lie within the inner limits.
    """
    raw = pd.Series(family.values, labels)
    sizes: Floats
    sizes, label = 1 / np.sqrt(family.raw_noise()[1]), "Precision (1 / standard error)"
    if isinstance(family, CountFamily):
        sizes, label = family.sizes, "Trials" if isinstance(family, BinomialFamily) else "Exposure"
    grid, values = np.geomspace(0.9 * sizes.min(), 1.1 * sizes.max(), 200), raw.to_numpy()
    with styled_figure() as figure:
        axes = figure.subplots()
        style: dict[str, Any] = {"markersize": 3 if len(raw) < 1000 else 1, "rasterized": len(raw) > 5000}
        axes.plot(sizes, values, "o", color=COLOURS[0], alpha=0.7, label="Raw estimate", **style)
        axes.axhline(mean, color=COLOURS[-1], linewidth=0.7, label="Mean")
        for coverage, line in ((level, "--"), (OUTER_LEVEL, ":")):
            low, high = (_limit(family, mean, grid, (1 + side * coverage) / 2) for side in (-1, 1))
            axes.plot(grid, low, line, color=COLOURS[1], linewidth=1, label=f"{100 * coverage:g}% limits")
            axes.plot(grid, high, line, color=COLOURS[1], linewidth=1)
        if np.ptp(values):
            _name_outliers(axes, raw, sizes, unit_p_values(family, mean, "two-sided", np.inf))
            axes.set_ylim(values.min() - np.ptp(values) / 8, values.max() + np.ptp(values) / 8)
        axes.set(xlabel=label, ylabel="theta")
        figure.legend(loc="outside upper center", ncols=4)
    return figure


def _name_outliers(axes: Axes, raw: pd.Series, sizes: Floats, p_values: Floats) -> None:
    """Name the units that lie farthest beyond the outer limits, unless a name would cover an earlier one."""
    points, named = np.column_stack([sizes, raw]), list[int]()
    room = np.array([0.12 * sizes.max(), 0.05 * np.ptp(raw)])
    for j in np.argsort(p_values)[: 2 * NAMED_AT_EACH_END]:
        if p_values[j] < 1 - OUTER_LEVEL and (np.abs(points[named] - points[j]) > room).any(axis=1).all():
            named.append(j)
            axes.annotate(
                _name(raw.index[j]), tuple(points[j]), (3, 2), textcoords="offset points", fontsize=8
            )


def _limit(family: Family, mean: float, sizes: Floats, probability: float) -> Floats:
    """Return a quantile of the estimate at each size. For counts it is exact, and smoothed between steps."""
    if isinstance(family, OddsRatioFamily):
        return _limit_of_odds_ratios(family, mean, sizes, probability)
    if not isinstance(family, CountFamily):
        return np.asarray(mean + stats.norm.ppf(probability) / sizes)
    is_binomial = isinstance(family, BinomialFamily)
    sizes = np.maximum(np.rint(sizes), 1) if is_binomial else sizes
    counts = stats.binom(sizes, mean) if is_binomial else stats.poisson(sizes * mean)
    return np.asarray((_smoothed_quantile(counts, probability) / sizes).clip(*family.limits))


def _limit_of_odds_ratios(
    family: OddsRatioFamily, mean: float, precisions: Floats, probability: float
) -> Floats:
    """Take units whose rows have the usual risk. There is no limit where even the extreme count is no rarity.

    Normal limits would not do: with three deaths expected, none at all is over three standard errors out.
    """
    offset = float(np.average(family.offsets, weights=1 / family.noise))
    chance = expit(offset + family.centre[0])
    trials = np.maximum(np.rint(precisions**2 / (chance * (1 - chance))), 1)
    successes = _smoothed_quantile(stats.binom(trials, expit(offset + mean)), probability)
    limits = family.raw_estimates_of(successes.clip(0, trials), trials, offset)
    return np.where((successes < 0) | (successes > trials), np.nan, limits)


def _smoothed_quantile(counts: Any, probability: float) -> Floats:
    step = counts.ppf(probability)
    return np.asarray(step + 0.5 - (counts.cdf(step) - probability) / counts.pmf(step))


def plot_density(effects: pd.Series, raw: pd.Series, posteriors: Posteriors) -> Figure:
    """Draw theta's density over histograms of the raw estimates, which spread wider, and of the effects."""
    grid, shares = share_below(posteriors, effects.to_numpy())
    low, high = np.quantile(raw, [0.02, 0.98])
    edges = np.linspace(min(grid[0], low), max(grid[-1], high), int(np.clip(2 * len(raw) ** 0.5, 12, 60)))
    heights = np.full(len(raw), 1 / (len(raw) * (edges[1] - edges[0])))
    n_hidden = np.count_nonzero((raw < edges[0]) | (raw > edges[-1]))
    hidden = f" ({n_hidden:,} off the scale)" if n_hidden else ""
    with styled_figure() as figure:
        axes, bins = figure.subplots(), list(edges)
        axes.hist(raw, bins, weights=heights, color="0.85", label=f"Raw estimates{hidden}")
        axes.hist(effects, bins, weights=heights, histtype="step", color=COLOURS[1], label="Effects")
        axes.plot(
            (grid[1:] + grid[:-1]) / 2, np.diff(shares) / np.diff(grid), color=COLOURS[0], label="Theta"
        )
        axes.set(xlabel="theta", ylabel="Density")
        figure.legend(loc="outside upper center", ncols=3)
    return figure
