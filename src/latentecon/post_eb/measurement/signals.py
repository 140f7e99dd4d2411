"""What the measurements say about each unit's theta: sufficient statistics and their likelihood."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import expit, logit

from latentecon.numerics.arrays import Floats, Ints
from latentecon.post_eb.algebra.within_units import totals_by
from latentecon.post_eb.measurement.grids import proportion_grid, rate_grid, real_grid

BINS_PER_STANDARD_ERROR = 12
BINS_PER_LOG_VARIANCE = 20


def invert(matrices: Floats) -> Floats:
    """Invert a stack of matrices; LAPACK is slow at 1 x 1."""
    return 1 / matrices if matrices.shape[-1] == 1 else np.linalg.inv(matrices)


def square_root(matrices: Floats) -> Floats:
    """Return R with R R' equal to each of a stack of positive semi-definite matrices."""
    if matrices.shape[-1] == 1:
        return np.sqrt(np.maximum(matrices, 0))
    # The symmetric root, unlike the eigenvectors, changes continuously with the matrix.
    values, vectors = np.linalg.eigh(matrices)
    return (vectors * np.sqrt(np.maximum(values, 0))[..., None, :]) @ vectors.swapaxes(-1, -2)


def _bins(first: Floats, second: Floats) -> Ints:
    """Number the distinct pairs of whole numbers."""
    first, second = first - first.min(), second - second.min()
    keys = first * (second.max() + 1) + second
    if keys.max() > 10 * len(keys):
        return np.unique(keys, return_inverse=True)[1]
    small = keys.astype(np.int64)
    return np.asarray(np.cumsum(np.bincount(small) > 0)[small] - 1)


@dataclass(frozen=True)
class NormalSignals:
    """Unit i's estimate `values[i]` (n x d) is normal about theta_i with covariance `noise[i]`."""

    values: Floats
    noise: Floats

    @cached_property
    def _whitened(self) -> Floats:
        """Rows that turn (1, theta) into independent standard normal errors over sqrt(2)."""
        whitener = square_root(invert(self.noise) / 2)
        centre = np.einsum("nab,nb->na", whitener, self.values)
        return np.concatenate([centre[:, :, None], -whitener], axis=2)

    def log_likelihood(self, rows: slice, points: Floats) -> Floats:
        """Return the log density of some units at k x d `points`, up to a constant for each unit."""
        augmented = np.vstack([np.ones(len(points)), points.T])
        errors = (self._whitened[rows, axis] @ augmented for axis in range(points.shape[1]))
        total = next(errors)
        total *= total
        for error in errors:
            total += error * error
        return np.negative(total, out=total)

    def grid(self, size: int | None) -> Floats:
        """Return the points on which to estimate a nonparametric prior."""
        return real_grid(self.values, np.sqrt(np.einsum("naa->na", self.noise)), size)

    def binned(self, weights: Floats) -> tuple["NormalSignals", Floats]:
        """Average the units whose estimates and precisions nearly agree, and add their weights."""
        if self.values.shape[1] > 1:
            return self, weights
        values, variances = self.values[:, 0], self.noise[:, 0, 0]
        levels = np.round(BINS_PER_LOG_VARIANCE * np.log(variances))
        widths = np.exp(levels / BINS_PER_LOG_VARIANCE / 2) / BINS_PER_STANDARD_ERROR
        bins = _bins(np.floor((values - values[0]) / widths), levels)
        totals = totals_by(bins, weights)
        centres = totals_by(bins, weights * values) / totals
        noise = totals_by(bins, weights * variances) / totals
        return NormalSignals(centres[:, None], noise[:, None, None]), totals

    def theta(self, rows: slice, points: Floats) -> Floats:
        """Return the values of theta (b x k x d) that the prior's `points` stand for."""
        return points[None]

    def moved_to(self, values: Floats) -> "NormalSignals":
        """Return other estimates with the same noise."""
        return replace(self, values=values)


