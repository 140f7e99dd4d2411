"""Step 3: expectations of functions of theta given a unit's measurements."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from latentecon.errors import InputError
from latentecon.numerics.arrays import Floats, Ints
from latentecon.shrinkage.mixture.kernel import row_blocks

# Maps P x d values of theta to the P x K values of the functions g_k of eq. 20.
Features = Callable[[Floats], Floats]
# Up to here all units' nodes take a few megabytes.
MOST_UNITS_KEPT = 2000
# Enough values for a spline's knots, however few the units.
LEAST_REPRESENTATIVES = 100


@dataclass(frozen=True)
class Posterior:
    """Every unit's posterior, as a quadrature rule that is computed a block of units at a time.

    Theta is `shift + scale * node` (both n x d), for the nodes that `rule` gives. Where many units have
    the same data, `distinct` holds the posteriors that differ, and which of them each unit has.
    """

    rule: Callable[[slice], tuple[Floats, Floats]]
    n_units: int
    shift: Floats | None = None
    scale: Floats | None = None
    distinct: "tuple[Posterior, Ints] | None" = None

    @classmethod
    def point_masses(cls, values: Floats) -> "Posterior":
        """Treat n x d estimates as if they were theta, as the plug-in estimators do."""
        return cls(lambda rows: (values[rows, None, :], np.ones((1, 1))), len(values))

    def _nodes(self, units: slice) -> tuple[Floats, Floats]:
        nodes, masses = self.rule(units)
        if self.scale is not None:
            nodes = nodes * self.scale[units, None, :]
        return nodes if self.shift is None else nodes + self.shift[units, None, :], masses

    @cached_property
    def _whole(self) -> tuple[Floats, Floats] | None:
        """The rule of all units at once, where that is small: a fit takes several expectations."""
        return self._nodes(slice(0, self.n_units)) if self.n_units <= MOST_UNITS_KEPT else None

    def blocks(self, features: Features, rows_per_unit: int = 1) -> Iterator[tuple[slice, Floats, Floats]]:
        """Yield some units, the features at their nodes (b x q x K) and the nodes' masses (b x q)."""
        whole = self._whole
        n_nodes = (whole or self.rule(slice(0, 1)))[1].shape[1]
        for units in row_blocks(self.n_units, n_nodes * rows_per_unit):
            nodes, masses = (
                self._nodes(units) if whole is None else (p if len(p) == 1 else p[units] for p in whole)
            )
            values = evaluate(features, nodes.reshape(-1, nodes.shape[2])).reshape(len(nodes), n_nodes, -1)
            shape = (units.stop - units.start, n_nodes)
            yield units, _spread(values, shape), _spread(masses, shape)

    def expect(self, features: Features) -> Floats:
        """Return the n x K posterior means E[g_k(theta) | x_i]."""
        if self.distinct is not None:
            return self.distinct[0].expect(features).take(self.distinct[1], axis=0)
        if features not in self._expected:
            parts = [np.einsum("bq,bqk->bk", masses, values) for _, values, masses in self.blocks(features)]
            self._expected[features] = np.concatenate(parts)
        return self._expected[features].copy()

    @cached_property
    def _expected(self) -> dict[Features, Floats]:
        return {}

    def means(self) -> Floats:
        """Return the n x d empirical Bayes estimates."""
        return self.expect(np.asarray)

    def standard_deviations(self) -> Floats:
        """Return the n x d posterior standard deviations."""
        means = self.means()
        variances = [
            (masses[:, None, :] @ (values - means[units, None, :]) ** 2)[:, 0]
            for units, values, masses in self.blocks(lambda theta: theta)
        ]
        return np.sqrt(np.concatenate(variances))

    def representative(self, weights: Floats, raw: Floats) -> Floats:
        """Return a value of theta for each unit or more, with the mean, sd and rough shape that it has.

        They stay within the range of the `raw` estimates, where the functions of theta exist.
        """
        means, spreads, shares = self.means(), self.standard_deviations(), weights / weights.sum()
        mean, size = shares @ means, max(self.n_units, LEAST_REPRESENTATIVES)
        sd = np.sqrt(shares @ ((means - mean) ** 2 + spreads**2))
        if (sd <= 1e-9 * raw.std(axis=0)).any():
            return raw
        order = np.argsort(means[:, 0])
        units = order[np.searchsorted(np.cumsum(shares[order]), (np.arange(size) + 0.5) / size)]
        values = means[units] + spreads[units] * np.random.default_rng(0).standard_normal((size, len(mean)))
        for _ in range(10):
            values = mean + (values - values.mean(axis=0)) * sd / (values.std(axis=0, ddof=1) + 1e-300)
            values = values.clip(raw.min(axis=0), raw.max(axis=0))
        return np.asarray(values)


def _spread(part: Floats, shape: tuple[int, int]) -> Floats:
    return part if len(part) == shape[0] else np.broadcast_to(part, shape + part.shape[2:])


def evaluate(features: Features, theta: Floats) -> Floats:
    """Return the functions of theta at P x d points, all of them finite."""
    with np.errstate(all="ignore"):
        values = features(theta)
    if not np.isfinite(values).all():
        point = ", ".join(f"{value:.4g}" for value in theta[np.isfinite(values).all(axis=1).argmin()])
        raise InputError(
            f"A function of theta in the formula is not finite at theta = {point}, which the posterior "
            "allows. Use a function that exists there, or a prior that keeps theta in range "
            "(prior='beta' with likelihood='binomial' for a probability)."
        )
    return values
