"""Weights that make corrected least squares precise, and when they may replace the user's own.

The user's regression counts every outcome alike. If some units are measured very noisily, that is wasteful.
Weighting them down estimates the same coefficients only if precise and noisy units follow the same
regression.
"""

import numpy as np

from latentecon.numerics.arrays import Floats, Ints
from latentecon.post_eb.outcome.additive import AdditiveRegression
from latentecon.post_eb.thresholds import LEAST_GAIN_OF_WEIGHTS
from latentecon.shrinkage.algebra.between_units import Between
from latentecon.shrinkage.likelihoods.signals import NormalSignals, Signals
from latentecon.shrinkage.priors.shift import fit_shift
from latentecon.shrinkage.sample.survey_design import Sampling


def reliabilities(signals: Signals, weights: Floats, groups: Ints | None) -> Floats:
    """Return the share of each unit's estimate that is signal, with the signal's variance kept off zero."""
    shift = fit_shift(signals, Between(np.ones((len(weights), 1)), groups), weights)
    precisions = 1 / (shift.variance + shift.noise)
    variance = np.maximum(shift.variance, np.sqrt(2 / (weights @ precisions**2)))
    return np.asarray((variance / (variance + shift.noise)).mean(axis=1))


def efficient_weights(
    signals: Signals, regression: AdditiveRegression, degree: int, sampling: Sampling
) -> tuple[Floats, Floats]:
    """Return the units' best weights, and what those would be if theta were observed.

    A weight is the reliability of the unit's highest power of theta, over the variance of its residual. That
    is taken to be half due to theta's noise, and half to the outcome's. So it depends on sizes and standard
    errors only, and not on the estimates.
    """
    outcomes = regression.unit_outcomes(sampling.weights)
    has_outcome = outcomes.counts > 0
    of_theta = reliabilities(signals, sampling.weights, regression.groups)
    of_outcome: Floats = np.ones(len(of_theta))
    if outcomes.within_variance > 0:
        noise = outcomes.within_variance / np.where(has_outcome, outcomes.counts, 1)
        means = NormalSignals(outcomes.means[:, None], noise[:, None, None])
        of_outcome = reliabilities(means, sampling.weights * has_outcome, regression.groups)
    return has_outcome * of_theta**degree / (1 / of_theta + 1 / of_outcome), 1 / (1 + 1 / of_outcome)


def worthwhile_factors(
    signals: Signals, regression: AdditiveRegression, degree: int, sampling: Sampling
) -> Floats | None:
    """Return factors that weigh noisy units down, or None if they would gain too little."""
    best, if_observed = efficient_weights(signals, regression, degree, sampling)
    factors, own, counted = best / if_observed, sampling.weights * regression.counts, best > 0

    def variance(weights: Floats) -> float:
        return float((weights[counted] ** 2 / best[counted]).sum() / weights.sum() ** 2)

    return factors if variance(own) > LEAST_GAIN_OF_WEIGHTS * variance(own * factors) else None
