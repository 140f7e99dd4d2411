"""Intervals and p-values of the coefficients.

A coefficient on a latent variable is a ratio, whose denominator is the estimated variance of theta. Where
that is uncertain, "estimate plus or minus two standard errors" misses on the side away from zero. So the
recommended recipe keeps the values that a test does not reject, after Fieller (1954) and Anderson and Rubin
(1949).
"""

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
from scipy.special import ndtri, stdtr, stdtrit

from latentecon.numerics.arrays import Floats

# A p-value is found by halving this range of critical values; beyond it Student's tail is of no interest.
LARGEST_CRITICAL, HALVINGS = 40.0, 36


@dataclass(frozen=True)
class RatioTest:
    """The test that a coefficient is `centre + t`, with the variance that its equation would have there.

    If a cluster's influence on the coefficient is m at the centre, it is m - t n there. The test accepts
    where t^2 <= critical^2 (sum m^2 - 2 t sum m n + t^2 sum n^2). Each field has a row for each coefficient.

    Attributes:
        centre: The solution of the equations.
        variance: The sum of m^2.
        cross: The sum of m n.
        spread: The sum of n^2: the squared relative error of the ratio's denominator.
        path: How the K coefficients of theta move with t.
    """

    centre: Floats
    variance: Floats
    cross: Floats
    spread: Floats
    path: Floats

    @classmethod
    def of(
        cls, centre: Floats, covariance: Floats, influences: Floats, drifts: Floats, loadings: Floats
    ) -> "RatioTest":
        """Work out the sums.

        Args:
            centre: The p coefficients, with those of theta first.
            covariance: Theirs.
            influences: The c x p influences of the clusters, or of independent combinations of them.
            drifts: c x K x K. The influences on theta's coefficients fall by this times a change in those.
            loadings: p x K. How all coefficients follow those of theta.
        """
        variance = np.maximum(covariance.diagonal(), 1e-300)
        path = covariance[:, : loadings.shape[1]] / variance[:, None]
        directions = (loadings[:, :, None] * path[:, None, :]).reshape(len(path), -1)
        drifts = drifts.reshape(len(drifts), directions.shape[1])
        cross = np.einsum("jq,jq->j", influences.T @ drifts, directions)
        spread = np.einsum("jq,jq->j", directions @ (drifts.T @ drifts), directions)
        return cls(centre, variance, cross, spread, path)

    def limits(self, critical: Floats) -> Floats:
        """Return the least and the greatest t that is accepted, in two rows. Both may be infinite."""
        curvature, slope = 1 - critical**2 * self.spread, critical**2 * self.cross
        reach = np.sqrt(np.maximum(slope**2 + curvature * critical**2 * self.variance, 0))
        limits = np.array([-slope - reach, -slope + reach]) / np.where(curvature > 0, curvature, 1)
        return np.where(curvature > 0, limits, [[-np.inf], [np.inf]])


