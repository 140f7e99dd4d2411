"""Each likelihood with its conjugate prior, for one coordinate of theta.

A prior is given by a `location` and a `variance` (both b x K) on the link scale: theta itself, its logit
or its log. The location is the link of the prior's mean.
"""

from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, Self

import numpy as np
from scipy.special import betainc, betaln, expit, gammainc, gammaincc, gammaln, logit, logsumexp, ndtr, stdtr

from latentecon.numerics.arrays import Floats, Ints
from latentecon.shrinkage.hierarchy.mixtures import BetaMixture, GammaMixture, Mixture, NormalMixture
from latentecon.shrinkage.likelihoods.signals import (
    BinomialSignals,
    NormalSignals,
    PoissonSignals,
    Signals,
)
from latentecon.shrinkage.priors.conjugate import Conjugate, conjugate_to
from latentecon.shrinkage.priors.counts import BetaPrior, GammaPrior
from latentecon.shrinkage.priors.normal import NormalPrior

# Beyond this, log-gamma functions of the shapes cancel to rounding error.
LEAST_LINK_VARIANCE = 1e-9
LINK_LIMIT = 30.0


@dataclass(frozen=True)
class Family:
    """What the units' data say. `values` are the raw estimates of theta."""

    values: Floats
    name: ClassVar[str]
    # Whether the raw estimates are about normal, so that a large residual marks an outlier.
    is_gaussian: ClassVar[bool] = False
    # Whether `working` depends on its centre, so that a regression on it must be repeated.
    is_nonlinear: ClassVar[bool] = False
    # The most variance that an unknown location adds. For counts, that of Jeffreys' half an event.
    vaguest: ClassVar[float] = np.inf
    limits: ClassVar[tuple[float, float]] = NormalMixture.limits

    @property
    def prior_name(self) -> str:
        """The name of the conjugate prior."""
        return str(conjugate_to(self.name).name)

    def take(self, rows: Ints | slice) -> Self:
        """Return some of the units."""
        parts: dict[str, Any] = {
            f.name: getattr(self, f.name)[rows] for f in fields(self) if f.name != "points"
        }
        return replace(self, **parts)

    def working(self, centre: Floats | None = None) -> tuple[Floats, Floats]:
        """Return estimates on the link scale and their variances, linearised about `centre`."""
        raise NotImplementedError

    def linearised(self, centre: Floats | None, variance: Floats) -> tuple[Floats, Floats]:
        """Return `working` estimates whose mean is `centre` if the prior has that location and `variance`."""
        return self.working(centre)

    def link(self, theta: Floats) -> Floats:
        """Take values of theta to the link scale."""
        return theta

    def linked(self) -> Floats:
        """Return the link of each raw estimate, kept finite."""
        return self.values

    def raw_noise(self) -> tuple[Floats, Floats]:
        """Return the raw estimates' variances: unbiased, and then free of each unit's own luck."""
        noise = self.working()[1]
        return noise, noise

    def unbiased(self, prior: tuple[Floats, Floats], posterior: Floats) -> tuple[Floats, Floats, Floats]:
        """Return unbiased estimates of theta, and then their variances as `raw_noise` does.

        A family that has none builds them from the means and variances of the `prior`, and the n x 2 means
        and standard deviations of the `posterior`.
        """
        return self.values, *self.raw_noise()

    def tails(self, null: float, freedom: Floats | float) -> tuple[Floats, Floats]:
        """Return the probabilities of data as low as each unit's, and as high, if its theta is `null`.

        `freedom` is that of the noise's variance, where it was estimated.
        """
        raise NotImplementedError

    def shifted(self, by: Floats) -> Self:
        """Return the data as they would be for theta + `by`."""
        return replace(self, values=self.values + by)

    def log_marginal(self, location: Floats, variance: Floats) -> Floats:
        """Return the b x K log probabilities of the data, up to a constant for each unit."""
        raise NotImplementedError

    def posterior(self, weights: Floats, location: Floats, variance: Floats) -> Mixture:
        """Update each of the K priors, whose posterior probabilities are `weights`."""
        raise NotImplementedError

    def prior(self, location: float, variance: float) -> Conjugate:
        """Return one prior as an object of the library's."""
        return NormalPrior(np.array([location]), np.array([[variance]]))

    def parameters(self, prior: Any) -> tuple[float, float]:
        """Undo `prior`."""
        return prior.mean[0], prior.covariance[0, 0]


