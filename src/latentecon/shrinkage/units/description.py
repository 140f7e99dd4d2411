"""The facts that the summary of `shrink` gives."""

import numpy as np

from latentecon.numerics.arrays import Floats
from latentecon.shrinkage.hierarchy.fit import Hierarchy
from latentecon.shrinkage.hierarchy.from_first_stage import is_skewed
from latentecon.shrinkage.measurement.models import MeasurementFit
from latentecon.shrinkage.measurement.noise import OwnNoise
from latentecon.shrinkage.sample.rows import MeasuredRows
from latentecon.shrinkage.units.population import Population


def describe(
    sample: MeasuredRows,
    first: MeasurementFit,
    fit: Hierarchy,
    moments: Floats,
    population: Population,
    own: OwnNoise | None,
) -> dict[str, object]:
    """Return the sample, the prior and what shrinking achieved, by heading."""
    columns, family = sample.columns, fit.posteriors.units.family
    likelihood = "with your likelihood" if family.name == "tabulated" else family.name
    measurements = [f"{sample.is_measured.sum():,} {likelihood}, of {sample.n_units:,} units"]
    if first.noise_variance is not None:
        measurements.append(f"noise sd {np.sqrt(first.noise_variance.item()):.4g}")
        if own is not None and own.differs:
            is_pooled = is_skewed(own, first.signals.values)
            how = "is pooled because it moves with the estimates" if is_pooled else "differs between units"
            measurements[-1] += f" on average, which {how}"
    if first.shock_variance is not None:
        measurements.append(f"{columns.occasion!r} shock sd {np.sqrt(first.shock_variance.item()):.4g}")
    if columns.covariates:
        measurements.append(f"net of {' + '.join(map(str, columns.covariates))}")
    if columns.weights:
        measurements.append(f"weighted by {columns.weights!r}")

    has_covariates = len(population.params) > 1
    prior = [f"a mixture of {family.prior_name} distributions" if fit.is_flexible else family.prior_name]
    if movers := ["covariates"] * has_covariates + ["precision"] * bool(fit.trend.precision_terms):
        prior.append(f"its mean follows the units' {' and '.join(movers)}")
    if fit.elasticity:
        prior.append(f"it is {'wider' if fit.elasticity > 0 else 'narrower'} for noisy units")
    net = ", net of the covariates" * has_covariates
    ratio = np.median(moments[:, 1] / np.sqrt(family.raw_noise()[1]))
    return {
        "Measurements": "; ".join(measurements),
        "Prior": "; ".join(prior),
        "Sd of theta": f"{population.sd:.4g} (standard error {population.sd_error:.2g}){net}",
        "Raw estimates": f"from {family.values.min():.4g} to {family.values.max():.4g}",
        "Effects": f"from {moments[:, 0].min():.4g} to {moments[:, 0].max():.4g}",
        "Uncertainty": f"the median unit's posterior sd is {ratio:.2f} times its raw standard error",
    }
