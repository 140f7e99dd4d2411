"""The conjugate priors of counts: beta for successes, and gamma for events."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy.special import betaln, digamma, expit, gammaln, logit, zeta

from latentecon.numerics.arrays import Floats
from latentecon.post_eb.algebra.newton import maximise, unit_scores
from latentecon.post_eb.measurement.signals import BinomialSignals, PoissonSignals
from latentecon.post_eb.priors.quadrature import normalise, stretched_rule

MAX_ITERATIONS = 200
# A beta prior with a parameter beyond these is a point mass, or lies on 0 and 1.
BETA_LIMITS = np.log([1e-3, 1e7])


@dataclass(frozen=True)
class BetaPrior:
    """The Beta(a, b) distribution. A unit's offset moves the logit of its mean, and leaves a + b alone."""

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
        if signals.offsets is not None:
            pooled = weights @ signals.values[:, 0] / weights.sum()
            start = np.log(10 * np.array([pooled, 1 - pooled]) + 1e-9)
            logs, converged = maximise(partial(_shifted_beta_logliks, signals), weights, start, limit=12.0)
            return cls(float(np.exp(logs[0])), float(np.exp(logs[1])), converged)
        signals, shares = signals.binned(weights / weights.sum())
        counts = np.column_stack([signals.successes, signals.trials - signals.successes])

        def loglik(logs: Floats) -> float:
            return float(shares @ betaln(*(counts + np.exp(logs)).T) - betaln(*np.exp(logs)))

        # By the method of moments, the variance of theta is `spread` times its largest possible value.
        means = shares @ (counts / signals.trials[:, None])
        noise = shares @ (1 / signals.trials)
        excess = shares @ (signals.values[:, 0] - means[0]) ** 2 / max(means.prod(), 1e-300) - noise
        spread = min(max(excess / max(1 - noise, 1e-9), 0.01), 0.5)
        logs = np.clip(np.log(means * (1 / spread - 1) + 1e-9), *BETA_LIMITS)
        for _ in range(MAX_ITERATIONS):
            step = _beta_newton_step(np.exp(logs), counts, shares)
            while np.abs(step).max() > 1e-2 and loglik(logs + step) < loglik(logs):
                step /= 2
            logs = logs + step
            is_inside = BETA_LIMITS[0] < logs.min() and logs.max() < BETA_LIMITS[1]
            if np.abs(step).max() < 1e-7 or not is_inside:
                break
        a, b = np.exp(logs)
        return cls(float(a), float(b), bool(np.abs(step).max() < 1e-7))

    def updated(self, signals: BinomialSignals, rows: slice) -> tuple[Floats, Floats]:
        """Return the posterior's a and b, as columns."""
        successes = signals.successes[rows, None]
        offsets = None if signals.offsets is None else signals.offsets[rows, None]
        a, b = _shifted_shapes(self.a, self.b, offsets)
        return a + successes, b + signals.trials[rows, None] - successes

    def scores(self, signals: BinomialSignals) -> tuple[Floats, ...]:
        if signals.offsets is not None:
            return (unit_scores(partial(_shifted_beta_logliks, signals), np.log([self.a, self.b])),)
        a, b = self.updated(signals, slice(None))
        common = digamma(self.a + self.b) - digamma(a + b)
        return digamma(a) - digamma(self.a) + common, digamma(b) - digamma(self.b) + common

    def posterior(
        self, signals: BinomialSignals, rows: slice, breaks: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """Nodes on a stretched logit scale, which copes with log(theta) near zero."""
        a, b = self.updated(signals, rows)
        cuts = None if breaks is None else logit(breaks[rows].clip(1e-15, 1 - 1e-15))
        logits, log_widths = stretched_rule(np.log(a / b), np.sqrt(1 / a + 1 / b + 1 / a**2 + 1 / b**2), cuts)
        log_one_plus_odds = np.maximum(logits, 0) + np.log1p(np.exp(-np.abs(logits)))
        log_masses = a * logits - (a + b) * log_one_plus_odds + log_widths
        return expit(np.clip(logits, -700, 36))[:, :, None], normalise(log_masses)


def _shifted_shapes(a: float, b: float, offsets: Floats | None) -> tuple[Any, Any]:
    if offsets is None:
        return a, b
    logits = np.log(a / b) + offsets
    return (a + b) * expit(logits), (a + b) * expit(-logits)


def _shifted_beta_logliks(signals: BinomialSignals, logs: Floats) -> Floats:
    a, b = _shifted_shapes(np.exp(logs[0]), np.exp(logs[1]), signals.offsets)
    return np.asarray(betaln(a + signals.successes, b + signals.trials - signals.successes) - betaln(a, b))


def _beta_newton_step(shape: Floats, counts: Floats, shares: Floats) -> Floats:
    """The last row of `points` is the prior's a, b and a + b; the others are the posteriors'."""
    points = np.vstack([counts, [0, 0]]) @ [[1, 0, 1], [0, 1, 1]] + [*shape, shape.sum()]
    first, second = np.append(shares, -1) @ np.array([digamma(points), zeta(2, points)])
    gradient = shape * (first[:2] - first[2])
    hessian = np.outer(shape, shape) * (np.diag(second[:2]) - second[2]) + np.diag(gradient)
    values, vectors = np.linalg.eigh(hessian)
    step = vectors @ (vectors.T @ gradient / np.maximum(np.abs(values), 1e-14))
    return np.asarray(step / max(1.0, np.abs(step).max()))


@dataclass(frozen=True)
class GammaPrior:
    """The gamma distribution with `shape` and `rate`, for Poisson counts."""

    shape: float
    rate: float
    converged: bool = True

    @property
    def mean(self) -> Floats:
        """The mean, as an array of length one."""
        return np.array([self.shape / self.rate])

    @property
    def covariance(self) -> Floats:
        """The variance, as a 1 x 1 matrix."""
        return (self.mean / self.rate)[None]

    @classmethod
    def fit(cls, signals: PoissonSignals, weights: Floats) -> "GammaPrior":
        """Maximise the negative binomial likelihood in the logs of the shape and the mean."""
        start = np.log(
            [5.0, float(weights @ signals.events / (weights @ (signals.exposure * signals.factors)))]
        )
        logs, converged = maximise(partial(_gamma_logliks, signals), weights, start, limit=9.0)
        return cls(float(np.exp(logs[0])), float(np.exp(logs[0] - logs[1])), converged)

    def updated(self, signals: PoissonSignals, rows: slice) -> tuple[Floats, Floats]:
        """Return the posterior's shape and rate, as columns."""
        rate = self.rate / signals.factors[rows] + signals.exposure[rows]
        return self.shape + signals.events[rows, None], rate[:, None]

    def scores(self, signals: PoissonSignals) -> tuple[Floats, ...]:
        return (unit_scores(partial(_gamma_logliks, signals), np.log([self.shape, self.mean[0]])),)

    def posterior(
        self, signals: PoissonSignals, rows: slice, breaks: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """Nodes on a stretched log scale."""
        shape, rate = self.updated(signals, rows)
        cuts = None if breaks is None else np.log(np.maximum(breaks[rows], 1e-300))
        logs, log_widths = stretched_rule(np.log(shape / rate), np.sqrt(1 / shape + 1 / shape**2), cuts)
        # Beyond these the masses vanish, and a function of theta may overflow.
        nodes = np.exp(np.clip(logs, -700, np.log((2 * shape + 200) / rate)))
        return nodes[:, :, None], normalise(shape * logs - rate * np.exp(logs.clip(max=300)) + log_widths)


def _gamma_logliks(signals: PoissonSignals, logs: Floats) -> Floats:
    shape, events = np.exp(logs[0]), signals.events
    odds = np.exp(logs[1]) * signals.exposure * signals.factors / shape
    return np.asarray(
        gammaln(shape + events) - gammaln(shape) + events * np.log(odds) - (shape + events) * np.log1p(odds)
    )
