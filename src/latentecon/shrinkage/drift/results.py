"""What a result of `shrink` says about drift."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from latentecon.errors import InputError
from latentecon.inputs.arguments import require_level
from latentecon.shrinkage.drift.effects import Predictions, autocovariances
from latentecon.shrinkage.drift.fit import DriftFit

NO_DRIFT = (
    "This fit took each unit's effect to be constant. To let it change over time, call shrink with "
    "drift=True and the column of times, as in occasion='year'."
)
RANGES = {"normal": (-np.inf, np.inf), "binomial": (0.0, 1.0), "poisson": (0.0, np.inf)}


def drift_to_numbers(
    fit: DriftFit, predictions: Predictions, units: pd.Index, counts: dict[str, Any] | None
) -> dict[str, Any]:
    """Return what a result keeps and pickles: arrays and tables only. `counts` is for the units' tests."""
    cells, taken_out = fit.cells, fit.cells.taken_out + fit.netted
    by_occasion = np.bincount(cells.occasion, cells.sizes * taken_out) / np.bincount(
        cells.occasion, cells.sizes
    )
    index = pd.MultiIndex(
        [units, cells.occasions],
        [cells.timeline.unit, cells.occasion],
        names=[units.name, cells.occasions.name],
    )
    return {name: predictions[name] for name in ("own", "leave_out", "forecast")} | {
        "cells": index,
        "units": units,
        "counts": counts,
        "range": RANGES[cells.likelihood],
        "autocovariances": autocovariances(fit),
        "netted_out": pd.Series(by_occasion, cells.occasions, name="netted_out"),
    }


class DriftEffects:
    """Effects by occasion and forecasts, for a result whose `_drift` comes from `drift_to_numbers`."""

    _drift: dict[str, Any] | None = None

    def occasion_effects(self, leave_out: bool = False, level: float = 0.95) -> pd.DataFrame:
        """Return each unit's effect on each occasion on which it was measured. It needs `drift=True`.

        Args:
            leave_out: Predict each occasion's effect from the unit's other occasions only, earlier and later.
                These share no noise with that occasion's outcomes, so they can go into a regression.
            level: The intervals' coverage.

        Returns:
            The columns `effect`, `lower` and `upper`, by unit and occasion.
        """
        if not isinstance(leave_out, bool | np.bool_):
            raise InputError(f"leave_out must be True or False, not {leave_out!r}.")
        return self._with_intervals("leave_out" if leave_out else "own", "cells", level)

    def forecast(self, level: float = 0.95) -> pd.DataFrame:
        """Return each unit's expected effect on the occasion after the data's last. It needs `drift=True`.

        The intervals are for the effect, and leave out that occasion's shock and noise. The effects are
        net of `netted_out`. If the occasions' common effects were left in, the last one is carried forward.

        Args:
            level: The intervals' coverage.

        Returns:
            The columns `effect`, `lower` and `upper`, by unit.
        """
        return self._with_intervals("forecast", "units", level)

    @property
    def autocovariance(self) -> pd.Series:
        """With drift, the fitted covariance of a unit's effects on two occasions, by the lag between them.

        Lag 0 is the variance of theta, net of the covariates and without the one-off shock.
        """
        return self._require_drift()["autocovariances"]["autocovariance"].copy()

    @property
    def netted_out(self) -> pd.Series:
        """With drift, the mean amount taken out of each occasion's measurements.

        That is what the measurement covariates explain, and its common effect if that was netted out. Add the
        last one to `forecast()` to forecast the measurement itself.
        """
        return self._require_drift()["netted_out"].copy()

    def _require_drift(self) -> dict[str, Any]:
        if self._drift is None:
            raise NoDriftError(NO_DRIFT)
        return self._drift

    def _with_intervals(self, target: str, index: str, level: float) -> pd.DataFrame:
        drift, score = self._require_drift(), ndtri((1 + require_level(level)) / 2)
        means, sds = drift[target]
        columns = {"effect": means, "lower": means - score * sds, "upper": means + score * sds}
        return pd.DataFrame(columns, drift[index]).clip(*drift["range"])

    def _drift_tables(self) -> dict[str, pd.DataFrame]:
        """Return `occasions`, `forecast` and `autocovariance`; or nothing without drift."""
        if self._drift is None:
            return {}
        by_cell = self.occasion_effects().join(self.occasion_effects(True).add_prefix("leave_out_"))
        # A user's column may have the name of one of ours.
        names = [
            plain if name in by_cell.columns else name
            for name, plain in zip(by_cell.index.names, ("unit", "occasion"), strict=True)
        ]
        return {
            "occasions": by_cell.reset_index(names=names),
            "forecast": self.forecast().reset_index(names=names[0]),
            "autocovariance": self._drift["autocovariances"].reset_index(),
        }


class NoDriftError(InputError, AttributeError):
    """Also an `AttributeError`, so that tools which look at all of a result's attributes pass these by."""
