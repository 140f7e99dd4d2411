"""Results of `shrink` in format 2, and the units' posteriors that they share with `PostEB`."""

from typing import Any

import numpy as np


def posteriors_in_format_3(numbers: dict[str, Any]) -> dict[str, Any]:
    """Format 2 had another name for `variance_factors`, and broke ties in rank by the order of the rows."""
    if "ties_share_rank" in numbers:
        return numbers
    shape = dict(numbers["shape"])
    shape["variance_factors"] = shape.pop("doubts")
    return numbers | {"shape": shape, "ties_share_rank": False}


def shrink_from_version_2(state: dict[str, Any]) -> dict[str, Any]:
    """Return the state in format 3. That release had no switches, so the result has no choices to pass."""
    n_units, n_params = len(state["effects"]), len(state["params"])
    added = {
        "choices": {},
        "_freedom": np.full(n_params, float(n_units - n_params)),
        "_noise_freedom": np.inf,
    }
    return state | added
