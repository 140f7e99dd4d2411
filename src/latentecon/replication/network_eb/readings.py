"""One replication of the evidence for how Tables 1 and 2 were read."""

import numpy as np

from latentecon.network_eb.algebra.covariance import Exposure, IterativeCovariance
from latentecon.network_eb.graphs import exposure_matrix
from latentecon.network_eb.grouping.spectral import find_groups
from latentecon.network_eb.simulate import NetworkSample
from latentecon.replication.network_eb import effects
from latentecon.replication.network_eb.designs import N_GROUPS, Settings, draw_blocks, prior_variance
from latentecon.replication.network_eb.matching import share_correct


def replicate(settings: Settings, rng: np.random.Generator) -> dict[str, float]:
    """Columns are named "what|reading". The readings of Table 2 share their random numbers."""
    row: dict[str, float] = {}
    shared_seed = rng.integers(2**63)
    papers = settings["effects"]["As used"]
    as_used = effects.fit_sample(papers, np.random.default_rng(shared_seed))
    for label, design in settings["effects"].items():
        same_fit = design | {"posterior": papers["posterior"]} == papers
        fitted = as_used if same_fit else effects.fit_sample(design, np.random.default_rng(shared_seed))
        found = effects.errors_of(fitted, design["posterior"])
        row |= {f"{name}|{label}": value for name, value in found.items()}
    row["true prior"] = _error_under_true_prior(papers, as_used.sample)
    for size in settings["clustering"]["group_sizes"]:
        groups, adjacency = draw_blocks(settings["clustering"] | {"group_size": size}, rng)
        row[f"correct|{len(groups)}"] = 100 * share_correct(find_groups(adjacency, N_GROUPS, rng), groups)
        row[f"chosen|{len(groups)}"] = 100 * (find_groups(adjacency, None, rng).max() + 1 == N_GROUPS)
    return row


def _error_under_true_prior(design: Settings, sample: NetworkSample) -> float:
    """The RMSE of eq. 10 when the groups, their priors and the slope are all known."""
    exposure = exposure_matrix(sample.adjacency)
    means, variance = np.array(design["group_means"])[sample.groups], prior_variance(design)
    residuals = sample.outcome - design["slope"] * sample.covariates[:, 0] - exposure @ means
    covariance = IterativeCovariance(Exposure(exposure), np.full(len(means), variance), 1.0, probe_seed=0)
    estimate = means + variance * (exposure.T @ covariance.solve(residuals[:, None])[:, 0])
    return float(np.sqrt(np.mean((estimate - sample.effects) ** 2)))
