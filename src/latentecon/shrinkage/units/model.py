"""`shrink`: from a table of noisy estimates, or of the rows behind them, to each unit's effect."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from latentecon.errors import DataWarning, InputError
from latentecon.inputs.arguments import as_names
from latentecon.inputs.formulas import parse_terms
from latentecon.inputs.frames import as_frame
from latentecon.numerics.arrays import Floats
from latentecon.shrinkage.algebra.between_units import Between
from latentecon.shrinkage.hierarchy.fit import Hierarchy, fit_hierarchy
from latentecon.shrinkage.hierarchy.prior import average_prior
from latentecon.shrinkage.measurement.arguments import checked_size, support_points
from latentecon.shrinkage.sample.columns import Columns, Likelihood
from latentecon.shrinkage.units.description import choices_made, describe
from latentecon.shrinkage.units.diagnostics import find_notes, find_warnings
from latentecon.shrinkage.units.estimates import estimate_units
from latentecon.shrinkage.units.population import describe_population
from latentecon.shrinkage.units.problem import Problem, Settings, read_problem
from latentecon.shrinkage.units.results import ShrinkResults
from latentecon.shrinkage.units.with_drift import shrink_with_drift


def shrink(
    data: Any,
    measurement: str | Sequence[str],
    *,
    unit: str | None = None,
    standard_error: str | None = None,
    covariates: str | Sequence[str] | None = None,
    likelihood: Likelihood = "normal",
    trials: str | int | None = None,
    exposure: str | float | None = None,
    measurement_covariates: str | Sequence[str] | None = None,
    occasion: str | None = None,
    weights: str | None = None,
    support: Sequence[float] | None = None,
    expected: str | None = None,
    cluster: str | None = None,
    prior: str = "flexible",
    follow_precision: bool = True,
    net_of_occasions: bool | None = None,
    pool_noise: bool | None = None,
    relative_to: str | None = None,
    drift: bool = False,
) -> ShrinkResults:
    """Estimate each unit's true effect, theta, from noisy measurements, by empirical Bayes.

    Each estimate is pulled towards what is usual for units like it, and the further the noisier it is. What
    is usual may depend on the covariates and on the unit's precision, and need not be normal. The result's
    `choices` holds what was decided, as arguments of this function.

    Args:
        data: A pandas, polars or Arrow table, with a row for each unit or for each measurement.
        measurement: The column of estimates, scores or counts. With your own likelihood, every column that
            it takes.
        unit: The column that names each row's unit. If None, each row is a unit, named by the table's index.
        standard_error: The column of known standard errors. Without it, the noise of a normal measurement
            is estimated from the variation within units.
        covariates: Traits of the units that predict theta, and so move the prior: a list of columns, or the
            right-hand side of a formula, such as "z + C(w)". The effects include what they predict.
        likelihood: "normal", "binomial" or "poisson"; or your own log density, a function of each
            measurement column and then of theta, all as arrays that broadcast.
        trials: The binomial trials in each row, as a column or a number; one if None.
        exposure: The Poisson exposure in each row, likewise. Theta is the rate.
        measurement_covariates: What else moves a normal measurement, such as "age + C(rater)". The effects
            are net of these, as for a row where a numeric one is 0. A factor may have thousands of levels.
        occasion: A column such as the year or the class. A unit's rows on one occasion share a shock.
        weights: A column of sampling weights, which say how much each unit counts in the prior.
        support: With your own likelihood: the least and greatest theta, or a grid of its values. By default
            the range of the first measurement column, which suits only a theta on that column's scale.
        expected: With the binomial likelihood, the column of each row's predicted probability, from a risk
            model. Theta is then the log odds ratio to that prediction.
        cluster: A column of groups of units, such as schools, for the errors of `params` and `prior_sd`.
        prior: "flexible" allows any smooth shape, if that predicts better than the normal. "normal" is plain
            shrinkage, under a beta prior for shares and a gamma prior for rates.
        follow_precision: Whether the prior's mean and spread may follow a unit's standard error, where the
            data show that they do. That predicts better, but judges a unit partly by its size.
        net_of_occasions: Whether to take out what each occasion does to all units alike, as a hard year's
            test does. With None that is done if a test finds such effects, with a warning if it may do harm.
        pool_noise: Whether all units share one noise variance, where it is estimated from their rows. With
            None each has its own if the noise clearly differs, unless few or skewed rows would bias that.
        relative_to: "average" states the effects and raw estimates less the mean effect, and "covariates"
            less what the covariates predict. `params` still describes theta itself. For normal measurements,
            and with `expected`.
        drift: Whether a unit's effect changes over the occasions, which must then be times. The result's
            `occasion_effects` and `forecast` give it by occasion, and `effects` its average. The prior is
            then normal and does not follow precision, and counts are net of occasions only if that is asked.

    Returns:
        The effects, with their intervals, tail probabilities and ranks; and theta's spread and regression.
    """
    columns = Columns(
        unit,
        as_names(measurement),
        as_names(standard_error),
        size=checked_size(likelihood, trials, exposure),
        covariates=parse_terms(measurement_covariates),
        cluster=cluster,
        occasion=occasion,
        weights=weights,
        expected=expected,
    )
    points = support_points(support, likelihood, "npmle")
    settings = Settings(
        likelihood, points, prior, follow_precision, net_of_occasions, pool_noise, relative_to
    )
    if not isinstance(drift, bool | np.bool_):
        raise InputError(f"drift must be True or False, not {drift!r}.")
    problem = read_problem(as_frame(data), columns, parse_terms(covariates), settings)
    results, found = (shrink_with_drift if drift else _fit)(problem, settings)
    for warning in found:
        warnings.warn(warning, stacklevel=2)
    return results


def _fit(problem: Problem, settings: Settings) -> tuple[ShrinkResults, list[Warning]]:
    # 1. Each unit's own estimate, and its noise.
    estimates = estimate_units(problem, settings)
    # 2. The prior, from all units together, and with it each unit's posterior.
    fit = fit_hierarchy(
        estimates.family,
        Between.of(problem.design),
        problem.weights,
        design_noise=estimates.design_noise,
        noise_freedom=estimates.freedom,
        may_be_flexible=settings.prior == "flexible" and not estimates.noise.pools_unequal_units,
        follow_precision=settings.follow_precision,
        is_proportional=estimates.noise.predicts_theta,
    )
    moments = fit.posteriors.means_and_sds()
    # 3. Theta's regression on the covariates, and its spread.
    population = describe_population(problem, fit, moments, estimates.freedom)
    notes = list(find_notes(problem, settings, estimates))
    found = list(find_warnings(problem, estimates, fit, population))
    # 4. The effects less a benchmark, if one was asked for.
    if settings.relative_to is not None:
        average = np.full(len(moments), np.average(moments[:, 0], weights=problem.weights))
        benchmark = average if settings.relative_to == "average" else population.fitted
        fit, moments[:, 0] = _less(fit, benchmark), moments[:, 0] - benchmark

    family, labels = fit.posteriors.units.family, problem.sample.labels
    terms = pd.Index(problem.terms, name="term")
    results = ShrinkResults(
        effects=pd.Series(moments[:, 0], labels, name="effect"),
        effects_sd=pd.Series(moments[:, 1], labels, name="effect_sd"),
        raw_estimates=pd.Series(family.values, labels, name="raw"),
        raw_std_errors=pd.Series(np.sqrt(family.raw_noise()[1]), labels, name="raw_std_error"),
        prior=average_prior(fit, problem.weights),
        prior_sd=population.sd,
        prior_sd_se=population.sd_error,
        params=pd.Series(population.params, terms, name="estimate"),
        cov=pd.DataFrame(population.covariance, terms, terms),
        noise_variance=estimates.noise_variance,
        shock_variance=estimates.shock_variance,
        measurement_params=estimates.slopes,
        missing=problem.sample.missing,
        choices=choices_made(problem, estimates, fit),
        _freedom=population.freedom,
        _noise_freedom=estimates.test_freedom,
        _skew=estimates.skew,
        _posteriors=fit.posteriors.to_numbers(),
        _facts=describe(problem, settings, estimates, fit, moments, population),
        _notes=[*(f"Note: {note}" for note in notes), *(f"Warning: {warning}" for warning in found)],
    )
    return results, [*map(DataWarning, notes), *found]


def _less(fit: Hierarchy, benchmark: Floats) -> Hierarchy:
    """Return the same fit for theta less each unit's benchmark."""
    units = fit.posteriors.units
    units = replace(units, family=units.family.shifted(-benchmark), location=units.location - benchmark)
    trend = replace(fit.trend, fitted=fit.trend.fitted - benchmark, location=units.location)
    return replace(fit, posteriors=replace(fit.posteriors, units=units), trend=trend)
