"""Post empirical Bayes regression (Chang, Chen, Huang and Liao).

A fit passes through the folders in order. `sample` reads the table. `measurement` turns each unit's rows into
a likelihood for its theta. `priors` estimates theta's distribution, with `mixture` for the nonparametric one,
and gives the posteriors. `outcome` holds the regression. `estimators` puts these together: begin at its
`paper.py` and `recommended.py`. `inference` gives the intervals, and `checks` the warnings.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from latentecon.post_eb.estimators.alternatives import james_stein
from latentecon.post_eb.simulate import (
    SimulatedPanel,
    simulate_log_model,
    simulate_logit_model,
    simulate_polynomial_model,
)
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
