"""A panel's second step: one lasting effect for each node, from the nodes' average levels.

The model is y_it = alpha_i + peer * (A alpha)_i + x_it beta + delta_t + noise. Averaged over time it is the
cross-section's model, with a noise variance that the first step has measured.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from latentecon.network_eb.estimates import Estimates
from latentecon.network_eb.panel.within import Within
from latentecon.network_eb.problem import Errors, Fit, Observations, PredictionErrors, Problem, Settings
from latentecon.network_eb.recipes import Recipe
from latentecon.numerics.arrays import Bools, Floats


class PanelFit(NamedTuple):
    """`levels` and `problem` are of the fit to the nodes' levels, given the slopes.

    `estimates` allows for the slopes' error, and its `prediction_errors` and `predictions` are by row.
    """

    levels: Fit
    problem: Problem
    estimates: Estimates
    period_effects: Floats
    predictions: Floats


def fit_lasting_effects(
    recipe: Recipe, within: Within, cross_section: Problem, settings: Settings
) -> PanelFit:
    """`cross_section` holds `within.levels`. A noise variance in `settings` is that of one row."""
    rows, parts, used = within.rows, within.parts, cross_section.data.used
    between = None
    if not within.varying.all():
        # With a noise variance of its own, so that its slopes do not hang on the assumed peer coefficient.
        between = recipe.fit(cross_section, replace(settings, noise_variance=None))
        settings = replace(settings, groups=between.grouping)
    slopes, slope_errors, root = _all_slopes(within, cross_section, between)
    noise, noise_error = settings.noise_variance, 0.0
    if noise is None:
        noise, noise_error = within.noise.variance, within.noise.variance_error

    # Scales with a geometric mean of 1 leave the likelihood as it is.
    typical_share = np.exp(np.log(within.noise.shares).mean())
    scales = np.sqrt(typical_share / within.noise.shares)
    less_slopes = np.append(1, -slopes)
    problem = _scaled_levels(cross_section, parts.nodes[used] @ less_slopes, scales)
    fit = recipe.fit(
        problem, replace(settings, noise_variance=float(noise * typical_share), noise_is_measured=True)
    )

    # An error in the slopes shifts the levels, and is independent of the error that known slopes would leave.
    shifts = scales[:, None] * (parts.nodes[used, 1:] @ root)
    moves = fit.response(shifts if len(slopes) else np.zeros((len(scales), 1)))
    nodes, periods = rows.places.nodes, rows.places.periods
    row_moves = (rows.covariates - parts.periods[periods, 1:]) @ root - moves.predictions[nodes]
    of_level = np.maximum(fit.prediction_errors.sds**2 - fit.variances[-1] - problem.known_noise_by_node, 0)
    row_noise = noise + (np.zeros(len(nodes)) if within.known_variances is None else within.known_variances)
    estimates = replace(
        Estimates.of(fit, problem),
        slopes=slopes,
        slope_errors=slope_errors,
        variances=np.append(fit.variances[:-1], noise),
        variance_errors=np.append(fit.variance_errors[:-1], noise_error),
        group_mean_errors=np.sqrt(fit.group_mean_errors**2 + _squares(moves.group_means)),
        sds=np.sqrt(fit.sds**2 + _squares(moves.effects)),
        effect_errors=fit.effect_errors.widened(_squares(moves.effects)),
        prediction_errors=PredictionErrors(
            np.sqrt(of_level[nodes] + _squares(row_moves) + row_noise),
            _standardised_residuals(within, used, row_noise[rows.used]),
        ),
    )
    period_effects = parts.periods @ less_slopes
    fitted = problem.matrix @ fit.effects + fit.intercept + fit.offset * problem.uninfluenced
    predictions = fitted[nodes] + rows.covariates @ slopes + period_effects[periods]
    return PanelFit(fit, problem, estimates, period_effects, predictions)


def _scaled_levels(cross_section: Problem, levels: Floats, scales: Floats) -> Problem:
    """The nodes' levels with no covariate left, each multiplied by its scale."""
    used, known = cross_section.data.used, cross_section.data.known_variances
    if known is not None:
        known = known.copy()
        known[used] *= scales**2
    nothing = np.zeros((len(used), 0))
    data = Observations(scales * levels, nothing[used], [], used, nothing, known, cross_section.data.clusters)
    return Problem(cross_section.weights, data, cross_section.peer, scales)


def _all_slopes(within: Within, cross_section: Problem, between: Fit | None) -> tuple[Floats, Errors, Floats]:
    """The slopes, their errors, and a root of their covariance.

    Covariates that do not vary over time take their slopes from `between`, the fit to the cross-section of
    levels. Where a slope has no clustered error, the root uses the plain one, since the effects need some.
    """
    varying, constant = within.varying, ~within.varying
    slopes, reported, df = np.zeros((3, len(varying)))
    root = np.zeros((len(varying), len(varying)))
    slopes[varying], (reported[varying], df[varying]) = within.slopes, within.errors
    sds = np.where(np.isnan(within.errors.sds), within.plain_sds, within.errors.sds)
    root[np.ix_(varying, varying)] = _covariance_root(within.parts.remainder[:, 1:][:, varying], sds)
    if between is not None:
        slopes[constant], (sds, df[constant]) = between.slopes, between.slope_errors
        root[constant] = -between.response(within.parts.nodes[cross_section.data.used, 1:] @ root).slopes
        finite = np.where(np.isnan(sds), between.model_slope_errors.sds, sds)
        root[np.ix_(constant, constant)] = _covariance_root(cross_section.data.covariates, finite)
        reported[constant] = np.where(np.isnan(sds), np.nan, np.sqrt(_squares(root[constant])))
    return slopes, Errors(reported, df), root


def _covariance_root(covariates: Floats, sds: Floats) -> Floats:
    """For slopes with these standard errors, and the correlations that least squares would give them."""
    root = np.linalg.inv(np.linalg.qr(covariates - covariates.mean(axis=0), mode="r"))
    return root * (sds / np.sqrt(_squares(root)))[:, None]


def _standardised_residuals(within: Within, used: Bools, row_noise: Floats) -> Floats:
    """Their tails set the width of the prediction intervals. A node's only row has none."""
    left = np.zeros(len(used))
    left[used] = 1 - within.noise.shares
    by_row = left[within.rows.places.nodes[within.rows.used]]
    return np.asarray(within.residuals[by_row > 0] / np.sqrt((row_noise * by_row)[by_row > 0]))


def _squares(columns: Floats) -> Floats:
    return np.asarray(np.square(columns).sum(axis=1))
