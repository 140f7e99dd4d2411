"""The normal prior (eq. 5, 7 and 8)."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from latentecon.numerics.arrays import Floats
from latentecon.shrinkage.algebra.within_units import solve_symmetric
from latentecon.shrinkage.likelihoods.signals import (
    NormalSignals,
    invert,
    square_root,
)
from latentecon.shrinkage.priors.quadrature import normal_rule, stretched_rule

MAX_ITERATIONS = 200
# In the prior's standard deviations: beyond this a smooth prior's tails are exponential.
REACH = 3.5


@dataclass(frozen=True)
class NormalPrior:
    """A normal distribution with `mean` (mu, length d) and `covariance` (tau^2, d x d).

    Attributes:
        mean: The mean.
        covariance: The covariance matrix.
        converged: Whether the fit that gave it converged.
    """

    mean: Floats
    covariance: Floats
    converged: bool = True
    name: ClassVar[str] = "normal"
    likelihood: ClassVar[str] = "normal"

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

    @property
    def shape_parameters(self) -> dict[str, float]:
        """The parameters beyond the mean and covariance: none."""
        return {}

    def density(self, theta: Floats, axis: int = 0) -> Floats:
        """Return the density of one coordinate at some values."""
        variance = self.covariance[axis, axis]
        return np.exp(-((theta - self.mean[axis]) ** 2) / (2 * variance)) / np.sqrt(2 * np.pi * variance)

    def scores(self, signals: NormalSignals) -> tuple[Floats, ...]:
        """Return each unit's derivatives of its marginal log-likelihood."""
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

    # A smooth prior is built on the next four, in u: here theta itself.

    def _frame(self) -> tuple[float, float]:
        """The mean and standard deviation of u."""
        return self.mean[0], np.sqrt(self.covariance[0, 0])

    def _log_density(self, u: Floats) -> Floats:
        """Up to a constant, and with exponential tails, so that an outlier is not pulled far in."""
        mean, sd = self._frame()
        distance = np.abs(u - mean) / sd
        inside = np.minimum(distance, REACH)
        return np.asarray(-inside * (distance - inside / 2))

    def _theta(self, u: Floats) -> Floats:
        return u

    def _likelihood_rule(
        self, signals: NormalSignals, rows: slice, breaks: Floats | None
    ) -> tuple[Floats, Floats]:
        """Points of u under some units' posteriors, and the logs of their widths times the likelihood."""
        values, noise, (mean, sd) = signals.values[rows], signals.noise[rows, 0], self._frame()
        pull = ((values - mean) / (sd**2 + noise)).clip(-REACH / sd, REACH / sd)
        u, log_widths = stretched_rule(values - noise * pull, sd * np.sqrt(noise / (sd**2 + noise)), breaks)
        return u, log_widths - (values - u) ** 2 / (2 * noise)
