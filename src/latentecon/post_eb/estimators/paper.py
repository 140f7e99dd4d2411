"""The paper's recipe: its three steps, with its assumptions taken as they are."""

from collections.abc import Iterator
from dataclasses import replace

from latentecon.errors import LatentEconWarning
from latentecon.post_eb.checks.assumptions import check_assumptions
from latentecon.post_eb.estimators.corrected import corrected_three_steps
from latentecon.post_eb.estimators.problem import Problem
from latentecon.post_eb.estimators.recipes import METHODS, Fit, Settings, fit_three_steps
from latentecon.post_eb.estimators.three_steps import Estimator


class PaperRecipe:
    """Section 3 of the paper. It warns where the data contradict it."""

    def estimator(self, problem: Problem, settings: Settings) -> Estimator:
        """Set up the three steps with the prior that the user named."""
        options = problem.first_stage_options(problem.prior, settings.grid_size, settings.solver)
        return METHODS[settings.method](
            problem.measurements, problem.second.regression, problem.prior, **options
        )

    def fit(self, problem: Problem, settings: Settings) -> Fit:
        """Regress on the posterior, and allow for the NPMLE's bias, which its bootstrap does not see."""
        fit = fit_three_steps(problem, self.estimator(problem, settings), settings, "the paper's")
        is_biased = fit.cov_type == "bootstrap" and problem.prior == "npmle" and settings.method == "two-step"
        if not (
            is_biased
            and problem.second.is_linear
            and problem.measured.rows is not None
            and problem.polynomial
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

    def doubts(self, problem: Problem, fit: Fit) -> Iterator[LatentEconWarning]:
        """Test the paper's assumptions."""
        return check_assumptions(problem, fit)
