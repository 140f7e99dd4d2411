"""Least squares with the measurements' noise taken out of the normal equations, unit by unit.

It applies when the outcome is a polynomial in theta, and needs no prior. Theta may depend on its
precision, the noise may differ between units, and it may enter the outcome of its own occasion.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import stdtr

from latentecon.numerics.arrays import Bools, Floats, Ints
from latentecon.post_eb.algebra.between_units import Between, Projection
from latentecon.post_eb.algebra.within_units import is_positive_definite, solve_symmetric
from latentecon.post_eb.inference.standard_errors import Uncertainty, derivatives
from latentecon.post_eb.measurement.models import MeasurementFit, Measurements
from latentecon.post_eb.measurement.signals import NormalSignals, Signals
from latentecon.post_eb.measurement.unbiased_powers import Occasions, Polynomial, UnitMoments
from latentecon.post_eb.outcome.additive import AdditiveRegression
from latentecon.post_eb.priors.shift import fit_shift
from latentecon.post_eb.sample.survey_design import Sampling


@dataclass(frozen=True)
class _Equations:
    """The units' regressors (n x K) and mean outcomes, with the covariances of their noise."""

    regressors: Floats
    outcomes: Floats
    noise: Floats
    shared: Floats
    within: Floats


@dataclass(frozen=True)
class CorrectedFit:
    """`strength` is the least variance of any combination of the regressors, in its own standard errors.

    `precision_p_value` tests that a unit's precision does not predict its residual.
    """

    params: Floats
    uncertainty: Uncertainty
    strength: float
    n_left_out: int
    precision_p_value: float


