"""Chang, Chen, Huang and Liao, "Post Empirical Bayes Regression": the three steps of its Section 3.

Unit i has an effect theta_i, drawn from an unknown prior. It is seen only through measurements x_i, whose
density is known up to gamma (eq. 18). The outcome follows y_i = g(theta_i; beta) + error (eq. 20). Estimates
put in the place of theta_i would bias beta, so y_i is regressed on E[g(theta_i; beta) | x_i].

The replication calls `Estimator` on arrays; recipe="paper" calls it through `fit`.
"""

from collections.abc import Iterator

from latentecon.errors import LatentEconWarning
from latentecon.numerics.arrays import Floats
from latentecon.post_eb.checks.assumptions import check_assumptions
from latentecon.post_eb.posterior_regression import allow_for_npmle_bias, with_standard_errors
from latentecon.post_eb.problem import Fit, Problem, Settings
from latentecon.post_eb.steps.joint import JointEstimator
from latentecon.post_eb.steps.stages import Estimate, Stages


class Estimator(Stages):
    """The paper's two-step estimator, for the data and the prior that `Stages` holds."""

    def fit(self, weights: Floats | None = None, start: Estimate | None = None) -> Estimate:
        """Run the steps. The standard errors run them again with other `weights`, from this `start`."""
        weights = self.sampling.weights if weights is None else weights

        # Step 1. The nuisance parameters gamma, from the variation within units (eq. 9 and footnote 7).
        measured = self.first.measure(weights)

        # Step 2. The prior, by maximum likelihood: over all distributions (the NPMLE, Section 4.1), or
        # within a family (eqs. 7 and 8 for the normal). Algorithm 1 for the NPMLE climbs its cost as
        # printed; solver="transport" runs it with the sign corrected.
        prior = self.first.fit_prior(measured, weights, start.first if start else None)

        # Step 3. Each unit's posterior, by Bayes' rule. For a normal prior this is eq. 5, where the noise
        # should be that of the unit's mean, gamma^2 / m, as Lemma 1 has it ...
        first = self.first.posteriors(measured, prior)

        # ... and beta minimises the sum of (y_i - E[g(theta_i; beta) | x_i])^2 (eq. 21). The expectation is
        # taken outside any link: the footnote that calls the plug-in probit consistent is mistaken.
        second = self.regress(first, weights, start.second if start else None)
        return Estimate(first, second)


def fit(problem: Problem, settings: Settings) -> Fit:
    """Estimate, and add standard errors.

    Those of Proposition 5 (cov_type="paper") take the prior as known, and are too small. By default they
    come from all the steps together, as in Proposition 1.
    """
    problem = problem.on_thetas_own_scale(lambda problem: _set_up(problem, settings))
    two_step = _set_up(problem, settings)
    if settings.method == "joint":  # Not in the paper: the outcome informs the prior too.
        joint = JointEstimator(two_step)
        return with_standard_errors(problem, joint, joint.fit(), settings, "the paper's")
    found = with_standard_errors(problem, two_step, two_step.fit(), settings, "the paper's")
    return allow_for_npmle_bias(found)


def check(problem: Problem, fit: Fit) -> Iterator[LatentEconWarning]:
    """Yield a warning for each of the paper's assumptions that the data contradict."""
    return check_assumptions(problem, fit)


def _set_up(problem: Problem, settings: Settings) -> Estimator:
    options = problem.first_stage_options(problem.prior, settings.grid_size, settings.solver)
    return Estimator(problem.measurements, problem.second.regression, problem.prior, **options)
