"""The nonparametric prior: probabilities on a grid (Section 4.1)."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from latentecon.numerics.arrays import Floats
from latentecon.shrinkage.likelihoods.signals import (
    Signals,
)
from latentecon.shrinkage.mixture.fit import fit_mixture
from latentecon.shrinkage.mixture.kernel import Kernel
from latentecon.shrinkage.priors.protocol import Search
from latentecon.shrinkage.priors.quadrature import normalise


@dataclass(frozen=True)
class DiscretePrior:
    """The NPMLE: `probabilities` on the k x d points of `grid`, and its optimality `gap`.

    Attributes:
        grid: The points.
        probabilities: Their probabilities, most of them zero.
        gap: A bound on how far the mean log-likelihood is from its maximum.
        converged: Whether the solver reached its tolerance.
    """

    grid: Floats
    probabilities: Floats
    gap: float = 0.0
    converged: bool = True
    name: ClassVar[str] = "npmle"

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
        """Maximise the sum of log f(x_i) over all distributions on the grid (Kiefer and Wolfowitz 1956)."""
        kernel = signals.interpolated_kernel(grid) if solver == "newton" else None
        kernel = kernel or Kernel.build(
            lambda rows, columns: signals.log_likelihood(rows, grid[columns]), len(weights), len(grid)
        )
        mixture = fit_mixture(kernel, weights, start, solver)
        return cls(grid, mixture.probabilities, mixture.gap, mixture.converged)

    def scores(self, signals: Signals) -> tuple[Floats, ...]:
        """Return nothing: the estimate is not a smooth function of the data, so it needs the bootstrap."""
        return ()

    def posterior(self, signals: Signals, rows: slice, breaks: Floats | None = None) -> tuple[Floats, Floats]:
        """Return the atoms, and their posterior probabilities for some units."""
        atoms = self.atoms
        return signals.theta(rows, atoms), normalise(
            signals.log_likelihood(rows, atoms) + np.log(self.masses)
        )


def fit_npmle(signals: Signals, weights: Floats, search: Search) -> DiscretePrior:
    """Estimate the NPMLE, on the grid of the search's start if it has one."""
    binned, totals = signals.binned(weights)
    if search.start is not None:
        # A bootstrap draw: binning moves it by far less than resampling does.
        return DiscretePrior.fit(binned, totals, search.start.grid, search.start.probabilities, "newton")
    grid, rough = signals.grid(search.grid_size), None
    if search.solver == "newton" and 2 * len(totals) < len(weights):
        rough = DiscretePrior.fit(binned, totals, grid, None, "newton").probabilities
    return DiscretePrior.fit(signals, weights, grid, rough, search.solver)
