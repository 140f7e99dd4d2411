"""An estimator beyond the paper: one likelihood for the measurements and the outcome.

A unit's mean outcome is taken to be normal about g(theta)' beta + w' delta, with variance
omega^2 + eta^2 / (its number of outcomes). The prior is profiled out by the NPMLE at each (beta, delta,
omega), so the gradient needs no derivative of the prior.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.optimize import minimize

from latentecon.errors import InputError
from latentecon.numerics.arrays import Floats
from latentecon.post_eb.outcome.additive import AdditiveRegression, RegressionFit, UnitOutcomes
from latentecon.post_eb.steps.first_stage import FirstStage
from latentecon.post_eb.steps.stages import Estimate, Stages
from latentecon.shrinkage.mixture.fit import NPMLEResults, fit_mixture
from latentecon.shrinkage.mixture.kernel import EVERY, STORED_ENTRIES, Kernel
from latentecon.shrinkage.priors.discrete import DiscretePrior
from latentecon.shrinkage.priors.posterior import Posterior, evaluate

# omega^2, as shares of the two-step residual variance. A wide start smooths the likelihood.
STARTING_SHARE, LEAST_SHARE = 0.1, 1e-4
# The search stops about this far from the maximum.
GRADIENT_IN_STANDARD_ERRORS = 0.01


@dataclass(frozen=True)
class JointEstimate(Estimate):
    """With the optimiser's last point and curvature, from which a bootstrap draw starts."""

    origin: "_Origin"
    point: Floats
    inverse_hessian: Floats


@dataclass(frozen=True)
class _Origin:
    """Coordinates in which the two-step estimate is zero and the information is about the identity."""

    coefficients: Floats
    axes: Floats
    residual_variance: float

    @classmethod
    def of(cls, regressors: Floats, outcomes: UnitOutcomes) -> "_Origin":
        observed = outcomes.counts > 0
        design, values = np.hstack([regressors, outcomes.controls])[observed], outcomes.means[observed]
        basis, triangle = np.linalg.qr(design)
        coefficients = np.linalg.solve(triangle, basis.T @ values)
        variance = float(np.mean((values - design @ coefficients) ** 2))
        return cls(coefficients, np.linalg.inv(triangle) * np.sqrt(variance * len(values)), variance)


class JointEstimator(Stages):
    """Starts from the two-step estimate, and falls back on it where that is not identified."""

    def __init__(self, two_step: Stages) -> None:
        self._two_step, self.first, self.regression = two_step, two_step.first, two_step.regression
        self.overlap, self.n_units, self.sampling = two_step.overlap, two_step.n_units, two_step.sampling

    def fit(self, weights: Floats | None = None, start: Estimate | None = None) -> Estimate:
        weights = self.sampling.weights if weights is None else weights
        regression, two_step = self.regression, self._two_step.fit(weights, start)
        first, prior = two_step.first, two_step.first.prior
        if not (
            isinstance(regression, AdditiveRegression)
            and regression.modifiers is None
            and regression.groups is None
            and isinstance(prior, DiscretePrior)
            and self.first.prior == "npmle"
        ):
            raise InputError(
                "The joint method needs the NPMLE prior, the identity link, no absorbed fixed effects and "
                "no interaction of theta with a control. Use the two-step method."
            )
        if not two_step.second.identified:
            return two_step
        outcomes = regression.unit_outcomes(weights)
        if isinstance(start, JointEstimate):
            origin, point, curvature = start.origin, start.point.copy(), start.inverse_hessian
            point[-1] = max(abs(point[-1]), 0.05)  # zero is a stationary point whatever the data
        else:
            origin = _Origin.of(first.posterior.expect(regression.features), outcomes)
            point = np.append(np.zeros(len(origin.axes)), np.sqrt(STARTING_SHARE))
            curvature = np.eye(len(point))
        profile = _Profile(first, prior, regression, outcomes, origin, weights)
        tolerance = GRADIENT_IN_STANDARD_ERRORS / np.sqrt(self.n_units)
        options = {"gtol": tolerance, "hess_inv0": curvature}
        found = minimize(profile, point, jac=True, method="BFGS", options=options)
        mixture = profile.mixture_at(found.x)
        fitted = DiscretePrior(prior.grid, mixture.probabilities, mixture.gap, mixture.converged)
        posterior = Posterior(partial(fitted.posterior, first.centred), self.n_units, first.posterior.shift)
        params = outcomes.params(origin.coefficients + origin.axes @ found.x[:-1])
        second = RegressionFit(params, tuple, True, bool(np.abs(found.jac).max() < 10 * tolerance))
        curvature = (found.hess_inv + found.hess_inv.T) / 2 + 1e-10 * np.eye(len(point))
        return JointEstimate(
            replace(first, prior=fitted, posterior=posterior), second, origin, found.x, curvature
        )


