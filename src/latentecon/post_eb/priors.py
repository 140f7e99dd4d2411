"""Step 2: the three priors for theta, each with its estimator and its posterior.

A posterior is a quadrature rule for some units: nodes (b x q x d) and weights (b x q). Either has
a first axis of length one where all units share it.
"""

from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Any

import numpy as np
from scipy.special import betaln, digamma, expit, polygamma

from latentecon.arrays import Floats
from latentecon.post_eb.kernel import LOG_FLOOR, Kernel
from latentecon.post_eb.mixture import fit_mixture
from latentecon.post_eb.panel import solve_symmetric
from latentecon.post_eb.signals import BinomialSignals, NormalSignals, Signals, invert, square_root

HERMITE_NODES = {1: 32, 2: 10, 3: 6, 4: 4}
BETA_STEPS = np.linspace(-3.6, 3.6, 37)
MAX_ITERATIONS = 200
# A beta prior with a parameter beyond these is a point mass, or lies on 0 and 1.
BETA_LIMITS = np.log([1e-3, 1e7])


@cache
def _standard_normal_rule(dimension: int) -> tuple[Floats, Floats]:
    nodes, weights = np.polynomial.hermite_e.hermegauss(HERMITE_NODES[dimension])
    # The outermost nodes carry nothing, yet would put theta where its functions may not exist.
    nodes, weights = nodes[weights > 1e-12], weights[weights > 1e-12]
    masses = np.prod(list(product(weights, repeat=dimension)), axis=1)
    return np.array(list(product(nodes, repeat=dimension))), masses / masses.sum()


@dataclass(frozen=True)
class NormalPrior:
    """A normal distribution with `mean` (mu, length d) and `covariance` (tau^2, d x d)."""

    mean: Floats
    covariance: Floats
    converged: bool = True

    @classmethod
    def fit(cls, signals: NormalSignals, weights: Floats) -> "NormalPrior":
        """Maximise the marginal likelihood by scoring; with equal noise this is eq. 7 and 8."""
        values, noise = signals.values, signals.noise
        d = values.shape[1]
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

    def posterior(self, signals: NormalSignals, rows: slice) -> tuple[Floats, Floats]:
        """Gauss-Hermite nodes about the posterior mean of eq. 5."""
        gain = np.einsum("ab,nbc->nac", self.covariance, invert(self.covariance + signals.noise[rows]))
        centres = self.mean + np.einsum("nab,nb->na", gain, signals.values[rows] - self.mean)
        roots = square_root(np.einsum("nab,nbc->nac", gain, signals.noise[rows]))
        nodes, masses = _standard_normal_rule(len(self.mean))
        return centres[:, None, :] + np.einsum("nab,qb->nqa", roots, nodes), masses[None]


@dataclass(frozen=True)
class BetaPrior:
    """The Beta(a, b) distribution."""

    a: float
    b: float
    converged: bool = True

    @property
    def mean(self) -> Floats:
        """The mean, as an array of length one."""
        return np.array([self.a / (self.a + self.b)])

    @property
    def covariance(self) -> Floats:
        """The variance, as a 1 x 1 matrix."""
        return (self.mean * (1 - self.mean) / (self.a + self.b + 1))[None]

    @classmethod
    def fit(cls, signals: BinomialSignals, weights: Floats) -> "BetaPrior":
        """Maximise the beta-binomial likelihood by Newton's method in (log a, log b)."""
        signals, shares = signals.binned(weights / weights.sum())
        counts = np.column_stack([signals.successes, signals.trials - signals.successes])

        def loglik(logs: Floats) -> float:
            return float(shares @ betaln(*(counts + np.exp(logs)).T) - betaln(*np.exp(logs)))

        logs = np.clip(np.log(4 * shares @ (counts / signals.trials[:, None]) + 1e-9), *BETA_LIMITS)
        for _ in range(MAX_ITERATIONS):
            step = _beta_newton_step(np.exp(logs), counts, shares)
            reached = loglik(logs)
            while np.abs(step).max() > 1e-4 and loglik(logs + step) < reached:
                step /= 2
            logs = logs + step
            is_inside = BETA_LIMITS[0] < logs.min() and logs.max() < BETA_LIMITS[1]
            if np.abs(step).max() < 1e-7 or not is_inside:
                break
        a, b = np.exp(logs)
        return cls(float(a), float(b), bool(np.abs(step).max() < 1e-7))

    def _updated(self, signals: BinomialSignals, rows: slice) -> tuple[Floats, Floats]:
        successes = signals.successes[rows, None]
        return self.a + successes, self.b + signals.trials[rows, None] - successes

    def scores(self, signals: BinomialSignals) -> tuple[Floats, ...]:
        a, b = self._updated(signals, slice(None))
        common = digamma(self.a + self.b) - digamma(a + b)
        return digamma(a) - digamma(self.a) + common, digamma(b) - digamma(self.b) + common

    def posterior(self, signals: BinomialSignals, rows: slice) -> tuple[Floats, Floats]:
        """The trapezoid rule on a stretched logit scale, which copes with log(theta) near zero."""
        a, b = self._updated(signals, rows)
        logits = np.log(a / b) + np.sqrt(1 / a + 1 / b + 1 / a**2 + 1 / b**2) * np.sinh(BETA_STEPS)
        log_one_plus_odds = np.maximum(logits, 0) + np.log1p(np.exp(-np.abs(logits)))
        log_masses = a * logits - (a + b) * log_one_plus_odds + np.log(np.cosh(BETA_STEPS))
        return expit(np.clip(logits, -700, 36))[:, :, None], _normalise(log_masses)


def _beta_newton_step(shape: Floats, counts: Floats, shares: Floats) -> Floats:
    def average(function: Any) -> tuple[Floats, float]:
        own = shares @ function(counts + shape) - function(shape)
        return own, function(shape.sum()) - shares @ function(counts.sum(axis=1) + shape.sum())

    own, common = average(digamma)
    gradient = shape * (own + common)
    own, common = average(lambda x: polygamma(1, x))
    hessian = np.outer(shape, shape) * (np.diag(own) + common) + np.diag(gradient)
    values, vectors = np.linalg.eigh(hessian)
    step = vectors @ (vectors.T @ gradient / np.maximum(np.abs(values), 1e-14))
    return np.asarray(step / max(1.0, np.abs(step).max()))


@dataclass(frozen=True)
class DiscretePrior:
    """The NPMLE: `probabilities` on the k x d points of `grid`, and its optimality `gap`."""

    grid: Floats
    probabilities: Floats
    gap: float
    converged: bool = True

    @property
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
        kernel = Kernel.build(
            lambda rows, columns: signals.log_likelihood(rows, grid[columns]), len(weights), len(grid)
        )
        mixture = fit_mixture(kernel, weights, start, solver)
        return cls(grid, mixture.probabilities, mixture.gap, mixture.converged)

    def posterior(self, signals: Signals, rows: slice) -> tuple[Floats, Floats]:
        atoms = self.atoms
        return atoms[None], _normalise(signals.log_likelihood(rows, atoms) + np.log(self.masses))


def _normalise(log_masses: Floats) -> Floats:
    log_masses -= log_masses.max(axis=1, keepdims=True)
    masses = np.exp(np.maximum(log_masses, LOG_FLOOR, out=log_masses), out=log_masses)
    masses /= (masses @ np.ones(masses.shape[1]))[:, None]
    return masses


Prior = NormalPrior | BetaPrior | DiscretePrior
