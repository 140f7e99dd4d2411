"""What `MMNAR.fit` returns."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from latentecon.arrays import Floats
from latentecon.errors import InputError
from latentecon.mmnar import bootstrap, var
from latentecon.mmnar.score import MixedScoreResults


@dataclass(frozen=True, repr=False, eq=False)
class MMNARResults(MixedScoreResults):
    """The memberships, the VAR that they came from and, if it was asked for, the bootstrap."""

    coefficients: pd.DataFrame
    """Phi: row i holds the effects on unit i of every unit's last value."""
    intercepts: pd.Series
    first_step: str
    ols_spectral_radius: float
    """The spectral radius of the OLS estimate, whichever first step was used: the test of stationarity."""
    n_periods: int
    n_groups_chosen: bool
    bootstrap_draws: Floats | None
    """Memberships (draw, unit, group), with group labels matched to the estimate's."""
    plausible_draws: Floats | None
    """The same, but under the recommended recipe each is drawn from its posterior and not shrunk."""

    @cached_property
    def spectral_radius(self) -> float:
        """That of `coefficients`. "nnls" keeps positive noise only, which can lift it above one."""
        if self.first_step == "ols":
            return self.ols_spectral_radius
        return var.spectral_radius(self.coefficients.to_numpy())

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
        pairs = pd.MultiIndex.from_product([units, units], names=["unit", "lagged_unit"])
        tables["coefficients"] = pairs.to_frame(index=False).assign(
            coefficient=self.coefficients.to_numpy().ravel()
        )
        if self.bootstrap_draws is not None:
            intervals = self.conf_int()
            intervals.insert(0, "membership", self.memberships.to_numpy().ravel())
            intervals.insert(1, "std_error", self.std_errors.to_numpy().ravel())
            tables["intervals"] = intervals.reset_index()
        return tables

    def _draws(self, *, plausible: bool = False) -> Floats:
        draws = self.plausible_draws if plausible else self.bootstrap_draws
        if draws is None:
            raise InputError("This needs the bootstrap. Fit again with, for example, n_bootstrap=200.")
        return draws

    def _more_facts(self) -> dict[str, object]:
        facts: dict[str, object] = {
            "Periods": self.n_periods,
            "First step": self.first_step,
            "Spectral radius (OLS)": f"{self.ols_spectral_radius:.3f}",
        }
        if self.n_groups_chosen:
            facts["Groups"] = f"{self.n_groups}, chosen from the spectrum"
        if self.bootstrap_draws is not None:
            verdict = "unstable" if self.instability > bootstrap.UNSTABLE else "stable"
            facts["Bootstrap draws"] = len(self.bootstrap_draws)
            facts["Mean standard error"] = f"{self.std_errors.to_numpy().mean():.3f}"
            facts["Instability"] = (
                f"{self.instability:.2f} ({verdict}; the limit is {bootstrap.UNSTABLE:.2f})"
            )
        return facts
