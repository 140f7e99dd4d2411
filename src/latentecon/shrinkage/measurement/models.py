"""Step 1: the nuisance parameters gamma of the measurement equation (eq. 18 and footnote 7)."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from latentecon.errors import InputError
from latentecon.numerics.arrays import Floats, Ints
from latentecon.shrinkage.algebra.between_units import Between
from latentecon.shrinkage.algebra.within_units import (
    FixedEffects,
    between_slopes,
    row_outer,
    totals_by,
    unit_means,
    unit_sums,
)
from latentecon.shrinkage.likelihoods.signals import (
    BinomialSignals,
    NormalSignals,
    PoissonSignals,
    Signals,
    TabulatedSignals,
    square_root,
)
from latentecon.shrinkage.mixture.kernel import row_blocks
from latentecon.shrinkage.priors.quadrature import normalise
from latentecon.shrinkage.priors.shift import fit_shift


@dataclass(frozen=True)
class MeasurementFit:
    """Each unit's signal, with the slopes and the covariance of one measurement where estimated.

    `scores` holds each unit's terms in the estimating equations, in blocks of columns. `rows` holds
    the N x d measurements net of the covariates, where each is an unbiased estimate of theta.
    """

    signals: Signals
    slopes: Floats | None = None
    noise_variance: Floats | None = None
    scores: tuple[Floats, ...] = ()
    rows: Floats | None = None
    shock_variance: Floats | None = None


class FixedMeasurements:
    """Measurements without a nuisance parameter. `row_weights` say how much each row tells."""

    def __init__(self, measured: MeasurementFit, counts: Floats, row_weights: Floats | None) -> None:
        self.signals, self.counts, self.row_weights = measured.signals, counts, row_weights
        self._measured = measured

    def fit(self, weights: Floats) -> MeasurementFit:
        """Return the units' signals, which do not depend on the weights."""
        return self._measured


class BinomialMeasurements(FixedMeasurements):
    """Counts of successes, added up by unit."""

    def __init__(self, unit: Ints, successes: Floats, trials: Floats) -> None:
        signals = BinomialSignals(totals_by(unit, successes), totals_by(unit, trials))
        super().__init__(MeasurementFit(signals, rows=(successes / trials)[:, None]), signals.trials, trials)


class PoissonMeasurements(FixedMeasurements):
    """Counts of events and their exposure, added up by unit."""

    def __init__(self, unit: Ints, events: Floats, exposure: Floats) -> None:
        signals = PoissonSignals(totals_by(unit, events), totals_by(unit, exposure))
        measured = MeasurementFit(signals, rows=(events / exposure)[:, None])
        super().__init__(measured, totals_by(unit, np.ones(len(unit))), exposure)


class TabulatedMeasurements(FixedMeasurements):
    """Rows with the user's own `log_density(rows)`, which is b x k, at the sorted k x 1 `points`."""

    def __init__(self, unit: Ints, log_density: Callable[[slice], Floats], points: Floats) -> None:
        counts = totals_by(unit, np.ones(len(unit)))
        table = np.zeros((len(counts), len(points)))
        for rows in row_blocks(len(unit), len(points)):
            np.add.at(table, unit[rows], log_density(rows))
        if not np.isfinite(table.max(axis=1)).all():
            raise InputError(
                "For some unit the likelihood is NaN or infinite, or is zero at every theta from "
                f"{points.min():.4g} to {points.max():.4g}. Return a log density, and set support to "
                "the range that theta can take."
            )
        masses = normalise(table.copy())
        means = masses @ points
        floor = (np.ptp(points) / len(points)) ** 2 / 12
        noise = np.maximum(np.einsum("nk,nk->n", masses, (points.T - means) ** 2), floor)
        super().__init__(
            MeasurementFit(TabulatedSignals(points, table, means, noise[:, None, None])), counts, None
        )


