"""What the commands that read a network share."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


def share_listed_both_ways(links: "pd.DataFrame") -> float:
    """For what `read_edges` returns. Above zero, the commands take an edge list to be directed."""
    from latentecon.inputs.networks import share_reciprocated

    return share_reciprocated(*(links[end].cat.codes.to_numpy() for end in ("source", "target")))
