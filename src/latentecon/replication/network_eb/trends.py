"""Statistics of the four blocs over time. Arrays are years by blocs, after any leading axes of draws."""

import numpy as np

from latentecon.numerics.arrays import Floats
from latentecon.replication.network_eb.names import BLOCS, YEARS

ALL_YEARS = np.array(YEARS, dtype=float)
ALLIES, THIRD_WORLD = BLOCS.index("US allies"), BLOCS.index("Third World")
HOMOGENEOUS, DIVERSE = [BLOCS.index("NATO"), BLOCS.index("Arab League")], [ALLIES, THIRD_WORLD]


def figure6_statistics(means: Floats, variances: Floats, years: Floats = ALL_YEARS) -> dict[str, Floats]:
    """From the group priors of Table 4."""
    return {
        "means_rise": (trends(means, years) > 0).sum(axis=-1),
        "means_rise_steadily": rank_correlations(means)[..., HOMOGENEOUS].min(axis=-1),
        "variances_fall": (trends(variances, years)[..., HOMOGENEOUS] < 0).sum(axis=-1),
        "allies_converge": rank_correlations(variances)[..., ALLIES],
    }


def spread_statistics(variances: Floats, years: Floats = ALL_YEARS) -> dict[str, Floats]:
    """From the sample variances of the residuals."""
    falling = trends(variances, years) < 0
    widest = variances[..., THIRD_WORLD] > variances[..., HOMOGENEOUS].max(axis=-1)
    return {
        "spillovers": falling.sum(axis=-1),
        "diverse_converge": falling[..., DIVERSE].sum(axis=-1),
        "diverse_group": widest.sum(axis=-1),
    }


def trends(series: Floats, years: Floats) -> Floats:
    """Least-squares slopes on the year."""
    centred = years - years.mean()
    return centred @ series / (centred @ centred)


def rank_correlations(series: Floats) -> Floats:
    """Spearman's correlation with time. A constant has none."""
    ranks = np.sign(series[..., :, None, :] - series[..., None, :, :]).sum(
        axis=-2
    )  # centred; ties are shared
    time = np.arange(series.shape[-2]) - (series.shape[-2] - 1) / 2
    with np.errstate(invalid="ignore"):
        return time @ ranks / np.sqrt((time @ time) * (ranks**2).sum(axis=-2))
