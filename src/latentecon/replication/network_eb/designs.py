"""The data-generating processes of Sections 3.1 and 5.1."""

from typing import Any

import numpy as np
from scipy import sparse

from latentecon.network_eb.simulate import NetworkSample, simulate_block_model, simulate_network_data
from latentecon.numerics.arrays import Ints

Settings = dict[str, Any]

N_GROUPS = 3


def draw_blocks(design: Settings, rng: np.random.Generator) -> tuple[Ints, sparse.csr_array]:
    """Three equal groups and a directed network on them."""
    groups = np.repeat(np.arange(N_GROUPS), design["group_size"])
    probabilities = np.where(np.eye(N_GROUPS, dtype=bool), design["within"], design["between"])
    return groups, simulate_block_model(groups, probabilities, seed=rng)


def draw_sample(design: Settings, rng: np.random.Generator) -> NetworkSample:
    """Nodes are regrouped at the midpoints between the means: 0.75 and 0.25 in the paper."""
    means = np.array(design["group_means"])
    return simulate_network_data(
        [design["group_size"]] * N_GROUPS,
        list(means),
        prior_variance(design),
        within=design["within"],
        between=design["between"],
        slope=design["slope"],
        cutoffs=list((means[:-1] + means[1:]) / 2),
        directed=design["directed"],
        seed=rng,
    )


def prior_variance(design: Settings) -> float:
    return float(design["spread"] ** (2 if design["spread_is"] == "sd" else 1))
