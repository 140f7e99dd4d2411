"""Least squares with the measurements' noise taken out of the normal equations.

It applies when the regressors d are polynomials in theta, and needs no prior. If theta were observed the user
would solve sum(d d') b = sum(d y). Here each term on either side is replaced by an unbiased estimate, so the
solution is consistent for that regression whether or not it is the true model. Theta may depend on its
precision, the noise may differ between units, and it may enter the outcome and the controls of its own
occasion. The idea is the corrected score of Nakamura (1990), with the leave-out estimates of Kline, Saggio
and Sølvsten (2020).
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtri, stdtrit

from latentecon.numerics.arrays import Bools, Floats
from latentecon.post_eb.inference.intervals import RatioTest, Uncertainty, effective_freedom
from latentecon.post_eb.noise_corrected.weighting import efficient_weights
from latentecon.post_eb.outcome.additive import AdditiveRegression
from latentecon.post_eb.outcome.rows import OutcomeRows
from latentecon.shrinkage.algebra.within_units import invert_scaled, is_positive_definite
from latentecon.shrinkage.measurement.models import MeasurementFit, Measurements
from latentecon.shrinkage.measurement.unbiased_powers import Polynomial, UnitMoments
from latentecon.shrinkage.sample.occasions import Occasions
from latentecon.shrinkage.sample.survey_design import Sampling


@dataclass(frozen=True)
class Powers:
    """Unbiased estimates of a polynomial's M monomials. They are zero for a unit that is not `usable`.

    Attributes:
        polynomial: The functions of theta.
        by_row: N x M, each apart from the noise of its own outcome.
        row_products: N x M x M, of the monomials' products.
        by_unit: n x M, from all of a unit's measurements.
        unit_noise: The n x M x M covariances of the errors of those.
        usable: The units that have an outcome, and enough measurements for every product.
    """

    polynomial: Polynomial
    by_row: Floats
    row_products: Floats
    by_unit: Floats
    unit_noise: Floats
    usable: Bools

    @classmethod
    def of(
        cls,
        measurements: Measurements,
        measured: MeasurementFit,
        occasions: Occasions,
        polynomial: Polynomial,
        rows: OutcomeRows,
    ) -> "Powers":
        """Estimate them from the `measured` rows."""
        moments = UnitMoments(
            measured, measurements.row_weights, occasions, polynomial.centre, polynomial.scale
        )
        monomials, unit = polynomial.monomials, rows.unit
        by_unit = np.column_stack([moments.power(axes) for axes in monomials])
        products = np.array([[moments.power(one + other) for one in monomials] for other in monomials]).T
        by_row = np.column_stack([moments.power_by_outcome(axes, unit) for axes in monomials])
        row_products = products[unit]
        if rows.modifiers is not None:
            # The data that multiply theta may share a row's noise too.
            apart = [
                [moments.power_by_outcome(one + other, unit) for one in monomials] for other in monomials
            ]
            row_products = np.where(np.isnan(np.array(apart).T), row_products, np.array(apart).T)
        usable = np.isfinite(products).all(axis=(1, 2)) & np.isfinite(rows.by_unit(by_row)).all(axis=1)
        usable &= np.bincount(unit, minlength=rows.n_units) > 0
        by_row[~usable[unit]] = row_products[~usable[unit]] = by_unit[~usable] = products[~usable] = 0
        return cls(polynomial, by_row, row_products, by_unit, _outer(by_unit) - products, usable)

    def in_regressors(self, covariances: Floats) -> Floats:
        """Turn a stack of the monomials' covariances into those of the K functions of theta."""
        coefficients = self.polynomial.coefficients
        flat = covariances.reshape(len(covariances), -1) @ np.kron(coefficients, coefficients)
        return flat.reshape(-1, coefficients.shape[1], coefficients.shape[1])


@dataclass(frozen=True)
class Equations:
    """Each unit's terms in the equations sum(squares) b = sum(crosses) for the K coefficients of theta.

    Attributes:
        squares: n x K x K.
        crosses: n x K.
        strength: The least variance of any combination of the regressors, in its own standard errors.
        noise_share: The share of the sampling variance of `squares` that is due to noise in the measurements.
    """

    squares: Floats
    crosses: Floats
    strength: float
    noise_share: float

    @property
    def identified(self) -> bool:
        """Whether every combination of the regressors varies by more than its noise explains."""
        total = self.squares.sum(axis=0)
        return is_positive_definite((total + total.T) / 2)


