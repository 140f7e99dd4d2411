"""Who moves whom: the generalised decomposition of a VAR's forecast errors.

Diebold and Yilmaz (2012), "Better to Give than to Receive".
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from latentecon.errors import AssumptionWarning, InputError
from latentecon.inputs.arguments import require_choice, require_level
from latentecon.inputs.wording import listed
from latentecon.mmnar.connectedness import intervals
from latentecon.mmnar.connectedness.layout import full_table
from latentecon.mmnar.connectedness.null_level import null_total
from latentecon.mmnar.connectedness.trends import OwnDynamics, trend_notes
from latentecon.mmnar.storage import Stored
from latentecon.mmnar.thresholds import PERIODS_FOR_INTERVALS
from latentecon.numerics.arrays import Floats
from latentecon.presentation.display import DIGITS, Display, Displayed, checked_digits
from latentecon.presentation.grid import Numeral

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MARGINS: tuple[Literal["net", "to", "from", "total"], ...] = ("net", "to", "from", "total")
MOST_COLUMNS_SHOWN = 8


def percent(value: float) -> str:
    """A total as the summaries show it."""
    return "not known" if np.isnan(value) else f"{value:.2f}%"


def estimator_name(ridge_weight: float) -> str:
    """How the VAR was fitted, for the summaries."""
    mixture = f"{ridge_weight:.0%} ridge, {1 - ridge_weight:.0%} OLS"
    return {0.0: "OLS", 1.0: "ridge"}.get(ridge_weight, mixture)


@dataclass(frozen=True, repr=False, eq=False)
class Connectedness(Stored, Displayed):
    """Diebold and Yilmaz's table, in percent. `to` and `from_` are its margins, not divided by N.

    Attributes:
        table: row i, column j is the part of i's forecast error variance that is due to shocks to j.
        horizon: that of the forecasts, in periods.
        n_periods: the length of the panel. It and the next three are what `null_total` needs.
        lags: the order of the VAR.
        ridge_weight: 0 for a VAR by least squares, 1 for ridge regression, or between for their mean.
        own_autoregressions: each series' autoregression on its own past, by lag and series.
        trends: each series' trend, if some have a clear one. The null level copies it.
        groups: the number of each series' main group in the fit.
        margins_without_block: what `conf_int` needs: `from_` and `to` without each block of the periods.
    """

    table: pd.DataFrame
    horizon: int
    n_periods: int | None = None
    lags: int = 1
    ridge_weight: float = 0.0
    own_autoregressions: Floats | None = None
    trends: Floats | None = None
    groups: pd.Series | None = None
    margins_without_block: Floats | None = None

    @property
    def from_(self) -> pd.Series:
        """What each series receives from the others."""
        return (self.table.sum(axis=1) - np.diag(self.table)).rename("from")

    @property
    def to(self) -> pd.Series:
        """What each series gives to the others."""
        return (self.table.sum(axis=0) - np.diag(self.table)).rename("to")

    @property
    def net(self) -> pd.Series:
        """What each series gives, less what it receives."""
        return (self.to - self.from_).rename("net")

    @property
    def total(self) -> float:
        """The mean of `from_`. Compare it with `null_total`, not with zero."""
        return float(self.from_.mean())

    @cached_property
    def null_total(self) -> float:
        """The total that independent series of this length, persistence and trend would score, on average.

        It is simulated, from a fixed seed. It is NaN for a table that comes without its series' persistence.
        """
        if self.own_autoregressions is None or self.n_periods is None:
            return np.nan
        own = OwnDynamics(self.own_autoregressions, self.trends)
        return null_total(own, self.n_periods, self.n_periods, self.lags, self.ridge_weight, self.horizon)

    def margins(self) -> pd.DataFrame:
        """The columns `from`, `to` and `net`, by series."""
        return pd.concat([self.from_, self.to, self.net], axis=1)

    def conf_int(
        self, level: float = 0.95, of: Literal["net", "to", "from", "total"] = "net"
    ) -> pd.DataFrame:
        """Bootstrap intervals, which allow for heavy tails and clustered volatility.

        Noise raises every estimate of connectedness, and the intervals are centred on an estimate without
        that bias. So the interval of the total can lie wholly below `total`. Each interval holds by itself:
        of 60 series that neither give nor receive on balance, about 3 will seem to.

        Args:
            level: The share of samples in which an interval should hold the truth.
            of: The margin, or the total.

        Returns:
            `lower` and `upper`, by series; for the total, in one row.
        """
        require_level(level)
        require_choice("of", of, MARGINS)
        if self.margins_without_block is None:
            raise InputError("Intervals need the bootstrap. Ask the fit for connectedness(n_bootstrap=200).")
        whole = np.array([[self.from_, self.to]])
        received, given = np.concatenate([whole, self.margins_without_block]).swapaxes(0, 1)
        values, lowest, highest = {
            "net": (given - received, -100, np.inf),
            "to": (given, 0, np.inf),
            "from": (received, 0, 100),
            "total": (received.mean(axis=1, keepdims=True), 0, 100),
        }[of]
        found = intervals.limits(
            values[0], values[1:], level, self.choices["n_bootstrap"], self.choices["seed"]
        )
        if of == "total":
            found -= intervals.bias_left_in_total(self.total, values[1:])
        index = pd.Index(["total"]) if of == "total" else self.table.index
        return pd.DataFrame(found.T.clip(lowest, highest), index, ["lower", "upper"])

    def between_groups(self, groups: Any = None) -> pd.DataFrame:
        """The table between groups of series, such as sectors or regions.

        Args:
            groups: Each series' group: a Series or dict by name, or a list in the order of the series. By
                default, its main group in the fit.

        Returns:
            Row g, column h: the percentage of forecast error variance that a member of g owes, on average, to
            shocks to all members of h. Rows sum to 100, so the diagonal includes a series' own shocks.
        """
        codes, names = pd.factorize(self._group_labels(groups), sort=True)
        members = np.eye(len(names))[codes]
        shares = members.T @ self.table.to_numpy() @ members / members.sum(axis=0)[:, None]
        return pd.DataFrame(shares, pd.Index(names, name="group"), pd.Index(names, name="shock"))

    def _group_labels(self, groups: Any) -> pd.Series:
        units = self.table.index
        groups = self.groups if groups is None else groups
        if groups is None:
            raise InputError("This table comes without the groups of its fit. Pass groups, a label a series.")
        if isinstance(groups, pd.Series | Mapping):
            labels = pd.Series(groups)
            if not labels.index.is_unique:
                raise InputError(f"groups names {listed(labels.index[labels.index.duplicated()])} twice.")
            labels = labels.reindex(units)
        elif np.ndim(groups) == 1 and len(groups) == len(units):
            labels = pd.Series(list(groups), units)
        else:
            raise InputError(f"groups must be a Series or dict by name, or a list of {len(units)} labels.")
        if labels.isna().any():
            raise InputError(f"groups has no label for {listed(units[labels.isna()])}. Give each series one.")
        return labels

    def tables(self, groups: Any = None) -> dict[str, pd.DataFrame]:
        """Tidy tables by file stem. `groups` is as in `between_groups`."""
        tables = {
            "connectedness": _long(self.table, ["unit", "shock"]),
            "spillovers": self.margins().rename_axis("unit").reset_index(),
        }
        if groups is not None or self.groups is not None:
            tables["between_groups"] = _long(self.between_groups(groups), ["group", "shock"])
        if self.margins_without_block is not None:
            estimates = {**self.margins(), "total": self.total}
            parts = [self.conf_int(of=of).assign(of=of, estimate=estimates[of]) for of in MARGINS]
            limits = pd.concat([part.rename_axis("unit").reset_index() for part in parts], ignore_index=True)
            tables["spillover_intervals"] = limits[["of", "unit", "estimate", "lower", "upper"]]
        return tables

    def plot(self) -> "Figure":
        """The table without its diagonal, by group; beside it each series' net, with its 95% interval."""
        from latentecon.mmnar.connectedness.plots import plot_connectedness

        limits = None if self.margins_without_block is None else self.conf_int()
        return plot_connectedness(self.table, self.net, self.groups, limits)

    def to_latex(
        self,
        *,
        caption: str | None = None,
        label: str | None = None,
        digits: int = DIGITS,
        matrix: bool = False,
    ) -> str:
        """The result as a LaTeX table, which needs the package booktabs; a long one needs longtable too.

        Args:
            caption: Plain text, which is escaped. By default, the summary's title.
            label: For cross-references, such as "tab:main".
            digits: The number of significant digits. Percentages always have two decimals.
            matrix: True gives the full table as Diebold and Yilmaz print it, with the margins at its edges.
                A table that is wider than a page is cut into parts.
        """
        display = self._display()
        if matrix:
            key = (
                "A row divides a series' forecast error variance among the shocks in the columns. The total "
                "stands in the corner."
            )
            grids = full_table(self.table, self.margins())
            display = Display(display.title, display.facts, grids, [key, *display.notes])
        return display.latex(checked_digits(digits), caption, label)

    def _interval_warnings(self) -> list[Warning]:
        if self.margins_without_block is None or self.n_periods is None:
            return []
        needed = PERIODS_FOR_INTERVALS * len(self.table) * self.lags
        if self.n_periods >= needed and not self.ridge_weight:
            return []
        cure = ", with first_step='ols'" if self.ridge_weight else ""
        message = (
            "The intervals of connectedness, above all the total's, may miss the truth: too much bias can be "
            f"left unless the VAR is fitted by least squares to {needed:,} periods or more. Use fewer "
            f"series or lags, or more periods{cure}."
        )
        return [AssumptionWarning(message)]

    def _most_telling_block(self) -> str:
        """The total without the block that moves it most. That is what makes an interval wide."""
        assert self.margins_without_block is not None and self.n_periods is not None
        totals = self.margins_without_block[:, 0].mean(axis=1)
        most = np.abs(totals - self.total).argmax()
        rows = intervals.blocks(self.n_periods - self.lags, self.choices["block_length"])[most]
        first, last = rows[[0, -1]] + self.lags + 1
        return f"periods {first:,} to {last:,}; without them the total is {percent(totals[most])}"

    def _display(self) -> Display:
        columns = [self.table] if len(self.table) <= MOST_COLUMNS_SHOWN else []
        columns.append(self.margins())
        facts = {
            "Horizon": self.horizon,
            "Total": percent(self.total),
            "Independent series would score": percent(self.null_total),
        }
        if self.n_periods is not None:
            facts["VAR"] = (
                f"{self.lags} lag(s), {self.n_periods:,} periods, {estimator_name(self.ridge_weight)}"
            )
        if self.margins_without_block is not None:
            net, (lower, upper) = self.conf_int(), self.conf_int(of="total").iloc[0]
            columns = [self.margins(), net.set_axis(["net, lower 95%", "net, upper 95%"], axis=1)]
            facts["95% interval of the total"] = f"{percent(lower)} to {percent(upper)}, net of its bias"
            facts["Clear givers and receivers"] = f"{(net['lower'] > 0).sum()} and {(net['upper'] < 0).sum()}"
            facts["Bootstrap draws"] = "{n_bootstrap}, in blocks of {block_length}".format(**self.choices)
            facts["The block that matters most"] = self._most_telling_block()
        table = pd.concat(columns, axis=1).map(lambda share: Numeral(f"{share:.2f}"))
        notes = [*map(str, self._interval_warnings()), *trend_notes(self.trends, self.table.index)]
        return Display("Connectedness, in percent of forecast error variance", facts, {"": table}, notes)

    def __repr__(self) -> str:
        return f"<Connectedness: {len(self.table)} series, horizon {self.horizon}, total {self.total:.2f}%>"


def _long(table: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    pairs = pd.MultiIndex.from_product([table.index, table.columns], names=names)
    return pairs.to_frame(index=False).assign(percent=table.to_numpy().ravel())
