"""The mixed membership network autoregression, fitted by Algorithm 1."""

import warnings
from typing import Any, Literal

import pandas as pd

from latentecon.errors import DataWarning
from latentecon.inputs.arguments import Seed
from latentecon.inputs.panels import long_panel, wide_panel
from latentecon.mmnar.autoregression.decomposition import HORIZON
from latentecon.mmnar.autoregression.lag_order import MAX_LAGS
from latentecon.mmnar.fitting import Arguments, CentredPanel, fit_panel
from latentecon.mmnar.panel.gaps import balance
from latentecon.mmnar.panel.missing_codes import suspected_codes
from latentecon.mmnar.panel.requirements import check_fit_for_var, check_not_collinear
from latentecon.mmnar.problem import MAX_GROUPS
from latentecon.mmnar.results import MMNARResults
from latentecon.mmnar.rolling.fit import roll
from latentecon.mmnar.rolling.results import RollingResults


class MMNAR:
    """Y[t] = mu + Phi Y[t-1] + e[t], where Phi is a network among units that mix K groups (Definition 2.1).

    Args:
        panel: T x N, an array or a table. Rows are put in time order by the index, or by a column of dates.
        gaps: for a missing value, raise an "error", "carry" the last value forward or "drop" the period.
        incomplete: for a series that starts late or ends early, raise an "error", "drop" it, or "trim"
            the panel to the span that all series share.
        max_missing: a series that lacks more than this share of periods is dropped too (or is an error).

    Attributes:
        panel: the balanced panel that is fitted. A `DataWarning` names every change made to get it,
            and every value that looks like a code for missing data.
    """

    def __init__(
        self,
        panel: Any,
        *,
        gaps: Literal["error", "carry", "drop"] = "error",
        incomplete: Literal["error", "drop", "trim"] = "error",
        max_missing: float = 0.05,
    ) -> None:
        self.panel, changes = balance(
            wide_panel(panel), None, gaps=gaps, incomplete=incomplete, max_missing=max_missing
        )
        if changes:
            warnings.warn(" ".join(changes), DataWarning, stacklevel=2)
        for note in suspected_codes(self.panel):
            warnings.warn(note, DataWarning, stacklevel=2)
        check_fit_for_var(self.panel)
        self._centred = CentredPanel(self.panel)
        correlations = self._centred.sample(lags=1).moments.correlations()[0]
        check_not_collinear(correlations, self.panel.columns, len(self.panel))

    @classmethod
    def from_long(cls, data: Any, *, time: str, unit: str, value: str, **policies: Any) -> "MMNAR":
        """Build the model from a table with one row for each unit and period.

        Args:
            data: The table.
            time: Its column of periods.
            unit: Its column of units.
            value: Its column of values.
            **policies: `gaps`, `incomplete` and `max_missing`, as for `MMNAR`.

        Returns:
            The model, ready to fit.
        """
        return cls(long_panel(data, time, unit, value), **policies)

    def fit(
        self,
        n_groups: int | None = 3,
        first_step: Literal["ols", "nnls", "ridge", "nnridge"] | None = None,
        seed: Seed = 0,
        *,
        recipe: Literal["paper", "recommended"] = "paper",
        network: Literal["auto", "lags", "shocks"] | None = None,
        lags: int | None = 1,
        horizon: int = HORIZON,
        check: bool = True,
        max_groups: int = MAX_GROUPS,
        vertex_search: Literal["sketched", "successive"] = "sketched",
        n_centers: int | Literal["auto"] | None = None,
        trim: float = 0.0,
        n_bootstrap: int = 0,
        block_length: int | None = None,
        progress: bool = False,
        max_lags: int = MAX_LAGS,
        ridge_weight: float | None = None,
        rescale: bool | None = None,
    ) -> MMNARResults:
        """Estimate the VAR, and from it the memberships. Warns if the groups do not seem real.

        Args:
            n_groups: K, or None to choose it.
            first_step: "ols"; "nnls" imposes Phi >= 0; "ridge" and "nnridge" are their shrunken forms, which
                allow more series than periods. The paper's recipe takes "ols". The recommended one takes
                "nnls", or "nnridge" in a short panel. The network of shocks never imposes Phi >= 0.
            seed: for k-means and the bootstrap.
            recipe: "paper" is Algorithm 1. "recommended" chooses the network and the first step, frees
                the network of units of measurement, own lags and degrees, and refines by likelihood.
            network: "lags" is Phi, as in the paper. "shocks" is the table of `connectedness`. "auto", the
                recommended recipe's default, takes the one whose groups are better supported.
            lags: the order of the VAR, or None to choose it by Akaike's criterion.
            horizon: that of the network of shocks, in periods.
            check: False skips the checks that the groups are real, which look for seasons and fit each half
                of the periods.
            max_groups: the largest K that may be chosen. A warning says if the panel shows more.
            vertex_search: "sketched" vertex search or "successive" projection (step 5).
            n_centers: L of the sketched search; 2K by default, or "auto" to choose it.
            trim: the share of outlying ratios to leave out of the vertex search.
            n_bootstrap: draws of the block bootstrap, for `conf_int`, `std_errors` and `instability`.
            block_length: periods in a block; by default longer the more persistent the series are.
            progress: report on standard error.
            max_lags: the longest order that may be chosen. A warning says if it is.
            ridge_weight: the VAR behind `connectedness` is a mean of ridge regression, with this weight, and
                least squares. By default it follows `first_step` if that is given, and otherwise the recipe.
            rescale: whether to scale `coefficients` back if Phi >= 0 has made a stable VAR explode. By
                default only the recommended recipe does, with its own first step.

        Returns:
            The memberships, the VAR, and what the checks found. `fit(**result.choices)` gives them again.
        """
        arguments = Arguments(
            n_groups=n_groups,
            first_step=first_step,
            seed=seed,
            recipe=recipe,
            network=network,
            lags=lags,
            horizon=horizon,
            check=check,
            max_groups=max_groups,
            vertex_search=vertex_search,
            n_centers=n_centers,
            trim=trim,
            n_bootstrap=n_bootstrap,
            block_length=block_length,
            progress=progress,
            max_lags=max_lags,
            ridge_weight=ridge_weight,
            rescale=rescale,
        )
        return fit_panel(self._centred, arguments)

    def rolling(
        self,
        window: int = 200,
        step: int = 5,
        n_groups: int | None = None,
        lags: int | None = 1,
        horizon: int = HORIZON,
        *,
        first_step: Literal["ols", "ridge"] = "ols",
        network: Literal["auto", "lags", "shocks"] = "auto",
        seed: Seed = 0,
        progress: bool = False,
        max_lags: int = MAX_LAGS,
    ) -> RollingResults:
        """Diebold and Yilmaz's connectedness in a window that moves through the panel.

        Args:
            window: the periods in a window. The first window starts at the first period.
            step: the periods from one window to the next.
            n_groups: K, for each window's memberships by the recommended recipe. None fits no groups.
            lags: the order of the VAR. None chooses one order for all windows, by Akaike's criterion summed
                over windows that do not overlap.
            horizon: that of the forecasts, in periods.
            first_step: how the VAR of the connectedness is fitted. "ridge" suits a window that is short for
                its number of series.
            network: where the groups are sought. "auto" takes the lags if the whole panel's groups lie
                there and hold, and otherwise the shocks.
            seed: for k-means.
            progress: report on standard error.
            max_lags: the longest order that may be chosen. A warning says if it is.

        Returns:
            Totals, margins and memberships, by each window's last period.
        """

        def fit_groups(periods: pd.DataFrame, **options: Any) -> MMNARResults:
            return type(self)(periods).fit(**options)

        return roll(
            self.panel,
            fit_groups,
            window,
            step,
            n_groups,
            lags,
            horizon,
            first_step,
            network,
            seed,
            progress,
            max_lags,
        )
