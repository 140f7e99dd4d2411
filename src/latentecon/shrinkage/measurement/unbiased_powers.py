"""Unbiased estimates of the powers of each unit's theta, which need no prior.

A product of measurements from different occasions has the product of their means as its mean, however
noisy each is and whatever the noise depends on. Averaging over all such products is what splitting
the sample in every possible way would give.
"""

from dataclasses import dataclass
from functools import reduce
from itertools import combinations_with_replacement

import numpy as np

from latentecon.numerics.arrays import Bools, Floats, Ints
from latentecon.shrinkage.likelihoods.signals import hermite
from latentecon.shrinkage.measurement.models import MeasurementFit
from latentecon.shrinkage.priors.posterior import Features
from latentecon.shrinkage.sample.occasions import Occasions

# The axes of theta that are multiplied: (0, 0, 1) is theta1^2 theta2.
Monomial = tuple[int, ...]
OUTCOME = -1
# By theta's dimension. The normal equations hold twice these powers, and higher ones are all noise.
MAX_DEGREES = {1: 4, 2: 3, 3: 2, 4: 2}


@dataclass(frozen=True)
class Polynomial:
    """Functions of theta as `constants + monomials @ coefficients`, in (theta - centre) / scale."""

    centre: Floats
    scale: Floats
    monomials: list[Monomial]
    constants: Floats
    coefficients: Floats

    @property
    def degree(self) -> int:
        """The highest power."""
        return len(self.monomials[-1])

    @classmethod
    def of(cls, features: Features, values: Floats) -> "Polynomial | None":
        """Recognise polynomials by their values over the range of the n x d estimates."""
        low, high, d = values.min(axis=0), values.max(axis=0), values.shape[1]
        centre, scale = values.mean(axis=0), values.std(axis=0) + 1e-300
        points = np.vstack([low, high, np.random.default_rng(0).uniform(low, high, (200, d)), values[:200]])
        with np.errstate(all="ignore"):
            found = features(points)
        if not np.isfinite(found).all():
            return None
        monomials: list[Monomial] = []
        for degree in range(1, MAX_DEGREES[d] + 1):
            monomials += combinations_with_replacement(range(d), degree)
            basis = np.column_stack(
                [((points - centre) / scale)[:, axes].prod(axis=1) for axes in [(), *monomials]]
            )
            sizes = np.abs(basis).max(axis=0) + 1e-300
            solution = np.linalg.lstsq(basis / sizes, found)[0] / sizes[:, None]
            if (np.abs(basis @ solution - found) <= 1e-9 * np.abs(found).max(axis=0)).all():
                return cls(centre, scale, monomials, solution[0], solution[1:])
        return None


class _DistinctSums:
    """For each unit, sum a product of columns over all ways to take each from a different piece."""

    def __init__(self, unit: Ints, n_units: int, columns: dict[int, Floats]) -> None:
        self._unit, self._n_units = unit, n_units
        self._columns = columns
        self._sums: dict[tuple[Monomial, ...], Floats] = {}

    def __call__(self, axes: Monomial) -> Floats:
        return self._sum(tuple((axis,) for axis in sorted(axes)))

    def replace_outcome(self, column: Floats) -> None:
        """Use a new outcome. The sums so far are forgotten, since with many units they fill the memory."""
        self._sums, self._columns[OUTCOME] = {}, column

    def _product(self, axes: Monomial) -> Floats:
        return reduce(np.multiply, (self._columns[axis] for axis in axes))

    def _sum(self, factors: tuple[Monomial, ...]) -> Floats:
        """Let the first factor range freely, and take off the terms where it meets another."""
        if factors not in self._sums:
            first, rest = factors[0], factors[1:]
            if rest:
                total = self._sum((first,)) * self._sum(rest)
                for j, other in enumerate(rest):
                    merged = tuple(sorted(first + other))
                    total = total - self._sum(tuple(sorted([merged, *rest[:j], *rest[j + 1 :]])))
            else:
                total = np.bincount(self._unit, self._product(first), self._n_units).astype(np.float64)
            self._sums[factors] = total
        return self._sums[factors]


