"""One replication of a cell of Table 1."""

import numpy as np

from latentecon.network_eb.communities import find_groups
from latentecon.replication.network_eb.designs import N_GROUPS, Settings, draw_blocks
from latentecon.replication.network_eb.matching import share_correct


def replicate(design: Settings, rng: np.random.Generator) -> dict[str, float]:
    groups, adjacency = draw_blocks(design, rng)
    return {"precision": 100 * share_correct(find_groups(adjacency, N_GROUPS, rng), groups)}
