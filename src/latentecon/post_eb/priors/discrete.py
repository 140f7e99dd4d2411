"""The nonparametric prior: probabilities on a grid (Section 4.1)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from latentecon.numerics.arrays import Floats
from latentecon.post_eb.measurement.signals import (
    NormalSignals,
    Signals,
)
from latentecon.post_eb.mixture.fit import fit_mixture
from latentecon.post_eb.mixture.kernel import STORED_ENTRIES, Kernel
from latentecon.post_eb.mixture.low_rank import normal_kernel
from latentecon.post_eb.priors.quadrature import normalise


@dataclass(frozen=True)
class DiscretePrior:
    """The NPMLE: `probabilities` on the k x d points of `grid`, and its optimality `gap`."""

    grid: Floats
    probabilities: Floats
    gap: float = 0.0
    converged: bool = True

    @cached_property
    def atoms(self) -> Floats:
        """The grid points that carry mass."""
        return self.grid[self.probabilities > 0]

    @property
    def masses(self) -> Floats:
        """The probabilities of the atoms."""
        return self.probabilities[self.probabilities > 0]

    @property
    def mean(self) -> Floats:
        """The mean, of length d."""
        return self.masses @ self.atoms

    @property
    def covariance(self) -> Floats:
        """The d x d covariance."""
        centred = self.atoms - self.mean
        return centred.T @ (centred * self.masses[:, None])

    @classmethod
    def fit(
        cls, signals: Signals, weights: Floats, grid: Floats, start: Floats | None, solver: str
    ) -> "DiscretePrior":
        kernel: Kernel | None = None
        may_interpolate = solver == "newton" and len(weights) <= STORED_ENTRIES // 100
        if may_interpolate and isinstance(signals, NormalSignals) and grid.shape[1] == 1:
            kernel = normal_kernel(signals.values[:, 0], signals.noise[:, 0, 0], grid[:, 0])
        kernel = kernel or Kernel.build(
            lambda rows, columns: signals.log_likelihood(rows, grid[columns]), len(weights), len(grid)
        )
        mixture = fit_mixture(kernel, weights, start, solver)
        return cls(grid, mixture.probabilities, mixture.gap, mixture.converged)

    def posterior(self, signals: Signals, rows: slice, breaks: Floats | None = None) -> tuple[Floats, Floats]:
        atoms = self.atoms
        return signals.theta(rows, atoms), normalise(
            signals.log_likelihood(rows, atoms) + np.log(self.masses)
        )
