"""Theorem 3: empirical Bayes against least squares as the network fills in."""

import numpy as np

from latentecon.network_eb.model import NetworkEB
from latentecon.replication.network_eb.designs import Settings, draw_sample
from latentecon.replication.network_eb.effects import estimated_groups


def replicate(design: Settings, rng: np.random.Generator) -> dict[str, float]:
    """Both link probabilities are scaled to reach each mean degree."""
    row: dict[str, float] = {}
    papers_degree = design["group_size"] * (design["within"] + 2 * design["between"])
    for degree in design["degrees"]:
        scaled = {name: design[name] * degree / papers_degree for name in ("within", "between")}
        sample = draw_sample(design | scaled, rng)
        model = NetworkEB(sample.outcome, sample.adjacency, sample.covariates)
        estimates = {"OLS": model.least_squares()}
        for name, groups in (("EB", estimated_groups(sample, rng)), ("EB, true groups", sample.groups)):
            fit = model.fit(
                groups=groups,
                noise_variance=1.0,
                seed=rng,
                slopes="two-step",
                solver="iterative",
                checks=False,
            )
            estimates[name] = fit.effects
        row |= {
            f"{name}|{degree}": np.sqrt(np.mean((e - sample.effects) ** 2)) for name, e in estimates.items()
        }
    return row
