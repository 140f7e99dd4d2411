"""The second stage: least squares of y on its expectation given the measurements (eq. 21).

Coefficients are ordered as the functions of theta, then the controls (the intercept is one).
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import expit, ndtr

from latentecon.arrays import Floats, Ints
from latentecon.post_eb.kernel import STORED_ENTRIES
from latentecon.post_eb.panel import FixedEffects, solve_symmetric, unit_means, unit_sums
from latentecon.post_eb.posterior import Features, Posterior

MAX_ITERATIONS = 80
Blocks = Callable[[], Iterable[tuple[slice, Floats, Floats]]]


@dataclass(frozen=True)
class RegressionFit:
    """The coefficients, and a function for each unit's terms in the estimating equations."""

    params: Floats
    scores: Callable[[], tuple[Floats, ...]]
    identified: bool
    converged: bool = True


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

    Controls that unit effects would absorb join the regression between units instead.
    """

    def __init__(
        self, unit: Ints, values: Floats, controls: Floats, features: Features, n_units: int
    ) -> None:
        self.features = features
        self.counts = np.bincount(unit, minlength=n_units).astype(np.float64)
        self._values, self._controls = values[:, None], controls
        self._effects = FixedEffects.build(unit, controls, n_units)
        self._means = unit_means(unit, self._values, n_units)
        self._unit_level = self._effects.means @ self._effects.absorbed

    def fit(self, posterior: Posterior, weights: Floats, start: Floats | None = None) -> RegressionFit:
        """Regress on the posterior means of the functions of theta; no `start` is needed."""
        return self.fit_regressors(posterior.expect(self.features), weights)

    def fit_regressors(
        self, regressors: Floats, weights: Floats, noise: Floats | None = None
    ) -> RegressionFit:
        """Regress on n x K `regressors`, correcting for their error covariances `noise` if given."""
        effects, k = self._effects, regressors.shape[1]
        within, target = self._within_step(weights)
        design = np.hstack([regressors, self._unit_level])
        weighted = design * (weights * self.counts)[:, None]
        gram = weighted.T @ design
        if noise is not None:
            gram[:k, :k] -= np.tensordot(weights * self.counts, noise, 1)
        solution, identified = solve_symmetric(gram, weighted.T @ target)

        def scores() -> tuple[Floats, ...]:
            between = design * (target - design @ solution)[:, None]
            if noise is not None:
                between[:, :k] += noise @ solution[:k]
            return between * self.counts[:, None], effects.scores(self._values - self._controls @ within)

        return RegressionFit(self._params(within, solution), scores, identified)

    def unit_outcomes(self, weights: Floats) -> UnitOutcomes:
        """Average each unit's outcomes, net of the controls that vary within units."""
        within, means = self._within_step(weights)
        residuals = (self._values - self._controls @ within)[:, 0] - means[self._effects.unit]
        freedom = weights @ np.maximum(self.counts - 1, 0) - self._effects.rank
        variance = weights[self._effects.unit] @ residuals**2 / freedom if freedom > 0 else 0.0
        return UnitOutcomes(
            means, self.counts, self._unit_level, float(variance), partial(self._params, within)
        )

    def _within_step(self, weights: Floats) -> tuple[Floats, Floats]:
        """The fixed-effects slopes, and each unit's mean outcome net of them."""
        within = self._effects.slopes(self._values, weights)
        return within, (self._means - self._effects.means @ within)[:, 0]

    def _params(self, within: Floats, between: Floats) -> Floats:
        k = len(between) - self._unit_level.shape[1]
        return np.concatenate([between[:k], within[:, 0] + self._effects.absorbed @ between[k:]])


def _logit(index: Floats) -> tuple[Floats, Floats]:
    mean = expit(index)
    return mean, mean * (1 - mean)


def _probit(index: Floats) -> tuple[Floats, Floats]:
    return ndtr(index), np.exp(-np.minimum(index * index, 600) / 2) / np.sqrt(2 * np.pi)


def _identity(index: Floats) -> tuple[Floats, Floats]:
    return index, np.ones_like(index)


# Each gives the mean at an index, and its slope.
LINKS = {"identity": _identity, "logit": _logit, "probit": _probit}


