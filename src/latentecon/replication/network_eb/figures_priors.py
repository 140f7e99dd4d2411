"""Figure 6: Table 4 as lines."""

from typing import Any

from matplotlib.figure import Figure

from latentecon.presentation.plotting import COLOURS, LINES, MARKERS, styled_figure
from latentecon.replication.exhibits.drawing import Drawing
from latentecon.replication.network_eb.agreement import by_year, is_reconstruction
from latentecon.replication.network_eb.names import BLOCS, YEARS

WIDEST = "Third World"


def priors_figure(fit: dict[str, Any]) -> Figure:
    """The Third World's variance has its own scale, since on a shared one it flattens the other three."""
    means, variances = by_year(fit["cells"], "mean"), by_year(fit["cells"], "variance")
    with styled_figure(height=3.8) as figure:
        panels = figure.subplot_mosaic(
            [["means", "widest"], ["means", "others"]], height_ratios=(1, 2), sharex=True
        )
        for k, bloc in enumerate(BLOCS):
            style: dict[str, Any] = {"color": COLOURS[k], "marker": MARKERS[k], "linestyle": LINES[k]}
            panels["means"].plot(means[bloc], label=bloc, **style)
            panels["widest" if bloc == WIDEST else "others"].plot(variances[bloc], clip_on=False, **style)
        panels["means"].set(title=r"(a) Group mean $\hat\mu_g$", xlabel="Year", xticks=YEARS)
        panels["widest"].set(title=r"(b) Group variance $\hat\sigma_g^2$", ylabel=WIDEST, ylim=(0, None))
        panels["others"].set(xlabel="Year", ylabel="The other three", ylim=(0, None))
        figure.legend(*panels["means"].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure


def figure6(fit: dict[str, Any]) -> Drawing:
    method = "our reconstruction" if is_reconstruction(fit) else "by the paper's likelihood"
    notes = "Panel (b) is split in two, with a scale for each part."
    return Drawing(priors_figure(fit), f"Group means and variances over time: {method}", notes)
