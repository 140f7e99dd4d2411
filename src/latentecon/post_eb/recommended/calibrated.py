"""The user's regression under a link, or on functions of theta that are not polynomials.

If theta were observed, the user would solve sum d (y - mu(d' b)) = 0, where d holds the regressors and mu is
the inverse link. The paper's third step replaces d by its posterior mean. That solves the same equations only
if the formula is the true model, and a unit's precision says nothing more about its outcome. Here they are
solved as

    sum h (y - E[mu | x])  +  sum Cov(r, m - mu | x)  =  0.

The instrument h is E[r | x] plus an estimate of d's quadratic part that is unbiased given theta. So that part
of the equations needs no model of the outcome. The remainder r is zero for a line or a quadratic; otherwise
it needs a curve m for E[y | theta], from `outcome.curves`. Where the unbiased estimate is lacking or very
noisy, h falls back on the posterior mean, rescaled to have the cross products with theta and the precision
that d has. That is the calibration of survey weights (Deville and Särndal 1992), and the debiasing of
Chernozhukov, Newey and Singh (2022).
"""

from dataclasses import dataclass, replace

import numpy as np

from latentecon.numerics.arrays import Floats
from latentecon.post_eb.inference.intervals import RatioTest, Uncertainty, effective_freedom
from latentecon.post_eb.inference.standard_errors import derivatives, inflation, n_probes
from latentecon.post_eb.noise_corrected.weighting import reliabilities
from latentecon.post_eb.problem import Problem
from latentecon.post_eb.recommended.curves import LOW_DEGREE, Basis, Curve, Curves, ExpectedBasis, moments
from latentecon.post_eb.recommended.expected_link import ExpectedLink, LinkMoments
from latentecon.post_eb.steps.first_stage import FirstStage
from latentecon.post_eb.steps.stages import Stages
from latentecon.post_eb.thresholds import DAMPED_BELOW, MOST_FLATTENING
from latentecon.shrinkage.algebra.within_units import invert_scaled, is_positive_definite
from latentecon.shrinkage.measurement.models import MeasurementFit
from latentecon.shrinkage.measurement.unbiased_powers import UnitMoments

MAX_ITERATIONS = 60
# In the index: a step of Newton's method is cut to this root mean square, and it stops below that.
LONGEST_STEP, TOLERANCE = 3.0, 1e-7
# A link averaged over normal noise of variance v is flattened by sqrt(1 + c v): exactly for the probit, and
# to within 0.01 for the logit (Zeger, Liang and Albert 1988).
FLATTENING = {"logit": (16 * 3**0.5 / (15 * np.pi)) ** 2, "probit": 1.0}


@dataclass(frozen=True)
class CalibratedFit:
    """The estimate. `is_steepest` says that the slopes stopped at their bound; `effects` are the groups'."""

    params: Floats
    uncertainty: Uncertainty
    effects: Floats | None
    identified: bool
    converged: bool
    is_steepest: bool = False


@dataclass(frozen=True)
class _Terms:
    """What does not depend on the coefficients, under one first stage.

    Attributes:
        expected: The basis of the curves.
        link: The posterior expectations of the link.
        regressors: The N x K posterior means of d.
        instruments: The N x K values of h.
        outcomes: The outcomes, less the error that their unit's noise predicts.
        corrections: N x K terms that give this error back to the unbiased part of h.
        own_noise: How much each row's own measurement moves its unit's estimate of u.
        slope_weights: These turn the predictions into their slope on u.
        levels: The N x K regressors at the mean of theta's functions.
    """

    expected: ExpectedBasis
    link: ExpectedLink
    regressors: Floats
    instruments: Floats
    outcomes: Floats
    corrections: Floats
    own_noise: Floats
    slope_weights: Floats
    levels: Floats

    def remainder(self, curve: Curve) -> Floats:
        """Return the sum of Cov(r, m | x) under a curve."""
        expected = self.expected
        if not expected.basis.has_remainder:
            return np.zeros(self.regressors.shape[1])
        return expected.basis.remainder_part.T @ expected.hidden @ expected.coefficients(self.outcomes, curve)


