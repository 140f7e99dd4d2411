"""The paper's statistics of mixing, inside their distributions where the truth is known."""

from latentecon.presentation.plotting import styled_figure
from latentecon.replication.exhibits.draw_strips import draw_strips
from latentecon.replication.exhibits.drawing import Drawing
from latentecon.replication.mmnar.cells import NOISE
from latentecon.replication.mmnar.mixing import (
    STATISTICS,
    Fit,
    control_finding,
    largest_weight_finding,
    noise_finding,
    placebo_strips,
)
from latentecon.replication.mmnar.printed import Printed


def placebos(fits: dict[str, Fit], printed: Printed) -> Drawing:
    fit = next(iter(fits.values()))
    with styled_figure(width=7.5, height=3.3) as figure:
        panels = figure.subplots(1, len(STATISTICS))
        for axes, statistic in zip(panels, STATISTICS, strict=True):
            draw_strips(axes, placebo_strips(fit, printed, "real", statistic))
            axes.get_legend().remove()
            axes.set_title("", loc="left", pad=0)
        figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return Drawing(
        figure,
        "The paper's statistics of mixing, where the truth is known",
        f"Each dot is Algorithm 1 on one of {len(fit['placebos'][NOISE])} panels of {len(fit['firms'])} "
        f"series and {fit['n_periods']:,} days. Shifted series are the firms' own, each started on a random "
        "day, which breaks every link between them. Pure firms follow the paper's model with B = 0.25/0.01, "
        "our scaling of Φ and three equal groups; a market factor makes their shocks as correlated as the "
        "firms' are. “Table 2 true” is that model with the printed memberships. A statistic "
        "detects mixing as far as it sets that strip apart from those above, in which no firm is mixed.",
        f"{noise_finding(fit, printed)} {control_finding(fit)} {largest_weight_finding(fit)}".strip(),
    )
