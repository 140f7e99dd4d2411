"""What repeated measurements show about the noise: whether units differ in it, and outcomes share it."""

from dataclasses import dataclass, replace

import numpy as np

from latentecon.numerics.arrays import Floats
from latentecon.shrinkage.measurement.models import MeasurementFit, Measurements
from latentecon.shrinkage.measurement.unbiased_powers import UnitMoments
from latentecon.shrinkage.mixture.fit import fit_mixture
from latentecon.shrinkage.mixture.kernel import Columns, Kernel
from latentecon.shrinkage.sample.occasions import Occasions

# Standard deviations of the noise that differ by about a tenth.
LEAST_DISPERSION = 0.04
# The grid of ratios starts at a tenth of the pooled sd, and its points lie about 10% apart.
LEAST_RATIO, GRID_POINTS = 0.01, 60


@dataclass(frozen=True)
class OwnNoise:
    """Each unit's own estimate of its noise variance over the pooled one, with its degrees of freedom.

    `luck` is the squared correlation between the sampling errors of a unit's mean and of its variance, on
    average over the units: 0 for symmetric rows, and 1 for yes-or-no rows. None unless noise differs.
    """

    ratios: Floats
    freedom: Floats
    luck: float | None = None

    @property
    def dispersion(self) -> tuple[float, float]:
        """The squared coefficient of variation of the true ratios, and its standard error if that is zero."""
        freedom, total = self.freedom, self.freedom.sum()
        terms = (freedom * self.ratios) ** 2 / (freedom + 2) - freedom
        return float(terms.sum() / total), float(np.sqrt((8 * freedom / (freedom + 2)).sum()) / total)

    @property
    def differs(self) -> bool:
        """Whether the units' noise differs beyond doubt, and by enough to matter."""
        dispersion, error = self.dispersion
        return dispersion > max(3 * error, LEAST_DISPERSION)

    def shrunk(self) -> Floats:
        """Return the ratios' posterior means, under the NPMLE of their distribution."""
        grid = np.geomspace(LEAST_RATIO, max(self.ratios.max(), 2), GRID_POINTS)

        def log_likelihood(rows: slice, columns: Columns) -> Floats:
            points = grid[columns]
            return -self.freedom[rows, None] * (np.log(points) + self.ratios[rows, None] / points) / 2

        kernel = Kernel.build(log_likelihood, len(self.ratios), len(grid))
        masses = fit_mixture(kernel, np.ones(len(self.ratios)), tolerance=1e-6).probabilities
        return kernel.density(masses * grid) / kernel.density(masses)


def own_noise_from(measured: MeasurementFit, moments: UnitMoments) -> OwnNoise | None:
    freedom = moments.pieces - 1.0
    if not freedom.any() or (measured.noise_variance is None and measured.shock_variance is None):
        return None
    ratios = np.nan_to_num(moments.own_noise()).clip(0) / measured.signals.noise[:, 0, 0]
    return OwnNoise(ratios / np.average(ratios, weights=freedom), freedom)


def read_own_noise(
    measurements: Measurements, measured: MeasurementFit, occasions: Occasions
) -> OwnNoise | None:
    """Return each unit's own noise, if the noise is estimated from repeated normal measurements."""
    centre = measured.signals.values.mean(axis=0)
    moments = UnitMoments(measured, measurements.row_weights, occasions, centre, np.ones(len(centre)))
    own = own_noise_from(measured, moments)
    return with_luck(own, measurements, measured, occasions) if own is not None and own.differs else own


def with_luck(
    own: OwnNoise, measurements: Measurements, measured: MeasurementFit, occasions: Occasions
) -> OwnNoise:
    """Add `luck`, from the rows' skewness, unless they share shocks."""
    if measured.rows is None or measured.shock_variance is not None:
        return own
    unit = occasions.unit[occasions.measured]
    deviations = measured.rows[:, 0] - measured.signals.values[unit, 0]
    second, third, fourth = (np.bincount(unit, deviations**k) / measurements.counts for k in (2, 3, 4))
    # The square of an estimated third moment is too large by that estimate's variance.
    influence = deviations**3 - 3 * second[unit] * deviations - third[unit]
    squares = third**2 - np.bincount(unit, influence**2) / measurements.counts**2
    scale = np.maximum(second**3, 1e-300)
    return replace(
        own, luck=float((squares / scale).sum() / max((second * (fourth - second**2) / scale).sum(), 1e-9))
    )
