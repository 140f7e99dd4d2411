"""Intervals for the units' ranks, where 1 is the highest."""

import numpy as np
from scipy.special import ndtri

from latentecon.numerics.arrays import Floats, Ints
from latentecon.shrinkage.hierarchy.posteriors import Posteriors

# Draws of all units together. The simulation error of a rank is then well below its own uncertainty.
TOTAL_DRAWS, MOST_PAIRS = 1_000_000, 200


def rank_intervals(posteriors: Posteriors, means: Floats, level: float) -> Ints:
    """Return the n x 3 ranks of the posterior `means`, and the lower and upper limits of the true ranks.

    A unit at t has rank 1 + the number of others above t. That count has mean M(t) = sum_j p_j(t) and
    variance V(t) = sum_j p_j(t) (1 - p_j(t)), where p_j(t) is the probability that unit j exceeds t. The
    unit's own interval, carried through M, gives how far its rank can move; the others' uncertainty adds
    z sqrt(V) to that, in quadrature. So no table of every unit against every other is needed.
    """
    n_units, tail = len(posteriors), (1 - level) / 2
    ranks = np.empty(n_units, dtype=np.int64)
    ranks[np.argsort(-means, kind="stable")] = np.arange(1, n_units + 1)
    if not posteriors.differ:
        return np.column_stack([ranks, np.ones_like(ranks), np.full_like(ranks, n_units)])
    own = np.array([tail, 0.5, 1 - tail])
    high, low = posteriors.quantiles(1 - tail, tail).T
    above, both_above = _expected_above(posteriors, np.column_stack([high, means.clip(low, high), low]))
    others, variance = above - own, np.maximum(above - both_above - own * (1 - own), 0)
    reach = np.sqrt((others - others[:, [1]]) ** 2 + ndtri(tail) ** 2 * variance)
    lower = np.rint(1 + others[:, 1] - reach[:, 0]).clip(1, ranks)
    upper = np.rint(1 + others[:, 1] + reach[:, 2]).clip(ranks, n_units)
    return np.column_stack([ranks, lower, upper]).astype(np.int64)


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
