"""Estimate the process by maximum likelihood, and draw other processes that the data also allow.

Chetty, Friedman and Rockoff estimate each lag's covariance freely. Four parameters give a matrix that is
always positive definite, and the likelihood weighs cells of unequal size properly. It also stays right when
units with bad measurements drop out, which biases the covariances of the pairs that remain.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import lsq_linear

from latentecon.numerics.arrays import Floats
from latentecon.shrinkage.algebra.within_units import invert_scaled
from latentecon.shrinkage.drift.cells import Cells
from latentecon.shrinkage.drift.kalman import Process, run_filter
from latentecon.shrinkage.thresholds import PERSISTENCE_RANGE

MAX_ITERATIONS, HALVINGS = 60, 12
# The search stops when a step would add less than this to the log-likelihood.
TOLERANCE = 2e-3
# In the data's variance: the step for derivatives, and the least shock, which keeps every variance positive.
DIFFERENCE, LEAST_SHOCK = 1e-6, 1e-8
# Up to this many entries in the design, its coefficients are refitted at every trial process (REML).
MOST_ENTRIES_FOR_REML = 300_000
# With many cells each draw is costly, and the estimate's error adds little to the intervals.
MOST_DRAWS, LEAST_DRAWS, CELLS_TIMES_DRAWS = 100, 12, 500_000
N_CANDIDATES = 20_000


@dataclass(frozen=True)
class DriftFit:
    """The estimates.

    Attributes:
        cells: The data, with the noise of counts as it was last set.
        design: p x N: the units' covariates, and then the occasions' centred dummies if they have effects.
        n_covariates: How many of those are the units'.
        coefficients: Theirs, by generalised least squares.
        covariance: That of the coefficients.
        process: The estimated process.
        draws: Other processes, drawn from the estimate's error.
        lag_one_score: The covariance at lag one over its standard error, a test that the units differ.
        converged: Whether the search did.
    """

    cells: Cells
    design: Floats
    n_covariates: int
    coefficients: Floats
    covariance: Floats
    process: Process
    draws: list[Process]
    lag_one_score: float
    converged: bool

    @property
    def n_in_theta(self) -> int:
        """How many rows of the design are part of theta. The others are netted out."""
        return self.n_covariates if self.cells.net_of_occasions else len(self.design)

    @property
    def netted(self) -> Floats:
        """By cell, the occasion's common effect if it is netted out, and else zero."""
        return self.coefficients[self.n_in_theta :] @ self.design[self.n_in_theta :]


