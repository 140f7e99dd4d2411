"""The one place where a recipe is chosen, for a first fit and for every refit."""

from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from latentecon.errors import InputError
from latentecon.network_eb.problem import Problem
from latentecon.network_eb.recommended.pooled import RecommendedFit
from latentecon.network_eb.steps.group_prior import PaperFit
from latentecon.numerics.arrays import Ints

RecipeFit = PaperFit | RecommendedFit


@dataclass(frozen=True)
class Settings:
    """All that a fit depends on, beside the problem and the groups."""

    recipe: str
    slopes: str
    solver: str
    noise_variance: float | None
    seed: int


def fit_recipe(problem: Problem, groups: Ints, settings: Settings, *, progress: bool = False) -> RecipeFit:
    shared: dict[str, Any] = {"solver": settings.solver, "seed": settings.seed, "progress": progress}
    if settings.recipe == "recommended":
        return RecommendedFit(problem, groups, settings.noise_variance, **shared)
    two_step = settings.slopes == "two-step"
    return PaperFit(problem, groups, settings.noise_variance, two_step=two_step, **shared)


def checked_peer(peer: Any, recipe: str) -> float:
    if isinstance(peer, bool) or not (isinstance(peer, Real) and np.isfinite(float(peer))):
        raise InputError(
            f"peer must be a number, such as 1 or 0, not {peer!r}. It cannot be estimated: assume a value, "
            "and compare others with peer_sensitivity()."
        )
    if peer == -1 and recipe == "paper":
        raise InputError(
            "With peer=-1 a shift of all effects cancels, so the group means are not identified. "
            "Use another value, or recipe='recommended'."
        )
    return float(peer)
