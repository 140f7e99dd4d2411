"""Second stages that are not linear in the coefficients: links, and the user's own function."""

from collections.abc import Callable, Iterable

import numpy as np
from scipy.special import expit, ndtr

from latentecon.arrays import Floats, Ints
from latentecon.errors import InputError
from latentecon.post_eb.between import Between
from latentecon.post_eb.kernel import STORED_ENTRIES
from latentecon.post_eb.linear import RegressionFit, SharedNoise
from latentecon.post_eb.panel import solve_symmetric, unit_means, unit_sums
from latentecon.post_eb.posterior import Features, Posterior

MAX_ITERATIONS = 80
MAX_MOVE = 1.0
# Some rows, the features at their nodes (r x q x K), and the nodes' masses (r x q).
Blocks = Callable[[], Iterable[tuple[slice, Floats, Floats]]]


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
        self.counts = np.bincount(unit, shares, n_units).astype(np.float64)
        rows = self._order = np.argsort(unit, kind="stable")
        self._values, self._repeats = values[rows], np.ones(len(rows)) if shares is None else shares[rows]
        self._copies: Ints | int = 1
        same_unit = np.diff(unit[rows]) == 0
        data = controls if modifiers is None else np.hstack([controls, modifiers])
        if not np.diff(data[rows], axis=0)[same_unit].any():
            # A unit's rows share one prediction, so their mean outcome says it all.
            rows = rows[np.concatenate([[True], ~same_unit])]
            self._values = unit_means(unit, values[:, None], n_units, shares)[unit[rows], 0]
            self._copies = np.bincount(unit)[unit[rows]]
            self._repeats = self.counts[unit[rows]]
        self._unit, self._controls = unit[rows], controls[rows]
        self._modifiers = None if modifiers is None else modifiers[rows]
        self._between = Between(self._controls, None if groups is None else groups[self._unit])

    def fit(
        self,
        posterior: Posterior,
        weights: Floats,
        start: RegressionFit | None = None,
        shared: SharedNoise | None = None,
    ) -> RegressionFit:
        """Minimise the weighted squared error of the posterior expectation of the link."""
        blocks, k = self._blocks(posterior, self.features)
        params, effects = (start.params, start.effects) if start else (self._first_guess(k), None)
        target = self._values if shared is None else self._values - shared.expected(posterior)[self._unit]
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
            unit, steepness = self._unit[rows], masses * self._link(values @ beta + offsets[rows, None])[1]
            noise = np.einsum("rqd,rd->rq", shared.values[unit, None] - theta, shared.loadings[unit])
            carried[rows], slopes[rows] = (steepness * noise).sum(axis=1), steepness.sum(axis=1)
        return np.asarray(carried / np.average(slopes, weights=weights[self._unit] * self._repeats))

    def group_effects(self, posterior: Posterior, weights: Floats, params: Floats) -> Floats:
        """Return the effects of the groups that go with `params`."""
        blocks, _ = self._blocks(posterior, self.features)
        return np.asarray(self._descend(blocks, weights, params, None, self._values, held=True).effects)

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
        held: bool = False,
    ) -> RegressionFit:
        """With `held`, only the groups' effects move."""
        row_weights, groups = weights[self._unit] * self._repeats, self._between.groups
        if effects is None and self.groups is not None:
            effects = np.zeros(self.groups.max() + 1)
        predictions, gradient, slopes = self._linearise(blocks, params, effects)
        residuals, tolerance = target - predictions, 1e-6 * (1 + self._values.std())
        for _ in range(MAX_ITERATIONS):
            if groups is not None:
                working = np.column_stack([gradient, residuals]) / slopes[:, None]
                means = self._between.group_means(working, row_weights * slopes**2)
                gradient = gradient - means[groups, :-1] * slopes[:, None]
            weighted = gradient * (row_weights * (not held))[:, None]
            step, identified = solve_symmetric(weighted.T @ gradient, weighted.T @ residuals)
            converged, moves = bool(np.abs(gradient @ step / slopes).max() < tolerance), None
            if effects is not None and groups is not None:
                moves = np.zeros(len(effects))
                moves[: len(means)] = means[:, -1] - means[:, :-1] @ step
                # Least squares can send a group's effect off to infinity, where it no longer matters.
                moves = moves if self._link is _identity else np.clip(moves, -MAX_MOVE, MAX_MOVE)
                converged = bool(
                    np.abs(gradient @ step).max() + np.abs(moves[groups] * slopes).max() < tolerance
                )
            if converged:
                params = params + step
                break
            allowed, moved = row_weights @ residuals**2 * (1 + 1e-12), None
            for size in 0.5 ** np.arange(30):
                moved = None if effects is None or moves is None else effects + size * moves
                predictions, gradient, slopes = self._linearise(blocks, params + size * step, moved)
                residuals = target - predictions
                if row_weights @ residuals**2 <= allowed:
                    break
            params, effects = params + size * step, moved

        def scores() -> tuple[Floats, ...]:
            return (unit_sums(self._unit, gradient * (residuals * self._repeats)[:, None], len(weights)),)

        return RegressionFit(params, scores, identified, converged, effects)

    def _blocks(self, posterior: Posterior, features: Features | None) -> tuple[Blocks, int]:
        """Return a source of each row's features, or of theta itself, kept in memory if they fit; and K."""

        def compute() -> Iterable[tuple[slice, Floats, Floats]]:
            rows_per_unit = -(-len(self._unit) // posterior.n_units)
            for units, values, masses in posterior.blocks(features or np.asarray, rows_per_unit):
                rows = slice(*np.searchsorted(self._unit, [units.start, units.stop]))
                local = self._unit[rows] - units.start
                values = values[local]
                if self._modifiers is not None and features:
                    values *= self._modifiers[rows, None, :]
                yield rows, values, masses[local]

        kept, entries = [], 0
        for block in compute():
            kept.append(block)
            entries += block[1].size + block[2].size
            if entries > STORED_ENTRIES:
                return compute, block[1].shape[2]
        return lambda: kept, kept[0][1].shape[2]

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
        predictions, slopes, gradient = np.empty(n), np.empty(n), np.empty((n, len(params)))
        beta, offsets = self._split(params, effects)
        for rows, values, masses in blocks():
            means, derivatives = self._link(np.einsum("rqk,k->rq", values, beta) + offsets[rows, None])
            predictions[rows] = np.einsum("rq,rq->r", masses, means)
            slopes[rows] = np.einsum("rq,rq->r", masses, derivatives)
            gradient[rows, :k] = np.einsum("rq,rqk->rk", masses * derivatives, values)
        gradient[:, k:] = self._controls * slopes[:, None]
        return predictions, gradient, np.maximum(slopes, 1e-100)


class FunctionRegression(IndexRegression):
    """E[y | theta, z] = function(theta, params, *columns of z), for any function (eq. 19 and 20)."""

    def __init__(
        self,
        unit: Ints,
        values: Floats,
        controls: Floats,
        function: Callable[..., Floats],
        start: Floats,
        n_units: int,
        shares: Floats | None = None,
    ) -> None:
        super().__init__(unit, values, controls, np.array, n_units, "identity", None, shares)
        self._function, self._start = function, start

    def _first_guess(self, k: int) -> Floats:
        return self._start

    def _linearise(
        self, blocks: Blocks, params: Floats, effects: Floats | None
    ) -> tuple[Floats, Floats, Floats]:
        steps = np.diag(
            1e-5 * np.maximum(np.abs(params), np.where(self._start, np.abs(self._start), 1) / 100)
        )
        points = np.vstack([params, params + steps, params - steps])
        means = np.empty((len(self._values), len(points)))
        for rows, nodes, masses in blocks():
            theta = nodes[:, :, 0] if nodes.shape[2] == 1 else np.moveaxis(nodes, 2, 0)
            for j, point in enumerate(points):
                try:
                    with np.errstate(all="ignore"):
                        found = self._function(theta, point, *self._controls[rows].T[:, :, None])
                        means[rows, j] = (masses * found).sum(axis=1)
                except (TypeError, ValueError, IndexError) as error:
                    raise InputError(
                        "The function must take theta, the vector of parameters and then each control, and "
                        f"work on arrays, as in lambda theta, b, z: b[0] * np.exp(b[1] * theta + z) ({error})"
                    ) from error
        if params is self._start and not np.isfinite(means).all():
            raise InputError(
                "The function is not finite at the starting values, for some theta that the posterior "
                "allows. Give other starting values, or a prior that keeps theta in range."
            )
        up, down = np.hsplit(means[:, 1:], 2)
        gradient = np.nan_to_num((up - down) / (2 * steps.diagonal()), posinf=0, neginf=0)
        return means[:, 0], gradient, np.ones(len(means))
