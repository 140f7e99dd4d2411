"""Checks of the arguments that only `PostEB` has, and of how they go together."""

from typing import Any

from latentecon.errors import InputError
from latentecon.inputs.arguments import require_choice, require_whole
from latentecon.post_eb.problem import Settings
from latentecon.shrinkage.measurement.arguments import (
    MAX_GRID_POINTS,
)
from latentecon.shrinkage.mixture.fit import SOLVERS
from latentecon.shrinkage.priors.families import families_for, has_scores
from latentecon.shrinkage.priors.protocol import Prior
from latentecon.shrinkage.priors.user_given import known_prior
from latentecon.shrinkage.sample.columns import Likelihood

METHODS = ("two-step", "joint")
COV_TYPES = ("auto", "stacked", "bootstrap", "paper")
MIN_DRAWS = 20


def checked_prior(prior: Any, likelihood: Likelihood, dimension: int) -> str | Prior:
    """Return the name of a prior to estimate, or the known one."""
    name = likelihood if isinstance(likelihood, str) else "user's"
    if not isinstance(prior, str):
        return known_prior(prior, name, dimension)
    require_choice(f"With a {name} likelihood, prior", prior, families_for(name, dimension))
    return prior


def check_settings(settings: Settings, prior: str | Prior, dimension: int) -> None:
    """Refuse settings that are wrong, or that do not go together."""
    require_choice("method", settings.method, METHODS)
    require_choice("cov_type", settings.cov_type, COV_TYPES)
    require_choice("solver", settings.solver, SOLVERS)
    require_whole("n_bootstrap", settings.n_bootstrap, MIN_DRAWS)
    if settings.grid_size is not None:
        require_whole("grid_size", settings.grid_size, 2)
        if settings.grid_size**dimension > MAX_GRID_POINTS:
            raise InputError(f"The grid would have over {MAX_GRID_POINTS} points. Lower grid_size.")
    if settings.cov_type == "stacked" and not has_scores(prior):
        raise InputError("Stacked standard errors need a parametric prior. Use 'bootstrap' with the NPMLE.")
    if settings.method == "joint" and settings.cov_type == "paper":
        raise InputError("The paper's standard errors belong to its two-step method. Use 'bootstrap'.")