class _Linearised:
    """The equations near some coefficients, with the controls and the groups' effects eliminated.

    Attributes:
        gap: The left side of the K equations for theta's coefficients, without the curve's term.
        jacobian: Minus its derivative.
        working: The residuals on the scale of the index.
        gradient: The derivatives of the predictions in theta's coefficients, on that scale too.
        fitted: What the controls predict of the instruments.
        corrections: The rows' terms in `gap` for shared noise, and for the controls' equations.
    """

    def __init__(self, terms: _Terms, at: LinkMoments) -> None:
        rows, weights = terms.expected.rows, terms.expected.weights
        self.projection, slopes = rows.projection(weights * at.slopes), at.slopes[:, None]
        self.residuals = terms.outcomes - at.means
        # A control that shares its row's noise has drawn the prior and the prediction towards that noise.
        drawn = np.outer(terms.own_noise, terms.slope_weights @ np.column_stack([at.means, at.gradient]))
        self.control_residuals = self.residuals + drawn[:, 0]
        self.working, self.gradient = (
            self.control_residuals / at.slopes,
            (at.gradient - drawn[:, 1:]) / slopes,
        )
        sensitivity = terms.instruments + at.remainder_slopes / slopes
        self.fitted = sensitivity - self.projection.residuals(sensitivity)
        self.corrections = (
            terms.corrections + terms.levels * drawn[:, :1] - self.fitted * self.control_residuals[:, None]
        )
        self.gap = weights @ (
            terms.instruments * self.residuals[:, None] + self.corrections - at.remainder_means
        )
        self.jacobian = (
            (terms.instruments.T * weights) @ at.gradient
            - (self.fitted.T * weights) @ (self.gradient * slopes)
            - (terms.levels.T * weights) @ drawn[:, 1:]
            + at.remainder_jacobian
        )


