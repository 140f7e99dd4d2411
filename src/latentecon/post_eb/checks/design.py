"""Features of the data that neither recipe copes with."""

from collections.abc import Iterator

import numpy as np

from latentecon.errors import AssumptionWarning, LatentEconWarning, StabilityWarning
from latentecon.post_eb.checks.assumptions import (
    zero_mean_p_value,
)
from latentecon.post_eb.problem import Fit, Problem
from latentecon.post_eb.thresholds import (
    ASSUMPTIONS_LEVEL,
    FEW_CLUSTERS,
    FEW_OUTCOMES,
    MIN_UNITS_TO_TEST,
)
from latentecon.shrinkage.sample.factors import level_effects_p_value


def check_design(problem: Problem, fit: Fit) -> Iterator[LatentEconWarning]:
    """Yield a warning for each feature of the data that neither recipe copes with."""
    sample = problem.sample
    if fit.first.shift is None and fit.rests_on_prior:
        yield from _check_controls(problem)
    if sample.n_units < MIN_UNITS_TO_TEST:
        yield StabilityWarning(
            f"With {sample.n_units} units the standard errors are rough, and the model's assumptions cannot "
            "be tested. Use more units if you can."
        )
    elif sample.sampling.n_clusters < FEW_CLUSTERS:
        yield StabilityWarning(
            f"With {sample.sampling.n_clusters} clusters the standard errors are rough. Cluster more finely "
            "if you can, and absorb the coarser groups as fixed effects."
        )
    if sample.groups is not None and sample.link != "identity":
        sizes = np.bincount(sample.groups, fit.estimator.regression.counts)
        if (size := np.median(sizes[sizes > 0])) < FEW_OUTCOMES:
            yield AssumptionWarning(
                f"With about {size:.0f} outcomes for each fixed effect, a {sample.link} overstates the "
                "coefficients. Use the identity link, or coarser fixed effects."
            )
    if sample.columns.occasion and problem.measured.shock_variance is None and fit.rests_on_prior:
        yield AssumptionWarning(
            "With counts, only recipe='recommended' allows for an occasion's shocks, and only if the outcome "
            "is a polynomial in theta. Otherwise give each occasion's share or rate as a normal measurement."
        )


def _check_controls(problem: Problem) -> Iterator[LatentEconWarning]:
    """Nothing shifts the prior under the user's own likelihood, nor a known prior."""
    values, controls = problem.measured.signals.values[:, :1], problem.second.unit_controls
    if not isinstance(problem.prior, str) and (size := problem.log_error()) is not None:
        controls = np.column_stack([controls, size])
    controls, groups = controls[:, np.ptp(controls, axis=0) > 1e-12], problem.sample.groups
    products = (controls - controls.mean(axis=0)) * (values - values.mean())
    p_value = zero_mean_p_value(products, problem.sample.sampling) if products.size else 1.0
    if groups is not None:
        p_value = min(p_value, level_effects_p_value(np.zeros_like(groups), groups, values))
    if p_value < ASSUMPTIONS_LEVEL:
        yield AssumptionWarning(
            "The controls predict theta, or its precision does. Yet with a known prior or your own "
            "likelihood all units share one prior, so the coefficients are biased. "
            "Fit groups with like controls separately."
        )
