"""The covariates that move each unit's prior, from a table with one row or many for each unit."""

import numpy as np
import pandas as pd
from formulaic.parser.types import Term

from latentecon.errors import InputError
from latentecon.inputs.collinearity import require_full_rank
from latentecon.inputs.design import design_matrix
from latentecon.inputs.formulas import INTERCEPT, variables
from latentecon.inputs.wording import listed
from latentecon.numerics.arrays import Bools, Floats
from latentecon.shrinkage.algebra.within_units import unit_means
from latentecon.shrinkage.measurement.crossed import split_crossed
from latentecon.shrinkage.sample.factors import codes
from latentecon.shrinkage.sample.rows import MeasuredRows

# The prior's spread needs this many units beyond the coefficients.
SPARE_UNITS = 2


def has_covariates(frame: pd.DataFrame, terms: list[Term], unit: str | None) -> Bools:
    """Mark the rows of the units whose covariates are known. One complete row is enough."""
    is_complete = frame[variables(terms)].notna().all(axis=1).to_numpy(dtype=bool)
    if unit is None or is_complete.all():
        return is_complete
    units = codes(frame, [unit])
    return np.isin(units, units[is_complete])


def unit_covariates(sample: MeasuredRows, terms: list[Term]) -> tuple[Floats, list[str]]:
    """Return the n x p matrix, with an intercept first, and its columns' names."""
    is_used = (sample.unit >= 0) & sample.data[variables(terms)].notna().all(axis=1).to_numpy(dtype=bool)
    rows, unit = sample.data[is_used], sample.unit[is_used]
    varying = []
    if len(rows) > sample.n_units and terms:
        varying = [name for name in variables(terms) if rows[name].groupby(unit).nunique().max() > 1]
        if crossed := split_crossed(terms, rows, unit)[1]:
            name = crossed[0].column
            raise InputError(
                f"Each unit meets many levels of {name!r}, so that column describes the measurements and not "
                f"the units. To take its effects out of them, give measurement_covariates='C({name})'."
            )
        if not varying:
            unit, first = np.unique(unit, return_index=True)
            rows = rows.iloc[first]
    matrix, names = design_matrix([INTERCEPT, *terms], rows)
    matrix = unit_means(unit, matrix, sample.n_units)
    if sample.n_units < len(names) + SPARE_UNITS:
        beside = f" beside {len(names) - 1} covariates" if terms else ""
        raise InputError(
            f"{sample.n_units} units are too few to estimate a prior{beside}. It takes at least "
            f"{len(names) + SPARE_UNITS}." + (" Use fewer covariates." if terms else "")
        )
    require_full_rank(matrix, names)
    if varying:
        sample.notes.append(
            f"These covariates vary within units, so each unit's mean is used: {listed(varying)}. To take "
            "their effects out of the measurements instead, give them as measurement_covariates, under "
            "the normal likelihood; for binomial rows, put them in the risk model behind expected=."
        )
    return matrix, names
