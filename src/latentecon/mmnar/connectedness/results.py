"""Who moves whom: the generalised decomposition of a VAR's forecast errors.

Diebold and Yilmaz (2012), "Better to Give than to Receive".
"""

from dataclasses import dataclass
from functools import cached_property
from math import ceil

import numpy as np
import pandas as pd

from latentecon.errors import EstimationError
from latentecon.mmnar.autoregression.decomposition import variance_shares
from latentecon.mmnar.autoregression.reported import unrestricted_var
from latentecon.mmnar.autoregression.sample import Sample
from latentecon.mmnar.connectedness.independent import independent_panels
from latentecon.mmnar.storage import Stored
from latentecon.numerics.arrays import Floats
from latentecon.presentation.display import Display, Displayed
from latentecon.presentation.grid import Numeral

MOST_COLUMNS_SHOWN = 8
# A total is a mean over pairs of series. This many simulated pairs fix the null level to about 2% of itself.
NULL_PAIRS = 10_000
MOST_NULL_PANELS = 200


def null_total(
    autoregressions: Floats, n_periods: int, lags: int, ridge_weight: float, horizon: int
) -> float:
    """The mean total, in percent, of simulated independent series that are fitted as the real ones were."""
    n_panels = min(ceil(NULL_PAIRS / autoregressions.shape[1] ** 2), MOST_NULL_PANELS)
    own_shares = []
    for panel in independent_panels(autoregressions, n_periods, n_panels, np.random.default_rng(0)):
        try:
            fitted = unrestricted_var(Sample.of_panel(panel, lags), ridge_weight)
            own_shares.append(np.diag(variance_shares(*fitted, horizon)).mean())
        except EstimationError:
            continue  # with hardly more periods than coefficients, a draw can explode by chance
    return float(100 * (1 - np.mean(own_shares))) if own_shares else np.nan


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
    """

    table: pd.DataFrame
    horizon: int
    n_periods: int | None = None
    lags: int = 1
    ridge_weight: float = 0.0
    own_autoregressions: Floats | None = None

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
        """The total that independent series of this length and persistence would score, on average.

        It is simulated, from a fixed seed. It is NaN for a table that comes without its series' persistence.
        """
        if self.own_autoregressions is None or self.n_periods is None:
            return np.nan
        return null_total(
            self.own_autoregressions, self.n_periods, self.lags, self.ridge_weight, self.horizon
        )

    def margins(self) -> pd.DataFrame:
        """The columns `from`, `to` and `net`, by series."""
        return pd.concat([self.from_, self.to, self.net], axis=1)

    def _display(self) -> Display:
        shown = [self.table] if len(self.table) <= MOST_COLUMNS_SHOWN else []
        table = pd.concat([*shown, self.margins()], axis=1).map(lambda share: Numeral(f"{share:.2f}"))
        facts = {
            "Horizon": self.horizon,
            "Total": percent(self.total),
            "Independent series would score": percent(self.null_total),
        }
        if self.n_periods is not None:
            facts["VAR"] = (
                f"{self.lags} lag(s), {self.n_periods:,} periods, {estimator_name(self.ridge_weight)}"
            )
        return Display("Connectedness, in percent of forecast error variance", facts, {"": table})

    def __repr__(self) -> str:
        return f"<Connectedness: {len(self.table)} series, horizon {self.horizon}, total {self.total:.2f}%>"
