"""The facts that a summary gives about a fit."""

import numpy as np

from latentecon.inputs.formulas import variables
from latentecon.numerics.arrays import Floats
from latentecon.post_eb.inputs.sample import Sample
from latentecon.post_eb.problem import Fit, Settings
from latentecon.shrinkage.measurement.from_table import Measured
from latentecon.shrinkage.priors.discrete import DiscretePrior

ERRORS = {
    "stacked": "both stages' estimating equations, stacked; clustered by {}",
    "bootstrap": "bootstrap by {}",
    "jackknife": "jackknife by {}",
    "paper": "Proposition 5's sandwich, which takes the prior as known and is too small",
}


def missing_note(sample: Sample) -> str:
    """Say how many values each column lacks."""
    counts = ", ".join(f"{name} {count:,}" for name, count in sample.missing.items())
    return f"Missing values: {counts}, of {len(sample.data):,} rows. Each stage uses its complete rows."


def describe(fit: Fit, settings: Settings, likelihood: str, read: Measured) -> dict[str, object]:
    """Return the model, the sample and the method, by heading."""
    problem, is_joint = fit.problem, settings.method == "joint"
    sample, measured, columns = problem.sample, fit.first.measured, problem.sample.columns
    units = np.count_nonzero(fit.estimator.regression.counts)
    spreads = {"noise": measured.noise_variance, f"{columns.occasion!r} shock": measured.shock_variance}
    errors = ERRORS[fit.cov_type].format("unit" if columns.cluster is None else repr(columns.cluster))
    if columns.cluster is not None:
        errors += f" ({sample.sampling.n_clusters:,} clusters)"
    if fit.cov_type == "bootstrap":
        errors += f"; {settings.n_bootstrap:,} draws with seed {settings.seed}"
    facts: dict[str, object] = {
        "Formula": f"{sample.formula.text} ({sample.link} link)" + ("; joint likelihood" if is_joint else ""),
        "Recipe": fit.method,
        "Measurements": f"{sample.is_measured.sum():,} {likelihood}, of {sample.n_units:,} units"
        + "".join(
            f"; {name} sd {_numbers(np.sqrt(v.diagonal()))}" for name, v in spreads.items() if v is not None
        )
        + f"; {_netted_out(sample, read)}",
        "Noise": _noise(fit),
        "Outcomes": (
            f"{units:,}, one for each unit"
            if sample.outcome_per_unit
            else f"{len(sample.outcome):,}, in {units:,} units"
        )
        + (f"; {sample.coding}" if sample.coding else "")
        + (f"; weighted by {columns.weights!r}" if columns.weights else ""),
        "Standard errors": errors,
    }
    if fit.rests_on_prior or fit.units.uses_first_prior:
        facts["Prior"] = _prior(fit)
    notes = [missing_note(sample)] * bool(sample.missing) + sample.notes
    if names := problem.second.unit_level:
        notes.append(f"Barely varying within units, and so compared between them: {', '.join(names[:8])}.")
    notes += fit.notes
    return facts | ({"Note": " ".join(notes)} if notes else {})


def _netted_out(sample: Sample, read: Measured) -> str:
    occasion, named = sample.columns.occasion, " + ".join(map(str, sample.columns.covariates))
    parts = [f"net of the effects of {' and '.join(map(repr, read.net_of))}"] if read.net_of else []
    if named:
        parts.append(f"net of {named}")
    if (
        occasion is not None
        and not read.net_of_occasions
        and occasion not in variables(sample.columns.covariates)
    ):
        parts.append(f"any common effects of {occasion!r} are left in")
    return "; ".join(parts) or "nothing is netted out"


def _noise(fit: Fit) -> str:
    """Say where the noise behind the coefficients comes from."""
    measured = fit.first.measured
    if measured.noise_variance is None and measured.shock_variance is None:
        return (
            "the known standard errors"
            if fit.problem.sample.columns.standard_error
            else "as the likelihood implies"
        )
    if not fit.rests_on_prior:
        return "each unit's own, from its rows; pooled only for a unit with too few"
    if fit.estimator.first.noise_ratios is not None:
        return "each unit's own, shrunk towards that of the others"
    return "pooled: a measurement is taken to be as noisy in one unit as in another"


def _prior(fit: Fit) -> str:
    estimator, first = fit.estimator.first, fit.first
    prior, shape = first.prior, first.prior.name
    if not estimator.estimates_prior:
        shape = "known"
    elif isinstance(prior, DiscretePrior):
        shape = f"NPMLE with {len(prior.masses)} atoms"
    given = ["controls"] * (estimator.n_controls > (estimator.log_error is not None))
    given += ["precision"] * (estimator.log_error is not None)
    return f"{shape}; mean {_numbers(prior.mean)}, sd {_numbers(np.sqrt(prior.covariance.diagonal()))}" + (
        f", given the units' {' and '.join(given)}" if first.shift is not None else ", the same for all units"
    )


def _numbers(values: Floats) -> str:
    return " and ".join(f"{value:.4g}" for value in values)
