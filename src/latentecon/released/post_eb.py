"""`PostEB` results in earlier formats. Format 1 kept the units' estimates, but no likelihood or design."""

from typing import Any

import numpy as np

from latentecon.shrinkage.hierarchy.from_first_stage import fit_coordinates, normal_approximation
from latentecon.shrinkage.likelihoods.signals import BinomialSignals, NormalSignals, Signals

CAVEAT = (
    "This result was saved by an earlier release, without its units' noise. So each posterior is taken to be "
    "normal, with the saved mean and sd, and under the NPMLE that is too narrow. Fit the model again."
)


def from_version_1(state: dict[str, Any]) -> dict[str, Any]:
    """Return the state in format 2."""
    added = {"format_version": 2, "_units": _unit_posteriors(state), "_predictor": None}
    return state | added | {"_uncertainty": dict(vars(state["_uncertainty"]))}


def from_version_2(state: dict[str, Any]) -> dict[str, Any]:
    """Return the state in format 3. It keeps the ranks, the predictions and the plot that it had."""
    added: dict[str, Any] = {
        "_choices": None,
        "_effects_facts": {},
        "_drawing": None,
        "_ranks_follow_means": False,
    }
    kept = {name: value for name, value in state.items() if name != "_doubts"}
    return kept | added | {"format_version": 3, "_first_format": 2, "_warnings": state["_doubts"]}


def _unit_posteriors(state: dict[str, Any]) -> list[dict[str, Any]]:
    """Fit today's model where the saved attributes give the units' data back; else use the saved moments."""
    n_units = len(state["_counts"])
    raw, means, sds = (
        state[name].to_numpy().reshape(n_units, -1)
        for name in ("raw_estimates", "posterior_means", "posterior_sd")
    )
    signals = _signals(state, raw)
    if signals is None:
        pairs = zip(means.T, sds.T, strict=True)
        return [normal_approximation(*pair).to_numbers() | {"caveat": CAVEAT} for pair in pairs]
    # What the controls and the precision predicted of theta serves as one covariate.
    shift = None if state["_centred"] is None else raw - state["_centred"]
    return [fit.posteriors.to_numbers() for fit in fit_coordinates(signals, shift, None, np.ones(n_units))]


def _signals(state: dict[str, Any], raw: np.ndarray) -> Signals | None:
    counts, facts, dimension = state["_counts"].astype(float), state["_facts"], raw.shape[1]
    # With fixed effects, the saved shift holds each unit's own estimate, and would be trusted too far.
    if (
        facts["Prior"].startswith("known")
        or state["shock_variance"] is not None
        or state["_foot"]["Fixed effects"]
    ):
        return None
    if state["noise_variance"] is not None:
        variance = np.asarray(state["noise_variance"], dtype=float).reshape(dimension, dimension)
        return NormalSignals(raw, variance / counts[:, None, None])
    if " binomial," in facts["Measurements"]:
        return BinomialSignals(np.rint(raw[:, 0] * counts), counts)
    return None
