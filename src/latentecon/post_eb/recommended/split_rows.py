"""A quadratic in theta, by instruments from a unit's other rows.

Corrected least squares needs theta^4, whose estimate is very noisy, and most so for the noisiest units. Here
each pair of a unit's occasions gives unbiased estimates of theta and theta^2, and an outcome. Its other
occasions give the instruments and a weight. They are independent of the pair's noise, so they may be shrunken
and clipped at no cost in bias. Unlike corrected least squares, this takes the quadratic to be the true model.
"""

import numpy as np

from latentecon.numerics.arrays import Floats, Ints
from latentecon.post_eb.noise_corrected.least_squares import CorrectedLeastSquares, Equations
from latentecon.post_eb.thresholds import INSTRUMENT_REACH, MOST_LEVERAGE
from latentecon.shrinkage.algebra.between_units import Between, Projection
from latentecon.shrinkage.algebra.within_units import invert_scaled, unit_sums
from latentecon.shrinkage.measurement.noise import OwnNoise
from latentecon.shrinkage.measurement.unbiased_powers import UnitMoments
from latentecon.shrinkage.sample.occasions import Occasions

# A pair, and two more for a mean and a variance.
LEAST_OCCASIONS = 4
# With more pairs than this the memory runs short, and corrected least squares is seldom weak.
MOST_PAIRS = 3_000_000


def split_row_equations(
    corrected: CorrectedLeastSquares, moments: UnitMoments, occasions: Occasions
) -> Equations | None:
    """Return equations that can replace those of `corrected`, if the model and the data allow."""
    rows, polynomial, sampling = corrected.rows, corrected.powers.polynomial, corrected.sampling
    sizes = np.where(corrected.powers.usable, moments.pieces, 0)
    is_used = sizes >= LEAST_OCCASIONS
    if (
        polynomial.coefficients.shape != (2, 2)
        or polynomial.degree != 2
        or rows.modifiers is not None
        or 2 * is_used.sum() <= np.count_nonzero(sizes)
        or (sizes * (sizes - 1) // 2).sum() > MOST_PAIRS
        or np.add(*rows.unit_leverage(corrected.projection))[is_used].mean() > MOST_LEVERAGE
    ):
        return None
    pieces, values = moments.piece_means()
    order = np.argsort(occasions.unit[pieces], kind="stable")
    order = order[is_used[occasions.unit[pieces[order]]]]
    pieces, values = pieces[order], values[order]
    first, second = _pairs(occasions.unit[pieces])
    unit = occasions.unit[pieces[first]]
    instruments, precisions = _instruments(occasions.unit[pieces], values, first, second)
    totals = _pair_totals(corrected, occasions, pieces, first, second)
    means = totals[:, 1:] / np.maximum(totals[:, :1], 1e-300)
    # Every unit's pairs together count as its outcomes do in the user's regression.
    weights = totals[:, 0] / np.maximum(np.bincount(unit, totals[:, 0]), 1e-300)[unit]
    weights *= rows.by_unit(rows.weights(sampling.weights))[unit] * precisions
    powers = np.column_stack([(values[first] + values[second]) / 2, values[first] * values[second]])
    regressors = polynomial.constants + powers @ polynomial.coefficients - means[:, 1:]
    instruments = _net_of_controls(corrected, unit, instruments @ polynomial.coefficients, weights)
    weighted = instruments * weights[:, None]
    terms = weighted[:, :, None] * np.column_stack([regressors, means[:, 0]])[:, None, :]
    both = unit_sums(unit, terms.reshape(len(unit), -1), rows.n_units).reshape(-1, 2, 3)
    squares = both[:, :, :2]
    drifts = sampling.by_cluster(invert_scaled(squares.sum(axis=0)) @ (squares - squares.mean(axis=0)))
    # The trace does not depend on where theta's zero is, nor on its scale.
    relative_error = float(np.linalg.norm(np.trace(drifts, axis1=1, axis2=2)))
    return Equations(squares, both[:, :, 2], 1 / max(relative_error, 1e-300), 1.0)


def _pairs(unit: Ints) -> tuple[Ints, Ints]:
    """Return the positions of all pairs within a unit, for sorted units."""
    later = np.searchsorted(unit, unit, side="right") - np.arange(len(unit)) - 1
    first = np.repeat(np.arange(len(unit)), later)
    return first, first + 1 + np.arange(len(first)) - np.repeat(np.cumsum(later) - later, later)


def _instruments(unit: Ints, values: Floats, first: Ints, second: Ints) -> tuple[Floats, Floats]:
    """From the occasions outside each pair: the posterior means of theta and its square, and a weight.

    The weight is one over the noise's squared variance, to which that of a pair's product is proportional.
    """
    counts, sums, squares = (np.bincount(unit, values**k) for k in range(3))
    seen = counts > 0
    means = sums[seen] / counts[seen]
    within, freedom = squares[seen] - counts[seen] * means**2, counts[seen] - 1.0
    pooled = within.sum() / freedom.sum()
    # Under an inverse gamma law for the units' variances, the pooled one counts as this many observations.
    trust = 2 + 2 / max(OwnNoise(within / freedom / pooled, freedom).dispersion[0], 1e-3)
    variance = max(means.var() - pooled * np.mean(1 / counts[seen]), means.var() / 20)
    own, others = unit[first], counts[unit[first]] - 2
    mean = (sums[own] - values[first] - values[second]) / others
    spread = squares[own] - values[first] ** 2 - values[second] ** 2 - others * mean**2
    noise = (spread + trust * pooled) / (others - 1 + trust) + 1e-12 * variance
    reliability = variance / (variance + noise / others)
    shrunk = np.clip(
        reliability * (mean - means.mean()),
        -INSTRUMENT_REACH * variance**0.5,
        INSTRUMENT_REACH * variance**0.5,
    )
    square = shrunk**2 + (1 - reliability) * variance + 2 * means.mean() * shrunk
    return np.column_stack([shrunk, square]), noise**-2.0


def _pair_totals(
    corrected: CorrectedLeastSquares, occasions: Occasions, pieces: Ints, first: Ints, second: Ints
) -> Floats:
    """Add up the outcomes that each pair may use: its own, and those of no measured occasion.

    The columns are their weight, the outcome net of the controls, and what the controls fit of the
    regressors.
    """
    rows, fitted = corrected.rows, corrected.regressors - corrected.net_regressors
    terms = np.column_stack([np.ones(len(fitted)), corrected.net_outcomes, fitted])
    terms *= rows.weights(np.ones(rows.n_units))[:, None]
    unit, own = occasions.unit[pieces], np.zeros((len(pieces), terms.shape[1]))
    if occasions.observed is not None:
        own = unit_sums(occasions.observed, terms, len(occasions.unit))[pieces]
    apart = rows.by_unit(terms) - unit_sums(unit, own, rows.n_units)
    apart[apart[:, 0] < 1e-9] = 0
    return np.asarray(own[first] + own[second] + apart[unit[first]])


def _net_of_controls(corrected: CorrectedLeastSquares, unit: Ints, values: Floats, weights: Floats) -> Floats:
    """Take out of the pairs' values what their unit's mean controls and group predict."""
    rows = corrected.rows
    counts = np.maximum(np.bincount(rows.unit, minlength=rows.n_units), 1)[:, None]
    totals = np.bincount(unit, weights, rows.n_units).astype(np.float64)
    means = unit_sums(unit, values * weights[:, None], rows.n_units) / np.maximum(totals, 1e-300)[:, None]
    projection = Projection(Between(rows.by_unit(rows.controls) / counts, rows.groups), totals)
    return np.asarray(values - (means - projection.residuals(means))[unit])
