"""Step 5 of Algorithm 1: maximise the marginal likelihood (eqs. 11 and 12).

The means are profiled out by generalised least squares. The variances climb by scoring, with the average
information matrix of Gilmour, Thompson and Cullis, which needs solves only and no determinant.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import linalg
from scipy.optimize import nnls

from latentecon.errors import InputError
from latentecon.network_eb.algebra.covariance import Covariance, Exposure
from latentecon.network_eb.algebra.design import MeanDesign, by_group
from latentecon.network_eb.algebra.scoring import moment_weights, search_line, warn_still_rising
from latentecon.numerics.arrays import Floats
from latentecon.presentation.progress import announce

MAX_ITERATIONS = 200
MAX_BACKTRACKS = 8
# An estimated noise variance stays above this share of the residual variance, so that V stays invertible.
NOISE_FLOOR = 1e-4
RIDGE = 1e-8
# A step of under half a standard error hardly changes the curvature.
GAIN_FOR_NEW_CURVATURE = 0.25
# Nor does a step of a percent or so, which in a large network is many standard errors.
GAIN_PER_ROW_FOR_NEW_CURVATURE = 8e-5


@dataclass(frozen=True)
class Point:
    """The likelihood's slope at one value of `variances`: each group's, then the noise's."""

    variances: Floats
    covariance: Covariance
    coefficients: Floats
    coefficient_covariance: Floats
    signal: Floats  # S' V^-1 (residuals); the posterior mean is Z mu + D signal
    weighted: Floats  # V^-1 (residuals)
    squares: Floats
    traces: Floats

    @property
    def score(self) -> Floats:
        return (self.squares - self.traces) / 2


