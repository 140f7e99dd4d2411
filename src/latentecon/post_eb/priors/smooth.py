"""A smooth prior: the conjugate one, with the curvature of its log density set free in some stretches.

It can be skewed, heavy-tailed or bimodal, yet has few parameters, so stacked standard errors apply.
The work is done on the scale u where controls shift theta: theta itself, its logit or its log.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import chdtrc, digamma, expit, logit, polygamma

from latentecon.numerics.arrays import Floats
from latentecon.post_eb.measurement.signals import (
    BinomialSignals,
    NormalSignals,
    PoissonSignals,
    Signals,
    TabulatedSignals,
)
from latentecon.post_eb.mixture.kernel import EVERY, row_blocks
from latentecon.post_eb.priors.counts import BetaPrior, GammaPrior
from latentecon.post_eb.priors.normal import NormalPrior
from latentecon.post_eb.priors.quadrature import normalise, stretched_rule

Conjugate = NormalPrior | BetaPrior | GammaPrior
# In the conjugate prior's standard deviations. Beyond the last knots the tails are exponential.
REACH = 3.5
COARSE = np.array([-REACH, -1.5, -0.5, 0.5, 1.5, REACH])
FINE = np.array([-REACH, -2.2, -1.5, -1.0, -0.6, -0.2, 0.2, 0.6, 1.0, 1.5, 2.2, REACH])
# Knots, and by how much a stretch's curvature may differ from the mean. A normal density's is one.
FLEXIBILITIES = ((COARSE, 1.0), (COARSE, 3.0), (FINE, 10.0), (FINE, 30.0))
STEPS = np.linspace(-5.3, 5.3, 213)
# Below this share of signal in the most precise units' estimates, the data say nothing of the shape.
LEAST_RELIABILITY = 0.02
MAX_ITERATIONS = 100


@dataclass(frozen=True)
class SmoothPrior:
    """The density of `base` times exp(spline). `gain` is twice the penalised log-likelihood that this adds.

    The spline's curvature is constant between `knots`, and has a normal penalty with sd `freedom`.
    `evidence` is the log marginal likelihood of that choice, up to a constant.
    `support` holds the points of the user's own likelihood, to which theta is then confined.
    """

    base: Conjugate
    knots: Floats
    freedom: float
    tilt: Floats
    support: Floats | None = None
    gain: float = 0.0
    evidence: float = 0.0
    converged: bool = True

    @cached_property
    def _frame(self) -> tuple[float, float]:
        """The mean and standard deviation of u under the base."""
        base = self.base
        if isinstance(base, BetaPrior):
            return digamma(base.a) - digamma(base.b), np.sqrt(polygamma(1, [base.a, base.b]).sum())
        if isinstance(base, GammaPrior):
            return digamma(base.shape) - np.log(base.rate), np.sqrt(polygamma(1, base.shape))
        return base.mean[0], np.sqrt(base.covariance[0, 0])

    def _basis(self, u: Floats) -> Floats:
        """The splines, on a new first axis: a line, and those with curvature in one stretch only."""
        z = (u - self._frame[0]) / self._frame[1]
        basis = np.empty((len(self.knots), *z.shape))
        basis[0] = z
        for j in range(1, len(self.knots)):
            start = min(max(0, self.knots[j - 1]), self.knots[j])
            inside = np.minimum(np.maximum(z, self.knots[j - 1]), self.knots[j]) - start
            np.multiply(inside, z - start - inside / 2, out=basis[j])
        return basis

    def _log_base(self, u: Floats, basis: Floats) -> Floats:
        base = self.base
        if isinstance(base, BetaPrior):
            return np.asarray(base.a * u - (base.a + base.b) * np.logaddexp(0, u))
        if isinstance(base, GammaPrior):
            return np.asarray(base.shape * u - base.rate * np.exp(u.clip(max=300)))
        return np.asarray(-basis[1:].sum(axis=0))

    def _theta(self, u: Floats) -> Floats:
        if isinstance(self.base, BetaPrior):
            return np.asarray(expit(u.clip(-700, 36)))
        if isinstance(self.base, GammaPrior):
            return np.exp(u.clip(-700, self._frame[0] + min(12 * self._frame[1], 30)))
        return u

    def _prior_rule(self) -> tuple[Floats, Floats, Floats]:
        """Return points of u, the splines there, and the points' log masses before the tilt."""
        u: Floats
        u, log_widths = self._frame[0] + self._frame[1] * np.sinh(STEPS), np.log(np.cosh(STEPS))
        if self.support is not None:
            u, log_widths = self.support, np.log(np.gradient(self.support))
        basis = self._basis(u[None])
        return u, basis, self._log_base(u[None], basis) + log_widths

    def _posterior_rule(
        self, signals: Signals, rows: slice, breaks: Floats | None
    ) -> tuple[Floats, Floats, Floats]:
        """The same for some units' posteriors, with theta in place of u."""
        base, offsets = self.base, getattr(signals, "offsets", None)
        offsets = 0.0 if offsets is None else offsets[rows, None]
        cuts = None if breaks is None else breaks[rows]
        if isinstance(signals, TabulatedSignals):
            u, basis, logs = self._prior_rule()
            return u[None], basis, logs + signals.table[rows]
        if isinstance(signals, NormalSignals):
            values, noise, (mean, sd) = signals.values[rows], signals.noise[rows, 0], self._frame
            pull = ((values - mean) / (sd**2 + noise)).clip(-REACH / sd, REACH / sd)
            u, logs = stretched_rule(values - noise * pull, sd * np.sqrt(noise / (sd**2 + noise)), cuts)
            logs = logs - (values - u) ** 2 / (2 * noise)
        elif isinstance(signals, BinomialSignals) and isinstance(base, BetaPrior):
            a, b = base.updated(signals, rows)
            cuts = None if cuts is None else logit(cuts.clip(1e-15, 1 - 1e-15))
            u, logs = stretched_rule(np.log(a / b), np.sqrt(1 / a + 1 / b + 1 / a**2 + 1 / b**2), cuts)
            logs = logs + signals.successes[rows, None] * u - signals.trials[rows, None] * np.logaddexp(0, u)
        else:
            assert isinstance(signals, PoissonSignals) and isinstance(base, GammaPrior)
            shape, rate = base.updated(signals, rows)
            cuts = None if cuts is None else np.log(np.maximum(cuts, 1e-300))
            u, logs = stretched_rule(np.log(shape / rate), np.sqrt(1 / shape + 1 / shape**2), cuts)
            logs = (
                logs + signals.events[rows, None] * u - signals.exposure[rows, None] * np.exp(u.clip(max=300))
            )
        basis = self._basis(u - offsets)
        return self._theta(u), basis, logs + self._log_base(u - offsets, basis)

    @cached_property
    def _distribution(self) -> tuple[Floats, Floats]:
        u, basis, logs = self._prior_rule()
        return self._theta(u), normalise(logs + np.tensordot(self.tilt, basis, 1))[0]

    @property
    def mean(self) -> Floats:
        """The mean, as an array of length one."""
        points, masses = self._distribution
        return np.array([masses @ points])

    @property
    def covariance(self) -> Floats:
        """The variance, as a 1 x 1 matrix."""
        points, masses = self._distribution
        return np.array([[masses @ (points - self.mean) ** 2]])

    def density(self, theta: Floats) -> Floats:
        """Return the density at some values of theta."""
        points, masses = self._distribution
        with np.errstate(all="ignore"):
            return np.asarray(np.interp(theta, points, np.nan_to_num(masses / np.gradient(points))))

    def posterior(self, signals: Signals, rows: slice, breaks: Floats | None = None) -> tuple[Floats, Floats]:
        theta, basis, logs = self._posterior_rule(signals, rows, breaks)
        return theta[:, :, None], normalise(logs + np.tensordot(self.tilt, basis, 1))

    def scores(self, signals: Signals) -> tuple[Floats, ...]:
        blocks = row_blocks(len(signals.values), 40)
        rules = (self._posterior_rule(signals, rows, None)[1:] for rows in blocks)
        means = np.vstack([_moments(*rule, self.tilt)[1] for rule in rules])
        return (means - _moments(*self._prior_rule()[1:], self.tilt)[1],)

    def refitted(self, signals: Signals, weights: Floats) -> "SmoothPrior":
        """Maximise the penalised likelihood by Newton's method, from this tilt."""
        signals, weights = signals.binned(weights)
        k = len(self.knots) - 1
        penalty = np.pad(np.eye(k) - 1 / k, (1, 0)) / self.freedom**2
        rules = [(*self._posterior_rule(signals, EVERY, None)[1:], weights)]
        rules.append((*self._prior_rule()[1:], -weights.sum(keepdims=True)))

        def evaluate(tilt: Floats) -> tuple[float, Floats, Floats]:
            value, gradient, hessian = -tilt @ penalty @ tilt / 2, -penalty @ tilt, -penalty
            for basis, logs, counts in rules:
                totals, means, masses = _moments(basis, logs, tilt)
                masses = masses * counts[:, None] if basis.shape[1] > 1 else counts @ masses
                flat = basis.reshape(len(basis), -1)
                hessian = hessian + (flat * masses.ravel()) @ flat.T - (means.T * counts) @ means
                value, gradient = value + counts @ totals, gradient + counts @ means
            return float(value), gradient, hessian

        tilt = self.tilt
        start, gradient, hessian = evaluate(tilt)
        value, converged = start, False
        for _ in range(MAX_ITERATIONS):
            curvatures, axes = np.linalg.eigh(hessian)
            step = axes @ (axes.T @ gradient / np.maximum(np.abs(curvatures), 1e-3))
            if converged := bool(step @ gradient < 1e-6):
                tilt = tilt + step
                break
            step /= max(1.0, np.abs(step).max() / self.freedom)
            while (trial := evaluate(tilt + step))[0] < value and np.abs(step).max() > 1e-8:
                step /= 2
            tilt, (value, gradient, hessian) = tilt + step, trial
        gain = self.gain + 2 * float(value - start)
        spent = np.log(np.maximum(np.abs(curvatures), 1e-300) * self.freedom**2).sum() + np.log(
            k / self.freedom**4
        )
        return replace(self, tilt=tilt, gain=gain, evidence=(gain - spent) / 2, converged=converged)


