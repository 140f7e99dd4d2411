"""The notes and warnings of `shrink`. Each names a cure, where there is one."""

import re
from collections.abc import Iterator

import numpy as np

from latentecon.errors import AssumptionWarning, IdentificationWarning, LatentEconWarning, StabilityWarning
from latentecon.shrinkage.checks.clusters import find_clusters
from latentecon.shrinkage.checks.own_errors import check_own_errors
from latentecon.shrinkage.hierarchy.fit import Hierarchy
from latentecon.shrinkage.hierarchy.pooling import is_free_of_luck, noisiest_third, pooling_harms
from latentecon.shrinkage.thresholds import (
    FAR_FROM_ZERO,
    FEW_UNITS,
    LEAST_CLUSTERS,
    LEAST_SHARE_OF_EFFECTS_VARIANCE,
)
from latentecon.shrinkage.units.effects import ALIKE
from latentecon.shrinkage.units.estimates import Estimates
from latentecon.shrinkage.units.population import Population
from latentecon.shrinkage.units.problem import Problem, Settings

# How statsmodels and formulaic, and R's fixest, name the contrast of a level with the base category.
CONTRAST_NAME = re.compile(r"\[T\.[^\]]+\]$|\w::\w")


def find_notes(problem: Problem, settings: Settings, estimates: Estimates) -> Iterator[str]:
    """Say what was left out or regrouped, and whether the effects are stated at a zero far from the data."""
    sample = problem.sample
    if sample.missing:
        counts = ", ".join(f"{name} {count:,}" for name, count in sample.missing.items())
        n_used = sample.is_measured.sum()
        yield f"Missing values: {counts}. Of {len(sample.data):,} rows, {n_used:,} are used."
    yield from sample.notes
    if estimates.slopes is None or settings.relative_to is not None:
        return
    numbers = sample.data.filter(estimates.slopes.index).select_dtypes("number")[sample.is_measured]
    for name, column in numbers.items():
        if abs(column.mean()) > FAR_FROM_ZERO * column.std() and column.nunique() > 2:
            yield (
                f"The effects are those of a row where {name!r} is 0, far from its values. That shifts them "
                "all alike, with an error that their intervals leave out. Give relative_to='average', or "
                f"subtract the mean first, as in I({name} - {column.mean():.4g})."
            )


def find_warnings(
    problem: Problem, estimates: Estimates, fit: Hierarchy, population: Population
) -> Iterator[LatentEconWarning]:
    """Yield what the data cannot show, and what they contradict."""
    sample = problem.sample
    if not fit.posteriors.differ:
        yield IdentificationWarning(ALIKE)
    if sample.n_units - len(problem.terms) < FEW_UNITS:
        yield StabilityWarning(
            f"With {sample.n_units} units the spread of theta is hardly known. The intervals allow for that, "
            "so they are cautious, and the standard errors are rough."
        )
    is_contradicted = population.sd**2 < LEAST_SHARE_OF_EFFECTS_VARIANCE * population.effects_sd**2
    if is_contradicted and fit.posteriors.differ and fit.elasticity:
        yield StabilityWarning(
            f"The sd of theta, {population.sd:.3g}, is too small: even the shrunken effects have an sd of "
            f"{population.effects_sd:.3g}. Its estimate fails where many units are too noisy to show their "
            "spread. Report theta's row of spread() in its place."
        )
    if sample.columns.standard_error:
        yield from _of_standard_errors(problem, estimates)
    yield from estimates.warnings
    yield from check_pooling(estimates)
    yield from _of_clusters(problem, estimates, fit, population)


def _of_standard_errors(problem: Problem, estimates: Estimates) -> Iterator[LatentEconWarning]:
    sample, rows = problem.sample, None
    values, noise = estimates.family.working()
    if sample.is_measured.sum() == sample.n_units:
        rows = problem.table.iloc[
            np.flatnonzero(sample.is_measured)[np.argsort(sample.unit[sample.is_measured])]
        ]
    yield from filter(None, [check_own_errors(values, np.sqrt(noise), problem.design[:, 1:], rows)])
    if all(isinstance(label, str) and CONTRAST_NAME.search(label) for label in sample.labels[1:]):
        yield AssumptionWarning(
            f"Units named like {sample.labels[-1]!r} are a regression's contrasts with a base category. All "
            "share that category's error, so the spread of theta comes out too small and the intervals miss. "
            "Give the regression's rows, with unit=... and measurement_covariates=.... If you have only its "
            "output and it has no controls, subtract the intercept's variance from each coefficient's, and "
            "add the base category, with an estimate of 0 and the intercept's standard error. With controls, "
            "R's metafor (rma.mv) takes the coefficients' whole covariance matrix."
        )


def check_pooling(estimates: Estimates) -> Iterator[LatentEconWarning]:
    """Warn if pooled noise makes the noisiest units' intervals too short."""
    own = estimates.own_noise
    if own is None or not estimates.noise.pools_unequal_units or not pooling_harms(own):
        return
    cure = "Give pool_noise=False."
    if not is_free_of_luck(own):
        cure = (
            "For yes-or-no rows give likelihood='binomial', and for amounts take logs. Or give "
            "pool_noise=False, which is sound if the rows are not skewed."
        )
    yield AssumptionWarning(
        f"The noise was pooled, yet the noisiest third of the units have {noisiest_third(own):.1f} times the "
        f"pooled variance, so their intervals are too short. {cure}"
    )


def _of_clusters(
    problem: Problem, estimates: Estimates, fit: Hierarchy, population: Population
) -> Iterator[LatentEconWarning]:
    name = problem.sample.columns.cluster
    if name is None and len(problem.terms) > 1:
        variances = fit.posteriors.prior_moments()[1] + fit.trend.noise
        values = estimates.family.working(fit.trend.fitted)[0]
        yield from filter(
            None, [find_clusters(problem.sample, problem.table, problem.design, values, variances)]
        )
    if problem.clusters is not None and (n_clusters := problem.clusters.max() + 1) < LEAST_CLUSTERS:
        yield StabilityWarning(
            f"{name!r} has only {n_clusters} clusters, so the standard errors are rough. The p-values and "
            "intervals of the coefficients allow for that; the error of theta's spread does not."
        )
    if len(unknown := np.flatnonzero(np.isnan(population.freedom))):
        yield IdentificationWarning(
            f"{len(unknown)} of the coefficients, such as {problem.terms[unknown[-1]]}, rest on a single "
            f"cluster of {name!r}, as its own dummy does. They have no clustered standard error."
        )