class NormalMeasurements:
    """N x d measurements x = theta + covariates @ slopes + normal noise; units are numbered from 0.

    The noise has the known `standard_errors` (N x d), or else one covariance matrix for all rows,
    which is estimated from the variation within units (eq. 9).
    """

    def __init__(
        self,
        unit: Ints,
        values: Floats,
        covariates: Floats | None = None,
        standard_errors: Floats | None = None,
    ) -> None:
        self._unit, self._values, self._covariates = unit, values, covariates
        self.counts = np.bincount(unit).astype(np.float64)
        self._precisions = None if standard_errors is None else standard_errors**-2.0
        self.row_weights = None if self._precisions is None else self._precisions.mean(axis=1)
        n_units = len(self.counts)
        self._effects = (
            None if covariates is None else FixedEffects.build(unit, covariates, n_units, lenient=True)
        )
        self._rank = 0 if self._effects is None else self._effects.rank
        if standard_errors is None and len(unit) - n_units - self._rank < values.shape[1]:
            raise InputError(
                "Too few units have a second measurement to estimate the noise. Give several rows "
                "for each unit, or name a column of known standard errors."
            )
        self._unadjusted = self._summarise(values)
        self._between_weights: Floats | None = None
        self._last: tuple[Floats, MeasurementFit] | None = None

    def fit(self, weights: Floats) -> MeasurementFit:
        """Remove the covariates and estimate the noise, with a weight for each unit."""
        if self._effects is None or self._covariates is None:
            if self._last is None or not np.array_equal(self._last[0], weights):
                fit = replace(self._with_noise(self._unadjusted, weights), rows=self._values)
                self._last = weights.copy(), fit
            return self._last[1]
        slopes = self._effects.slopes(self._values, weights)
        adjusted = self._values - self._covariates @ slopes
        means, *spreads = self._summarise(adjusted)
        unit_level = self._effects.means @ self._effects.absorbed
        if self._between_weights is None:
            self._between_weights = self._precision_weights(unit_level, (means, *spreads))
        between, residuals = between_slopes(unit_level, means, weights * self._between_weights)
        residuals = residuals * self._between_weights[:, None]
        fit = self._with_noise((means - unit_level @ between, *spreads), weights)
        return replace(
            fit,
            slopes=slopes + self._effects.absorbed @ between,
            scores=(self._effects.scores(adjusted), row_outer(unit_level, residuals), residuals, *fit.scores),
            rows=adjusted - (unit_level @ between)[self._unit],
        )

    def _precision_weights(self, unit_level: Floats, summary: tuple[Floats, ...]) -> Floats:
        """Between units, a noisy one must not set the slopes that are taken off a precise one."""
        ones = np.ones(len(unit_level))
        if not unit_level.size:
            return ones
        signals = self._with_noise(summary, ones).signals
        shift = fit_shift(signals, Between(np.column_stack([ones, unit_level])), ones)
        totals = shift.variance + shift.noise
        return np.asarray(1 / (totals / totals.mean(axis=0)).mean(axis=1))

    def _summarise(self, values: Floats) -> tuple[Floats, ...]:
        """Return the units' means, with their known covariances or else the within sums of squares."""
        return _means_and_spread(self._unit, values, self._precisions, len(self.counts))

    def _with_noise(self, summary: tuple[Floats, ...], weights: Floats) -> MeasurementFit:
        means, spread = summary
        if self._precisions is not None:
            return MeasurementFit(NormalSignals(means, spread))
        variance, scores = _pooled(spread, self.counts - 1, weights, self._rank)
        _require_noise(variance, means)
        return MeasurementFit(
            NormalSignals(means, variance / self.counts[:, None, None]), None, variance, (scores,)
        )


class OccasionMeasurements(NormalMeasurements):
    """Normal measurements in which the rows of one `cell`, a unit on one occasion, share a shock.

    The noise comes from the variation within cells, and the shock's variance from that between a
    unit's cells. The cells' weights are set once, from a first fit that counts all cells alike.
    """

    def __init__(
        self,
        unit: Ints,
        cell: Ints,
        values: Floats,
        covariates: Floats | None,
        standard_errors: Floats | None,
    ) -> None:
        _, first, self._cell = np.unique(cell, return_index=True, return_inverse=True)
        self._cell_unit, self._sizes = unit[first], totals_by(self._cell, np.ones(len(unit)))
        self._shares = 1 / np.bincount(self._cell_unit)[self._cell_unit]
        if len(first) - unit.max() - 1 <= values.shape[1]:
            raise InputError(
                "Too few units are measured on a second occasion, so a shock cannot be told from theta. "
                "Leave the occasion out; theta then includes the shock."
            )
        super().__init__(unit, values, covariates, standard_errors)
        pilot = self.fit(np.ones(len(self.counts)))
        assert pilot.shock_variance is not None
        variances = np.einsum(
            "caa->ca", self._cell_noise(self._unadjusted[1], pilot.noise_variance) + pilot.shock_variance
        )
        precisions = 1 / (variances / variances.mean(axis=0)).mean(axis=1)
        self._shares = precisions / totals_by(self._cell_unit, precisions)[self._cell_unit]
        self._unadjusted, self._last = self._summarise(values), None
        within = np.ones(len(unit)) if self.row_weights is None else self.row_weights
        self.row_weights = within * (self._shares / totals_by(self._cell, within))[self._cell]

    def _total(self, by_cell: Floats, factors: Floats) -> Floats:
        flat = by_cell.reshape(len(by_cell), -1) * factors[:, None]
        return unit_sums(self._cell_unit, flat, len(self.counts)).reshape(-1, *by_cell.shape[1:])

    def _summarise(self, values: Floats) -> tuple[Floats, ...]:
        cell_means, within = _means_and_spread(self._cell, values, self._precisions, len(self._sizes))
        means = self._total(cell_means, self._shares)
        gaps = cell_means - means[self._cell_unit]
        return means, within, self._total(gaps[:, :, None] * gaps[:, None, :], self._shares)

    def _cell_noise(self, within: Floats, variance: Floats | None) -> Floats:
        return within if variance is None else variance / self._sizes[:, None, None]

    def _with_noise(self, summary: tuple[Floats, ...], weights: Floats) -> MeasurementFit:
        (means, within, between), shares = summary, self._shares
        variance, scores = None, []
        if self._precisions is None and self._sizes.max() > 1:
            freedom = totals_by(self._cell_unit, self._sizes - 1)
            variance, score = _pooled(self._total(within, np.ones(len(shares))), freedom, weights, 0)
            scores.append(score)
        noise = self._cell_noise(within, variance)
        excess = between - self._total(noise, shares * (1 - shares))
        shock, score = _pooled(excess, totals_by(self._cell_unit, shares * (1 - shares)), weights, 0)
        shock = square_root(shock) @ square_root(shock)
        _require_noise(shock + noise.mean(axis=0), means)
        signals = NormalSignals(means, self._total(noise + shock, shares**2))
        return MeasurementFit(signals, None, variance, (*scores, score), shock_variance=shock)