@dataclass(frozen=True)
class BinomialSignals:
    """Unit i has `successes[i]` in `trials[i]`, each with probability theta_i.

    The logit of theta_i is that of a draw from the prior, plus `offsets[i]`.
    """

    successes: Floats
    trials: Floats
    offsets: Floats | None = None

    @property
    def values(self) -> Floats:
        """The n x 1 shares of successes."""
        return (self.successes / self.trials)[:, None]

    @property
    def noise(self) -> Floats:
        """Unbiased estimates of the shares' variances, for units with at least two trials."""
        shares = self.values[:, 0]
        return (shares * (1 - shares) / np.maximum(self.trials - 1, 1))[:, None, None]

    def log_likelihood(self, rows: slice, points: Floats) -> Floats:
        """Return the log mass of some units at k x 1 `points`, up to a constant for each unit."""
        if self.offsets is not None:
            logits = logit(points.T) + self.offsets[rows, None]
            return np.asarray(
                self.successes[rows, None] * logits - self.trials[rows, None] * np.log1p(np.exp(logits))
            )
        counts = np.column_stack([self.successes[rows], self.trials[rows] - self.successes[rows]])
        return counts @ np.vstack([np.log(points.T), np.log1p(-points.T)])

    def grid(self, size: int | None) -> Floats:
        """Return the points on which to estimate a nonparametric prior."""
        shares = self.values[:, 0]
        return proportion_grid(shares if self.offsets is None else expit(logit(shares) - self.offsets), size)

    def theta(self, rows: slice, points: Floats) -> Floats:
        """Return the values of theta (b x k x 1) that the prior's `points` stand for."""
        if self.offsets is None:
            return points[None]
        return np.asarray(expit(logit(points) + self.offsets[rows, None, None]))

    def binned(self, weights: Floats) -> tuple["BinomialSignals", Floats]:
        """Merge the units with equal counts, and add their weights."""
        if self.offsets is not None:
            return self, weights
        distinct, bins = self.distinct
        return distinct, totals_by(bins, weights)

    @cached_property
    def distinct(self) -> tuple["BinomialSignals", Ints]:
        """The pairs of counts that occur, and which of them each unit has."""
        bins = _bins(self.successes, self.trials)
        members = np.empty(bins.max() + 1, dtype=np.int64)
        members[bins] = np.arange(len(bins))
        return BinomialSignals(self.successes[members], self.trials[members]), bins


@dataclass(frozen=True)
class PoissonSignals:
    """Unit i has `events[i]` at the rate theta_i over `exposure[i]`.

    Theta_i is a draw from the prior times exp(`offsets[i]`).
    """

    events: Floats
    exposure: Floats
    offsets: Floats | None = None

    @property
    def values(self) -> Floats:
        """The n x 1 rates."""
        return (self.events / self.exposure)[:, None]

    @property
    def noise(self) -> Floats:
        """Unbiased estimates of the rates' variances."""
        return (self.events / self.exposure**2)[:, None, None]

    @cached_property
    def factors(self) -> Floats:
        """What multiplies each unit's draw from the prior."""
        return np.ones(len(self.events)) if self.offsets is None else np.exp(self.offsets)

    def log_likelihood(self, rows: slice, points: Floats) -> Floats:
        """Return the log mass of some units at k x 1 `points`, up to a constant for each unit."""
        counts = np.column_stack([self.events[rows], self.exposure[rows] * self.factors[rows]])
        return counts @ np.vstack([np.log(points.T), -points.T])

    def grid(self, size: int | None) -> Floats:
        """Return the points on which to estimate a nonparametric prior."""
        return rate_grid(self.events, self.exposure * self.factors, size)

    def theta(self, rows: slice, points: Floats) -> Floats:
        """Return the values of theta (b x k x 1) that the prior's `points` stand for."""
        return points[None] if self.offsets is None else points * self.factors[rows, None, None]

    def binned(self, weights: Floats) -> tuple["PoissonSignals", Floats]:
        """Exposures seldom agree, so no units are merged."""
        return self, weights


@dataclass(frozen=True)
class TabulatedSignals:
    """The user's own likelihood: `table[i, j]` is unit i's log-likelihood at the sorted k x 1 `points`.

    `values` and `noise` are the mean and variance of the likelihood over the points.
    """

    points: Floats
    table: Floats
    values: Floats
    noise: Floats

    def log_likelihood(self, rows: slice, points: Floats) -> Floats:
        """Look up some units at `points`, which are among the table's."""
        return self.table[rows].take(np.searchsorted(self.points[:, 0], points[:, 0]), axis=1)

    def grid(self, size: int | None) -> Floats:
        """Return the table's points, or an even selection of them."""
        chosen = np.linspace(0, len(self.points) - 1, size or len(self.points))
        return self.points[np.unique(chosen.round().astype(np.int64))]

    def theta(self, rows: slice, points: Floats) -> Floats:
        """Return the values of theta (1 x k x 1) that the prior's `points` stand for."""
        return points[None]

    def binned(self, weights: Floats) -> tuple["TabulatedSignals", Floats]:
        """No units are merged."""
        return self, weights


CountSignals = BinomialSignals | PoissonSignals
Signals = NormalSignals | CountSignals | TabulatedSignals


def working_values(signals: Signals, fitted: Floats | None = None) -> tuple[Floats, Floats]:
    """Return n x d estimates and their variances, on the scale where controls shift theta.

    For counts that is the logit or log scale, linearised about `fitted` or else the pooled mean. So
    the variances depend on a unit's size, and not on its luck.
    """
    if isinstance(signals, BinomialSignals):
        sizes = signals.trials[:, None]
        centre = logit((signals.successes.sum() + 0.5) / (sizes.sum() + 1)) if fitted is None else fitted
        mean, slope = expit(centre), expit(centre) * expit(-centre)
    elif isinstance(signals, PoissonSignals):
        sizes = signals.exposure[:, None]
        centre = np.log((signals.events.sum() + 0.5) / sizes.sum()) if fitted is None else fitted
        mean = slope = np.exp(centre)
    else:
        return signals.values, np.einsum("naa->na", signals.noise)
    return centre + (signals.values - mean) / slope, 1 / (sizes * slope)
