"""The two networks that a VAR holds: that of its lags, and that of its shocks."""

from dataclasses import dataclass, replace

import numpy as np

from latentecon.mmnar.algorithm import Recipe, Solution, solve
from latentecon.mmnar.autoregression import var
from latentecon.mmnar.autoregression.sample import Sample
from latentecon.mmnar.connectedness.results import HORIZON, variance_shares
from latentecon.numerics.arrays import Floats

NETWORKS = ("auto", "lags", "shocks")


@dataclass(frozen=True)
class Estimator:
    """Every choice that turns a sample into memberships."""

    recipe: Recipe
    first_step: str
    network: str = "lags"
    horizon: int = HORIZON

    @property
    def unrestricted(self) -> str:
        """The first step without Phi >= 0, which keeps positive noise only and so overstates every effect."""
        return var.UNRESTRICTED[self.first_step]

    def on_shocks(self) -> "Estimator":
        return replace(self, network="shocks", first_step=self.unrestricted)

    def matrix(self, sample: Sample) -> Floats:
        """The network to decompose."""
        if self.network == "shocks":
            step = self.first_step
            shares = variance_shares(sample.coefficients(step), sample.shock_covariance(step), self.horizon)
            np.fill_diagonal(shares, 0)
            return shares
        if self.recipe.recommended:
            return sample.links(self.first_step)
        return var.by_lag(sample.coefficients(self.first_step)).sum(axis=0)

    def solve(self, sample: Sample, n_groups: int, rng: np.random.Generator) -> Solution:
        return solve(self.matrix(sample), n_groups, self.recipe, rng)