class CorrectedLeastSquares:
    """The corrected normal equations, with the controls and fixed effects partialled out.

    Args:
        rows: The regression's data.
        powers: The estimates of the powers of theta.
        sampling: The units' weights and clusters.
        factors: What else multiplies each unit's weight.
    """

    def __init__(
        self, rows: OutcomeRows, powers: Powers, sampling: Sampling, factors: Floats | float = 1.0
    ) -> None:
        self.rows, self.powers, self.sampling, self.factors = rows, powers, sampling, factors
        self.projection = rows.projection(rows.weights(sampling.weights * factors * powers.usable))
        polynomial = powers.polynomial
        self.regressors = rows.modified(polynomial.constants + powers.by_row @ polynomial.coefficients)
        left = self.projection.residuals(np.column_stack([self.regressors, rows.values]))
        self.net_regressors, self.net_outcomes = left[:, :-1], left[:, -1]
        self._leverages = rows.unit_leverage(self.projection)

    @cached_property
    def equations(self) -> Equations:
        """A row's term is d d' less the covariance of its noise, and d y.

        The controls fit a share h of the noise that a unit's rows have in common, which is then no longer
        there to be taken out. Without giving that back, many fixed effects would bias the slopes.
        """
        rows, powers, weights = self.rows, self.powers, self.projection.weights
        noise = powers.in_regressors(_outer(powers.by_row) - powers.row_products)
        unit_noise, totals = powers.in_regressors(powers.unit_noise), rows.by_unit(weights)
        own_noise = (powers.by_unit[rows.unit] - powers.by_row) @ powers.polynomial.coefficients
        common, shared = unit_noise * totals[:, None, None], rows.by_unit(own_noise * self._weighted_outcomes)
        all_noise = common
        if rows.modifiers is not None:
            means = rows.by_unit(rows.modifiers * weights[:, None]) / np.maximum(totals, 1e-300)[:, None]
            all_noise = unit_noise * rows.by_unit(_outer(rows.modifiers) * weights[:, None, None])
            noise, common, shared = noise * _outer(rows.modifiers), common * _outer(means), shared * means
        leverage = np.add(*self._leverages)
        squares = rows.by_unit((_outer(self.net_regressors) - noise) * weights[:, None, None])
        squares += leverage[:, None, None] * common
        crosses = rows.by_unit(self.net_regressors * self._weighted_outcomes) + leverage[:, None] * shared
        return Equations(squares, crosses, *_weakest(squares, all_noise - leverage[:, None, None] * common))

    @property
    def _weighted_outcomes(self) -> Floats:
        return (self.net_outcomes * self.projection.weights)[:, None]

    def params(self, equations: Equations | None = None) -> Floats:
        """Solve A b = c with Beale's (1962) adjustment for a ratio, as far as A varies through noise.

        The plain solution has no mean, since A may come near zero. This one has. It adds sum(D A^-1 D) to A
        and sum(D A^-1 e) to c, where D and e are the clusters' centred terms.
        """
        equations = equations or self.equations
        both = np.concatenate([equations.squares, equations.crosses[:, :, None]], axis=2)
        both = self.sampling.by_cluster(both)[self._used_clusters]
        total, deviations = both.sum(axis=0), both - both.mean(axis=0)
        adjustment = np.einsum(
            "cab,cbd->ad", deviations[:, :, :-1] @ invert_scaled(total[:, :-1]), deviations
        )
        total = total + equations.noise_share * adjustment
        return self._with_controls(invert_scaled(total[:, :-1]) @ total[:, -1])

    def _with_controls(self, slopes: Floats) -> Floats:
        return np.append(slopes, self.projection.pull.T @ (self.rows.values - self.regressors @ slopes))

    @cached_property
    def _used_clusters(self) -> Bools:
        return self.sampling.by_cluster(self.rows.by_unit(self.projection.weights)[:, None])[:, 0] > 0

    def uncertainty(self, equations: Equations | None = None, other: Floats | float = 0.0) -> Uncertainty:
        """Leave out each cluster in turn. `other` holds the clusters' influences through earlier steps."""
        equations, sampling, rows = equations or self.equations, self.sampling, self.rows
        slopes, total = self.params(equations)[: self.regressors.shape[1]], equations.squares.sum(axis=0)
        # A residual lacks the part of its own error that the controls fitted.
        is_nested = rows.groups is not None and sampling.nests(rows.groups)
        leverage = self._leverages[0] if is_nested else np.add(*self._leverages)
        restore = 1 / np.sqrt(np.maximum(1 - leverage, 1e-6))[:, None]
        scores = sampling.by_cluster((equations.crosses - equations.squares @ slopes) * restore)
        squares = sampling.by_cluster(equations.squares)
        moves = _solve_each(total, squares, scores)
        loadings = np.vstack([np.eye(len(slopes)), -self.projection.pull.T @ self.regressors])
        residuals = (self.net_outcomes - self.net_regressors @ slopes)[:, None]
        influences = moves @ loadings.T + other
        influences[:, len(slopes) :] += sampling.by_cluster(
            rows.by_unit(self.projection.pull * residuals) * restore
        )
        covariance, used, inverse = influences.T @ influences, self._used_clusters, invert_scaled(total)
        drifts = inverse @ (squares[used] - squares[used].mean(axis=0))
        centre = self._with_controls(inverse @ equations.crosses.sum(axis=0))
        test = RatioTest.of(centre, covariance, influences[used], drifts, loadings)
        freedom = effective_freedom(influences, int(used.sum()))
        # Only noise in A calls for a wider interval: the user's own regression would not allow for theta's
        # variation. And few degrees of freedom already allow for the clusters that carry A.
        relief = ndtri(0.975) / stdtrit(freedom, 0.975)
        spread = test.spread * equations.noise_share * relief**2
        most = np.sqrt(spread * test.variance)
        test = replace(test, spread=spread, cross=np.clip(test.cross * relief, -most, most))
        return Uncertainty(covariance, freedom=freedom, tests=(test,))


