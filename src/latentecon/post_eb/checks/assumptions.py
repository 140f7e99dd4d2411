"""Tests of what a fit assumes. Each that fails gives a warning with its cure."""

from collections.abc import Iterator

import numpy as np
from scipy.special import stdtr

from latentecon.errors import AssumptionWarning, LatentEconWarning, StabilityWarning
from latentecon.numerics.arrays import Floats
from latentecon.post_eb.checks.few_trials import check_few_trials
from latentecon.post_eb.problem import Fit, Problem
from latentecon.post_eb.thresholds import (
    ASSUMPTIONS_LEVEL,
    FEW_SHARE,
    FEW_UNITS,
    MIN_UNITS_TO_TEST,
)
from latentecon.shrinkage.algebra.between_units import Between, Projection
from latentecon.shrinkage.priors.conjugate import Conjugate
from latentecon.shrinkage.priors.shift import Shift, fit_shift
from latentecon.shrinkage.priors.smooth import shape_p_value
from latentecon.shrinkage.sample.survey_design import Sampling

CURE = "Use recipe='recommended'"


def zero_mean_p_value(terms: Floats, sampling: Sampling) -> float:
    """Test that each column of the units' terms has mean zero, whatever their variances."""
    totals = sampling.by_cluster(terms * sampling.weights[:, None])
    totals = totals[totals.any(axis=1)]
    if np.count_nonzero(terms.any(axis=1)) < MIN_UNITS_TO_TEST or len(totals) < 3:
        return 1.0
    statistics = (
        np.abs(totals.mean(axis=0)) / np.maximum(totals.std(axis=0, ddof=1), 1e-300) * len(totals) ** 0.5
    )
    return float(min(2 * stdtr(len(totals) - 1, -statistics.max()) * terms.shape[1], 1.0))


def check_assumptions(problem: Problem, fit: Fit) -> Iterator[LatentEconWarning]:
    """Yield a warning for each of the paper's assumptions that the data contradict."""
    own, overlap = problem.noise
    if overlap is not None:
        p_value = zero_mean_p_value(
            overlap.covariances * overlap.precisions[:, None], problem.sample.sampling
        )
        if p_value < ASSUMPTIONS_LEVEL:
            yield AssumptionWarning(
                f"Within units the outcome moves with the measurement's noise ({_p(p_value)}), as when one "
                f"pupil's ability enters both. That biases the coefficients. {CURE}."
            )
    if own is not None and own.differs:
        yield AssumptionWarning(
            "Some units' measurements are noisier than others', or the noise is not normal, yet all are "
            f"shrunk as if it were one normal distribution. That can bias the coefficients. {CURE}."
        )
    first, shift = fit.first, None
    if first.centred.largest_shift:
        between = fit.estimator.first.between or Between(np.ones((fit.estimator.n_units, 1)))
        shift = first.shift or fit_shift(first.measured.signals, between, problem.sample.sampling.weights)
        yield from _check_precision(problem, between, shift)
    yield from check_shape(problem, fit, f"{CURE} with the default prior")
    if (unidentified := check_few_trials(problem, fit)) is not None:
        # A wrong posterior leaves a pattern in the residuals, whatever the outcome's shape.
        yield unidentified
    elif fit.identified and fit.converged:
        yield from check_residuals(problem, fit, CURE)
    if (units := _units_that_matter(fit, shift)) < min(FEW_UNITS, FEW_SHARE * fit.estimator.n_units):
        yield StabilityWarning(
            f"A coefficient rests on about {units:.0f} units with extreme values of theta, so these "
            f"intervals are too short. {CURE}."
        )


def check_zeros_and_ones(problem: Problem) -> Iterator[LatentEconWarning]:
    """A posterior for normal noise is wrong for a few trials, whose noise is skewed and depends on theta."""
    sample, columns = problem.sample, problem.sample.columns
    # The binomial likelihood takes neither a vector nor covariates, and has no occasion's shock.
    is_plain = problem.is_scalar and not (columns.covariates or columns.occasion or columns.standard_error)
    if not is_plain or not problem.measured.signals.is_additive:
        return
    if sample.data[columns.measurement[0]][sample.is_measured].isin([0, 1]).all():
        yield AssumptionWarning(
            f"The measurement {columns.measurement[0]!r} is always 0 or 1, yet its noise is taken to be "
            "normal. Under a link or a threshold that biases the coefficients. Give likelihood='binomial'."
        )


