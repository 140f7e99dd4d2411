"""The recommended recipe: estimate the regression that the user would run if theta were observed."""

from collections.abc import Iterator
from dataclasses import replace

from latentecon.errors import AssumptionWarning, IdentificationWarning, LatentEconWarning
from latentecon.post_eb.checks.assumptions import (
    SIGNIFICANCE,
    check_residuals,
    check_shape,
    check_zeros_and_ones,
)
from latentecon.post_eb.checks.diagnostics import TOO_LITTLE
from latentecon.post_eb.checks.interactions import check_interactions
from latentecon.post_eb.estimators.calibrated import CalibratedRegression
from latentecon.post_eb.estimators.prior_free import PriorFreeFit, fit_prior_free
from latentecon.post_eb.estimators.problem import Problem
from latentecon.post_eb.estimators.recipes import Fit, Settings, fit_three_steps
from latentecon.post_eb.estimators.three_steps import Estimator
from latentecon.post_eb.inference.intervals import Uncertainty

ADD_PRECISION = "Add the log of the units' size or standard error as a control"
WEIGHTINGS = {
    "none": (),
    "precision": ("Noisy units count less, since that at least halves the variance.",),
    "split": (
        "The curvature is weakly determined, so each unit's other rows serve as instruments. "
        "That takes the quadratic to be the true model.",
    ),
}


class RecommendedRecipe:
    """Stays right when the noise differs between units, depends on theta or enters the outcome."""

    def fit(self, problem: Problem, settings: Settings) -> Fit:
        """Choose the estimator.

        | The model | The estimator |
        |---|---|
        | A polynomial without a link | Least squares corrected for the noise, which needs no prior |
        | Any other formula in a scalar theta | The user's equations, with calibrated instruments |
        | A vector theta, or the user's own function | The paper's regression on the posterior |
        """
        if problem.powers is not None and (found := fit_prior_free(problem)) is not None:
            return self._prior_free(problem, settings, found)
        estimator = self.estimator(problem, settings)
        if problem.is_scalar and not problem.second.is_users_function:
            fit = self._calibrated(problem, estimator, settings)
        else:
            fit = fit_three_steps(
                problem, estimator, settings, _method("regression on the posterior", estimator)
            )
        if problem.powers is None:
            return fit
        doubt = IdentificationWarning(
            "Noise accounts for all the variation in some function of theta, so the coefficients rest on the "
            f"shape of the prior alone, and the data put no bounds on them. {TOO_LITTLE}"
        )
        return replace(fit, uncertainty=Uncertainty.unbounded(fit.params), doubts=(doubt,))

    def estimator(self, problem: Problem, settings: Settings, may_smooth: bool = True) -> Estimator:
        """Set up the steps with each unit's own noise, and a smooth prior that follows the precision."""
        (own, overlap), prior = problem.noise, problem.prior
        if prior == "npmle" and problem.is_scalar and may_smooth:
            prior = "smooth"
        ratios = own.shrunk() if own is not None and own.differs and problem.is_scalar else None
        options = problem.first_stage_options(prior, settings.grid_size, settings.solver)
        options |= {
            "noise_ratios": ratios,
            "log_error": problem.log_error(ratios) if isinstance(prior, str) else None,
        }
        if may_smooth:
            options["unit_controls"] = problem.second.mean_controls
        regression = problem.second.regression.by_likelihood()
        return Estimator(problem.measurements, regression, prior, overlap=overlap, **options)

    def doubts(self, problem: Problem, fit: Fit) -> Iterator[LatentEconWarning]:
        """Test the prior and the likelihood, and the formula, where the fit had to trust them."""
        if fit.rests_on_prior:
            yield from check_shape(problem, fit, "Use the default prior")
            yield from check_interactions(problem, fit)
            yield from check_zeros_and_ones(problem)
        if fit.trusts_formula:
            yield from check_residuals(problem, fit, "Let the model hold theta itself too", ADD_PRECISION)

    def _prior_free(self, problem: Problem, settings: Settings, found: PriorFreeFit) -> Fit:
        estimator = self.estimator(problem, settings, may_smooth=False)
        notes = WEIGHTINGS[found.weighting] + (
            f"{found.n_left_out:,} units have too few measurements to count in the regression.",
        ) * bool(found.n_left_out)
        doubt = AssumptionWarning(
            "A unit's precision predicts its outcome beyond what theta does, and the noisiest units say too "
            f"little to count in full. So the coefficients describe the precise units most. {ADD_PRECISION}."
        )
        return Fit(
            estimator,
            estimator.first.fit(),
            found.params,
            found.uncertainty,
            "jackknife",
            "recommended: least squares corrected for noise; the coefficients do not rest on the prior",
            rests_on_prior=False,
            doubts=(doubt,) * (found.precision_p_value < SIGNIFICANCE),
            notes=notes,
        )

    def _calibrated(self, problem: Problem, estimator: Estimator, settings: Settings) -> Fit:
        regression = CalibratedRegression(problem, estimator)
        found = regression.fit(settings.progress)
        doubt = IdentificationWarning(
            "The outcome follows the measurements as closely as if it were a step function of theta, so "
            "the data put no upper bound on the slope. Report the interval, and not the estimate; or use "
            "the identity link."
        )
        return Fit(
            estimator,
            regression.first,
            found.params,
            found.uncertainty,
            "stacked",
            _method("the formula's own equations, solved on the posterior", estimator),
            found.effects,
            found.identified,
            found.converged,
            doubts=(doubt,) * found.is_steepest,
        )


def _method(name: str, estimator: Estimator) -> str:
    allowed = {
        "each unit's own noise": estimator.first.noise_ratios,
        "noise that enters the outcome": estimator.overlap,
    }
    named = " and ".join(what for what, found in allowed.items() if found is not None)
    return f"recommended: {name}" + (f", allowing for {named}" if named else "")
