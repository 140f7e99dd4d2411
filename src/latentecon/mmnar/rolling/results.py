"""What `MMNAR.rolling` returns."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from latentecon.errors import InputError
from latentecon.inputs.wording import listed, shown
from latentecon.mmnar.connectedness.null_level import null_total
from latentecon.mmnar.connectedness.results import estimator_name, percent
from latentecon.mmnar.connectedness.trends import OwnDynamics, persistence_and_trends, trend_notes
from latentecon.mmnar.rolling.groups import group_changes
from latentecon.mmnar.rolling.windows import window_tables
from latentecon.mmnar.storage import Stored
from latentecon.numerics.arrays import Floats
from latentecon.presentation.display import Display, Displayed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_SERIES_SHOWN = 20


@dataclass(frozen=True, repr=False, eq=False)
class RollingResults(Stored, Displayed):
    """Connectedness in percent, and perhaps memberships, by each window's last period.

    Attributes:
        from_: what each series receives from the others, by period and series.
        to: what each series gives to the others.
        window: the periods in a window, those that serve as its first lags included.
        step: the periods from one window to the next.
        lags: the order of the VAR.
        horizon: that of the forecasts, in periods.
        first_step: "ols" or "ridge".
        standardised_panel: the series with mean 0 and variance 1, whose persistence `null_total` copies.
        doubts: the warnings that were issued.
        memberships: a row for each period and unit, and a column for each group; None without `n_groups`.
        groups_hold: by period, whether the window's groups pass the checks of `MMNAR.fit`, or agree with
            groups of the whole panel that do.
        network: where the groups were sought, "lags" or "shocks".
        lags_chosen: whether the data chose the order of the VAR.
        numbers_in_whole_panel: each group's number in the recommended fit of the whole panel, which can
            differ from its number here. It is empty if that fit's groups do not hold.
    """

    from_: pd.DataFrame
    to: pd.DataFrame
    window: int
    step: int
    lags: int
    horizon: int
    first_step: str
    standardised_panel: Floats
    doubts: tuple[str, ...] = ()
    memberships: pd.DataFrame | None = None
    groups_hold: pd.Series | None = None
    network: str | None = None
    lags_chosen: bool = False
    numbers_in_whole_panel: tuple[int, ...] = ()

    @property
    def total(self) -> pd.Series:
        """Total connectedness, by period. Compare it with `null_total`, not with zero."""
        return self.from_.mean(axis=1).rename("total")

    @property
    def net(self) -> pd.DataFrame:
        """What each series gives less what it receives, by period and series."""
        return self.to - self.from_

    @cached_property
    def null_total(self) -> float:
        """The mean total of one window of independent series, with the persistence and trends of these."""
        own, n_periods = self._own_dynamics, len(self.standardised_panel)
        return null_total(own, n_periods, self.window, self.lags, self._ridge_weight, self.horizon)

    @cached_property
    def _own_dynamics(self) -> OwnDynamics:
        return persistence_and_trends(self.standardised_panel)

    def pairwise(self, first: Hashable, second: Hashable) -> pd.DataFrame:
        """The connectedness of two series, seen from the first.

        Args:
            first: The name of a series.
            second: That of another.

        Returns:
            By period: `to`, the percentage of the second's forecast error variance that is due to shocks to
            the first; `from`, the reverse; and `net`, their difference. Over all other series, these add up
            to the first's margins.
        """
        units = self.to.columns
        for name in (first, second):
            if not isinstance(name, Hashable) or name not in units:
                raise InputError(f"There is no series {name!r}. The series are {listed(units)}.")
        if first == second:
            raise InputError(f"A pair needs two different series, not {first!r} twice.")
        pair = [units.get_loc(first), units.get_loc(second)]
        settings = self.window, self.step, self.lags, self.horizon
        batches = window_tables(self.standardised_panel, *settings, ridge=self.first_step == "ridge")
        received, given = 100 * np.vstack([batch.shares[:, pair, pair[::-1]] for batch in batches]).T
        return pd.DataFrame({"from": received, "to": given, "net": given - received}, self.to.index)

    def group_changes(self) -> pd.DataFrame:
        """The units that move from one group to another.

        A unit is in a group where its weight there is twice its next largest, in a window whose groups hold.
        It must stay while the window moves on by half its length.

        Returns:
            A row for each move: `unit`, `period` (the first in the new group), `old_group` and `new_group`.
        """
        if self.memberships is None or self.groups_hold is None:
            raise InputError("These windows have no groups. Pass n_groups to rolling.")
        fewest_windows = -(-self.window // (2 * self.step))
        return group_changes(self.memberships, self.groups_hold.to_numpy(), fewest_windows)

    def tables(self) -> dict[str, pd.DataFrame]:
        """Tidy tables by file stem: `rolling` and `rolling_spillovers`, and two more with groups.

        Those are `rolling_memberships` and `rolling_changes`.
        """
        totals = self.total.to_frame().assign(null_total=self.null_total)
        margins = {"from": self.from_, "to": self.to, "net": self.net}
        spillovers = pd.DataFrame(
            {name: margin.to_numpy().ravel() for name, margin in margins.items()},
            pd.MultiIndex.from_product([self.to.index, self.to.columns], names=["period", "unit"]),
        )
        tables = {"rolling": totals.rename_axis("period"), "rolling_spillovers": spillovers}
        if self.memberships is not None:
            tables["rolling"] = tables["rolling"].assign(groups_hold=self.groups_hold)
            tables["rolling_memberships"] = self.memberships
            tables["rolling_changes"] = self.group_changes().set_index("unit")
        return {stem: table.reset_index() for stem, table in tables.items()}

    def plot(self) -> "Figure":
        """The total beside its null level; below it, each unit's main group if there are memberships."""
        from latentecon.mmnar.rolling.plots import plot_rolling

        movers = [] if self.memberships is None else list(self.group_changes()["unit"].unique())
        return plot_rolling(
            self.total, self.null_total, self.window, self.memberships, self.groups_hold, movers
        )

    @property
    def _ridge_weight(self) -> float:
        return float(self.first_step == "ridge")

    def _display(self) -> Display:
        total, chosen = self.total, " chosen by the data (AIC)" if self.lags_chosen else ""
        facts: dict[str, object] = {
            "Series": self.to.shape[1],
            "Windows": f"{len(total):,} of {self.window:,} periods, {self.step:,} apart",
            "Last periods": f"{shown(total.index[0])} to {shown(total.index[-1])}",
            "VAR": f"{self.lags} lag(s){chosen}, {estimator_name(self._ridge_weight)}",
            "Horizon": self.horizon,
            "Mean total": percent(total.mean()),
            "Lowest": f"{percent(total.min())}, at {shown(total.idxmin())}",
            "Highest": f"{percent(total.max())}, at {shown(total.idxmax())}",
            "Independent series would score": percent(self.null_total),
        }
        net = self.net.dropna()
        by_series = pd.DataFrame({"mean net": net.mean(), "lowest": net.min(), "highest": net.max()})
        by_series = by_series.sort_values("mean net", ascending=False)
        heading, half = "Net connectedness", MOST_SERIES_SHOWN // 2
        if len(by_series) > MOST_SERIES_SHOWN:
            heading += f": the {half} largest givers and receivers"
            by_series = pd.concat([by_series.head(half), by_series.tail(half)])
        tables = {heading: by_series}
        if self.memberships is not None and self.groups_hold is not None:
            facts["Network of the groups"] = self.network
            facts["The groups hold"] = f"in {self.groups_hold.sum():,} of {len(total):,} windows"
            facts["Units that change group"] = listed(self.group_changes()["unit"].unique(), 20) or "none"
            means = self.memberships.groupby(level="unit", sort=False).mean()
            purest = [listed(weights.nlargest(3).index) for _, weights in means.items()]
            tables["Groups, over all windows"] = pd.DataFrame(
                {"mean_weight": means.mean(), "purest_units": purest}
            )
        notes = [*self.doubts, *trend_notes(self._own_dynamics.trends, self.to.columns)]
        if renumbered := [
            f"{here} is its {there}"
            for here, there in enumerate(self.numbers_in_whole_panel, 1)
            if here != there
        ]:
            notes.append(
                "The recommended fit of the whole panel numbers the groups differently: the windows' group "
                f"{', '.join(renumbered)}."
            )
        return Display("Connectedness over time, in percent", facts, tables, notes)

    def __repr__(self) -> str:
        total = self.total
        return (
            f"<RollingResults: {self.to.shape[1]} series, {len(total)} windows of {self.window} periods, "
            f"total {total.min():.1f}% to {total.max():.1f}%>"
        )
