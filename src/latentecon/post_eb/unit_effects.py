"""The units' posteriors that go with a `PostEB` fit."""

from typing import Any

from latentecon.post_eb.problem import Problem
from latentecon.post_eb.steps.first_stage import FirstStage
from latentecon.shrinkage.hierarchy.from_first_stage import (
    fit_coordinates,
    noise_freedom,
    normal_approximation,
    under_known_prior,
)


def unit_posteriors(problem: Problem, first: FirstStage) -> list[dict[str, Any]]:
    """Return `Posteriors.to_numbers` for each coordinate of theta.

    A known prior is taken as it is. Otherwise the model is that of `shrink`, whatever the recipe, with the
    regression's unit-level controls and fixed effects as covariates. The outcome plays no part.
    """
    measured, sample = problem.measured, problem.sample
    is_scalar = measured.signals.values.shape[1] == 1
    if not isinstance(problem.prior, str):
        if is_scalar:
            return [under_known_prior(measured.signals, problem.prior).to_numbers()]
        moments = zip(first.posterior.means().T, first.posterior.standard_deviations().T, strict=True)
        return [normal_approximation(*pair).to_numbers() for pair in moments]
    fits = fit_coordinates(
        measured.signals,
        problem.second.unit_controls,
        sample.groups,
        sample.sampling.weights,
        own=problem.noise[0],
        freedom=noise_freedom(measured, problem.measurements.counts),
        may_be_flexible=problem.prior in ("npmle", "smooth"),
    )
    return [fit.posteriors.to_numbers() for fit in fits]
