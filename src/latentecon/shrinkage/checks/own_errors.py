"""Look for standard errors that were computed from the same small samples as the estimates.

Such a standard error is itself noisy, and where the scores are skewed it moves with the estimate's error.
A table cannot prove this, so the check looks for its traces.
"""

import re

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from latentecon.errors import AssumptionWarning
from latentecon.numerics.arrays import Floats
from latentecon.shrinkage.algebra.between_units import Between, Projection
from latentecon.shrinkage.likelihoods.signals import NormalSignals
from latentecon.shrinkage.priors.shift import fit_shift
from latentecon.shrinkage.thresholds import (
    CONFIRMING_LEVEL,
    FEW_EVENTS,
    LEAST_CORRELATION,
    LEAST_NOISE_SHARE,
    LEAST_OWN_SHARE,
    LEAST_RELATIVE_ERROR,
    LEAST_SCATTER_SHARE,
    OWN_ERRORS_LEVEL,
    SMALL_SAMPLE,
)

LEAST_UNITS, LEAST_UNITS_FOR_SCATTER, MOST_UNITS = 15, 30, 20_000
SIZE_NAMES = re.compile(r"(n|n_?obs|obs|count|size|n_\w+|\w+_(n|count|size))", re.IGNORECASE)
HARM = "That biases the effects, and any regression on them, and makes the intervals too short."
CURE = (
    "Give the individual rows with unit=..., or else standard errors from one pooled standard deviation "
    "over the square root of each unit's size."
)


