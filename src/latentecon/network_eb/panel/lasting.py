"""A panel's second step: one lasting effect for each node, from the nodes' average levels.

The model is y_it = alpha_i + peer * (A alpha)_i + x_it beta + delta_t + noise. Averaged over time it is the
cross-section's model, with a noise variance that the first step has measured.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from latentecon.network_eb.estimates import Estimates
from latentecon.network_eb.panel.within import Within
from latentecon.network_eb.problem import Errors, Observations, PredictionErrors, Problem
from latentecon.network_eb.recipes import RecipeFit, Settings, fit_recipe
from latentecon.numerics.arrays import Bools, Floats, Ints


class PanelFit(NamedTuple):
    """`levels`, `problem` and `settings` are of the fit to the nodes' levels, given the slopes.

    `estimates` allows for the slopes' error, and its `prediction_errors` and `predictions` are by row.
    """

    levels: RecipeFit
    problem: Problem
    settings: Settings
    estimates: Estimates
    period_effects: Floats
    predictions: Floats


def fit_lasting_effects(
    within: Within, cross_section: Problem, groups: Ints, settings: Settings, *, progress: bool
) -> PanelFit:
    """`cross_section` holds `within.levels`. A noise variance in `settings` is that of one row."""
    rows, parts, used = within.rows, within.parts, cross_section.data.used
    slopes, slope_errors, root = _all_slopes(within, cross_section, groups, settings)
    noise = settings.noise_variance or within.noise.variance
    noise_error = 0.0 if settings.noise_variance else within.noise.variance_error

    # Scales with a geometric mean of 1 leave the likelihood as it is.
    typical_share = np.exp(np.log(within.noise.shares).mean())
    scales = np.sqrt(typical_share / within.noise.shares)
    less_slopes = np.append(1, -slopes)
    nothing = np.zeros((len(used), 0))
    data = Observations(scales * (parts.nodes[used] @ less_slopes), nothing[used], [], used, nothing)
    problem = Problem(cross_section.weights, data, cross_section.peer, scales)
    settings = replace(settings, noise_variance=float(noise * typical_share))
    fit = fit_recipe(problem, groups, settings, progress=progress)

    # An error in the slopes shifts the levels, and is independent of the error that known slopes would leave.
    shifts = scales[:, None] * (parts.nodes[used, 1:] @ root)
    moves = fit.response(shifts if len(slopes) else np.zeros((len(scales), 1)))
    nodes, periods = rows.places.nodes, rows.places.periods
    row_moves = (rows.covariates - parts.periods[periods, 1:]) @ root - moves.predictions[nodes]
    of_level = np.maximum(fit.prediction_errors.sds**2 - fit.variances[-1], 0)
    residuals = _standardised_residuals(within, used, noise)
    estimates = replace(
        Estimates.of(fit, problem),
        slopes=slopes,
        slope_errors=slope_errors,
        variances=np.append(fit.variances[:-1], noise),
        variance_errors=np.append(fit.variance_errors[:-1], noise_error),
        group_mean_errors=np.sqrt(fit.group_mean_errors**2 + _squares(moves.group_means)),
        sds=np.sqrt(fit.sds**2 + _squares(moves.effects)),
        effect_errors=fit.effect_errors.widened(_squares(moves.effects)),
        prediction_errors=PredictionErrors(np.sqrt(of_level[nodes] + _squares(row_moves) + noise), residuals),
    )
    period_effects = parts.periods @ less_slopes
    fitted = problem.matrix @ fit.effects + fit.intercept + fit.offset * problem.uninfluenced
    predictions = fitted[nodes] + rows.covariates @ slopes + period_effects[periods]
    return PanelFit(fit, problem, settings, estimates, period_effects, predictions)


def _all_slopes(
    within: Within, cross_section: Problem, groups: Ints, settings: Settings
) -> tuple[Floats, Errors, Floats]:
    """The slopes, their errors, and a root of their covariance.

    Covariates that do not vary over time take their slopes from the cross-section of levels. Its noise
    variance is estimated afresh, so that they do not hang on the assumed peer coefficient.
    """
    varying, lasting = within.varying, ~within.varying
    slopes, df = np.zeros((2, len(varying)))
    root = np.zeros((len(varying), len(varying)))
    slopes[varying], df[varying] = within.slopes, within.errors.df
    root[np.ix_(varying, varying)] = _covariance_root(
        within.parts.remainder[:, 1:][:, varying], within.errors.sds
    )
    if lasting.any():
        between = fit_recipe(cross_section, groups, replace(settings, noise_variance=None))
        slopes[lasting], df[lasting] = between.slopes, between.slope_errors.df
        root[lasting] = -between.response(within.parts.nodes[cross_section.data.used, 1:] @ root).slopes
        root[np.ix_(lasting, lasting)] = _covariance_root(
            cross_section.data.covariates, between.slope_errors.sds
        )
    return slopes, Errors(np.sqrt(_squares(root)), df), root


def _covariance_root(covariates: Floats, sds: Floats) -> Floats:
    """For slopes with these standard errors, and the correlations that least squares would give them."""
    root = np.linalg.inv(np.linalg.qr(covariates - covariates.mean(axis=0), mode="r"))
    return root * (sds / np.sqrt(_squares(root)))[:, None]


def _standardised_residuals(within: Within, used: Bools, noise: float) -> Floats:
    """Their tails set the width of the prediction intervals. A node's only row has none."""
    left = np.zeros(len(used))
    left[used] = 1 - within.noise.shares
    by_row = left[within.rows.places.nodes[within.rows.used]]
    return np.asarray(within.residuals[by_row > 0] / np.sqrt(noise * by_row[by_row > 0]))


def _squares(columns: Floats) -> Floats:
    return np.asarray(np.square(columns).sum(axis=1))
