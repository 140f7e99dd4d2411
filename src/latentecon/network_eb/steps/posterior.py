"""The posterior of the effects (eq. 10), and intervals that allow for the estimated prior."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from latentecon.network_eb.steps.likelihood import MarginalLikelihood, Point
from latentecon.numerics.arrays import Floats, Ints

QUADRATURE_NODES = 32
BISECTIONS = 12
NODES_PER_BLOCK = 20_000


class Posterior:
    """Arrays in the nodes' sorted order. All but the means are computed on first use."""

    def __init__(
        self, likelihood: MarginalLikelihood, point: Point, *, weak_peer: bool, progress: bool
    ) -> None:
        self._weak_peer = weak_peer
        self._likelihood = likelihood
        self._exposure = likelihood.exposure
        self._design = design = likelihood.design
        self._point = point
        self._progress = progress
        self.groups = design.groups
        self.variances = point.variances
        self.parameters = design.to_parameters @ point.coefficients
        self.parameter_covariance = (
            design.to_parameters @ point.coefficient_covariance @ design.to_parameters.T
        )
        self._prior_variances = point.variances[self.groups]
        self.means = self.parameters[self.groups] + self._prior_variances * point.signal

    @property
    def likelihood(self) -> MarginalLikelihood:
        return self._likelihood

    @property
    def point(self) -> Point:
        return self._point

    @cached_property
    def variance_covariance(self) -> Floats:
        return self._likelihood.variance_covariance(self._information)

    @cached_property
    def restricted_variances(self) -> Floats:
        """One step towards the restricted likelihood's maximum, which allows for the estimated means."""
        score = self._point.score + self._cost_of_means[1]
        return self.variances + self._likelihood.scoring_step(self.variances, score, self._information)

    @cached_property
    def sds(self) -> Floats:
        """The root of the diagonal of D - D S' V^-1 S D."""
        prior = self._prior_variances
        return np.sqrt(prior * np.maximum(1 - prior * self._precisions, 0))

    @cached_property
    def mixture(self) -> "Mixture":
        plausible, noise_changes = self._plausible_variances
        return Mixture(
            groups=self.groups,
            fitted=self._prior_variances,
            plausible=plausible,
            noise_changes=noise_changes,
            precisions=self._precisions,
            signal=self._point.signal,
            norms=self._exposure.column_norms,
            passed_on=self._cost_of_means[0],
        )

    @cached_property
    def _information(self) -> Floats:
        return self._likelihood.information_at_maximum(self._point)

    @cached_property
    def _precisions(self) -> Floats:
        """h, kept below the value that it would have if all other effects were known."""
        norms = self._exposure.column_norms
        noise = self._exposure.noise_by_node(self.variances[-1] + self._likelihood.known_noise)
        highest = norms / (noise + self._prior_variances * norms)
        estimate = self._point.covariance.effect_precisions(careful=True, progress=self._progress)
        return np.clip(estimate, 1e-6 * highest, highest)

    @cached_property
    def _cost_of_means(self) -> tuple[Floats, Floats]:
        """The variance that the estimated means and slopes pass on to each effect, and what they take from
        the variances' score, which the restricted likelihood gives back.
        """
        design, exposure = self._design, self._exposure
        root = np.linalg.cholesky(self._point.coefficient_covariance)
        total, lost_score = np.zeros(exposure.n_nodes), np.zeros_like(self.variances)
        for block in exposure.blocks(len(root)):
            solved = self._point.covariance.solve(design.columns @ root[:, block])
            offset = exposure.transposed @ solved
            by_group = np.bincount(self.groups, np.square(offset).sum(axis=1))
            lost_score += np.append(by_group, np.square(solved).sum()) / 2
            direct = (design.to_parameters @ root[:, block])[self.groups]
            total += np.square(direct - self._prior_variances[:, None] * offset).sum(axis=1)
        return total, lost_score

    @cached_property
    def _plausible_variances(self) -> tuple[Floats, Floats]:
        """Quantiles of each group's variance, and the change in the noise variance that goes with each.

        They come from the normal confidence distribution about the unconstrained maximum of the restricted
        likelihood, with its negative part moved to zero. Under a peer coefficient weaker than the paper's,
        that distribution can be so wide that most of it would move to the two ends, no effects and no noise,
        where intervals have no width. It is then truncated to the range between them instead.
        """
        covariance = self.variance_covariance
        variances, noise = self.variances[:-1, None], self.variances[-1]
        errors = np.sqrt(np.diag(covariance))[:-1, None]
        shares = (np.arange(QUADRATURE_NODES) + 0.5) / QUADRATURE_NODES
        # Where the variances are confounded these are unbounded, but their total is still known.
        total = variances + noise + np.median(self._likelihood.known_noise)
        score = self._point.score + self._cost_of_means[1]
        to_maximum = np.clip((covariance @ score)[:-1, None], -total, total)
        spread = np.minimum(errors, 2 * total)
        if self._weak_peer and self._likelihood.noise_variance is None:
            change = _truncated_normal(to_maximum, spread, -variances, noise, shares)
        else:
            change = np.maximum(to_maximum + spread * ndtri(shares), -variances)
        return variances + change, np.maximum(covariance[:-1, -1:] / errors**2 * change, -noise)


