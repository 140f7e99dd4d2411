"""From the rows to each unit's own estimate and its noise, before any shrinking."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from scipy.special import logit

from latentecon.errors import AssumptionWarning, InputError, LatentEconWarning
from latentecon.inputs.columns import finite_numbers, require_cells
from latentecon.numerics.arrays import Floats, Ints
from latentecon.shrinkage.checks.overdispersion import check_overdispersion
from latentecon.shrinkage.checks.shocks import find_shocks
from latentecon.shrinkage.hierarchy.families import Family, family_of
from latentecon.shrinkage.hierarchy.from_first_stage import noise_freedom
from latentecon.shrinkage.hierarchy.pooling import NoiseChoice, choose_noise
from latentecon.shrinkage.measurement.from_table import Measured, read_measurements, require_shared_levels
from latentecon.shrinkage.measurement.models import CrossedMeasurements, MeasurementFit
from latentecon.shrinkage.measurement.noise import OwnNoise, read_own_noise
from latentecon.shrinkage.measurement.occasion_effects import decide_netting
from latentecon.shrinkage.sample.factors import FEW_LEVELS, codes
from latentecon.shrinkage.units.counts import CountRows
from latentecon.shrinkage.units.problem import Problem, Settings


@dataclass(frozen=True)
class Estimates:
    """What each unit's own data say.

    Attributes:
        family: The estimates and their likelihood.
        design_noise: The noise that the prior may follow, where the family's own moves with a unit's luck.
        noise: Whether the noise of normal rows is pooled.
        own_noise: What each unit's rows say of its noise, where that is estimated.
        freedom: The degrees of freedom of the pooled noise; infinite if it is known.
        noise_variance: That of one normal row, if it is estimated.
        shock_variance: That of an occasion's shock, if it is estimated.
        skew: How much more skewed the shocks make each unit's counts, if there are any.
        slopes: Those of the measurement covariates.
        net_of_occasions: Whether the occasions' common effects were taken out.
        warnings: What the rows contradict.
    """

    family: Family
    design_noise: Floats | None = None
    noise: NoiseChoice = field(default_factory=NoiseChoice)
    own_noise: OwnNoise | None = None
    freedom: float = np.inf
    noise_variance: float | None = None
    shock_variance: float | None = None
    skew: Floats | None = None
    slopes: pd.Series | None = None
    net_of_occasions: bool = False
    warnings: tuple[LatentEconWarning, ...] = ()

    @property
    def test_freedom(self) -> Floats | float:
        """The degrees of freedom of each unit's t statistic.

        A variance that is shrunk towards the others' adds their degrees of freedom to its own (Smyth 2004).
        """
        if self.own_noise is None:
            return self.freedom
        pooled = float(self.own_noise.freedom.sum())
        if self.noise.ratios is None:
            return pooled
        return self.own_noise.freedom + min(2 / max(self.own_noise.dispersion[0], 1e-9), pooled)


def estimate_units(problem: Problem, settings: Settings) -> Estimates:
    """Combine each unit's rows, net of what was asked, and test that they are as noisy as assumed."""
    is_count = settings.likelihood in ("binomial", "poisson")
    netting = None if is_count else settings.net_of_occasions
    measured = read_measurements(problem.sample, settings.likelihood, settings.support, netting)
    first = measured.measurements.fit(problem.weights)
    if is_count:
        return _from_counts(problem, settings, family_of(first.signals))
    return _from_measurements(problem, settings, measured, first)


def _from_measurements(
    problem: Problem, settings: Settings, measured: Measured, first: MeasurementFit
) -> Estimates:
    sample, rows, own, slopes, warning = problem.sample, measured.measurements, None, None, None
    if first.noise_variance is not None or first.shock_variance is not None:
        own = read_own_noise(rows, first, sample.occasions())
    noise = choose_noise(own, first.signals.values[:, 0], settings.pool_noise)
    if first.slopes is not None and measured.covariates:
        slopes = pd.Series(first.slopes[: len(measured.covariates), 0], measured.covariates, name="estimate")
    if sample.columns.occasion is None and first.rows is not None and len(first.rows) > sample.n_units:
        warning = find_shocks(sample, problem.table, first.rows, rows.row_weights)
        if warning is None and rows.row_weights is not None and not isinstance(rows, CrossedMeasurements):
            unit = sample.unit[sample.is_measured]
            squares = rows.row_weights * (first.rows - first.signals.values[unit])[:, 0] ** 2
            freedom = rows.counts - 1
            freedom *= 1 - (0 if slopes is None else len(slopes)) / freedom.sum()
            warning = check_overdispersion(squares.sum(), freedom.sum(), 2 * freedom.sum(), "standard errors")
    return Estimates(
        *noise.apply(family_of(first.signals)),
        noise=noise,
        own_noise=own,
        freedom=noise_freedom(first, rows.counts),
        noise_variance=None if first.noise_variance is None else first.noise_variance.item(),
        shock_variance=None if first.shock_variance is None else first.shock_variance.item(),
        slopes=slopes,
        net_of_occasions=measured.net_of_occasions,
        warnings=(*measured.warnings, *filter(None, [warning])),
    )


