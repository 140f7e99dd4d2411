"""`shrink` with `drift=True`: from the model in `drift/` to the same kind of result as without."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from latentecon.errors import (
    AssumptionWarning,
    ConvergenceWarning,
    DataWarning,
    IdentificationWarning,
    InputError,
    LatentEconWarning,
)
from latentecon.numerics.arrays import Floats
from latentecon.shrinkage.algebra.between_units import Between, Projection
from latentecon.shrinkage.algebra.within_units import totals_by
from latentecon.shrinkage.drift.cells import read_cells
from latentecon.shrinkage.drift.effects import predict_effects
from latentecon.shrinkage.drift.fit import DriftFit, fit_drift
from latentecon.shrinkage.drift.kalman import run_filter
from latentecon.shrinkage.drift.results import RANGES, drift_to_numbers
from latentecon.shrinkage.hierarchy.families import NormalFamily
from latentecon.shrinkage.hierarchy.pooling import choose_noise
from latentecon.shrinkage.hierarchy.posteriors import Components, Placed, Posteriors
from latentecon.shrinkage.priors.normal import NormalPrior
from latentecon.shrinkage.thresholds import (
    ALL_ALIKE_LEVEL,
    EXTREME_CELL_SCORE,
    EXTREME_CELL_SHARE,
    LEAST_SHARE_BY_SIZE,
    SIZE_PREDICTS_LEVEL,
)
from latentecon.shrinkage.units.clustered import clustered_covariance
from latentecon.shrinkage.units.counts import skew_factors
from latentecon.shrinkage.units.description import netted_out_in_words, noise_in_words
from latentecon.shrinkage.units.diagnostics import check_pooling, find_notes
from latentecon.shrinkage.units.effects import ALIKE
from latentecon.shrinkage.units.estimates import Estimates
from latentecon.shrinkage.units.problem import Problem, Settings
from latentecon.shrinkage.units.results import ShrinkResults


def shrink_with_drift(problem: Problem, settings: Settings) -> tuple[ShrinkResults, list[Warning]]:
    """Fit the model. A unit's one effect is then its average over the occasions on which it was measured."""
    _check_arguments(problem, settings)
    sample, labels = problem.sample, problem.sample.labels
    cells = read_cells(sample, str(settings.likelihood), settings.net_of_occasions)
    unit, counts = cells.timeline.unit, cells.timeline.counts
    noise = choose_noise(cells.own_noise, totals_by(unit, cells.values) / counts, settings.pool_noise)
    if noise.ratios is not None:
        cells = replace(cells, noise=cells.noise * noise.ratios[unit])
    fit = fit_drift(cells, problem.design)
    predictions, process = predict_effects(fit), fit.process

    raw = NormalFamily(
        totals_by(unit, cells.values - fit.netted) / counts,
        totals_by(unit, fit.cells.noise + process.shock) / counts**2,
    )
    estimates = Estimates(
        raw,
        noise=noise,
        own_noise=cells.own_noise,
        noise_variance=cells.noise_variance,
        shock_variance=process.shock,
        slopes=cells.slopes,
        net_of_occasions=cells.net_of_occasions,
    )
    posteriors = _as_posteriors(
        raw, *predictions["average"], differ=bool(fit.lag_one_score > -ndtri(ALL_ALIKE_LEVEL))
    )
    notes, found = (
        list(find_notes(problem, settings, estimates)),
        list(_warnings(fit, estimates, posteriors, labels)),
    )
    if settings.follow_precision:
        found += filter(None, [_check_sizes(problem, fit)])
    pooled_counts, skew = (None, None) if cells.likelihood == "normal" else _pooled_counts(fit)
    choices = {
        "drift": True,
        "prior": "normal",
        "follow_precision": False,
        "net_of_occasions": cells.net_of_occasions,
    }
    if cells.own_noise is not None:
        choices["pool_noise"] = noise.ratios is None

    terms, (params, covariance, freedom) = pd.Index(problem.terms, name="term"), _coefficients(problem, fit)
    sds = np.sqrt([each.autocovariance(np.zeros(1))[0] for each in (process, *fit.draws)])
    mean = problem.design.mean(axis=0) @ fit.coefficients[: len(terms)]
    results = ShrinkResults(
        effects=pd.Series(predictions["average"][0], labels, name="effect"),
        effects_sd=pd.Series(predictions["average"][1], labels, name="effect_sd"),
        raw_estimates=pd.Series(raw.values, labels, name="raw"),
        raw_std_errors=pd.Series(np.sqrt(raw.noise), labels, name="raw_std_error"),
        prior=NormalPrior(mean, sds[0] ** 2),
        prior_sd=float(sds[0]),
        prior_sd_se=float(np.sqrt(np.mean((sds[1:] - sds[0]) ** 2))),
        params=pd.Series(params, terms, name="estimate"),
        cov=pd.DataFrame(covariance, terms, terms),
        noise_variance=cells.noise_variance,
        shock_variance=process.shock,
        measurement_params=cells.slopes,
        missing=sample.missing,
        choices=choices,
        _freedom=freedom,
        _noise_freedom=np.inf,
        _posteriors=posteriors.to_numbers(),
        _facts=_describe(problem, fit, estimates, choices),
        _notes=[*(f"Note: {note}" for note in notes), *(f"Warning: {warning}" for warning in found)],
        _drift=drift_to_numbers(fit, predictions, labels, pooled_counts),
        _skew=skew,
    )
    return results, [*map(DataWarning, notes), *found]


