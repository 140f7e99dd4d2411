"""A fit's numbers without the solver that found them: what a result stores when it is pickled."""

from dataclasses import dataclass, fields
from typing import Any

from scipy import sparse

from latentecon.errors import InputError
from latentecon.network_eb.algebra.density import MAX_EXACT_ROWS
from latentecon.network_eb.problem import (
    EffectErrors,
    Errors,
    Estimated,
    Observations,
    PredictionErrors,
    Problem,
)
from latentecon.network_eb.steps.posterior import Mixture
from latentecon.numerics.arrays import Floats, Ints

FORMAT_VERSION = 3


@dataclass(frozen=True)
class Estimates:
    """`Estimated`, with nothing left to compute, but for a `loglik` that would have to be simulated."""

    groups: Ints
    effects: Floats
    group_means: Floats
    variances: Floats
    slopes: Floats
    intercept: float
    offset: float
    converged: bool
    group_mean_errors: Floats
    variance_errors: Floats
    sds: Floats
    plug_in_sds: Floats
    slope_errors: Errors
    effect_errors: EffectErrors
    prediction_errors: PredictionErrors
    loglik: float | None

    @classmethod
    def of(cls, fit: Estimated, problem: Problem) -> "Estimates":
        numbers = {field.name: getattr(fit, field.name) for field in fields(cls) if field.name != "loglik"}
        return cls(**numbers, loglik=fit.loglik if problem.exposure.n_rows <= MAX_EXACT_ROWS else None)

    def numbers(self) -> dict[str, Any]:
        """Arrays and plain values only."""
        return vars(self) | {
            "slope_errors": self.slope_errors._asdict(),
            "effect_errors": self.effect_errors._asdict(),
            "prediction_errors": self.prediction_errors._asdict(),
        }

    @classmethod
    def from_numbers(cls, numbers: dict[str, Any]) -> "Estimates":
        effect_errors = numbers["effect_errors"]
        records: dict[str, Any] = {
            "slope_errors": Errors(**numbers["slope_errors"]),
            "effect_errors": Errors(**effect_errors) if "df" in effect_errors else Mixture(**effect_errors),
            "prediction_errors": PredictionErrors(**numbers["prediction_errors"]),
        }
        return cls(**numbers | records)


def require_known_format(state: dict[str, Any]) -> None:
    if state.get("format_version", 1) > FORMAT_VERSION:
        raise InputError("This result was pickled by a later release of latentecon. Upgrade to open it.")


def problem_numbers(problem: Problem) -> dict[str, Any]:
    """The network and the data as arrays. They are stored so that `peer_sensitivity` can refit."""
    weights = problem.weights
    return {
        "weights": (weights.data, weights.indices, weights.indptr),
        "data": problem.data._asdict(),
        "peer": problem.peer,
        "scales": problem.scales,
    }


def problem_from_numbers(numbers: dict[str, Any]) -> Problem:
    data = Observations(**numbers["data"])
    weights = sparse.csr_array(numbers["weights"], shape=(len(data.used),) * 2)
    return Problem(weights, data, numbers["peer"], numbers["scales"])