def corrected_three_steps(
    measurements: Measurements,
    regression: AdditiveRegression,
    polynomial: Polynomial,
    occasions: Occasions,
    sampling: Sampling,
) -> Floats | None:
    """Estimate the paper's linear model without a prior, after its fixed-effects step; None if that fails."""
    measured, unit = measurements.fit(sampling.weights), regression.effects.unit
    within, _ = regression.within_step(sampling.weights)
    rows = OutcomeRows(
        unit,
        len(regression.counts),
        regression.net_outcomes(within)[:, 0],
        regression.unit_level[unit],
        None if regression.modifiers is None else regression.modifiers[unit],
        regression.effects.shares,
        regression.groups,
    )
    powers = Powers.of(measurements, measured, occasions, polynomial, rows)
    if 2 * powers.usable.sum() <= np.count_nonzero(regression.counts):
        return None
    weights, _ = efficient_weights(measured.signals, regression, polynomial.degree, sampling)
    corrected = CorrectedLeastSquares(rows, powers, sampling, weights / np.maximum(regression.counts, 1e-300))
    return regression.params(within, corrected.params()) if corrected.equations.identified else None


def _weakest(squares: Floats, noise: Floats) -> tuple[float, float]:
    """Return `Equations.strength` and `noise_share`, for the combination of regressors with least signal."""
    values, vectors = np.linalg.eigh(squares.sum(axis=0) + noise.sum(axis=0))
    whitener = vectors / np.sqrt(np.maximum(values, 1e-14 * values[-1] + 1e-300))
    reliabilities, directions = np.linalg.eigh(whitener.T @ squares.sum(axis=0) @ whitener)
    weakest = whitener @ directions[:, 0]
    noise, signal = noise @ weakest @ weakest, squares @ weakest @ weakest
    # With normal noise of variance v, the square of a signal s has the variance 2 v^2 + 4 s^2 v.
    variance = min(2 * noise @ noise + 4 * abs(signal @ noise), signal @ signal) + 1e-300
    return float(reliabilities[0] / np.sqrt(variance)), float(variance / (signal @ signal + 1e-300))


def _outer(rows: Floats) -> Floats:
    return rows[:, :, None] * rows[:, None, :]


def _solve_each(total: Floats, parts: Floats, scores: Floats) -> Floats:
    """Return how far the slopes move when each cluster's part is taken out of the equations."""
    scale = np.sqrt(np.abs(total.diagonal())) + 1e-300
    rest = (total - parts) / scale / scale[:, None] + 1e-12 * np.eye(len(scale))
    return np.asarray(np.linalg.solve(rest, (scores / scale)[:, :, None])[:, :, 0] / scale)
