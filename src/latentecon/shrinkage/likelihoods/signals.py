"""What the measurements say about each unit's theta: sufficient statistics and their likelihood.

There is a class for each likelihood. The other stages ask these classes, and do not tell them apart.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from math import comb, prod
from typing import ClassVar

import numpy as np
from scipy.special import expit, logit

from latentecon.numerics.arrays import Floats, Ints
from latentecon.shrinkage.algebra.within_units import totals_by
from latentecon.shrinkage.likelihoods.grids import proportion_grid, rate_grid, real_grid
from latentecon.shrinkage.mixture.kernel import STORED_ENTRIES, Kernel
from latentecon.shrinkage.mixture.low_rank import normal_kernel

# Units this close in estimate and in noise are merged, which adds under 0.1% to a noise variance.
BINS_PER_STANDARD_ERROR = 12
BINS_PER_LOG_VARIANCE = 20
# A group without a single event would otherwise move to minus infinity, on the log or logit scale.
MAX_LOG_SHIFT = 6.0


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


def hermite(values: Floats, variance: Floats, k: int, freedom: Floats | float) -> Floats:
    """Return the unbiased estimate of theta^k from a normal estimate, whose variance has `freedom` degrees.

    With a known variance v it is Hermite's polynomial: x, x^2 - v, x^3 - 3 v x, and so on.
    """
    total, power = values**k, np.ones(len(values))
    for j in range(1, k // 2 + 1):
        power = -power * variance / (1 + 2 * (j - 1) / freedom)
        total = total + comb(k, 2 * j) * prod(range(1, 2 * j, 2)) * power * values ** (k - 2 * j)
    return total


def _centred_power(steps: list[Floats], centre: Floats, scale: Floats) -> Floats:
    """Estimate ((theta - centre) / scale)^k, where the product of the first j `steps` estimates theta^j."""
    k, powers = len(steps), np.cumprod([np.ones(len(steps[0])), *steps], axis=0)
    terms = [comb(k, j) * powers[j] * (-centre[0]) ** (k - j) for j in range(k + 1)]
    return np.asarray(np.sum(terms, axis=0) / scale[0] ** k)


class _Likelihood:
    """What a likelihood answers unless it says otherwise.

    Attributes:
        likelihood: Its name.
        largest_shift: How far controls may move a unit's prior, on the scale of `working_values`.
        is_additive: Whether an estimate is theta plus noise that does not depend on theta.
        support: The k x 1 points to which theta is confined, if it is.
    """

    likelihood: ClassVar[str]
    largest_shift: ClassVar[float] = MAX_LOG_SHIFT
    is_additive: ClassVar[bool] = False

    @property
    def support(self) -> Floats | None:
        return None

    @property
    def has_unbiased_noise(self) -> bool:
        """Whether `noise` estimates every unit's variance without bias."""
        return True

    def interpolated_kernel(self, grid: Floats) -> Kernel | None:
        """Return the likelihood matrix on a grid in a compact form, if it has one."""
        return None

    def repeated(self) -> "tuple[Signals, Ints] | None":
        """Where many units have the same data: the data that occur, and which of them each unit has."""
        return None


