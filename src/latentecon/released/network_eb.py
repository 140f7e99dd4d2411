"""Open the `NetworkEB` results of 7dc56ba (version 1, the solver's own objects) and 3a62e01 (version 2)."""

from typing import Any

import numpy as np

from latentecon.network_eb.estimates import Estimates, problem_numbers


class FitRecord:
    """Receives version 1's record of the settings and notes."""


def from_version_1(state: dict[str, Any]) -> dict[str, Any]:
    """Version 2's state. What version 1 had not yet computed comes from the solver as it was stored."""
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


def from_version_2(state: dict[str, Any]) -> dict[str, Any]:
    """Today's state. Version 2 kept only the first draw from the user's seed, which shows if it was 0."""
    settings = dict(state["settings"])
    is_default = settings["seed"] == np.random.default_rng(0).integers(2**63)
    recipe = settings.pop("recipe")
    return state | {
        "recipe": recipe,
        "settings": settings,
        "given_seed": 0 if is_default else None,
        "given_noise_variance": _fixed_noise_variance(state["estimates"]),
        "groups_origin": "",
        "outcome_name": "",
    }


def _fixed_noise_variance(estimates: dict[str, Any]) -> float | None:
    return None if estimates["variance_errors"][-1] else float(estimates["variances"][-1])
