"""The normal prior (eq. 5, 7 and 8)."""

from dataclasses import dataclass

import numpy as np

from latentecon.numerics.arrays import Floats
from latentecon.post_eb.algebra.within_units import solve_symmetric
from latentecon.post_eb.measurement.signals import (
    NormalSignals,
    invert,
    square_root,
)
from latentecon.post_eb.priors.quadrature import normal_rule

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
