"""Post empirical Bayes regression (Chang, Chen, Huang and Liao).

Begin at `paper.py`, the paper's steps; our own method is in `recommended/`. `model.py` reads the table with
`inputs/`, and hands a `Problem` to the recipe that `recipes.py` names. Below those, `steps/` and `outcome/`
hold the two stages, `inference/` the intervals and `checks/` the warnings. Measurements and priors are
in `latentecon.shrinkage`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from latentecon.post_eb.simulate import (
    SimulatedPanel,
    simulate_log_model,
    simulate_logit_model,
    simulate_polynomial_model,
)
from latentecon.post_eb.steps.alternatives import james_stein
from latentecon.shrinkage.mixture.fit import NPMLEResults, npmle
from latentecon.shrinkage.priors.counts import BetaPrior, GammaPrior
from latentecon.shrinkage.priors.discrete import DiscretePrior
from latentecon.shrinkage.priors.normal import NormalPrior
from latentecon.shrinkage.priors.smooth import SmoothPrior

if TYPE_CHECKING:
    from latentecon.post_eb.model import PostEB
    from latentecon.post_eb.results import PostEBResults
    from latentecon.shrinkage.hierarchy.prior import MixturePrior
    from latentecon.shrinkage.units.model import shrink
    from latentecon.shrinkage.units.results import ShrinkResults

__all__ = [
    "BetaPrior",
    "DiscretePrior",
    "GammaPrior",
    "MixturePrior",
    "NPMLEResults",
    "NormalPrior",
    "PostEB",
    "PostEBResults",
    "ShrinkResults",
    "SimulatedPanel",
    "SmoothPrior",
    "james_stein",
    "npmle",
    "shrink",
    "simulate_log_model",
    "simulate_logit_model",
    "simulate_polynomial_model",
]

# These need pandas and formulaic, which the simulations on arrays should not pay for.
_LOADED_ON_USE = {
    "PostEB": "post_eb.model",
    "PostEBResults": "post_eb.results",
    "shrink": "shrinkage",
    "ShrinkResults": "shrinkage",
    "MixturePrior": "shrinkage",
}


def __getattr__(name: str) -> Any:
    if name in _LOADED_ON_USE:
        return getattr(import_module(f"latentecon.{_LOADED_ON_USE[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
