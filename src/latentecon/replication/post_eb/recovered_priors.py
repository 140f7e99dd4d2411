"""The estimated priors that the figure shows."""

import numpy as np
import pandas as pd

from latentecon.replication.post_eb.designs import draw_polynomial
from latentecon.replication.post_eb.true_priors import Settings, distribution_function
from latentecon.replication.simulation.streams import random_stream
from latentecon.shrinkage.measurement.models import NormalMeasurements
from latentecon.shrinkage.priors.discrete import DiscretePrior

N_SAMPLES = 80
EDGES = np.linspace(-4, 6, 201)


def distribution_functions(designs: list[Settings], n: int, seed: int) -> pd.DataFrame:
    """By prior and theta: the `true` distribution function, and a column for each sample's NPMLE."""
    frames = []
    for design in designs:
        columns = {"prior": design["prior"], "theta": EDGES, "true": distribution_function(design, EDGES)}
        for sample in range(1, N_SAMPLES + 1):
            panel = draw_polynomial(
                design, n, random_stream(seed, f"post_eb/priors/{design['prior']}", sample)
            )
            signals = NormalMeasurements(panel.unit, panel.x[:, None]).fit(np.ones(n)).signals
            prior = DiscretePrior.fit(signals, np.ones(n), signals.grid(design["grid_size"]), None, "newton")
            columns[f"sample {sample}"] = prior.masses @ (prior.atoms <= EDGES)
        frames.append(pd.DataFrame(columns))
    return pd.concat(frames, ignore_index=True)
