"""One replication of Table 2."""

from typing import Any, NamedTuple

import numpy as np

from latentecon.network_eb.algebra.covariance import Exposure, IterativeCovariance
from latentecon.network_eb.graphs import exposure_matrix
from latentecon.network_eb.grouping.spectral import find_groups
from latentecon.network_eb.model import NetworkEB
from latentecon.network_eb.results import NetworkEBResults
from latentecon.network_eb.simulate import NetworkSample
from latentecon.numerics.arrays import Floats, Ints
from latentecon.replication.network_eb.designs import N_GROUPS, Settings, draw_sample
from latentecon.replication.network_eb.matching import relabel


def replicate(design: Settings, rng: np.random.Generator) -> dict[str, float]:
    """Algorithm 1 as the paper runs it: K = 3, slopes first, and a noise variance of 1."""
    fitted = fit_sample(design, rng)
    errors = group_dummies(fitted.sample, fitted.groups) - fitted.sample.effects
    return errors_of(fitted, design["posterior"]) | {"dummies rmse": float(np.sqrt(np.mean(errors**2)))}


class Fitted(NamedTuple):
    sample: NetworkSample
    groups: Ints
    fit: NetworkEBResults
    least_squares: Floats


def fit_sample(design: Settings, rng: np.random.Generator) -> Fitted:
    sample = draw_sample(design, rng)
    groups = estimated_groups(sample, rng)
    model = NetworkEB(sample.outcome, sample.adjacency, sample.covariates)
    fit = model.fit(groups=groups, noise_variance=1.0, slopes="two-step", seed=rng, checks=False)
    return Fitted(sample, groups, fit, model.least_squares().to_numpy())


def errors_of(fitted: Fitted, posterior: str) -> dict[str, float]:
    sample, groups, fit, least_squares = fitted
    shrunk = _eq10_as_printed(sample, fit) if posterior == "as_printed" else fit.effects.to_numpy()
    row: dict[str, Any] = {"precision": 100 * float(np.mean(groups == sample.groups))}
    for k in range(N_GROUPS):
        row |= {f"mu{k + 1}": fit.group_means[k], f"variance{k + 1}": fit.group_variances[k]}
    for name, estimate in (("EB", shrunk), ("OLS", least_squares)):
        errors = estimate - sample.effects
        row |= {f"{name} rmse": np.sqrt(np.mean(errors**2)), f"{name} as_printed": np.mean(np.abs(errors))}
    return row


def group_dummies(sample: NetworkSample, groups: Ints) -> Floats:
    """The effects by least squares of Y on S Z and X, as if all nodes of a group had the same one."""
    dummies = np.eye(N_GROUPS)[groups]
    neighbours = sample.adjacency @ dummies
    exposed = dummies + neighbours / np.maximum(neighbours.sum(axis=1, keepdims=True), 1)
    return np.asarray(
        np.linalg.lstsq(np.column_stack([exposed, sample.covariates]), sample.outcome)[0][groups]
    )


def estimated_groups(sample: NetworkSample, rng: np.random.Generator) -> Ints:
    """The truth only names the groups that clustering finds."""
    return relabel(find_groups(sample.adjacency, N_GROUPS, rng), sample.groups)


def _eq10_as_printed(sample: NetworkSample, fit: NetworkEBResults) -> Floats:
    exposure = exposure_matrix(sample.adjacency)
    means, variances = (values[fit.groups].to_numpy() for values in (fit.group_means, fit.group_variances))
    covariance = IterativeCovariance(Exposure(exposure), variances, fit.noise_variance, probe_seed=0)
    weighted = covariance.solve((sample.outcome - exposure @ means)[:, None])[:, 0]
    return means + exposure @ (variances * weighted)