class CalibratedRegression:
    """Solves those equations for a scalar theta, on the first stage of `estimator`."""

    def __init__(self, problem: Problem, estimator: Stages) -> None:
        self._problem, self._estimator, self._sampling = problem, estimator, estimator.sampling
        self._rows, self._log_error = problem.second.rows, estimator.first.log_error
        self.first = estimator.first.fit()
        self._basis = Basis.of(
            problem.second.latent.features, self._rows, self.first.posterior, self._log_error
        )
        self._powers = self._unbiased_powers(problem.measured)
        reliability = reliabilities(problem.measured.signals, self._sampling.weights, self._rows.groups)
        usual = reliability @ reliability / reliability.sum()
        self._damping = np.minimum(reliability / (DAMPED_BELOW * usual), 1)[self._rows.unit, None] ** [1, 2]

    def _unbiased_powers(self, measured: MeasurementFit) -> Floats:
        """Estimate u and u^2 for each outcome, apart from its own noise; NaN where that cannot be done."""
        problem, basis, unit = self._problem, self._basis, self._rows.unit
        if measured.rows is None:
            return np.full((len(unit), LOW_DEGREE), np.nan)
        frame = np.array([basis.centre]), np.array([basis.scale])
        found = UnitMoments(measured, problem.measurements.row_weights, problem.occasions, *frame)
        return np.column_stack([found.power_by_outcome((0,) * k, unit) for k in range(1, LOW_DEGREE + 1)])

    def _terms(self, first: FirstStage, unit_weights: Floats) -> _Terms:
        rows, basis, weights = self._rows, self._basis, self._rows.weights(unit_weights)
        expected = ExpectedBasis(basis, rows, first.posterior, weights, self._log_error)
        powers = self._powers if first.measured.slopes is None else self._unbiased_powers(first.measured)
        means, is_known = expected.means[rows.unit], np.isfinite(powers)
        powers, damping = np.where(is_known, powers, 0), self._damping * is_known
        functions = basis.fitted_quadratic(means) + (means[:, 4:] if basis.has_remainder else 0)
        surprise = rows.modified(damping * (powers - means[:, :LOW_DEGREE]) @ basis.quadratic[1:])
        surprise = expected.projection.residuals(surprise)
        lacking = expected.hidden @ basis.quadratic_part - (expected.net.T * weights) @ surprise
        regressors = rows.modified(functions)
        instruments = regressors + surprise + expected.net @ expected.solve(lacking, self._low_curve)
        outcomes, corrections = rows.values, np.zeros_like(regressors)
        if (shared := self._estimator.shared_noise(first, unit_weights)) is not None:
            # The unbiased part of h shares no noise with the outcome, so it gets back what is taken off here.
            carried = shared.expected(first.posterior)[rows.unit]
            kept = np.maximum(1 - np.add(*rows.unit_leverage(expected.projection)), 0.01)[rows.unit]
            unbiased = expected.projection.residuals(rows.modified(damping * powers @ basis.quadratic[1:]))
            outcomes, corrections = outcomes - carried, unbiased * (carried / kept)[:, None]
        own_noise, slope_weights = np.zeros((2, len(weights)))
        if self._problem.second.linear.effects.rank and first.shift is not None:
            estimates = (first.measured.signals.values[rows.unit, 0] - basis.centre) / basis.scale
            theta = rows.projection(weights).residuals(means[:, :1])[:, 0]
            own_noise = is_known[:, 0] * (estimates - powers[:, 0])
            slope_weights = weights * theta / (weights @ theta**2 + 1e-300)
        levels = rows.modified(np.broadcast_to(weights @ functions / weights.sum(), functions.shape))
        link = ExpectedLink(basis, rows, first.posterior, self._problem.sample.link, weights)
        return _Terms(
            expected, link, regressors, instruments, outcomes, corrections, own_noise, slope_weights, levels
        )

    @property
    def _low_curve(self) -> Curve:
        return Curve.free(np.eye(len(self._basis.function))[:, : self._basis.n_low])

    def _blur(self) -> Floats | None:
        """Return Q: b' Q b is c times the index's mean posterior variance."""
        rows, link = self._rows, self._problem.sample.link
        if link not in FLATTENING:
            return None
        covariances = moments(self.first.posterior, self._basis.features)[1]
        weights = rows.weights(self._sampling.weights)
        data = rows.modified(np.ones((len(weights), covariances.shape[1])))
        total = [(weights * data[:, k]) @ (covariances[rows.unit, k] * data) for k in range(data.shape[1])]
        return np.asarray(FLATTENING[link] * np.array(total) / weights.sum())

    def fit(self, progress: bool = False) -> CalibratedFit:
        """Solve the equations by Newton's method, from zero."""
        rows, terms, blur = self._rows, self._terms(self.first, self._sampling.weights), self._blur()
        curves = Curves.compared(terms.expected, terms.outcomes, self._sampling)
        remainder = curves.shares @ np.array([terms.remainder(curve) for curve in curves.curves])
        weights, k = terms.expected.weights, terms.regressors.shape[1]
        slopes, offsets, unit = (
            np.zeros(k),
            np.zeros(len(weights)),
            1.0 if blur is not None else rows.values.std(),
        )
        for _ in range(MAX_ITERATIONS):
            at = _Linearised(terms, terms.link.at(slopes, offsets))
            inverse = invert_scaled(at.jacobian)
            step, is_steepest = _bounded(slopes, inverse @ (at.gap + remainder), inverse, blur)
            left = (at.working - at.gradient @ step)[:, None]
            moves = (left - at.projection.residuals(left))[:, 0]
            length = np.sqrt(np.average((terms.regressors @ step + moves) ** 2, weights=weights)) / unit
            size = 1.0 if blur is None else min(1.0, LONGEST_STEP / max(length, 1e-300))
            slopes, offsets = slopes + size * step, offsets + size * moves
            if length < TOLERANCE:
                break
        projection = rows.projection(weights)
        controls = projection.pull.T @ offsets
        params, effects = np.append(slopes, controls), None
        if rows.groups is not None:
            effects = projection.between.group_means((offsets - rows.controls @ controls)[:, None], weights)[
                :, 0
            ]
        net = projection.residuals(terms.regressors)
        identified = is_positive_definite((net.T * weights) @ net) and bool(
            np.ptp(terms.regressors, axis=0).all()
        )
        uncertainty = Uncertainty.unbounded(params)
        if identified:
            uncertainty = replace(
                self._uncertainty(terms, curves, remainder, params, offsets, progress), blur=blur
            )
        return CalibratedFit(params, uncertainty, effects, identified, bool(length < TOLERANCE), is_steepest)

    def _uncertainty(
        self,
        terms: _Terms,
        curves: Curves,
        remainder: Floats,
        params: Floats,
        offsets: Floats,
        progress: bool,
    ) -> Uncertainty:
        """The sandwich, under each plausible curve.

        The outcomes' own part of a cluster's influence has a formula. The first stage's part lies in the span
        of its scores, and is found by refitting with the weights moved along each of those.
        """
        sampling, estimator, k = self._sampling, self._estimator, terms.regressors.shape[1]
        at = _Linearised(terms, terms.link.at(params[:k], offsets))
        inverse, plausible = invert_scaled(at.jacobian), [curves.curves[j] for j in curves.plausible]
        loadings = np.vstack([np.eye(k), -at.projection.pull.T @ at.gradient])

        def refit(weights: Floats) -> Floats:
            moved = self._terms(estimator.first.fit(weights, self.first), weights)
            near = _Linearised(moved, moved.link.at(params[:k], offsets))
            own = np.append(np.zeros(k), near.projection.pull.T @ near.working)
            steps = [loadings @ inverse @ (near.gap + moved.remainder(curve)) + own for curve in plausible]
            denominator = inverse @ near.jacobian
            if self._basis.has_remainder:
                # The remainder's variance is on both sides of the equations, so only theta's own can vanish.
                denominator = np.eye(k) * moved.expected.variance / terms.expected.variance
            return np.concatenate([*steps, denominator.ravel()])

        directions: Floats
        slopes: Floats
        directions, slopes = (
            np.empty((0, sampling.n_clusters)),
            np.empty((0, len(plausible) * len(params) + k * k)),
        )
        if scores := estimator.first_scores(self.first):
            directions, slopes = derivatives(refit, scores, sampling, n_probes(estimator), progress)
        *totals, drifts = np.split(slopes, len(params) * np.arange(1, len(plausible) + 1), axis=1)
        drifts, extra = drifts.reshape(-1, k, k), self._problem.extra_influence(params)
        found = []
        for curve, total in zip(plausible, totals, strict=True):
            direct, unseen = self._direct_influences(terms, at, curve, loadings @ inverse)
            offset = inverse @ (terms.remainder(curve) - remainder)
            total = total - drifts @ offset @ loadings.T
            if extra is not None:
                through_constants = sampling.by_cluster(extra * sampling.weights[:, None])
                direct, total = direct + through_constants, total + directions @ through_constants
            along = directions @ direct
            covariance = (direct.T @ direct + total.T @ total - along.T @ along) * inflation(
                estimator
            ) + unseen
            test = RatioTest.of(params + loadings @ offset, covariance, total, drifts, loadings)
            freedom = effective_freedom(direct - directions.T @ along, len(direct))
            found.append(Uncertainty(covariance, freedom=freedom, tests=(test,)))
        return replace(found[0], tests=tuple(each.tests[0] for each in found))

    def _direct_influences(
        self, terms: _Terms, at: _Linearised, curve: Curve, to_params: Floats
    ) -> tuple[Floats, Floats]:
        """Return the clusters' influences at a fixed first stage, and the variance of the ridge's bias."""
        expected, rows, basis, sampling = terms.expected, self._rows, self._basis, self._sampling

        def left_by(curve: Curve, values: Floats) -> Floats:
            fitted = expected.net @ expected.coefficients(values, curve)
            return expected.projection.residuals(values[:, None]) - fitted[:, None]

        own: Floats = terms.regressors * at.residuals[:, None] + at.corrections
        own += (terms.instruments - terms.regressors) * left_by(self._low_curve, at.residuals)
        reach = expected.solve(expected.hidden @ basis.remainder_part, curve)
        errors = left_by(curve, terms.outcomes)
        own += expected.net @ reach * errors
        influences: Floats = rows.by_unit(own * expected.weights[:, None]) @ to_params.T
        influences[:, own.shape[1] :] += rows.by_unit(at.projection.pull * at.working[:, None])
        influences = sampling.by_cluster(influences)
        # The penalty is a prior, and a posterior's variance has this term beside the sampling variance.
        noise = (sampling.by_cluster(rows.by_unit(errors * expected.weights[:, None])) ** 2).sum()
        inner = np.linalg.lstsq(curve.span, reach)[0] @ to_params.T
        unseen = inner.T @ curve.penalty @ inner * noise / expected.weights.sum()
        return influences - influences.mean(axis=0), unseen


def _bounded(slopes: Floats, step: Floats, inverse: Floats, blur: Floats | None) -> tuple[Floats, bool]:
    """Shorten a step so that b' Q b stays within `MOST_FLATTENING`, to first order; say if it had to."""
    if blur is None:
        return step, False
    normal = blur @ slopes
    excess, back = normal @ slopes + 2 * normal @ step - MOST_FLATTENING, inverse @ normal
    if excess <= 0 or normal @ back == 0:
        return step, False
    return step - back * excess / (2 * normal @ back), True