@dataclass(frozen=True)
class NormalFamily(Family):
    """Estimates with normal errors of variance `noise`."""

    noise: Floats
    name = "normal"
    is_gaussian = True

    def working(self, centre: Floats | None = None) -> tuple[Floats, Floats]:
        return self.values, self.noise

    def tails(self, null: float, freedom: Floats | float) -> tuple[Floats, Floats]:
        scores = (self.values - null) / np.sqrt(self.noise)
        return stdtr(freedom, scores), stdtr(freedom, -scores)

    def log_marginal(self, location: Floats, variance: Floats) -> Floats:
        total = variance + self.noise[:, None]
        return np.asarray(-(np.log(total) + (self.values[:, None] - location) ** 2 / total) / 2)

    def posterior(self, weights: Floats, location: Floats, variance: Floats) -> Mixture:
        noise = self.noise[:, None]
        reliability = variance / (variance + noise)
        means = location + reliability * (self.values[:, None] - location)
        return NormalMixture(weights, means, np.sqrt(reliability * noise))


@dataclass(frozen=True)
class CountFamily(Family):
    """Shares or rates, out of `sizes` trials or exposure. Occasions' shocks make the sizes count for less."""

    sizes: Floats
    signals_class: ClassVar[type[BinomialSignals] | type[PoissonSignals]]
    is_nonlinear, vaguest = True, 2.0

    @property
    def counts(self) -> Floats:
        counts = self.values * self.sizes
        return np.where(np.abs(counts - np.rint(counts)) < 1e-6, np.rint(counts), counts)

    @property
    def pooled(self) -> float:
        return float(self.counts.sum() / self.sizes.sum())

    def working(self, centre: Floats | None = None) -> tuple[Floats, Floats]:
        signals = self.signals_class(self.counts, self.sizes)
        values, noise = signals.working_values(None if centre is None else centre[:, None])
        return values[:, 0], noise[:, 0]


class BinomialFamily(CountFamily):
    """A beta prior, whose logit has about the variance 1/a + 1/b."""

    name, signals_class = "binomial", BinomialSignals
    limits = BetaMixture.limits

    def link(self, theta: Floats) -> Floats:
        return np.asarray(logit(theta).clip(-LINK_LIMIT, LINK_LIMIT))

    def linked(self) -> Floats:
        return np.asarray(logit((self.counts + 0.5) / (self.sizes + 1)))

    def raw_noise(self) -> tuple[Floats, Floats]:
        pooled = max(self.pooled * (1 - self.pooled), 1 / (2 * self.sizes.sum()))
        own = self.values * (1 - self.values) / np.maximum(self.sizes - 1, 1)
        return np.where(self.sizes >= 2, own, np.nan), pooled / self.sizes

    def tails(self, null: float, freedom: Floats | float) -> tuple[Floats, Floats]:
        return binomial_tails(self.counts, self.sizes, null)

    @staticmethod
    def _shapes(location: Any, variance: Any) -> tuple[Any, Any]:
        location, variance = np.clip(location, -LINK_LIMIT, LINK_LIMIT), variance + LEAST_LINK_VARIANCE
        return 1 / (variance * expit(-location)), 1 / (variance * expit(location))

    def log_marginal(self, location: Floats, variance: Floats) -> Floats:
        (a, b), successes = self._shapes(location, variance), self.counts[:, None]
        return np.asarray(betaln(a + successes, b + self.sizes[:, None] - successes) - betaln(a, b))

    def posterior(self, weights: Floats, location: Floats, variance: Floats) -> Mixture:
        (a, b), successes = self._shapes(location, variance), self.counts[:, None]
        return BetaMixture(weights, a + successes, b + (self.sizes[:, None] - successes))

    def prior(self, location: float, variance: float) -> BetaPrior:
        a, b = self._shapes(location, variance)
        return BetaPrior(float(a), float(b))

    def parameters(self, prior: Any) -> tuple[float, float]:
        return np.log(prior.a / prior.b), 1 / prior.a + 1 / prior.b


