"""Step 1: the nuisance parameters gamma of the measurement equation (eq. 18 and footnote 7)."""

from dataclasses import dataclass

import numpy as np

from latentecon.arrays import Floats, Ints
from latentecon.errors import InputError
from latentecon.post_eb.panel import (
    FixedEffects,
    between_slopes,
    row_outer,
    totals_by,
    unit_means,
    unit_sums,
)
from latentecon.post_eb.signals import BinomialSignals, NormalSignals, Signals


@dataclass(frozen=True)
class MeasurementFit:
    """Each unit's signal, with the slopes and the covariance of one measurement where estimated.

    `scores` holds each unit's terms in the estimating equations, in blocks of columns.
    """

    signals: Signals
    slopes: Floats | None = None
    noise_variance: Floats | None = None
    scores: tuple[Floats, ...] = ()


class BinomialMeasurements:
    """Counts of successes, added up by unit. There is no nuisance parameter."""

    def __init__(self, unit: Ints, successes: Floats, trials: Floats) -> None:
        self.signals = BinomialSignals(totals_by(unit, successes), totals_by(unit, trials))
        self.counts = self.signals.trials

    def fit(self, weights: Floats) -> MeasurementFit:
        """Return the units' signals, which do not depend on the weights."""
        return MeasurementFit(self.signals)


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
        n_units = len(self.counts)
        self._effects = None if covariates is None else FixedEffects.build(unit, covariates, n_units)
        self._rank = 0 if self._effects is None else self._effects.rank
        if standard_errors is None and len(unit) - n_units - self._rank < values.shape[1]:
            raise InputError(
                "Too few units have a second measurement to estimate the noise. Give several rows "
                "for each unit, or name a column of known standard errors."
            )
        self._unadjusted = self._summarise(values)

    def fit(self, weights: Floats) -> MeasurementFit:
        """Remove the covariates and estimate the noise, with a weight for each unit."""
        means, spread = self._unadjusted
        slopes, scores = None, []
        if self._effects is not None and self._covariates is not None:
            slopes = self._effects.slopes(self._values, weights)
            adjusted = self._values - self._covariates @ slopes
            means, spread = self._summarise(adjusted)
            unit_level = self._effects.means @ self._effects.absorbed
            between, residuals = between_slopes(unit_level, means, weights)
            means, slopes = means - unit_level @ between, slopes + self._effects.absorbed @ between
            scores = [self._effects.scores(adjusted), row_outer(unit_level, residuals), residuals]
        if self._precisions is not None:
            return MeasurementFit(NormalSignals(means, spread), slopes, None, tuple(scores))
        freedom = self.counts - 1
        variance = np.tensordot(weights, spread, 1) / (weights @ freedom - self._rank)
        _require_noise(variance, means)
        scores.append((spread - freedom[:, None, None] * variance).reshape(len(means), -1))
        signals = NormalSignals(means, variance / self.counts[:, None, None])
        return MeasurementFit(signals, slopes, variance, tuple(scores))

    def _summarise(self, values: Floats) -> tuple[Floats, Floats]:
        """Return the units' means, with their known covariances or else the within sums of squares."""
        n, d = len(self.counts), values.shape[1]
        if self._precisions is not None:
            variances = 1 / unit_sums(self._unit, self._precisions, n)
            weighted = unit_sums(self._unit, self._precisions * values, n)
            return weighted * variances, variances[:, :, None] * np.eye(d)
        means = unit_means(self._unit, values, n)
        deviations = values - means[self._unit]
        return means, unit_sums(self._unit, row_outer(deviations, deviations), n).reshape(n, d, d)


def _require_noise(variance: Floats, means: Floats) -> None:
    scale = np.sqrt(variance.diagonal())
    is_constant = (scale <= 1e-12 * np.abs(means).max(axis=0)).any()
    if is_constant or np.linalg.eigvalsh(variance / scale / scale[:, None])[0] < 1e-10:
        raise InputError(
            "A measurement, or a combination of them, does not vary within units, so its noise cannot "
            "be estimated. Give the individual measurements, or a column of known standard errors."
        )


Measurements = NormalMeasurements | BinomialMeasurements
