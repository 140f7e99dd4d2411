"""The choices that a fit of `shrink` made: as arguments to pass back, and in plain words for its summary."""

from typing import Any

import numpy as np

from latentecon.numerics.arrays import Floats
from latentecon.shrinkage.hierarchy.fit import Hierarchy
from latentecon.shrinkage.units.estimates import Estimates
from latentecon.shrinkage.units.population import Population
from latentecon.shrinkage.units.problem import Problem, Settings

BENCHMARKS = {"average": ", less the average unit's", "covariates": ", less what the covariates predict"}


def choices_made(problem: Problem, estimates: Estimates, fit: Hierarchy) -> dict[str, Any]:
    """Return the arguments that give this fit again. A switch that cannot apply to these data is left out."""
    choices = {
        "prior": "flexible" if fit.used_flexibility else "normal",
        "follow_precision": fit.used_precision,
    }
    if problem.sample.columns.occasion is not None:
        choices["net_of_occasions"] = bool(estimates.net_of_occasions)
    if estimates.own_noise is not None:
        choices["pool_noise"] = estimates.noise.ratios is None
    return choices


def describe(
    problem: Problem,
    settings: Settings,
    estimates: Estimates,
    fit: Hierarchy,
    moments: Floats,
    population: Population,
) -> dict[str, object]:
    """Return the sample, the choices and what shrinking achieved, by heading."""
    sample, columns, family = problem.sample, problem.sample.columns, fit.posteriors.units.family
    likelihood = "with your likelihood" if family.name == "tabulated" else family.name
    measurements = f"{sample.is_measured.sum():,} {likelihood}, of {sample.n_units:,} units"
    if columns.expected:
        measurements += f"; theta is the log odds ratio to {columns.expected!r}"
    if columns.weights:
        measurements += f"; weighted by {columns.weights!r}"
    prior = f"a mixture of {family.prior_name} distributions" if fit.is_flexible else family.prior_name
    net = ", net of the covariates" if len(problem.terms) > 1 else ""
    less = BENCHMARKS.get(settings.relative_to or "", "")
    ratio = np.median(moments[:, 1] / np.sqrt(family.raw_noise()[1]))
    facts: dict[str, object] = {
        "Measurements": measurements,
        "Netted out": netted_out_in_words(problem, estimates),
        "Noise": noise_in_words(problem, estimates),
        "Prior": prior,
        "Prior follows": _prior_follows(problem, estimates, fit),
        "Sd of theta": f"{population.sd:.4g} (standard error {population.sd_error:.2g}){net}",
        "Raw estimates": f"from {family.values.min():.4g} to {family.values.max():.4g}",
        "Effects": f"from {moments[:, 0].min():.4g} to {moments[:, 0].max():.4g}{less}",
        "Intervals": "from each unit's posterior under this prior and noise, allowing for the prior's error",
        "Uncertainty": f"the median unit's posterior sd is {ratio:.2f} times its raw standard error",
    }
    if problem.clusters is not None:
        facts["Standard errors"] = (
            f"clustered by {columns.cluster!r} ({problem.clusters.max() + 1:,} clusters)"
        )
    made = choices_made(problem, estimates, fit)
    return facts | {"Choices": ", ".join(f"{name}={value!r}" for name, value in made.items())}


def netted_out_in_words(problem: Problem, estimates: Estimates) -> str:
    """Say what was taken out of the measurements."""
    columns = problem.sample.columns
    parts = [" + ".join(map(str, columns.covariates))] if columns.covariates else []
    if columns.expected:
        parts.append(f"the risk in {columns.expected!r}")
    if estimates.net_of_occasions:
        parts.append(f"what each {columns.occasion!r} does to all units alike")
    text = f"the effects are net of {' and of '.join(parts)}" if parts else "nothing"
    if columns.occasion is not None and not estimates.net_of_occasions:
        text += f"; no common effect of {columns.occasion!r} is taken out" + " beyond that" * bool(parts)
    return text


def noise_in_words(problem: Problem, estimates: Estimates) -> str:
    """Say where the noise comes from, and whether it was pooled."""
    columns, noise = problem.sample.columns, estimates.noise
    if columns.standard_error:
        text = f"the standard errors in {columns.standard_error[0]!r}, with no error that units share"
    elif estimates.own_noise is None:
        text = "as the likelihood implies"
    elif noise.ratios is None:
        text = "pooled over the units"
        if noise.pools_unequal_units:
            text += ", although it differs between them, so the prior is kept normal"
    else:
        text = "not pooled: each unit has its own, drawn towards the others'"
    if columns.standard_error and noise.ratios is not None:
        text += ", rescaled by each unit's own scatter"
    if estimates.noise_variance is not None:
        text += f"; a row's sd is {np.sqrt(estimates.noise_variance):.4g}"
        text += " on average" if noise.ratios is not None or noise.pools_unequal_units else ""
    if estimates.shock_variance is not None:
        text += f"; {columns.occasion!r} shock sd {np.sqrt(estimates.shock_variance):.4g}"
    return text


def _prior_follows(problem: Problem, estimates: Estimates, fit: Hierarchy) -> str:
    movers = ["covariates"] if len(problem.terms) > 1 else []
    if fit.trend.precision_terms or (estimates.noise.predicts_theta and fit.used_precision):
        movers.append("precision")
    parts = [f"its mean follows the units' {' and '.join(movers)}"] if movers else []
    if fit.elasticity:
        parts.append(f"it is {'wider' if fit.elasticity > 0 else 'narrower'} for noisy units")
    if fit.trend.precision_terms or fit.elasticity:
        parts.append("so a unit is judged partly by its precision")
    elif fit.used_precision:
        parts.append("precision entered a first fit, but has no slope in the last")
    elif parts:
        parts.append("a unit's precision does not move it")
    return "; ".join(parts) or "nothing: it is the same for all units, whatever their precision"