@dataclass(frozen=True)
class Uncertainty:
    """The coefficients' covariance, and what else their intervals need.

    Attributes:
        covariance: p x p.
        draws: Those of a bootstrap.
        degenerate_draws: How many of them were collinear or did not converge.
        unbiased: An estimate that lacks the NPMLE's bias.
        freedom: The degrees of freedom of Student's t.
        tests: If there are any, an interval holds all that one of them accepts.
        blur: Under a link, the K x K matrix Q such that noise flattens the coefficients by sqrt(1 + b' Q b).
    """

    covariance: Floats
    draws: Floats | None = None
    degenerate_draws: int = 0
    unbiased: Floats | None = None
    freedom: Floats | float = np.inf
    tests: tuple[RatioTest, ...] = ()
    blur: Floats | None = None

    @classmethod
    def unbounded(cls, params: Floats) -> "Uncertainty":
        """Say that the data rule out no value."""
        size = len(params)
        test = RatioTest(params, np.ones(size), np.zeros(size), np.full(size, 1e300), np.zeros((size, 0)))
        return cls(np.full((size, size), np.nan), tests=(test,))

    def to_numbers(self) -> dict[str, Any]:
        """Return the fields as arrays and plain values, for a pickle."""
        return asdict(self)

    @classmethod
    def from_numbers(cls, numbers: dict[str, Any]) -> "Uncertainty":
        """Undo `to_numbers`."""
        return replace(cls(**numbers), tests=tuple(RatioTest(**test) for test in numbers.get("tests", ())))

    def combined(self, matrix: Floats) -> "Uncertainty":
        """Return that of `matrix @ params`.

        A coefficient that the matrix leaves alone keeps its tests. One that it mixes, such as the intercept
        beside a trend in calendar years, gets a test that is symmetric.
        """
        covariance, is_part = matrix @ self.covariance @ matrix.T, matrix != 0
        is_mixed, variance = is_part.sum(axis=1) > 1, np.nan_to_num(covariance.diagonal(), nan=1.0)

        def least_of_parts(values: Floats | float) -> Floats:
            return np.asarray(np.where(is_part, values, np.inf).min(axis=1))

        def combine(test: RatioTest) -> RatioTest:
            path = np.nan_to_num(covariance[:, : test.path.shape[1]]) / variance[:, None]
            return RatioTest(
                matrix @ test.centre,
                np.where(is_mixed, variance, test.variance),
                np.where(is_mixed, 0.0, test.cross),
                least_of_parts(test.spread),
                np.where(is_mixed[:, None], path, test.path),
            )

        return replace(
            self,
            covariance=covariance,
            draws=None if self.draws is None else self.draws @ matrix.T,
            unbiased=None if self.unbiased is None else matrix @ self.unbiased,
            freedom=least_of_parts(self.freedom),
            tests=tuple(map(combine, self.tests)),
        )

    def intervals(self, params: Floats, level: float) -> Floats:
        """Return lower and upper limits in two columns: from the tests, the draws, or else Student's t."""
        tail = (1 + level) / 2
        critical = stdtrit(self.freedom, tail)
        if self.tests:
            return self._accepted(params, critical * np.ones(len(params))).T
        if self.draws is None:
            return params[:, None] + np.outer(np.sqrt(self.covariance.diagonal()) * critical, [-1, 1])
        low, middle, high = np.quantile(self.draws, [1 - tail, 0.5, tail], axis=0, method="weibull")
        limits = middle + (np.array([low, high]) - middle) * critical / ndtri(tail)
        if self.unbiased is not None:
            # Take in the same interval again, moved to where the unbiased estimate is.
            move = self.unbiased - middle
            limits += [np.minimum(move, 0), np.maximum(move, 0)]
        return np.asarray(limits.T)

    def p_values(self, params: Floats) -> Floats:
        """Test that each coefficient is zero, in agreement with its 95% interval."""
        if self.tests:
            return np.asarray(2 * stdtr(self.freedom, -self._critical_at_zero(params)))
        low, high = self.intervals(params, 0.95).T
        reach = np.maximum(np.where(params > 0, params - low, high - params), 1e-300)
        return np.asarray(2 * stdtr(self.freedom, -np.abs(params) / reach * stdtrit(self.freedom, 0.975)))

    def _critical_at_zero(self, params: Floats) -> Floats:
        """The largest critical value at which each interval still excludes zero."""
        found, step = np.zeros(len(params)), LARGEST_CRITICAL
        for _ in range(HALVINGS):
            step /= 2
            low, high = self._accepted(params, found + step)
            found = found + step * ((low > 0) | (high < 0))
        return found

    def _accepted(self, params: Floats, critical: Floats) -> Floats:
        ends = [params]
        for test in self.tests:
            for t in test.limits(critical):
                is_finite = np.isfinite(t)
                ends.append(np.where(is_finite, self._bent(params, test, np.where(is_finite, t, 0)), t))
        return np.array([np.min(ends, axis=0), np.max(ends, axis=0)])

    def _bent(self, params: Floats, test: RatioTest, t: Floats) -> Floats:
        """Take a step t along each coefficient's path, in a straight line among the flattened coefficients.

        The data show k = b / sqrt(1 + b' Q b), whose estimate is close to normal. And b = k / sqrt(1 - k' Q
        k), which is infinite where even a step function of theta could not give so steep a relation.
        """
        if self.blur is None:
            return test.centre + t
        slopes = params[: len(self.blur)]
        moves = test.centre[: len(slopes)] - slopes + t[:, None] * test.path
        flattening = 1 + slopes @ self.blur @ slopes
        radial = moves @ self.blur @ slopes / flattening
        moved = slopes + moves - radial[:, None] * slopes
        left = flattening - np.einsum("jk,kl,jl->j", moved, self.blur, moved)
        own = test.centre + t - radial * params
        return np.where(left > 0, own / np.sqrt(np.maximum(left, 1e-12)), np.copysign(np.inf, own))


def effective_freedom(influences: Floats, n_clusters: int) -> Floats:
    """Return Satterthwaite's (1946) degrees of freedom: few where a few clusters carry a variance."""
    shares = influences**2 / np.maximum((influences**2).sum(axis=0), 1e-300)
    spread = np.maximum((shares**2).sum(axis=0) - 1 / n_clusters, 1e-300)
    return np.asarray(np.minimum(2 / spread, max(n_clusters - 1, 1)))
