"""The paper's fitted model, a normal prior for each group, and the standard errors that we add to it."""

from functools import cached_property, partial

import numpy as np
from scipy.sparse.csgraph import connected_components

from latentecon.network_eb.algebra.covariance import DenseCovariance, IterativeCovariance
from latentecon.network_eb.algebra.density import log_density
from latentecon.network_eb.algebra.design import MeanDesign, by_group
from latentecon.network_eb.algebra.solvers import column_dots, shocks
from latentecon.network_eb.clustered_errors import clustered_errors, least_squares_errors
from latentecon.network_eb.problem import (
    Errors,
    FittedMean,
    Grouping,
    PredictionErrors,
    Problem,
    Response,
    Settings,
    SlopeEquations,
    standardised,
)
from latentecon.network_eb.steps.likelihood import MarginalLikelihood
from latentecon.network_eb.steps.posterior import Mixture, Posterior
from latentecon.network_eb.thresholds import MANY_COMPONENTS, MIN_DF
from latentecon.numerics.arrays import Floats

TOLERANCES = {"dense": 1e-9, "iterative": 1e-5}
# In a large network, a step of a hundredth of a percent is not worth taking.
TOLERANCE_PER_ROW = 3e-9


def marginal_likelihood(
    outcome: Floats, design: MeanDesign, problem: Problem, settings: Settings
) -> MarginalLikelihood:
    """Eq. 11, with the covariance of eq. 9 computed by the solver that `settings` names."""
    iterative = partial(IterativeCovariance, probe_seed=settings.seed, kept=[])
    covariance = DenseCovariance if settings.solver == "dense" else iterative
    return MarginalLikelihood(
        outcome, problem.exposure, design, covariance, settings.noise_variance, problem.known_noise
    )


def tolerance(problem: Problem, settings: Settings) -> float:
    per_row = 0.0 if settings.solver == "dense" else TOLERANCE_PER_ROW
    return max(TOLERANCES[settings.solver], per_row * problem.exposure.n_rows)


