"""Mixed memberships in a network autoregression.

Wang and Xu, "Mixed Membership Estimation in Bayesian Network Autoregression".
"""

from latentecon.mmnar.alignment import membership_loss
from latentecon.mmnar.connectedness import Connectedness
from latentecon.mmnar.model import MMNAR
from latentecon.mmnar.results import MMNARResults
from latentecon.mmnar.rolling.results import RollingResults
from latentecon.mmnar.score import MixedScoreResults, mixed_score
from latentecon.mmnar.simulation import Simulation, simulate
from latentecon.mmnar.volatility import log_volatility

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
