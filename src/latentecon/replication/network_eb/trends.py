"""Statistics of the four blocs over time. Arrays are years by blocs, after any leading axes of draws."""

import numpy as np

from latentecon.numerics.arrays import Floats
from latentecon.replication.network_eb.names import BLOCS, YEARS

DECADE = 10
ALL_YEARS = np.array(YEARS, dtype=float)
NATO, ALLIES, THIRD_WORLD = (BLOCS.index(name) for name in ("NATO", "US allies", "Third World"))
HOMOGENEOUS, DIVERSE = [NATO, BLOCS.index("Arab League")], [ALLIES, THIRD_WORLD]


def figure6_statistics(means: Floats, variances: Floats, years: Floats = ALL_YEARS) -> dict[str, Floats]:
    """From the group priors of Table 4."""
    return {
        "all_means_rise": correlations(means, years).min(axis=-1),
        "means_rise_steadily": rank_correlations(means)[..., HOMOGENEOUS].min(axis=-1),
        "both_variances_fall": correlations(variances, years)[..., HOMOGENEOUS].max(axis=-1),
        "allies_converge": rank_correlations(variances)[..., ALLIES],
    }


def narrowing_statistics(spreads: Floats, years: Floats = ALL_YEARS) -> dict[str, Floats]:
    """From the relative spreads of `spreads.py`."""
    return {"diverse_narrow": correlations(spreads, years)[..., DIVERSE].max(axis=-1)}


def falling_spreads(variances: Floats, years: Floats = ALL_YEARS) -> Floats:
    """The number of blocs whose variance trends down."""
    return np.asarray((trends(variances, years) < 0).sum(axis=-1))


def relative_trends(series: Floats, years: Floats) -> Floats:
    """The trend in a decade as a share of the mean."""
    return DECADE * trends(series, years) / series.mean(axis=-2)


def correlations(series: Floats, years: Floats) -> Floats:
    """With the year, or 0 for a constant. It has the trend's sign, and no scale for a placebo to miss."""
    return (
        trends(series, years) * years.std() / np.where(np.ptp(series, axis=-2), series.std(axis=-2), np.inf)
    )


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
