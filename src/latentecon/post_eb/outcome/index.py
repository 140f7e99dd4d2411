"""The second stage under a link, or with interactions of theta and data."""

from collections.abc import Callable, Iterable
from copy import copy

import numpy as np
from scipy.special import ndtr

from latentecon.numerics.arrays import Floats, Ints
from latentecon.post_eb.outcome.additive import RegressionFit, SharedNoise
from latentecon.shrinkage.algebra.between_units import Between
from latentecon.shrinkage.algebra.within_units import solve_symmetric, unit_means, unit_sums
from latentecon.shrinkage.mixture.kernel import STORED_ENTRIES
from latentecon.shrinkage.priors.posterior import Features, Posterior

MAX_ITERATIONS = 80
# Added to fitted probabilities, so that no row weighs over a thousand times its count.
FLOOR = 1e-3
# The tolerance, in the index, of the cheap fit that gives a start.
ROUGH = 0.5
# Some rows, the features at their nodes (K x q x r), and the nodes' masses (q x r).
Blocks = Callable[[], Iterable[tuple[slice, Floats, Floats]]]


def _logit(index: Floats) -> tuple[Floats, Floats]:
    odds = np.exp(index if index.max() < 600 else np.minimum(index, 600), out=index)
    rest = 1 + odds
    odds *= np.reciprocal(rest, out=rest)
    return odds, np.multiply(odds, rest, out=rest)


def _probit(index: Floats) -> tuple[Floats, Floats]:
    return ndtr(index), np.exp(-np.minimum(index * index, 600) / 2) / np.sqrt(2 * np.pi)


def _identity(index: Floats) -> tuple[Floats, Floats]:
    return index, np.ones_like(index)


# Each gives the mean at an index, which it may overwrite, and its slope.
LINKS = {"identity": _identity, "logit": _logit, "probit": _probit}


