"""A panel's noise: its variance and persistence, measured from the residuals within nodes."""

from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse
from scipy.optimize import brentq

from latentecon.network_eb.graphs import Neighbourhoods
from latentecon.network_eb.thresholds import LEAST_VARIANCE_FOR_PERSISTENCE, MAX_PERSISTENCE
from latentecon.numerics.arrays import Floats

# This share of the residuals' mean square is always common noise, so that every node has some.
NOISE_FLOOR = 1e-6


class Noise(NamedTuple):
    """The common noise's variance and first autocorrelation, and the share of it left in a node's average."""

    variance: float
    variance_error: float
    persistence: float
    shares: Floats
    is_persistence_estimated: bool


def measure_noise(
    residuals: Floats, known: Floats, places: Neighbourhoods, present: sparse.csr_array, weights: Floats
) -> Noise:
    """Fit an AR(1) by matching two moments that allow for the averages that were subtracted.

    With correlations R = r^|s - t| and a variance s2, a change between periods has the mean square
    2 s2 (1 - r). A node's T residuals have the sum of squares s2 (T - 1'R1 / T), and its average the
    variance s2 1'R1 / T^2. Two periods cannot tell r from s2, and r is then taken as zero.

    The rows' `known` variances are independent over time, and are taken out of both moments first. `weights`
    says how much each node counts in them.
    """
    pairs, counts = pairs_of_periods(present, weights), present.sum(axis=1)
    lags, seen, by_row = linalg.toeplitz(np.arange(len(pairs))), counts > 0, weights[places.nodes]
    pairs_by_lag = np.bincount(lags.ravel(), pairs.ravel())
    squares = residuals**2 - known * (1 - 1 / counts[places.nodes])
    changes = (residuals - places.earlier(residuals)) ** 2 - known - places.earlier(known)
    has_change = ~np.isnan(changes)
    floor = NOISE_FLOOR * np.average(residuals**2, weights=by_row)

    def variance_at(persistence: float) -> float:
        explained = pairs_by_lag @ persistence ** np.arange(len(pairs))
        return float(max(by_row @ squares / (by_row.sum() - explained), floor))

    def excess(persistence: float) -> float:
        observed = np.average(changes[has_change], weights=by_row[has_change])
        return float(2 * variance_at(persistence) * (1 - persistence) - observed)

    def noise_at(persistence: float) -> Noise:
        shares = present.multiply(present @ persistence**lags).sum(axis=1)[seen] / counts[seen] ** 2
        # The standard error is clustered by node, and takes the persistence as known.
        variance, room = variance_at(persistence), counts[seen] * (1 - shares)
        misses = np.bincount(places.nodes, squares, len(counts))[seen] - variance * room
        error = float(np.linalg.norm(weights[seen] * misses) / (weights[seen] @ room))
        return Noise(variance, error, persistence, shares, is_estimated)

    is_estimated = bool(counts.max() > 2 and has_change.any())
    passing = noise_at(0.0)
    is_lost = known.any() and passing.variance < LEAST_VARIANCE_FOR_PERSISTENCE * passing.variance_error
    if not is_estimated or is_lost or excess(0.0) <= 0:
        return passing
    return noise_at(MAX_PERSISTENCE if excess(MAX_PERSISTENCE) > 0 else brentq(excess, 0, MAX_PERSISTENCE))


def pairs_of_periods(present: sparse.csr_array, weights: Floats) -> Floats:
    """For each pair of periods, the nodes that have both, each counted as its weight over its rows."""
    counts = np.maximum(present.sum(axis=1), 1)
    return np.asarray((present.T @ sparse.diags_array(weights / counts) @ present).toarray())
