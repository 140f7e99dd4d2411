"""Joint against two-step slopes, when the covariate's mean differs between groups."""

import numpy as np

from latentecon.network_eb.model import NetworkEB
from latentecon.replication.network_eb.designs import Settings, draw_sample
from latentecon.replication.network_eb.effects import estimated_groups


def replicate(design: Settings, rng: np.random.Generator) -> dict[str, float]:
    sample = draw_sample(design, rng)
    shift = design["loading"] * np.array(design["group_means"])[sample.groups]
    model = NetworkEB(
        sample.outcome + design["slope"] * shift, sample.adjacency, sample.covariates + shift[:, None]
    )
    groups = estimated_groups(sample, rng)
    row: dict[str, float] = {}
    for method in ("two-step", "joint"):
        fit = model.fit(groups=groups, noise_variance=1.0, slopes=method, seed=rng, checks=False)
        lower, upper = fit.conf_int().iloc[0]
        row |= {
            f"{method} error": fit.params.iloc[0] - design["slope"],
            f"{method} covered": 100 * (lower <= design["slope"] <= upper),
            f"{method} length": upper - lower,
            f"{method} rmse": np.sqrt(np.mean((fit.effects - sample.effects) ** 2)),
        }
    return row