@dataclass(frozen=True)
class NormalSignals(_Likelihood):
    """Unit i's estimate `values[i]` (n x d) is normal about theta_i with covariance `noise[i]`."""

    values: Floats
    noise: Floats
    likelihood: ClassVar[str] = "normal"
    largest_shift: ClassVar[float] = np.inf
    is_additive: ClassVar[bool] = True
    # Controls move the estimates themselves.
    offsets: ClassVar[None] = None

    @property
    def interior_values(self) -> Floats:
        """The estimates, kept off the ends of theta's range."""
        return self.values

    def working_values(self, fitted: Floats | None = None) -> tuple[Floats, Floats]:
        """Return n x d estimates and their variances, on the scale where controls shift theta."""
        return self.values, np.einsum("naa->na", self.noise)

    def unbiased_power(self, axes: tuple[int, ...], centre: Floats, scale: Floats) -> Floats:
        """Estimate the product of some axes of (theta - centre) / scale, if the noise is known."""
        values, noise = (self.values - centre) / scale, np.einsum("naa->an", self.noise) / scale[:, None] ** 2
        return np.prod([hermite(values[:, a], noise[a], axes.count(a), np.inf) for a in set(axes)], axis=0)

    def interpolated_kernel(self, grid: Floats) -> Kernel | None:
        # The compact form holds up to a hundred columns in memory.
        if grid.shape[1] > 1 or len(self.values) > STORED_ENTRIES // 100:
            return None
        return normal_kernel(self.values[:, 0], self.noise[:, 0, 0], grid[:, 0])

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
class BinomialSignals(_Likelihood):
    """Unit i has `successes[i]` in `trials[i]`, each with probability theta_i.

    The logit of theta_i is that of a draw from the prior, plus `offsets[i]`.
    """

    successes: Floats
    trials: Floats
    offsets: Floats | None = None
    likelihood: ClassVar[str] = "binomial"

    @property
    def values(self) -> Floats:
        """The n x 1 shares of successes."""
        return (self.successes / self.trials)[:, None]

    @property
    def noise(self) -> Floats:
        """Unbiased estimates of the shares' variances, for units with at least two trials."""
        shares = self.values[:, 0]
        return (shares * (1 - shares) / np.maximum(self.trials - 1, 1))[:, None, None]

    @property
    def has_unbiased_noise(self) -> bool:
        return bool(self.trials.min() >= 2)

    @property
    def interior_values(self) -> Floats:
        """The shares, kept off zero and one by half a success and half a failure."""
        return ((self.successes + 0.5) / (self.trials + 1))[:, None]

    def working_values(self, fitted: Floats | None = None) -> tuple[Floats, Floats]:
        """Return logits and their variances, linearised about `fitted` or else the pooled share.

        So the variances depend on a unit's size, and not on its luck.
        """
        sizes = self.trials[:, None]
        centre = logit((self.successes.sum() + 0.5) / (sizes.sum() + 1)) if fitted is None else fitted
        slope = expit(centre) * expit(-centre)
        return centre + (self.values - expit(centre)) / slope, 1 / (sizes * slope)

    def unbiased_power(self, axes: tuple[int, ...], centre: Floats, scale: Floats) -> Floats:
        """Estimate a power of (theta - centre) / scale by falling factorials; NaN with too few trials."""
        left = [np.where(self.trials > j, self.trials - j, np.nan) for j in range(len(axes))]
        return _centred_power([(self.successes - j) / n for j, n in enumerate(left)], centre, scale)

    def repeated(self) -> "tuple[Signals, Ints] | None":
        return self.distinct if self.offsets is None else None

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
class PoissonSignals(_Likelihood):
    """Unit i has `events[i]` at the rate theta_i over `exposure[i]`.

    Theta_i is a draw from the prior times exp(`offsets[i]`).
    """

    events: Floats
    exposure: Floats
    offsets: Floats | None = None
    likelihood: ClassVar[str] = "poisson"

    @property
    def values(self) -> Floats:
        """The n x 1 rates."""
        return (self.events / self.exposure)[:, None]

    @property
    def noise(self) -> Floats:
        """Unbiased estimates of the rates' variances."""
        return (self.events / self.exposure**2)[:, None, None]

    @property
    def interior_values(self) -> Floats:
        """The rates, kept off zero by half an event."""
        return ((self.events + 0.5) / self.exposure)[:, None]

    def working_values(self, fitted: Floats | None = None) -> tuple[Floats, Floats]:
        """Return log rates and their variances, linearised about `fitted` or else the pooled rate."""
        sizes = self.exposure[:, None]
        centre = np.log((self.events.sum() + 0.5) / sizes.sum()) if fitted is None else fitted
        mean = np.exp(centre)
        return centre + (self.values - mean) / mean, 1 / (sizes * mean)

    def unbiased_power(self, axes: tuple[int, ...], centre: Floats, scale: Floats) -> Floats:
        """Estimate a power of (theta - centre) / scale by falling factorials."""
        return _centred_power([(self.events - j) / self.exposure for j in range(len(axes))], centre, scale)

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
class TabulatedSignals(_Likelihood):
    """The user's own likelihood: `table[i, j]` is unit i's log-likelihood at the sorted k x 1 `points`.

    `values` and `noise` are the mean and variance of the likelihood over the points.
    """

    points: Floats
    table: Floats
    values: Floats
    noise: Floats
    likelihood: ClassVar[str] = "user's"
    # A table cannot be moved along its points.
    largest_shift: ClassVar[float] = 0.0
    offsets: ClassVar[None] = None

    @property
    def support(self) -> Floats:
        return self.points

    @property
    def has_unbiased_noise(self) -> bool:
        return False

    @property
    def interior_values(self) -> Floats:
        """The estimates, which lie inside the support."""
        return self.values

    def working_values(self, fitted: Floats | None = None) -> tuple[Floats, Floats]:
        """Return n x 1 estimates and their variances."""
        return self.values, self.noise[:, 0]

    def unbiased_power(self, axes: tuple[int, ...], centre: Floats, scale: Floats) -> Floats:
        """No unbiased estimate is known, so all are NaN."""
        return np.full(len(self.values), np.nan)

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
