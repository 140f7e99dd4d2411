"""The figures of Section 5.2: recovered priors, and the bias from a wrong one."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from latentecon.presentation.plotting import COLOURS, LINES, MARKERS, styled_figure
from latentecon.replication.exhibits.drawing import Drawing
from latentecon.replication.post_eb.errors import by_prior
from latentecon.replication.simulation.summaries import column

PRIORS = {"npmle": "NPMLE", "normal": "Normal prior"}
TERMS = ("intercept", "slope", "square")
BAR_WIDTH = 1.0  # the noise in a unit's mean has a standard deviation of 0.77, and hides finer detail


def priors_figure(curves: pd.DataFrame) -> Figure:
    priors = by_prior(curves)
    with styled_figure(height=4.4) as figure:
        panels = figure.subplots(2, len(priors), sharex=True, sharey="row")
        for (top, bottom), (name, own) in zip(panels.T, priors.items(), strict=True):
            theta, samples = own["theta"].to_numpy(), own.filter(like="sample")
            step = round(BAR_WIDTH / (theta[1] - theta[0]))
            heights = np.diff(samples.mean(axis=1).to_numpy()[::step]) / BAR_WIDTH
            top.stairs(heights, theta[::step], fill=True, color=COLOURS[5], label="NPMLE, mean over samples")
            top.plot(theta, np.gradient(own["true"], theta), color="black", label="Truth")
            top.set_title(name)
            low, high = samples.quantile([0.1, 0.9], axis=1).to_numpy()
            bottom.fill_between(
                theta, low, high, color="#D0D0D0", linewidth=0, label="10th to 90th percentile"
            )
            bottom.step(theta, samples.iloc[:, 0], color=COLOURS[1], linewidth=1, label="NPMLE, first sample")
            bottom.plot(theta, own["true"], color="black")
            bottom.set_xlabel(r"$\theta$")
        panels[0, 0].set_ylabel("Density")
        panels[1, 0].set_ylabel("Distribution function")
        handles = [handle for axes in panels[:, 0] for handle in axes.get_legend_handles_labels()[0]]
        figure.legend(handles=handles, loc="outside lower center", ncols=4, columnspacing=1.0)
    return figure


def misspecified_figure(rows: pd.DataFrame, sizes: list[int]) -> Figure:
    priors = by_prior(rows)
    with styled_figure(height=5.4) as figure:
        panels = figure.subplots(3, len(priors), sharex=True)
        for axes_of_prior, (name, own) in zip(panels.T, priors.items(), strict=True):
            for k, axes in enumerate(axes_of_prior):
                axes.axhline(0, color="black", linewidth=0.8, linestyle=":")
                for j, (prior, label) in enumerate(PRIORS.items()):
                    errors = [column(own, f"{prior} beta{k} {n}") for n in sizes]
                    low, middle, high = np.nanquantile(errors, [0.25, 0.5, 0.75], axis=1)
                    places = np.arange(len(sizes)) + 0.16 * (j - 0.5)
                    style = {"marker": MARKERS[j], "linestyle": LINES[j], "label": label, "capsize": 2}
                    axes.errorbar(places, middle, [middle - low, high - middle], **style)
            axes_of_prior[0].set_title(name)
            axes_of_prior[-1].set(xlabel="Units, $n$", xticks=range(len(sizes)), xticklabels=sizes)
        for k, axes in enumerate(panels[:, 0]):
            axes.set_ylabel(rf"Error in {TERMS[k]}, $\hat\beta_{k} - \beta_{k}$")
        figure.align_ylabels()
        figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return figure


def misspecified_finding(rows: pd.DataFrame, sizes: list[int]) -> str:
    largest = {
        prior: max(
            abs(np.nanmedian(column(own, f"{prior} beta{k} {sizes[-1]}")))
            for own in by_prior(rows).values()
            for k in range(3)
        )
        for prior in PRIORS
    }
    return (
        f"At n = {sizes[-1]} the largest median error is {largest['normal']:.2f} with a normal prior and "
        f"{largest['npmle']:.2f} with the NPMLE."
    )


def priors_finding(curves: pd.DataFrame) -> str:
    gaps = [own.filter(like="sample").sub(own["true"], axis=0) for own in by_prior(curves).values()]
    return (
        "One NPMLE's distribution function typically strays from the truth by up to "
        f"{max(own.abs().max().median() for own in gaps):.2f}, and the mean over samples by up to "
        f"{max(own.mean(axis=1).abs().max() for own in gaps):.2f}."
    )


def figure_priors(curves: pd.DataFrame, n: int) -> Drawing:
    notes = (
        f"{curves.filter(like='sample').shape[1]} samples of n = {n} from each prior. Bars are "
        f"{BAR_WIDTH:g} wide. The NPMLE's few atoms recur near the same places from sample to sample, so "
        "narrower bars would show peaks that the true prior lacks, however many samples were averaged."
    )
    return Drawing(priors_figure(curves), "Recovered priors", notes, priors_finding(curves))


def figure_misspecified(rows: pd.DataFrame, sizes: list[int]) -> Drawing:
    return Drawing(
        misspecified_figure(rows, sizes),
        "Errors under the NPMLE and under a normal prior that is wrong",
        notes="Points are medians over replications; bars run between the quartiles. Each panel has its own "
        "scale, and the dotted line is no error.",
        finding=misspecified_finding(rows, sizes),
    )
