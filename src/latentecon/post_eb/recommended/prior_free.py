"""The recommended recipe's fit of a polynomial: corrected least squares, and the choice of its weights."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtr

from latentecon.numerics.arrays import Floats
from latentecon.post_eb.inference.intervals import Uncertainty
from latentecon.post_eb.inference.standard_errors import derivatives
from latentecon.post_eb.noise_corrected.least_squares import CorrectedLeastSquares, Equations, Powers
from latentecon.post_eb.noise_corrected.weighting import worthwhile_factors
from latentecon.post_eb.problem import Problem
from latentecon.post_eb.recommended.split_rows import split_row_equations
from latentecon.post_eb.thresholds import LEAST_STRENGTH, WEIGHTING_LEVEL
from latentecon.shrinkage.measurement.models import MeasurementFit
from latentecon.shrinkage.measurement.unbiased_powers import UnitMoments


@dataclass(frozen=True)
class PriorFreeFit:
    """The estimate, and how it was reached.

    Attributes:
        params: The coefficients.
        uncertainty: Theirs.
        weighting: "none" if every outcome counts as in the user's regression, "precision" if noisy units
            count less, and "split" for the instruments of `split_rows`.
        n_left_out: The units that have an outcome, yet too few measurements.
        precision_p_value: Where units are weighted or left out, for the test that they follow one regression.
    """

    params: Floats
    uncertainty: Uncertainty
    weighting: str
    n_left_out: int
    precision_p_value: float


def fit_prior_free(problem: Problem) -> PriorFreeFit | None:
    """Fit the user's own regression if that is precise enough; None if noise explains all the variation."""
    powers, rows, sampling = problem.powers, problem.second.rows, problem.sample.sampling
    assert powers is not None
    plain = CorrectedLeastSquares(rows, powers, sampling)
    factors = worthwhile_factors(
        problem.measured.signals, problem.second.linear, powers.polynomial.degree, sampling
    )
    n_left_out = int(np.count_nonzero(problem.second.linear.counts[~powers.usable]))
    is_strong = plain.equations.strength >= LEAST_STRENGTH
    corrected, weighting, p_value = plain, "none", 1.0
    if factors is not None or not is_strong:
        weighted = plain if factors is None else CorrectedLeastSquares(rows, powers, sampling, factors)
        p_value = _precision_p_value(problem, weighted)
        if factors is not None and (p_value >= WEIGHTING_LEVEL or not is_strong):
            corrected, weighting = weighted, "precision"
    equations = corrected.equations
    if equations.strength < LEAST_STRENGTH and p_value >= WEIGHTING_LEVEL:
        split = _split(problem, corrected, problem.measured)
        if split is not None and split.identified:
            equations, weighting = split, "split"
    if not equations.identified:
        return None
    params = corrected.params(equations)
    if weighting == "none":
        p_value = _left_out_p_value(problem, powers, params) if n_left_out else 1.0
    other = _other_influences(problem, corrected, params, is_split=weighting == "split")
    return PriorFreeFit(params, corrected.uncertainty(equations, other), weighting, n_left_out, p_value)


def _split(problem: Problem, corrected: CorrectedLeastSquares, measured: MeasurementFit) -> Equations | None:
    polynomial, weights = corrected.powers.polynomial, problem.measurements.row_weights
    moments = UnitMoments(measured, weights, problem.occasions, polynomial.centre, polynomial.scale)
    return split_row_equations(corrected, moments, problem.occasions)


def _other_influences(
    problem: Problem, corrected: CorrectedLeastSquares, params: Floats, is_split: bool
) -> Floats | float:
    """What the clusters do through the covariates' slopes, and the constants of `scale(theta)`."""
    sampling, rows, polynomial = corrected.sampling, corrected.rows, corrected.powers.polynomial

    def refit(weights: Floats) -> Floats:
        measured = problem.measurements.fit(weights)
        powers = Powers.of(problem.measurements, measured, problem.occasions, polynomial, rows)
        moved = CorrectedLeastSquares(rows, powers, sampling, corrected.factors)
        return moved.params(_split(problem, moved, measured) if is_split else None)

    found: Floats | float = 0.0
    if problem.measured.slopes is not None:
        directions, slopes = derivatives(refit, problem.measured.scores[:3], sampling)
        found = directions.T @ slopes
    if (extra := problem.extra_influence(params)) is not None:
        found = found + sampling.by_cluster(extra * sampling.weights[:, None])
    return found


def _precision_p_value(problem: Problem, weighted: CorrectedLeastSquares) -> float:
    """Add the log of the noise, and its product with theta; test that neither has a coefficient."""
    rows, powers, size = weighted.rows, weighted.powers, problem.log_error()
    if size is None:
        return 1.0
    polynomial, own = powers.polynomial, size[rows.unit, None]
    k, first = weighted.regressors.shape[1], np.eye(len(polynomial.monomials))[:, :1]
    wider = replace(
        polynomial,
        constants=np.append(polynomial.constants, 0),
        coefficients=np.hstack([polynomial.coefficients, first]),
    )
    net = weighted.projection.residuals(own)
    is_new = net.std() > 1e-6 * own.std()
    added = replace(
        rows,
        controls=np.hstack([rows.controls, net]) if is_new else rows.controls,
        modifiers=np.hstack([rows.modified(np.ones((len(own), k))), own]),
    )
    fit = CorrectedLeastSquares(added, replace(powers, polynomial=wider), weighted.sampling, weighted.factors)
    tested, uncertainty = [k, -1] if is_new else [k], fit.uncertainty()
    statistics = np.abs(fit.params()) / np.sqrt(uncertainty.covariance.diagonal() + 1e-300)
    return float(min(len(tested) * (2 * stdtr(uncertainty.freedom, -statistics))[tested].min(), 1.0))


def _left_out_p_value(problem: Problem, powers: Powers, params: Floats) -> float:
    """Test that the units with too few measurements lie on the same regression as the others, on average."""
    rows, sampling, second = problem.second.rows, problem.sample.sampling, problem.second
    regressors = rows.modified(second.latent.features(problem.measured.signals.values)[rows.unit])
    projection = rows.projection(rows.weights(sampling.weights))
    residuals = rows.values - regressors @ params[: regressors.shape[1]]
    left = projection.residuals(np.column_stack([residuals, ~powers.usable[rows.unit]]))
    terms = sampling.by_cluster(rows.by_unit(left.prod(axis=1) * projection.weights)[:, None])
    return float(2 * stdtr(max(len(terms) - 1, 1), -abs(terms.sum()) / (np.linalg.norm(terms) + 1e-300)))
