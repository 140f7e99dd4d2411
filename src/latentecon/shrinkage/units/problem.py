"""The table and the arguments of `shrink`, read and checked."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from formulaic.parser.types import Term

from latentecon.errors import InputError
from latentecon.inputs.arguments import require_choice
from latentecon.inputs.collinearity import conditioned
from latentecon.numerics.arrays import Floats, Ints
from latentecon.shrinkage.algebra.within_units import unit_means
from latentecon.shrinkage.measurement.arguments import check_columns
from latentecon.shrinkage.sample.columns import Columns, Likelihood
from latentecon.shrinkage.sample.factors import codes, unit_clusters
from latentecon.shrinkage.sample.rows import MeasuredRows, read_columns
from latentecon.shrinkage.units.covariates import has_covariates, unit_covariates


@dataclass(frozen=True)
class Settings:
    """The arguments of `shrink` that name no column. Its docstring explains them."""

    likelihood: Likelihood
    support: Floats | None
    prior: str
    follow_precision: bool
    net_of_occasions: bool | None
    pool_noise: bool | None
    relative_to: str | None

    def __post_init__(self) -> None:
        require_choice("prior", self.prior, ("flexible", "normal"))
        if not isinstance(self.follow_precision, bool | np.bool_):
            raise InputError(f"follow_precision must be True or False, not {self.follow_precision!r}.")
        for name in ("net_of_occasions", "pool_noise"):
            if not isinstance(value := getattr(self, name), bool | np.bool_ | None):
                raise InputError(f"{name} must be True, False or None, not {value!r}.")
        if self.relative_to is not None:
            require_choice("relative_to", self.relative_to, ("average", "covariates"))


@dataclass(frozen=True)
class Problem:
    """The data.

    Attributes:
        table: The user's table, with all of its columns.
        sample: The rows that measure a unit.
        design: The units' n x p covariates, with an intercept first, in a well-conditioned basis.
        to_terms: The matrix that takes coefficients in that basis to those of the `terms`.
        terms: The names of the covariates.
        weights: Each unit's sampling weight.
        clusters: Each unit's cluster, or None if units are independent.
    """

    table: pd.DataFrame
    sample: MeasuredRows
    design: Floats
    to_terms: Floats
    terms: list[str]
    weights: Floats
    clusters: Ints | None


def read_problem(table: pd.DataFrame, columns: Columns, terms: list[Term], settings: Settings) -> Problem:
    """Refuse arguments that do not go together, and find the units with their covariates."""
    _check_arguments(columns, settings)
    frame = read_columns(table, columns, terms, [])
    sample = MeasuredRows(frame, columns, is_wanted=has_covariates(frame, terms, columns.unit))
    if not sample.is_measured.any():
        raise InputError(f"No row is complete. Of {len(frame):,} rows, these lack a value: {sample.missing}.")
    design, names = unit_covariates(sample, terms)
    clusters = None
    if columns.cluster is not None:
        labels = codes(frame, [columns.cluster])
        clusters, note = unit_clusters(sample.unit, labels, sample.n_units, columns.cluster)
        sample.notes += filter(None, [note])
    return Problem(table, sample, *conditioned(design), names, _unit_weights(sample), clusters)


def _check_arguments(columns: Columns, settings: Settings) -> None:
    likelihood = settings.likelihood
    if len(columns.measurement) != 1 and not callable(likelihood):
        raise InputError("Name one measurement column. To shrink several, call shrink once for each.")
    if likelihood in ("binomial", "poisson") and columns.covariates:
        cure = "probability as expected=..." if likelihood == "binomial" else "count as exposure=..."
        raise InputError(
            "Counts take no measurement covariates. To adjust them for risk, fit a risk model first, and "
            f"give each row's predicted {cure}."
        )
    check_columns(columns, likelihood)
    if likelihood == "normal" and columns.unit is None and not columns.standard_error:
        raise InputError(
            "Say how noisy the measurements are. With a row for each unit, give standard_error=...; "
            "with several rows for each, give unit=..., the column of units."
        )
    if not isinstance(columns.expected, str | None):
        raise InputError(f"expected must be the name of one column, not a {type(columns.expected).__name__}.")
    if columns.expected is not None and likelihood != "binomial":
        raise InputError(
            "Predicted probabilities go with likelihood='binomial'. For expected counts, give "
            "likelihood='poisson' with exposure=...; theta is then the ratio of observed to expected."
        )
    if settings.net_of_occasions and columns.occasion is None:
        raise InputError("net_of_occasions=True needs the column of occasions, as in occasion='year'.")
    is_known = likelihood != "normal" or (columns.standard_error and columns.occasion is None)
    if settings.pool_noise is not None and is_known:
        raise InputError("pool_noise is for normal rows whose noise or shock is estimated. Leave it out.")
    if settings.relative_to is not None and likelihood != "normal" and columns.expected is None:
        raise InputError(
            "relative_to needs effects that are differences: normal measurements, or log odds ratios from "
            "expected=.... Leave it out."
        )


def _unit_weights(sample: MeasuredRows) -> Floats:
    """A unit's weight is the mean of its rows', or the mean weight if they have none."""
    is_given = (sample.unit >= 0) & (sample.row_weights > 0)
    if not is_given.any():
        raise InputError(f"Column {sample.columns.weights!r} has no weight for any measured unit.")
    means = unit_means(sample.unit[is_given], sample.row_weights[is_given, None], sample.n_units)[:, 0]
    return np.where(means > 0, means / means[means > 0].mean(), 1.0)
