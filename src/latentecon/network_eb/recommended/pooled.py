"""The recommended recipe: an intercept, pooled group means, a smooth part, and robust standard errors."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from latentecon.errors import InputError
from latentecon.network_eb.algebra.density import log_density
from latentecon.network_eb.algebra.design import by_group, is_spanned, orthonormal_basis
from latentecon.network_eb.algebra.solvers import column_dots
from latentecon.network_eb.problem import (
    Errors,
    FittedMean,
    PredictionErrors,
    Problem,
    Response,
    standardised,
)
from latentecon.network_eb.recommended.mixed import MixedModel
from latentecon.network_eb.recommended.restricted import (
    PRIOR_WEIGHT,
    Solution,
    maximise,
    with_unequal_variances,
)
from latentecon.network_eb.recommended.sources import effect_sources, noise_patterns
from latentecon.numerics.arrays import Floats, Ints
from latentecon.presentation.progress import announce

# This share of the residual variance is always noise, so that V stays invertible.
NOISE_FLOOR = 1e-6
MIN_DF = 2
# With a peer coefficient smaller than this, the data say little about how much of a residual is noise.
WEAK_PEER = 0.25


class Squares(NamedTuple):
    """Mean squared errors, and the variance of P y."""

    effects: Floats
    group_means: Floats
    predictions: Floats
    weighted: Floats


class RecommendedFit:
    """A `Fit`. The effects are measured from the average node's, which is all that the data can tell."""

    def __init__(
        self,
        problem: Problem,
        groups: Ints,
        noise_variance: float | None,
        *,
        solver: str,
        seed: int,
        progress: bool,
    ) -> None:
        self._problem, self._progress, self.groups = problem, progress, groups
        self._n_draws = problem.draws_for_errors(solver)
        self._sizes = np.bincount(groups)
        self._averages = by_group(groups, len(self._sizes), 1 / self._sizes[groups]).T
        basis, self._to_parameters = _mean_design(problem)
        outcome, level = problem.data.outcome, np.mean(problem.data.outcome / problem.scales)
        centred = outcome - level * problem.scales
        first_coefficients = basis.T @ centred
        residuals = centred - basis @ first_coefficients
        self.residual_variance = float(np.mean(residuals**2))
        if self.residual_variance <= 1e-26 * np.mean(outcome**2):
            raise InputError(
                "The intercept and covariates fit the outcome exactly (is it constant?), "
                "so no variance can be estimated."
            )
        exact = solver == "dense"
        sources = effect_sources(problem, groups, exact, np.random.default_rng([seed, 2]))
        patterns = noise_patterns(problem, noise_is_fixed=noise_variance is not None)
        least_noise = noise_variance or NOISE_FLOOR * self.residual_variance
        model = MixedModel(problem, groups, residuals, basis, sources, patterns, least_noise, exact, seed)
        n_sources = len(sources) + len(patterns)
        start = np.full(n_sources, self.residual_variance / n_sources)
        point, self.converged = maximise(Solution(model, start), progress=progress)
        self._own_errors: Floats = np.zeros(len(self._sizes))
        if unequal := with_unequal_variances(point):
            point, self.converged = maximise(unequal[0], progress=progress)
            self._own_errors = unequal[1]
        self._point, self._covariance = point, point.covariance
        self.components = dict(zip([*point.model.sources, *patterns], point.variances.tolist(), strict=True))

        effects = self._covariance.effects(point.weighted[:, None])[:, 0]
        parameters = self._to_parameters @ (first_coefficients + point.coefficients)
        self.effects, self.slopes = effects - effects.mean(), parameters[1:-1]
        self.intercept = float(level + parameters[0] + (1 + problem.peer) * effects.mean())
        self.offset = float(parameters[-1] - problem.peer * effects.mean())
        self.group_means = self._averages @ self.effects
        self.variances = self._variance_parts.sum(axis=1)
        self.variances[-1] += least_noise

    @cached_property
    def _variance_parts(self) -> Floats:
        """Each source's part of the variance of the effects within each group, and then of the noise."""
        covariance, sources = self._covariance, self._point.model.sources
        parts = np.zeros((len(self._sizes) + 1, len(self.components)))
        parts[:-1, : len(sources)] = covariance.shock_variances * [s.within for s in sources.values()]
        parts[:-1, : self._point.model.n_own] = self._averages @ covariance.own_variances.T
        if "noise" in self.components:
            parts[-1, len(sources)] = self.components["noise"]
        return parts

    @property
    def variance_errors(self) -> Floats:
        parts = self._variance_parts.T
        common = column_dots(parts, self._point.relative_covariance @ parts)
        return np.sqrt(common + np.append(self._own_errors**2, 0))

    @property
    def group_mean_errors(self) -> Floats:
        return np.sqrt(self._squares.group_means)

    @property
    def plug_in_sds(self) -> Floats:
        return np.sqrt(self._given_variances.effects)

    @property
    def sds(self) -> Floats:
        return np.sqrt(self._squares.effects)

    @property
    def effect_errors(self) -> Errors:
        return Errors(self.sds, min(self._residual_df, self._n_draws or np.inf))

    @property
    def fitted_mean(self) -> FittedMean:
        point = self._point
        return FittedMean(point.model.basis, point.coefficient_covariance, point.weighted, self._covariance)

    def response(self, outcomes: Floats) -> Response:
        return self._refitted(outcomes)[0]

    @property
    def prediction_errors(self) -> PredictionErrors:
        noise = self.variances[-1] + self.components.get("uninfluenced", 0) * self._problem.uninfluenced
        return PredictionErrors(np.sqrt(self._squares.predictions + noise), self._left_out)

    @cached_property
    def loglik(self) -> float:
        return log_density(self._covariance.times, self._point.weighted, self._point.model.seed)

    @cached_property
    def slope_errors(self) -> Errors:
        """A slope is a'y, with the variance a'Va, to which two things are added.

        The estimated variances pass on their error, which counts twice (Kenward and Roger). And the part of
        a'Va that is local to each node grows if the residuals are large where a is, as in the HC2 estimator.
        It never shrinks, since in a small sample that is mostly chance (Angrist and Pischke).
        """
        if not len(self.slopes):
            return Errors(np.zeros(0), np.inf)
        point, covariance, exposure = self._point, self._covariance, self._problem.exposure
        weights = point.solved_basis @ point.coefficient_covariance @ self._to_parameters[1:-1].T
        parts, spread = covariance.squares(weights), point.relative_covariance
        modelled = parts.sum(axis=0) + point.model.least_noise * column_dots(weights, weights)
        local = modelled - parts[point.model.n_own : len(point.model.sources)].sum(axis=0)

        surprise = np.nan_to_num(self._left_out**2, nan=1)
        shares = weights**2 * covariance.local_variances[:, None]
        shares /= shares.sum(axis=0)
        robust = modelled + local * np.maximum(surprise @ shares - 1, 0)

        moves = covariance.parts(point.weighted)[1].T @ weights
        products = (exposure.transposed @ weights) * (exposure.transposed @ point.weighted)[:, None]
        by_own = (self._own_errors * self._sizes)[:, None] * (self._averages @ products)
        passed_on = column_dots(moves, spread @ moves) + column_dots(by_own, by_own)

        unevenness = np.maximum(column_dots(shares, shares) - 1 / len(shares), 0)
        df = 2 * modelled**2 / (column_dots(parts, spread @ parts) + 2 * local**2 * unevenness)
        return Errors(np.sqrt(robust + 2 * passed_on), np.clip(df, MIN_DF, self._residual_df))

    @property
    def _residual_df(self) -> float:
        return float(max(np.subtract(*self._point.model.basis.shape), MIN_DF))

    @property
    def _left_out(self) -> Floats:
        return standardised(self._point.weighted, self._given_variances.weighted)

    @cached_property
    def _given_variances(self) -> Squares:
        announce("Posterior variances", show=self._progress)
        rng = np.random.default_rng([self._point.model.seed, 3])
        return self._summed_squares(self._covariance.simulate(self._n_draws, rng))

    @cached_property
    def _squares(self) -> Squares:
        """A change in a variance moves the estimates as if its source's fitted part were fitted again.

        With no peer effect the data cannot split a residual into own effect and noise. The prior splits it
        evenly, and the mean squared error is then the plug-in one whatever the true split. So as the peer
        coefficient nears zero, the variances' covariance C gives way to their sampling covariance,
        C - PRIOR_WEIGHT * C^2, which is zero along a direction that the data do not inform.
        """
        spread = self._point.relative_covariance
        weakness = np.clip(1 - abs(self._problem.peer) / WEAK_PEER, 0, 0.999)  # keeps C positive definite
        root = np.linalg.cholesky(spread - weakness * PRIOR_WEIGHT * spread @ spread)
        effects, outcomes = self._covariance.parts(self._point.weighted)
        passed_on = self._summed_squares(iter([(effects @ root, outcomes @ root)]))
        plug_in = self._given_variances
        plug_in = plug_in._replace(effects=plug_in.effects * self._lopsided_split_factor)
        return Squares(*map(np.add, plug_in, passed_on))

    @property
    def _lopsided_split_factor(self) -> float:
        """What the effects' variance gains, under a peer coefficient weaker than the paper's.

        With s the noise's share of noise and own effects, that variance is about s (1 - s) times their total.
        A weak coefficient leaves s so uncertain that its estimate often falls near 0 or 1, where this is too
        small. So it is averaged over a normal distribution about the estimate, truncated to (0, 1).
        """
        if abs(self._problem.peer) >= 1 or "noise" not in self.components:
            return 1.0
        share = self.components["noise"] / (self.components["noise"] + self.components["own"])
        contrast = np.array([(name == "noise") - (name == "own") for name in self.components])
        error = share * (1 - share) * np.sqrt(contrast @ self._point.relative_covariance @ contrast)
        shares = np.clip(share + error * np.linspace(-4, 4, 161), 0, 1)
        density = np.exp(-(((shares - share) / error) ** 2) / 2) * (shares > 0) * (shares < 1)
        return max(float(np.average(shares * (1 - shares), weights=density)) / (share * (1 - share)), 1.0)

    def _summed_squares(self, blocks: Iterator[tuple[Floats, Floats]]) -> Squares:
        """The errors that the fit makes on outcomes whose effects are known."""
        totals = [np.zeros(1)] * len(Squares._fields)
        for effects, outcomes in blocks:
            response, weighted = self._refitted(outcomes)
            errors = response.effects - (effects - effects.mean(axis=0))
            predictions = response.predictions - self._problem.matrix @ effects
            found = (errors, self._averages @ errors, predictions, weighted)
            totals = [total + np.square(part).sum(axis=1) for total, part in zip(totals, found, strict=True)]
        return Squares(*totals)

    def _refitted(self, outcomes: Floats) -> tuple[Response, Floats]:
        """The estimates from each column y of outcomes, and P y."""
        problem = self._problem
        coefficients, weighted = self._point.project(outcomes)
        parameters = self._to_parameters @ coefficients
        effects, slopes = self._covariance.effects(weighted), parameters[1:-1]
        predictions = problem.matrix @ effects + problem.data.all_covariates @ slopes
        predictions += parameters[0] + np.outer(problem.uninfluenced, parameters[-1])
        effects -= effects.mean(axis=0)
        return Response(effects, self._averages @ effects, slopes, predictions), weighted


def _mean_design(problem: Problem) -> tuple[Floats, Floats]:
    """An orthonormal basis, and what takes its coefficients to the intercept, the slopes and the offset."""
    data, others = problem.data, "the other covariates and the intercept (which is always there)"
    columns, names = np.column_stack([problem.scales, data.covariates]), ["", *data.names]
    basis, triangle = orthonormal_basis(columns, np.linalg.norm(columns, axis=0), names, others)
    offset = problem.uninfluenced[data.used] * problem.scales
    if is_spanned(offset, basis):
        return basis, np.vstack([np.linalg.inv(triangle), np.zeros(len(triangle))])
    columns = np.column_stack([columns, offset])
    basis, triangle = orthonormal_basis(columns, np.linalg.norm(columns, axis=0), [*names, ""], others)
    return basis, np.linalg.inv(triangle)
