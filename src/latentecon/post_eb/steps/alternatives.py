"""The estimators that the proposed one is compared with."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from latentecon.errors import InputError
from latentecon.numerics.arrays import Floats
from latentecon.post_eb.outcome.regression import AdditiveRegression, RegressionFit
from latentecon.post_eb.steps.stages import Stages
from latentecon.shrinkage.likelihoods.signals import NormalSignals
from latentecon.shrinkage.priors.normal import NormalPrior
from latentecon.shrinkage.priors.posterior import Posterior

Refit = Callable[[Floats], RegressionFit]


def plug_in(estimator: Stages, values: Floats) -> Refit:
    """Treat n x d estimates as data: the raw unit means, or the posterior means (the naive estimator)."""
    return lambda weights: estimator.regression.fit(Posterior.point_masses(values), weights)


def errors_in_variables(estimator: Stages) -> Refit | None:
    """Take the noise's variance out of the normal equations; None unless y is linear in theta."""
    regression, signals = estimator.regression, estimator.first.measure(estimator.sampling.weights).signals
    if not isinstance(regression, AdditiveRegression) or regression.modifiers is not None:
        return None
    if not signals.has_unbiased_noise:
        return None
    with np.errstate(all="ignore"):
        regressors = regression.features(signals.values)
    # Which coordinate of theta, if any, each regressor is.
    picks = (regressors[:, :, None] == signals.values[:, None, :]).all(axis=0)
    if not picks.any(axis=1).all():
        return None
    axes = picks.argmax(axis=1)

    def refit(weights: Floats) -> RegressionFit:
        signals = estimator.first.measurements.fit(weights).signals
        return regression.fit_regressors(signals.values[:, axes], weights, signals.noise[:, axes][:, :, axes])

    return refit


def james_stein(estimates: ArrayLike, standard_error: float) -> Floats:
    """Shrink n estimates with a common standard error towards their mean, by the positive-part rule.

    This is eq. 5 with n - 3 for n in eq. 8, which matters in a small sample.
    """
    values = np.asarray(estimates, dtype=np.float64)
    if values.ndim != 1 or len(values) < 4 or not np.isfinite(values).all() or not standard_error > 0:
        raise InputError("Give at least four finite estimates, and a positive standard error.")
    n = len(values)
    signals = NormalSignals(values[:, None], np.full((n, 1, 1), standard_error**2))
    inflated = values.mean() + (signals.values - values.mean()) * np.sqrt(n / (n - 3))
    prior = NormalPrior.fit(signals.moved_to(inflated), np.ones(n))
    return Posterior(lambda rows: prior.posterior(signals, rows), n).means()[:, 0]
