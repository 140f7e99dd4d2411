"""Test the prior against the units' traits that theta is interacted with.

The prior's mean is linear in such a trait, and its spread ignores it. If either is wrong, units are shrunk
too much at some values of the trait and too little at others, which passes for an interaction.
"""

from collections.abc import Iterator

import numpy as np

from latentecon.errors import AssumptionWarning
from latentecon.inputs.design import design_matrix
from latentecon.inputs.formulas import INTERCEPT
from latentecon.numerics.arrays import Floats
from latentecon.post_eb.checks.assumptions import zero_mean_p_value
from latentecon.post_eb.inputs.sample import Sample
from latentecon.post_eb.problem import Fit, Problem
from latentecon.post_eb.thresholds import ASSUMPTIONS_LEVEL, TRAIT_SHARE
from latentecon.shrinkage.algebra.between_units import Between, Projection
from latentecon.shrinkage.algebra.within_units import unit_means

HARM = "That can make a false interaction."
NO_PRIOR = "A polynomial in theta without a link needs no prior, and is safe from this."


def check_interactions(problem: Problem, fit: Fit) -> Iterator[AssumptionWarning]:
    """Yield a warning if theta's mean bends in a trait, or else if its spread changes with one."""
    sample, shift, first = problem.sample, fit.first.shift, fit.estimator.first
    if shift is None or first.between is None or not sample.formula.interacted:
        return
    traits, names = _traits(sample)
    if not names:
        return
    precisions = 1 / (shift.variance + shift.noise)

    def suspect(columns: Floats, given: Between, weights: Floats, terms: Floats) -> str | None:
        """Name the trait whose column, net of what is given, clearly predicts the terms."""
        left = Projection(given, sample.sampling.weights * weights).residuals(columns)
        is_new = left.std(axis=0) > 1e-6
        p_values = {
            names[j]: zero_mean_p_value((weights * left[:, j])[:, None] * terms, sample.sampling)
            for j in np.flatnonzero(is_new)
        }
        name = min(p_values, key=p_values.__getitem__, default=None)
        return name if name and p_values[name] * len(p_values) < ASSUMPTIONS_LEVEL else None

    if name := suspect(traits**2, first.between, precisions[:, 0], shift.residuals):
        yield AssumptionWarning(
            f"Theta's mean is not linear in {name}, as the prior takes it to be. {HARM} Add its square as a "
            f"control. {NO_PRIOR}"
        )
    elif fit.first.centred.is_additive:
        given = [np.ones(sample.n_units), *([] if first.log_error is None else [first.log_error])]
        weights = precisions[:, 0] ** 2 * shift.free
        if name := suspect(traits, Between.of(np.column_stack(given)), weights, shift.standardised**2 - 1):
            yield AssumptionWarning(
                f"Theta's spread changes with {name}, which the prior does not allow for. {HARM} Fit the "
                f"units with low and high values of it separately. {NO_PRIOR}"
            )


def _traits(sample: Sample) -> tuple[Floats, list[str]]:
    """Return the units' standardised traits, with zero for a unit that has no outcome, and their names."""
    unit = sample.unit[sample.has_outcome]
    matrix, names = design_matrix([INTERCEPT, *sample.formula.interacted], sample.data[sample.has_outcome])
    varying = np.flatnonzero(np.ptp(matrix, axis=0))
    columns = matrix[:, varying]
    means = unit_means(unit, (columns - columns.mean(axis=0)) / columns.std(axis=0), sample.n_units)
    is_trait = means[unit].var(axis=0) > TRAIT_SHARE
    return means[:, is_trait], [names[j] for j in varying[is_trait]]
