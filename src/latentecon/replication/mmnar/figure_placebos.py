"""The paper's statistics of mixing, inside their distributions under placebos."""

from latentecon.presentation.plotting import styled_figure
from latentecon.replication.exhibits.draw_strips import draw_strips
from latentecon.replication.exhibits.drawing import Drawing
from latentecon.replication.mmnar.cells import NOISE
from latentecon.replication.mmnar.mixing import STATISTICS, Fit, noise_finding, placebo_strips
from latentecon.replication.mmnar.printed import Printed


def placebos(fits: dict[str, Fit], printed: Printed) -> Drawing:
    fit = next(iter(fits.values()))
    with styled_figure(width=7.5, height=2.8) as figure:
        panels = figure.subplots(1, len(STATISTICS))
        for axes, statistic in zip(panels, STATISTICS, strict=True):
            draw_strips(axes, placebo_strips(fit, printed, "real", statistic))
    return Drawing(
        figure,
        "The paper's statistics of mixing, where no firm is mixed",
        f"Each dot is Algorithm 1 on one of {len(fit['placebos'][NOISE])} panels of {len(fit['firms'])} "
        f"series and {fit['n_periods']:,} days. Shifted series are the firms' own, each started on a random "
        "day, which breaks every link between them. Pure firms follow the paper's model with B = 0.25/0.01, "
        "our scaling of Φ and three equal groups; a market factor makes their shocks as correlated as the "
        "firms' are.",
        noise_finding(fit, printed),
    )