def _from_counts(problem: Problem, settings: Settings, totals: Family) -> Estimates:
    """`totals` holds each unit's counts, simply added up."""
    sample, name = problem.sample, problem.sample.columns.occasion
    rows = _count_rows(problem, settings.likelihood == "binomial")
    has_repeats = len(rows.owner) > sample.n_units + 1 and rows.varies
    shock, is_netted, warning = None, False, None
    if name is None and has_repeats:
        warning = find_shocks(sample, problem.table, *rows.for_finding_shocks())
        # Single trials cannot scatter more than their mean implies.
        if warning is None and (not rows.is_binomial or rows.sizes.max() > 1):
            warning = check_overdispersion(*rows.scatter(), "counts")
    elif name is not None and has_repeats:
        occasion = codes(sample.data[sample.is_measured], [name])
        is_netted, warning = _nets_occasions(rows, name, occasion, settings.net_of_occasions)
        rows = rows.net_of(occasion) if is_netted else rows
        shock = rows.shock_variance(int(occasion.max()) if is_netted else 0)
    elif name is not None and rows.varies:
        warning = AssumptionWarning(
            f"Too few units are measured on a second {name!r} to tell its shocks from theta, so the effects "
            "include them. Leave the occasion out if that is what you want."
        )
    estimates = Estimates(totals, net_of_occasions=is_netted, warnings=tuple(filter(None, [warning])))
    if shock is None and not rows.is_risk_adjusted:
        return estimates
    family, variance = rows.family(shock or 0.0)
    design_noise = family.raw_noise()[1] if rows.is_risk_adjusted else None
    return replace(
        estimates,
        family=family,
        design_noise=design_noise,
        shock_variance=None if shock is None else variance,
        skew=rows.skew(shock) if shock else None,
    )


def _count_rows(problem: Problem, is_binomial: bool) -> CountRows:
    sample, columns = problem.sample, problem.sample.columns
    rows, size = sample.data[sample.is_measured], columns.size
    events = finite_numbers(rows, columns.measurement)[:, 0]
    sizes = finite_numbers(rows, [size])[:, 0] if isinstance(size, str) else np.full(len(rows), size or 1.0)
    offsets = np.zeros(len(rows))
    if columns.expected is not None:
        chances = finite_numbers(rows, [columns.expected])
        wanted = "a probability above 0 and below 1 (divide an expected count by the number of trials)"
        require_cells((chances > 0) & (chances < 1), rows, [columns.expected], wanted)
        if not 0 < events.sum() < sizes.sum():
            raise InputError(f"Column {columns.measurement[0]!r} needs both successes and failures.")
        offsets = logit(chances[:, 0])
    unit = sample.unit[sample.is_measured]
    cell = np.arange(len(unit)) if columns.occasion is None else sample.occasions().measured
    return CountRows(unit, cell, events, sizes, offsets, is_binomial, columns.expected is not None)


def _nets_occasions(
    rows: CountRows, name: str, occasion: Ints, is_wanted: bool | None
) -> tuple[bool, AssumptionWarning | None]:
    if is_wanted:
        require_shared_levels(name, rows.unit, occasion)
    if is_wanted is not None:
        return bool(is_wanted), None
    if not 0 < occasion.max() < min(FEW_LEVELS, (rows.unit.max() + 1) / 2):
        return False, None
    controls_go_in = (
        f"a risk model, and give its predictions as {'expected' if rows.is_binomial else 'exposure'}=..."
    )
    no_covariates = np.empty((len(rows.owner), 0))
    return decide_netting(
        name, rows.owner, rows.by_cell(occasion), rows.estimates[:, None], no_covariates, controls_go_in
    )
