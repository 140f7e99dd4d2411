"""Who moves whom: the generalised decomposition of a VAR's forecast errors.

Diebold and Yilmaz (2012), "Better to Give than to Receive".
"""

from collections import deque
from dataclasses import dataclass

import numpy as np
import pandas as pd

from latentecon.errors import EstimationError
from latentecon.mmnar.var import by_lag
from latentecon.numerics.arrays import Floats
from latentecon.presentation.display import Display, Displayed
from latentecon.presentation.grid import Numeral

HORIZON = 10
LONGEST_HORIZON = 1000
MOST_COLUMNS_SHOWN = 8


def variance_shares(phi: Floats, covariance: Floats, horizon: int) -> Floats:
    """Row i: the shares, scaled to sum to one, of i's forecast error variance due to each series' shocks."""
    matrices = by_lag(phi)
    responses = deque([covariance / np.sqrt(np.diag(covariance))], maxlen=len(matrices))  # latest first
    squares = responses[0] ** 2
    with np.errstate(over="ignore", invalid="ignore"):
        for _ in range(horizon - 1):
            responses.appendleft(np.sum([a @ b for a, b in zip(matrices, responses, strict=False)], axis=0))
            squares += responses[0] ** 2
    if not np.isfinite(squares).all():
        raise EstimationError(f"The VAR explodes within {horizon} periods. Use a shorter horizon.")
    return squares / squares.sum(axis=1, keepdims=True)


@dataclass(frozen=True, repr=False, eq=False)
class Connectedness(Displayed):
    """Diebold and Yilmaz's table, in percent. `to` and `from_` are its margins, not divided by N."""

    table: pd.DataFrame
    """Row i, column j: the part of i's forecast error variance that is due to shocks to j."""
    horizon: int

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
        return (self.to - self.from_).rename("net")

    @property
    def total(self) -> float:
        """The mean of `from_`."""
        return float(self.from_.mean())

    def margins(self) -> pd.DataFrame:
        return pd.concat([self.from_, self.to, self.net], axis=1)

    def _display(self) -> Display:
        shown = [self.table] if len(self.table) <= MOST_COLUMNS_SHOWN else []
        table = pd.concat([*shown, self.margins()], axis=1).map(lambda percent: Numeral(f"{percent:.2f}"))
        facts = {"Horizon": self.horizon, "Total": f"{self.total:.2f}%"}
        return Display("Connectedness, in percent of forecast error variance", facts, {"": table})

    def __repr__(self) -> str:
        return f"<Connectedness: {len(self.table)} series, horizon {self.horizon}, total {self.total:.2f}%>"
