"""The recommended recipe's variances: the restricted likelihood, with a weak prior on their shares.

The prior keeps every variance off zero, where standard errors would collapse (Chung, Rabe-Hesketh, Dorie,
Gelman and Liu). Steps, scores and information are all relative to the current variances.
"""

from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from latentecon.network_eb.algebra.design import by_group
from latentecon.network_eb.algebra.scoring import search_line, warn_still_rising
from latentecon.network_eb.recommended.mixed import MixedCovariance, MixedModel
from latentecon.network_eb.recommended.sources import own_source
from latentecon.network_eb.thresholds import MIN_NODES_FOR_OWN_VARIANCE, PRIOR_WEIGHT, UNEQUAL_VARIANCES_SCORE
from latentecon.numerics.arrays import Floats
from latentecon.presentation.progress import announce

MAX_ITERATIONS = 100
MAX_BACKTRACKS = 4
LEAST_FACTOR = 0.03
TOLERANCES = {True: 1e-6, False: 1e-2}  # by whether the solver is exact
MAX_DRAWS = 32
ARCS_TIMES_DRAWS = 3e6


class Solution:
    """Generalised least squares at given variances, and the restricted likelihood's slope there."""

    def __init__(self, model: MixedModel, variances: Floats, near: "Solution | None" = None) -> None:
        self.model, self.variances = model, variances
        self.covariance = covariance = MixedCovariance(model, variances)
        # For data with the covariance V, the mean of y' P K P y is the trace of P K.
        simulated = covariance.factor
        if simulated is None:
            draws = covariance.simulate(_draws(model, 4), np.random.default_rng(model.seed))
            simulated = np.hstack([outcomes for _, outcomes in draws])
        columns = np.column_stack([model.basis, model.outcome, simulated])
        self.solved: Floats = covariance.solve(columns, near.solved if near else None)
        self.solved_basis, solved = np.hsplit(self.solved, [model.basis.shape[1]])
        self.coefficient_covariance = np.linalg.inv(model.basis.T @ self.solved_basis)
        coefficients, weighted = self._remove_mean(solved)
        self.coefficients, self.weighted = coefficients[:, 0], weighted[:, 0].copy()
        squares = covariance.squares(weighted)
        self._squares, self._traces = squares[:, 0], squares[:, 1:].sum(axis=1)
        # A fixed or known noise counts in the total, or all variances could go to zero together at no cost.
        total = variances.sum() + (0 if "noise" in model.patterns else model.least_noise)
        total += np.median(model.problem.known_noise)
        prior = PRIOR_WEIGHT * (1 - len(variances) * variances / total)
        self.score = (self._squares - self._traces) / 2 + prior

    def project(self, outcomes: Floats, *, rough: bool = False) -> tuple[Floats, Floats]:
        """For each column y, its coefficients and P y."""
        return self._remove_mean(self.covariance.solve(outcomes, rough=rough))

    def group_powers(self, weighted: Floats, power: int) -> Floats:
        """For each column u, the sum of (S' u)^power over each group."""
        groups = self.model.groups
        sums = by_group(groups, int(groups.max()) + 1, np.ones(len(groups))).T
        return sums @ (self.model.problem.exposure.transposed @ weighted) ** power

    @property
    def group_traces(self) -> Floats:
        simulated = self.solved[:, self.model.basis.shape[1] + 1 :]
        return self.group_powers(self._remove_mean(simulated)[1], 2).sum(axis=1)

    @cached_property
    def information(self) -> Floats:
        """The average information, brought to the scale of Fisher's."""
        directions = self.covariance.parts(self.weighted)[1]
        average = directions.T @ self.project(directions, rough=True)[1]
        scale = np.sqrt(self._traces / np.maximum(self._squares, 1e-12 * self._traces + 1e-300))
        values, vectors = np.linalg.eigh((average + average.T) / 4 * np.outer(scale, scale))
        return (vectors * np.maximum(values, 0)) @ vectors.T

    @cached_property
    def relative_covariance(self) -> Floats:
        """Of the estimated variances, each divided by itself."""
        simulation = 1 if self.model.exact else 1 + 1 / _draws(self.model, 4)
        return simulation * np.linalg.inv(self.information + PRIOR_WEIGHT * np.eye(len(self.variances)))

    def _remove_mean(self, solved: Floats) -> tuple[Floats, Floats]:
        coefficients = self.coefficient_covariance @ (self.model.basis.T @ solved)
        return coefficients, solved - self.solved_basis @ coefficients


