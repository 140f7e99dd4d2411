"""The posterior of the effects (eq. 10), and intervals that allow for the estimated prior."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy.special import ndtr, ndtri

from latentecon.network_eb.likelihood import MarginalLikelihood, Point
from latentecon.numerics.arrays import Floats

QUADRATURE_NODES = 32
BISECTIONS = 12
NODES_PER_BLOCK = 20_000


class Posterior:
    """Arrays in the nodes' sorted order. All but the means are computed on first use."""

    def __init__(self, likelihood: MarginalLikelihood, point: Point, *, progress: bool) -> None:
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

    def half_widths(self, level: float) -> Floats:
        """Half-widths about the means that hold `level` of the posterior, mixed over plausible variances."""
        return np.concatenate([mixture_half_widths(*mixture, level) for mixture in self._mixtures()])

    def adjusted_sds(self) -> Floats:
        """The root mean squared error of the means, under the same mixture."""
        squares = [np.mean(shifts**2 + sds**2, axis=1) for shifts, sds in self._mixtures()]
        return np.sqrt(np.concatenate(squares))

    def _mixtures(self) -> Iterator[tuple[Floats, Floats]]:
        starts = range(0, len(self.means), NODES_PER_BLOCK)
        return (self._mixture(slice(start, start + NODES_PER_BLOCK)) for start in starts)

    @cached_property
    def _information(self) -> Floats:
        return self._likelihood.information_at_maximum(self._point)

    @cached_property
    def _precisions(self) -> Floats:
        """h, kept below the value that it would have if all other effects were known."""
        norms = self._exposure.column_norms
        highest = norms / (self.variances[-1] + self._prior_variances * norms)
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
        likelihood, with its negative part moved to zero.
        """
        covariance = self.variance_covariance
        variances, noise = self.variances[:-1, None], self.variances[-1]
        errors = np.sqrt(np.diag(covariance))[:-1, None]
        quantiles = ndtri((np.arange(QUADRATURE_NODES) + 0.5) / QUADRATURE_NODES)
        # Where the variances are confounded these are unbounded, but their total is still known.
        total = variances + noise
        score = self._point.score + self._cost_of_means[1]
        to_maximum = np.clip((covariance @ score)[:-1, None], -total, total)
        change = np.maximum(to_maximum + np.minimum(errors, 2 * total) * quantiles, -variances)
        return variances + change, np.maximum(covariance[:-1, -1:] / errors**2 * change, -noise)

    def _mixture(self, block: slice) -> tuple[Floats, Floats]:
        """For each node and plausible variance, the shift of the posterior mean and the posterior sd.

        To node i the data amount to one reading signal / h of its effect, with error variance 1 / h - v.
        """
        prior, noise_change = (values[self.groups[block]] for values in self._plausible_variances)
        fitted, precision = self._prior_variances[block, None], self._precisions[block, None]
        signal = self._point.signal[block, None]
        norms = np.maximum(self._exposure.column_norms[block, None], 1e-12)
        relative_error = np.maximum(1 - precision * (fitted - noise_change / norms), 1e-12)
        kept = prior / (relative_error + precision * prior)
        variance = kept * relative_error + self._cost_of_means[0][block, None]
        return (kept - fitted) * signal, np.sqrt(variance)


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
