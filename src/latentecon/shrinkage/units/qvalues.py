"""Which units differ from a null value, with the share of false discoveries held down."""

import numpy as np
from scipy.special import expit

from latentecon.errors import InputError
from latentecon.inputs.arguments import require_choice
from latentecon.numerics.arrays import Floats
from latentecon.shrinkage.hierarchy.families import (
    CountFamily,
    Family,
    PoissonFamily,
    TabulatedFamily,
    binomial_tails,
)
from latentecon.shrinkage.hierarchy.odds_ratios import OddsRatioFamily
from latentecon.shrinkage.thresholds import NULL_SHARE_CUTOFF


def unit_p_values(
    family: Family, null: float, alternative: str, freedom: Floats | float, skew: Floats | None = None
) -> Floats:
    """Test each unit's theta against `null`, from its own data and with no prior.

    `skew` is given for counts with shocks, and comes from `skew_factors`.
    """
    require_choice("alternative", alternative, ("two-sided", "greater", "less"))
    if isinstance(family, TabulatedFamily):
        is_possible, where = family.points[0] <= null <= family.points[-1], "within the support"
    else:
        low, high = family.limits
        is_possible, where = low < null < high, f"above {low:g} and below {high:g}"
    if not is_possible:
        raise InputError(f"null must be a value of theta {where}, such as its mean; not {null!r}.")
    as_low, as_high = family.tails(null, freedom)
    if skew is not None:
        as_low, as_high = _with_long_tail(family, null, skew, as_low, as_high)
    if alternative == "two-sided":
        return np.minimum(2 * np.minimum(as_low, as_high), 1)
    return as_high if alternative == "greater" else as_low


def _with_long_tail(
    family: Family, null: float, skew: Floats, as_low: Floats, as_high: Floats
) -> tuple[Floats, Floats]:
    """Read the longer tail from a count with the same standard score and `skew` times the skewness.

    That is a count of 1 / skew^2 times the size. The shorter tail is left as it is, which is cautious.
    """
    shares: Floats
    chance: Floats | float
    if isinstance(family, OddsRatioFamily):
        shares, sizes, chance = family.successes / family.trials, family.trials, expit(family.offsets + null)
    else:
        assert isinstance(family, CountFamily)
        shares, sizes, chance = family.values, family.sizes, null
    is_rate, sizes = isinstance(family, PoissonFamily), sizes / skew**2
    # A tail includes half of a count's own step, and the smaller count's steps are `skew` times too coarse.
    step = np.where(is_rate | (chance < 0.5), 0.5, -0.5) * (1 - 1 / skew) / sizes
    shares = (chance + skew * (shares - chance) + step).clip(0)
    if is_rate:
        return as_low, PoissonFamily(shares, sizes).tails(null, np.inf)[1]
    low, high = binomial_tails(shares.clip(max=1) * sizes, sizes, chance)
    return np.where(chance > 0.5, low, as_low), np.where(chance < 0.5, high, as_high)


def q_values(p_values: Floats) -> Floats:
    """Return Storey's q-values: those of Benjamini and Hochberg, times the estimated share of true nulls.

    That share is (1 + #{p > c}) / (n (1 - c)), and at most one. The added one is what Storey, Taylor and
    Siegmund (2004) need to hold the false discovery rate in small samples. They reject no p-value above c,
    so those keep the q-value of Benjamini and Hochberg.
    """
    n, order = len(p_values), np.argsort(p_values)
    is_large = p_values[order] > NULL_SHARE_CUTOFF
    share = min((1 + is_large.sum()) / (n * (1 - NULL_SHARE_CUTOFF)), 1)
    rates = np.where(is_large, 1, share) * n * p_values[order] / np.arange(1, n + 1)
    found = np.empty(n)
    found[order] = np.minimum.accumulate(rates[::-1])[::-1]
    return found
