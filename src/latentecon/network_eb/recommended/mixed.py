"""The recommended recipe's mixed model at given variances: y = F b + S (sum of B z) + noise.

With V its covariance, P = V^-1 - V^-1 F (F' V^-1 F)^-1 F' V^-1. Each variance is measured by what its source
adds to the variance of the outcome. The nodes' own sources come first, and those of the noise last.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

from latentecon.network_eb.algebra.covariance import cholesky
from latentecon.network_eb.algebra.design import by_group
from latentecon.network_eb.algebra.solvers import Operator, as_matrix, conjugate_gradients, shocks
from latentecon.network_eb.problem import Problem
from latentecon.network_eb.recommended.sources import Source
from latentecon.numerics.arrays import Floats, Ints

SOLVE_TOLERANCE = 1e-4
ROUGH_TOLERANCE = 1e-2


@dataclass(frozen=True)
class MixedModel:
    """`basis` is F, orthonormal. `least_noise` is a noise variance that is there whatever is estimated."""

    problem: Problem
    groups: Ints
    outcome: Floats
    basis: Floats
    sources: dict[str, Source]
    patterns: dict[str, Floats]
    least_noise: float
    exact: bool
    seed: int

    @property
    def n_own(self) -> int:
        return 1 + ("unequal" in self.sources)

    @cached_property
    def group_shares(self) -> sparse.csr_array:
        """S Z."""
        members = by_group(self.groups, int(self.groups.max()) + 1, np.ones(len(self.groups)))
        return self.problem.exposure.matrix @ members

    @cached_property
    def observed_patterns(self) -> Floats:
        patterns = np.reshape(list(self.patterns.values()), (len(self.patterns), len(self.groups)))
        return patterns[:, self.problem.data.used]


class MixedCovariance:
    """V, exactly or by conjugate gradients."""

    def __init__(self, model: MixedModel, variances: Floats) -> None:
        self.model, self.variances = model, variances
        self._exposure = model.problem.exposure
        self._sources = list(model.sources.values())
        self._spreads = [(source.spread, source.spread.T) for source in self._sources]
        self._noise_variances = variances[len(self._sources) :]
        self.shock_variances = variances[: len(self._sources)] / [source.reach for source in self._sources]
        ones = np.ones(self._exposure.n_nodes)
        own = np.array([(source.spread @ ones) ** 2 for source in self._sources[: model.n_own]])
        self.own_variances = self.shock_variances[: model.n_own, None] * own
        self.noise = model.least_noise + self._noise_variances @ model.observed_patterns
        self.noise += model.problem.known_noise
        self.local_variances = self._exposure.squared @ self.own_variances.sum(axis=0) + self.noise
        self.factor = cholesky(as_matrix(self.times, len(self.noise)).T) if model.exact else None

    def effect_parts(self, signal: Floats) -> Iterator[Floats]:
        """Each source's covariance times `signal`. With S' P y for that, they sum to the posterior means."""
        yield from (variances[:, None] * signal for variances in self.own_variances)
        others = slice(self.model.n_own, None)
        for variance, (spread, gather) in zip(
            self.shock_variances[others], self._spreads[others], strict=True
        ):
            yield spread @ (variance * (gather @ signal))

    def effects(self, weighted: Floats) -> Floats:
        total, *others = self.effect_parts(self._exposure.transposed @ weighted)
        for part in others:
            total += part
        return total

    def times(self, columns: Floats) -> Floats:
        product = self._exposure.forward @ self.effects(columns)
        product += self.noise[:, None] * columns
        return product

    def parts(self, weighted: Floats) -> tuple[Floats, Floats]:
        """With a column for each source: its part of the effects, and its part of V times `weighted`."""
        effects = np.hstack(list(self.effect_parts(self._exposure.transposed @ weighted[:, None])))
        noise = (self._noise_variances[:, None] * self.model.observed_patterns * weighted).T
        padded = np.pad(effects, ((0, 0), (0, noise.shape[1])))
        return padded, np.hstack([self._exposure.forward @ effects, noise])

    def squares(self, columns: Floats) -> Floats:
        """x' V x for each column x, with a row for each source's part."""
        signal = self._exposure.transposed @ columns
        sums = np.array([np.square(gather @ signal).sum(axis=0) for _, gather in self._spreads])
        noise = self._noise_variances[:, None] * (self.model.observed_patterns @ columns**2)
        return np.vstack([self.shock_variances[:, None] * sums, noise])

    def simulate(
        self, n_draws: int | None, rng: np.random.Generator, *, normal: bool = False
    ) -> Iterator[tuple[Floats, Floats]]:
        """Blocks of effects and outcomes, whose outer products sum to their covariance (see `shocks`)."""
        sizes = [len(self.noise), *(source.spread.shape[1] for source in self._sources)]
        for noise, *draws in shocks(sizes, n_draws, rng, normal=normal):
            effects = np.zeros((self._exposure.n_nodes, noise.shape[1]))
            for variance, source, shock in zip(self.shock_variances, self._sources, draws, strict=True):
                if shock.any():
                    effects += np.sqrt(variance) * (source.spread @ shock)
            yield effects, self._exposure.forward @ effects + np.sqrt(self.noise)[:, None] * noise

    def solve(self, columns: Floats, start: Floats | None = None, *, rough: bool = False) -> Floats:
        if self.factor is not None:
            return linalg.cho_solve((self.factor, True), columns, check_finite=False)
        tolerance = ROUGH_TOLERANCE if rough else SOLVE_TOLERANCE
        return conjugate_gradients(
            self.times, self._preconditioner(), columns, tolerance, start, polish=False
        )

    def _preconditioner(self) -> Operator:
        """The inverse of V's diagonal plus its part between groups, which grows with their size."""
        inverse = 1 / self.local_variances[:, None]
        if "group" not in self.model.sources:
            return inverse.__mul__
        between = self.shock_variances @ [source.between for source in self._sources]
        shares = self.model.group_shares
        scaled = sparse.diags_array(inverse[:, 0]) @ shares
        coarse = splu((shares.T @ scaled + sparse.eye_array(shares.shape[1]) / between).tocsc())
        return lambda columns: inverse * columns - scaled @ coarse.solve(scaled.T @ columns)
