"""What `MMNAR.rolling` returns."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd

from latentecon.inputs.wording import listed, shown
from latentecon.mmnar.connectedness.independent import own_autoregressions
from latentecon.mmnar.connectedness.results import estimator_name, null_total, percent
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
        """The mean total of one window of independent series, as persistent as these are in the long run."""
        persistence = own_autoregressions(self.standardised_panel)
        return null_total(persistence, self.window, self.lags, self._ridge_weight, self.horizon)

    def tables(self) -> dict[str, pd.DataFrame]:
        """Tidy tables by file stem: `rolling`, `rolling_spillovers` and perhaps `rolling_memberships`."""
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
        return {stem: table.reset_index() for stem, table in tables.items()}

    def plot(self) -> "Figure":
        """The total beside its null level; below it, each unit's main group if there are memberships."""
        from latentecon.mmnar.rolling.plots import plot_rolling

        return plot_rolling(self.total, self.null_total, self.window, self.memberships, self.groups_hold)

    @property
    def _ridge_weight(self) -> float:
        return float(self.first_step == "ridge")

    def _display(self) -> Display:
        total = self.total
        facts: dict[str, object] = {
            "Series": self.to.shape[1],
            "Windows": f"{len(total):,} of {self.window:,} periods, {self.step:,} apart",
            "Last periods": f"{shown(total.index[0])} to {shown(total.index[-1])}",
            "VAR": f"{self.lags} lag(s), {estimator_name(self._ridge_weight)}",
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
            means = self.memberships.groupby(level="unit", sort=False).mean()
            purest = [listed(weights.nlargest(3).index) for _, weights in means.items()]
            tables["Groups, over all windows"] = pd.DataFrame(
                {"mean_weight": means.mean(), "purest_units": purest}
            )
        return Display("Connectedness over time, in percent", facts, tables, self.doubts)

    def __repr__(self) -> str:
        total = self.total
        return (
            f"<RollingResults: {self.to.shape[1]} series, {len(total)} windows of {self.window} periods, "
            f"total {total.min():.1f}% to {total.max():.1f}%>"
        )
