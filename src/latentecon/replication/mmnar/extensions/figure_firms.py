"""Every firm's memberships under both recipes, with their intervals."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from latentecon.presentation.plotting import COLOURS, literal, styled_figure
from latentecon.replication.exhibits.drawing import Drawing

Fits = dict[str, dict[str, Any]]

TITLES = {"paper": "The paper's recipe", "recommended": "Recommended recipe"}


def firms_figure(fits: Fits) -> Figure:
    weights = np.array(fits["recommended"]["memberships"])
    order = np.lexsort((-weights.max(axis=1), weights.argmax(axis=1)))
    places = np.arange(len(order))
    with styled_figure(height=1.0 + 0.088 * len(order)) as figure:
        halves = figure.subfigures(1, 2, squeeze=False)[0]
        for half, (name, title) in zip(halves, TITLES.items(), strict=True):
            half.suptitle(title, fontsize=10)
            estimate, lower, upper = (
                np.array(fits[name][part])[order] for part in ("memberships", "lower", "upper")
            )
            panels = half.subplots(1, weights.shape[1], sharey=True)
            for k, axes in enumerate(panels):
                axes.hlines(places, lower[:, k], upper[:, k], color=COLOURS[k], alpha=0.45, linewidth=1.6)
                axes.plot(estimate[:, k], places, "o", color=COLOURS[k], markersize=2.4)
                axes.set(title=f"Group {k + 1}", xlim=(-0.05, 1.05), ylim=(len(order), -1))
                axes.set_xticks([0, 0.5, 1], ["0", "0.5", "1"])
                axes.tick_params(axis="y", length=0)
            panels[0].set_yticks(places, [literal(fits[name]["firms"][i]) for i in order], fontsize=6)
    return figure


def firms_finding(fits: Fits) -> str:
    paper, ours = fits["paper"], fits["recommended"]
    purest = np.array(ours["firms"])[np.argsort(-np.array(ours["memberships"]), axis=0, kind="stable")[:4].T]
    return (
        f"The instability is {paper['instability']:.2f} under the paper's recipe and "
        f"{ours['instability']:.2f} under the recommended one; the library warns above 0.71. The recommended "
        f"groups' purest firms are {'; '.join(', '.join(firms) for firms in purest)}."
    )


def firms(fits: Fits) -> Drawing:
    return Drawing(
        firms_figure(fits),
        "The firms under both recipes",
        notes=f"Memberships with 95% intervals from {fits['paper']['n_bootstrap']} block-bootstrap draws. "
        "Firms are sorted by their recommended memberships. Each recipe numbers its own groups.",
        finding=firms_finding(fits),
    )