def check_residuals(
    problem: Problem, fit: Fit, for_shape: str, for_precision: str | None = None
) -> Iterator[LatentEconWarning]:
    """Test what a regression on the posterior needs: that nothing in the measurements predicts its residuals.

    Otherwise it does not estimate the regression on the true theta. The last two arguments are the cures.
    The paper's recipe has no `for_precision`: that does harm only if precision predicts theta, which it
    tests.
    """
    second, posterior, sampling = problem.second, fit.first.posterior, problem.sample.sampling
    size, rows = problem.log_error() if for_precision else None, second.rows
    may_be_misshapen = problem.polynomial is None or second.is_users_function
    if size is None and not may_be_misshapen:
        return
    fitted = second.fitted(posterior, fit.params, fit.group_effects)
    if not np.isfinite(fitted).all():
        return
    given = [fitted, np.ones(len(fitted))]
    if not second.is_users_function:
        given.append(rows.modified(posterior.expect(second.latent.features)[rows.unit]))
    residuals, weights = rows.values - fitted, rows.weights(sampling.weights)
    if (shared := fit.estimator.shared_noise(fit.first, sampling.weights)) is not None:
        residuals = residuals - shared.expected(posterior)[rows.unit]
    projection = rows.projection(weights, np.column_stack(given))
    residuals = projection.residuals(residuals[:, None]) * rows.weights(np.ones(rows.n_units))[:, None]

    def p_value(by_unit: Floats) -> float:
        left = projection.residuals(by_unit[rows.unit])
        is_new = left.std(axis=0) > 1e-6 * by_unit.std(axis=0)
        return zero_mean_p_value(rows.by_unit(left[:, is_new] * residuals), sampling) if is_new.any() else 1.0

    if size is not None and (found := p_value(size[:, None])) < ASSUMPTIONS_LEVEL:
        yield AssumptionWarning(
            f"A unit's precision predicts its outcome beyond what theta does ({_p(found)}). That biases the "
            f"coefficients. {for_precision}."
        )
    means = posterior.means() - posterior.means().mean(axis=0)
    if may_be_misshapen and (found := p_value(np.hstack([means, means**2]))) < ASSUMPTIONS_LEVEL:
        yield AssumptionWarning(
            f"The outcome does not follow theta in the model's shape ({_p(found)}), as when a "
            "smooth rise is fitted by a threshold. So these are not the coefficients on the "
            f"true theta. {for_shape}."
        )


def _p(p_value: float) -> str:
    return "p < 0.0001" if p_value < 1e-4 else f"p = {p_value:.1g}"


def _check_precision(problem: Problem, between: Between, shift: Shift) -> Iterator[LatentEconWarning]:
    """The prior must be the same for precise units as for noisy ones, given the controls."""
    sampling, own = problem.sample.sampling, problem.noise[0]
    precisions = 1 / (shift.variance + shift.noise)
    size = np.log(problem.measured.signals.working_values()[1]).mean(axis=1, keepdims=True)
    left = Projection(between, sampling.weights * precisions[:, 0]).residuals(size)
    tests = {}
    if left.std() > 1e-6:
        tests["its effect"] = zero_mean_p_value(precisions * shift.residuals * left, sampling)
    if size.std() > 1e-6:
        weights = (precisions / precisions.max(axis=0)) * shift.free[:, None]
        excess = shift.standardised**2 - 1
        centred = size - (sampling.weights @ (weights * precisions * size)) / (
            sampling.weights @ (weights * precisions)
        )
        tests["how far its effect lies from the mean"] = zero_mean_p_value(
            weights * excess * centred, sampling
        )
    if own is not None and not own.differs:
        terms = own.freedom * (own.ratios - 1) * shift.standardised[:, 0]
        tests["its effect"] = min(tests.get("its effect", 1.0), zero_mean_p_value(terms[:, None], sampling))
    for what, p_value in tests.items():
        if p_value < ASSUMPTIONS_LEVEL:
            yield AssumptionWarning(
                f"A unit's precision predicts {what} ({_p(p_value)}), yet the prior takes the two to be "
                f"independent. That can bias the coefficients. {CURE}."
            )
            return


def check_shape(problem: Problem, fit: Fit, cure: str) -> Iterator[LatentEconWarning]:
    """Compare a conjugate prior with the smooth one, unless the model is linear and so does not need it."""
    first, polynomial = fit.first, problem.polynomial
    is_linear = problem.second.is_linear and polynomial is not None and polynomial.degree == 1
    is_estimated = isinstance(problem.prior, str) and isinstance(first.prior, Conjugate)
    if is_linear or not is_estimated or len(first.prior.mean) > 1:
        return
    free = np.ones(fit.estimator.n_units) if first.shift is None else first.shift.free
    if shape_p_value(first.centred, free) < ASSUMPTIONS_LEVEL:
        yield AssumptionWarning(
            f"The effects do not follow a {problem.prior} distribution, and in a model that is not linear in "
            f"theta that biases the coefficients. {cure}."
        )


def _units_that_matter(fit: Fit, shift: Shift | None) -> float:
    """Kish's effective number of units, for the function of theta whose variation is most concentrated.

    A stray atom of the NPMLE can concentrate it too, so linear shrinkage must tell the same story.
    """
    estimator, first = fit.estimator, fit.first
    weights = estimator.sampling.weights * estimator.regression.counts
    projection = Projection(estimator.first.between or Between(np.ones((estimator.n_units, 1))), weights)
    versions = [first.posterior.expect(estimator.regression.features)]
    if shift is not None and first.centred.is_additive:
        shrunk = shift.fitted + shift.residuals * shift.variance / (shift.variance + shift.noise)
        with np.errstate(all="ignore"):
            versions.append(np.nan_to_num(estimator.regression.features(shrunk), posinf=0, neginf=0))
    counts = []
    for regressors in versions:
        residuals = projection.residuals(regressors) * np.sqrt(weights)[:, None]
        squares = np.linalg.pinv(residuals / np.maximum(np.linalg.norm(residuals, axis=0), 1e-300)) ** 2
        squares = squares[squares.any(axis=1)]
        counts.append(min(squares.sum(axis=1) ** 2 / (squares**2).sum(axis=1), default=np.inf))
    return float(max(counts))
