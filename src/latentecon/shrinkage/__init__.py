"""Empirical Bayes for the effects of many units, each measured with noise. `post_eb` builds on it.

The folders, from the bottom up: `algebra` has least squares within and between units, and `mixture` the
solvers of the NPMLE of a prior. `sample` reads the table. `likelihoods` holds what a unit's data say
about its theta, and `priors` the distributions of theta with their posteriors. `measurement` goes from the
table's rows to those likelihoods, and `checks` tests what it assumes. `hierarchy` is the model of the
units' effects, and `units` is `shrink` itself.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from latentecon.shrinkage.mixture.fit import NPMLEResults, npmle
from latentecon.shrinkage.priors.counts import BetaPrior, GammaPrior
from latentecon.shrinkage.priors.discrete import DiscretePrior
from latentecon.shrinkage.priors.normal import NormalPrior
from latentecon.shrinkage.priors.smooth import SmoothPrior

if TYPE_CHECKING:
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
    "ShrinkResults",
    "SmoothPrior",
    "npmle",
    "shrink",
]

# These need pandas and formulaic, which the simulations on arrays should not pay for.
_LOADED_ON_USE = {
    "shrink": "units.model",
    "ShrinkResults": "units.results",
    "MixturePrior": "hierarchy.prior",
}


def __getattr__(name: str) -> Any:
    if name in _LOADED_ON_USE:
        return getattr(import_module(f"{__name__}.{_LOADED_ON_USE[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
