"""The true and estimated coefficient matrices that Figures 2 and 3 show."""

import numpy as np
import pandas as pd

from latentecon.replication.mmnar.cells import interaction_name, row_name
from latentecon.replication.mmnar.designs import Settings, draw_network, estimates
from latentecon.replication.simulation.streams import random_stream


def heatmap_matrices(designs: dict[str, list[Settings]], seed: int) -> pd.DataFrame:
    """One row for each panel; `n_periods` is 0 for the truth. Units run from group 1 to group 3."""
    panels = []
    for figure, columns in designs.items():
        for design in columns:
            rng = random_stream(seed, f"mmnar/{figure}/{row_name(design)}")
            memberships, phi = draw_network(design, rng)
            position = memberships @ np.arange(memberships.shape[1])
            order = np.argsort(position, kind="stable")
            # An explosive VAR has no panel, and so no estimate to show.
            fitted = estimates(design, phi, rng) if design["persistence"] is not None else ()
            panels += [
                {
                    "figure": figure,
                    "n_pure": design["n_pure"],
                    "interactions": interaction_name(design),
                    "n_periods": n_periods,
                    "position": position[order],
                    "entries": matrix[np.ix_(order, order)].ravel().astype(float),
                }
                for n_periods, matrix in [(0, phi), *fitted]
            ]
    return pd.DataFrame(panels)