def maximise(point: Solution, *, progress: bool) -> tuple[Solution, bool]:
    """The maximum, and whether the next step, squared and in standard errors, fell below the tolerance."""
    for iteration in range(1, MAX_ITERATIONS + 1):
        step = _step(point)
        gain = point.score @ step
        announce(f"Likelihood, step {iteration}: about {gain / 2:.2g} left to gain", show=progress)
        if gain < TOLERANCES[point.model.exact]:
            return point, True
        step *= min(1, (1 - LEAST_FACTOR) / max(-step.min(), 1e-300))
        point = search_line(partial(_trial, point, step), point.score @ step, MAX_BACKTRACKS)
    warn_still_rising(MAX_ITERATIONS)
    return point, False


def _trial(point: Solution, step: Floats, length: float) -> tuple[Solution, float]:
    """A score is relative to its own point's variances, so the step is restated in the trial's."""
    factors = 1 + length * step
    trial = Solution(point.model, point.variances * factors, point)
    return trial, trial.score @ (step / factors)


def _step(point: Solution) -> Floats:
    """The maximum of a quadratic model of the likelihood plus the prior's logs, by Newton's method."""
    step = np.zeros(len(point.variances))
    for _ in range(100):
        slope = point.score - point.information @ step - PRIOR_WEIGHT * step / (1 + step)
        move = np.linalg.solve(point.information + np.diag(PRIOR_WEIGHT / (1 + step) ** 2), slope)
        step += move / max(1, -2 * (move / (1 + step)).min())
        if slope @ move < 1e-12:
            break
    return step


def with_unequal_variances(point: Solution) -> tuple[Solution, Floats] | None:
    """A start at which the own part's variance differs by group, and those variances' standard errors.

    Each large group's one-step estimate is shrunk towards the common one. None if they differ by chance.
    """
    model, covariance = point.model, point.covariance
    sizes = np.bincount(model.groups)
    if len(sizes) == 1 or sizes.max() < MIN_NODES_FOR_OWN_VARIANCE:
        return None
    traces = point.group_traces
    seen = (sizes >= MIN_NODES_FOR_OWN_VARIANCE) & (traces > 1e-9 * traces.max())
    if not seen.any():
        return None
    least = np.where(seen, traces**2 / sizes, np.inf)  # a lower bound on twice a variance's information

    def dispersion_and_tails(weighted: Floats) -> Floats:
        squares, fourths = point.group_powers(weighted, 2), point.group_powers(weighted, 4)
        kurtoses = sizes[:, None] * fourths / np.maximum(squares**2, 1e-300)
        return np.array([(1 / least) @ (squares - traces[:, None]) ** 2, (sizes * seen) @ (kurtoses - 1)])

    n_draws = _draws(model, 8)
    draws = covariance.simulate(n_draws, np.random.default_rng([model.seed, 1]), normal=True)
    by_chance, tails = np.hstack([dispersion_and_tails(point.project(y * n_draws**0.5)[1]) for _, y in draws])
    dispersion, own_tails = dispersion_and_tails(point.weighted[:, None])[:, 0]
    # A few outliers are no sign that their groups vary more.
    heaviness = max(own_tails / tails.mean(), 1)
    excess = dispersion - heaviness * by_chance.mean()
    if excess <= UNEQUAL_VARIANCES_SCORE * heaviness * by_chance.std(ddof=1):
        return None
    inflation = max(by_chance.mean() / (2 * seen.sum()), 1)
    precisions = inflation * np.where(seen, least, 0) / 2
    spread = excess / (2 * inflation * precisions.sum())
    errors = (precisions / heaviness + 1 / spread) ** -0.5 * seen
    scores = (point.group_powers(point.weighted[:, None], 2)[:, 0] - traces) / (2 * heaviness)
    variances = (covariance.shock_variances[0] + errors**2 * scores)[model.groups]
    # What all groups share stays a source of its own, since it may be hard to tell from the noise.
    extra, common = variances - variances.min(), model.sources["own"]
    if not extra.any():
        return None
    sources = {"own": common, "unequal": own_source(extra / extra.mean(), common.reach)} | model.sources
    shared = max(variances.min() * common.reach, point.variances[0] / 10)
    start = np.array([shared, extra.mean() * common.reach, *point.variances[1:]])
    return Solution(replace(model, sources=sources), start, point), errors


def _draws(model: MixedModel, fewest: int) -> int:
    return int(np.clip(ARCS_TIMES_DRAWS / model.problem.matrix.nnz, fewest, MAX_DRAWS))
