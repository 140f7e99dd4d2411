"""Checks of the arguments that only `PostEB` has, and of how they go together."""

from typing import Any

from latentecon.errors import InputError
from latentecon.inputs.arguments import require_choice, require_whole
from latentecon.post_eb.estimators.recipes import METHODS, Settings
from latentecon.shrinkage.measurement.arguments import (
    MAX_GRID_POINTS,
)
from latentecon.shrinkage.mixture.fit import SOLVERS
from latentecon.shrinkage.priors.conjugate import CONJUGATES
from latentecon.shrinkage.priors.families import Prior
from latentecon.shrinkage.priors.user_given import known_prior
from latentecon.shrinkage.sample.columns import Likelihood

COV_TYPES = ("auto", "stacked", "bootstrap", "paper")
MIN_DRAWS = 20


def checked_prior(prior: Any, likelihood: Likelihood, dimension: int) -> str | Prior:
    """Return the name of a prior to estimate, or the known one."""
    name = likelihood if isinstance(likelihood, str) else "user's"
    if not isinstance(prior, str):
        return known_prior(prior, name, dimension)
    choices = [
        "npmle",
        *["smooth"] * (dimension == 1),
        *([CONJUGATES[name].name] if name in CONJUGATES else []),
    ]
    require_choice(f"With a {name} likelihood, prior", prior, choices)
    return prior


def check_settings(settings: Settings, prior: str | Prior, dimension: int) -> None:
    """Refuse settings that are wrong, or that do not go together."""
    require_choice("recipe", settings.recipe, ("paper", "recommended"))
    require_choice("method", settings.method, METHODS)
    require_choice("cov_type", settings.cov_type, COV_TYPES)
    require_choice("solver", settings.solver, SOLVERS)
    require_whole("n_bootstrap", settings.n_bootstrap, MIN_DRAWS)
    if settings.grid_size is not None:
        require_whole("grid_size", settings.grid_size, 2)
        if settings.grid_size**dimension > MAX_GRID_POINTS:
            raise InputError(f"The grid would have over {MAX_GRID_POINTS} points. Lower grid_size.")
    if settings.recipe == "recommended" and (settings.method, settings.cov_type) != ("two-step", "auto"):
        raise InputError(
            "The recommended recipe chooses its own method and standard errors. Leave out the method and "
            "cov_type, or use recipe='paper'."
        )
    if settings.cov_type == "stacked" and prior == "npmle":
        raise InputError("Stacked standard errors need a parametric prior. Use 'bootstrap' with the NPMLE.")
    if settings.method == "joint" and settings.cov_type == "paper":
        raise InputError("The paper's standard errors belong to its two-step method. Use 'bootstrap'.")
