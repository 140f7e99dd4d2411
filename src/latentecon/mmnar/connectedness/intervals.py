"""Intervals for the margins of a table of connectedness: a studentised bootstrap of long blocks.

Two things spoil plain percentiles. A share is a sum of squares, so noise raises it, and the total can be
several standard errors too high. And under clustered volatility a few turbulent stretches decide the
estimate, which short blocks do not see.

So the periods are cut into m long blocks, and the VAR is fitted without each in turn. The pseudo-values
m * (estimate) - (m - 1) * (estimate without block b) are nearly independent, and their mean is free of the
bias of order 1 / T (Quenouille's jackknife). The bootstrap resamples them, for the distribution of the
absolute t statistic of that mean (Hall's symmetric bootstrap-t).
"""

from math import log

import numpy as np

from latentecon.errors import EstimationError
from latentecon.inputs.arguments import require_whole
from latentecon.mmnar.autoregression.decomposition import variance_shares
from latentecon.mmnar.autoregression.reported import unrestricted_var
from latentecon.mmnar.autoregression.sample import Sample
from latentecon.numerics.arrays import Floats, Ints

FEWEST_BLOCKS = 6  # with fewer, too many draws repeat one block and have no standard error


def checked_block_length(block_length: int | None, n_periods: int) -> int:
    """By default that of about log T blocks. Their number must grow with T, and their length much faster."""
    if block_length is None:
        block_length = max(n_periods // max(round(log(n_periods)), FEWEST_BLOCKS), 1)
    name = f"block_length, for {FEWEST_BLOCKS} blocks in {n_periods:,} periods,"
    return require_whole(name, block_length, 1, max(n_periods // FEWEST_BLOCKS, 1))


def blocks(n_periods: int, block_length: int) -> list[Ints]:
    """The row numbers in each block. The periods that are left over are shared out."""
    return np.array_split(np.arange(n_periods), n_periods // block_length)


def margins_without_each_block(
    sample: Sample, block_length: int, ridge_weight: float, horizon: int
) -> Floats:
    """By block, margin ("from", then "to") and series, in percent."""
    margins = []
    for block in blocks(len(sample), block_length):
        rest = sample.rows(np.delete(np.arange(len(sample)), block))
        varies = (rest.moments.scales() > 1e-6 * sample.moments.scales()).all()  # by more than rounding
        if not (varies and rest.identifies("ridge" if ridge_weight == 1 else "ols")):
            raise EstimationError(
                "Without one block of the periods the VAR cannot be fitted, so connectedness has no "
                "intervals. Use more periods or shorter blocks, or drop series that rarely move."
            )
        shares = 100 * variance_shares(*unrestricted_var(rest, ridge_weight), horizon)
        margins.append([shares.sum(axis=1) - np.diag(shares), shares.sum(axis=0) - np.diag(shares)])
    return np.array(margins)


def limits(estimates: Floats, without_block: Floats, level: float, n_draws: int, seed: int) -> Floats:
    """Lower and upper limits, 2 x n, for n `estimates`. They are never narrower than Student's t gives."""
    from scipy.special import stdtrit

    n_blocks = len(without_block)
    pseudo_values = n_blocks * estimates - (n_blocks - 1) * without_block
    centre = pseudo_values.mean(axis=0)
    deviations = pseudo_values - centre

    counts = np.random.default_rng(seed).multinomial(n_blocks, np.full(n_blocks, 1 / n_blocks), n_draws)
    means, squares = counts @ deviations / n_blocks, counts @ deviations**2 / n_blocks
    errors = np.sqrt(np.maximum(squares - means**2, np.finfo(float).tiny) / (n_blocks - 1))
    resampled = np.quantile(np.abs(means) / errors, level, axis=0)
    critical = np.maximum(resampled, stdtrit(n_blocks - 1, (1 + level) / 2))
    return centre + np.outer([-1, 1], critical * deviations.std(axis=0, ddof=1) / np.sqrt(n_blocks))


def bias_left_in_total(total: float, without_block: Floats) -> float:
    """How much more bias the jackknife finds in the odds, total / (100 - total), than in the total itself.

    Noise adds to the others' squared terms in proportion to 1 / T, as the jackknife assumes, and so to the
    odds. Scaling the rows to 100 bends that line, which matters where much of the total is chance. This term
    is of second order, so it is never taken to exceed the first.
    """
    n_blocks, mean = len(without_block), without_block.mean()
    first_order = (n_blocks - 1) * (mean - total)
    odds = max(n_blocks * total / (100 - total) - (n_blocks - 1) * mean / (100 - mean), 0)
    return float(np.clip(total - first_order - 100 * odds / (1 + odds), 0, abs(first_order)))