class PaperFit:
    """A `Fit`. `first_step` holds the least-squares slopes and their weights, if those came first."""

    intercept = 0.0

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        grouping: Grouping,
        first_step: tuple[Floats, Floats] | None,
        posterior: Posterior,
        *,
        converged: bool,
    ) -> None:
        self._problem, self._solver, self._seed = problem, settings.solver, settings.seed
        self.settings, self.grouping, self.converged = settings, grouping, converged
        self.posterior, self.likelihood, self._point = posterior, posterior.likelihood, posterior.point
        self.residual_variance = self.likelihood.residual_variance
        self._design = design = self.likelihood.design
        self._slopes = slice(design.n_groups, -1)
        self.groups, self.effects, self.variances = grouping.codes, posterior.means, posterior.variances
        self.group_means = posterior.parameters[: design.n_groups]
        self.offset = float(posterior.parameters[-1])
        self.slopes = first_step[0] if first_step else posterior.parameters[self._slopes]
        self._first_step = first_step[1] if first_step else None

    @property
    def group_mean_errors(self) -> Floats:
        return np.sqrt(np.diag(self.posterior.parameter_covariance)[: self._design.n_groups])

    @property
    def variance_errors(self) -> Floats:
        return np.sqrt(np.diag(self.posterior.variance_covariance))

    @property
    def plug_in_sds(self) -> Floats:
        return self.posterior.sds

    @cached_property
    def sds(self) -> Floats:
        """Eq. 10's, but where it leaves out most of the error, as it does at a variance of zero."""
        plug_in, adjusted = self.posterior.sds, self.posterior.mixture.sds
        return np.where(plug_in < adjusted / 2, adjusted, plug_in)

    @property
    def effect_errors(self) -> Mixture:
        return self.posterior.mixture

    @property
    def fitted_mean(self) -> FittedMean:
        point = self._point
        return FittedMean(
            self._design.columns, point.coefficient_covariance, point.weighted, point.covariance
        )

    def response(self, outcomes: Floats) -> Response:
        return self._refitted(outcomes)[0]

    @cached_property
    def loglik(self) -> float:
        return log_density(self._point.covariance.times, self._point.weighted, self._seed)

    @cached_property
    def slope_errors(self) -> Errors:
        data, point = self._problem.data, self._point
        if data.clusters is None or not len(self.slopes):
            return self.model_slope_errors
        if self._first_step is not None:
            residuals = data.outcome - data.covariates @ self.slopes
            basis = np.linalg.qr(data.covariates)[0]
            return least_squares_errors(
                self._first_step, residuals, data.clusters[data.used], basis.__getitem__
            )
        equations = SlopeEquations(
            self._design.columns,
            partial(point.covariance.solve, rough=True),
            point.weighted,
            point.coefficient_covariance,
            self._design.to_parameters[self._slopes],
        )
        return clustered_errors(equations, data)

    @cached_property
    def model_slope_errors(self) -> Errors:
        """A slope is a'y for weights a, which are themselves fitted to the outcome through the variances.

        As in Kenward and Roger, a'Va is taken at the restricted likelihood's variances, and twice the
        variance that those pass on is added. The degrees of freedom are Satterthwaite's.
        """
        if self._first_step is not None or not len(self.slopes):
            return self._two_step_errors()
        design, point = self._design, self._point
        to_slopes = point.coefficient_covariance @ design.to_parameters[self._slopes].T
        weights = point.covariance.solve(design.columns @ to_slopes)
        exposed = self._problem.exposure.transposed @ weights
        sums = by_group(self.groups, design.n_groups, np.ones(len(self.groups))).T
        parts = np.vstack([sums @ exposed**2, column_dots(weights, weights)])
        moves = np.vstack([sums @ (exposed * point.signal[:, None]), point.weighted @ weights])
        spread = self.posterior.variance_covariance
        known = (self._problem.known_noise * weights.T**2).sum(axis=1)
        variances = (
            self.posterior.restricted_variances @ parts + known + 2 * column_dots(moves, spread @ moves)
        )
        df = 2 * (point.variances @ parts + known) ** 2 / column_dots(parts, spread @ parts)
        variances = np.maximum(variances, self._variances_by_component(weights))
        return Errors(np.sqrt(variances), np.clip(df, MIN_DF, max(self._residual_df, MIN_DF)))

    @cached_property
    def prediction_errors(self) -> PredictionErrors:
        """The fit's own steps, applied to data that have the restricted likelihood's variances."""
        problem, point = self._problem, self._point
        exposure, truth = problem.exposure, self.posterior.restricted_variances
        n_draws = problem.draws_for_errors(self._solver)
        total, spread = np.full(exposure.n_nodes, truth[-1]), np.zeros(exposure.n_rows)
        total += problem.known_noise_by_node
        noise_sds = np.sqrt(np.reshape(truth[-1] + problem.known_noise, (-1, 1)))
        sizes = [exposure.n_nodes, exposure.n_rows]
        for effects, noise in shocks(sizes, n_draws, np.random.default_rng(self._seed)):
            effects = effects * np.sqrt(truth[self.groups, None])
            outcome = exposure.forward @ effects + noise_sds * noise
            response, weighted = self._refitted(outcome)
            spread += np.square(weighted).sum(axis=1)
            total += np.square(response.predictions - problem.matrix @ effects).sum(axis=1)
        return PredictionErrors(np.sqrt(total), standardised(point.weighted, spread))

    def _refitted(self, outcomes: Floats) -> tuple[Response, Floats]:
        """The estimates from each column of outcomes, and V^-1 times its residuals."""
        problem, design, point = self._problem, self._design, self._point
        if self._first_step is not None:
            first_slopes = self._first_step.T @ outcomes
            outcomes = outcomes - problem.data.covariates @ first_slopes
        coefficients = point.coefficient_covariance @ (design.columns.T @ point.covariance.solve(outcomes))
        weighted = point.covariance.solve(outcomes - design.columns @ coefficients)
        parameters = design.to_parameters @ coefficients
        slopes = parameters[self._slopes] if self._first_step is None else first_slopes
        signal = problem.exposure.transposed @ weighted
        effects = parameters[self.groups] + point.variances[self.groups, None] * signal
        predictions = problem.matrix @ effects + problem.data.all_covariates @ slopes
        predictions += np.outer(problem.uninfluenced, parameters[-1])
        return Response(effects, parameters[: design.n_groups], slopes, predictions), weighted

    @property
    def _residual_df(self) -> int:
        return self._problem.exposure.n_rows - self._design.columns.shape[1]

    def _two_step_errors(self) -> Errors:
        """w' (V + diag(m)^2) w for each column w: the first step leaves the means m = S Z mu in its error."""
        if self._first_step is None:
            return Errors(np.zeros(0), np.inf)
        exposure, weights = self._problem.exposure, self._first_step
        means = exposure.matrix @ self.group_means[self.groups]
        from_effects = self.variances[self.groups] @ (exposure.transposed @ weights) ** 2
        noise = self.variances[-1] + self._problem.known_noise
        return Errors(np.sqrt(from_effects + (noise + means**2) @ weights**2), np.inf)

    def _variances_by_component(self, weights: Floats) -> Floats | float:
        """Clustered, where components are many: they then share a group, though their means may differ."""
        n_components, labels = connected_components(self._problem.weights, directed=False)
        if n_components < MANY_COMPONENTS:
            return 0.0
        residuals = self._point.covariance.times(self._point.weighted[:, None])[:, 0]
        totals = by_group(labels[self._problem.data.used], n_components, residuals).T @ weights
        return column_dots(totals, totals) * n_components / (n_components - 1)
