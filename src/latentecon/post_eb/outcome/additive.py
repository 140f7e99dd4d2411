"""The second stage where it is linear in the coefficients."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from latentecon.numerics.arrays import Floats, Ints
from latentecon.shrinkage.algebra.between_units import Between
from latentecon.shrinkage.algebra.within_units import (
    FixedEffects,
    is_positive_definite,
    solve_symmetric,
    unit_means,
)
from latentecon.shrinkage.priors.posterior import Features, Posterior


@dataclass(frozen=True)
class RegressionFit:
    """The coefficients, and a function for each unit's terms in the estimating equations.

    `effects` are those of the groups, where the next fit can start from them.
    """

    params: Floats
    scores: Callable[[], tuple[Floats, ...]]
    identified: bool
    converged: bool = True
    effects: Floats | None = None


@dataclass(frozen=True)
class SharedNoise:
    """The outcomes' errors follow the measurement's noise: their mean is `loadings . (values - theta)`."""

    values: Floats
    loadings: Floats

    def expected(self, posterior: Posterior) -> Floats:
        """Return the part of each unit's mean error that its measurements predict."""
        return np.asarray((self.loadings * (self.values - posterior.means())).sum(axis=1))


@dataclass(frozen=True)
class UnitOutcomes:
    """The regression between units. `params` completes its coefficients with those found within units."""

    means: Floats
    counts: Floats
    controls: Floats
    within_variance: float
    params: Callable[[Floats], Floats]


class AdditiveRegression:
    """y = g(theta)' beta + z' delta + error, with delta from a fixed-effects step (Section 3).

    Controls that unit effects would absorb join the regression between units instead, as do the
    effects of `groups`. `modifiers` (n x K) multiply the functions of theta, and `shares` weight
    the rows within their unit. With `lenient`, a control that barely varies within units counts as constant.
    """

    def __init__(
        self,
        unit: Ints,
        values: Floats,
        controls: Floats,
        features: Features,
        n_units: int,
        *,
        groups: Ints | None = None,
        modifiers: Floats | None = None,
        shares: Floats | None = None,
        lenient: bool = False,
    ) -> None:
        self.features, self.groups, self.modifiers = features, groups, modifiers
        self.counts = np.bincount(unit, shares, n_units).astype(np.float64)
        self._values, self._controls = values[:, None], controls
        self.effects = FixedEffects.build(unit, controls, n_units, shares, lenient)
        self._means = unit_means(unit, self._values, n_units, shares)
        self.unit_level = self.effects.means @ self.effects.absorbed
        self._between = Between.of(self.unit_level, groups)
        self._last: tuple[Floats, Floats] | None = None

    def by_likelihood(self) -> "AdditiveRegression":
        """Return this model: without a link, least squares is the likelihood."""
        return self

    def fit(
        self,
        posterior: Posterior,
        weights: Floats,
        start: RegressionFit | None = None,
        shared: SharedNoise | None = None,
    ) -> RegressionFit:
        """Regress on the posterior means of the functions of theta; no `start` is needed."""
        carried = None if shared is None else shared.expected(posterior)
        return self.fit_regressors(self._regressors(posterior), weights, None, carried)

    def _regressors(self, posterior: Posterior) -> Floats:
        expected = posterior.expect(self.features)
        return expected if self.modifiers is None else expected * self.modifiers

    def fit_regressors(
        self, regressors: Floats, weights: Floats, noise: Floats | None = None, carried: Floats | None = None
    ) -> RegressionFit:
        """Regress on n x K `regressors`, correcting for their error covariances `noise` if given."""
        between, k, totals = self._between, regressors.shape[1], weights * self.counts
        within, means = self.within_step(weights)
        raw = np.vstack([regressors.T, between.columns.T, means if carried is None else means - carried]).T
        demeaned = between.demean(raw, totals)
        design, target = demeaned[:, :-1], demeaned[:, -1]
        weighted = design * totals[:, None]
        gram = weighted.T @ design
        if noise is not None:
            noise = noise * (1 - between.group_leverage(totals))[:, None, None]
            gram[:k, :k] -= np.tensordot(totals, noise, 1)
        solution, identified = solve_symmetric(gram, weighted.T @ target)
        if noise is not None:
            identified &= is_positive_definite(gram)
        slopes = between.original_slopes(solution[k:], raw[:, -1] - raw[:, :-1] @ solution, totals)

        def scores() -> tuple[Floats, ...]:
            terms = design * (target - design @ solution)[:, None]
            if noise is not None:
                terms[:, :k] += noise @ solution[:k]
            return terms * self.counts[:, None], self.effects.scores(self.net_outcomes(within))

        return RegressionFit(self.params(within, np.append(solution[:k], slopes)), scores, identified)

    def unit_outcomes(self, weights: Floats) -> UnitOutcomes:
        """Average each unit's outcomes, net of the controls that vary within units."""
        unit = self.effects.unit
        within, means = self.within_step(weights)
        residuals = self.net_outcomes(within)[:, 0] - means[unit]
        freedom = weights @ np.maximum(np.bincount(unit, minlength=len(means)) - 1, 0) - self.effects.rank
        variance = weights[unit] @ residuals**2 / freedom if freedom > 0 else 0.0
        return UnitOutcomes(
            means, self.counts, self.unit_level, float(variance), partial(self.params, within)
        )

    def within_step(self, weights: Floats) -> tuple[Floats, Floats]:
        """Return the fixed-effects slopes, and each unit's mean outcome net of them."""
        if self._last is None or not np.array_equal(self._last[0], weights):
            self._last = weights.copy(), self.effects.slopes(self._values, weights)
        within = self._last[1]
        return within, (self._means - self.effects.means @ within)[:, 0]

    def net_outcomes(self, within: Floats) -> Floats:
        """Return the N x 1 outcomes less what the fixed-effects slopes explain."""
        return self._values - self._controls @ within

    def params(self, within: Floats, between: Floats) -> Floats:
        """Join the slopes found within units and between them."""
        k = len(between) - self.unit_level.shape[1]
        return np.concatenate([between[:k], within[:, 0] + self.effects.absorbed @ between[k:]])
