"""Memberships that 7dc56ba pickled: version 1 of their format."""

from typing import Any

from latentecon.mmnar.mixing.decision import Mixing


def from_version_1(state: dict[str, Any]) -> dict[str, Any]:
    """Version 1 holds neither a test of mixing nor the panel that it would need."""
    if "shock_covariance" not in state:  # a result of `mixed_score`
        return state
    obstacle = "this result was saved by an earlier release, without what the test needs. Fit the panel again"
    return state | {"mixing": vars(Mixing.untested(state["memberships"].shape, obstacle))}
