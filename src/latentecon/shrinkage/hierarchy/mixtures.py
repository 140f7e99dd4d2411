"""Finite mixtures of normal, beta or gamma distributions, with one row for each unit."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import betainc, gammainc, ndtr, ndtri

from latentecon.numerics.arrays import Floats, Ints

# Once a quantile's normal score is this near the target, one more secant leaves about its square.
SCORE_TOLERANCE = 2e-3
SECANT_STEPS, MAX_STEPS = 8, 80


@dataclass(frozen=True)
class Mixture:
    """The b x K `weights` of the components, and their two parameters, of the same shape."""

    weights: Floats
    first: Floats
    second: Floats
    limits: ClassVar[tuple[float, float]] = (-np.inf, np.inf)

    def _moments(self) -> tuple[Floats, Floats]:
        raise NotImplementedError

    def _cdf(self, first: Floats, second: Floats, theta: Floats) -> Floats:
        raise NotImplementedError

    def _draw(self, first: Floats, second: Floats, rng: np.random.Generator) -> Floats:
        raise NotImplementedError

    def mean_and_sd(self) -> tuple[Floats, Floats]:
        """Return each unit's mean and standard deviation."""
        means, variances = self._moments()
        mean = np.einsum("bk,bk->b", self.weights, means)
        return mean, np.sqrt(np.einsum("bk,bk->b", self.weights, variances + (means - mean[:, None]) ** 2))

    def cdf(self, theta: Floats, rows: Ints | slice = slice(None)) -> Floats:
        """Return the probability that each of some units lies below its entry of `theta`."""
        parts = self._cdf(self.first[rows], self.second[rows], theta.clip(*self.limits)[:, None])
        return np.asarray(np.einsum("bk,bk->b", self.weights[rows], parts).clip(0, 1))

    def draw(self, n_draws: int, rng: np.random.Generator) -> Floats:
        """Return b x `n_draws` independent draws."""
        n_units, n_components = self.weights.shape
        # Adding the row's number lets one search serve all rows.
        rows = np.arange(n_units)[:, None]
        edges = (self.weights.cumsum(axis=1) + rows).ravel()
        picks = np.searchsorted(edges, rng.random((n_units, n_draws)) + rows) - rows * n_components
        picks = picks.clip(0, n_components - 1)
        return self._draw(self.first[rows, picks], self.second[rows, picks], rng)

    def quantile(self, probability: float) -> Floats:
        """Solve for each unit's quantile by secants on the normal score of the cdf, which is nearly linear.

        Cantelli's inequality gives the first bracket, and bisection takes over where a secant leaves it.
        """
        mean, sd = self.mean_and_sd()
        target, odds = ndtri(probability), np.sqrt(probability / (1 - probability))
        low, high = (mean - sd / odds).clip(*self.limits), (mean + sd * odds).clip(*self.limits)
        found, slopes, misses = (mean + sd * target).clip(low, high), sd.copy(), np.zeros(len(sd))
        moves, rows = np.zeros(len(sd)), np.arange(len(sd))
        for step in range(MAX_STEPS):
            here = found[rows]
            miss = ndtri(self.cdf(here, rows).clip(1e-300, 1 - 1e-16)) - target
            low[rows], high[rows] = np.where(miss < 0, here, low[rows]), np.where(miss < 0, high[rows], here)
            change = miss - misses[rows]
            if step:
                slopes[rows] = moves[rows] / np.where(change == 0, 1e-100, change)
            secant = here - miss * slopes[rows]
            is_inside = (secant > low[rows]) & (secant < high[rows]) & (step < SECANT_STEPS or step % 2 == 1)
            proposal = np.where(is_inside, secant, (low[rows] + high[rows]) / 2)
            is_open = (np.abs(miss) > SCORE_TOLERANCE) & (high[rows] - low[rows] > 1e-9 * sd[rows])
            moves[rows], misses[rows] = proposal - here, miss
            found[rows] = np.where(is_open | is_inside, proposal, here)
            rows = rows[is_open]
            if not len(rows):
                break
        return np.asarray(found)


class NormalMixture(Mixture):
    """`first` holds the means and `second` the standard deviations."""

    def _moments(self) -> tuple[Floats, Floats]:
        return self.first, self.second**2

    def _cdf(self, first: Floats, second: Floats, theta: Floats) -> Floats:
        return np.asarray(ndtr((theta - first) / second))

    def _draw(self, first: Floats, second: Floats, rng: np.random.Generator) -> Floats:
        return first + second * rng.standard_normal(first.shape)


class BetaMixture(Mixture):
    """`first` and `second` hold the shapes a and b."""

    limits = (0.0, 1.0)

    def _moments(self) -> tuple[Floats, Floats]:
        total = self.first + self.second
        return self.first / total, self.first * self.second / total**2 / (total + 1)

    def _cdf(self, first: Floats, second: Floats, theta: Floats) -> Floats:
        return np.asarray(betainc(first, second, theta))

    def _draw(self, first: Floats, second: Floats, rng: np.random.Generator) -> Floats:
        return rng.beta(first, second)


class GammaMixture(Mixture):
    """`first` holds the shapes and `second` the rates."""

    limits = (0.0, np.inf)

    def _moments(self) -> tuple[Floats, Floats]:
        return self.first / self.second, self.first / self.second**2

    def _cdf(self, first: Floats, second: Floats, theta: Floats) -> Floats:
        return np.asarray(gammainc(first, second * theta))

    def _draw(self, first: Floats, second: Floats, rng: np.random.Generator) -> Floats:
        return rng.gamma(first, 1 / second)
