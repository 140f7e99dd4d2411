"""Figure 6: Table 4 as lines."""

from typing import Any

from matplotlib.figure import Figure

from latentecon.presentation.plotting import COLOURS, LINES, MARKERS, styled_figure
from latentecon.replication.exhibits.drawing import Drawing
from latentecon.replication.network_eb.agreement import by_year, is_reconstruction
from latentecon.replication.network_eb.names import BLOCS, YEARS

WIDEST = "Third World"


def priors_figure(fit: dict[str, Any]) -> Figure:
    """The Third World's variance flattens the other three, so they are drawn again on their own scale."""
    means, variances = by_year(fit["cells"], "mean"), by_year(fit["cells"], "variance")
    with styled_figure(height=4.2) as figure:
        panels = figure.subplot_mosaic(
            [["means", "all"], ["means", "others"]], height_ratios=(1, 1), sharex=True
        )
        for k, bloc in enumerate(BLOCS):
            style: dict[str, Any] = {"color": COLOURS[k], "marker": MARKERS[k], "linestyle": LINES[k]}
            panels["means"].plot(means[bloc], label=bloc, **style)
            for name in ("all",) if bloc == WIDEST else ("all", "others"):
                panels[name].plot(variances[bloc], clip_on=False, **style)
        panels["means"].set(
            title=r"(a) Group mean $\hat\mu_g$", xlabel="Year", ylabel="Mean of the effects", xticks=YEARS
        )
        panels["all"].set(
            title=r"(b) Group variance $\hat\sigma_g^2$", ylabel="Variance of the effects", ylim=(0, None)
        )
        panels["others"].set(
            title=f"Enlarged, without the {WIDEST}",
            xlabel="Year",
            ylabel="Variance of the effects",
            ylim=(0, None),
        )
        figure.legend(*panels["means"].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure


def figure6(fit: dict[str, Any]) -> Drawing:
    method = "our reconstruction" if is_reconstruction(fit) else "by the paper's likelihood"
    notes = "The lower part of panel (b) repeats three of its lines on a larger scale."
    return Drawing(priors_figure(fit), f"Group means and variances over time: {method}", notes)
