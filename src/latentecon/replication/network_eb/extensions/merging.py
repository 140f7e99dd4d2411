"""Algorithm 2 on many small groups that share three priors."""

import numpy as np

from latentecon.network_eb.grouping.kmeans import kmeans_labels
from latentecon.network_eb.model import NetworkEB
from latentecon.network_eb.simulate import simulate_network_data
from latentecon.replication.network_eb.designs import Settings
from latentecon.replication.network_eb.matching import share_correct

TYPE_MEANS = np.array([1.0, 0.5, 0.0])
PRIOR_VARIANCE = 0.01
WITHIN, BETWEEN = 0.6, 0.002


def replicate(design: Settings, rng: np.random.Generator) -> dict[str, float]:
    n_groups, n_types = design["n_groups"], len(TYPE_MEANS)
    types = np.arange(n_groups) % n_types
    row = {}
    for size in design["group_sizes"]:
        sample = simulate_network_data(
            [size] * n_groups,
            list(TYPE_MEANS[types]),
            PRIOR_VARIANCE,
            within=WITHIN,
            between=BETWEEN,
            seed=rng,
        )
        model = NetworkEB(sample.outcome, sample.adjacency, sample.covariates)
        fit = model.fit(n_groups, noise_variance=1.0, seed=rng, solver="iterative", checks=False)
        truth = types[sample.groups]
        found = {
            "algorithm": fit.merge_groups(n_types),
            "means": kmeans_labels(fit.group_means[fit.groups].to_numpy()[:, None], n_types, rng),
            "ols": kmeans_labels(model.least_squares().to_numpy()[:, None], n_types, rng),
        }
        row[f"network|{size}"] = 100 * share_correct(fit.groups, sample.groups)
        row |= {f"{name}|{size}": 100 * share_correct(labels, truth) for name, labels in found.items()}
    return row
