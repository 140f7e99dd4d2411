"""Look for an outcome or a control that averages the same rows as the measurements.

Such an average shares the rows' noise with the unit's mean measurement. The fit cannot see that, since the
average does not vary within units; but the table may still hold the column that was averaged.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from latentecon.errors import AssumptionWarning
from latentecon.inputs.formulas import variables
from latentecon.numerics.arrays import Floats, Ints
from latentecon.post_eb.inputs.sample import Sample
from latentecon.post_eb.thresholds import (
    MIN_UNITS_TO_TEST,
    SAME_AVERAGE,
    SHARED_NOISE_CORRELATION,
    SHARED_NOISE_SCORE,
)

MOST_UNITS, MOST_COLUMNS = 500, 200


def find_averages(sample: Sample, data: pd.DataFrame, values: Floats) -> Iterator[AssumptionWarning]:
    """Yield a warning for each such column of the formula. `values` are the measured rows' measurements."""
    formula = sample.formula
    outcome = variables([formula.outcome])
    is_read = (sample.unit >= 0) & (sample.unit % -(-sample.n_units // MOST_UNITS) == 0)
    unit = sample.unit[is_read]
    used = _numbers(sample.data[is_read])
    used = used.filter(outcome + variables(formula.controls + formula.interacted)).groupby(unit)
    constants = used.first().loc[:, used.nunique().max() == 1]
    if constants.empty:
        return
    rows = _numbers(data.iloc[is_read, :MOST_COLUMNS])
    rows = rows.loc[:, rows.groupby(unit).nunique().max().to_numpy() > 1]
    means, measured = rows.groupby(unit).mean(), np.full((len(data), values.shape[1]), np.nan)
    measured[sample.is_measured] = values
    for name, constant in constants.items():
        for j, source in enumerate(rows.columns):
            pair = pd.concat([constant, means.iloc[:, j]], axis=1).corr(min_periods=MIN_UNITS_TO_TEST)
            if abs(pair.to_numpy()[0, 1]) > SAME_AVERAGE and any(
                _shares_noise(unit, rows.iloc[:, j].to_numpy(), axis) for axis in measured[is_read].T
            ):
                cure = f"Put {source!r} itself in the formula"
                if name not in outcome and source not in sample.columns.measurement:
                    cure += ", or give it as a second measurement, whose true mean is then theta2"
                yield AssumptionWarning(
                    f"{name!r} is each unit's mean of {source!r}, over the same rows that measure theta. So "
                    f"it shares their noise, which biases the coefficients. {cure}."
                )
                break


def _numbers(rows: pd.DataFrame) -> pd.DataFrame:
    """A command hands over as text the columns that it was not asked to read."""
    found = np.full(rows.shape, np.nan)
    for j, (_, column) in enumerate(rows.items()):
        cells = column if column.dtype.kind in "biuf" else pd.to_numeric(column.astype(str), errors="coerce")
        found[:, j] = cells.to_numpy(float, na_value=np.nan)
    return pd.DataFrame(np.where(np.isfinite(found), found, np.nan), columns=rows.columns)


def _shares_noise(unit: Ints, source: Floats, measured: Floats) -> bool:
    """The errors of a unit's two means have the covariance of its rows, over their number."""
    both = pd.DataFrame(np.column_stack([source, measured]), unit).dropna()
    by_unit = both.groupby(level=0)
    sizes, products = by_unit.size(), (both - by_unit.transform("mean")).prod(axis=1)
    shared = (products.groupby(level=0).sum() / (sizes * (sizes - 1)))[sizes > 1]
    if len(shared) < MIN_UNITS_TO_TEST:
        return False
    least = max(SHARED_NOISE_SCORE * shared.sem(), SHARED_NOISE_CORRELATION * by_unit.mean().std().prod())
    return bool(abs(shared.mean()) > least)