class PoissonFamily(CountFamily):
    """A gamma prior, whose log has about the variance 1 / shape."""

    name, signals_class = "poisson", PoissonSignals
    limits = GammaMixture.limits

    def link(self, theta: Floats) -> Floats:
        return np.log(np.maximum(theta, theta.max() * np.exp(-LINK_LIMIT)))

    def linked(self) -> Floats:
        # Half an event is added, along with the exposure in which one expects it.
        return np.asarray(np.log((self.counts + 0.5) / (self.sizes + 0.5 / self.pooled)))

    def raw_noise(self) -> tuple[Floats, Floats]:
        return self.values / self.sizes, self.pooled / self.sizes

    def tails(self, null: float, freedom: Floats | float) -> tuple[Floats, Floats]:
        events, mean = self.counts, null * self.sizes
        return gammaincc(events + 1, mean), gammainc(np.maximum(events, 1e-300), mean)

    @staticmethod
    def _shape_and_rate(location: Any, variance: Any) -> tuple[Any, Any]:
        shape = 1 / (variance + LEAST_LINK_VARIANCE)
        return shape, shape * np.exp(-location)

    def log_marginal(self, location: Floats, variance: Floats) -> Floats:
        (shape, rate), events = self._shape_and_rate(location, variance), self.counts[:, None]
        odds = self.sizes[:, None] / rate
        coefficient = gammaln(shape + events) - gammaln(shape)
        return np.asarray(coefficient + events * np.log(odds) - (shape + events) * np.log1p(odds))

    def posterior(self, weights: Floats, location: Floats, variance: Floats) -> Mixture:
        shape, rate = self._shape_and_rate(location, variance)
        return GammaMixture(weights, shape + self.counts[:, None], rate + self.sizes[:, None])

    def prior(self, location: float, variance: float) -> GammaPrior:
        shape, rate = self._shape_and_rate(location, variance)
        return GammaPrior(float(shape), float(rate))

    def parameters(self, prior: Any) -> tuple[float, float]:
        return np.log(prior.shape / prior.rate), 1 / prior.shape


@dataclass(frozen=True)
class TabulatedFamily(Family):
    """The user's own likelihood, as a b x P `table` of logs at `points`, to which a normal prior is confined.

    `values` and `noise` are the likelihood's mean and variance over the points.
    """

    noise: Floats
    table: Floats
    points: Floats
    name = "tabulated"

    def working(self, centre: Floats | None = None) -> tuple[Floats, Floats]:
        return self.values, self.noise

    def tails(self, null: float, freedom: Floats | float) -> tuple[Floats, Floats]:
        """The signed root of the likelihood ratio is taken to be standard normal."""
        above = int(np.searchsorted(self.points, null).clip(1, len(self.points) - 1))
        share = (null - self.points[above - 1]) / (self.points[above] - self.points[above - 1])
        at_null = self.table[:, above - 1 : above + 1].clip(-1e300) @ np.array([1 - share, share])
        scores = np.sqrt(2 * np.maximum(self.table.max(axis=1) - at_null, 0))
        scores *= np.sign(self.points[self.table.argmax(axis=1)] - null)
        return ndtr(scores), ndtr(-scores)

    def _log_joint(self, location: Floats, variance: Floats) -> Floats:
        """Return the b x P logs of prior times likelihood, for one prior a unit."""
        widths = np.gradient(self.points)
        logs = np.log(widths) - (self.points - location[:, None]) ** 2 / (2 * variance[:, None] + 1e-300)
        return np.asarray(logs - logsumexp(logs, axis=1, keepdims=True) + self.table)

    def log_marginal(self, location: Floats, variance: Floats) -> Floats:
        priors = zip(*(part.T for part in np.broadcast_arrays(location, variance)), strict=True)
        return np.column_stack([logsumexp(self._log_joint(*prior), axis=1) for prior in priors])

    def posterior(self, weights: Floats, location: Floats, variance: Floats) -> Mixture:
        masses = np.zeros_like(self.table)
        for weight, *prior in zip(weights.T, location.T, variance.T, strict=True):
            logs = self._log_joint(*prior)
            masses += weight[:, None] * np.exp(logs - logsumexp(logs, axis=1, keepdims=True))
        # Each point stands for the stretch about it, so that no interval collapses onto one.
        widths = np.gradient(self.points) / np.sqrt(12)
        return NormalMixture(*np.broadcast_arrays(masses, self.points, widths))


def binomial_tails(successes: Floats, trials: Floats, chance: Floats | float) -> tuple[Floats, Floats]:
    """Return the probabilities of no more successes, and of no fewer. The counts need not be whole."""
    failures = trials - successes
    at_most = betainc(np.maximum(failures, 1e-300), successes + 1, 1 - chance)
    return at_most, betainc(np.maximum(successes, 1e-300), failures + 1, chance)


def family_of(signals: Signals, axis: int = 0) -> Family:
    """Return one coordinate of the first stage's signals."""
    values = signals.values[:, axis]
    if isinstance(signals, NormalSignals):
        return NormalFamily(values, signals.noise[:, axis, axis])
    if isinstance(signals, BinomialSignals):
        return BinomialFamily(values, signals.trials)
    if isinstance(signals, PoissonSignals):
        return PoissonFamily(values, signals.exposure)
    return TabulatedFamily(values, signals.noise[:, 0, 0], signals.table, signals.points[:, 0])
