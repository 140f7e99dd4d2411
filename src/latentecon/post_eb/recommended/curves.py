"""Flexible curves of the outcome in theta, which stand in for the true one where the formula may be wrong.

The user's regression on a function d(theta) needs the mean of d(theta) y. Split d into a quadratic and a
remainder r. The quadratic's part can be estimated without bias. The remainder's cannot, as when d is a
threshold: noise blurs a step until it looks much like a smooth rise. So the mean of r(theta) y is worked out
under several curves for E[y | theta], and the interval covers those that the data do not reject.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import chdtrc

from latentecon.numerics.arrays import Floats, Ints
from latentecon.post_eb.outcome.rows import OutcomeRows
from latentecon.post_eb.thresholds import CURVES_LEVEL, LEAST_REMAINDER_SHARE
from latentecon.shrinkage.algebra.within_units import solve_symmetric
from latentecon.shrinkage.priors.posterior import Features, Posterior
from latentecon.shrinkage.sample.survey_design import Sampling

LOW_DEGREE, HIGH_DEGREE = 2, 4
# A function that a quadratic fits but for this share of its variance is a quadratic.
NEGLIGIBLE = 1e-8
# Of the curves in `Curves.compared`. Each that follows the formula has a smooth rival that is taken as no
# less simple.
COMPLEXITY = np.array([0, 0, 1, 2, 2, 3])


def moments(posterior: Posterior, features: Features) -> tuple[Floats, Floats]:
    """Return the features' n x F posterior means and n x F x F covariances."""
    means, covariances = [], []
    for _, values, masses in posterior.blocks(features):
        means.append((masses[:, None, :] @ values)[:, 0])
        centred = values - means[-1][:, None, :]
        covariances.append((centred * masses[:, :, None]).swapaxes(1, 2) @ centred)
    return np.concatenate(means), np.concatenate(covariances)


@dataclass(frozen=True)
class Basis:
    """The columns from which curves are built. Each is a function of theta times a column of data.

    The functions are u to u^4, with u = (theta - centre) / scale, and then the remainders of the formula's K.
    The `n_low` first columns hold u and u^2; the `n_high` next ones u^3 and u^4; the rest the remainders.

    Attributes:
        features: The formula's functions.
        quadratic: 3 x K. Their least squares fit on 1, u and u^2, over theta's distribution.
        function: Each column's function.
        data: N x B. Each column's data.
        follows_precision: Whether the last low column is u times the log of the standard error.
        quadratic_part: B x K. The formula's regressors are the columns times this plus `remainder_part`,
            and a constant times their modifiers.
        remainder_part: B x K.
    """

    features: Features
    centre: float
    scale: float
    quadratic: Floats
    function: Ints
    data: Floats
    n_low: int
    n_high: int
    follows_precision: bool
    quadratic_part: Floats
    remainder_part: Floats

    @classmethod
    def of(
        cls, features: Features, rows: OutcomeRows, posterior: Posterior, log_error: Floats | None
    ) -> "Basis":
        """Build it. With `log_error`, the slope on theta may differ with the unit's precision."""
        means = posterior.means()[:, 0]
        centre = float(means.mean())
        scale = float(np.sqrt(means.var() + np.mean(posterior.standard_deviations() ** 2))) + 1e-150
        first, within = moments(
            posterior, lambda theta: np.hstack([_powers(theta, centre, scale, LOW_DEGREE), features(theta)])
        )
        total, mean = np.cov(first.T, ddof=0) + within.mean(axis=0), first.mean(axis=0)
        slopes, _ = solve_symmetric(total[:2, :2], total[:2, 2:])
        variances = total.diagonal()[2:]
        has_remainder = variances - (slopes * total[:2, 2:]).sum(axis=0) > NEGLIGIBLE * variances
        k, ones = len(variances), np.ones((len(rows.unit), 1))
        modifiers = rows.modified(np.ones((len(rows.unit), k)))
        own = [
            next(i for i in range(k) if np.array_equal(modifiers[:, i], modifiers[:, j])) for j in range(k)
        ]
        low = [(power, j) for j in sorted(set(own)) for power in range(LOW_DEGREE)]
        curved = sorted({own[j] for j in np.flatnonzero(has_remainder)})
        high = [(power, j) for j in curved for power in range(LOW_DEGREE, HIGH_DEGREE)]
        remainders = [(HIGH_DEGREE + int(j), int(j)) for j in np.flatnonzero(has_remainder)]
        low += [] if (modifiers == 1).all(axis=0).any() else [(0, k), (1, k)]
        low += [] if log_error is None else [(0, k + 1)]
        columns = low + high + remainders
        data = np.hstack([modifiers, ones, ones if log_error is None else log_error[rows.unit, None]])
        parts = np.zeros((2, len(columns), k))
        for j in range(k):
            parts[0, [columns.index((power, own[j])) for power in range(LOW_DEGREE)], j] = slopes[:, j]
            if has_remainder[j]:
                parts[1, columns.index((HIGH_DEGREE + j, j)), j] = 1
        function, source = np.array(columns).T
        quadratic = np.vstack([mean[2:] - mean[:2] @ slopes, slopes])
        return cls(
            features,
            centre,
            scale,
            quadratic,
            function,
            data[:, source],
            len(low),
            len(high),
            log_error is not None,
            *parts,
        )

    @property
    def has_remainder(self) -> bool:
        """Whether any function in the formula is more than a quadratic."""
        return self.n_high > 0

    def functions(self, theta: Floats) -> Floats:
        """Evaluate the functions at P x 1 points."""
        powers = _powers(theta, self.centre, self.scale, HIGH_DEGREE if self.has_remainder else LOW_DEGREE)
        if not self.has_remainder:
            return powers
        return np.hstack([powers, self.features(theta) - self.fitted_quadratic(powers)])

    def fitted_quadratic(self, powers: Floats) -> Floats:
        """Return the quadratic part of the formula's functions, from values of u and u^2."""
        return np.asarray(self.quadratic[0] + powers[:, :LOW_DEGREE] @ self.quadratic[1:])


