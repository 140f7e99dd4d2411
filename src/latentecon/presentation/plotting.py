"""The house style of every figure."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.figure import Figure

# Okabe and Ito's palette, which stays distinct under colour blindness. Pair it with MARKERS or LINES.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#8C8C8C")
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
LINES = ("-", "--", "-.", ":")
PAGE_WIDTH = 6.5  # inches

STYLE: dict[Any, Any] = {
    "font.family": "STIXGeneral",  # ships with matplotlib, so figures look the same everywhere
    "mathtext.fontset": "stix",
    "font.size": 10,
    "axes.titlesize": 10,
    "legend.fontsize": 9,
    "legend.frameon": False,
    "xtick.labelsize": 9,
    "ytick.labelsize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.7,
    "axes.prop_cycle": cycler(color=COLOURS),
    "lines.linewidth": 1.4,
    "lines.markersize": 4,
    "savefig.dpi": 200,
    "pdf.fonttype": 42,
}


@contextmanager
def styled_figure(width: float = PAGE_WIDTH, height: float = 4.0) -> Iterator[Figure]:
    """A new figure to draw on inside the block. Neither pyplot nor the user's settings are touched."""
    with mpl.rc_context(STYLE):
        yield Figure(figsize=(width, height), layout="constrained")


def save_figure(figure: Figure, path: Any, file_format: str) -> None:
    """Write `figure` as "pdf" or "png" with no timestamp, so that equal figures are equal files."""
    metadata: dict[str, Any] = {"CreationDate": None} if file_format == "pdf" else {}
    with mpl.rc_context(STYLE):
        figure.savefig(path, format=file_format, metadata=metadata)


def literal(label: object) -> str:
    """A user's label as matplotlib must be given it: a pair of dollar signs would start mathematics."""
    return str(label).replace("$", r"\$")
