"""A figure with the words that go with it."""

from typing import NamedTuple

from matplotlib.figure import Figure


class Drawing(NamedTuple):
    figure: Figure
    title: str
    notes: str = ""
    """How it was made."""
    finding: str = ""
    """What it shows, generated from its numbers."""
