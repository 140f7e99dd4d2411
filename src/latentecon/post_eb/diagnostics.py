"""Checks of a fit against what the estimator assumes."""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtr

from latentecon.arrays import Floats
from latentecon.errors import (
    AssumptionWarning,
    ConvergenceWarning,
    IdentificationWarning,
    LatentEconWarning,
    StabilityWarning,
)
from latentecon.post_eb.estimator import Estimate, Estimator
from latentecon.post_eb.grids import out_of_reach
from latentecon.post_eb.panel import between_slopes, centred_basis
from latentecon.post_eb.priors import DiscretePrior
from latentecon.post_eb.signals import BinomialSignals, NormalSignals

NEARLY_COLLINEAR = 2e-3
SIGNIFICANCE = 0.005
MIN_UNITS_TO_TEST = 30


def retained_variation(estimator: Estimator, estimate: Estimate) -> float:
    """Return the least share of a regressor's variance that is left after taking posterior means.

    The minimum is over all combinations of the functions of theta, each compared with the same
    combination of the raw estimates. Unlike a condition number it does not depend on where theta's
    zero is. A prior with no more atoms than there are functions gives zero.
    """
    signals, features = estimate.first.measured.signals, estimator.regression.features
    raw = signals.values
    if isinstance(signals, BinomialSignals):
        raw = ((signals.successes + 0.5) / (signals.trials + 1))[:, None]
    with np.errstate(all="ignore"):
        before = features(raw)
    used = np.isfinite(before).all(axis=1)
    both = np.hstack([before, estimate.first.posterior.expect(features)])[used]
    _, residuals = between_slopes(estimator.control_basis[used], both, np.ones(len(both)))
    before, after = np.hsplit(residuals, 2)
    whitener = np.linalg.lstsq(before, centred_basis(before))[0]
    return float(min(np.linalg.svd(after @ whitener, compute_uv=False) ** 2, default=0.0))


def dependence_p_value(values: Floats, predictor: Floats) -> float:
    """Test that `predictor` is uncorrelated with each column of `values`, whatever their variances."""
    if len(values) < MIN_UNITS_TO_TEST or np.ptp(predictor) <= 1e-9 * np.abs(predictor).max():
        return 1.0
    products = (values - values.mean(axis=0)) * (predictor - predictor.mean())[:, None]
    statistics = np.abs(products.sum(axis=0)) / np.maximum(np.linalg.norm(products, axis=0), 1e-300)
    return float(min(2 * ndtr(-statistics.max()) * values.shape[1], 1.0))


def diagnose(estimator: Estimator, estimate: Estimate) -> Iterator[LatentEconWarning]:
    """Yield a warning for each reason to doubt the fit."""
    yield from _check_identification(estimator, estimate)
    yield from _check_independence(estimator, estimate)
    prior, signals = estimate.first.prior, estimate.first.centred
    if not prior.converged:
        yield ConvergenceWarning(
            "The prior's fit did not converge. The units may differ by no more than their noise."
        )
    if not estimate.second.converged:
        yield ConvergenceWarning(
            "The second stage did not converge. A regressor may predict the outcome perfectly; "
            "drop it, or pool rare categories."
        )
    if isinstance(prior, DiscretePrior) and isinstance(signals, NormalSignals):
        errors = np.sqrt(np.einsum("naa->an", signals.noise))
        axes = [np.unique(axis) for axis in prior.grid.T]
        stranded = np.any(list(map(out_of_reach, signals.values.T, 2 * errors, axes)), axis=0).sum()
        if stranded:
            yield StabilityWarning(
                f"{stranded} units lie over two standard errors from every point of the prior's grid, "
                "so their posterior means are coarse. Raise the grid size."
            )


def _check_identification(estimator: Estimator, estimate: Estimate) -> Iterator[LatentEconWarning]:
    prior = estimate.first.prior
    cause = f" The estimated prior has {len(prior.masses)} atoms." if isinstance(prior, DiscretePrior) else ""
    cure = " The measurements say too little about theta: use fewer functions of it, or more data."
    if not estimate.second.identified:
        yield IdentificationWarning(
            "The second stage is collinear, so its coefficients are one solution among many and have "
            f"no standard errors.{cause}{cure}"
        )
    elif (retained := retained_variation(estimator, estimate)) < NEARLY_COLLINEAR:
        yield IdentificationWarning(
            f"The second stage is nearly collinear: one combination of its regressors keeps {retained:.1e} "
            f"of its variance after shrinkage, and the coefficients may be far off.{cause}{cure}"
        )


def _check_independence(estimator: Estimator, estimate: Estimate) -> Iterator[LatentEconWarning]:
    signals = estimate.first.centred
    if isinstance(signals, BinomialSignals):
        log_precision = np.log(signals.trials)
        controls = estimator.control_basis.T
        if any(dependence_p_value(signals.values, z) * len(controls) < SIGNIFICANCE for z in controls):
            yield AssumptionWarning(
                "The controls predict theta, yet with binomial measurements all units share one prior, so "
                "the coefficients are biased. Fit groups with like controls separately."
            )
    else:
        log_precision = -np.log(np.einsum("naa->na", signals.noise)).sum(axis=1)
    if (p_value := dependence_p_value(signals.values, log_precision)) < SIGNIFICANCE:
        yield AssumptionWarning(
            f"A unit's precision predicts its effect (p = {p_value:.1g}), yet the prior takes them to be "
            "independent. Add the log of the units' size or standard error as a control."
        )
