"""From the table's rows to cells: each unit's mean on each occasion, with its noise."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from latentecon.errors import InputError, LatentEconWarning
from latentecon.inputs.columns import finite_numbers, require_cells
from latentecon.inputs.periods import parse_periods, period_codes
from latentecon.inputs.wording import listed
from latentecon.numerics.arrays import Floats, Ints
from latentecon.shrinkage.algebra.within_units import totals_by
from latentecon.shrinkage.drift.kalman import Timeline
from latentecon.shrinkage.measurement.from_table import Measured, read_measurements
from latentecon.shrinkage.measurement.models import CrossedMeasurements
from latentecon.shrinkage.measurement.noise import OwnNoise
from latentecon.shrinkage.measurement.occasion_effects import decide_netting
from latentecon.shrinkage.sample.factors import FEW_LEVELS, main_levels
from latentecon.shrinkage.sample.rows import MeasuredRows
from latentecon.shrinkage.thresholds import LEAST_UNITS_FOR_DRIFT

TOO_MANY_LEVELS = (
    "drift=True cannot take out the effects of {}, with over {} levels. Regress the measurement on them and "
    "on the units first, with pyfixest say, and subtract their effects."
)


@dataclass(frozen=True)
class Cells:
    """The data, with an entry for each cell.

    Attributes:
        timeline: Each cell's unit and time.
        occasion: Each cell's position among the `occasions`.
        occasions: Their labels, in the order of time.
        values: The cell's mean, share or rate, net of any measurement covariates.
        sizes: Its rows, trials or exposure; or its precision, if standard errors are given.
        noise: The variance of `values` about theta and the shock.
        likelihood: "normal", "binomial" or "poisson".
        taken_out: What has been subtracted from the cell's mean.
        net_of_occasions: Whether the effects are net of what each occasion does to all units alike.
        has_common_effects: Whether the model has such effects. Unless netted out, they are part of theta.
        noise_variance: That of one normal row, if it is estimated.
        own_noise: What each unit's rows say of its own.
        slopes: Those of the measurement covariates.
        warnings: What the rows contradict.
    """

    timeline: Timeline
    occasion: Ints
    occasions: pd.Index
    values: Floats
    sizes: Floats
    noise: Floats
    likelihood: str
    taken_out: Floats
    net_of_occasions: bool = False
    has_common_effects: bool = False
    noise_variance: float | None = None
    own_noise: OwnNoise | None = None
    slopes: pd.Series | None = None
    warnings: tuple[LatentEconWarning, ...] = ()

    def with_noise_of_counts(self, means: Floats, variance: float) -> "Cells":
        """Give counts the mean noise of units whose shares or rates have these `means` and this `variance`.

        That is E[p (1 - p)] / trials, or E[rate] / exposure (Buhlmann and Straub 1970). A cell's own share
        must not set its noise, since a cell without events would then count as exact.
        """
        if self.likelihood == "normal":
            return self
        pooled = np.average(self.values, weights=self.sizes)
        # A linear mean can leave the range of a share or a rate.
        means = means.clip(pooled / 10, 1 - (1 - pooled) / 10 if self.likelihood == "binomial" else None)
        if self.likelihood == "binomial":
            means = np.maximum(means * (1 - means) - variance, means * (1 - means) / 10)
        return replace(self, noise=means / self.sizes)


def read_cells(sample: MeasuredRows, likelihood: str, net_of_occasions: bool | None) -> Cells:
    """Collapse the measured rows, and refuse occasions that cannot show drift."""
    columns, rows, unit = sample.columns, sample.data, sample.unit
    if not sample.is_measured.all():  # A copy of millions of rows is worth avoiding.
        rows, unit = rows[sample.is_measured], unit[sample.is_measured]
    name = str(columns.occasion)
    occasion, occasions, times = _read_times(sample, rows[name], unit)
    cell, keys = pd.factorize(unit * len(occasions) + occasion, sort=True)
    cell_unit, cell_occasion = np.divmod(keys, len(occasions))
    timeline = Timeline(cell_unit, times[cell_occasion])
    _require_histories(timeline, name)

    raw = finite_numbers(rows, columns.measurement)[:, 0]
    net, weights, slopes, netting = raw, None, None, None
    if likelihood != "normal":
        counts = read_measurements(sample, likelihood, None).measurements
        raw = net = raw / (weights := np.asarray(counts.row_weights))
        # Shares and rates are wanted at their own level, so nothing is netted out unless that is asked.
        net_of_occasions = bool(net_of_occasions)
    elif columns.standard_error:
        errors = finite_numbers(rows, columns.standard_error)
        require_cells(errors > 0, rows, columns.standard_error, "a positive standard error")
        weights = errors[:, 0] ** -2.0
    if np.ptp(raw) == 0:
        raise InputError(f"Column {columns.measurement[0]!r} is the same in every row, so nothing drifts.")
    if columns.covariates:
        net, slopes, netting = _net_of_covariates(sample, net_of_occasions)
        net_of_occasions = netting.net_of_occasions

    sizes = np.bincount(cell, weights).astype(np.float64)
    values, gross = (
        np.bincount(cell, part if weights is None else weights * part) / sizes for part in (net, raw)
    )
    cells = Cells(timeline, cell_occasion, occasions, values, sizes, 1 / sizes, likelihood, gross - values)
    cells = replace(cells, slopes=slopes, warnings=() if netting is None else netting.warnings)
    cells = _with_common_effects(cells, name, net_of_occasions)
    if weights is None:
        return _with_estimated_noise(cells, unit, net - values[cell])
    return cells.with_noise_of_counts(np.full(len(values), np.average(values, weights=sizes)), 0)


def _net_of_covariates(
    sample: MeasuredRows, net_of_occasions: bool | None
) -> tuple[Floats, pd.Series, Measured]:
    """Return the rows less what the covariates explain, and the slopes, as they are without drift."""
    measured = read_measurements(sample, "normal", None, net_of_occasions)
    if isinstance(measured.measurements, CrossedMeasurements):
        raise InputError(TOO_MANY_LEVELS.format(listed(measured.net_of), FEW_LEVELS))
    first = measured.measurements.fit(np.ones(sample.n_units))
    assert first.rows is not None and first.slopes is not None
    slopes = pd.Series(first.slopes[: len(measured.covariates), 0], measured.covariates, name="estimate")
    return first.rows[:, 0], slopes, measured


def _with_estimated_noise(cells: Cells, unit: Ints, deviations: Floats) -> Cells:
    """Pool the rows' scatter within cells. With one row to a cell, the noise is part of the shock."""
    freedom, squares = totals_by(cells.timeline.unit, cells.sizes - 1), totals_by(unit, deviations**2)
    if not freedom.any() or not squares.any():
        if np.array_equal(
            cells.values, cells.values[np.cumsum(cells.timeline.counts) - 1][cells.timeline.unit]
        ):
            raise InputError(
                "No unit's measurements vary, so nothing drifts and there is no noise to allow for."
            )
        return replace(cells, noise=np.zeros(len(cells.sizes)))
    variance = float(squares.sum() / freedom.sum())
    own = OwnNoise(squares / np.maximum(freedom, 1) / variance, freedom)
    return replace(cells, noise=variance / cells.sizes, noise_variance=variance, own_noise=own)


