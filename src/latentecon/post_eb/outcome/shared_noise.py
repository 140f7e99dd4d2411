"""Whether the outcomes share the measurements' noise."""

from dataclasses import dataclass

import numpy as np

from latentecon.numerics.arrays import Floats
from latentecon.post_eb.outcome.additive import AdditiveRegression
from latentecon.shrinkage.algebra.within_units import solve_symmetric
from latentecon.shrinkage.measurement.models import MeasurementFit, Measurements
from latentecon.shrinkage.measurement.noise import (
    OwnNoise,
    own_noise_from,
)
from latentecon.shrinkage.measurement.unbiased_powers import UnitMoments
from latentecon.shrinkage.sample.occasions import Occasions


@dataclass(frozen=True)
class Overlap:
    """By unit: the covariance of its mean measurement's noise with its mean outcome (n x d), the share of
    that noise which is on the outcome's rows, and the estimate's precision up to a constant."""

    covariances: Floats
    shares: Floats
    precisions: Floats

    def loadings(self, noise: Floats, weights: Floats) -> tuple[Floats, Floats]:
        """Return the n x d slopes of the mean outcome on the noise, from one pooled slope; and its scores."""
        expected = noise * self.shares[:, None, None]
        weights = weights * self.precisions
        slopes, _ = solve_symmetric(np.tensordot(weights, expected, 1), weights @ self.covariances)
        return np.outer(self.shares, slopes), (self.covariances - expected @ slopes) * self.precisions[
            :, None
        ]


def read_noise(
    measurements: Measurements,
    measured: MeasurementFit,
    linear: AdditiveRegression,
    occasions: Occasions,
    weights: Floats,
) -> tuple[OwnNoise | None, Overlap | None]:
    """Return None for what the data cannot show."""
    if measured.rows is None:
        return None, None
    values = measured.signals.values
    d = values.shape[1]
    moments = UnitMoments(measured, measurements.row_weights, occasions, values.mean(axis=0), np.ones(d))
    freedom = moments.pieces - 1.0
    if not freedom.any():
        return None, None
    own = own_noise_from(measured, moments)
    if occasions.observed is None:
        return own, None
    within, means = linear.within_step(weights)
    outcomes = linear.net_outcomes(within) - np.average(means, weights=linear.counts)
    found = moments.noise_shared_with([(axis,) for axis in range(d)], outcomes, linear.effects.shares)
    shares = moments.overlap()
    is_seen = np.isfinite(found).all(axis=1) & (freedom > 0) & (shares > 1e-9)
    if is_seen.sum() < 2:
        return own, None
    precisions = is_seen * freedom * np.sqrt(measurements.counts * linear.counts)
    return own, Overlap(np.nan_to_num(found), shares, precisions / precisions.mean())
