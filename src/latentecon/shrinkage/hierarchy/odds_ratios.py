"""Risk adjustment: a row succeeds with probability expit(logit(expected) + theta), under a normal prior.

This is the logistic mixed model with an offset. No prior is conjugate to it, so theta is integrated out by
adaptive Gauss-Hermite quadrature (Liu and Pierce 1994).
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import expit, logit, logsumexp

from latentecon.numerics.arrays import Floats, Ints
from latentecon.shrinkage.hierarchy.families import Family, binomial_tails
from latentecon.shrinkage.hierarchy.mixtures import Mixture, NormalMixture

NODES, NODE_WEIGHTS = np.polynomial.hermite_e.hermegauss(9)
MAX_STEPS, LONGEST_STEP, TOLERANCE = 60, 1.0, 1e-6
# A skewed posterior is kept as two normal parts, of which the smaller has this mass.
TAIL_MASS = 0.2
# So many added even chances act as a prior with an sd of 0.5, a usual spread of log odds ratios.
CHANCES_FOR_PIVOT = 16


@dataclass(frozen=True)
class OddsRatioFamily(Family):
    """Each unit's rows as one binomial: `successes` in `trials`, with log odds `offsets` + theta.

    `centre` is the log odds ratio of all units together, and `noise` each unit's variance there.
    """

    successes: Floats
    trials: Floats
    offsets: Floats
    centre: Floats
    noise: Floats
    name = "risk-adjusted binomial"
    is_nonlinear, vaguest = True, 2.0

    @classmethod
    def of(cls, unit: Ints, successes: Floats, trials: Floats, offsets: Floats) -> Self:
        """Replace each unit's rows by the one binomial whose log-likelihood has the same three derivatives.

        They are matched near where the unit's posterior will lie. Equal risks are matched exactly. The raw
        estimate is the maximum likelihood estimate after adding half a success in one even chance.
        """
        centre = pooled_log_odds_ratio(successes, trials, offsets)
        values, pivots = (
            centre + _penalised_estimates(unit, successes, trials, offsets + centre, n_added)
            for n_added in (1, CHANCES_FOR_PIVOT)
        )
        chances = expit(offsets + pivots[unit])
        variances = trials * chances * (1 - chances)
        information = np.bincount(unit, variances)
        chance = np.bincount(unit, variances * chances) / information
        size = information / (chance * (1 - chance))
        count = np.bincount(unit, successes - trials * chances) + size * chance
        noise = 1 / np.bincount(unit, trials * expit(offsets + centre) * expit(-offsets - centre))
        return cls(values, count, size, logit(chance) - pivots, np.full(len(size), centre), noise)

    def raw_estimates_of(self, successes: Floats, trials: Floats, offset: float) -> Floats:
        """Return the raw estimates that other units would get, whose rows all have the log odds `offset`."""
        centre, unit = self.centre[0], np.arange(len(trials))
        offsets = np.full(len(trials), offset + centre)
        return np.asarray(centre + _penalised_estimates(unit, successes, trials, offsets, 1))

    def working(self, centre: Floats | None = None) -> tuple[Floats, Floats]:
        centre = self.centre if centre is None else centre
        chance = expit(self.offsets + centre)
        information = self.trials * chance * (1 - chance)
        return centre + (self.successes - self.trials * chance) / information, 1 / information

    def linearised(self, centre: Floats | None, variance: Floats) -> tuple[Floats, Floats]:
        """Undo the shrinkage of the posterior mean. A regression on that is Fisher scoring."""
        centre = self.centre if centre is None else centre
        noise, means = self.working(centre)[1], self._moments(centre[:, None], variance[:, None])[0][:, 0]
        return centre + (means - centre) * (1 + noise / variance), noise

    def raw_noise(self) -> tuple[Floats, Floats]:
        return self.noise, self.noise

    def unbiased(self, prior: tuple[Floats, Floats], posterior: Floats) -> tuple[Floats, Floats, Floats]:
        """On average the posteriors have the prior's first two moments, and that is all that is used."""
        (mean, variance), noise = prior, self.working(prior[0])[1]
        stretch = 1 + noise / variance
        scatter = (variance - posterior[:, 1] ** 2) * stretch**2
        return mean + (posterior[:, 0] - mean) * stretch, scatter - variance, noise

    def tails(self, null: float, freedom: Floats | float) -> tuple[Floats, Floats]:
        return binomial_tails(self.successes.clip(0, self.trials), self.trials, expit(self.offsets + null))

    def shifted(self, by: Floats) -> Self:
        return replace(self, values=self.values + by, offsets=self.offsets - by, centre=self.centre + by)

    def _quadrature(self, location: Floats, variance: Floats) -> tuple[Floats, Floats]:
        """Return nodes about each posterior's mode, and the logs of their terms; both nodes x b x K."""
        successes, trials, offsets = (part[:, None] for part in (self.successes, self.trials, self.offsets))
        variance = np.maximum(variance, 1e-18)
        values, noise = self.values[:, None], self.working(self.values)[1][:, None]
        mode = location + (values - location) * variance / (variance + noise)
        for _ in range(MAX_STEPS):
            chance = expit(offsets + mode)
            precision = trials * chance * (1 - chance) + 1 / variance
            step = (successes - trials * chance - (mode - location) / variance) / precision
            mode = mode + step.clip(-LONGEST_STEP, LONGEST_STEP)
            if np.abs(step).max() < 1e-3:
                break
        nodes = mode + NODES[:, None, None] / np.sqrt(precision)
        logs = successes * (offsets + nodes) - trials * np.logaddexp(0, offsets + nodes)
        logs -= ((nodes - location) ** 2 / variance + np.log(variance * precision)) / 2
        return nodes, logs + (np.log(NODE_WEIGHTS) + NODES**2 / 2)[:, None, None]

    def _moments(self, location: Floats, variance: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the posteriors' means, and their second and third central moments."""
        nodes, logs = self._quadrature(location, variance)
        masses = np.exp(logs - logsumexp(logs, axis=0))
        mean = (masses * nodes).sum(axis=0)
        squares = masses * (nodes - mean) ** 2
        return mean, squares.sum(axis=0), (squares * (nodes - mean)).sum(axis=0)

    def log_marginal(self, location: Floats, variance: Floats) -> Floats:
        return np.asarray(logsumexp(self._quadrature(location, variance)[1], axis=0))

    def posterior(self, weights: Floats, location: Floats, variance: Floats) -> Mixture:
        """Stand for each posterior by two equally wide normals that have its first three moments."""
        mean, second, third = self._moments(location, variance)
        product, widest = TAIL_MASS * (1 - TAIL_MASS), 2 * np.sqrt(second)
        gap = np.cbrt(third / (product * (1 - 2 * TAIL_MASS))).clip(-widest, widest)
        sds = np.sqrt(second - product * gap**2)
        return NormalMixture(
            np.hstack([weights * (1 - TAIL_MASS), weights * TAIL_MASS]),
            np.hstack([mean - TAIL_MASS * gap, mean + (1 - TAIL_MASS) * gap]),
            np.hstack([sds, sds]),
        )


def _penalised_estimates(
    unit: Ints, successes: Floats, trials: Floats, offsets: Floats, n_added: int
) -> Floats:
    """Maximise each unit's likelihood, after adding even chances of which half succeed."""
    totals = np.bincount(unit, successes)
    values = np.zeros(len(totals))
    for _ in range(MAX_STEPS):
        chances, added = expit(offsets + values[unit]), expit(values)
        score = totals - np.bincount(unit, trials * chances) + n_added * (0.5 - added)
        step = score / (np.bincount(unit, trials * chances * (1 - chances)) + n_added * added * (1 - added))
        if np.abs(step).max() < TOLERANCE:
            break
        values = values + step.clip(-LONGEST_STEP, LONGEST_STEP)
    return values


def pooled_log_odds_ratio(successes: Floats, trials: Floats, offsets: Floats) -> float:
    """Return the one theta at which all rows together expect as many successes as they had."""
    theta = 0.0
    for _ in range(MAX_STEPS):
        chances = expit(offsets + theta)
        step = (successes.sum() - trials @ chances) / (trials @ (chances * (1 - chances)))
        theta += float(np.clip(step, -LONGEST_STEP, LONGEST_STEP))
        if abs(step) < TOLERANCE:
            break
    return theta
