"""A regression on the posterior, with the standard errors that the user asked for."""

from dataclasses import replace

import numpy as np

from latentecon.post_eb.inference.intervals import Uncertainty
from latentecon.post_eb.inference.standard_errors import bootstrap_errors, known_prior_errors, stacked_errors
from latentecon.post_eb.noise_corrected.least_squares import corrected_three_steps
from latentecon.post_eb.problem import Fit, Problem, Settings
from latentecon.post_eb.steps.stages import Estimate, Stages
from latentecon.shrinkage.priors.families import has_scores


def with_standard_errors(
    problem: Problem, estimator: Stages, estimate: Estimate, settings: Settings, method: str
) -> Fit:
    """Return the fit. `method` is the estimator in words."""
    from latentecon.post_eb.effects.models import PriorEffects  # needs pandas, unlike the simulations

    cov_type = settings.cov_type
    if cov_type == "auto":
        cov_type = "stacked" if has_scores(estimator.first.prior) else "bootstrap"
    extra, progress, second = problem.extra_influence(estimate.params), settings.progress, estimate.second
    if not second.identified:
        uncertainty = Uncertainty(np.full((len(estimate.params),) * 2, np.nan))
    elif cov_type == "bootstrap":
        rng = np.random.default_rng(settings.seed)
        uncertainty = bootstrap_errors(estimator, estimate, settings.n_bootstrap, rng, progress, extra)
    elif cov_type == "stacked":
        uncertainty = stacked_errors(estimator, estimate, progress, extra)
    else:
        uncertainty = known_prior_errors(estimator, estimate, progress)
    return Fit(
        problem,
        estimator,
        estimate.first,
        PriorEffects(problem, estimator.first, estimate.first),
        estimate.params,
        uncertainty,
        cov_type,
        method,
        second.effects,
        second.identified,
        second.converged,
        trusts_formula=True,
        choices={"cov_type": cov_type},
    )


def allow_for_npmle_bias(fit: Fit) -> Fit:
    """Widen a polynomial's bootstrap intervals to cover an unbiased estimate's too.

    The NPMLE biases a curvature by about half a standard error, and its bootstrap does not see that.
    """
    problem = fit.problem
    is_biased = fit.cov_type == "bootstrap" and problem.prior == "npmle"
    if not (
        is_biased and problem.second.is_linear and problem.measured.rows is not None and problem.polynomial
    ):
        return fit
    unbiased = corrected_three_steps(
        problem.measurements,
        problem.second.linear,
        problem.polynomial,
        problem.occasions,
        problem.sample.sampling,
    )
    return replace(fit, uncertainty=replace(fit.uncertainty, unbiased=unbiased))