def _powers(theta: Floats, centre: float, scale: float, degree: int) -> Floats:
    powers = np.empty((degree, len(theta)))
    powers[0] = (theta[:, 0] - centre) / scale
    for k in range(1, degree):
        np.multiply(powers[k - 1], powers[0], out=powers[k])
    return powers.T


class ExpectedBasis:
    """The basis under one posterior, net of the controls and of the units' precision.

    Attributes:
        means: The n x F posterior means of the functions.
        net: The N x B posterior means of the columns, net of the controls.
        gram: Their weighted cross products.
    """

    def __init__(
        self, basis: Basis, rows: OutcomeRows, posterior: Posterior, weights: Floats, log_error: Floats | None
    ) -> None:
        self.basis, self.rows, self.weights = basis, rows, weights
        self.means, self._covariances = moments(posterior, basis.functions)
        self.projection = rows.projection(weights, None if log_error is None else log_error[rows.unit])
        self.net = self.projection.residuals(self.means[:, basis.function][rows.unit] * basis.data)
        self.gram = (self.net.T * weights) @ self.net

    @cached_property
    def hidden(self) -> Floats:
        """The sum of the columns' posterior covariances: what `gram` lacks of theta's own cross products."""
        basis, size = self.basis, len(self.basis.function)
        found = np.empty((size, size))
        for function in np.unique(basis.function):
            chosen = basis.function == function
            covariances = self._covariances[:, function, basis.function][self.rows.unit]
            found[chosen] = (basis.data[:, chosen].T * self.weights) @ (covariances * basis.data)
        return found

    @property
    def variance(self) -> float:
        """The sum of squares of the first column's true values, net of the controls."""
        return float(self.gram[0, 0] + self.hidden[0, 0])

    def coefficients(self, values: Floats, curve: "Curve") -> Floats:
        """Fit a curve to the rows' values."""
        return self.solve(self.net.T @ (self.weights * values), curve)

    def misfit(self, residuals: Floats, span: Floats) -> float:
        """Return the score statistic for adding all other columns to `span`, robust to unequal variances."""
        fitted = self.solve(self.gram, Curve.free(span))
        others = self.net - self.net @ fitted
        is_new = self.weights @ others**2 > NEGLIGIBLE * self.gram.diagonal()
        scores = self.rows.by_unit(others[:, is_new] * (self.weights * residuals)[:, None])
        total = scores.sum(axis=0)
        return float(total @ solve_symmetric(scores.T @ scores, total)[0])

    def solve(self, right: Floats, curve: "Curve") -> Floats:
        """Solve a curve's penalised normal equations."""
        gram = curve.span.T @ self.gram @ curve.span + curve.penalty
        return curve.span @ solve_symmetric(gram, curve.span.T @ right)[0]


