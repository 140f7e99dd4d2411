"""The recommended recipe's fitted model, and its standard errors."""

from collections.abc import Iterator
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from latentecon.network_eb.algebra.density import log_density
from latentecon.network_eb.algebra.design import by_group
from latentecon.network_eb.algebra.solvers import column_dots
from latentecon.network_eb.clustered_errors import clustered_errors
from latentecon.network_eb.problem import (
    Errors,
    FittedMean,
    Grouping,
    PredictionErrors,
    Response,
    Settings,
    SlopeEquations,
    standardised,
)
from latentecon.network_eb.recommended.restricted import (
    Solution,
)
from latentecon.network_eb.recommended.start import LeastSquares
from latentecon.network_eb.thresholds import MIN_DF, PRIOR_WEIGHT, WEAK_PEER
from latentecon.numerics.arrays import Floats
from latentecon.presentation.progress import announce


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
        settings: Settings,
        grouping: Grouping,
        first_step: LeastSquares,
        point: Solution,
        own_errors: Floats,
        *,
        converged: bool,
    ) -> None:
        """`own_errors` are the standard errors of the groups' own variances, which are 0 if all share one."""
        model = point.model
        problem, groups = model.problem, grouping.codes
        self.settings, self.grouping, self.converged = settings, grouping, converged
        self._problem, self._progress, self.groups = problem, settings.progress, groups
        self._n_draws = problem.draws_for_errors(settings.solver)
        self._sizes = np.bincount(groups)
        self._averages = by_group(groups, len(self._sizes), 1 / self._sizes[groups]).T
        self._to_parameters, self.residual_variance = first_step.to_parameters, first_step.residual_variance
        self._point, self._covariance, self._own_errors = point, point.covariance, own_errors
        self.components = dict(zip([*model.sources, *model.patterns], point.variances.tolist(), strict=True))

        effects = self._covariance.effects(point.weighted[:, None])[:, 0]
        parameters = self._to_parameters @ (first_step.coefficients + point.coefficients)
        self.effects, self.slopes = effects - effects.mean(), parameters[1:-1]
        self.intercept = float(first_step.level + parameters[0] + (1 + problem.peer) * effects.mean())
        self.offset = float(parameters[-1] - problem.peer * effects.mean())
        self.group_means = self._averages @ self.effects
        self.variances = self._variance_parts.sum(axis=1)
        self.variances[-1] += model.least_noise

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
        """With large known errors an effect is mostly its prior, so its interval is as uncertain as that is.

        The squared error then moves with the prior's variance v by its share of v, which gives the degrees of
        freedom 2 / (share * standard error of log v)^2, by Satterthwaite's formula.
        """
        df = min(self._residual_df, self._n_draws or np.inf)
        if not np.any(self._problem.known_noise):
            return Errors(self.sds, df)
        prior, errors = self.variances[self.groups], self.variance_errors[self.groups]
        shares = np.minimum(self._given_variances.effects / prior, 1)
        return Errors(self.sds, np.maximum(1 / (1 / df + (shares * errors / prior) ** 2 / 2), MIN_DF))

    @property
    def fitted_mean(self) -> FittedMean:
        point = self._point
        return FittedMean(point.model.basis, point.coefficient_covariance, point.weighted, self._covariance)

    def response(self, outcomes: Floats) -> Response:
        return self._refitted(outcomes)[0]

    @property
    def prediction_errors(self) -> PredictionErrors:
        noise = self.variances[-1] + self.components.get("uninfluenced", 0) * self._problem.uninfluenced
        noise += self._problem.known_noise_by_node
        return PredictionErrors(np.sqrt(self._squares.predictions + noise), self._left_out)

    @cached_property
    def loglik(self) -> float:
        return log_density(self._covariance.times, self._point.weighted, self._point.model.seed)

    @cached_property
    def slope_errors(self) -> Errors:
        data, point = self._problem.data, self._point
        if data.clusters is None or not len(self.slopes):
            return self.model_slope_errors
        equations = SlopeEquations(
            point.model.basis,
            partial(self._covariance.solve, rough=True),
            point.weighted,
            point.coefficient_covariance,
            self._to_parameters[1:-1],
        )
        return clustered_errors(equations, data)

    @cached_property
    def model_slope_errors(self) -> Errors:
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
        modelled += (self._problem.known_noise * weights.T**2).sum(axis=1)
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
