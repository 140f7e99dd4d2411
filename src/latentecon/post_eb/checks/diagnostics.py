"""Checks that a fit converged, and that the data determine it."""

from collections.abc import Iterator

import numpy as np

from latentecon.errors import ConvergenceWarning, IdentificationWarning, LatentEconWarning, StabilityWarning
from latentecon.post_eb.algebra.between_units import Projection
from latentecon.post_eb.algebra.within_units import RANK_TOLERANCE
from latentecon.post_eb.estimators.corrected import CorrectedFit
from latentecon.post_eb.estimators.three_steps import Estimate, Estimator
from latentecon.post_eb.measurement.grids import out_of_reach
from latentecon.post_eb.priors.discrete import DiscretePrior

NEARLY_COLLINEAR = 2e-3
# Below this a confidence interval for the variance reaches zero, and so the ratio's has no bound.
WEAK = 2.0
TOO_LITTLE = "The measurements say too little about theta: use fewer functions of it, or more data."


def retained_variation(estimator: Estimator, estimate: Estimate) -> float:
    """Return the least share of a regressor's variance that is left after taking posterior means.

    The minimum is over all combinations of the functions of theta, each compared with the same
    combination of the raw estimates. Unlike a condition number it does not depend on where theta's
    zero is. A prior with no more atoms than there are functions gives zero.
    """
    signals, features = estimate.first.measured.signals, estimator.regression.features
    with np.errstate(all="ignore"):
        before = features(signals.interior_values)
    both = np.concatenate([before.T, estimate.first.posterior.expect(features).T])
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


def diagnose(
    estimator: Estimator, estimate: Estimate, corrected: CorrectedFit | None = None
) -> Iterator[LatentEconWarning]:
    """Yield a warning for each reason to doubt the fit, whose coefficients may be the `corrected` ones."""
    prior, signals = estimate.first.prior, estimate.first.centred
    yield from _check_identification(estimator, estimate) if corrected is None else _check_strength(corrected)
    if not prior.converged:
        yield ConvergenceWarning(
            "The prior's fit did not converge. The units may differ by no more than their noise."
        )
    if not estimate.second.converged and corrected is None:
        yield ConvergenceWarning(
            "The second stage did not converge. A regressor may predict the outcome perfectly; "
            "drop it, or pool rare categories. With your own function, try other starting values."
            + " The NPMLE's atoms can do this too; use recipe='recommended'."
            * (estimator.first.prior == "npmle")
        )
    if estimator.first.prior == "npmle" and isinstance(prior, DiscretePrior) and signals.is_additive:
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
        at_ends = estimate.first.posterior.expect(lambda theta: 1.0 * (theta == ends)).mean(axis=0).max()
        spacing = np.ptp(ends) / len(signals.support)
        if at_ends > 0.05 or np.sqrt(np.median(signals.noise)) < spacing / 2:
            yield StabilityWarning(
                f"Theta is confined to {len(signals.support)} points from {ends[0]:.4g} to {ends[1]:.4g}, "
                "which are too few or do not reach far enough. Set support to the range that theta takes."
            )


def _check_strength(corrected: CorrectedFit) -> Iterator[LatentEconWarning]:
    if corrected.strength < WEAK:
        yield IdentificationWarning(
            f"The variance of some function of theta is only {corrected.strength:.1f} standard errors above "
            f"zero. As with a weak instrument, estimates and intervals are rough. {TOO_LITTLE}"
        )


def _check_identification(estimator: Estimator, estimate: Estimate) -> Iterator[LatentEconWarning]:
    prior = estimate.first.prior
    cause = f" The estimated prior has {len(prior.masses)} atoms." if isinstance(prior, DiscretePrior) else ""
    if not estimate.second.identified:
        yield IdentificationWarning(
            "The second stage is collinear, so its coefficients are one solution among many and have "
            f"no standard errors.{cause} {TOO_LITTLE}"
        )
    elif (retained := retained_variation(estimator, estimate)) < NEARLY_COLLINEAR:
        yield IdentificationWarning(
            f"The second stage is nearly collinear: one combination of its regressors keeps {retained:.1e} "
            f"of its variance after shrinkage, and the coefficients may be far off.{cause} {TOO_LITTLE}"
        )
