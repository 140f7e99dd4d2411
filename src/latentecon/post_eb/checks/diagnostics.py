"""Checks that a fit converged, and that the data determine it."""

from collections.abc import Iterator

import numpy as np

from latentecon.errors import ConvergenceWarning, IdentificationWarning, LatentEconWarning, StabilityWarning
from latentecon.post_eb.problem import Fit
from latentecon.post_eb.steps.first_stage import FirstStage
from latentecon.post_eb.steps.stages import Estimate, Stages
from latentecon.post_eb.thresholds import MOST_AT_AN_END, NEARLY_COLLINEAR
from latentecon.shrinkage.algebra.between_units import Projection
from latentecon.shrinkage.algebra.within_units import RANK_TOLERANCE
from latentecon.shrinkage.likelihoods.grids import out_of_reach
from latentecon.shrinkage.priors.discrete import DiscretePrior

TOO_LITTLE = "The measurements say too little about theta: use fewer functions of it, or more data."


def retained_variation(estimator: Stages, estimate: Estimate) -> float:
    """Return the least share of a regressor's variance that is left after taking posterior means.

    The minimum is over all combinations of the functions of theta, each compared with the same
    combination of the raw estimates. Unlike a condition number it does not depend on where theta's
    zero is. A prior with no more atoms than there are functions gives zero.
    """
    return _retained_variation(estimator, estimate.first)


def _retained_variation(estimator: Stages, first: FirstStage) -> float:
    signals, features = first.measured.signals, estimator.regression.features
    with np.errstate(all="ignore"):
        before = features(signals.interior_values)
    both = np.concatenate([before.T, first.posterior.expect(features).T])
    weights = np.isfinite(both.sum(axis=0)).astype(np.float64)
    if signals.is_additive and np.ptp(variances := signals.noise[:, 0, 0]):
        # A very noisy unit is shrunk to nothing, which says nothing of the regressors' collinearity.
        weights /= np.maximum(variances / np.median(variances), 1)
    both = both if weights.all() else np.where(weights, both, 0)
    if estimator.first.between is None:
        both -= (both @ weights / max(weights.sum(), 1))[:, None]
    else:
        both = Projection(estimator.first.between, weights).residuals(both.T).T
    gram, k = (both * weights) @ both.T, before.shape[1]
    scale = np.sqrt(gram.diagonal()[:k]) + 1e-150
    values, vectors = np.linalg.eigh(gram[:k, :k] / scale / scale[:, None])
    whitener = vectors[:, values > RANK_TOLERANCE] / np.sqrt(values[values > RANK_TOLERANCE]) / scale[:, None]
    return float(min(np.linalg.eigvalsh(whitener.T @ gram[k:, k:] @ whitener).clip(0), default=0.0))


def diagnose(fit: Fit, n_terms: int) -> Iterator[LatentEconWarning]:
    """Yield a warning for each sign that the fit failed. It reports `n_terms` coefficients."""
    estimator, prior, signals = fit.estimator, fit.first.prior, fit.first.centred
    yield from fit.warnings
    if not any(isinstance(warning, IdentificationWarning) for warning in fit.warnings):
        yield from _check_identification(fit, n_terms)
    if not prior.converged and fit.rests_on_prior:
        yield ConvergenceWarning(
            "The prior's fit did not converge. The units may differ by no more than their noise."
        )
    if not fit.converged:
        yield ConvergenceWarning(
            "The second stage did not converge. A regressor may predict the outcome perfectly; "
            "drop it, or pool rare categories. With your own function, try other starting values."
            + " The NPMLE's atoms can do this too; use recipe='recommended'."
            * (estimator.first.prior == "npmle")
        )
    is_npmle = estimator.first.prior == "npmle" and fit.rests_on_prior
    if is_npmle and isinstance(prior, DiscretePrior) and signals.is_additive:
        errors = np.sqrt(np.einsum("naa->an", signals.noise))
        axes = [np.unique(axis) for axis in prior.grid.T]
        stranded = np.any(list(map(out_of_reach, signals.values.T, 2 * errors, axes)), axis=0).sum()
        if stranded:
            yield StabilityWarning(
                f"{stranded} units lie over two standard errors from every point of the prior's grid, "
                "so their posterior means are coarse. Raise the grid size."
            )
    if signals.support is not None and estimator.first.estimates_prior:
        ends = signals.support[[0, -1], 0]
        at_ends = fit.first.posterior.expect(lambda theta: 1.0 * (theta == ends)).mean(axis=0).max()
        spacing = np.ptp(ends) / len(signals.support)
        if at_ends > MOST_AT_AN_END or np.sqrt(np.median(signals.noise)) < spacing / 2:
            yield StabilityWarning(
                f"Theta is confined to {len(signals.support)} points from {ends[0]:.4g} to {ends[1]:.4g}, "
                "which are too few or do not reach far enough. Set support to the range that theta takes."
            )


def _check_identification(fit: Fit, n_terms: int) -> Iterator[LatentEconWarning]:
    prior = fit.first.prior
    cause = f" The estimated prior has {len(prior.masses)} atoms." if isinstance(prior, DiscretePrior) else ""
    if not fit.identified:
        yield IdentificationWarning(
            "The second stage is collinear, so its coefficients are one solution among many and have "
            f"no standard errors.{cause} {TOO_LITTLE}"
        )
    elif np.isinf(fit.uncertainty.intervals(fit.params, 0.95)[:n_terms]).any():
        yield IdentificationWarning(
            "As with a weak instrument, the data do not rule out coefficients of any size, so some 95% "
            f"intervals have no end and the estimates are rough. {TOO_LITTLE}"
        )
    elif (
        fit.trusts_formula and (retained := _retained_variation(fit.estimator, fit.first)) < NEARLY_COLLINEAR
    ):
        yield IdentificationWarning(
            f"The second stage is nearly collinear: one combination of its regressors keeps {retained:.1e} "
            f"of its variance after shrinkage, and the coefficients may be far off.{cause} {TOO_LITTLE}"
        )