@dataclass(frozen=True)
class Curve:
    """A model for E[y | theta]: combinations `span` of the basis, with a ridge `penalty` on them."""

    span: Floats
    penalty: Floats

    @classmethod
    def free(cls, span: Floats) -> "Curve":
        """Return the curve without a penalty."""
        return cls(span, np.zeros((span.shape[1],) * 2))


@dataclass(frozen=True)
class Curves:
    """The curves that were tried, their `shares` in the estimate, and those that the interval must cover."""

    curves: list[Curve]
    shares: Floats
    plausible: list[int]

    @classmethod
    def compared(cls, expected: ExpectedBasis, outcomes: Floats, sampling: Sampling) -> "Curves":
        """Fit the formula; a line; a quadratic; that with the formula; a quartic; and all together.

        The estimate averages them, by their fit and with Schwarz's (1978) penalty for each step in
        `COMPLEXITY`. The interval takes no such bet. It covers each of the first five that the data do not
        reject, and the sixth if they reject the fourth and the fifth. The least restricted comes first.
        """
        basis, rows, weights = expected.basis, expected.rows, expected.weights
        columns = np.eye(len(basis.function))
        low, high, remainder = np.split(columns, [basis.n_low, basis.n_low + basis.n_high], axis=1)
        if not basis.has_remainder:
            return cls([Curve.free(low)], np.ones(1), [0])
        by_precision = columns[:, basis.n_low - 1 : basis.n_low - (not basis.follows_precision)]
        spans = [
            np.hstack([basis.quadratic_part + basis.remainder_part, by_precision]),
            columns[:, basis.function == 0],
            low,
            *(np.hstack([low, *more]) for more in ([remainder], [high], [high, remainder])),
        ]
        net = expected.projection.residuals(outcomes[:, None])[:, 0]
        fits = [expected.coefficients(net, Curve.free(span)) for span in spans]
        errors = sampling.by_cluster(rows.by_unit(weights * (net - expected.net @ fits[-1]))[:, None])
        # Per unit of weight, and with what a cluster's errors have in common.
        noise = float((errors**2).sum() / weights.sum()) + 1e-300
        misfits = np.array(
            [expected.misfit(net - expected.net @ fit, span) for fit, span in zip(fits, spans, strict=True)]
        )
        whole = (expected.gram + expected.hidden) / weights.sum()
        ranks = np.array([_rank(span.T @ whole @ span) for span in spans])
        criteria = misfits + COMPLEXITY * np.log(np.count_nonzero(errors) + 1)
        shares = np.exp((criteria.min() - criteria) / 2)
        p_values = np.where(ranks < ranks[-1], chdtrc(np.maximum(ranks[-1] - ranks, 1), misfits), 1)
        explained = max(
            fits[2] @ whole @ fits[2], LEAST_REMAINDER_SHARE * np.average(net**2, weights=weights)
        )
        beyond = whole - whole @ low @ solve_symmetric(low.T @ whole @ low, low.T @ whole)[0]
        curves = [Curve.free(span) for span in spans[:3]]
        for span, fit, misfit in zip(spans[3:], fits[3:], misfits[3:], strict=True):
            # A part beyond the quadratic that the data show clearly may be of any size.
            is_clear = chdtrc(span.shape[1] - basis.n_low, max(misfits[2] - misfit, 0)) < CURVES_LEVEL
            bound = max(explained, is_clear * 4 * (fit @ beyond @ fit), 1e-300)
            curves.append(Curve(span, span.T @ beyond @ span * noise / bound))
        plausible = [j for j in (3, 4) if p_values[j] >= CURVES_LEVEL] or [5]
        plausible += [j for j in (0, 1, 2) if p_values[j] >= CURVES_LEVEL]
        return cls(curves, shares / shares.sum(), plausible)


def _rank(gram: Floats) -> int:
    scale = np.sqrt(np.abs(gram.diagonal())) + 1e-150
    return int((np.linalg.eigvalsh(gram / scale / scale[:, None]) > NEGLIGIBLE).sum())
