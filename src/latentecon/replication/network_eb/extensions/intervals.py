"""Coverage of the intervals for the effects and the group parameters, in the paper's design."""

import numpy as np
from scipy.special import ndtri

from latentecon.network_eb.model import NetworkEB
from latentecon.replication.network_eb.designs import Settings, draw_sample, prior_variance
from latentecon.replication.network_eb.effects import estimated_groups


def replicate(design: Settings, rng: np.random.Generator) -> dict[str, float]:
    sample = draw_sample(design, rng)
    model = NetworkEB(sample.outcome, sample.adjacency, sample.covariates)
    noise = 1.0 if design["noise_is_known"] else None
    fit = model.fit(groups=estimated_groups(sample, rng), noise_variance=noise, seed=rng, checks=False)
    row = {}
    for method in ("plug-in", "adjusted"):
        lower, upper = fit.effect_intervals(method=method).to_numpy().T
        row[f"{method} covered"] = 100 * np.mean((lower <= sample.effects) & (sample.effects <= upper))
        row[f"{method} length"] = np.mean(upper - lower)
    for name, errors, standard_errors in (
        ("means", fit.group_means - design["group_means"], fit.group_means_se),
        ("variances", fit.group_variances - prior_variance(design), fit.group_variances_se),
    ):
        reach = ndtri(0.975) * standard_errors
        row |= {f"{name} covered": 100 * np.mean(errors.abs() <= reach), f"{name} length": 2 * reach.mean()}
    return row
