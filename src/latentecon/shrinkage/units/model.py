"""`shrink`: from a table of noisy estimates, or of the rows behind them, to each unit's effect."""

import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from latentecon.errors import (
    AssumptionWarning,
    DataWarning,
    IdentificationWarning,
    InputError,
    LatentEconWarning,
    StabilityWarning,
)
from latentecon.inputs.arguments import as_names
from latentecon.inputs.collinearity import conditioned
from latentecon.inputs.formulas import parse_terms
from latentecon.inputs.frames import as_frame
from latentecon.numerics.arrays import Floats
from latentecon.shrinkage.algebra.within_units import unit_means
from latentecon.shrinkage.checks.own_errors import check_own_errors
from latentecon.shrinkage.checks.shocks import find_shocks
from latentecon.shrinkage.hierarchy.fit import Hierarchy
from latentecon.shrinkage.hierarchy.from_first_stage import fit_coordinates, noise_freedom
from latentecon.shrinkage.hierarchy.prior import average_prior
from latentecon.shrinkage.measurement import arguments
from latentecon.shrinkage.measurement.from_table import read_measurements
from latentecon.shrinkage.measurement.models import MeasurementFit
from latentecon.shrinkage.measurement.noise import read_own_noise
from latentecon.shrinkage.sample.columns import Columns, Likelihood
from latentecon.shrinkage.sample.rows import MeasuredRows, read_columns
from latentecon.shrinkage.units.covariates import has_covariates, unit_covariates
from latentecon.shrinkage.units.description import describe
from latentecon.shrinkage.units.effects import ALIKE
from latentecon.shrinkage.units.population import describe_population
from latentecon.shrinkage.units.results import ShrinkResults

# With fewer units than this beyond the coefficients, the prior's spread is hardly known.
FEW_UNITS = 10
# A slope's error, carried this many standard deviations to zero, shifts the effects of 100 units noticeably.
FAR_FROM_ZERO = 3.0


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
) -> ShrinkResults:
    """Estimate each unit's true effect, theta, from noisy measurements, by empirical Bayes.

    Each estimate is pulled towards what is usual for units like it, and the further the noisier it is. What
    is usual may depend on the covariates and on the unit's precision, and need not be normal.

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
            the range of the first measurement column.

    Returns:
        The effects, with their intervals, tail probabilities and ranks; and theta's spread and regression.
    """
    data, terms = as_frame(data), parse_terms(covariates)
    size = arguments.checked_size(likelihood, trials, exposure)
    measured_by = as_names(measurement), as_names(standard_error)
    columns = Columns(unit, *measured_by, size, parse_terms(measurement_covariates), None, occasion, weights)
    _check_columns(columns, likelihood)
    frame = read_columns(data, columns, terms, [])
    sample = MeasuredRows(frame, columns, is_wanted=has_covariates(frame, terms, unit))
    if not sample.is_measured.any():
        raise InputError(f"No row is complete. Of {len(frame):,} rows, these lack a value: {sample.missing}.")
    design, names = unit_covariates(sample, terms)
    design, to_terms = conditioned(design)
    measured = read_measurements(sample, likelihood, arguments.support_points(support, likelihood, "npmle"))
    unit_weights = _unit_weights(sample)
    first = measured.measurements.fit(unit_weights)

    own, freedom = None, noise_freedom(first, measured.measurements.counts)
    if first.noise_variance is not None or first.shock_variance is not None:
        own = read_own_noise(measured.measurements, first, sample.occasions())
    (fit,) = fit_coordinates(first.signals, design[:, 1:], None, unit_weights, own=own, freedom=freedom)
    moments, family = fit.posteriors.means_and_sds(), fit.posteriors.units.family
    population = describe_population(fit, moments, design, unit_weights, freedom)

    notes = [_missing_note(sample)] * bool(sample.missing) + sample.notes
    notes += _notes_of_level(sample, measured.covariates)
    doubts = list(_doubts(data, sample, first, measured.measurements.row_weights, design, fit))
    for warning in [*map(DataWarning, notes), *doubts]:
        warnings.warn(warning, stacklevel=2)
    index, slopes = pd.Index(names, name="term"), None
    if first.slopes is not None and measured.covariates:
        slopes = pd.Series(first.slopes[: len(measured.covariates), 0], measured.covariates, name="estimate")
    return ShrinkResults(
        effects=pd.Series(moments[:, 0], sample.labels, name="effect"),
        effects_sd=pd.Series(moments[:, 1], sample.labels, name="effect_sd"),
        raw_estimates=pd.Series(family.values, sample.labels, name="raw"),
        raw_std_errors=pd.Series(np.sqrt(family.raw_noise()[1]), sample.labels, name="raw_std_error"),
        prior=average_prior(fit, unit_weights),
        prior_sd=population.sd,
        prior_sd_se=population.sd_error,
        params=pd.Series(to_terms @ population.params, index, name="estimate"),
        cov=pd.DataFrame(to_terms @ population.covariance @ to_terms.T, index, index),
        noise_variance=None if first.noise_variance is None else first.noise_variance.item(),
        shock_variance=None if first.shock_variance is None else first.shock_variance.item(),
        measurement_params=slopes,
        missing=sample.missing,
        _posteriors=fit.posteriors.to_numbers(),
        _facts=describe(sample, first, fit, moments, population, own),
        _notes=[*(f"Note: {note}" for note in notes), *(f"Warning: {doubt}" for doubt in doubts)],
    )


