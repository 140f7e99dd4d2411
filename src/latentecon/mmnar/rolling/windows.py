"""The connectedness tables of many windows of a panel, with each step taken for a batch of them at once."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from latentecon.mmnar.autoregression import var
from latentecon.mmnar.autoregression.decomposition import variance_shares
from latentecon.mmnar.autoregression.reported import unrestricted_var
from latentecon.mmnar.autoregression.sample import Sample
from latentecon.numerics.arrays import Bools, Floats

CELLS_IN_A_BATCH = 50_000  # of cross-products; a batch then stays in the processor's cache
CONSTANT = 1e-12  # a variance below this share of the mean square is rounding error
SQUARINGS = 10


class Tables(NamedTuple):
    """By window. One in which a series is constant, or is determined by others, has NaN for its shares."""

    shares: Floats
    explosive: Bools


def window_tables(
    panel: Floats, window: int, step: int, lags: int, horizon: int, *, ridge: bool
) -> Iterator[Tables]:
    """Batches of the tables of rows 0 to `window`, `step` to `step + window`, and so on."""
    sample, n_series = Sample.of_panel(panel, lags), panel.shape[1]
    rows = np.column_stack([sample.lagged, sample.current, np.ones(len(sample))])
    windows = sliding_window_view(rows, window - lags, axis=0)[::step]  # by window, variable and period
    at_once = max(CELLS_IN_A_BATCH // rows.shape[1] ** 2, 1)
    for start in range(0, len(windows), at_once):
        batch = windows[start : start + at_once]
        fitted, phi, covariance = (_ridge if ridge else _least_squares)(batch, n_series)
        tables = Tables(np.full((len(batch), n_series, n_series), np.nan), np.zeros(len(batch), bool))
        if fitted.any():
            tables.shares[fitted] = variance_shares(phi, covariance, horizon)
            tables.explosive[fitted] = _explosive(phi)
        yield tables


def _least_squares(batch: Floats, n_series: int) -> tuple[Bools, Floats, Floats]:
    """Which windows have a VAR, and their Phi and shocks' covariance.

    Each window's cross-products are formed afresh. Running sums would carry an outlier's rounding error on.
    """
    products = batch @ batch.swapaxes(1, 2)
    sums, count = products[:, :-1, -1], batch.shape[2]
    centred = products[:, :-1, :-1] - sums[:, :, None] * (sums / count)[:, None, :]
    squares = np.diagonal(centred, axis1=1, axis2=2)
    varies = squares > CONSTANT * np.diagonal(products, axis1=1, axis2=2)[:, :-1]
    fitted = np.asarray(varies.all(axis=1))
    fitted[fitted] = _independent(centred[fitted, :-n_series, :-n_series])
    if not fitted.all():
        centred, squares = centred[fitted], squares[fitted]

    gram, cross = centred[:, :-n_series, :-n_series], centred[:, :-n_series, -n_series:]
    phi = np.linalg.solve(gram, cross).swapaxes(1, 2).copy()
    residual = centred[:, -n_series:, -n_series:] - phi @ cross
    # The floor keeps a series that its past determines, such as a trend, from dividing by zero.
    own = np.arange(n_series)
    residual[:, own, own] = np.maximum(residual[:, own, own], CONSTANT * squares[:, -n_series:])
    return fitted, phi, residual / count


def _independent(grams: Floats) -> Bools:
    """Whether no regressor is, but for rounding, a combination of those before it."""
    try:
        pivots = np.diagonal(np.linalg.cholesky(grams), axis1=1, axis2=2)
    except np.linalg.LinAlgError:
        return (
            np.concatenate([_independent(gram[None]) for gram in grams])
            if len(grams) > 1
            else np.zeros(1, bool)
        )
    return (pivots**2 / np.diagonal(grams, axis1=1, axis2=2)).min(axis=1) >= var.COLLINEAR


def _ridge(batch: Floats, n_series: int) -> tuple[Bools, Floats, Floats]:
    """The same by ridge regression, whose penalty is chosen in each window."""
    variables = batch[:, :-1]
    fitted = (variables.var(axis=2) > CONSTANT * (variables**2).mean(axis=2)).all(axis=1)
    fits = [unrestricted_var(Sample(one[:-n_series].T, one[-n_series:].T), 1.0) for one in variables[fitted]]
    return fitted, np.array([phi for phi, _ in fits]), np.array([covariance for _, covariance in fits])


def _explosive(phi: Floats) -> Bools:
    """Whether each VAR has a root of 1 or more.

    Eigenvalues would cost more than all the rest. A power of the companion matrix with a norm below 1
    proves a VAR stable, so they are computed only where no such power is found.
    """
    n_windows, n_series, size = phi.shape
    shift = np.broadcast_to(np.eye(size - n_series, size), (n_windows, size - n_series, size))
    power, doubtful = np.concatenate([phi, shift], axis=1), np.arange(n_windows)
    with np.errstate(over="ignore", invalid="ignore"):
        for _ in range(SQUARINGS):
            power = power @ power
            stable = np.einsum("wij,wij->w", power, power) < 1
            power, doubtful = power[~stable], doubtful[~stable]
            if not len(doubtful):
                break
    explosive = np.zeros(n_windows, bool)
    explosive[doubtful] = [var.spectral_radius(one) >= 1 for one in phi[doubtful]]
    return explosive