class UnitMoments:
    """Estimates of the monomials in (theta - centre) / scale; NaN for a unit that has none."""

    def __init__(
        self,
        measured: MeasurementFit,
        row_weights: Floats | None,
        occasions: Occasions,
        centre: Floats,
        scale: Floats,
    ) -> None:
        assert measured.rows is not None
        self._measured, self._occasions, self._centre, self._scale = measured, occasions, centre, scale
        self._n_units = len(measured.signals.values)
        row_weights = np.ones(len(measured.rows)) if row_weights is None else row_weights
        self._shares, columns = self._by_piece(
            occasions.measured, (measured.rows - centre) / scale, row_weights
        )
        self._columns = columns
        self._values = _DistinctSums(occasions.unit, self._n_units, dict(enumerate(columns)))
        self._totals = _DistinctSums(occasions.unit, self._n_units, {0: self._shares})
        self.pieces = self._count(self._shares > 0)
        is_estimated = measured.noise_variance is not None or measured.shock_variance is not None
        self._noise_is_known = not is_estimated

    def _by_piece(self, piece: Ints, values: Floats, row_weights: Floats) -> tuple[Floats, list[Floats]]:
        """Return each piece's share of its unit, and its mean times that share."""
        unit = self._occasions.unit
        shares = row_weights / np.bincount(unit[piece], row_weights, self._n_units)[unit[piece]]
        totals: list[Floats] = [
            np.bincount(piece, column, len(unit)).astype(np.float64)
            for column in (shares, *(shares * values.T))
        ]
        return totals[0], totals[1:]

    def _count(self, is_counted: Bools) -> Ints:
        return np.bincount(self._occasions.unit[is_counted], minlength=self._n_units)

    def _ratio(self, axes: Monomial, exists: Bools) -> Floats:
        totals = self._totals(tuple(min(axis, 0) for axis in axes))
        # With one piece far more precise than the others, the sum cancels to rounding error.
        exists = exists & (totals > 1e-9)
        return np.where(exists, self._values(axes) / np.where(exists, totals, 1), np.nan)

    def power(self, axes: Monomial) -> Floats:
        """Estimate a monomial from distinct pieces or, where a unit has too few, from the likelihood."""
        found = self._ratio(axes, self.pieces >= len(axes))
        lacking = np.isnan(found)
        return np.where(lacking, self._from_likelihood(axes), found) if lacking.any() else found

    def _power_apart_from_outcome(self, axes: Monomial) -> Floats:
        """For each outcome, estimate a monomial from the other pieces of its unit; NaN if they are too few.

        The estimate's noise is then independent of that outcome and of its controls.
        """
        piece = self._occasions.observed
        assert piece is not None
        unit, own = self._occasions.unit[piece], self._shares[piece]

        def without_own(sums: _DistinctSums, columns: list[Floats], axes: Monomial) -> Floats:
            """All products, less those in which the outcome's piece gives one of the factors."""
            if not axes:
                return np.ones(len(piece))
            total = sums(axes)[unit]
            for axis in set(axes):
                at = axes.index(axis)
                rest = without_own(sums, columns, axes[:at] + axes[at + 1 :])
                total = total - axes.count(axis) * columns[axis][piece] * rest
            return total

        totals = without_own(self._totals, [self._shares], (0,) * len(axes))
        exists = (self.pieces[unit] - (own > 0) >= len(axes)) & (totals > 1e-9)
        found = without_own(self._values, self._columns, axes) / np.where(exists, totals, 1)
        # One estimate with its standard error cannot show any shared noise, so it is taken to have none.
        may_use_all = (own == 0) | self._noise_is_known
        return np.where(exists, found, np.where(may_use_all, self.power(axes)[unit], np.nan))

    def power_by_outcome(self, axes: Monomial, unit: Ints) -> Floats:
        """Estimate a monomial for each outcome of these units, with noise that the outcome does not share."""
        if self._occasions.observed is None or (self.pieces.max() == 1 and self._noise_is_known):
            return self.power(axes)[unit]
        return self._power_apart_from_outcome(axes)

    def piece_means(self) -> tuple[Ints, Floats]:
        """Return the pieces that hold a measurement, and their means on the first axis."""
        pieces = np.flatnonzero(self._shares > 0)
        return pieces, self._columns[0][pieces] / self._shares[pieces]

    def noise_shared_with(self, monomials: list[Monomial], outcomes: Floats, shares: Floats | None) -> Floats:
        """Estimate the covariance of each monomial's estimate with the mean of the N x 1 `outcomes`."""
        observed = self._occasions.observed
        if observed is None:
            return np.zeros((self._n_units, len(monomials)))
        own, (column,) = self._by_piece(
            observed, outcomes, np.ones(len(outcomes)) if shares is None else shares
        )
        self._values.replace_outcome(column)
        self._totals.replace_outcome(own)
        both = self._count((own > 0) & (self._shares > 0))
        others = self.pieces - (both == self._count(own > 0))
        found = np.column_stack(
            [
                self.power(axes) * self._values((OUTCOME,))
                - self._ratio((OUTCOME, *axes), others >= len(axes))
                for axes in monomials
            ]
        )
        found[both == 0] = 0
        # One estimate with its standard error cannot show any such covariance, so it is taken to have none.
        return np.nan_to_num(found) if self._noise_is_known else found

    def overlap(self) -> Floats:
        """After `noise_shared_with`: how much of the mean measurement's noise is on the outcome's pieces."""
        shared = 1 - self._totals((OUTCOME, 0))
        return np.asarray(shared * (self._totals((OUTCOME,)) > 0) / (1 - self._totals((0, 0))))

    def own_noise(self) -> Floats:
        """Estimate the variance of each unit's mean on the first axis from its own pieces alone."""
        return self._values((0,)) ** 2 - self._ratio((0, 0), self.pieces > 1)

    def _from_likelihood(self, axes: Monomial) -> Floats:
        signals = self._measured.signals
        if self._noise_is_known:
            return signals.unbiased_power(axes, self._centre, self._scale)
        if set(axes) != {0}:
            return np.full(self._n_units, np.nan)
        values = (signals.values[:, 0] - self._centre[0]) / self._scale[0]
        return hermite(values, self.own_noise(), len(axes), np.maximum(self.pieces - 1.0, 1))