class IndexRegression:
    """E[y | theta, z] = link((g(theta) * modifiers)' beta + z' delta), by Gauss-Newton steps.

    No fixed-effects step can separate delta under a link or an interaction, so it is fitted with
    beta. `modifiers` (N x K) holds the data that each function of theta is interacted with, and
    `groups` the units' levels of a fixed effect, which each step absorbs.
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
        shares: Floats | None = None,
        groups: Ints | None = None,
    ) -> None:
        self.features, self._link, self.groups = features, LINKS[link], groups
        # Least squares would send the effects of some groups off to infinity.
        self._is_bernoulli = groups is not None and link != "identity"
        self.counts = np.bincount(unit, shares, n_units).astype(np.float64)
        rows = self._order = np.argsort(unit, kind="stable")
        self._copies: Ints | int = 1
        same_unit = np.diff(unit.take(rows)) == 0
        data = controls if modifiers is None else np.hstack([controls, modifiers])
        if (data == data[0]).all() or not np.diff(data[rows], axis=0)[same_unit].any():
            # A unit's rows share one prediction, so their mean outcome says it all.
            rows = rows[np.concatenate([[True], ~same_unit])]
            self._values = unit_means(unit, values[:, None], n_units, shares)[unit[rows], 0]
            self._copies = np.bincount(unit)[unit[rows]]
            self._repeats = self.counts[unit[rows]]
        else:
            self._values, self._repeats = values[rows], np.ones(len(rows)) if shares is None else shares[rows]
        self._spread = 1 + self._values.std()
        self._unit, self._controls = unit[rows], controls[rows]
        self._modifiers = None if modifiers is None else modifiers[rows]
        self._between = Between(self._controls, None if groups is None else groups[self._unit])

    def by_likelihood(self) -> "IndexRegression":
        """Return the same model, fitted under a link by Bernoulli quasi-likelihood, which is more precise."""
        other = copy(self)
        other._is_bernoulli = self._link is not _identity
        return other

    def fit(
        self,
        posterior: Posterior,
        weights: Floats,
        start: RegressionFit | None = None,
        shared: SharedNoise | None = None,
    ) -> RegressionFit:
        """Minimise the loss between the outcomes and the posterior expectation of the link."""
        blocks, k = self._blocks(posterior, self.features)
        params, effects = (start.params, start.effects) if start else (self._first_guess(k), None)
        target = self._values if shared is None else self._values - shared.expected(posterior)[self._unit]
        if start is None and self._link is not _identity:
            rough = self._descend(_three_nodes(blocks), weights, params, None, target, tolerance=ROUGH)
            if rough.converged and rough.identified:
                params, effects = rough.params, rough.effects
        fit = self._descend(blocks, weights, params, effects, target)
        if shared is None or self._link is _identity:
            return fit
        target = self._values - self._carried(posterior, blocks, fit, shared, weights)
        return self._descend(blocks, weights, fit.params, fit.effects, target)

    def _carried(
        self, posterior: Posterior, blocks: Blocks, fit: RegressionFit, shared: SharedNoise, weights: Floats
    ) -> Floats:
        """Shared noise acts through the index, so it moves the outcome most where the link is steep."""
        carried, slopes = np.empty((2, len(self._unit)))
        beta, offsets = self._split(fit.params, fit.effects)
        for (rows, values, masses), (_, theta, _) in zip(
            blocks(), self._blocks(posterior, None)[0](), strict=True
        ):
            unit = self._unit[rows]
            steepness = masses * self._link(np.tensordot(beta, values, 1) + offsets[rows])[1]
            noise = np.einsum("dqr,rd->qr", shared.values[unit].T[:, None] - theta, shared.loadings[unit])
            carried[rows], slopes[rows] = (steepness * noise).sum(axis=0), steepness.sum(axis=0)
        return np.asarray(carried / np.average(slopes, weights=weights[self._unit] * self._repeats))

    def predict(self, posterior: Posterior, params: Floats, effects: Floats | None = None) -> Floats:
        """Return E[y | x, z] for each row, in the order given."""
        predictions, blocks = np.empty(len(self._order)), self._blocks(posterior, self.features)[0]
        predictions[self._order] = np.repeat(self._linearise(blocks, params, effects)[0], self._copies)
        return predictions

    def _first_guess(self, k: int) -> Floats:
        return np.zeros(k + self._controls.shape[1])

    def _descend(
        self,
        blocks: Blocks,
        weights: Floats,
        params: Floats,
        effects: Floats | None,
        target: Floats,
        tolerance: float = 1e-6,
    ) -> RegressionFit:
        counts, groups = weights[self._unit] * self._repeats, self._between.groups
        if effects is None and self.groups is not None:
            effects = np.zeros(self.groups.max() + 1)
        predictions, gradient, slopes = self._linearise(blocks, params, effects)
        loss, row_weights = self._loss(target, predictions, counts)
        last_change, last_step, size = 0.0, params, 1.0
        for _ in range(MAX_ITERATIONS):
            residuals, moves = target - predictions, None
            if groups is not None:
                working = np.column_stack([gradient, residuals]) / slopes[:, None]
                means = self._between.group_means(working, row_weights * slopes**2)
                gradient = gradient - means[groups, :-1] * slopes[:, None]
            weighted = gradient.T * row_weights
            gram, pull = weighted @ gradient, weighted @ residuals
            step, identified = solve_symmetric(gram, pull)
            change = np.abs(gradient @ step / slopes).max()
            if effects is not None and groups is not None:
                own = means[:, -1] if self._link is _identity else means[:, -1].clip(-2, 2)
                moves = np.pad(own - means[:, :-1] @ step, (0, len(effects) - len(means)))
                # An effect on its way to infinity no longer changes the predictions.
                change = max(change, np.abs(own[groups] * slopes).max())
            is_closing = change < last_change / 10 and groups is None
            if is_closing:
                # The steps shrink by a steady factor, so take their sum at once. Little is left after that.
                size /= 1 - min(max(float(pull @ last_step / (last_step @ gram @ last_step)), -0.2), 0.2)
            elif tolerance == ROUGH:
                # Far from the optimum a link's steps fall short, and the more so the more they explain.
                size = 1 / max(1 - float(step @ pull / (row_weights @ residuals**2)), 1 / 3)
            else:
                size = 1.0
            if converged := bool(change < tolerance * self._spread * (100 if is_closing else 1)):
                params, effects = (
                    params + size * step,
                    None if effects is None or moves is None else effects + moves,
                )
                break
            allowed, last_change, last_step = loss + 1e-12 * abs(loss), change, step
            for _ in range(30):
                moved = None if effects is None or moves is None else effects + size * moves
                predictions, gradient, slopes = self._linearise(blocks, params + size * step, moved)
                loss, row_weights = self._loss(target, predictions, counts)
                if loss <= allowed:
                    break
                size /= 2
            params, effects = params + size * step, moved

        def scores() -> tuple[Floats, ...]:
            pulls = (target - predictions) * row_weights / weights[self._unit]
            return (unit_sums(self._unit, gradient * pulls[:, None], len(weights)),)

        return RegressionFit(params, scores, identified, converged, effects)

    def _loss(self, target: Floats, predictions: Floats, counts: Floats) -> tuple[float, Floats]:
        """Return the loss, and the rows' weights in the next step."""
        if not self._is_bernoulli:
            return float(counts @ (target - predictions) ** 2), counts
        # The floor keeps one outcome that the model all but rules out from taking over the fit.
        yes, no = predictions + FLOOR, 1 - predictions + FLOOR
        loss = -counts @ ((target + FLOOR) * np.log(yes) + (1 - target + FLOOR) * np.log(no))
        return float(loss), counts / (yes * no)

    def _blocks(self, posterior: Posterior, features: Features | None) -> tuple[Blocks, int]:
        """Return a source of each row's features, or of theta itself, kept in memory if they fit; and K."""

        def compute() -> Iterable[tuple[slice, Floats, Floats]]:
            rows_per_unit = -(-len(self._unit) // posterior.n_units)
            for units, values, masses in posterior.blocks(features or np.asarray, rows_per_unit):
                rows = slice(*np.searchsorted(self._unit, [units.start, units.stop]))
                local = self._unit[rows] - units.start
                values = values.T.take(local, axis=2)
                if self._modifiers is not None and features:
                    values *= self._modifiers[rows].T[:, None, :]
                yield rows, values, masses.T.take(local, axis=1)

        kept, entries = [], 0
        for block in compute():
            kept.append(block)
            entries += block[1].size + block[2].size
            if entries > STORED_ENTRIES:
                return compute, len(block[1])
        return lambda: kept, len(kept[0][1])

    def _split(self, params: Floats, effects: Floats | None) -> tuple[Floats, Floats]:
        """Return beta, and the part of each row's index that does not hold theta."""
        k = len(params) - self._controls.shape[1]
        offsets = self._controls @ params[k:]
        return params[:k], offsets if effects is None else offsets + effects[self._between.groups]

    def _linearise(
        self, blocks: Blocks, params: Floats, effects: Floats | None
    ) -> tuple[Floats, Floats, Floats]:
        """Return the predictions, their gradient in the coefficients, and the link's slopes."""
        n, k = len(self._values), len(params) - self._controls.shape[1]
        predictions, slopes, gradient = np.empty(n), np.empty(n), np.empty((len(params), n)).T
        beta, offsets = self._split(params, effects)
        for rows, values, masses in blocks():
            index = values[0] * beta[0] if k == 1 else np.tensordot(beta, values, 1)
            index += offsets[rows]
            means, derivatives = self._link(index)
            derivatives *= masses
            predictions[rows] = np.einsum("qr,qr->r", masses, means)
            slopes[rows] = np.ones(len(masses)) @ derivatives
            gradient[rows, :k] = np.einsum("qr,kqr->rk", derivatives, values)
        gradient[:, k:] = self._controls * slopes[:, None]
        return predictions, gradient, np.maximum(slopes, 1e-100)


def _three_nodes(blocks: Blocks) -> Blocks:
    """Keep each feature's posterior mean and spread only: a cheap fit on these gives a start."""
    kept = []
    for rows, values, masses in blocks():
        if len(masses) > 3:
            means = np.einsum("qr,kqr->kr", masses, values)[:, None]
            squares = np.einsum("qr,kqr,kqr->kr", masses, values, values)[:, None]
            values = means + np.sqrt(3 * np.maximum(squares - means**2, 0)) * np.array([[-1], [0], [1]])
            masses = np.broadcast_to(np.array([[1], [4], [1]]) / 6, values.shape[1:])
        kept.append((rows, values, masses))
    return lambda: kept
