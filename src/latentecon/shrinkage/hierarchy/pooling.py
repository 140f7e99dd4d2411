"""Whether units share one noise variance, or each has its own, where the noise is estimated from rows."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from latentecon.numerics.arrays import Floats
from latentecon.shrinkage.hierarchy.families import Family, NormalFamily
from latentecon.shrinkage.measurement.noise import OwnNoise
from latentecon.shrinkage.thresholds import (
    HARMFUL_NOISE_RATIO,
    LEAST_ROWS_FOR_OWN_NOISE,
    MOST_LUCK_IN_OWN_NOISE,
    SKEW_SCORE,
)


@dataclass(frozen=True)
class NoiseChoice:
    """What is done about the noise.

    Attributes:
        ratios: Each unit's variance over the pooled one, or None if the noise is pooled.
        pools_unequal_units: Whether it is pooled although it differs. The prior must then be normal: linear
            shrinkage needs no normal errors (Buhlmann 1967), but a flexible shape would take the noise's
            long tail for theta's.
        predicts_theta: Whether the units' own noise goes with their true effects, and not with their luck.
    """

    ratios: Floats | None = None
    pools_unequal_units: bool = False
    predicts_theta: bool = False

    def apply(self, family: Family) -> tuple[Family, Floats | None]:
        """Return the family with this noise; and the noise that the prior may follow, if that is another."""
        if self.ratios is None:
            return family, None
        pooled = family.working()[1]
        return NormalFamily(family.values, pooled * self.ratios), None if self.predicts_theta else pooled


def choose_noise(own: OwnNoise | None, estimates: Floats, pool_noise: bool | None = None) -> NoiseChoice:
    """Unless `pool_noise` settles it, give each unit its own noise where that differs and does no harm.

    With few or very skewed rows, such as wages, a unit's own variance is smallest just when its estimate
    errs to one side, and weighting by it is biased. So there the noise stays pooled. Wherever noise
    moves with the estimates, pooling is the safer way, and it is given up only if it clearly does harm.
    """
    is_asked_for = pool_noise is not None and not pool_noise
    if own is None or not (own.differs or is_asked_for):
        return NoiseChoice()
    moves, is_known = moves_with_estimates(own, estimates), is_free_of_luck(own)
    if pool_noise or (pool_noise is None and moves and not (is_known and pooling_harms(own))):
        return NoiseChoice(pools_unequal_units=True)
    return NoiseChoice(own.shrunk(), predicts_theta=moves and is_known)


def noisiest_third(own: OwnNoise) -> float:
    """Return the mean variance of the noisiest third of the units, over the pooled one."""
    return float(np.sort(own.shrunk())[2 * len(own.ratios) // 3 :].mean())


def pooling_harms(own: OwnNoise) -> bool:
    """Whether pooled intervals would be too short for that third. Units with few rows cannot show it."""
    has_rows = np.median(own.freedom) + 1 >= LEAST_ROWS_FOR_OWN_NOISE
    return bool(has_rows and noisiest_third(own) > HARMFUL_NOISE_RATIO)


def moves_with_estimates(own: OwnNoise, estimates: Floats) -> bool:
    """Look for a rank correlation of noise with the estimates, or for less noise at both their extremes."""
    has_own = own.freedom > 0
    estimates = estimates[has_own]
    parts = np.column_stack([own.ratios[has_own], estimates, np.abs(estimates - np.median(estimates))])
    with_level, with_distance = pd.DataFrame(parts).corr("spearman").iloc[0, 1:] * np.sqrt(len(parts) - 1)
    return bool(abs(with_level) > SKEW_SCORE or with_distance < -SKEW_SCORE)


def is_free_of_luck(own: OwnNoise) -> bool:
    """Whether the rows are so many and so symmetric that a unit's variance says little of its error."""
    has_rows = np.median(own.freedom) + 1 >= LEAST_ROWS_FOR_OWN_NOISE
    return bool(has_rows and own.luck is not None and own.luck < MOST_LUCK_IN_OWN_NOISE)