class Mixture(NamedTuple):
    """Each effect's posterior, mixed over plausible values of its group's variance.

    `plausible` and `noise_changes` have a row for each group. The others are by node: the `fitted` prior
    variance v, the precision h, S' V^-1 times the residuals, the diagonal of S'S, and the variance that the
    estimated means and slopes pass on.
    """

    groups: Ints
    fitted: Floats
    plausible: Floats
    noise_changes: Floats
    precisions: Floats
    signal: Floats
    norms: Floats
    passed_on: Floats

    def half_widths(self, level: float) -> Floats:
        """Half-widths about the posterior means that hold `level` of the mixture."""
        return np.concatenate([mixture_half_widths(*block, level) for block in self._blocks()])

    @property
    def sds(self) -> Floats:
        """The root mean squared error of the posterior means."""
        squares = [np.mean(shifts**2 + sds**2, axis=1) for shifts, sds in self._blocks()]
        return np.sqrt(np.concatenate(squares))

    def widened(self, variances: Floats) -> "Mixture":
        """With a further, independent error."""
        return self._replace(passed_on=self.passed_on + variances)

    def _blocks(self) -> Iterator[tuple[Floats, Floats]]:
        """For each node and plausible variance, the shift of the posterior mean and the posterior sd.

        To node i the data amount to one measurement signal / h of its effect, with error variance 1 / h - v.
        """
        for start in range(0, len(self.groups), NODES_PER_BLOCK):
            block = slice(start, start + NODES_PER_BLOCK)
            prior, noise_change = self.plausible[self.groups[block]], self.noise_changes[self.groups[block]]
            fitted, precision = self.fitted[block, None], self.precisions[block, None]
            norms = np.maximum(self.norms[block, None], 1e-12)
            relative_error = np.maximum(1 - precision * (fitted - noise_change / norms), 1e-12)
            kept = prior / (relative_error + precision * prior)
            variance = kept * relative_error + self.passed_on[block, None]
            yield (kept - fitted) * self.signal[block, None], np.sqrt(variance)


def _truncated_normal(centre: Floats, spread: Floats, low: Floats, high: Floats, shares: Floats) -> Floats:
    """Its quantiles. A centre far outside the bounds is brought nearer, so that nothing underflows."""
    centre = np.clip(centre, low - 4 * spread, high + 4 * spread)
    below, above = ndtr((low - centre) / spread), ndtr((high - centre) / spread)
    return centre + spread * ndtri(below + (above - below) * shares)


def mixture_half_widths(shifts: Floats, sds: Floats, level: float) -> Floats:
    """For each row, the w at which the even mixture of N(shift, sd^2) puts `level` on (-w, w)."""
    # Chebyshev's inequality, and the widest component, each bound it.
    chebyshev = np.sqrt(np.mean(shifts**2 + sds**2, axis=1) / (1 - level))
    widest = (np.abs(shifts) + ndtri((1 + level) / 2) * sds).max(axis=1)
    move = np.minimum(chebyshev, widest)[:, None] / 2
    width = move.copy()
    for _ in range(BISECTIONS):
        held = (ndtr((width - shifts) / sds) - ndtr((-width - shifts) / sds)).mean(axis=1, keepdims=True)
        move /= 2
        width += np.where(held < level, move, -move)
    return width[:, 0]
