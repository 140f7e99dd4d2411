"""What `MMNAR.fit` returns."""

import warnings
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from latentecon.errors import AssumptionWarning, IdentificationWarning, InputError
from latentecon.inputs.arguments import Seed, require_level, require_whole, whole_seed
from latentecon.mmnar import bootstrap
from latentecon.mmnar.autoregression import var
from latentecon.mmnar.autoregression.decomposition import LONGEST_HORIZON, variance_shares
from latentecon.mmnar.autoregression.sample import Sample
from latentecon.mmnar.connectedness import intervals
from latentecon.mmnar.connectedness.results import Connectedness, estimator_name, percent
from latentecon.mmnar.connectedness.trends import trend_notes
from latentecon.mmnar.mixing.decision import Mixing, examine_mixing
from latentecon.mmnar.score import MixedScoreResults
from latentecon.mmnar.thresholds import MIXING_LEVEL, UNSTABLE, WEAK_GROUP
from latentecon.numerics.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure

GRADED = (
    "Even the purest members of a group differ in their ties to other groups. Either most units are a little "
    "mixed, or the groups have subgroups or leave some factor out. The test's standard errors were widened, "
    "so it misses more mixed units, and a p-value near 0.05 is weak evidence."
)


@dataclass(frozen=True, repr=False, eq=False)
class MMNARResults(MixedScoreResults):
    """The memberships, the VAR that they came from and, if it was asked for, the bootstrap.

    It has all that `MixedScoreResults` has, such as `memberships` and `groups`.

    Attributes:
        coefficients: Phi. Row i holds the effects on unit i of every unit's last value; with several lags,
            their sum.
        intercepts: The VAR's constants, by unit.
        first_step: How the VAR behind the memberships was estimated.
        ols_spectral_radius: That of `unrestricted_coefficients`. Below 1, the VAR is stationary.
        n_periods: The length of the panel.
        n_groups_chosen: Whether the data chose the number of groups.
        bootstrap_draws: Memberships by draw, unit and group, with groups matched to the estimate's.
        plausible_draws: The same, but under the recommended recipe each is drawn from its posterior.
        block_length: The periods in a block of the bootstrap.
        network: Where the groups were sought: "lags" or "shocks".
        network_chosen: Whether the data chose the network.
        horizon: That of the network of shocks, in periods.
        group_replicability: By group, the correlation between the memberships from the two halves of the
            periods.
        groups_hold: Whether the groups pass every check; None with `check=False`.
        doubt: If they do not hold, the warning that said why.
        lag_coefficients: Phi by lag, unit and lagged unit.
        unrestricted_coefficients: N x Np, by least squares, by ridge regression or by a mean of the two.
            `connectedness` is of this VAR.
        shock_covariance: The covariance of that VAR's residuals.
        ridge_weight: The weight of ridge regression in `unrestricted_coefficients`.
        own_autoregressions: Each series' autoregression on its own past, by lag and series, for the null
            level of connectedness.
        groups_shift: Whether the groups hold only once their links are allowed to change over time.
        shows_connectedness: Whether `summary` and `tables` include it. They do unless the paper's recipe
            looked at the lags alone.
        lags_chosen: Whether the data chose the order of the VAR.
        n_dimensions: If the data chose K, how many directions of the network stand clear of the noise.
        trends: Each series' trend, if any has a clear one, for the null level of connectedness.
    """

    coefficients: pd.DataFrame
    intercepts: pd.Series
    first_step: str
    ols_spectral_radius: float
    n_periods: int
    n_groups_chosen: bool
    bootstrap_draws: Floats | None
    plausible_draws: Floats | None
    block_length: int | None
    network: str
    network_chosen: bool
    horizon: int
    group_replicability: pd.Series
    groups_hold: bool | None
    doubt: str
    lag_coefficients: Floats
    unrestricted_coefficients: Floats
    shock_covariance: pd.DataFrame
    ridge_weight: float = 0.0
    own_autoregressions: Floats | None = None
    groups_shift: bool = False
    shows_connectedness: bool = False
    lags_chosen: bool = False
    n_dimensions: int | None = None
    trends: Floats | None = None
    _panel: Floats | None = field(default=None, kw_only=True)  # for the test of mixing; never pickled

    @property
    def lags(self) -> int:
        """The order of the VAR."""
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

    def connectedness(
        self,
        horizon: int | None = None,
        *,
        n_bootstrap: int = 0,
        block_length: int | None = None,
        seed: Seed = 0,
    ) -> Connectedness:
        """Diebold and Yilmaz's table: how much of each series' forecast errors is due to each other's shocks.

        Args:
            horizon: That of the forecasts, in periods; by default the fit's, 10.
            n_bootstrap: Draws of the block bootstrap, for the table's `conf_int`. 200 is enough.
            block_length: The periods in a block. By default T periods make about log T blocks, and at least
                6. Shorter ones give narrower intervals, which miss more often if volatility clusters.
            seed: For the bootstrap.

        Returns:
            The table, with its margins, its null level and perhaps intervals.
        """
        horizon = self.horizon if horizon is None else horizon
        require_whole("horizon", horizon, 1, LONGEST_HORIZON)
        shares = variance_shares(self.unrestricted_coefficients, self.shock_covariance.to_numpy(), horizon)
        table = pd.DataFrame(100 * shares, self.memberships.index, self.memberships.index)
        choices, left_out = {"horizon": horizon}, None
        if n_bootstrap != 0:
            require_whole("n_bootstrap, unless it is 0,", n_bootstrap, 2)
            if self._panel is None:
                raise InputError("Intervals need the panel, which a saved result lacks. Fit the panel again.")
            sample = Sample.of_panel(self._panel, self.lags)
            block_length = intervals.checked_block_length(block_length, len(sample))
            choices |= {"n_bootstrap": n_bootstrap, "block_length": block_length, "seed": whole_seed(seed)}
            left_out = intervals.margins_without_each_block(sample, block_length, self.ridge_weight, horizon)
        found = Connectedness(
            table,
            horizon,
            self.n_periods,
            self.lags,
            self.ridge_weight,
            self.own_autoregressions,
            trends=self.trends,
            groups=self.groups,
            margins_without_block=left_out,
            _choices=choices,
        )
        for warning in found._interval_warnings():
            warnings.warn(warning, stacklevel=2)
        return found

    def mixing_test(self) -> pd.DataFrame:
        """Test, for each unit, that it belongs to one group only.

        A weight below 1 does not show mixing: noise lowers it, and so does a large market loading. This test
        asks whether a unit is tied to a second group more closely than the pure members of its own group are.

        It is therefore weak where most units are mixed, because those that it takes for pure are then mixed
        too. A small p-value is evidence of mixing, but a large one is no evidence of purity.

        Groups that share shocks may be related, some more closely than others. What all members of a group
        have in common with another group does not count as mixing.

        There is no test if the groups do not hold, if one has fewer than three members, or for two groups
        that share shocks. The values are then missing, and an `IdentificationWarning` says why.

        Returns:
            By unit: `pvalue`, which is small for a mixed unit, and `other_group`, the number of the group
            with its second largest weight. That number means little unless `pvalue` is small, and is missing
            for a unit with all its weight on one group.
        """
        if self._mixing.obstacle:
            warnings.warn(self._no_test(), IdentificationWarning, stacklevel=2)
        if self._mixing.graded:
            warnings.warn(GRADED, AssumptionWarning, stacklevel=2)
        numbers = self._mixing.other_groups + 1
        others = pd.arrays.IntegerArray(numbers, mask=numbers == 0)
        columns = {"pvalue": self._mixing.pvalues, "other_group": np.nan if self._mixing.obstacle else others}
        return pd.DataFrame(columns, self.memberships.index)

    @cached_property
    def _mixing(self) -> Mixing:
        memberships = self.memberships.to_numpy()
        if self.doubt:
            return Mixing.untested(memberships.shape, "the groups themselves are in doubt")
        if self._panel is None:
            return Mixing.untested(memberships.shape, "this result has no panel. Get it from MMNAR.fit")
        return examine_mixing(
            self._panel,
            self.unrestricted_coefficients,
            self.shock_covariance.to_numpy(),
            memberships,
            network=self.network,
            ridge_weight=self.ridge_weight,
        )

    def _no_test(self) -> str:
        return f"There is no test of mixing: {self._mixing.obstacle}."

    def __getstate__(self) -> dict[str, Any]:
        """The test of mixing is stored in place of the panel that it needs."""
        return super().__getstate__() | {"mixing": vars(self._mixing)}

    def _restore(self, state: dict[str, Any]) -> None:
        mixing = Mixing(**state.pop("mixing"))
        super()._restore(state | {"_mixing": mixing})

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
        """Bootstrap percentile intervals for the weights.

        The bootstrap repeats the estimate's bias, so its percentiles rule out purity for many pure units.
        Under the recommended recipe an interval therefore reaches to purity unless `mixing_test` rejects that
        at the same level. Under the paper's recipe, or where there is no test, the percentiles stand as they
        are, and one that stops short of 1 does not show mixing; the summary says so.

        Args:
            level: The share of true weights that the intervals should hold.

        Returns:
            `lower` and `upper`, by unit and group.
        """
        require_level(level)
        lower, upper = np.quantile(self._draws(plausible=True), [(1 - level) / 2, (1 + level) / 2], axis=0)
        if self._intervals_allow_purity:
            may_be_pure = self._mixing.pvalues_by_group >= 1 - level
            may_be_pure_elsewhere = may_be_pure.sum(axis=1, keepdims=True) > may_be_pure
            lower, upper = np.where(may_be_pure_elsewhere, 0, lower), np.where(may_be_pure, 1, upper)
        index = pd.MultiIndex.from_product(
            [self.memberships.index, self.memberships.columns], names=["unit", "group"]
        )
        return pd.DataFrame({"lower": lower.ravel(), "upper": upper.ravel()}, index)

    @property
    def _intervals_allow_purity(self) -> bool:
        """Only draws from a posterior are extended to purity, and only if there is a test."""
        from_posterior = not np.array_equal(self._draws(), self._draws(plausible=True))
        return from_posterior and not self._mixing.obstacle

    def tables(self) -> dict[str, pd.DataFrame]:
        """Tidy tables by file stem. `mixing` is among them if there is a test."""
        tables = super().tables()
        units = self.coefficients.index
        pairs = pd.MultiIndex.from_product([units, units], names=["unit", "lagged_unit"]).to_frame(
            index=False
        )
        by_lag = [pairs.assign(coefficient=phi.ravel()) for phi in self.lag_coefficients]
        if self.lags > 1:
            by_lag = [table.assign(lag=lag) for lag, table in enumerate(by_lag, 1)]
        tables["coefficients"] = pd.concat(by_lag, ignore_index=True)
        if self.shows_connectedness:
            tables |= self.connectedness().tables()
        if not self._mixing.obstacle:
            tables["mixing"] = self.mixing_test().rename_axis("unit").reset_index()
        if self.bootstrap_draws is not None:
            limits = self.conf_int()
            limits.insert(0, "membership", self.memberships.to_numpy().ravel())
            limits.insert(1, "std_error", self.std_errors.to_numpy().ravel())
            tables["intervals"] = limits.reset_index()
        return tables

    def plot(self) -> "Figure":
        """The membership simplex for three groups; stacked weights otherwise. It says if they do not hold."""
        from latentecon.mmnar.plots import plot_memberships

        return plot_memberships(self.memberships, "These groups may be noise" if self.doubt else "")

    def _group_table(self) -> pd.DataFrame:
        table = super()._group_table()
        return table if self.groups_hold is None else table.assign(replicability=self.group_replicability)

    def _notes(self) -> list[str]:
        trends = trend_notes(self.trends, self.memberships.index) if self.shows_connectedness else []
        return [*self._notes_on_groups(), *self._notes_on_mixing(), *trends]

    def _notes_on_mixing(self) -> list[str]:
        notes = [
            "A weight below 1 does not show that a unit is mixed: noise, or a large market loading, lowers "
            "the weights of pure units too."
        ]
        if self._mixing.obstacle:
            notes.append(self._no_test())
        else:
            pvalues = self._mixing.pvalues
            notes.append(
                f"mixing_test() gives {(pvalues < MIXING_LEVEL).sum()} of the units a p-value below "
                f"{MIXING_LEVEL}, where chance would give about {MIXING_LEVEL * len(pvalues):.0f}. The count "
                f"beyond doubt allows for making {len(pvalues)} tests. The test compares each unit with its "
                "group's purest members, so it is weak where most units are mixed: a low count does not show "
                "that the others are pure."
            )
        if self._mixing.graded:
            notes.append(GRADED)
        if self.bootstrap_draws is not None and not self._intervals_allow_purity:
            notes.append(
                "These intervals can rule out purity for pure units, far more often than their level allows."
            )
        return notes

    def _notes_on_groups(self) -> list[str]:
        if self.doubt:
            return [self.doubt.partition(". ")[0] + "."]  # the finding, without the advice
        notes = list(self.remarks)
        if self.n_dimensions and self.n_dimensions > self.n_groups:
            notes.append(
                f"{self.n_dimensions} directions of the network stand clear of the noise, but no more "
                f"than {self.n_groups} groups all have members and return in both halves of the periods. "
                "There may be finer groups."
            )
        if self.groups_shift:
            notes.append("The groups return in both halves of the periods, but their links change over time.")
        return notes + [
            f"Group {number} returns only weakly in the other half of the periods; do not lean on it."
            for number in np.flatnonzero(self.group_replicability < WEAK_GROUP) + 1
        ]

    def _draws(self, *, plausible: bool = False) -> Floats:
        draws = self.plausible_draws if plausible else self.bootstrap_draws
        if draws is None:
            raise InputError("This needs the bootstrap. Fit again with, for example, n_bootstrap=200.")
        return draws

    def _more_facts(self) -> dict[str, object]:
        estimate = estimator_name(self.ridge_weight)
        mixed = f"{self._mixing.n_beyond_doubt()} of {len(self.memberships)}"
        facts: dict[str, object] = {
            "Units mixed beyond doubt": "not tested" if self._mixing.obstacle else mixed,
            "Periods": self.n_periods,
            "Lags": f"{self.lags}, chosen by the data (AIC)" if self.lags_chosen else self.lags,
            "Network": self.network + (", chosen by the data" if self.network_chosen else ""),
            "First step": self.first_step,
            f"Spectral radius ({estimate})": f"{self.ols_spectral_radius:.3f}",
        }
        if self.first_step != var.UNRESTRICTED[self.first_step]:
            facts["Spectral radius of the coefficients"] = f"{self.spectral_radius:.3f}"
        if self.n_groups_chosen:
            facts["Groups"] = f"{self.n_groups}, chosen by the data"
        if self.shows_connectedness:
            found = self.connectedness()
            facts["Total connectedness"] = f"{percent(found.total)} at horizon {self.horizon}"
            facts["Independent series would score"] = percent(found.null_total)
        if self.groups_hold is not None:
            known = not np.isnan(self.replicability)
            facts["Replicability"] = f"{self.replicability:.2f}" if known else "not known"
            facts["The groups hold"] = "yes" if self.groups_hold else "no: they may be noise"
        if self.bootstrap_draws is not None:
            verdict = "unstable" if self.instability > UNSTABLE else "stable"
            facts["Bootstrap draws"] = f"{len(self.bootstrap_draws)}, in blocks of {self.block_length}"
            facts["Mean standard error"] = f"{self.std_errors.to_numpy().mean():.3f}"
            facts["Instability"] = f"{self.instability:.2f} ({verdict}; the limit is {UNSTABLE:.2f})"
        return facts
