"""Figure 1: the model of Definition 2.1 as a graph."""

from matplotlib.figure import Figure

from latentecon.presentation.plotting import styled_figure
from latentecon.replication.exhibits.diagram import Diagram
from latentecon.replication.exhibits.drawing import Drawing


def model_figure() -> Figure:
    with styled_figure(6.0, 3.7) as figure:
        graph = Diagram(figure.subplots(), 9.8, 6.0)
        for name, label, height in (("pi", r"$\Pi$", 5.4), ("b", "$B$", 4.3), ("theta", r"$\Theta$", 3.2)):
            graph.node(name, (0.7, height), label)
        graph.node("a", (2.9, 4.3), "$A_{ij}$")
        graph.node("phi", (5.0, 4.3), r"$\Phi_{ij}$")
        graph.node("weights", (7.6, 4.3), r"$(\underline{u}, \bar{u})$", box=(1.3, 0.8))
        graph.plate((2.1, 3.3), (3.7, 1.8), "")
        graph.axes.text(2.25, 3.4, r"$i, j = 1, \ldots, N$", fontsize=9, va="bottom")
        graph.node("noise", (5.0, 0.45), r"$\mu, \sigma$", box=(1.1, 0.7))
        graph.node("y0", (0.7, 1.85), "$Y_0$", observed=True)
        periods = {"y1": (2.85, "$Y_1$"), "y2": (5.0, "$Y_2$"), "last": (9.1, "$Y_T$")}
        for name, (place, label) in periods.items():
            graph.node(name, (place, 1.85), label, observed=True)
            graph.arrow("phi", name)
            graph.arrow("noise", name)
        for source in ("pi", "b", "theta"):
            graph.arrow(source, "a")
        for source, target in (("a", "phi"), ("weights", "phi"), ("y0", "y1"), ("y1", "y2")):
            graph.arrow(source, target)
        graph.arrow("y2", "last", style="--")
    return figure


def figure1() -> Drawing:
    return Drawing(model_figure(), "The MMNAR model as a graph")
