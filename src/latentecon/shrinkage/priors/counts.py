"""The conjugate priors of counts: beta for successes, and gamma for events."""

from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import numpy as np
from scipy.special import betaln, digamma, expit, gammaln, logit, polygamma, zeta

from latentecon.numerics.arrays import Floats
from latentecon.numerics.newton import damped_newton, maximise, unit_scores
from latentecon.shrinkage.likelihoods.signals import BinomialSignals, PoissonSignals
from latentecon.shrinkage.priors.quadrature import normalise, stretched_rule

# A beta prior with a parameter beyond these is a point mass, or lies on 0 and 1.
BETA_LIMITS = np.log([1e-3, 1e7])


@dataclass(frozen=True)
class BetaPrior:
    """The Beta(a, b) distribution. A unit's offset moves the logit of its mean, and leaves a + b alone.

    Attributes:
        a: The first shape parameter.
        b: The second.
        converged: Whether the fit that gave it converged.
    """

    a: float
    b: float
    converged: bool = True
    name: ClassVar[str] = "beta"
    likelihood: ClassVar[str] = "binomial"

    @property
    def shape_parameters(self) -> dict[str, float]:
        """The parameters by name."""
        return {"a": self.a, "b": self.b}

    def density(self, theta: Floats, axis: int = 0) -> Floats:
        """Return the density at some values of theta, which has one `axis`."""
        return np.exp((self.a - 1) * np.log(theta) + (self.b - 1) * np.log1p(-theta) - betaln(self.a, self.b))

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
        found = damped_newton(
            loglik,
            partial(_beta_derivatives, counts, shares),
            logs,
            tolerance=1e-7,
            is_inside=lambda logs: bool(BETA_LIMITS[0] < logs.min() and logs.max() < BETA_LIMITS[1]),
        )
        a, b = np.exp(found.point)
        return cls(float(a), float(b), found.converged)

    def updated(self, signals: BinomialSignals, rows: slice) -> tuple[Floats, Floats]:
        """Return the posterior's a and b, as columns."""
        successes = signals.successes[rows, None]
        offsets = None if signals.offsets is None else signals.offsets[rows, None]
        a, b = _shifted_shapes(self.a, self.b, offsets)
        return a + successes, b + signals.trials[rows, None] - successes

    def scores(self, signals: BinomialSignals) -> tuple[Floats, ...]:
        """Return each unit's derivatives of its marginal log-likelihood."""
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
        logits, log_widths = _logit_rule(a, b, None if breaks is None else breaks[rows])
        log_one_plus_odds = np.maximum(logits, 0) + np.log1p(np.exp(-np.abs(logits)))
        log_masses = a * logits - (a + b) * log_one_plus_odds + log_widths
        return expit(np.clip(logits, -700, 36))[:, :, None], normalise(log_masses)

    # A smooth prior is built on the next four, as on `NormalPrior`'s. Here u is the logit of theta.

    def _frame(self) -> tuple[float, float]:
        return digamma(self.a) - digamma(self.b), np.sqrt(polygamma(1, [self.a, self.b]).sum())

    def _log_density(self, u: Floats) -> Floats:
        return np.asarray(self.a * u - (self.a + self.b) * np.logaddexp(0, u))

    def _theta(self, u: Floats) -> Floats:
        return np.asarray(expit(u.clip(-700, 36)))

    def _likelihood_rule(
        self, signals: BinomialSignals, rows: slice, breaks: Floats | None
    ) -> tuple[Floats, Floats]:
        u, log_widths = _logit_rule(*self.updated(signals, rows), breaks)
        return u, log_widths + signals.successes[rows, None] * u - signals.trials[rows, None] * np.logaddexp(
            0, u
        )


def _logit_rule(a: Floats, b: Floats, breaks: Floats | None) -> tuple[Floats, Floats]:
    cuts = None if breaks is None else logit(breaks.clip(1e-15, 1 - 1e-15))
    return stretched_rule(np.log(a / b), np.sqrt(1 / a + 1 / b + 1 / a**2 + 1 / b**2), cuts)


def _shifted_shapes(a: float, b: float, offsets: Floats | None) -> tuple[Any, Any]:
    if offsets is None:
        return a, b
    logits = np.log(a / b) + offsets
    return (a + b) * expit(logits), (a + b) * expit(-logits)