class _Profile:
    """Minus the profile log-likelihood and its gradient. Each call starts from the last call's prior."""

    def __init__(
        self,
        first: FirstStage,
        prior: DiscretePrior,
        regression: AdditiveRegression,
        outcomes: UnitOutcomes,
        origin: _Origin,
        weights: Floats,
    ) -> None:
        if len(weights) * len(prior.grid) > STORED_ENTRIES:
            raise InputError(
                f"The joint method takes up to {STORED_ENTRIES // len(prior.grid):,} units on this grid. "
                "Lower the grid size, or use the two-step method."
            )
        shift = first.posterior.shift
        nodes = first.centred.theta(EVERY, prior.grid) if shift is None else prior.grid + shift[:, None, :]
        features = evaluate(regression.features, nodes.reshape(-1, nodes.shape[2]))
        self._features = features.reshape(*nodes.shape[:2], -1)
        self._measured = first.centred.log_likelihood(EVERY, prior.grid)
        self._outcomes, self._origin, self._weights = outcomes, origin, weights / weights.sum()
        self._probabilities: Floats | None = None

    def __call__(self, point: Floats) -> tuple[float, Floats]:
        mixture, kernel, residuals, precisions = self._solve(point)
        atoms = np.flatnonzero(mixture.probabilities)
        masses = np.asarray(kernel.restrict(atoms).matrix) * mixture.probabilities[atoms]
        masses /= masses.sum(axis=1, keepdims=True)
        residuals, weighted = residuals[:, atoms], self._weights * precisions
        pull = masses * residuals * weighted[:, None]
        slopes = np.append(
            (pull[:, None, :] @ self._features[:, atoms]).sum(axis=0),
            pull.sum(axis=1) @ self._outcomes.controls,
        )
        spread = weighted @ (precisions * (masses * residuals**2).sum(axis=1) - 1)
        gradient = np.append(slopes @ self._origin.axes, spread * self._origin.residual_variance * point[-1])
        return -mixture.loglik - self._weights @ np.log(np.where(precisions, precisions, 1)) / 2, -gradient

    def mixture_at(self, point: Floats) -> NPMLEResults:
        return self._solve(point)[0]

    def _solve(self, point: Floats) -> tuple[NPMLEResults, Kernel, Floats, Floats]:
        outcomes, origin = self._outcomes, self._origin
        beta, delta = np.split(origin.coefficients + origin.axes @ point[:-1], [self._features.shape[2]])
        between = origin.residual_variance * (LEAST_SHARE + point[-1] ** 2)
        # A unit without an outcome has a precision of zero.
        precisions = outcomes.counts / (np.maximum(outcomes.counts, 1) * between + outcomes.within_variance)
        residuals = (outcomes.means - outcomes.controls @ delta)[:, None] - self._features @ beta
        kernel = Kernel.build(
            lambda rows, _: self._measured[rows] - residuals[rows] ** 2 * (precisions[rows, None] / 2),
            *self._measured.shape,
            store=True,
        )
        mixture = fit_mixture(kernel, self._weights, self._probabilities)
        self._probabilities = mixture.probabilities
        return mixture, kernel, residuals, precisions
