"""A smooth prior: the conjugate one, with the curvature of its log density set free in some stretches.

It can be skewed, heavy-tailed or bimodal, yet has few parameters, so stacked standard errors apply.
The work is done on the scale u where controls shift theta: theta itself, its logit or its log.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from scipy.special import chdtrc

from latentecon.numerics.arrays import Floats
from latentecon.numerics.newton import damped_newton
from latentecon.shrinkage.likelihoods.signals import (
    Signals,
)
from latentecon.shrinkage.mixture.kernel import EVERY, row_blocks
from latentecon.shrinkage.priors.conjugate import Conjugate, fit_conjugate
from latentecon.shrinkage.priors.normal import REACH, NormalPrior
from latentecon.shrinkage.priors.protocol import Search
from latentecon.shrinkage.priors.quadrature import normalise

# In the conjugate prior's standard deviations. Beyond the last knots the tails are exponential.
COARSE = np.array([-REACH, -1.5, -0.5, 0.5, 1.5, REACH])
FINE = np.array([-REACH, -2.2, -1.5, -1.0, -0.6, -0.2, 0.2, 0.6, 1.0, 1.5, 2.2, REACH])
# Knots, and by how much a stretch's curvature may differ from the mean. A normal density's is one.
FLEXIBILITIES = ((COARSE, 1.0), (COARSE, 3.0), (FINE, 10.0), (FINE, 30.0))
# The sinh of these reaches 100 standard deviations, in steps of 0.05 near the mean.
STEPS = np.linspace(-5.3, 5.3, 213)
# Below this share of signal in the most precise units' estimates, the data say nothing of the shape.
LEAST_RELIABILITY = 0.02


@dataclass(frozen=True)
class SmoothPrior:
    """The density of `base` times exp(spline), after Efron (2016), "Empirical Bayes deconvolution estimates".

    Attributes:
        base: The conjugate prior.
        knots: The spline's curvature is constant between these, in the base's standard deviations.
        freedom: The standard deviation of the normal penalty on those curvatures.
        tilt: The spline's coefficients.
        support: The points of the user's own likelihood, to which theta is then confined.
        gain: Twice the penalised log-likelihood that the spline adds.
        evidence: The log marginal likelihood of these knots and this penalty, up to a constant.
        converged: Whether the fit converged.
    """

    base: Conjugate
    knots: Floats
    freedom: float
    tilt: Floats
    support: Floats | None = None
    gain: float = 0.0
    evidence: float = 0.0
    converged: bool = True
    name: ClassVar[str] = "smooth"

    @property
    def shape_parameters(self) -> dict[str, float]:
        """None that mean anything alone."""
        return {}

    @cached_property
    def _frame(self) -> tuple[float, float]:
        return self.base._frame()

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

    def _prior_rule(self) -> tuple[Floats, Floats, Floats]:
        """Return points of u, the splines there, and the points' log masses before the tilt."""
        u: Floats
        u, log_widths = self._frame[0] + self._frame[1] * np.sinh(STEPS), np.log(np.cosh(STEPS))
        if self.support is not None:
            u, log_widths = self.support, np.log(np.gradient(self.support))
        basis = self._basis(u[None])
        return u, basis, self.base._log_density(u[None]) + log_widths

    def _posterior_rule(
        self, signals: Signals, rows: slice, breaks: Floats | None
    ) -> tuple[Floats, Floats, Floats]:
        """The same for some units' posteriors, with theta in place of u."""
        if self.support is not None:
            u, basis, logs = self._prior_rule()
            return u[None], basis, logs + signals.log_likelihood(rows, u[:, None])
        base: Any = self.base
        u, logs = base._likelihood_rule(signals, rows, None if breaks is None else breaks[rows])
        unshifted = u if signals.offsets is None else u - signals.offsets[rows, None]
        return base._theta(u), self._basis(unshifted), logs + base._log_density(unshifted)

    @cached_property
    def _distribution(self) -> tuple[Floats, Floats]:
        u, basis, logs = self._prior_rule()
        return self.base._theta(u), normalise(logs + np.tensordot(self.tilt, basis, 1))[0]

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

    def density(self, theta: Floats, axis: int = 0) -> Floats:
        """Return the density at some values of theta, which has one `axis`."""
        points, masses = self._distribution
        with np.errstate(all="ignore"):
            return np.asarray(np.interp(theta, points, np.nan_to_num(masses / np.gradient(points))))

    def posterior(self, signals: Signals, rows: slice, breaks: Floats | None = None) -> tuple[Floats, Floats]:
        """Return nodes and masses for some units' posteriors."""
        theta, basis, logs = self._posterior_rule(signals, rows, breaks)
        return theta[:, :, None], normalise(logs + np.tensordot(self.tilt, basis, 1))

    def scores(self, signals: Signals) -> tuple[Floats, ...]:
        """Return each unit's derivatives of its marginal log-likelihood in the tilt."""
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

        last: dict[bytes, list[tuple[Floats, Floats, Floats]]] = {}

        def moments(tilt: Floats) -> list[tuple[Floats, Floats, Floats]]:
            """The line search's last point is the next step's first."""
            if (key := tilt.tobytes()) not in last:
                last.clear()
                last[key] = [_moments(basis, logs, tilt) for basis, logs, _ in rules]
            return last[key]

        def value(tilt: Floats) -> float:
            totals = sum(rule[2] @ found[0] for rule, found in zip(rules, moments(tilt), strict=True))
            return float(totals - tilt @ penalty @ tilt / 2)

        def derivatives(tilt: Floats) -> tuple[Floats, Floats]:
            gradient, hessian = -penalty @ tilt, -penalty
            for (basis, _, counts), (_, means, masses) in zip(rules, moments(tilt), strict=True):
                masses = masses * counts[:, None] if basis.shape[1] > 1 else counts @ masses
                flat = basis.reshape(len(basis), -1)
                hessian = hessian + (flat * masses.ravel()) @ flat.T - (means.T * counts) @ means
                gradient = gradient + counts @ means
            return gradient, hessian

        start = value(self.tilt)
        found = damped_newton(
            value, derivatives, self.tilt, tolerance=1e-3, longest_step=self.freedom, least_curvature=1e-3
        )
        gain = self.gain + 2 * (value(found.point) - start)
        # Laplace's approximation: the evidence pays for each direction in which the data narrow the penalty.
        spent = np.log(np.maximum(found.curvatures, 1e-300) * self.freedom**2).sum() + np.log(
            k / self.freedom**4
        )
        return replace(
            self, tilt=found.point, gain=gain, evidence=(gain - spent) / 2, converged=found.converged
        )


def _moments(basis: Floats, logs: Floats, tilt: Floats) -> tuple[Floats, Floats, Floats]:
    """Return each row's log total mass after the tilt, its means of the splines, and its masses."""
    tilted = logs + np.tensordot(tilt, basis, 1)
    peaks = tilted.max(axis=1)
    masses = normalise(tilted)
    means = np.einsum("knq,nq->nk", np.broadcast_to(basis, (len(basis), *masses.shape)), masses)
    return peaks - np.log(masses.max(axis=1)), means, masses


def fit_smooth(signals: Signals, weights: Floats, search: Search) -> SmoothPrior | Conjugate:
    """Fit the smooth prior, or the conjugate one where the units barely differ. A start fixes the knots.

    If the data call for more than the least flexibility, it gets one step more than they call for: the
    penalty's bias would not show in the standard errors, whereas the added variance does.
    """
    start = search.start
    if start is not None and start.name == "smooth":
        return SmoothPrior.refitted(start, signals, weights)
    base, support = fit_conjugate(signals, weights), None
    if signals.support is not None:
        spread = np.maximum(base.covariance, signals.values.var() / 10 + 1e-300)
        base, support = NormalPrior(base.mean, spread), signals.support[:, 0]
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
