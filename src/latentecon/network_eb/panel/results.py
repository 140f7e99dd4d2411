"""What a fit to a panel gives back."""

from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd

from latentecon.inputs.arguments import require_level
from latentecon.inputs.wording import warn_of_data
from latentecon.network_eb.checks import issue_warnings
from latentecon.network_eb.panel.lasting import PanelFit
from latentecon.network_eb.panel.within import Within
from latentecon.network_eb.problem import Caveat
from latentecon.network_eb.record import Record
from latentecon.network_eb.results import NetworkEBResults, labelled_table

STORED = ("nobs", "period_effects", "noise_persistence", "_observed", "_predictions", "_lasting")
FROM_SECOND_STEP = {
    *("effects", "groups", "group_means", "group_variances", "noise_variance", "intercept", "peer"),
    *("uninfluenced_offset", "converged", "period_effects"),
    *("_nodes", "_problem", "_fit", "_record", "_predictions", "_observed"),
}

SecondStep = Callable[[], tuple[PanelFit, list[Caveat]]]


class PanelResults(NetworkEBResults):
    """The result of fitting `NetworkEB.from_formula(..., period=...)`.

    It has all that `NetworkEBResults` has. `effects` holds one lasting effect for each node, `nobs` counts
    rows, and `noise_variance` is that of one row. `loglik` is that of the nodes' average levels, given the
    slopes; `peer_sensitivity` compares those, and holds the slopes fixed.

    Slopes from changes within nodes do not need the effects. So above 200 nodes the effects are fitted, and
    the warnings about them issued, when something that needs them is first read.

    Attributes:
        period_effects: Each period's intercept, measured from the average row's.
        noise_persistence: The correlation of a node's noise from one period to the next.
    """

    def __init__(self, within: Within, record: Record, second_step: SecondStep, *, wait: bool) -> None:
        rows = within.rows
        self._pending: tuple[Within, Record, SecondStep] | None = (within, record, second_step)
        self.recipe, self.nobs = record.recipe, int(rows.used.sum())
        self.noise_persistence, self._lasting = within.noise.persistence, within.levels.names
        if wait:
            self._hold_slopes(within.slopes, rows.names)
            self._slope_errors = within.errors
        else:
            self._fit_effects()

    def __getattr__(self, name: str) -> Any:
        """Python comes here for what is not set, which is all that the second step gives."""
        if name in FROM_SECOND_STEP and vars(self).get("_pending"):
            self._fit_effects()
            return getattr(self, name)
        raise AttributeError(f"'PanelResults' object has no attribute {name!r}")

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *FROM_SECOND_STEP})

    def _fit_effects(self) -> None:
        assert self._pending is not None
        within, record, second_step = self._pending
        rows, (fit, caveats) = within.rows, second_step()
        assert rows.periods is not None
        record = record.completed(fit.levels, issue_warnings(caveats))
        self._hold_slopes(fit.estimates.slopes, rows.names)
        self._hold_effects(rows.nodes, fit.problem, fit.estimates, record)
        labels = [rows.nodes.sorted[rows.places.nodes], rows.periods[rows.places.periods]]
        self._predictions = pd.Series(fit.predictions, pd.MultiIndex.from_arrays(labels), name="prediction")
        self._observed = pd.Series(rows.used, self._predictions.index, name="observed")
        self.period_effects = pd.Series(fit.period_effects, rows.periods, name="effect")
        self._pending = None

    def __repr__(self) -> str:
        sizes = len(self.effects), len(self.group_means), len(self.period_effects)
        return "<PanelResults: {} nodes in {} groups, over {} periods>".format(*sizes)

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"panel": {name: getattr(self, name) for name in STORED}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        vars(self).update(state["panel"])

    def predict(self) -> pd.Series:
        """The outcome without its noise, for each row of the data, labelled by node and period."""
        if unknown := self._predictions.isna().sum():
            warn_of_data(
                f"{unknown} rows have no prediction, since a covariate is missing there, or no row with an "
                "outcome has its level or its period."
            )
        return self._predictions.copy()

    def prediction_intervals(self, level: float = 0.95) -> pd.DataFrame:
        """Intervals for each row's outcome, with its noise drawn anew.

        Args:
            level: The share of outcomes that they should hold.

        Returns:
            The columns `lower` and `upper`, labelled like `predict()`.
        """
        widths, centre = self._fit.prediction_errors.half_widths(require_level(level)), self.predict()
        return pd.DataFrame({"lower": centre - widths, "upper": centre + widths})

    def _further_tables(self) -> dict[str, pd.DataFrame]:
        tables = {"periods": labelled_table(self.period_effects)}
        if "predictions" in self._recipe.WORDING.tables or not self._observed.all():
            tables["predictions"] = labelled_table(
                self._observed, self._predictions, self.prediction_intervals()
            )
        return tables

    def _sizes(self) -> dict[str, object]:
        return {"Nodes": len(self.effects), "Rows": self.nobs, "Noise persistence": self.noise_persistence}

    def _slopes_heading(self) -> str:
        return "Slopes"

    def _statistics(self) -> dict[str, object]:
        rows = super()._statistics() | {"Periods": len(self.period_effects)}
        rows.pop("Log-likelihood", None)  # not that of the rows, so it must not stand beside other models'
        return rows

    def _remarks(self) -> Iterator[str]:
        yield from super()._remarks()
        if len(self.params) > len(self._lasting):
            yield "The slopes come from changes within nodes, with an intercept for each period."
            if self._problem.data.clusters is None:
                yield (
                    "Their standard errors allow for any dependence over time, and for that between nodes up "
                    "to two links apart. For shocks to whole regions, use cluster=."
                )
        if self._lasting:
            yield (
                f"The slopes of {', '.join(self._lasting)} compare nodes with one another, since within a "
                "node these never change, or change as at all others."
            )