class IndexRegression:
    """E[y | theta, z] = link((g(theta) * modifiers)' beta + z' delta), by Gauss-Newton steps.

    No fixed-effects step can separate delta under a link or an interaction, so it is fitted with
    beta. `modifiers` (N x K) holds the data that each function of theta is interacted with.
    """

    def __init__(
        self,
        unit: Ints,
        values: Floats,
        controls: Floats,
        features: Features,
        n_units: int,
        link: str,
        modifiers: Floats | None = None,
    ) -> None:
        self.features, self._link = features, LINKS[link]
        self.counts = np.bincount(unit, minlength=n_units).astype(np.float64)
        rows = np.argsort(unit, kind="stable")
        self._values, self._repeats = values[rows], np.ones(len(rows))
        same_unit = np.diff(unit[rows]) == 0
        data = controls if modifiers is None else np.hstack([controls, modifiers])
        if not np.diff(data[rows], axis=0)[same_unit].any():
            # A unit's rows share one prediction, so their mean outcome says it all.
            rows = rows[np.concatenate([[True], ~same_unit])]
            self._values = unit_means(unit, values[:, None], n_units)[unit[rows], 0]
            self._repeats = self.counts[unit[rows]]
        self._unit, self._controls = unit[rows], controls[rows]
        self._modifiers = None if modifiers is None else modifiers[rows]

    def fit(self, posterior: Posterior, weights: Floats, start: Floats | None = None) -> RegressionFit:
        """Minimise the weighted squared error of the posterior expectation of the link."""
        blocks, k = self._blocks(posterior)
        row_weights = weights[self._unit] * self._repeats
        params = np.zeros(k + self._controls.shape[1]) if start is None else start
        residuals, gradient, slopes = self._linearise(blocks, params)
        for _ in range(MAX_ITERATIONS):
            weighted = gradient * row_weights[:, None]
            step, identified = solve_symmetric(weighted.T @ gradient, weighted.T @ residuals)
            converged = bool(np.abs(gradient @ step / slopes).max() < 1e-6 * (1 + self._values.std()))
            if converged:
                params = params + step
                break
            allowed = row_weights @ residuals**2 * (1 + 1e-12)
            for _ in range(30):
                residuals, gradient, slopes = self._linearise(blocks, params + step)
                if row_weights @ residuals**2 <= allowed:
                    break
                step = step / 2
            params = params + step

        def scores() -> tuple[Floats, ...]:
            return (unit_sums(self._unit, gradient * (residuals * self._repeats)[:, None], len(weights)),)

        return RegressionFit(params, scores, identified, converged)

    def _blocks(self, posterior: Posterior) -> tuple[Blocks, int]:
        """Return a source of each row's features and masses, kept in memory if they fit, and K."""

        def compute() -> Iterable[tuple[slice, Floats, Floats]]:
            rows_per_unit = -(-len(self._unit) // posterior.n_units)
            for units, values, masses in posterior.blocks(self.features, rows_per_unit):
                rows = slice(*np.searchsorted(self._unit, [units.start, units.stop]))
                local = self._unit[rows] - units.start
                values = values[local]
                if self._modifiers is not None:
                    values *= self._modifiers[rows, None, :]
                yield rows, values, masses[local]

        kept, entries = [], 0
        for block in compute():
            kept.append(block)
            entries += block[1].size + block[2].size
            if entries > STORED_ENTRIES:
                return compute, block[1].shape[2]
        return lambda: kept, kept[0][1].shape[2]

    def _linearise(self, blocks: Blocks, params: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the residuals, the predictions' gradient in the coefficients, and the link's slopes."""
        n, k = len(self._values), len(params) - self._controls.shape[1]
        predictions, slopes, gradient = np.empty(n), np.empty(n), np.empty((n, len(params)))
        offsets = self._controls @ params[k:]
        for rows, values, masses in blocks():
            means, derivatives = self._link(np.einsum("rqk,k->rq", values, params[:k]) + offsets[rows, None])
            predictions[rows] = np.einsum("rq,rq->r", masses, means)
            slopes[rows] = np.einsum("rq,rq->r", masses, derivatives)
            gradient[rows, :k] = np.einsum("rq,rqk->rk", masses * derivatives, values)
        gradient[:, k:] = self._controls * slopes[:, None]
        return self._values - predictions, gradient, np.maximum(slopes, 1e-300)


Regression = AdditiveRegression | IndexRegression
