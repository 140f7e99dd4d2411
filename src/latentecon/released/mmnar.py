"""Memberships that earlier releases pickled: 7dc56ba in version 1 of their format, 3a62e01 in version 2."""

from typing import Any

import numpy as np

from latentecon.mmnar.connectedness.independent import MOST_PERIODS_READ, own_autoregressions
from latentecon.mmnar.mixing.decision import Mixing
from latentecon.numerics.arrays import Floats

BURN_IN = 100


def migrated(state: dict[str, Any], version: int) -> dict[str, Any]:
    """The state of an old result, in today's format."""
    return from_version_2(from_version_1(state) if version == 1 else state)


def from_version_2(state: dict[str, Any]) -> dict[str, Any]:
    """Version 2 has no choices, trends or draws of connectedness. The classes' defaults say so."""
    if "shock_covariance" not in state:
        return state
    shown = state["network_chosen"] or state["network"] == "shocks" or state["recipe"] == "recommended"
    return state | {"shows_connectedness": shown}


def from_version_1(state: dict[str, Any]) -> dict[str, Any]:
    """Version 1 holds neither a test of mixing nor the panel that it would need."""
    if "shock_covariance" not in state:  # a result of `mixed_score`, or a table of connectedness
        return state
    obstacle = "this result was saved by an earlier release, without what the test needs. Fit the panel again"
    return state | {
        "mixing": vars(Mixing.untested(state["memberships"].shape, obstacle)),
        "ridge_weight": float(state["first_step"] in ("ridge", "nnridge")),
        "own_autoregressions": _implied_persistence(state) if state["ols_spectral_radius"] < 1 else None,
    }


def _implied_persistence(state: dict[str, Any]) -> Floats:
    """The null level of connectedness needs each series' persistence. A path of the stored VAR shows it."""
    phi, covariance = state["unrestricted_coefficients"], state["shock_covariance"].to_numpy()
    rng, lags = np.random.default_rng(0), len(state["lag_coefficients"])
    path = rng.multivariate_normal(
        np.zeros(len(phi)), covariance, BURN_IN + MOST_PERIODS_READ, check_valid="ignore", method="eigh"
    )
    for period in range(lags, len(path)):
        path[period] += phi @ path[period - lags : period][::-1].ravel()
    return own_autoregressions(path)
