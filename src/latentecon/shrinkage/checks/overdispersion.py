"""Test that a unit's rows scatter no more than their counts, or their standard errors, allow."""

from scipy.special import chdtrc

from latentecon.errors import AssumptionWarning
from latentecon.shrinkage.thresholds import LEAST_OVERDISPERSION, OVERDISPERSION_LEVEL


def check_overdispersion(
    statistic: float, mean: float, variance: float, source: str
) -> AssumptionWarning | None:
    """Compare Pearson's `statistic` within units with the multiple of chi-squared that has its moments.

    `mean` and `variance` are its moments if the noise is what the `source`, such as "counts", implies.
    """
    if mean <= 0 or statistic < LEAST_OVERDISPERSION * mean:
        return None
    if chdtrc(2 * mean**2 / variance, 2 * mean * statistic / variance) >= OVERDISPERSION_LEVEL:
        return None
    return AssumptionWarning(
        f"A unit's rows vary {statistic / mean:.1f} times as much as their {source} allow, as when each year "
        "has a shock of its own. The intervals are then too short. Name the column of years, as in "
        "occasion='year'. If each row is an occasion of its own, a column that numbers the rows will do."
    )