def _with_common_effects(cells: Cells, name: str, is_netted: bool | None) -> Cells:
    """Settle whether to net them out. Those that are left in must still be in the model, if there are any."""
    if len(cells.occasions) > FEW_LEVELS:
        if is_netted:
            raise InputError(TOO_MANY_LEVELS.format(name, FEW_LEVELS))
        return cells
    if is_netted:
        return replace(cells, net_of_occasions=True, has_common_effects=True)
    none = np.empty((len(cells.values), 0))
    should_net, warning = decide_netting(
        name, cells.timeline.unit, cells.occasion, cells.values[:, None], none
    )
    cells = replace(cells, has_common_effects=should_net or warning is not None)
    if is_netted is None:
        return replace(cells, net_of_occasions=should_net, warnings=() if warning is None else (warning,))
    return cells


def _read_times(sample: MeasuredRows, column: pd.Series, unit: Ints) -> tuple[Ints, pd.Index, Floats]:
    """Return each row's occasion, the occasions in order, and their times in steps of the shortest gap."""
    if column.nunique() > FEW_LEVELS:
        levels = pd.factorize(column)[0]
        if 2 * main_levels(levels, unit, levels.max() + 1)[1] <= levels.max():
            raise InputError(
                f"With drift=True the occasion must be a time that the units share, such as the year. Most "
                f"values of {column.name!r} belong to one unit, as classes do."
            )
    occasion, labels = period_codes(column)
    keys = pd.Series(labels)
    if isinstance(labels, pd.CategoricalIndex) and not labels.ordered:
        keys = pd.Series(list(labels))
    if isinstance(keys.dtype, pd.CategoricalDtype):
        keys = keys.cat.codes
    elif keys.dtype.kind in "iu" or pd.api.types.infer_dtype(keys) == "string":
        keys = parse_periods(keys.astype("str"), str(column.name))
    if keys.dtype.kind not in "biuf":
        keys = (
            keys.astype("int64")
            if isinstance(keys.dtype, pd.PeriodDtype)
            else pd.to_datetime(keys).astype("int64")
        )
    gaps = np.diff(keys.to_numpy(float))
    # Months and years differ a little in length, so gaps are rounded.
    steps = np.rint(gaps / gaps.min(initial=np.inf))
    if (steps > 1).any():
        j = int(steps.argmax())
        sample.notes.append(
            f"No unit is measured between {labels[j]} and {labels[j + 1]}, which count as {steps[j]:.0f} "
            f"steps of time apart. If they are neighbours, number {column.name!r} 1, 2, 3 and so on."
        )
    return occasion, labels, np.append(0.0, np.cumsum(steps))


def _require_histories(timeline: Timeline, name: str) -> None:
    if (found := np.count_nonzero(timeline.counts >= 3)) < LEAST_UNITS_FOR_DRIFT:
        raise InputError(
            f"To tell drift from one-off shocks, at least {LEAST_UNITS_FOR_DRIFT} units must be measured on "
            f"three or more values of {name!r}; {found} are. Leave drift out."
        )