def check_own_errors(
    values: Floats, errors: Floats, controls: Floats | None = None, rows: pd.DataFrame | None = None
) -> AssumptionWarning | None:
    """Return a warning if the standard `errors` seem to come from the same few observations as the `values`.

    Args:
        values: Each unit's estimate.
        errors: Its standard error.
        controls: n x p covariates of theta.
        rows: The user's table, with a row for each unit. A column of sample sizes is looked for in it.
    """
    if len(values) < LEAST_UNITS or np.ptp(np.log(errors)) < 0.02:
        return None
    some = slice(None, None, -(-len(values) // MOST_UNITS))
    values, errors = values[some], errors[some]
    if counts := _likelihood_of_counts(values, errors):
        return AssumptionWarning(
            f"The standard errors follow from the estimates themselves, by the formula for small counts. "
            f"{HARM} Give the counts, with {counts}."
        )
    sizes = {} if rows is None else _columns_of_sizes(rows.iloc[some])
    for name, size in sizes.items():
        if _vary_as_in_small_samples(errors, size):
            return AssumptionWarning(
                f"The standard errors seem to come from the same small samples as the estimates: {name!r} is "
                f"mostly {SMALL_SAMPLE} or less, and they vary more than it explains. {HARM} {CURE}"
            )
    if _suggest_skewed_rows(values, errors, list(sizes.values())):
        return AssumptionWarning(
            "The standard errors move with the estimates, as they do when both come from the same small "
            f"samples of skewed rows, such as wages. {HARM} {CURE} If they come from elsewhere, all is well."
        )
    if len(values) < LEAST_UNITS_FOR_SCATTER:
        return None
    given = [np.ones(len(values)), *([] if controls is None else [controls[some]])]
    trend, slope, shortfall = _traces(values, errors, np.column_stack(given))
    if slope > LEAST_SCATTER_SHARE or shortfall > (
        CONFIRMING_LEVEL if trend < OWN_ERRORS_LEVEL else OWN_ERRORS_LEVEL
    ):
        return None
    moves = "move with the estimates, and " if trend < OWN_ERRORS_LEVEL else ""
    return AssumptionWarning(
        f"The standard errors {moves}do not predict how widely the estimates scatter. They seem to come from "
        f"the same small samples as the estimates. {HARM} {CURE}"
    )


def _likelihood_of_counts(values: Floats, errors: Floats) -> str | None:
    """A share has se^2 = x (1 - x) / n, or n - 1; a rate has se^2 = x^2 / events. Both give whole numbers."""

    def are_whole(numbers: Floats) -> bool:
        return bool(np.mean((np.abs(numbers - numbers.round()) < 0.05) & (numbers > 0.5)) > 0.8)

    if values.min() >= 0 and values.max() <= 1:
        trials = values * (1 - values) / errors**2
        if are_whole(trials) and np.median(trials * np.minimum(values, 1 - values)) < FEW_EVENTS:
            return "likelihood='binomial' and trials=..."
    events = (values / errors) ** 2
    if values.min() >= 0 and are_whole(events) and np.median(events) < FEW_EVENTS:
        return "likelihood='poisson' and exposure=..."
    return None


def _columns_of_sizes(rows: pd.DataFrame) -> dict[str, Floats]:
    """Return the columns that look like sample sizes, by their names and their values."""
    found = {}
    for name, column in rows.items():
        if SIZE_NAMES.fullmatch(str(name)):
            # A command hands over as text the columns that it was not asked to read.
            sizes = pd.to_numeric(column.astype(object), errors="coerce").to_numpy(float, na_value=np.nan)
            if (sizes >= 2).all() and (sizes % 1 == 0).all():
                found[str(name)] = sizes
    return found


def _vary_as_in_small_samples(errors: Floats, sizes: Floats) -> bool:
    """The log of a variance that is estimated from n observations has a variance of 2 / (n - 1) or more."""
    excess = np.log(errors**2 * sizes).var() / np.mean(2 / (sizes - 1))
    return bool(np.median(sizes) <= SMALL_SAMPLE and 0.5 < excess < 4)


def _suggest_skewed_rows(values: Floats, errors: Floats, sizes: list[Floats]) -> bool:
    """Whether the rows' variance, n se^2, rises or falls with the estimates.

    Without the sizes, only the commonest case is recognised: positive estimates whose errors rise with them.
    """
    if np.median(errors**2) < LEAST_NOISE_SHARE * values.var():
        return False
    logs = np.log(errors**2)
    least = max(LEAST_CORRELATION, -ndtri(OWN_ERRORS_LEVEL / 2) / np.sqrt(len(values) - 1))

    def correlation(variances: Floats) -> float:
        return float(pd.DataFrame(np.column_stack([values, variances])).corr("spearman").to_numpy()[0, 1])

    of_rows = min((logs + np.log(size) for size in sizes), key=np.var, default=None)
    # A column that only adds to the errors' variation is not their sample size.
    if of_rows is not None and of_rows.var() <= 1.1 * logs.var():
        return bool(of_rows.var() > LEAST_OWN_SHARE * logs.var() and abs(correlation(of_rows)) > least)
    is_rough = values.min() > 0 and np.median(errors / values) > LEAST_RELATIVE_ERROR
    return bool(is_rough and correlation(logs) > least)


def _traces(values: Floats, errors: Floats, controls: Floats) -> tuple[float, float, float]:
    """Return the p-value that the errors do not predict the estimates; the slope of the squared residuals on
    the squared errors, which is one if those are right; and the p-value that it is no less than one."""
    noise, logs, ones = errors**2, np.log(errors), np.ones(len(values))
    signals = NormalSignals(values[:, None], noise[:, None, None])
    shift = fit_shift(signals, Between.of(np.column_stack([controls, logs])), ones)
    precisions, squares = 1 / (shift.variance + noise), shift.residuals[:, 0] ** 2 / shift.free
    apart = Projection(Between.of(controls), precisions).residuals(logs[:, None])[:, 0] * precisions
    trend = abs(apart @ values) / np.sqrt(apart**2 @ squares + 1e-300)
    weights = precisions**2 * shift.free
    centred = noise - np.average(noise, weights=weights)
    information = weights @ centred**2
    slope = weights @ (centred * squares) / information
    # The variance of a squared residual is 2 for normal effects, and more under heavy tails.
    error = np.sqrt(max(np.average((precisions * squares - 1) ** 2, weights=shift.free), 2) / information)
    return float(2 * ndtr(-trend)), float(slope), float(ndtr((slope - 1) / error))
