"""The simulated networks that Figures 3 and 4 show."""

import numpy as np
import pandas as pd

from latentecon.replication.network_eb.designs import Settings, draw_blocks, draw_sample
from latentecon.replication.simulation.streams import random_stream


def example_links(block_models: list[Settings], simulation: Settings, seed: int) -> pd.DataFrame:
    """One row for each link, with nodes in the order of their groups."""
    drawn = [
        ("figure3", design, *draw_blocks(design, random_stream(seed, "network_eb/figure3")))
        for design in block_models
    ]
    sample = draw_sample(simulation, random_stream(seed, "network_eb/figure4"))
    drawn.append(("figure4", simulation, sample.groups, sample.adjacency))
    frames = []
    for figure, design, groups, adjacency in drawn:
        order = np.argsort(groups, kind="stable")
        rows, columns = adjacency[order][:, order].nonzero()
        described = {"figure": figure, "n_nodes": len(groups), "row": rows, "column": columns}
        frames.append(pd.DataFrame(described | {name: design[name] for name in ("within", "between")}))
    return pd.concat(frames, ignore_index=True)
