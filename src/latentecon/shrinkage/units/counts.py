"""Counts on several occasions: the shocks that make them scatter, and the effects that all units share.

A cell is a unit on one occasion. If its count Y has the mean E and the variance V for an average unit, then
z = (Y - E) / V estimates theta on the logit or log scale. A shock adds s^2 to its variance. Cells get the
weight a = 1 / (1 / V + s^2), and s^2 makes Pearson's statistic within units equal its degrees of freedom.
This is the quasi-likelihood method of Williams (1982) for shares and of Breslow (1984) for rates.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.optimize import brentq
from scipy.special import expit

from latentecon.numerics.arrays import Floats, Ints
from latentecon.shrinkage.algebra.within_units import totals_by
from latentecon.shrinkage.hierarchy.families import BinomialFamily, Family, PoissonFamily
from latentecon.shrinkage.hierarchy.odds_ratios import OddsRatioFamily, pooled_log_odds_ratio

MAX_STEPS, TOLERANCE = 20, 1e-6


def skew_factors(owner: Ints, weights: Floats, shocks: Floats | float) -> Floats:
    """Return by unit the skewness of its weighted mean, over that of a plain count with the same variance.

    Under gamma shocks a cell's third cumulant is (1 / a) (1 / a + s^2), so the factor is
    1 + sum a^2 s^2 / sum a. It runs from 1 without shocks to 2 where they are all of the noise.
    """
    return 1 + totals_by(owner, weights**2 * shocks) / totals_by(owner, weights)


@dataclass(frozen=True)
class CountRows:
    """Each row's `events` out of `sizes` trials or exposure.

    Attributes:
        unit: Each row's unit.
        cell: Each row's cell, numbered from 0.
        events: The counts.
        sizes: The trials or the exposure.
        offsets: What moves a row's logit or log rate besides theta.
        is_binomial: False for rates.
        is_risk_adjusted: Whether theta is the log odds ratio to the offsets, and not a share or a rate.
    """

    unit: Ints
    cell: Ints
    events: Floats
    sizes: Floats
    offsets: Floats
    is_binomial: bool
    is_risk_adjusted: bool

    def by_cell(self, labels: Ints) -> Ints:
        """Return each cell's label, of those that its rows share."""
        found = np.empty(self.cell.max() + 1, dtype=np.int64)
        found[self.cell] = labels
        return found

    @cached_property
    def owner(self) -> Ints:
        """Each cell's unit."""
        return self.by_cell(self.unit)

    @property
    def varies(self) -> bool:
        """False if every trial has the same outcome."""
        return not self.is_binomial or bool(0 < self.events.sum() < self.sizes.sum())

    def _variance(self, means: Floats) -> Floats:
        return means * (1 - means) if self.is_binomial else means

    @cached_property
    def _means(self) -> Floats:
        """Each row's share or rate for an average unit."""
        if self.is_binomial:
            return np.asarray(
                expit(self.offsets + pooled_log_odds_ratio(self.events, self.sizes, self.offsets))
            )
        factors = np.exp(self.offsets)
        return np.asarray(factors * self.events.sum() / (self.sizes @ factors))

    @cached_property
    def _levels(self) -> Floats:
        """By unit, the share or rate that its rows would have on an average occasion, were it average."""
        if not self.is_risk_adjusted:
            return np.full(self.unit.max() + 1, self.events.sum() / self.sizes.sum())
        variances = self.sizes * self._variance(self._means)
        return totals_by(self.unit, variances * self._means) / totals_by(self.unit, variances)

    @cached_property
    def information(self) -> Floats:
        """V, by cell."""
        return totals_by(self.cell, self.sizes * self._variance(self._means))

    @cached_property
    def scores(self) -> Floats:
        """z, by cell."""
        return totals_by(self.cell, self.events - self.sizes * self._means) / self.information

    @property
    def estimates(self) -> Floats:
        """Each cell's estimate of theta, on theta's own scale."""
        levels = self._levels[self.owner]
        return self.scores if self.is_risk_adjusted else levels + self._variance(levels) * self.scores

    @cached_property
    def _exposure_to_shocks(self) -> Floats:
        """One for a rate, and 1 - 1 / n for n like trials: a shock adds no variance to a single trial."""
        if not self.is_binomial:
            return np.ones(len(self.owner))
        own = totals_by(self.cell, self.sizes * self._variance(self._means) ** 2)
        return np.asarray((1 - own / self.information**2).round(12))

    def weights(self, shock: float) -> Floats:
        """Return a, by cell, for the variance `shock`."""
        return 1 / (1 / self.information + shock * self._exposure_to_shocks)

    def skew(self, shock: float) -> Floats:
        """Return the units' `skew_factors`, for the variance `shock`."""
        return skew_factors(self.owner, self.weights(shock), shock * self._exposure_to_shocks)

    def pearson(self, shock: float = 0.0) -> tuple[Floats, Floats]:
        """Return each unit's Pearson statistic, and its own variance over that of an average unit."""
        weights, levels = self.weights(shock), self._levels
        totals = totals_by(self.owner, weights)
        means = totals_by(self.owner, weights * self.scores) / totals
        ratios = self._variance(levels + self._variance(levels) * means).clip(0) / self._variance(levels)
        if self.is_binomial:
            trials = totals / self._variance(levels)
            ratios *= trials / np.maximum(trials - 1, 1)
        return totals_by(self.owner, weights * (self.scores - means[self.owner]) ** 2), ratios

    def scatter(self) -> tuple[float, float, float]:
        """Return Pearson's statistic within units, with its mean and variance if there are no shocks.

        The variance is Haldane's (1937) for Poisson counts. Few events make it greater than chi-squared's.
        """
        (statistics, ratios), n_cells = self.pearson(), np.bincount(self.owner)
        totals = totals_by(self.owner, self.information)
        sparseness = totals_by(self.owner, 1 / self.information) - n_cells**2 / totals
        variance = 2 * (n_cells - 1) @ ratios**2 + sparseness @ ratios
        return float(statistics.sum()), float((n_cells - 1) @ ratios), float(variance)

    def for_finding_shocks(self) -> tuple[Floats, Floats]:
        """Return N x 1 estimates and their weights, where each row is a cell."""
        if not self.is_risk_adjusted:
            return (self.events / self.sizes)[:, None], self.sizes
        # A unit whose trials all agree has scores that show nothing but the order of its risks.
        shares = totals_by(self.unit, self.events) / totals_by(self.unit, self.sizes)
        return (self.scores * ((shares > 0) & (shares < 1))[self.unit])[:, None], self.information

    def shock_variance(self, n_effects: int = 0) -> float:
        """Estimate s^2, after `n_effects` common effects of the occasions were fitted."""
        freedom = np.bincount(self.owner) - 1.0
        left = max(1 - n_effects / freedom.sum(), 1 / freedom.sum())

        def excess(shock: float) -> float:
            statistics, ratios = self.pearson(shock)
            return float(statistics.sum() - left * (freedom @ ratios))

        if not self._exposure_to_shocks.any() or excess(0.0) <= 0:
            return 0.0
        # At the binomial's limit a cell's trials all agree, and count as one.
        highest = 1 / self._variance(self._levels).max() if self.is_binomial else 1e6
        return float(highest if excess(highest) >= 0 else brentq(excess, 0, highest, rtol=1e-8))

    def net_of(self, occasion: Ints) -> "CountRows":
        """Add to the offsets each `occasion`'s effect, from how the units' own counts change between them."""
        levels, weights = self.by_cell(occasion), self.weights(self.shock_variance())
        table, totals = sparse.csr_array((weights, (self.owner, levels))), totals_by(self.owner, weights)
        shared = (table.T @ sparse.diags_array(1 / totals) @ table).toarray()
        inverse = np.linalg.pinv(np.diag(totals_by(levels, weights)) - shared, 1e-10, hermitian=True)
        rows = self
        for _ in range(MAX_STEPS):
            within = rows.scores - (totals_by(self.owner, weights * rows.scores) / totals)[self.owner]
            step = (inverse @ totals_by(levels, weights * within)).clip(-1, 1)
            step -= np.average(step[occasion], weights=self.sizes)
            rows = replace(rows, offsets=rows.offsets + step[occasion])
            if np.abs(step).max() < TOLERANCE:
                break
        return rows

    def family(self, shock: float = 0.0) -> tuple[Family, float]:
        """Return what each unit's weighted cells say of theta, and the shock's variance on theta's scale."""
        weights, levels = self.weights(shock), self._levels
        if self.is_risk_adjusted:
            shares, variance = (weights / self.information)[self.cell], float(np.log1p(shock))
            # Shocks that average zero in the log odds draw the mean probability towards one half.
            offsets = self.offsets + ((0.5 - levels) * variance)[self.unit]
            return OddsRatioFamily.of(self.unit, shares * self.events, shares * self.sizes, offsets), variance
        totals, unit_variance = totals_by(self.owner, weights), self._variance(levels)
        values = (totals_by(self.owner, weights * self.estimates) / totals).clip(
            0, 1 if self.is_binomial else None
        )
        kind = BinomialFamily if self.is_binomial else PoissonFamily
        return kind(values, totals / unit_variance), float(
            shock * unit_variance[0] * self._variance(values).mean()
        )
