"""Which estimator the recommended recipe runs, and what it then tests."""

from collections.abc import Iterator
from dataclasses import replace

from latentecon.errors import AssumptionWarning, IdentificationWarning, InputError, LatentEconWarning
from latentecon.post_eb.checks.assumptions import check_residuals, check_shape, check_zeros_and_ones
from latentecon.post_eb.checks.diagnostics import TOO_LITTLE
from latentecon.post_eb.effects.models import PriorEffects, ShrinkEffects, shrink_prior
from latentecon.post_eb.inference.intervals import Uncertainty
from latentecon.post_eb.paper import Estimator
from latentecon.post_eb.posterior_regression import with_standard_errors
from latentecon.post_eb.problem import Effects, Fit, Problem, Settings
from latentecon.post_eb.recommended.calibrated import CalibratedRegression
from latentecon.post_eb.recommended.interactions import check_interactions
from latentecon.post_eb.recommended.prior_free import PriorFreeFit, fit_prior_free
from latentecon.post_eb.steps.first_stage import FirstStage
from latentecon.post_eb.thresholds import ASSUMPTIONS_LEVEL

ADD_PRECISION = "Add the log of the units' size or standard error as a control"
WEIGHTINGS: dict[str, tuple[str, ...]] = {
    "none": (),
    "precision": ("Noisy units count less, since that at least halves the variance.",),
    "split": (
        "The curvature is weakly determined, so each unit's other rows serve as instruments. "
        "That takes the quadratic to be the true model.",
    ),
}


def fit(problem: Problem, settings: Settings) -> Fit:
    """Choose the estimator.

    | The model | The estimator |
    |---|---|
    | A polynomial without a link | Least squares corrected for the noise, which needs no prior |
    | Any other formula in a scalar theta | The user's equations, with calibrated instruments |
    | A vector theta, or the user's own function | The paper's regression on the posterior |
    """
    if (settings.method, settings.cov_type) != ("two-step", "auto"):
        raise InputError(
            "The recommended recipe chooses its own method and standard errors. Leave out the method and "
            "cov_type, or use recipe='paper'."
        )
    problem = problem.on_thetas_own_scale(lambda problem: _set_up(problem, settings))
    if problem.powers is not None and (found := fit_prior_free(problem)) is not None:
        return _prior_free(problem, settings, found)
    estimator = _set_up(problem, settings)
    if problem.is_scalar and not problem.second.is_users_function:
        fit = _calibrated(problem, estimator, settings)
    else:
        method = _method("regression on the posterior", estimator)
        fit = with_standard_errors(problem, estimator, estimator.fit(), settings, method)
        fit = replace(fit, units=_effects(problem, estimator, fit.first), choices={})
    if problem.powers is None:
        return fit
    warning = IdentificationWarning(
        "Noise accounts for all the variation in some function of theta, so the coefficients rest on the "
        f"shape of the prior alone, and the data put no bounds on them. {TOO_LITTLE}"
    )
    return replace(fit, uncertainty=Uncertainty.unbounded(fit.params), warnings=(warning,))


def _set_up(problem: Problem, settings: Settings, may_smooth: bool = True) -> Estimator:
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


def check(problem: Problem, fit: Fit) -> Iterator[LatentEconWarning]:
    """Test the prior and the likelihood, and the formula, where the fit had to trust them."""
    if fit.rests_on_prior:
        yield from check_shape(problem, fit, "Use the default prior")
        yield from check_interactions(problem, fit)
        yield from check_zeros_and_ones(problem)
    if fit.trusts_formula:
        yield from check_residuals(problem, fit, "Let the model hold theta itself too", ADD_PRECISION)


def _prior_free(problem: Problem, settings: Settings, found: PriorFreeFit) -> Fit:
    estimator = _set_up(problem, settings, may_smooth=False)
    first, notes = estimator.first.fit(), WEIGHTINGS[found.weighting]
    if found.n_left_out:
        notes += (f"{found.n_left_out:,} units have too few measurements to count in the regression.",)
    warning = AssumptionWarning(
        "A unit's precision predicts its outcome beyond what theta does, and the noisiest units say too "
        f"little to count in full. So the coefficients describe the precise units most. {ADD_PRECISION}."
    )
    return Fit(
        problem,
        estimator,
        first,
        _effects(problem, estimator, first),
        found.params,
        found.uncertainty,
        "jackknife",
        "recommended: least squares corrected for noise; the coefficients do not rest on the prior",
        rests_on_prior=False,
        warnings=(warning,) if found.precision_p_value < ASSUMPTIONS_LEVEL else (),
        notes=notes,
    )


def _calibrated(problem: Problem, estimator: Estimator, settings: Settings) -> Fit:
    regression = CalibratedRegression(problem, estimator)
    found = regression.fit(settings.progress)
    warning = IdentificationWarning(
        "The outcome follows the measurements as closely as if it were a step function of theta, so "
        "the data put no upper bound on the slope. Report the interval, and not the estimate; or use "
        "the identity link."
    )
    return Fit(
        problem,
        estimator,
        regression.first,
        _effects(problem, estimator, regression.first),
        found.params,
        found.uncertainty,
        "stacked",
        _method("the formula's own equations, solved on the posterior", estimator),
        found.effects,
        found.identified,
        found.converged,
        warnings=(warning,) if found.is_steepest else (),
    )


def _effects(problem: Problem, estimator: Estimator, first: FirstStage) -> Effects:
    kind = PriorEffects if shrink_prior(problem) is None else ShrinkEffects
    return kind(problem, estimator.first, first)


def _method(name: str, estimator: Estimator) -> str:
    allowed = {
        "each unit's own noise": estimator.first.noise_ratios,
        "noise that enters the outcome": estimator.overlap,
    }
    named = " and ".join(what for what, found in allowed.items() if found is not None)
    return f"recommended: {name}" + (f", allowing for {named}" if named else "")
