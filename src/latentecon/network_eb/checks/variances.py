"""Whether the variances are identified and possible, and whether the slopes need an intercept."""

from collections.abc import Iterator

import numpy as np

from latentecon.errors import AssumptionWarning, IdentificationWarning
from latentecon.inputs.wording import examples
from latentecon.network_eb.problem import Caveat, Fit, Grouping, Problem
from latentecon.network_eb.steps.likelihood import NOISE_FLOOR
from latentecon.network_eb.thresholds import (
    FIXED_NOISE_EXCESS,
    KNOWN_NOISE_EXCESS,
    MAX_NOISE_SHARE_ERROR,
    MAX_SHIFT_IN_ERRORS,
    MIN_GROUP_SIZE,
)
from latentecon.numerics.arrays import Floats


def two_step_slopes(problem: Problem, fit: Fit) -> Iterator[Caveat]:
    data, cure = problem.data, "Set slopes to 'joint', or use recipe='recommended'."
    yield from missing_intercept(data.outcome, data.covariates, data.names, fit.slopes, cure)
    if problem.uninfluenced.any() and not problem.uninfluenced.all():
        message = (
            f"Nobody influences {problem.uninfluenced.sum()} nodes. With two-step slopes their effects "
            f"alone carry the outcome's level, so all effects depend on where its zero lies. {cure}"
        )
        yield Caveat(message, AssumptionWarning)


def noise_at_zero(problem: Problem, fit: Fit) -> Iterator[Caveat]:
    """With known standard errors, no further noise is a possible answer. Without them it is not."""
    if fit.settings.noise_variance is not None or np.all(problem.known_noise):
        return
    if fit.variances[-1] <= 1.01 * NOISE_FLOOR * fit.residual_variance:
        message = (
            "The noise variance is estimated at zero, so the effects are barely shrunk and their standard "
            "deviations are too small. Neighbours may be more alike than the model allows: use "
            "recipe='recommended', or fix the noise variance."
        )
        yield Caveat(message, AssumptionWarning)


def excessive_known_errors(outcome: Floats, known_variances: Floats) -> Iterator[Caveat]:
    """Cochran's Q is a chi-square if the known errors are all that varies. Anything else makes it larger."""
    has_error = known_variances > 0
    outcome, precisions = outcome[has_error], 1 / known_variances[has_error]
    if (df := len(outcome) - 1) < 1:
        return
    spread = precisions @ (outcome - np.average(outcome, weights=precisions)) ** 2 / df
    if spread < min(1 / KNOWN_NOISE_EXCESS, np.exp(-FIXED_NOISE_EXCESS * np.sqrt(2 / df))):
        message = (
            f"The outcomes vary only {np.sqrt(spread):.2g} times as much as their standard errors alone "
            "would make them, so the effects are shrunk too far. Give the standard errors in the outcome's "
            "units, after any logarithm. That of a mean is the standard deviation over the root of the count."
        )
        yield Caveat(message, AssumptionWarning)


def small_groups(grouping: Grouping) -> Iterator[Caveat]:
    small = np.bincount(grouping.codes) < MIN_GROUP_SIZE
    if small.any():
        message = (
            f"Groups of fewer than {MIN_GROUP_SIZE} nodes do not identify a variance: "
            f"{examples(grouping.names[small])}. Use fewer, larger groups, or recipe='recommended'."
        )
        yield Caveat(message, IdentificationWarning)


def missing_intercept(
    outcome: Floats, covariates: Floats, names: list[str], slopes: Floats, cure: str
) -> Iterator[Caveat]:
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
        yield Caveat(message, AssumptionWarning)


def noise_against_effects(problem: Problem, fit: Fit) -> Iterator[Caveat]:
    """Whether the data tell noise from effects, and whether a fixed noise variance is possible."""
    fixed, residual_variance = fit.settings.noise_variance, fit.residual_variance
    if fit.settings.noise_is_measured:
        return
    if fixed is None and problem.peer == 0:
        message = (
            "With peer=0 the data cannot tell a node's own effect from noise, so how far each effect is "
            "shrunk towards its group is a guess. Fix the noise variance if you know it, or use a panel."
        )
        yield Caveat(message, IdentificationWarning)
    elif fixed is None:
        if np.any(problem.known_noise):  # what is known is not being split
            effects = problem.exposure.column_norms @ fit.variances[fit.groups] / problem.exposure.n_rows
            residual_variance = max(effects + fit.variances[-1], NOISE_FLOOR * residual_variance)
        share_error = fit.variance_errors[-1] / residual_variance
        if share_error > MAX_NOISE_SHARE_ERROR:
            size = f"{share_error:.0%} of" if share_error < 1 else "larger than"
            message = (
                "The noise variance and the group variances are not well identified apart: the noise "
                f"variance's standard error is {size} the residual variance. This happens on cliques, on "
                "dense or small networks, and with a small peer coefficient. How far the effects are shrunk "
                "depends on that split, so fix the noise variance if you know it."
            )
            if np.all(problem.known_noise):
                message += " If the standard errors are all of the noise, set noise_variance=0."
            yield Caveat(message, IdentificationWarning)
    # The log of a sample variance has the standard error sqrt(2 / n).
    elif fixed > np.exp(FIXED_NOISE_EXCESS * np.sqrt(2 / problem.exposure.n_rows)) * residual_variance:
        message = (
            f"The fixed noise variance, {fixed:.3g}, exceeds the whole residual variance, "
            f"{residual_variance:.3g}, which pushes the group variances to zero. Lower it."
        )
        yield Caveat(message, AssumptionWarning)