@dataclass(frozen=True)
class CrossedEffects:
    """The estimated effects of factors with many levels, such as raters. `crossed.py` fits them.

    Attributes:
        net_values: The N x d measurements less those effects.
        contrasts: Each named level's effect less that of its factor's first level.
        inflation: By how much their errors multiply the variance of each unit's mean.
        borrowed: The share of the units' variance that comes from errors in other units' estimates.
        freedom_ratio: The degrees of freedom within units without them, over those with them.
        notes: What the user should know.
    """

    net_values: Floats
    contrasts: Floats
    inflation: Floats
    borrowed: float
    freedom_ratio: float
    notes: list[str]


class CrossedMeasurements:
    """Normal measurements, `net` of crossed `effects`, with the noise that estimating those effects adds.

    Fitting the effects narrows each unit's rows and makes its mean noisier. The rows are spread out again
    by both factors, so that whatever reads a unit's noise from its rows gets that of its mean.
    """

    def __init__(self, net: NormalMeasurements, unit: Ints, effects: CrossedEffects, n_slopes: int) -> None:
        self._net, self._unit, self._effects, self._n_slopes = net, unit, effects, n_slopes
        self.counts, self.row_weights = net.counts, net.row_weights

    def fit(self, weights: Floats) -> MeasurementFit:
        """Estimate the other slopes and the noise. The crossed effects do not change with the weights."""
        fit, effects = self._net.fit(weights), self._effects
        assert fit.rows is not None
        ratio, means = effects.freedom_ratio, fit.signals.values
        factors = effects.inflation * (1 if fit.noise_variance is None else ratio)
        stretch = np.sqrt(effects.inflation * ratio)[self._unit, None]
        named = effects.contrasts[:0] if fit.slopes is None else fit.slopes[: self._n_slopes]
        return replace(
            fit,
            signals=NormalSignals(means, fit.signals.noise * factors[:, None, None]),
            slopes=np.vstack([named, effects.contrasts]),
            noise_variance=None if fit.noise_variance is None else fit.noise_variance * ratio,
            rows=means[self._unit] + stretch * (fit.rows - means[self._unit]),
        )


def _means_and_spread(
    group: Ints, values: Floats, precisions: Floats | None, n: int
) -> tuple[Floats, Floats]:
    d = values.shape[1]
    if precisions is not None:
        variances = 1 / unit_sums(group, precisions, n)
        return unit_sums(group, precisions * values, n) * variances, variances[:, :, None] * np.eye(d)
    means = unit_means(group, values, n)
    deviations = values - means.take(group, axis=0)
    return means, unit_sums(group, row_outer(deviations, deviations), n).reshape(n, d, d)


def _pooled(spread: Floats, freedom: Floats, weights: Floats, lost: int) -> tuple[Floats, Floats]:
    """Pool n x d x d sums of squares into one covariance; return it and the units' scores."""
    variance = (weights @ spread.reshape(len(spread), -1)).reshape(spread.shape[1:]) / (
        weights @ freedom - lost
    )
    return variance, (spread - freedom[:, None, None] * variance).reshape(len(spread), -1)


def _require_noise(variance: Floats, means: Floats) -> None:
    scale = np.sqrt(variance.diagonal())
    is_constant = (scale <= 1e-12 * np.abs(means).max(axis=0)).any()
    if is_constant or (len(scale) > 1 and np.linalg.eigvalsh(variance / scale / scale[:, None])[0] < 1e-10):
        raise InputError(
            "A measurement, or a combination of them, does not vary within units, so its noise cannot "
            "be estimated. Give the individual measurements, or a column of known standard errors."
        )


Measurements = NormalMeasurements | CrossedMeasurements | FixedMeasurements
