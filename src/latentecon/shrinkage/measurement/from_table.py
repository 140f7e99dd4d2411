"""From the measured rows of a sample to the first stage's arrays."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from latentecon.errors import InputError
from latentecon.inputs.collinearity import require_full_rank
from latentecon.inputs.columns import finite_numbers, require_cells
from latentecon.inputs.design import design_matrix
from latentecon.inputs.formulas import INTERCEPT
from latentecon.numerics.arrays import Floats, Ints
from latentecon.shrinkage.algebra.within_units import is_positive_definite
from latentecon.shrinkage.likelihoods.grids import DEFAULT_SIZES
from latentecon.shrinkage.measurement.crossed import Factor, fit_crossed, split_crossed
from latentecon.shrinkage.measurement.models import (
    BinomialMeasurements,
    CrossedMeasurements,
    Measurements,
    NormalMeasurements,
    OccasionMeasurements,
    PoissonMeasurements,
    TabulatedMeasurements,
)
from latentecon.shrinkage.sample.columns import Likelihood
from latentecon.shrinkage.sample.factors import (
    FEW_LEVELS,
    codes,
    dummies,
    independent_columns,
    is_crossed,
    level_effects_p_value,
    renumbered,
)
from latentecon.shrinkage.sample.rows import MeasuredRows

LEVEL_EFFECTS_SIGNIFICANCE = 0.001


@dataclass(frozen=True)
class Measured:
    """The measurements, the names of their covariates, and the factors whose effects they are net of."""

    measurements: Measurements
    covariates: tuple[str, ...] = ()
    net_of: tuple[str, ...] = ()


def read_measurements(sample: MeasuredRows, likelihood: Likelihood, points: Floats | None) -> Measured:
    """Check the measurements against the likelihood. The user's own is tabulated at k x 1 `points`."""
    rows, unit, columns = sample.data[sample.is_measured], sample.unit[sample.is_measured], sample.columns
    values = finite_numbers(rows, columns.measurement)
    if not isinstance(likelihood, str):
        if points is None:
            points = np.linspace(values[:, 0].min(), values[:, 0].max(), DEFAULT_SIZES[1])[:, None]
        return Measured(_tabulated(likelihood, unit, values, points))
    if likelihood == "normal":
        return _normal(sample, rows, unit, values)
    size = columns.size
    sizes = finite_numbers(rows, [size]) if isinstance(size, str) else np.full_like(values, size or 1)
    is_count = (values >= 0) & (values % 1 == 0)
    if likelihood == "poisson":
        require_cells(is_count, rows, columns.measurement, "a whole number of events, from 0")
        if not values.any():
            raise InputError(f"Column {columns.measurement[0]!r} has no event at all.")
        return Measured(PoissonMeasurements(unit, values[:, 0], sizes[:, 0]))
    require_cells(sizes % 1 == 0, rows, [str(size)], "a whole number")
    wanted = "a whole number of successes, from 0 to the number of trials (1 unless trials is given)"
    require_cells(is_count & (values <= sizes), rows, columns.measurement, wanted)
    return Measured(BinomialMeasurements(unit, values[:, 0], sizes[:, 0]))


def _tabulated(likelihood: Callable[..., Floats], unit: Ints, values: Floats, points: Floats) -> Measurements:
    def log_density(rows: slice) -> Floats:
        try:
            with np.errstate(all="ignore"):
                found = np.asarray(likelihood(*values[rows].T[:, :, None], points.T), dtype=np.float64)
            return found.reshape(rows.stop - rows.start, len(points))
        except (TypeError, ValueError) as error:
            raise InputError(
                "likelihood must take an array for each measurement column and then one for theta, and "
                f"return the log density with NumPy's broadcasting, as in lambda x, theta: ... ({error})"
            ) from error

    return TabulatedMeasurements(unit, log_density, points)


def _normal(sample: MeasuredRows, rows: pd.DataFrame, unit: Ints, values: Floats) -> Measured:
    columns, errors = sample.columns, None
    if columns.standard_error:
        errors = finite_numbers(rows, columns.standard_error)
        wanted = "a positive standard error"
        if (errors == 0).any():
            wanted += " (a sample of equal rows gives 0; if that is the cause, give the rows or the counts)"
        require_cells(errors > 0, rows, columns.standard_error, wanted)
    covariates: Floats = np.ones((len(rows), 1))
    names, net_of = ["Intercept"], list[str]()
    terms, crossed = split_crossed(columns.covariates, rows, unit)
    if terms:
        covariates, names = design_matrix([INTERCEPT, *terms], rows)
        require_full_rank(covariates, names)
        if len(names) > 2 and not is_positive_definite(np.cov(covariates[:, 1:].T)):
            raise InputError(
                "The measurement covariates are too nearly collinear. If they are powers of a large number "
                "such as the year, write poly(year, 3) or subtract its mean."
            )
    covariates = covariates[:, 1:]
    # What moves all units alike, such as a hard year's test, is neither noise nor theta.
    factors = {name: levels[sample.is_measured] for name, levels in sample.factors.items()}
    if columns.occasion is not None:
        factors[columns.occasion] = codes(rows, [columns.occasion])
    for name, levels in factors.items():
        if levels.max() < min(FEW_LEVELS, sample.n_units / 2) and _moves(unit, levels + 1, values):
            own = dummies(levels)
            own -= own.mean(axis=0)
            left = own - _fitted(covariates, own)
            kept = independent_columns(left * (left.std(axis=0) > 1e-8))
            covariates, net_of = np.hstack([covariates, own[:, kept]]), net_of + [name] * bool(len(kept))
        elif levels.max() >= FEW_LEVELS and name in sample.factors:
            is_new = name not in (factor.column for factor in crossed)
            if is_new and is_crossed(unit, levels) and _moves(unit, levels + 1, values):
                crossed.append(Factor(name, renumbered(levels + 1), []))
    given = covariates if covariates.shape[1] else None

    def build(values: Floats) -> NormalMeasurements:
        if columns.occasion is None:
            return NormalMeasurements(unit, values, given, errors)
        return OccasionMeasurements(unit, sample.occasions().measured, values, given, errors)

    if not crossed:
        return Measured(build(values), tuple(names[1:]), tuple(net_of))
    effects = fit_crossed(unit, crossed, values, covariates, names[1:], errors)
    sample.notes += effects.notes
    levels_named = [name for factor in crossed for name in factor.names]
    measurements = CrossedMeasurements(build(effects.net_values), unit, effects, len(names) - 1)
    return Measured(measurements, (*names[1:], *levels_named), (*net_of, *(f.column for f in crossed)))


def _moves(unit: Ints, levels: Ints, values: Floats) -> bool:
    return level_effects_p_value(unit, levels, values) < LEVEL_EFFECTS_SIGNIFICANCE


def _fitted(regressors: Floats, values: Floats) -> Floats:
    centred = regressors - regressors.mean(axis=0)
    return centred @ np.linalg.lstsq(centred, values)[0]