def _shifted_beta_logliks(signals: BinomialSignals, logs: Floats) -> Floats:
    a, b = _shifted_shapes(np.exp(logs[0]), np.exp(logs[1]), signals.offsets)
    return np.asarray(betaln(a + signals.successes, b + signals.trials - signals.successes) - betaln(a, b))


def _beta_derivatives(counts: Floats, shares: Floats, logs: Floats) -> tuple[Floats, Floats]:
    """The gradient and Hessian of the mean beta-binomial log-likelihood, in (log a, log b)."""
    shape = np.exp(logs)
    # The last row is the prior's a, b and a + b; the others are the posteriors'.
    points = np.vstack([counts, [0, 0]]) @ [[1, 0, 1], [0, 1, 1]] + [*shape, shape.sum()]
    first, second = np.append(shares, -1) @ np.array([digamma(points), zeta(2, points)])
    gradient = shape * (first[:2] - first[2])
    hessian = np.outer(shape, shape) * (np.diag(second[:2]) - second[2]) + np.diag(gradient)
    return gradient, hessian


@dataclass(frozen=True)
class GammaPrior:
    """The gamma distribution with `shape` and `rate`, for Poisson counts.

    Attributes:
        shape: The shape parameter.
        rate: The rate parameter.
        converged: Whether the fit that gave it converged.
    """

    shape: float
    rate: float
    converged: bool = True
    name: ClassVar[str] = "gamma"
    likelihood: ClassVar[str] = "poisson"

    @property
    def shape_parameters(self) -> dict[str, float]:
        """The parameters by name."""
        return {"shape": self.shape, "rate": self.rate}

    def density(self, theta: Floats, axis: int = 0) -> Floats:
        """Return the density at some values of theta, which has one `axis`."""
        return (
            np.exp(self.shape * np.log(self.rate * theta) - self.rate * theta - gammaln(self.shape)) / theta
        )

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
        """Return each unit's derivatives of its marginal log-likelihood."""
        return (unit_scores(partial(_gamma_logliks, signals), np.log([self.shape, self.mean[0]])),)

    def posterior(
        self, signals: PoissonSignals, rows: slice, breaks: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """Nodes on a stretched log scale."""
        shape, rate = self.updated(signals, rows)
        logs, log_widths = _log_rule(shape, rate, None if breaks is None else breaks[rows])
        # Beyond these the masses vanish, and a function of theta may overflow.
        nodes = np.exp(np.clip(logs, -700, np.log((2 * shape + 200) / rate)))
        return nodes[:, :, None], normalise(shape * logs - rate * np.exp(logs.clip(max=300)) + log_widths)

    # A smooth prior is built on the next four, as on `NormalPrior`'s. Here u is the log of theta.

    def _frame(self) -> tuple[float, float]:
        return digamma(self.shape) - np.log(self.rate), np.sqrt(polygamma(1, self.shape))

    def _log_density(self, u: Floats) -> Floats:
        return np.asarray(self.shape * u - self.rate * np.exp(u.clip(max=300)))

    def _theta(self, u: Floats) -> Floats:
        mean, sd = self._frame()
        return np.exp(u.clip(-700, mean + min(12 * sd, 30)))

    def _likelihood_rule(
        self, signals: PoissonSignals, rows: slice, breaks: Floats | None
    ) -> tuple[Floats, Floats]:
        u, log_widths = _log_rule(*self.updated(signals, rows), breaks)
        expected = signals.exposure[rows, None] * np.exp(u.clip(max=300))
        return u, log_widths + signals.events[rows, None] * u - expected


def _log_rule(shape: Floats, rate: Floats, breaks: Floats | None) -> tuple[Floats, Floats]:
    cuts = None if breaks is None else np.log(np.maximum(breaks, 1e-300))
    return stretched_rule(np.log(shape / rate), np.sqrt(1 / shape + 1 / shape**2), cuts)


def _gamma_logliks(signals: PoissonSignals, logs: Floats) -> Floats:
    shape, events = np.exp(logs[0]), signals.events
    odds = np.exp(logs[1]) * signals.exposure * signals.factors / shape
    return np.asarray(
        gammaln(shape + events) - gammaln(shape) + events * np.log(odds) - (shape + events) * np.log1p(odds)
    )
