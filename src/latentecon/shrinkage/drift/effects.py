"""The best linear predictions of theta under drift, and their errors.

For one unit, let r be its cells less their fitted means, S their covariance matrix, h_t the variance of cell
t's shock and noise, u = S^-1 r, and d_t the diagonal of S^-1. Less its fitted mean,

    theta_t given all cells     has the mean r_t - h_t u_t   and the variance h_t - h_t^2 d_t;
    theta_t given the others    has the mean r_t - u_t / d_t and the variance 1 / d_t - h_t.

The second is Chetty, Friedman and Rockoff's leave-year-out estimate, without a matrix for each year.
"""

import numpy as np
import pandas as pd

from latentecon.numerics.arrays import Floats
from latentecon.shrinkage.algebra.within_units import totals_by
from latentecon.shrinkage.drift.cells import Cells
from latentecon.shrinkage.drift.fit import DriftFit
from latentecon.shrinkage.drift.kalman import Process, run_filter, run_forecast, run_smoother
from latentecon.shrinkage.likelihoods.signals import square_root

LONGEST_LAG = 50
MOST_ENTRIES_AT_ONCE = 3_000_000
Predictions = dict[str, tuple[Floats, Floats]]


def predict_effects(fit: DriftFit) -> Predictions:
    """Return means and standard deviations: by cell "own" and "leave_out"; by unit "average" and "forecast".

    The variances include the coefficients' error, and the mean squared change over the drawn processes.
    """
    cells, slopes = fit.cells, fit.coefficients
    residuals = (cells.values - slopes @ fit.design)[None]
    at_estimate = _predict(cells, fit.process, residuals)
    variances = dict.fromkeys(at_estimate, np.zeros(1))
    for process in fit.draws:
        for name, (means, own) in _predict(cells, process, residuals).items():
            variances[name] = variances[name] + (own + (means[0] - at_estimate[name][0][0]) ** 2) / len(
                fit.draws
            )

    variances["forecast"] = variances["forecast"] + _next_common_change(fit)
    # Each row moves the coefficients by one standard error, in independent directions.
    errors = square_root(fit.covariance[None])[0].T
    for moves in np.array_split(errors, min(len(errors), 1 + fit.design.size // MOST_ENTRIES_AT_ONCE)):
        of_means = _means(fit, moves)
        for name, (of_residuals, _) in _predict(cells, fit.process, moves @ fit.design).items():
            variances[name] = variances[name] + ((of_means[name] - of_residuals) ** 2).sum(axis=0)
    return {
        name: (means[0] + at_estimate[name][0][0], np.sqrt(variances[name].clip(0)))
        for name, means in _means(fit, slopes[None]).items()
    }


def _means(fit: DriftFit, slopes: Floats) -> dict[str, Floats]:
    """Return each target's mean under each row of `slopes`. A forecast keeps the last common effect."""
    timeline, own, common = (
        fit.cells.timeline,
        slice(fit.n_covariates),
        slice(fit.n_covariates, fit.n_in_theta),
    )
    by_cell = slopes[:, : fit.n_in_theta] @ fit.design[: fit.n_in_theta]
    averages = np.array([totals_by(timeline.unit, row) for row in by_cell]) / timeline.counts
    coming = slopes[:, own] @ fit.design[own, np.cumsum(timeline.counts) - 1]
    coming += slopes[:, common] @ fit.design[common, [timeline.time.argmax()]]
    return {"own": by_cell, "leave_out": by_cell, "average": averages, "forecast": coming}


def _next_common_change(fit: DriftFit) -> float:
    """Return the mean squared change in the common effects, where they are part of theta."""
    common = np.append(0, fit.coefficients[fit.n_covariates : fit.n_in_theta])
    return float(np.mean(np.diff(common) ** 2)) if len(common) > 1 else 0.0


def _predict(cells: Cells, process: Process, columns: Floats) -> Predictions:
    """Return each target's prediction from each of the k x N `columns`, and its variance."""
    timeline, errors = cells.timeline, cells.noise + process.shock
    filtered = run_filter(timeline, process, cells.noise, np.vstack([columns, errors]))
    solved, diagonal = run_smoother(timeline, filtered)
    own = columns - errors * solved[:-1]
    averages = np.array([totals_by(timeline.unit, row) for row in own]) / timeline.counts
    forecasts, forecast_variance = run_forecast(timeline, process, filtered, timeline.time.max() + 1)
    return {
        "own": (own, errors - errors**2 * diagonal),
        "leave_out": (columns - solved[:-1] / diagonal, 1 / diagonal - errors),
        "average": (averages, totals_by(timeline.unit, errors * (1 - solved[-1])) / timeline.counts**2),
        "forecast": (forecasts[:-1], forecast_variance),
    }


def autocovariances(fit: DriftFit) -> pd.DataFrame:
    """Return by lag theta's fitted autocovariance, that of the pairs of cells, and the number of pairs."""
    cells, timeline = fit.cells, fit.cells.timeline
    lags = np.arange(min(int(timeline.time.max()), LONGEST_LAG) + 1)
    residuals = cells.values - fit.coefficients @ fit.design
    weights = 1 / (cells.noise + sum(fit.process[:3]))
    products, totals, pairs = np.zeros((3, len(lags)))
    for apart in range(1, min(timeline.counts.max(), len(lags))):
        lag = (timeline.time[apart:] - timeline.time[:-apart]).astype(np.int64)
        earlier = np.flatnonzero((timeline.unit[apart:] == timeline.unit[:-apart]) & (lag < len(lags)))
        lag, both = lag[earlier], weights[earlier] * weights[earlier + apart]
        products += np.bincount(lag, both * residuals[earlier] * residuals[earlier + apart], len(lags))
        totals += np.bincount(lag, both, len(lags))
        pairs += np.bincount(lag, minlength=len(lags))
    sample = products / np.where(pairs > 0, totals, np.nan)
    columns = {
        "autocovariance": fit.process.autocovariance(lags),
        "sample": sample,
        "pairs": pairs.astype(int),
    }
    return pd.DataFrame(columns, pd.Index(lags, name="lag"))