def _moments(basis: Floats, logs: Floats, tilt: Floats) -> tuple[Floats, Floats, Floats]:
    """Return each row's log total mass after the tilt, its means of the splines, and its masses."""
    tilted = logs + np.tensordot(tilt, basis, 1)
    peaks = tilted.max(axis=1)
    masses = normalise(tilted)
    means = np.einsum("knq,nq->nk", np.broadcast_to(basis, (len(basis), *masses.shape)), masses)
    return peaks - np.log(masses.max(axis=1)), means, masses


def fit_conjugate(signals: Signals, weights: Floats) -> Conjugate:
    """Fit the prior that is conjugate to the likelihood, or a normal one for the user's own."""
    if isinstance(signals, BinomialSignals):
        return BetaPrior.fit(signals, weights)
    if isinstance(signals, PoissonSignals):
        return GammaPrior.fit(signals, weights)
    return NormalPrior.fit(NormalSignals(signals.values, signals.noise), weights)


def fit_smooth(signals: Signals, weights: Floats, start: object = None) -> SmoothPrior | Conjugate:
    """Fit the smooth prior, or the conjugate one where the units barely differ. A `start` fixes the knots.

    If the data call for more than the least flexibility, it gets one step more than they call for: the
    penalty's bias would not show in the standard errors, whereas the added variance does.
    """
    if isinstance(start, SmoothPrior):
        return start.refitted(signals, weights)
    base, support = fit_conjugate(signals, weights), None
    if isinstance(signals, TabulatedSignals):
        spread = np.maximum(base.covariance, signals.values.var() / 10 + 1e-300)
        base, support = NormalPrior(base.mean, spread), signals.points[:, 0]
    elif start is not None or not base.converged or is_flat(base, signals):
        return base
    fits: list[SmoothPrior] = []
    for knots, freedom in FLEXIBILITIES:
        fits.append(
            SmoothPrior(base, knots, freedom, np.zeros(len(knots)), support).refitted(signals, weights)
        )
        if len(fits) > 1 and fits[-1].evidence < fits[-2].evidence:
            return fits[0] if len(fits) == 2 else fits[-1]
    return fits[-1]


def is_flat(prior: Conjugate, signals: Signals) -> bool:
    """Say whether the units differ too little, beside their noise, for the prior to have a shape."""
    return bool(prior.covariance[0, 0] <= LEAST_RELIABILITY * np.quantile(signals.noise, 0.1))


def shape_p_value(signals: Signals, weights: Floats) -> float:
    """Test the conjugate prior against a smooth one, by their likelihood ratio."""
    base = fit_conjugate(signals, weights)
    if not base.converged or is_flat(base, signals):
        return 1.0
    smooth = SmoothPrior(base, *FLEXIBILITIES[1], np.zeros(len(COARSE))).refitted(signals, weights)
    return float(chdtrc(len(COARSE) - 2, max(smooth.gain, 0)))