def _check_arguments(problem: Problem, settings: Settings) -> None:
    columns = problem.sample.columns
    if columns.occasion is None:
        raise InputError(
            "drift=True needs the columns of units and of times, as in unit='teacher', occasion='year'."
        )
    unusable = {
        "your own likelihood": callable(settings.likelihood),
        "weights": columns.weights is not None,
        "relative_to": settings.relative_to is not None,
    }
    for what, is_given in unusable.items():
        if is_given:
            raise InputError(f"drift=True does not take {what}. Leave out one or the other.")
    if columns.expected is not None:
        raise InputError(
            "drift=True does not take predicted probabilities. Give likelihood='poisson' with each row's "
            "expected count as exposure=...; theta is then the ratio of observed to expected."
        )


def _as_posteriors(raw: NormalFamily, means: Floats, sds: Floats, differ: bool) -> Posteriors:
    """Give each unit's raw mean the normal prior under which its posterior has this mean and sd."""
    # The error in the process can make a posterior as wide as the raw mean's error, which no prior does.
    noise = np.maximum(raw.noise, 1.001 * sds**2)
    reliability = sds**2 / noise
    location, scale = (means - reliability * raw.values) / (1 - reliability), sds / np.sqrt(1 - reliability)
    units = Placed(NormalFamily(raw.values, noise), location, np.zeros(len(means)), scale)
    return Posteriors(units, Components(np.ones(1), np.zeros(1), np.ones(1), np.zeros(1)), differ)


def _pooled_counts(fit: DriftFit) -> tuple[dict[str, Any], Floats | None]:
    """Return each unit's cells as one count, weighted for the shocks as without drift; and its skew."""
    cells, unit, shock = fit.cells, fit.cells.timeline.unit, fit.process.shock
    weights = 1 / (cells.noise + shock)
    values = totals_by(unit, weights * (cells.values - fit.netted)) / totals_by(unit, weights)
    data = {
        "values": values.clip(*RANGES[cells.likelihood]),
        "sizes": totals_by(unit, cells.sizes * cells.noise * weights),
    }
    return {"likelihood": cells.likelihood, "data": data}, skew_factors(
        unit, weights, shock
    ) if shock else None


def _check_sizes(problem: Problem, fit: DriftFit) -> AssumptionWarning | None:
    """Regress the units' mean residuals on the log of their mean size, given the covariates."""
    cells, unit, counts = fit.cells, fit.cells.timeline.unit, fit.cells.timeline.counts
    variance = fit.process.autocovariance(np.zeros(1))[0]
    weights = 1 / (cells.noise + fit.process.shock)
    totals = totals_by(unit, weights)
    means = totals_by(unit, weights * (cells.values - fit.coefficients @ fit.design)) / totals
    precisions = 1 / (variance + 1 / totals)
    columns = np.column_stack([means, np.log(totals_by(unit, cells.sizes) / counts)])
    means, sizes = Projection(Between.of(problem.design), precisions).residuals(columns).T
    if sizes.std() < 1e-6:
        return None
    pulls = precisions * sizes / (precisions @ sizes**2)
    slope = pulls @ means
    error = np.sqrt(pulls**2 @ np.maximum((means - slope * sizes) ** 2, 1 / precisions))
    is_clear = abs(slope) > -ndtri(SIZE_PREDICTS_LEVEL / 2) * error
    if not is_clear or slope**2 * sizes.var() < LEAST_SHARE_BY_SIZE * variance:
        return None
    size = {"binomial": "trials", "poisson": "exposure"}.get(cells.likelihood, "number of rows")
    size = "1 / standard error^2" if problem.sample.columns.standard_error else size
    return AssumptionWarning(
        f"Larger units have {'higher' if slope > 0 else 'lower'} effects, but with drift the prior does not "
        f"follow precision. So small units' effects and forecasts are too {'high' if slope > 0 else 'low'}, "
        f"which biases a regression on them. Add to covariates the log of each unit's mean {size} on an "
        "occasion; or give follow_precision=False, if size is not to count."
    )


