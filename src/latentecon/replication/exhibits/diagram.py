"""Pieces for drawing a graphical model: nodes, arrows and plates."""

from typing import Literal

from matplotlib.axes import Axes
from matplotlib.patches import Circle, FancyArrowPatch, FancyBboxPatch, Patch

Point = tuple[float, float]

OBSERVED_GREY = "#CFCFCF"


class Diagram:
    """Draws on `axes`, in coordinates from (0, 0) to (width, height)."""

    def __init__(self, axes: Axes, width: float, height: float) -> None:
        axes.set(xlim=(0, width), ylim=(0, height), aspect="equal")
        axes.set_axis_off()
        self.axes = axes
        self._nodes: dict[str, tuple[Point, Patch]] = {}

    def node(
        self,
        name: str,
        at: Point,
        label: str,
        *,
        observed: bool = False,
        radius: float = 0.42,
        box: Point | None = None,
        fontsize: float = 13,
    ) -> None:
        """A circle, or a rounded box of size `box`. Observed nodes are shaded."""
        shape = Circle(at, radius) if box is None else _rounded((at[0] - box[0] / 2, at[1] - box[1] / 2), box)
        shape.set(facecolor=OBSERVED_GREY if observed else "white", edgecolor="black", linewidth=1, zorder=2)
        self.axes.add_patch(shape)
        self.axes.text(*at, label, ha="center", va="center", fontsize=fontsize, zorder=3)
        self._nodes[name] = (at, shape)

    def arrow(self, source: str, target: str, *, bend: float = 0.0, style: Literal["-", "--"] = "-") -> None:
        (start, start_shape), (end, end_shape) = self._nodes[source], self._nodes[target]
        self.axes.add_patch(
            FancyArrowPatch(
                start,
                end,
                patchA=start_shape,
                patchB=end_shape,
                shrinkA=0,
                shrinkB=1,
                arrowstyle="-|>",
                mutation_scale=13,
                connectionstyle=f"arc3,rad={bend}",
                linestyle=style,
                linewidth=1,
                color="black",
            )
        )

    def plate(self, corner: Point, size: Point, label: str) -> None:
        """A frame round what repeats, from its lower left corner."""
        frame = _rounded(corner, size)
        frame.set(fill=False, edgecolor="#555555", linewidth=0.8)
        self.axes.add_patch(frame)
        self.axes.text(
            corner[0] + size[0] - 0.1, corner[1] + 0.08, label, ha="right", va="bottom", fontsize=9
        )


def _rounded(corner: Point, size: Point) -> FancyBboxPatch:
    return FancyBboxPatch(corner, *size, boxstyle="round,pad=0,rounding_size=0.12")
