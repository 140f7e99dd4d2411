"""What `MMNAR.fit` returns."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from latentecon.errors import InputError
from latentecon.mmnar import bootstrap, var
from latentecon.mmnar.checks import require_whole
from latentecon.mmnar.connectedness import LONGEST_HORIZON, Connectedness, variance_shares
from latentecon.mmnar.evidence import WEAK_GROUP
from latentecon.mmnar.score import MixedScoreResults
from latentecon.numerics.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False, eq=False)
class MMNARResults(MixedScoreResults):
    """The memberships, the VAR that they came from and, if it was asked for, the bootstrap."""

    coefficients: pd.DataFrame
    """Phi: row i holds the effects on unit i of every unit's last value; with several lags, their sum."""
    intercepts: pd.Series
    first_step: str
    ols_spectral_radius: float
    """That of `unrestricted_coefficients`: the test of stationarity."""
    n_periods: int
    n_groups_chosen: bool
    bootstrap_draws: Floats | None
    """Memberships (draw, unit, group), with group labels matched to the estimate's."""
    plausible_draws: Floats | None
    """The same, but under the recommended recipe each is drawn from its posterior and not shrunk."""
    block_length: int | None
    network: str
    """Where the groups were sought: "lags" or "shocks"."""
    network_chosen: bool
    horizon: int
    group_replicability: pd.Series
    """For each group, the correlation between the memberships from the two halves of the periods."""
    groups_hold: bool | None
    """Whether every group stands clear of the noise and returns in both halves; None with `check=False`."""
    doubt: str
    """If they do not hold, the warning that said why."""
    lag_coefficients: Floats
    """Phi by lag, unit and lagged unit."""
    unrestricted_coefficients: Floats
    """N x Np, by OLS or, after a shrunken first step, by ridge. `connectedness` is of this VAR."""
    shock_covariance: pd.DataFrame

    @property
    def lags(self) -> int:
        return len(self.lag_coefficients)

    @property
    def replicability(self) -> float:
        """The mean of `group_replicability`: near 1 for clear groups. Below 0.5 `fit` warns."""
        return float(self.group_replicability.mean())

    @cached_property
    def spectral_radius(self) -> float:
        """That of the fitted VAR. Phi >= 0 keeps positive noise only, which can lift it above one."""
        if self.first_step == var.UNRESTRICTED[self.first_step]:
            return self.ols_spectral_radius
        return var.spectral_radius(np.hstack(list(self.lag_coefficients)))

    def connectedness(self, horizon: int | None = None) -> Connectedness:
        """Diebold and Yilmaz's table for forecasts `horizon` periods ahead; by default the fit's, 10."""
        horizon = self.horizon if horizon is None else horizon
        require_whole("horizon", horizon, 1, LONGEST_HORIZON)
        shares = variance_shares(self.unrestricted_coefficients, self.shock_covariance.to_numpy(), horizon)
        return Connectedness(
            pd.DataFrame(100 * shares, self.memberships.index, self.memberships.index), horizon
        )

    @property
    def std_errors(self) -> pd.DataFrame:
        """The bootstrap standard deviation of each membership."""
        deviations = self._draws().std(axis=0, ddof=1)
        return pd.DataFrame(deviations, self.memberships.index, self.memberships.columns)

    @property
    def instability(self) -> float:
        """The bootstrap's movement of a membership over the spread across units. Above 0.71 `fit` warns."""
        return bootstrap.instability(self.memberships.to_numpy(), self._draws())

    def conf_int(self, level: float = 0.95) -> pd.DataFrame:
        """Percentile intervals, `lower` and `upper`, by unit and group.

        The recommended recipe shrinks, so its intervals add the spread of each draw's posterior.
        """
        if not 0 < level < 1:
            raise InputError(f"level must lie between 0 and 1, such as 0.95; got {level!r}.")
        lower, upper = np.quantile(self._draws(plausible=True), [(1 - level) / 2, (1 + level) / 2], axis=0)
        index = pd.MultiIndex.from_product(
            [self.memberships.index, self.memberships.columns], names=["unit", "group"]
        )
        return pd.DataFrame({"lower": lower.ravel(), "upper": upper.ravel()}, index)

    def tables(self) -> dict[str, pd.DataFrame]:
        tables = super().tables()
        units = self.coefficients.index
        pairs = pd.MultiIndex.from_product([units, units], names=["unit", "lagged_unit"]).to_frame(
            index=False
        )
        by_lag = [pairs.assign(coefficient=phi.ravel()) for phi in self.lag_coefficients]
        if self.lags > 1:
            by_lag = [table.assign(lag=lag) for lag, table in enumerate(by_lag, 1)]
        tables["coefficients"] = pd.concat(by_lag, ignore_index=True)
        if self._reads_shocks:
            found = self.connectedness()
            tables["connectedness"] = pairs.set_axis(["unit", "shock"], axis=1).assign(
                percent=found.table.to_numpy().ravel()
            )
            tables["spillovers"] = found.margins().rename_axis("unit").reset_index()
        if self.bootstrap_draws is not None:
            intervals = self.conf_int()
            intervals.insert(0, "membership", self.memberships.to_numpy().ravel())
            intervals.insert(1, "std_error", self.std_errors.to_numpy().ravel())
            tables["intervals"] = intervals.reset_index()
        return tables

    def plot(self) -> "Figure":
        """The membership simplex for three groups; stacked weights otherwise. It says if they do not hold."""
        from latentecon.mmnar.plots import plot_memberships

        return plot_memberships(self.memberships, "These groups may be noise" if self.doubt else "")

    def _group_table(self) -> pd.DataFrame:
        table = super()._group_table()
        return table if self.groups_hold is None else table.assign(replicability=self.group_replicability)

    def _notes(self) -> list[str]:
        if self.doubt:
            return [self.doubt.partition(". ")[0] + "."]  # the finding, without the advice
        return [
            f"Group {number} returns only weakly in the other half of the periods; do not lean on it."
            for number in np.flatnonzero(self.group_replicability < WEAK_GROUP) + 1
        ]

    @property
    def _reads_shocks(self) -> bool:
        return self.network_chosen or self.network == "shocks" or self.recipe == "recommended"

    def _draws(self, *, plausible: bool = False) -> Floats:
        draws = self.plausible_draws if plausible else self.bootstrap_draws
        if draws is None:
            raise InputError("This needs the bootstrap. Fit again with, for example, n_bootstrap=200.")
        return draws

    def _more_facts(self) -> dict[str, object]:
        estimate = "OLS" if var.UNRESTRICTED[self.first_step] == "ols" else "ridge"
        facts: dict[str, object] = {
            "Periods": self.n_periods,
            "Lags": self.lags,
            "Network": self.network + (", chosen by the data" if self.network_chosen else ""),
            "First step": self.first_step,
            f"Spectral radius ({estimate})": f"{self.ols_spectral_radius:.3f}",
        }
        if self.n_groups_chosen:
            facts["Groups"] = f"{self.n_groups}, chosen by the data"
        if self._reads_shocks:
            facts["Total connectedness"] = f"{self.connectedness().total:.2f}% at horizon {self.horizon}"
        if self.groups_hold is not None:
            known = not np.isnan(self.replicability)
            facts["Replicability"] = f"{self.replicability:.2f}" if known else "not known"
            facts["The groups hold"] = "yes" if self.groups_hold else "no: they may be noise"
        if self.bootstrap_draws is not None:
            verdict = "unstable" if self.instability > bootstrap.UNSTABLE else "stable"
            facts["Bootstrap draws"] = f"{len(self.bootstrap_draws)}, in blocks of {self.block_length}"
            facts["Mean standard error"] = f"{self.std_errors.to_numpy().mean():.3f}"
            facts["Instability"] = (
                f"{self.instability:.2f} ({verdict}; the limit is {bootstrap.UNSTABLE:.2f})"
            )
        return facts