def _coefficients(problem: Problem, fit: DriftFit) -> tuple[Floats, Floats, Floats]:
    """Return those of the units' covariates, with a sandwich covariance and its degrees of freedom."""
    cells, n_units, n_terms = fit.cells, *problem.design.shape
    contrasts = problem.to_terms @ np.eye(n_terms, len(fit.design))
    columns = np.vstack([cells.values - fit.coefficients @ fit.design, fit.design])
    whitened, unit = (
        run_filter(cells.timeline, fit.process, cells.noise, columns).whitened,
        cells.timeline.unit,
    )
    if problem.clusters is not None:
        ones, clusters = np.ones(len(unit)), problem.clusters[unit]
        return contrasts @ fit.coefficients, *clustered_covariance(
            whitened[1:].T, ones, whitened[0], clusters, contrasts
        )
    influence = np.array(
        [totals_by(unit, row * whitened[0]) for row in contrasts @ fit.covariance @ whitened[1:]]
    )
    freedom = n_units - n_terms
    return (
        contrasts @ fit.coefficients,
        influence @ influence.T * n_units / freedom,
        np.full(n_terms, float(freedom)),
    )


def _warnings(
    fit: DriftFit, estimates: Estimates, posteriors: Posteriors, labels: pd.Index
) -> Iterator[LatentEconWarning]:
    cells = fit.cells
    residuals = (cells.values - fit.coefficients @ fit.design)[None]
    squares = run_filter(cells.timeline, fit.process, cells.noise, residuals).whitened[0] ** 2
    if squares[j := squares.argmax()] > max(EXTREME_CELL_SCORE**2, EXTREME_CELL_SHARE * squares.sum()):
        yield AssumptionWarning(
            f"Unit {labels[cells.timeline.unit[j]]} has a mean of {cells.values[j]:.4g} in "
            f"{cells.occasions[cells.occasion[j]]}, so far from the rest that it distorts all the effects. "
            "Correct or drop it; a code for a missing value must be set to missing."
        )
    elif not posteriors.differ:
        yield IdentificationWarning(ALIKE)
    if not fit.converged:
        yield ConvergenceWarning(
            "The search for the drift's parameters did not converge. Look for extreme measurements, such as "
            "a code for a missing value."
        )
    yield from cells.warnings
    yield from check_pooling(estimates)


def _describe(
    problem: Problem, fit: DriftFit, estimates: Estimates, choices: dict[str, Any]
) -> dict[str, object]:
    sample, process, cells = problem.sample, fit.process, fit.cells
    name, lags = sample.columns.occasion, np.unique([0, 1, 2, cells.timeline.time.max()])
    covariances, has_covariates = process.autocovariance(lags), len(problem.terms) > 1
    correlations = covariances / max(covariances[0], 1e-300)
    noise = noise_in_words(problem, estimates)
    if not cells.noise.any():
        noise = f"part of the shock, of sd {np.sqrt(process.shock):.4g}, with one row for each {name!r}"
    followed = ["the units' covariates"] if has_covariates else []
    if cells.has_common_effects and not cells.net_of_occasions:
        followed.append(f"the mean of each {name!r}")
    facts: dict[str, object] = {
        "Measurements": f"{sample.is_measured.sum():,} {cells.likelihood}, of {sample.n_units:,} units, "
        f"over {len(cells.occasions):,} values of {name!r}",
        "Netted out": netted_out_in_words(problem, estimates),
        "Noise": noise,
        "Prior": "normal",
        "Prior follows": f"{' and '.join(followed) or 'nothing'}; a unit's precision does not move it",
        "Sd of theta": f"{np.sqrt(covariances[0]):.4g} on one occasion"
        + (", net of the covariates" if has_covariates else ""),
        "Drift": "a unit's effects correlate at "
        + ", ".join(
            f"{value:.2f} at lag {lag:.0f}" for lag, value in zip(lags[1:], correlations[1:], strict=True)
        ),
        "Effects": "each unit's average over its occasions; see also occasion_effects() and forecast()",
        "Intervals": "from a normal model of a lasting and a fading part, allowing for its error",
    }
    if problem.clusters is not None:
        facts["Standard errors"] = (
            f"clustered by {sample.columns.cluster!r} ({problem.clusters.max() + 1:,} clusters)"
        )
    return facts | {"Choices": ", ".join(f"{name}={value!r}" for name, value in choices.items())}
