"""Intervals for the units' ranks."""

import numpy as np
from scipy.special import ndtri

from latentecon.numerics.arrays import Floats, Ints
from latentecon.shrinkage.hierarchy.posteriors import Posteriors

# Draws of all units together. The simulation error of a rank is then well below its own uncertainty.
TOTAL_DRAWS, MOST_PAIRS = 1_000_000, 200
ROUNDING = 1e-13


def rank_intervals(posteriors: Posteriors, means: Floats, level: float, highest_first: bool = True) -> Ints:
    """Return the n x 3 ranks of the posterior `means`, and the lower and upper limits of the true ranks.

    Counting from the highest, a unit at t has rank 1 + the number of others above t. That count has mean
    M(t) = sum_j p_j(t) and variance V(t) = sum_j p_j(t) (1 - p_j(t)), where p_j(t) is the probability that
    unit j exceeds t. The unit's own interval, carried through M, gives how far its rank can move; the
    others' uncertainty adds z sqrt(V) to that, in quadrature. So no table of all pairs is needed.
    """
    n_units, tail = len(posteriors), (1 - level) / 2
    ranks = _ranks(-means if highest_first else means, posteriors.ties_share_rank)
    if not posteriors.differ:
        return np.column_stack([ranks, np.ones_like(ranks), np.full_like(ranks, n_units)])
    own = np.array([tail, 0.5, 1 - tail])
    high, low = posteriors.quantiles(1 - tail, tail).T
    above, both_above = _expected_above(posteriors, np.column_stack([high, means.clip(low, high), low]))
    others, variance = above - own, np.maximum(above - both_above - own * (1 - own), 0)
    reach = np.sqrt((others - others[:, [1]]) ** 2 + ndtri(tail) ** 2 * variance)
    lower, upper = np.rint(1 + others[:, 1] - reach[:, 0]), np.rint(1 + others[:, 1] + reach[:, 2])
    if not highest_first:
        lower, upper = n_units + 1 - upper, n_units + 1 - lower
    return np.column_stack([ranks, lower.clip(1, ranks), upper.clip(ranks, n_units)]).astype(np.int64)


def _ranks(values: Floats, ties_share_rank: bool) -> Ints:
    """Rank from the least. Values that differ by rounding error alone share their best rank."""
    order, places = np.argsort(values, kind="stable"), np.arange(1, len(values) + 1)
    if ties_share_rank:
        is_new = np.diff(values[order], prepend=-np.inf) > ROUNDING * np.abs(values).max()
        places = np.maximum.accumulate(places * is_new)
    ranks = np.empty(len(values), dtype=np.int64)
    ranks[order] = places
    return ranks


def _expected_above(posteriors: Posteriors, points: Floats) -> tuple[Floats, Floats]:
    """Estimate sum_j p_j(t) from draws, and sum_j p_j(t)^2 from the lesser of each pair of draws."""
    rng = np.random.default_rng(0)
    n_pairs = int(np.clip(TOTAL_DRAWS // (2 * len(posteriors)), 1, MOST_PAIRS))
    draws = posteriors.apply(lambda mixture: mixture.draw(2 * n_pairs, rng))
    order = np.argsort(points, axis=None)  # a search for sorted points is several times as fast
    counts = np.empty((2, points.size))
    for count, sample in zip(
        counts, (draws, np.minimum(draws[:, :n_pairs], draws[:, n_pairs:])), strict=True
    ):
        below = np.searchsorted(np.sort(sample, axis=None), points.ravel()[order])
        count[order] = (sample.size - below) / sample.shape[1]
    return counts[0].reshape(points.shape), counts[1].reshape(points.shape)