def fit_drift(cells: Cells, covariates: Floats) -> DriftFit:
    """Alternate twice between the coefficients and the process. `covariates` are the units', n x p."""
    design = covariates.T[:, cells.timeline.unit]
    if cells.has_common_effects:
        dummies = (cells.occasion == np.arange(1, len(cells.occasions))[:, None]) * 1.0
        design = np.vstack([design, dummies - np.average(dummies, 1, cells.sizes)[:, None]])
    weights = 1 / (cells.noise + np.median(cells.noise) + 1e-9 * cells.values.var())
    scale = float(
        np.average((cells.values - np.average(cells.values, weights=weights)) ** 2, weights=weights)
    )
    point = np.array([0.2, 0.2, 0.2, 0.7])
    for _ in range(2):
        process = _in_units(point, scale)
        means = _least_squares(cells, process, design)[0] @ design
        cells = cells.with_noise_of_counts(means, process.lasting + process.fading + process.shock)
        columns = np.vstack(
            [cells.values - means, design[: len(design) * (design.size <= MOST_ENTRIES_FOR_REML)]]
        )
        point, information, converged = _maximise(cells, columns / np.sqrt(scale), scale, point)
    process, (draws, score) = _in_units(point, scale), _draws(point, information)
    draws = draws[: np.clip(CELLS_TIMES_DRAWS // len(means), LEAST_DRAWS, MOST_DRAWS)]
    found = _least_squares(cells, process, design)
    return DriftFit(
        cells,
        design,
        covariates.shape[1],
        *found,
        process,
        [_in_units(draw, scale) for draw in draws],
        score,
        converged,
    )


def _in_units(point: Floats, scale: float) -> Process:
    return Process(*(point * [scale, scale, scale, 1]).tolist())


def _least_squares(cells: Cells, process: Process, design: Floats) -> tuple[Floats, Floats]:
    whitened = run_filter(cells.timeline, process, cells.noise, np.vstack([cells.values, design])).whitened
    products = whitened @ whitened.T
    covariance = invert_scaled(products[1:, 1:])
    return covariance @ products[1:, 0], covariance


def _maximise(cells: Cells, columns: Floats, scale: float, point: Floats) -> tuple[Floats, Floats, bool]:
    """Fisher's scoring within bounds. Return the maximum, the information there, and whether it was reached.

    With v the prediction errors and F their variances, the log-likelihood is -sum(log F + v^2 / F) / 2. The
    information is sum(dv dv' / F + dlogF dlogF' / 2) (Harvey 1989, Section 3.4). Any `columns` after the
    first are regressors, which are profiled out as in restricted maximum likelihood.
    """
    noise = cells.noise / scale
    lowest, highest = (
        np.array([0, 0, LEAST_SHOCK, PERSISTENCE_RANGE[0]]),
        np.array([*[np.inf] * 3, PERSISTENCE_RANGE[1]]),
    )

    def evaluate(point: Floats) -> tuple[float, Floats, Floats]:
        filtered, penalty = run_filter(cells.timeline, Process(*point), noise, columns), 0.0
        errors, variances = filtered.errors[0], filtered.variances
        if len(columns) > 1:
            whitened = filtered.whitened
            products = whitened[1:] @ whitened.T
            errors = errors - invert_scaled(products[:, 1:]) @ products[:, 0] @ filtered.errors[1:]
            penalty = np.linalg.slogdet(products[:, 1:] + 1e-10 * np.diag(products[:, 1:].diagonal()))[1]
        logs = np.log(variances)
        return float(-(logs.sum() + errors**2 @ (1 / variances) + penalty) / 2), errors, logs

    here = evaluate(point)
    for _ in range(MAX_ITERATIONS):
        moved = [evaluate(point + step) for step in DIFFERENCE * np.eye(4)]
        gradient, of_errors, of_logs = (
            np.array([each[j] - here[j] for each in moved]) / DIFFERENCE for j in range(3)
        )
        information = (of_errors * np.exp(-here[2])) @ of_errors.T + of_logs @ of_logs.T / 2
        # The added one keeps the step finite where the persistence does not matter, as without a fading part.
        root = np.linalg.cholesky(information * (1 + 1e-9 * np.eye(4)) + np.eye(4))
        step = lsq_linear(
            root.T, np.linalg.solve(root, gradient), (lowest - point, highest - point), "bvls"
        ).x
        if gradient @ step / 2 < TOLERANCE:
            return point, information, True
        for _ in range(HALVINGS):
            if (there := evaluate(trial := (point + step).clip(lowest, highest)))[0] > here[0]:
                break
            step /= 2
        else:
            return point, information, bool(gradient @ step / 2 < TOLERANCE)
        gain, point, here = there[0] - here[0], trial, there
        if gain < TOLERANCE:
            return point, information, True
    return point, information, False


def _draws(point: Floats, information: Floats) -> tuple[Floats, float]:
    """Draw from the estimate's normal approximation, within the bounds. Also return lag one's score.

    The approximation is poor in the process's own parameters, where a lasting part and a slowly fading one
    trade off along a curve. So it is made in those that the data fix: the variance with the shock, the
    covariance at lag one, its fall to lag two; and the persistence, with a uniform prior's variance.
    """
    lasting, fading, shock, persistence = point
    centre = np.array(
        [
            lasting + fading + shock,
            lasting + fading * persistence,
            fading * persistence * (1 - persistence),
            persistence,
        ]
    )
    jacobian = (
        _from_covariances(centre + DIFFERENCE * np.eye(4)) - _from_covariances(centre[None])
    ) / DIFFERENCE
    precision = jacobian @ information @ jacobian.T + np.diag([1, 1, 1, 12 / np.ptp(PERSISTENCE_RANGE) ** 2])
    root = np.linalg.inv(np.linalg.cholesky(precision))
    # In opposite pairs, so that few draws are centred on the estimate.
    normal = np.random.default_rng(0).standard_normal((N_CANDIDATES // 2, 1, 4)) * np.array([[1], [-1]])
    candidates = centre + normal.reshape(-1, 4) @ root
    is_stable = (candidates[:, 3] >= PERSISTENCE_RANGE[0]) & (candidates[:, 3] <= PERSISTENCE_RANGE[1])
    draws = _from_covariances(candidates[is_stable])
    draws = draws[(draws > 0).all(axis=1)]
    return draws if len(draws) else point[None], float(centre[1] / np.linalg.norm(root[:, 1]))


def _from_covariances(points: Floats) -> Floats:
    variance, at_lag_one, fall, persistence = points.T
    fading = fall / (persistence * (1 - persistence))
    lasting = at_lag_one - fading * persistence
    return np.column_stack([lasting, fading, variance - lasting - fading, persistence])
