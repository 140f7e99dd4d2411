"""Mixed memberships in a network autoregression.

Wang and Xu, "Mixed Membership Estimation in Bayesian Network Autoregression".
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from latentecon.mmnar.connectedness.results import Connectedness
    from latentecon.mmnar.model import MMNAR
    from latentecon.mmnar.panel.volatility import log_volatility
    from latentecon.mmnar.results import MMNARResults
    from latentecon.mmnar.rolling.results import RollingResults
    from latentecon.mmnar.score import MixedScoreResults, mixed_score
    from latentecon.mmnar.simulation import Simulation, simulate
    from latentecon.mmnar.steps.alignment import membership_loss

__all__ = [
    "MMNAR",
    "Connectedness",
    "MMNARResults",
    "MixedScoreResults",
    "RollingResults",
    "Simulation",
    "log_volatility",
    "membership_loss",
    "mixed_score",
    "simulate",
]

# A simulation that needs only Algorithm 1 should not load the rest, nor run again when the rest is edited.
_LOADED_ON_USE = {
    "membership_loss": "steps.alignment",
    "Connectedness": "connectedness.results",
    "MMNAR": "model",
    "MMNARResults": "results",
    "RollingResults": "rolling.results",
    "MixedScoreResults": "score",
    "mixed_score": "score",
    "Simulation": "simulation",
    "simulate": "simulation",
    "log_volatility": "panel.volatility",
}


def __getattr__(name: str) -> Any:
    if name in _LOADED_ON_USE:
        return getattr(import_module(f"{__name__}.{_LOADED_ON_USE[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