def _check_columns(columns: Columns, likelihood: Likelihood) -> None:
    if len(columns.measurement) != 1 and not callable(likelihood):
        raise InputError("Name one measurement column. To shrink several, call shrink once for each.")
    arguments.check_columns(columns, likelihood)
    if likelihood == "normal" and columns.unit is None and not columns.standard_error:
        raise InputError(
            "Say how noisy the measurements are. With a row for each unit, give standard_error=...; "
            "with several rows for each, give unit=..., the column of units."
        )


def _unit_weights(sample: MeasuredRows) -> Floats:
    """A unit's weight is the mean of its rows', or the mean weight if they have none."""
    is_given = (sample.unit >= 0) & (sample.row_weights > 0)
    if not is_given.any():
        raise InputError(f"Column {sample.columns.weights!r} has no weight for any measured unit.")
    means = unit_means(sample.unit[is_given], sample.row_weights[is_given, None], sample.n_units)[:, 0]
    return np.where(means > 0, means / means[means > 0].mean(), 1.0)


def _missing_note(sample: MeasuredRows) -> str:
    counts = ", ".join(f"{name} {count:,}" for name, count in sample.missing.items())
    return f"Missing values: {counts}. Of {len(sample.data):,} rows, {sample.is_measured.sum():,} are used."


def _notes_of_level(sample: MeasuredRows, covariates: Sequence[str]) -> Iterator[str]:
    """Name the measurement covariates whose zero, at which the effects are stated, is far from the data."""
    numbers = sample.data.filter(covariates).select_dtypes("number")[sample.is_measured]
    for name, column in numbers.items():
        if abs(column.mean()) > FAR_FROM_ZERO * column.std() and column.nunique() > 2:
            yield (
                f"The effects are those of a row where {name!r} is 0, far from its values. "
                "That shifts them all alike, with an error that their intervals leave out. Subtract the mean "
                f"first, as in I({name} - {column.mean():.4g})."
            )


def _doubts(
    data: pd.DataFrame,
    sample: MeasuredRows,
    first: MeasurementFit,
    row_weights: Floats | None,
    design: Floats,
    fit: Hierarchy,
) -> Iterator[LatentEconWarning]:
    columns, has_repeats = sample.columns, sample.is_measured.sum() > sample.n_units
    if not fit.posteriors.differ:
        yield IdentificationWarning(ALIKE)
    if sample.n_units - design.shape[1] < FEW_UNITS:
        yield StabilityWarning(
            f"With {sample.n_units} units the spread of theta is hardly known. The intervals allow for that, "
            "so they are cautious, and the standard errors are rough."
        )
    if columns.standard_error:
        values, errors = first.signals.values[:, 0], np.sqrt(first.signals.noise[:, 0, 0])
        rows = None
        if not has_repeats:
            rows = data.iloc[np.flatnonzero(sample.is_measured)[np.argsort(sample.unit[sample.is_measured])]]
        yield from filter(None, [check_own_errors(values, errors, design[:, 1:], rows)])
    if columns.occasion is None and has_repeats and first.rows is not None:
        yield from filter(None, [find_shocks(sample, data, first.rows, row_weights)])
    if columns.occasion is not None and first.shock_variance is None:
        yield AssumptionWarning(
            "With counts, the effects include the occasions' shocks. To leave those out, give each "
            "occasion's share or rate as a normal measurement."
        )
