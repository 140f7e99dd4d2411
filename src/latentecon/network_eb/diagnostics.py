"""Warnings about what a fit's variances can and cannot say."""

import warnings

import numpy as np
import pandas as pd

from latentecon.errors import AssumptionWarning, IdentificationWarning
from latentecon.network_eb.labels import examples
from latentecon.network_eb.likelihood import MarginalLikelihood
from latentecon.network_eb.posterior import Posterior

# At this standard error, a 95% interval for the noise's share of the variance is at least 0.4 wide.
MAX_NOISE_SHARE_ERROR = 0.1
MIN_GROUP_SIZE = 3


def diagnose(likelihood: MarginalLikelihood, posterior: Posterior, group_names: pd.Index) -> list[str]:
    """Issue each warning that applies, and return their texts for the summary."""
    found: list[tuple[str, type[Warning]]] = []
    small = np.bincount(posterior.groups) < MIN_GROUP_SIZE
    if small.any():
        message = (
            f"Groups of fewer than {MIN_GROUP_SIZE} nodes do not identify a variance: "
            f"{examples(group_names[small])}. Use fewer, larger groups."
        )
        found.append((message, IdentificationWarning))
    for check in (_noise_is_confounded, _noise_is_at_floor, _fixed_noise_is_too_large):
        if problem := check(likelihood, posterior):
            found.append(problem)
            break
    for message, category in found:
        warnings.warn(message, category, stacklevel=3)
    return [message for message, _ in found]


def _noise_is_confounded(likelihood: MarginalLikelihood, fit: Posterior) -> tuple[str, type[Warning]] | None:
    if likelihood.noise_variance is not None:
        return None
    share_error = np.sqrt(fit.variance_covariance[-1, -1]) / likelihood.residual_variance
    if share_error <= MAX_NOISE_SHARE_ERROR:
        return None
    size = f"{share_error:.0%} of" if share_error < 1 else "larger than"
    message = (
        "The noise variance and the group variances are not well identified apart: the noise variance's "
        f"standard error is {size} the residual variance. This happens on cliques, and on dense or small "
        "networks. The amount of shrinkage depends on that split, so fix the noise variance if you know it."
    )
    return message, IdentificationWarning


def _noise_is_at_floor(likelihood: MarginalLikelihood, fit: Posterior) -> tuple[str, type[Warning]] | None:
    if likelihood.noise_variance is not None or fit.variances[-1] > 1.01 * likelihood.lower[-1]:
        return None
    message = (
        "The noise variance is estimated at zero, so the effects are barely shrunk and their standard "
        "deviations are too small. Neighbours may be more alike than the model allows: add groups or "
        "covariates, or fix the noise variance."
    )
    return message, AssumptionWarning


def _fixed_noise_is_too_large(
    likelihood: MarginalLikelihood, fit: Posterior
) -> tuple[str, type[Warning]] | None:
    noise = likelihood.noise_variance
    # Four standard errors of a variance, on the log scale.
    margin = np.exp(4 * np.sqrt(2 / likelihood.exposure.n_rows))
    if noise is None or noise <= margin * likelihood.residual_variance:
        return None
    message = (
        f"The fixed noise variance, {noise:.3g}, exceeds the whole residual variance, "
        f"{likelihood.residual_variance:.3g}, which pushes the group variances to zero. Lower it."
    )
    return message, AssumptionWarning
