"""From the measured rows of a sample to the first stage's arrays."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from latentecon.errors import AssumptionWarning, InputError
from latentecon.inputs.collinearity import require_full_rank
from latentecon.inputs.columns import finite_numbers, require_cells
from latentecon.inputs.design import design_matrix
from latentecon.inputs.formulas import INTERCEPT
from latentecon.numerics.arrays import Floats, Ints
from latentecon.shrinkage.algebra.within_units import is_positive_definite
from latentecon.shrinkage.measurement.crossed import Factor, check_links, fit_crossed, split_crossed
from latentecon.shrinkage.measurement.models import (
    BinomialMeasurements,
    CrossedMeasurements,
    Measurements,
    NormalMeasurements,
    OccasionMeasurements,
    PoissonMeasurements,
    TabulatedMeasurements,
)
from latentecon.shrinkage.measurement.occasion_effects import decide_netting
from latentecon.shrinkage.measurement.support import check_default_support, default_support
from latentecon.shrinkage.sample.columns import Likelihood
from latentecon.shrinkage.sample.factors import (
    FEW_LEVELS,
    codes,
    dummies,
    independent_columns,
    is_crossed,
    level_effects_p_value,
    main_levels,
    renumbered,
)
from latentecon.shrinkage.sample.rows import MeasuredRows
from latentecon.shrinkage.thresholds import LEVEL_EFFECTS_LEVEL


@dataclass(frozen=True)
class Measured:
    """The measurements, and what was taken out of them.

    Attributes:
        measurements: The first stage's data.
        covariates: The names of the measurement covariates.
        net_of: The factors whose effects were taken out.
        net_of_occasions: Whether the occasion is among those. As an argument it gives these numbers again.
        warnings: What the user should be told of that choice.
    """

    measurements: Measurements
    covariates: tuple[str, ...] = ()
    net_of: tuple[str, ...] = ()
    net_of_occasions: bool = False
    warnings: tuple[AssumptionWarning, ...] = ()


def read_measurements(
    sample: MeasuredRows, likelihood: Likelihood, points: Floats | None, net_of_occasions: bool | None = None
) -> Measured:
    """Check the measurements against the likelihood. The user's own is tabulated at k x 1 `points`.

    `net_of_occasions` says whether to take out what an occasion does to all units alike. With None that is
    done where a test finds such effects, unless `occasion_effects.py` sees that it would do harm.
    """
    check_netting(net_of_occasions, sample, likelihood)
    rows, unit, columns = sample.data[sample.is_measured], sample.unit[sample.is_measured], sample.columns
    values = finite_numbers(rows, columns.measurement)
    if not isinstance(likelihood, str):
        if points is not None:
            return Measured(_tabulated(likelihood, unit, values, points))
        table = _tabulated(likelihood, unit, values, default_support(values[:, 0]))
        return Measured(table, warnings=tuple(filter(None, [check_default_support(table.signals)])))
    if likelihood == "normal":
        return _normal(sample, rows, unit, values, net_of_occasions)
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


def check_netting(net_of_occasions: bool | None, sample: MeasuredRows, likelihood: Likelihood) -> None:
    """Refuse a `net_of_occasions` that these data cannot follow."""
    if not isinstance(net_of_occasions, bool | np.bool_ | None):
        raise InputError(f"net_of_occasions must be True, False or None, not {net_of_occasions!r}.")
    if net_of_occasions and sample.columns.occasion is None:
        raise InputError("net_of_occasions=True needs the column of occasions, as in occasion='year'.")
    if net_of_occasions and likelihood != "normal":
        raise InputError(
            "The occasions' effects can be taken out of normal measurements only. Give each row's share or "
            "rate as the measurement, or leave net_of_occasions out."
        )


def _tabulated(
    likelihood: Callable[..., Floats], unit: Ints, values: Floats, points: Floats
) -> TabulatedMeasurements:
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


def _normal(
    sample: MeasuredRows, rows: pd.DataFrame, unit: Ints, values: Floats, net_of_occasions: bool | None
) -> Measured:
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
    warnings: list[AssumptionWarning] = []
    for name, levels in factors.items():
        is_netted, warning = net_of_occasions if name == columns.occasion else None, None
        if is_netted:
            require_shared_levels(name, unit, levels)
        elif is_netted is None:
            is_netted, warning = _calls_for_netting(sample, name, levels, values, covariates)
        warnings += filter(None, [warning])
        if is_netted and levels.max() < FEW_LEVELS:
            own = _new_dummies(levels, covariates)
            covariates, net_of = np.hstack([covariates, own]), net_of + [name] * bool(own.size)
        elif is_netted and name not in (factor.column for factor in crossed):
            crossed.append(Factor(name, renumbered(levels + 1), []))
    net_of += [factor.column for factor in crossed]
    choice = tuple(net_of), columns.occasion in net_of
    given = covariates if covariates.shape[1] else None

    def build(values: Floats) -> NormalMeasurements:
        if columns.occasion is None:
            return NormalMeasurements(unit, values, given, errors)
        return OccasionMeasurements(unit, sample.occasions().measured, values, given, errors)

    if not crossed:
        return Measured(build(values), tuple(names[1:]), *choice, tuple(warnings))
    effects = fit_crossed(unit, crossed, values, covariates, names[1:], errors)
    sample.notes += effects.notes
    warnings += filter(None, [check_links(crossed, effects)])
    levels_named = [name for factor in crossed for name in factor.names]
    measurements = CrossedMeasurements(build(effects.net_values), unit, effects, len(names) - 1)
    return Measured(measurements, (*names[1:], *levels_named), *choice, tuple(warnings))


def _calls_for_netting(
    sample: MeasuredRows, name: str, levels: Ints, values: Floats, covariates: Floats
) -> tuple[bool, AssumptionWarning | None]:
    """Say whether many units share each level of a factor, and the levels move the measurements."""
    unit = sample.unit[sample.is_measured]
    if levels.max() < FEW_LEVELS:
        is_shared = bool(levels.max() < sample.n_units / 2)
        if is_shared and levels.any() and name == sample.columns.occasion:
            is_spanned = not _new_dummies(levels, covariates).size if covariates.size else False
            return (False, None) if is_spanned else decide_netting(name, unit, levels, values, covariates)
    else:
        is_shared = name in sample.factors and is_crossed(unit, levels)
    return is_shared and level_effects_p_value(unit, levels + 1, values) < LEVEL_EFFECTS_LEVEL, None


def require_shared_levels(name: str, unit: Ints, levels: Ints) -> None:
    if 2 * main_levels(levels, unit, levels.max() + 1)[1] <= levels.max():
        raise InputError(
            f"Most values of {name!r} belong to one unit, as classes do, so their effects cannot be told "
            "from theta. Leave net_of_occasions out. To take out the years' effects as well, give "
            "measurement_covariates='C(year)'."
        )


def _new_dummies(levels: Ints, covariates: Floats) -> Floats:
    """Return the levels' centred dummies, less those that the covariates already span."""
    own = dummies(levels)
    own -= own.mean(axis=0)
    left = own - _fitted(covariates, own)
    return own[:, independent_columns(left * (left.std(axis=0) > 1e-8))]


def _fitted(regressors: Floats, values: Floats) -> Floats:
    centred = regressors - regressors.mean(axis=0)
    return centred @ np.linalg.lstsq(centred, values)[0]
