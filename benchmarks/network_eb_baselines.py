"""The usual ways to predict an outcome on a network. Each gives its values where the outcome is NaN."""

import contextlib
import io
import sys
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from latentecon.network_eb.graphs import row_shares
from latentecon.numerics.arrays import Floats


def mean(outcome: Floats, links: sparse.csr_array, covariates: Floats) -> Floats:
    return np.full(np.isnan(outcome).sum(), np.nanmean(outcome))


def least_squares(outcome: Floats, links: sparse.csr_array, covariates: Floats) -> Floats:
    return _fitted(outcome, covariates)[np.isnan(outcome)]


def with_neighbours(outcome: Floats, links: sparse.csr_array, covariates: Floats) -> Floats:
    """Least squares again, with the observed neighbours' mean residual as one more covariate."""
    seen = ~np.isnan(outcome)
    nearby = row_shares(links[:, seen]) @ (outcome - _fitted(outcome, covariates))[seen]
    return least_squares(outcome, links, np.column_stack([covariates, nearby]))


def spatial(outcome: Floats, links: sparse.csr_array, covariates: Floats, *, lag: bool) -> Floats:
    """spreg's maximum likelihood on the observed nodes, and then the model's best predictor on all links.

    That is the conditional mean given the observed outcomes (Goulard, Laurent and Thomas-Agnan's BP).
    """
    seen = ~np.isnan(outcome)
    fit = _spreg(outcome[seen, None], covariates[seen], row_shares(links[seen][:, seen]), lag)
    coefficients = fit.betas[:, 0]
    whiten = (sparse.eye_array(len(outcome)) - coefficients[-1] * row_shares(links)).tocsc()
    trend = coefficients[0] + covariates @ coefficients[1:-1]
    trend = spsolve(whiten, trend) if lag else trend
    precision = (whiten.T @ whiten).tocsr()[~seen]
    return trend[~seen] - spsolve(precision[:, ~seen], precision[:, seen] @ (outcome - trend)[seen])


def _spreg(outcome: Floats, covariates: Floats, shares: sparse.csr_array, lag: bool) -> Any:
    try:
        spreg, libpysal = import_module("spreg"), import_module("libpysal")
    except ImportError:
        sys.exit("The spatial baselines need spreg. Install it beside latentecon: pip install spreg")
    with contextlib.redirect_stdout(io.StringIO()):
        weights = libpysal.weights.WSP(sparse.csr_matrix(shares)).to_W(silence_warnings=True)
        return (spreg.ML_Lag if lag else spreg.ML_Error)(outcome, covariates, weights, method="LU")


def _fitted(outcome: Floats, covariates: Floats) -> Floats:
    seen, columns = ~np.isnan(outcome), np.column_stack([np.ones(len(outcome)), covariates])
    return columns @ np.linalg.lstsq(columns[seen], outcome[seen])[0]


BASELINES: dict[str, Any] = {
    "Mean": mean,
    "OLS": least_squares,
    "OLS + neighbours": with_neighbours,
    "Spatial lag": partial(spatial, lag=True),
    "Spatial error": partial(spatial, lag=False),
}
