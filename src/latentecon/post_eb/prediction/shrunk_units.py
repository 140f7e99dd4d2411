"""The posteriors of new units under the model of `shrink`, which the recommended recipe reports."""

from dataclasses import fields, replace
from typing import Any

import numpy as np
import pandas as pd

from latentecon.numerics.arrays import Bools, Floats
from latentecon.shrinkage.algebra.within_units import solve_symmetric
from latentecon.shrinkage.hierarchy.families import family_of
from latentecon.shrinkage.hierarchy.fit import Hierarchy
from latentecon.shrinkage.hierarchy.posteriors import Placed, Posteriors
from latentecon.shrinkage.likelihoods.signals import Signals


def model_to_numbers(
    fit: Hierarchy, signals: Signals, log_error: Floats, unit_data: Floats
) -> dict[str, Any]:
    """Return the fitted posteriors, and how a unit's log standard error and its data place its prior."""
    # As in the fit, the prior is not carried to a precision beyond the usual ones.
    limits = np.quantile(log_error, [0.02, 0.98])
    design, units = _design(log_error, limits, unit_data), fit.posteriors.units
    is_known = np.isfinite(design).all(axis=1)

    def slopes(values: Floats, columns: Floats) -> Floats:
        return solve_symmetric(
            columns[is_known].T @ columns[is_known], columns[is_known].T @ values[is_known]
        )[0]

    return {
        "posteriors": fit.posteriors.to_numbers(),
        "keys": _keys(signals, unit_data),
        "limits": limits,
        "location": slopes(fit.trend.fitted, design),
        "log_scale": slopes(np.log(units.scale), design[:, :2]),
        "uncertainty": float(np.median(units.uncertainty)),
    }


def new_posteriors(
    model: dict[str, Any], signals: Signals, log_error: Floats, unit_data: Floats
) -> Posteriors:
    """Return the posteriors of units that come without a label of the fit's.

    The fit places each unit's prior by a regression on the other units. So a unit whose data are exactly
    those of a fitted one gets that one's posterior, and any other is placed by the regression on all.
    """
    design = _design(log_error, model["limits"], unit_data)
    uncertainty, scale = (
        np.full(len(design), model["uncertainty"]),
        np.exp(design[:, :2] @ model["log_scale"]),
    )
    units = Placed(family_of(signals), design @ model["location"], uncertainty, scale)
    fitted, (keys, first) = Posteriors.from_numbers(model["posteriors"]), np.unique(model["keys"], True)
    found = pd.Index(keys).get_indexer(pd.Index(_keys(signals, unit_data)))
    return replace(fitted, units=_where(found >= 0, fitted.units.take(first[found]), units))


def _keys(signals: Signals, unit_data: Floats) -> np.ndarray:
    """Hash each unit's data, in single precision so that the order of a sum does not matter."""
    data = np.column_stack([signals.values, np.log(signals.noise[:, 0] + 1e-300), unit_data.round(9) + 0.0])
    return pd.util.hash_pandas_object(pd.DataFrame(data.astype(np.float32)), index=False).to_numpy()


def _where(is_first: Bools, first: Any, second: Any) -> Any:
    """Choose by unit between two records of arrays."""
    if isinstance(first, np.ndarray):
        return np.where(is_first, first, second)
    names = [field.name for field in fields(first)]
    return replace(
        first, **{name: _where(is_first, getattr(first, name), getattr(second, name)) for name in names}
    )


def _design(log_error: Floats, limits: Floats, unit_data: Floats) -> Floats:
    size = (log_error.clip(*limits) - limits.mean()) * (np.ptp(limits) > 1e-9)
    return np.column_stack([np.ones(len(size)), size, size**2, unit_data])
