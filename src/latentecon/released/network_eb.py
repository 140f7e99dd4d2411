"""Open the `NetworkEB` results that 7dc56ba pickled (version 1), which held the solver's own objects."""

from typing import Any

import numpy as np

from latentecon.network_eb.estimates import Estimates, problem_numbers


class FitRecord:
    """Receives version 1's record of the settings and notes."""


def from_version_1(state: dict[str, Any]) -> dict[str, Any]:
    """Today's state. What version 1 had not yet computed comes from the solver as it was stored."""
    problem, fit, record = state["_problem"], state["_fit"], vars(state["_record"])
    problem.peer, problem.scales = 1.0, np.ones(len(problem.data.outcome))
    if record["recipe"] == "paper":
        seed = fit._seed
        fit.posterior._weak_peer = fit.posterior._progress = False
    else:
        seed = fit._point.model.seed
        fit._progress = False
    noise_variance = state["noise_variance"] if record["noise_is_fixed"] else None
    settings = {name: record[name] for name in ("recipe", "slopes", "solver")}
    return {
        "nodes": state["effects"].index,
        "group_names": state["group_means"].index,
        "terms": list(state["params"].index),
        "problem": problem_numbers(problem),
        "estimates": Estimates.of(fit, problem).numbers(),
        "settings": settings | {"noise_variance": noise_variance, "seed": seed},
        "notes": record["notes"],
    }
