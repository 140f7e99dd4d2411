"""Tests of what the paper's recipe assumes. Each that fails gives a warning with its cure."""

from collections.abc import Iterator

import numpy as np
from scipy.special import chdtrc, stdtr

from latentecon.arrays import Floats
from latentecon.errors import AssumptionWarning, LatentEconWarning, StabilityWarning
from latentecon.post_eb.between import Between, Projection
from latentecon.post_eb.recipes import Fit, Problem
from latentecon.post_eb.sampling import Sampling
from latentecon.post_eb.shift import fit_shift
from latentecon.post_eb.signals import TabulatedSignals, working_values
from latentecon.post_eb.smooth import KNOTS, Conjugate, SmoothPrior, fit_smooth

# With eight tests at this level, about 4% of sound samples draw a warning.
SIGNIFICANCE = 0.005
MIN_UNITS_TO_TEST = 30
# A coefficient that rests on fewer units than this, and on under this share of them, has no normal law.
FEW_UNITS, FEW_SHARE = 12, 0.025
FEW_CLUSTERS, FEW_OUTCOMES = 10, 25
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
        if p_value < SIGNIFICANCE:
            yield AssumptionWarning(
                f"Within units the outcome moves with the measurement's noise ({_p(p_value)}), as when one "
                f"pupil's ability enters both. That biases the coefficients. {CURE}."
            )
    if own is not None and own.differs:
        yield AssumptionWarning(
            "Some units' measurements are noisier than others', or the noise is not normal, yet all are "
            f"shrunk as if it were one normal distribution. That can bias the coefficients. {CURE}."
        )
    yield from _check_precision(problem, fit)
    yield from check_shape(problem, fit, f"{CURE} with the default prior")
    if (units := _units_that_matter(problem, fit)) < min(FEW_UNITS, FEW_SHARE * fit.estimator.n_units):
        yield StabilityWarning(
            f"A coefficient rests on about {units:.0f} units with extreme values of theta, so these "
            f"intervals are too short. {CURE}."
        )


def check_design(problem: Problem, fit: Fit) -> Iterator[LatentEconWarning]:
    """Yield a warning for each feature of the data that neither recipe copes with."""
    sample = problem.sample
    if sample.sampling.clusters is not None and sample.sampling.n_clusters < FEW_CLUSTERS:
        yield StabilityWarning(
            f"With {sample.sampling.n_clusters} clusters the standard errors are rough. Cluster more finely "
            "if you can, and absorb the coarser groups as fixed effects."
        )
    if sample.groups is not None and sample.link != "identity":
        sizes = np.bincount(sample.groups, fit.estimator.regression.counts)
        if (size := np.median(sizes[sizes > 0])) < FEW_OUTCOMES:
            yield AssumptionWarning(
                f"With about {size:.0f} outcomes for each fixed effect, a {sample.link} overstates the "
                "coefficients. Use the identity link, or coarser fixed effects."
            )
    if sample.columns.occasion and problem.measured.shock_variance is None and fit.corrected is None:
        yield AssumptionWarning(
            "With counts, only recipe='recommended' allows for an occasion's shocks, and only if the outcome "
            "is a polynomial in theta. Otherwise give each occasion's share or rate as a normal measurement."
        )


def _p(p_value: float) -> str:
    return "p < 0.0001" if p_value < 1e-4 else f"p = {p_value:.1g}"


def _check_precision(problem: Problem, fit: Fit) -> Iterator[LatentEconWarning]:
    """The prior must be the same for precise units as for noisy ones, given the controls."""
    first, sampling, own = fit.estimate.first, problem.sample.sampling, problem.noise[0]
    signals, n = first.measured.signals, fit.estimator.n_units
    if isinstance(signals, TabulatedSignals):
        controls = problem.second.unit_controls
        products = (controls - controls.mean(axis=0)) * (signals.values - signals.values.mean())
        is_shifted = isinstance(problem.prior, str) and controls.size and np.ptp(controls, axis=0).any()
        if is_shifted and zero_mean_p_value(products, sampling) < SIGNIFICANCE:
            yield AssumptionWarning(
                "The controls predict theta, yet with your own likelihood all units share one prior, so "
                "the coefficients are biased. Fit groups with like controls separately."
            )
        return
    between = fit.estimator.between or Between(np.ones((n, 1)))
    shift = first.shift or fit_shift(signals, between, sampling.weights)
    precisions = 1 / (shift.variance + shift.noise)
    size = _log_noise(problem)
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
        if p_value < SIGNIFICANCE:
            yield AssumptionWarning(
                f"A unit's precision predicts {what} ({_p(p_value)}), yet the prior takes the two to be "
                f"independent. That can bias the coefficients. {CURE}."
            )
            return


def _log_noise(problem: Problem) -> Floats:
    return np.log(working_values(problem.measured.signals)[1]).mean(axis=1, keepdims=True)


def check_shape(problem: Problem, fit: Fit, cure: str) -> Iterator[LatentEconWarning]:
    """Compare a conjugate prior with the smooth one, unless the model is linear and so does not need it."""
    first, polynomial = fit.estimate.first, problem.polynomial
    is_linear = problem.second.is_linear and polynomial is not None and polynomial.degree == 1
    is_estimated = isinstance(problem.prior, str) and isinstance(first.prior, Conjugate)
    if is_linear or not is_estimated or len(first.prior.mean) > 1:
        return
    free = np.ones(fit.estimator.n_units) if first.shift is None else first.shift.free
    smooth = fit_smooth(first.centred, free)
    if isinstance(smooth, SmoothPrior) and chdtrc(len(KNOTS) - 2, smooth.gain) < SIGNIFICANCE:
        yield AssumptionWarning(
            f"The effects do not follow a {problem.prior} distribution, and in a model that is not linear in "
            f"theta that biases the coefficients. {cure}."
        )


def _units_that_matter(problem: Problem, fit: Fit) -> float:
    """Kish's effective number of units, for the function of theta whose variation is most concentrated."""
    estimator = fit.estimator
    weights = estimator.sampling.weights * estimator.regression.counts
    between = estimator.between or Between(np.ones((estimator.n_units, 1)))
    expected = fit.estimate.first.posterior.expect(estimator.regression.features)
    residuals = Projection(between, weights).residuals(expected) * np.sqrt(weights)[:, None]
    squares = np.linalg.pinv(residuals / np.maximum(np.linalg.norm(residuals, axis=0), 1e-300)) ** 2
    squares = squares[squares.any(axis=1)]
    return float(min(squares.sum(axis=1) ** 2 / (squares**2).sum(axis=1), default=np.inf))
