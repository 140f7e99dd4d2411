"""Empirical Bayes against its real rival, least squares on one dummy for each group.

The rival gives all nodes of a group the same effect. So it wins if the effects hardly differ within groups,
and loses if they differ much.
"""

import numpy as np

from latentecon.network_eb.graphs import exposure_matrix
from latentecon.network_eb.model import NetworkEB
from latentecon.replication.network_eb.designs import Settings, draw_sample, prior_variance
from latentecon.replication.network_eb.effects import estimated_groups, group_dummies


def replicate(design: Settings, rng: np.random.Generator) -> dict[str, float]:
    """Table 2's sample, with the effects stretched about their group's mean to each of `prior_sds`."""
    sample = draw_sample(design, rng)
    groups, exposure = estimated_groups(sample, rng), exposure_matrix(sample.adjacency)
    deviations = sample.effects - np.array(design["group_means"])[sample.groups]
    row = {}
    for sd in design["prior_sds"]:
        change = deviations * (sd / np.sqrt(prior_variance(design)) - 1)
        own = sample._replace(outcome=sample.outcome + exposure @ change, effects=sample.effects + change)
        model = NetworkEB(own.outcome, own.adjacency, own.covariates)
        fit = model.fit(groups=groups, noise_variance=1.0, slopes="two-step", seed=rng, checks=False)
        for name, estimate in (("EB", fit.effects.to_numpy()), ("dummies", group_dummies(own, groups))):
            row[f"{name}|{sd:g}"] = float(np.sqrt(np.mean((estimate - own.effects) ** 2)))
    return row
