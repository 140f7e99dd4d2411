"""The spread of the prior, how it changes with precision, and the prior's shape where it is not conjugate."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import logsumexp, ndtr

from latentecon.numerics.arrays import Floats
from latentecon.numerics.newton import maximise, unit_scores
from latentecon.shrinkage.hierarchy.posteriors import Components, Placed
from latentecon.shrinkage.mixture.fit import fit_mixture
from latentecon.shrinkage.mixture.kernel import Kernel
from latentecon.shrinkage.thresholds import (
    CONJUGATE_SHARE,
    CONJUGATE_UNITS,
    HEAVY_TAILED_UNITS,
    LEAST_SHAPE_GAIN,
)

SPREAD_GRID, SPREAD_NODES = 32, 7
# Values of the spread whose log posterior is this far below the peak are left out.
NEGLIGIBLE = 10.0
MAX_BUMPS = 40
# The narrowest bump, as a share of what the data can resolve, and at least as one of the usual noise's sd.
RESOLUTION, NARROWEST = 0.8, 0.2


@dataclass(frozen=True)
class ShapeFitter:
    """Fits the prior about the units' locations.

    Attributes:
        units: The data and locations.
        counts: How much each unit counts: its weight times one less its leverage.
        noise: The usual variance of an estimate, on the link scale.
        variance: The prior variance that the locations' uncertainty was computed with.
    """

    units: Placed
    counts: Floats
    noise: float
    variance: float

    def conjugate(self, spreads: Floats, masses: Floats | None = None) -> Components:
        """Return conjugate priors with these standard deviations."""
        masses = np.full(len(spreads), 1 / len(spreads)) if masses is None else masses
        variance_factors = (spreads**2 + self.noise) / (self.variance + self.noise)
        return Components(masses, np.zeros(len(spreads)), spreads, variance_factors)

    def spread(self) -> Components:
        """Integrate over the prior's standard deviation tau, under a flat prior for tau^2 (Morris 1983).

        That prior tails off beyond the largest residual, so that three units are enough. The likelihood is
        the restricted one. The posterior is summed on a grid, which closes in on the peak, and is then
        replaced by Gauss-Hermite nodes. So no estimate of zero can make the intervals collapse.
        """
        residuals = np.abs(self.units.family.linked() - self.units.location) / self.units.scale
        reach = min(residuals.max() + self.noise**0.5, self.units.family.vaguest)
        highest = min(30 * reach, 3 * self.units.family.vaguest)
        smallest = min(self.noise, self.units.family.working()[1].min()) ** 0.5
        ends = np.log([min(smallest, highest) / (30 * len(residuals) ** 0.25), highest])
        for _ in range(5):
            logs = np.linspace(ends[0], ends[1], SPREAD_GRID)
            density = self.counts @ self.units.log_marginal(self.conjugate(np.exp(logs)))
            density -= np.log1p((reach / np.exp(logs)) ** 2)
            inside = np.flatnonzero(density > density.max() - NEGLIGIBLE)
            ends = logs[[max(inside[0] - 1, 0), min(inside[-1] + 1, SPREAD_GRID - 1)]]
            if len(inside) > SPREAD_GRID // 2:
                break
        fine = np.linspace(logs[0], logs[-1], 20 * SPREAD_GRID)
        masses = np.exp(np.interp(fine, logs, density - density.max()))
        nodes, weights = np.polynomial.hermite_e.hermegauss(SPREAD_NODES)
        spreads = np.exp(np.interp(ndtr(nodes), (masses.cumsum() - masses / 2) / masses.sum(), fine))
        if spreads[-1] < 1.2 * spreads[0]:  # so well determined that one value will do
            return self.conjugate(np.median(spreads, keepdims=True))
        return self.conjugate(spreads, weights / weights.sum())

    def elasticity(self, log_error: Floats, spread: float, evidence: float) -> float:
        """Estimate k in sd(theta) = tau scale exp(k log_error), and multiply it by 1 - `evidence` / t^2."""

        def logliks(point: Floats) -> Floats:
            units = replace(self.units, scale=self.units.scale * np.exp(point[1] * log_error))
            # A standard normal prior on k keeps it finite where the units barely differ.
            penalty = point[1] ** 2 / (2 * self.counts.sum())
            return units.log_marginal(self.conjugate(np.exp(point[:1])))[:, 0] - penalty

        start = np.array([np.log(spread), 0.0])
        level, slope = (unit_scores(logliks, start) * self.counts[:, None]).T
        slope = slope - level * (level @ slope) / max(level @ level, 1e-300)
        kept = 1 - evidence * (slope @ slope) / max(slope.sum() ** 2, 1e-300)
        if kept <= 0:
            return 0.0
        return float(kept * maximise(logliks, self.counts, start, limit=3.0)[0][1].clip(-1.5, 1.5))

    def flexible(self, conjugate: Components, ends: Floats) -> tuple[Components, float] | None:
        """Mix the conjugate prior with narrow bumps from one of the `ends` to the other.

        Returns:
            The mixture and its gain in log-likelihood on units that were left out, or None if it gains
            too little.
        """
        bumps = self._bumps(conjugate.median_spread, ends)
        base = logsumexp(self.units.log_marginal(conjugate) + np.log(conjugate.masses), axis=1)
        logs = np.column_stack([base, self.units.log_marginal(bumps)])
        imagined = np.append(
            CONJUGATE_UNITS + CONJUGATE_SHARE * self.counts.sum(), HEAVY_TAILED_UNITS * bumps.masses
        )
        rows = np.vstack([logs, np.where(np.eye(len(imagined)), 0, -np.inf)])
        kernel = Kernel.build(lambda block, columns: rows[block, columns], *rows.shape, store=True)
        start = imagined / imagined.sum()
        fit = fit_mixture(kernel, np.append(self.counts, imagined), start, tolerance=1e-4)
        masses = np.maximum(fit.probabilities, imagined / (self.counts.sum() + imagined.sum()))
        masses /= masses.sum()
        fitted = logsumexp(logs + np.log(masses), axis=1)
        # Leaving a unit out lowers its density by its leverage in the fit of the masses, to first order.
        shares = np.exp(logs + np.log(masses) - fitted[:, None])
        information = shares.T @ (shares * self.counts[:, None]) + np.diag(imagined)
        leverage = self.counts * np.einsum("nk,nk->n", shares @ np.linalg.inv(information), shares)
        # One is added since the masses sum to one, and another since the conjugate prior fitted its spread.
        gain = float(self.counts @ (fitted - base + np.log1p(-leverage.clip(max=1 - 1e-9))) + 2)
        if gain < LEAST_SHAPE_GAIN:
            return None
        both = Components(
            np.append(masses[0] * conjugate.masses, masses[1:]),
            np.append(conjugate.centres, bumps.centres),
            np.append(conjugate.spreads, bumps.spreads),
            np.append(conjugate.variance_factors, bumps.variance_factors),
        )
        return both, gain

    def _bumps(self, spread: float, ends: Floats) -> Components:
        """Space them closely in the bulk and ever wider in the tails, with the masses of a t distribution.

        None is narrower than the data can resolve: n estimates of variance v cannot tell a variance of
        v sqrt(2 / n) from zero. A prior with narrower parts, such as the NPMLE, gives too short intervals.
        """
        narrowest = self.noise**0.5 * max(RESOLUTION * (2 / self.counts.sum()) ** 0.25, NARROWEST)
        bulk = (spread**2 + self.noise) ** 0.5
        first, last = np.arcsinh(ends / bulk)
        n_bumps = int(np.clip((last - first) * bulk / narrowest, 3, MAX_BUMPS))
        centres = bulk * np.sinh(np.linspace(first, last, n_bumps))
        gaps = np.gradient(centres)
        masses = gaps / (1 + (centres / max(spread, narrowest)) ** 2 / 3) ** 2
        masses = np.maximum(masses / masses.sum(), 1e-3)
        factor = self.conjugate(np.array([spread])).variance_factors
        spreads = np.maximum(0.6 * gaps, narrowest)
        return Components(masses / masses.sum(), centres, spreads, np.repeat(factor, n_bumps))
