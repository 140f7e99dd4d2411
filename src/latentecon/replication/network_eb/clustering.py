"""One replication of a cell of Table 1."""

import numpy as np

from latentecon.network_eb.grouping.spectral import find_groups
from latentecon.replication.network_eb.designs import N_GROUPS, Settings, draw_blocks
from latentecon.replication.network_eb.matching import share_correct
from latentecon.replication.network_eb.names import block_model_name


def replicate(design: Settings, rng: np.random.Generator) -> dict[str, float]:
    groups, adjacency = draw_blocks(design, rng)
    return {"precision": 100 * share_correct(find_groups(adjacency, N_GROUPS, rng), groups)}


def replicate_each(settings: Settings, rng: np.random.Generator) -> dict[str, float]:
    """Several designs in one job. Columns are named "precision|design"."""
    row = {"n_nodes": N_GROUPS * settings["designs"][0]["group_size"]}
    for design in settings["designs"]:
        row[f"precision|{block_model_name(design)}"] = replicate(design, rng)["precision"]
    return row