class CorrectedLeastSquares:
    """`usable` marks the units with an outcome and enough measurements for every product needed."""

    def __init__(
        self,
        measurements: Measurements,
        regression: AdditiveRegression,
        polynomial: Polynomial,
        occasions: Occasions,
        sampling: Sampling,
    ) -> None:
        self._measurements, self._regression, self._polynomial = measurements, regression, polynomial
        self._occasions, self._sampling = occasions, sampling
        self._between = Between(regression.unit_level, regression.groups)
        self._measured = measurements.fit(sampling.weights)
        weights = sampling.weights * self._efficiency()
        means = regression.within_step(sampling.weights)[1][:, None]
        # Any centre leaves the estimates unbiased; one near the unit's own outcome keeps them precise.
        self._centres = means - Projection(self._between, weights).residuals(means)
        self.usable: Bools = np.ones(len(weights), dtype=bool)
        found = self._equations(sampling.weights)
        self.usable = (
            (weights > 0) & np.isfinite(found.noise).all(axis=(1, 2)) & np.isfinite(found.shared).all(axis=1)
        )
        self._found = self._of_usable(found)
        self._projection = Projection(self._between, weights * self.usable)

    def _efficiency(self) -> Floats:
        """Weigh a unit by the reliability of its highest power, over the variance of its residual.

        The residual is taken to be half due to theta's noise, and half to the outcome's. The weights
        depend on the units' sizes and standard errors only, so they cannot bias the fit.
        """
        outcomes = self._regression.unit_outcomes(self._sampling.weights)
        has_outcome, weights = outcomes.counts > 0, self._sampling.weights
        reliability = _reliability(self._measured.signals, weights, self._regression.groups)
        outcome_reliability: Floats = np.ones(len(weights))
        if outcomes.within_variance > 0:
            noise = outcomes.within_variance / np.where(has_outcome, outcomes.counts, 1)
            signals = NormalSignals(outcomes.means[:, None], noise[:, None, None])
            outcome_reliability = _reliability(signals, weights * has_outcome, self._regression.groups)
        return (
            has_outcome * reliability**self._polynomial.degree / (1 / reliability + 1 / outcome_reliability)
        )

    def _unit_moments(self, measured: MeasurementFit) -> UnitMoments:
        centre, scale = self._polynomial.centre, self._polynomial.scale
        return UnitMoments(measured, self._measurements.row_weights, self._occasions, centre, scale)

    def _equations(self, weights: Floats) -> _Equations:
        """`weights` reach only the slopes of the covariates and of the controls that vary within units."""
        regression, monomials, coefficients = (
            self._regression,
            self._polynomial.monomials,
            self._polynomial.coefficients,
        )
        measured = self._measured if self._measured.slopes is None else self._measurements.fit(weights)
        moments = self._unit_moments(measured)
        powers = np.column_stack([moments.power(axes) for axes in monomials])
        products = np.array([[moments.power(one + other) for one in monomials] for other in monomials]).T
        within, means = regression.within_step(weights)
        outcomes = regression.net_outcomes(within) - self._centres[regression.effects.unit]
        shared = moments.noise_shared_with(monomials, outcomes, regression.effects.shares)
        factors = np.ones((1, 1)) if regression.modifiers is None else regression.modifiers
        noise = np.einsum(
            "nab,ak,bl->nkl", _outer(powers) - products, coefficients, coefficients, optimize=True
        )
        regressors = self._polynomial.constants + powers @ coefficients
        return _Equations(
            regressors * factors, means, noise * _outer(factors), shared @ coefficients * factors, within
        )

    def _of_usable(self, found: _Equations) -> _Equations:
        for part in (found.regressors, found.noise, found.shared):
            part[~self.usable] = 0
        return found

    def _unit_terms(self, found: _Equations) -> tuple[Floats, Floats]:
        """Each unit's terms in the normal equations A beta = b, with the controls partialled out."""
        projection = self._projection
        left = projection.residuals(np.column_stack([found.regressors, found.outcomes]))
        regressors, weights, free = left[:, :-1], projection.weights[:, None], projection.free[:, None]
        squares = weights[:, :, None] * (_outer(regressors) - free[:, :, None] * found.noise)
        return squares, weights * (regressors * left[:, -1:] - free * found.shared)

    def _params(self, found: _Equations, beta: Floats) -> Floats:
        delta = self._projection.pull.T @ (found.outcomes - found.regressors @ beta)
        return self._regression.params(found.within, np.append(beta, delta))

    def _solve(self, squares: Floats, crosses: Floats) -> Floats:
        """Solve A beta = b with Beale's adjustment for a ratio, as far as A varies through noise.

        The plain solution has no mean, since A may come near zero. This one has, and less bias.
        """
        is_used = self._sampling.by_cluster(self._projection.weights[:, None])[:, 0] > 0
        both = self._sampling.by_cluster(np.concatenate([squares, crosses[:, :, None]], axis=2))[is_used]
        total, deviations = both.sum(axis=0), both - both.mean(axis=0)
        inverse, _ = solve_symmetric(total[:, :-1], np.eye(len(total)))
        total = total + self._weakest[1] * np.einsum(
            "cab,cbd->ad", deviations[:, :, :-1] @ inverse, deviations
        )
        return solve_symmetric(total[:, :-1], total[:, -1])[0]

    def _refit(self, weights: Floats) -> Floats:
        found = self._of_usable(self._equations(weights))
        return self._params(found, self._solve(*self._unit_terms(found)))

    @cached_property
    def identified(self) -> bool:
        """Whether every combination of the regressors varies by more than its noise explains."""
        return is_positive_definite(self._terms[0].sum(axis=0))

    @cached_property
    def _terms(self) -> tuple[Floats, Floats]:
        return self._unit_terms(self._found)

    def estimate(self) -> Floats | None:
        """Return the coefficients alone, if they are identified."""
        return self._params(self._found, self._solve(*self._terms)) if self.identified else None

    def fit(self, extra_influence: Callable[[Floats], Floats | None]) -> CorrectedFit:
        """Solve the equations, and leave out each cluster in turn for the standard errors.

        `extra_influence` gives any other derivatives of the coefficients in the units' weights.
        """
        found, sampling, projection = self._found, self._sampling, self._projection
        squares, crosses = self._terms
        total, beta = squares.sum(axis=0), self._solve(squares, crosses)
        groups = self._between.groups
        # A residual lacks the part of its own error that the controls fitted.
        free = (
            1 - projection.control_leverage
            if groups is not None and sampling.nests(groups)
            else projection.free
        )
        restore = 1 / np.sqrt(np.maximum(free, 1e-6))[:, None]
        scores = sampling.by_cluster((crosses - squares @ beta) * restore)
        moves = _solve_each(total, sampling.by_cluster(squares), scores)
        residuals = projection.residuals((found.outcomes - found.regressors @ beta)[:, None]) * restore
        control_moves = (
            sampling.by_cluster(projection.pull * residuals) - moves @ found.regressors.T @ projection.pull
        )
        influences = (
            np.hstack([moves, control_moves @ self._regression.effects.absorbed.T]) + self._slope_influences()
        )
        params = self._params(found, beta)
        if (extra := extra_influence(params)) is not None:
            influences += sampling.by_cluster(extra * sampling.weights[:, None])
        used = int(np.count_nonzero(sampling.by_cluster(projection.weights[:, None])))
        uncertainty = Uncertainty(influences.T @ influences, freedom=_freedom(influences, used))
        n_left_out = int(np.count_nonzero(self._regression.counts[~self.usable]))
        p_value = self._precision_p_value(residuals, moves, used)
        return CorrectedFit(params, uncertainty, self._weakest[0], n_left_out, p_value)

    def _precision_p_value(self, residuals: Floats, moves: Floats, n_clusters: int) -> float:
        log_noise = np.log(self._measured.signals.working_values()[1][:, :1])
        left = self._projection.residuals(log_noise)
        if left[self.usable].std() < 1e-6:
            return 1.0
        left = left * self._projection.weights[:, None]
        terms = self._sampling.by_cluster(left * residuals)
        error = np.linalg.norm(terms - moves @ (self._found.regressors.T @ left))
        return float(2 * stdtr(max(n_clusters - 1, 1), -abs(terms.sum()) / (error + 1e-300)))

    def _slope_influences(self) -> Floats | float:
        """What the clusters do to the estimate through the slopes that were fitted beforehand."""
        regression = self._regression
        scores = [] if self._measured.slopes is None else list(self._measured.scores[:3])
        if regression.effects.rank:
            scores.append(regression.effects.scores(regression.net_outcomes(self._found.within)))
        if not scores:
            return 0.0
        directions, slopes = derivatives(self._refit, scores, self._sampling)
        return directions.T @ slopes

    @cached_property
    def _weakest(self) -> tuple[float, float]:
        """For the noisiest combination of the regressors: its corrected variance over that variance's
        error from noise, and the share of its sampling variance that is due to noise."""
        projection, found, squares = self._projection, self._found, self._terms[0]
        regressors = projection.residuals(found.regressors)
        values, vectors = np.linalg.eigh((regressors * projection.weights[:, None]).T @ regressors)
        whitener = vectors / np.sqrt(np.maximum(values, 1e-14 * values[-1] + 1e-300))
        reliabilities, directions = np.linalg.eigh(whitener.T @ squares.sum(axis=0) @ whitener)
        weakest = whitener @ directions[:, 0]
        noise = projection.weights * projection.free * (found.noise @ weakest @ weakest)
        signal = squares @ weakest @ weakest
        variance = min(2 * noise @ noise + 4 * abs(signal @ noise), signal @ signal) + 1e-300
        return float(reliabilities[0] / np.sqrt(variance)), float(variance / (signal @ signal + 1e-300))