class MarginalLikelihood:
    """Eq. 11. `noise_variance` is None if it is estimated, and `known_noise` is added to it node by node."""

    known_noise: Floats | float = 0.0

    def __init__(
        self,
        outcome: Floats,
        exposure: Exposure,
        design: MeanDesign,
        covariance: Callable[[Exposure, Floats, Floats | float], Covariance],
        noise_variance: float | None,
        known_noise: Floats | float = 0.0,
    ) -> None:
        self.exposure = exposure
        self.design = design
        self.noise_variance, self.known_noise = noise_variance, known_noise
        self._covariance = covariance
        self._last_information: Floats | None = None
        self._first_coefficients, self._residuals = design.least_squares(outcome)
        self._weights = moment_weights(self._residuals, known_noise)
        self.residual_variance = float(np.average(self._residuals**2, weights=self._weights))
        if noise_variance is None and self.residual_variance <= 1e-26 * np.mean(outcome**2):
            raise InputError(
                "The group means and covariates fit the outcome exactly (is it constant?), "
                "so no variance can be estimated."
            )
        # The variances that are estimated.
        self.free = slice(design.n_groups + (noise_variance is None))
        self.lower = np.append(np.zeros(design.n_groups), NOISE_FLOOR * self.residual_variance)

    def maximise(self, tolerance: float, *, progress: bool) -> tuple[Point, bool]:
        """The maximum, and whether the next step, squared and in standard errors, fell below `tolerance`."""
        point = self.evaluate(self._start(), rough=True)
        gain, n_rows = np.inf, self.exposure.n_rows
        small_gain = max(GAIN_FOR_NEW_CURVATURE, GAIN_PER_ROW_FOR_NEW_CURVATURE * n_rows)
        for iteration in range(1, MAX_ITERATIONS + 1):
            if gain > small_gain or iteration % 4 == 0:
                information = self.information(point)
            step = self.scoring_step(point.variances, point.score, information)
            gain = float(point.score @ step)
            announce(f"Likelihood, step {iteration}: about {gain / 2:.2g} left to gain", show=progress)
            if gain < tolerance:
                if small_gain > GAIN_FOR_NEW_CURVATURE:
                    self._last_information = information
                return (point if iteration > 1 else self.evaluate(point.variances)), True
            point = self._search(point, step)
        warn_still_rising(MAX_ITERATIONS)
        return point, False

    def evaluate(self, variances: Floats, *, rough: bool = False) -> Point:
        """`rough` will do for a point that only shows the way."""
        exposure, design = self.exposure, self.design
        covariance = self._covariance(exposure, variances[design.groups], variances[-1] + self.known_noise)
        correction, coefficient_covariance, weighted = design.weighted_least_squares(
            partial(covariance.solve, rough=rough), self._residuals
        )
        signal = exposure.transposed @ weighted

        # For each variance, the score is (u' dV u - tr(V^-1 dV)) / 2 with u = V^-1 (residuals).
        squares: Floats = np.append(np.bincount(design.groups, signal**2), weighted @ weighted)
        traces: Floats = np.bincount(design.groups, covariance.effect_precisions()).astype(float)
        if np.any(self.known_noise):
            traces = np.append(traces, covariance.inverse_trace())
        else:  # the traces, each times its variance, sum to that of V^-1 V
            traces = np.append(traces, (exposure.n_rows - traces @ variances[:-1]) / variances[-1])
        coefficients = self._first_coefficients + correction
        return Point(
            variances, covariance, coefficients, coefficient_covariance, signal, weighted, squares, traces
        )

    def information_at_maximum(self, point: Point) -> Floats:
        return self.information(point) if self._last_information is None else self._last_information

    def information(self, point: Point) -> Floats:
        curvature, cross = self._curvature(point.covariance, point.weighted, point.signal)
        average = (curvature - cross.T @ point.coefficient_covariance @ cross) / 2
        return self._rescaled(average, point.squares, point.traces)

    def _curvature(self, covariance: Covariance, weighted: Floats, signal: Floats) -> tuple[Floats, Floats]:
        """G' V^-1 G and C' V^-1 G, where G has a column dV u for each variance and C is the mean's design."""
        exposure, design = self.exposure, self.design
        own, cross = [], []
        sums = by_group(design.groups, design.n_groups, signal).T
        for block in exposure.blocks(design.n_groups + 1):
            members = design.groups[:, None] == np.arange(block.start, block.stop)
            directions = exposure.quick @ (members * signal[:, None])
            if block.stop > design.n_groups:
                directions[:, -1] = weighted
            solved = covariance.solve(directions, rough=True)
            own.append(np.vstack([sums @ (exposure.quick_transposed @ solved), weighted @ solved]))
            cross.append(design.columns.T @ solved)
        curvature = np.hstack(own)
        return (curvature + curvature.T) / 2, np.hstack(cross)

    def _rescaled(self, information: Floats, squares: Floats, traces: Floats) -> Floats:
        """Bring the average information to the scale of Fisher's, which it leaves far from the maximum."""
        sizes = np.append(np.bincount(self.design.groups), self.exposure.n_rows)
        least = traces**2 / (2 * sizes)  # a lower bound on Fisher's diagonal
        ratios = np.abs(traces) / np.maximum(squares, 1e-12 * np.abs(traces))
        # A group that its own mean fits exactly has no residuals to measure curvature with.
        seen = np.diag(information) * ratios > 1e-3 * least
        scale = np.sqrt(ratios) * seen
        return information * np.outer(scale, scale) + np.diag(least * ~seen)

    def _start(self) -> Floats:
        """Moments that ignore the covariance between nodes."""
        exposure, groups = self.exposure, self.design.groups
        noise = self.residual_variance / 2 if self.noise_variance is None else self.noise_variance
        beyond_noise = self._weights * (self._residuals**2 - noise - self.known_noise)
        per_unit = self._weights * (exposure.squared @ np.ones(exposure.n_nodes))
        excess, reach = (np.bincount(groups, exposure.squared.T @ part) for part in (beyond_noise, per_unit))
        return np.append(np.maximum(excess / reach, 0), noise)

    def scoring_step(self, variances: Floats, score: Floats, information: Floats) -> Floats:
        """The maximum of the quadratic model within the bounds, found as non-negative least squares."""
        free = self.free
        scale, correlations = _unit_diagonal(information[free, free])
        factor = linalg.cholesky(correlations)
        room = (variances - self.lower)[free]
        target = factor @ (room * scale) + linalg.solve_triangular(factor, score[free] / scale, trans="T")
        step = np.zeros_like(variances)
        step[free] = nnls(factor, target, maxiter=50 * len(target))[0] / scale - room
        return step

    def _search(self, point: Point, step: Floats) -> Point:
        def trial_at(length: float) -> tuple[Point, float]:
            trial = self.evaluate(point.variances + length * step)
            return trial, float(trial.score @ step)

        return search_line(trial_at, float(point.score @ step), MAX_BACKTRACKS)

    def variance_covariance(self, information: Floats) -> Floats:
        """The inverse information; zero in the row and column of a fixed noise variance."""
        scale, correlations = _unit_diagonal(information[self.free, self.free])
        covariance = np.zeros_like(information)
        covariance[self.free, self.free] = np.linalg.inv(correlations) / np.outer(scale, scale)
        return covariance


def _unit_diagonal(information: Floats) -> tuple[Floats, Floats]:
    """Scales and correlations, the latter lifted to positive definite where variances are confounded."""
    scale = np.sqrt(np.diag(information))
    correlations = information / np.outer(scale, scale)
    lift = RIDGE - 2 * min(np.linalg.eigvalsh(correlations)[0], 0)
    return scale, correlations + lift * np.eye(len(scale))
