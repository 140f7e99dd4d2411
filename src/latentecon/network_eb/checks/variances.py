"""Warnings about what a fit can and cannot say."""

import warnings
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from latentecon.errors import AssumptionWarning, IdentificationWarning
from latentecon.inputs.wording import examples
from latentecon.network_eb.problem import Fit, Problem
from latentecon.network_eb.recipes import RecipeFit, Settings
from latentecon.network_eb.steps.group_prior import PaperFit
from latentecon.numerics.arrays import Floats, Ints

Doubt = tuple[str, type[Warning]]

# At this standard error, a 95% interval for the noise's share of the variance is at least 0.4 wide.
MAX_NOISE_SHARE_ERROR = 0.1
MIN_GROUP_SIZE = 3
MAX_SHIFT_IN_ERRORS = 2


def issue(doubts: Iterable[Doubt]) -> list[str]:
    """Issue each warning, and return their texts for the summary."""
    found = list(doubts)
    for message, category in found:
        warnings.warn(message, category, stacklevel=3)
    return [message for message, _ in found]


def recipe_doubts(
    fit: RecipeFit, problem: Problem, group_names: pd.Index, settings: Settings
) -> Iterator[Doubt]:
    if isinstance(fit, PaperFit):
        return _paper_doubts(fit, problem, group_names, two_step=settings.slopes == "two-step")
    return _noise_doubts(fit, settings.noise_variance, fit.residual_variance, problem)


def _paper_doubts(
    fit: PaperFit, problem: Problem, group_names: pd.Index, *, two_step: bool
) -> Iterator[Doubt]:
    likelihood, data = fit.likelihood, problem.data
    yield from small_group_doubts(fit.groups, group_names)
    if two_step:
        cure = "Set slopes to 'joint', or use recipe='recommended'."
        yield from zero_doubts(data.outcome, data.covariates, data.names, fit.slopes, cure)
        if problem.uninfluenced.any() and not problem.uninfluenced.all():
            message = (
                f"Nobody influences {problem.uninfluenced.sum()} nodes. With two-step slopes their effects "
                f"alone carry the outcome's level, so all effects depend on where its zero lies. {cure}"
            )
            yield message, AssumptionWarning
    yield from _noise_doubts(fit, likelihood.noise_variance, likelihood.residual_variance, problem)
    if likelihood.noise_variance is None and fit.variances[-1] <= 1.01 * likelihood.lower[-1]:
        message = (
            "The noise variance is estimated at zero, so the effects are barely shrunk and their standard "
            "deviations are too small. Neighbours may be more alike than the model allows: use "
            "recipe='recommended', or fix the noise variance."
        )
        yield message, AssumptionWarning


def small_group_doubts(groups: Ints, group_names: pd.Index) -> Iterator[Doubt]:
    small = np.bincount(groups) < MIN_GROUP_SIZE
    if small.any():
        message = (
            f"Groups of fewer than {MIN_GROUP_SIZE} nodes do not identify a variance: "
            f"{examples(group_names[small])}. Use fewer, larger groups, or recipe='recommended'."
        )
        yield message, IdentificationWarning


def zero_doubts(
    outcome: Floats, covariates: Floats, names: list[str], slopes: Floats, cure: str
) -> Iterator[Doubt]:
    """Compare least-squares `slopes` that had no intercept with those that have one."""
    centred, outcome = covariates - covariates.mean(axis=0), outcome - outcome.mean()
    lengths = np.linalg.norm(centred, axis=0)
    if not names or (lengths <= 1e-9 * np.linalg.norm(covariates, axis=0)).any():
        return
    correlations = centred.T @ centred / np.outer(lengths, lengths)
    if np.linalg.eigvalsh(correlations)[0] < 1e-12:  # the covariates span a constant
        return
    inverse = np.linalg.inv(correlations) / np.outer(lengths, lengths)
    others = inverse @ (outcome @ centred)
    errors = np.sqrt(np.diag(inverse) * np.mean((outcome - centred @ others) ** 2))
    excess = np.abs(slopes - others) - MAX_SHIFT_IN_ERRORS * errors
    if (moved := excess > 1e-9 * np.abs(others)).any():
        k = int(moved.argmax())
        message = (
            "The paper's least-squares step has no intercept, so its slopes depend on where the zeros of the "
            f"outcome and the covariates lie. That of {names[k]!r} is {slopes[k]:.3g}, and "
            f"{others[k]:.3g} with an intercept. {cure}"
        )
        yield message, AssumptionWarning


def _noise_doubts(
    fit: Fit, fixed: float | None, residual_variance: float, problem: Problem
) -> Iterator[Doubt]:
    if fixed is None and problem.peer == 0:
        message = (
            "With peer=0 the data cannot tell a node's own effect from noise, so how far each effect is "
            "shrunk towards its group is a guess. Fix the noise variance if you know it, or use a panel."
        )
        yield message, IdentificationWarning
    elif fixed is None:
        share_error = fit.variance_errors[-1] / residual_variance
        if share_error > MAX_NOISE_SHARE_ERROR:
            size = f"{share_error:.0%} of" if share_error < 1 else "larger than"
            message = (
                "The noise variance and the group variances are not well identified apart: the noise "
                f"variance's standard error is {size} the residual variance. This happens on cliques, on "
                "dense or small networks, and with a small peer coefficient. How far the effects are shrunk "
                "depends on that split, so fix the noise variance if you know it."
            )
            yield message, IdentificationWarning
    # Four standard errors of a variance, on the log scale.
    elif fixed > np.exp(4 * np.sqrt(2 / problem.exposure.n_rows)) * residual_variance:
        message = (
            f"The fixed noise variance, {fixed:.3g}, exceeds the whole residual variance, "
            f"{residual_variance:.3g}, which pushes the group variances to zero. Lower it."
        )
        yield message, AssumptionWarning
