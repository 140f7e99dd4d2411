"""Figures 1 and 2: the model and the recovery of its groups, as graphs."""

from matplotlib.figure import Figure

from latentecon.presentation.plotting import styled_figure
from latentecon.replication.exhibits.diagram import Diagram
from latentecon.replication.exhibits.drawing import Drawing


def model_figure() -> Figure:
    """Eq. 4."""
    with styled_figure(6.0, 3.3) as figure:
        graph = Diagram(figure.subplots(), 10.0, 5.4)
        graph.plate((1.8, 1.35), (6.3, 3.75), r"$i = 1, \ldots, N$")
        graph.node("lambda", (0.6, 4.2), r"$\lambda$")
        graph.node("alpha", (2.8, 4.2), r"$\alpha_i$")
        graph.node("z", (4.95, 4.2), "$Z_i$")
        graph.node("a", (7.1, 4.2), "$A_i$", observed=True)
        graph.node("network", (9.3, 4.2), r"$\Lambda$")
        graph.node("y", (4.95, 2.2), "$Y_i$", observed=True)
        below = (
            ("x", 3.0, "$X$"),
            ("beta", 4.3, r"$\beta$"),
            ("mu", 5.6, r"$\mu$"),
            ("sigma", 6.9, r"$\sigma$"),
        )
        for name, place, label in below:
            graph.node(name, (place, 0.5), label)
        for source, target in (("lambda", "alpha"), ("alpha", "z"), ("z", "a"), ("network", "a")):
            graph.arrow(source, target)
        for source in ("alpha", "a", "x", "beta", "mu", "sigma"):
            graph.arrow(source, "y")
    return figure


def recovery_figure() -> Figure:
    with styled_figure(6.0, 2.1) as figure:
        graph = Diagram(figure.subplots(), 10.0, 3.4)
        graph.node("z", (1.0, 1.2), "$Z$")
        graph.node("a", (5.0, 1.2), "$A$", observed=True)
        graph.node("estimate", (9.0, 1.2), "$Z^*$")
        graph.node("network", (5.0, 2.9), r"$\Lambda$")
        graph.arrow("z", "a")
        graph.arrow("network", "a")
        graph.arrow("a", "estimate", style="--")
        texts = {
            (3.0, 1.5): r"generate: $P(A \mid Z, \Lambda)$",
            (7.0, 1.5): r"cluster: $P(Z \mid A)$",
            (1.0, 0.35): "Latent groups",
            (5.0, 0.35): "Observed network",
            (9.0, 0.35): "Estimated groups",
        }
        for place, text in texts.items():
            graph.axes.text(*place, text, ha="center", va="center")
    return figure


def figure1() -> Drawing:
    return Drawing(model_figure(), "The model as a graph")


def figure2() -> Drawing:
    return Drawing(recovery_figure(), "From groups to a network, and back")
