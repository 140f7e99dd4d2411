"""The picture that sums up a paper."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from latentecon.presentation.plotting import styled_figure
from latentecon.replication.exhibits.draw_strips import draw_strips
from latentecon.replication.exhibits.strips import Strips
from latentecon.replication.exhibits.write_figure import stamp_stand_in

PANEL_INCHES = (3.3, 2.5)


def summary_figure(pictures: Sequence[Strips], headings: Sequence[str] = ()) -> Figure:
    """Side by side, each under its heading if there are any."""
    width, height = PANEL_INCHES
    with styled_figure(width * len(pictures), height + 0.3 * bool(headings)) as figure:
        for k, panel in enumerate(figure.subfigures(1, len(pictures), squeeze=False, wspace=0.03)[0]):
            draw_strips(panel.subplots(), pictures[k])
            if headings:
                panel.suptitle(headings[k], x=0.015, ha="left", fontsize=12)
        if any(picture.data == "stand-in" for picture in pictures):
            stamp_stand_in(figure)
    return figure