def _outer(rows: Floats) -> Floats:
    return rows[:, :, None] * rows[:, None, :]


def _reliability(signals: Signals, weights: Floats, groups: Ints | None) -> Floats:
    """The share of each unit's estimate that is signal, with the signal's variance kept off zero."""
    shift = fit_shift(signals, Between(np.ones((len(weights), 1)), groups), weights)
    precisions = 1 / (shift.variance + shift.noise)
    variance = np.maximum(shift.variance, np.sqrt(2 / (weights @ precisions**2)))
    return np.asarray((variance / (variance + shift.noise)).mean(axis=1))


def _solve_each(total: Floats, parts: Floats, scores: Floats) -> Floats:
    """Return how far beta moves when each cluster's part is taken out of the equations."""
    scale = np.sqrt(np.abs(total.diagonal())) + 1e-300
    rest = (total - parts) / scale / scale[:, None] + 1e-12 * np.eye(len(scale))
    return np.asarray(np.linalg.solve(rest, (scores / scale)[:, :, None])[:, :, 0] / scale)


def _freedom(influences: Floats, n_clusters: int) -> Floats:
    """Satterthwaite's degrees of freedom: few where a few clusters carry a coefficient's variance."""
    shares = influences**2 / np.maximum((influences**2).sum(axis=0), 1e-300)
    spread = np.maximum((shares**2).sum(axis=0) - 1 / n_clusters, 1e-300)
    return np.asarray(np.minimum(2 / spread, max(n_clusters - 1, 1)))
