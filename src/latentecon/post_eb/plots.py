"""The estimated prior, and the shrinkage that it implies."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from latentecon.numerics.arrays import Floats
from latentecon.presentation.plotting import COLOURS, styled_figure
from latentecon.shrinkage.priors.discrete import DiscretePrior

MAX_POINTS = 5000
GREY = "0.82"


def plot_fit(
    priors: list[tuple[Any, int]], names: list[str], raw: Floats, centred: Floats | None, means: Floats
) -> Figure:
    """Draw each coordinate's prior over the raw estimates, and its posterior means against them.

    `priors` holds each coordinate's prior, and which of its axes to draw. `centred` holds the raw estimates
    net of what shifts the prior, if anything does.
    """
    net = "" if centred is None else ", at average controls"
    with styled_figure(height=3.1 * len(names)) as figure:
        panels = figure.subplots(len(names), 2, squeeze=False)
        for axis, (name, (left, right)) in enumerate(zip(names, panels, strict=True)):
            _draw_prior(left, *priors[axis], (raw if centred is None else centred)[:, axis])
            left.set(title="Estimated prior", xlabel=name + net)
            _draw_shrinkage(right, raw[:, axis], means[:, axis])
            right.set(title="Shrinkage", xlabel=f"Raw estimate of {name}", ylabel="Posterior mean")
    return figure


def _draw_prior(axes: Axes, prior: Any, axis: int, raw: Floats) -> None:
    edges = np.histogram_bin_edges(raw, min(30, len(np.unique(raw))))
    if isinstance(prior, DiscretePrior):
        axes.hist(
            raw, edges.tolist(), weights=np.full(len(raw), 1 / len(raw)), color=GREY, label="Raw estimates"
        )
        points, position = np.unique(prior.atoms[:, axis], return_inverse=True)
        masses = np.bincount(position, prior.masses)
        axes.vlines(points, 0, masses, color=COLOURS[0])
        axes.plot(points, masses, "o", label="Prior")
        axes.set_ylabel("Probability")
    else:
        axes.hist(raw, edges.tolist(), density=True, color=GREY, label="Raw estimates")
        x = np.linspace(edges[0], edges[-1], 402)[1:-1]
        variance = prior.covariance[axis, axis]
        if variance < (x[1] - x[0]) ** 2:
            axes.axvline(prior.mean[axis], label="Prior (a point mass)")
        else:
            axes.plot(x, prior.density(x, axis) if axis else prior.density(x), label="Prior")
        axes.set_ylabel("Density")
    axes.set_ylim(0, 1.25 * axes.get_ylim()[1])
    axes.legend(loc="upper center", ncols=2)


def _draw_shrinkage(axes: Axes, raw: Floats, means: Floats) -> None:
    shown = np.argsort(raw)[np.linspace(0, len(raw) - 1, min(len(raw), MAX_POINTS)).astype(int)]
    ends = [raw.min(), raw.max()]
    axes.plot(ends, ends, "--", color=COLOURS[-1], linewidth=1, label="No shrinkage")
    label = "Units" if len(shown) == len(raw) else f"{len(shown):,} of {len(raw):,} units"
    axes.plot(raw[shown], means[shown], "o", markersize=2.5, alpha=0.6, markeredgewidth=0, label=label)
    axes.legend(loc="upper left")
