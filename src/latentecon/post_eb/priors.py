"""Step 2: the priors for theta, each with its estimator and its posterior.

A posterior is a quadrature rule for some units: nodes (b x q x d) and weights (b x q). Either has
a first axis of length one where all units share it. `breaks` (n x J) are the points, for each unit,
at which a function of theta jumps or kinks.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from latentecon.numerics.arrays import Floats
from latentecon.post_eb.count_priors import BetaPrior as BetaPrior  # its first home
from latentecon.post_eb.kernel import STORED_ENTRIES, Kernel
from latentecon.post_eb.low_rank import normal_kernel
from latentecon.post_eb.mixture import fit_mixture
from latentecon.post_eb.panel import solve_symmetric
from latentecon.post_eb.quadrature import normal_rule, normalise
from latentecon.post_eb.signals import (
    NormalSignals,
    Signals,
    invert,
    square_root,
)

MAX_ITERATIONS = 200


@dataclass(frozen=True)
class NormalPrior:
    """A normal distribution with `mean` (mu, length d) and `covariance` (tau^2, d x d)."""

    mean: Floats
    covariance: Floats
    converged: bool = True

    def __post_init__(self) -> None:
        """Take plain numbers too, for a prior that is known."""
        object.__setattr__(self, "mean", np.atleast_1d(np.asarray(self.mean, dtype=np.float64)))
        object.__setattr__(self, "covariance", np.atleast_2d(np.asarray(self.covariance, dtype=np.float64)))

    @classmethod
    def fit(cls, signals: NormalSignals, weights: Floats) -> "NormalPrior":
        """Maximise the marginal likelihood by scoring; with equal noise this is eq. 7 and 8."""
        values, noise = signals.values, signals.noise
        d = values.shape[1]
        if d == 1 and noise.min() == noise.max():
            mean = weights @ values / weights.sum()
            return cls(mean, np.maximum(weights @ (values - mean) ** 2 / weights.sum() - noise[0], 0))
        total = np.cov(values.T, aweights=weights).reshape(d, d) + noise.mean(axis=0)
        scale = np.sqrt(np.outer(total.diagonal(), total.diagonal()))
        covariance = total
        for iteration in range(MAX_ITERATIONS):
            precision = invert(covariance + noise)
            weighted = precision * weights[:, None, None]
            mean, _ = solve_symmetric(weighted.sum(axis=0), np.einsum("nab,nb->a", weighted, values))
            excess = (values - mean)[:, :, None] * (values - mean)[:, None, :] - noise
            information = np.einsum("nac,nbd->abcd", weighted, precision).reshape(d * d, d * d)
            target = np.einsum("nac,ncd,ndb->ab", weighted, excess, precision)
            root = square_root(solve_symmetric(information, target.ravel())[0].reshape(d, d) / scale)
            change = root @ root.T * scale - covariance
            # Scoring can swing about the optimum when the noise is very unequal.
            covariance = covariance + change * (1.0 if iteration < 10 else 0.5)
            if np.abs(change / scale).max() < 1e-11:
                return cls(mean, covariance)
        return cls(mean, covariance, converged=False)

    def scores(self, signals: NormalSignals) -> tuple[Floats, ...]:
        precision = invert(self.covariance + signals.noise)
        location = np.einsum("nab,nb->na", precision, signals.values - self.mean)
        spread = location[:, :, None] * location[:, None, :] - precision
        return location, spread.reshape(len(location), -1)

    def posterior(
        self, signals: NormalSignals, rows: slice, breaks: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """Nodes about the posterior mean of eq. 5."""
        product: np.ufunc = np.multiply if len(self.mean) == 1 else np.matmul
        gain = product(self.covariance, invert(self.covariance + signals.noise[rows]))
        centres = self.mean + product(gain, (signals.values[rows] - self.mean)[:, :, None])[:, :, 0]
        roots = square_root(product(gain, signals.noise[rows]))
        cuts = (
            None if breaks is None else (breaks[rows] - centres[:, :1]) / np.maximum(roots[:, 0, :1], 1e-150)
        )
        nodes, masses = normal_rule(len(self.mean), cuts)
        theta = product(nodes, roots.swapaxes(1, 2))
        theta += centres[:, None, :]
        return theta, masses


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
