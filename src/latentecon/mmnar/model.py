"""The mixed membership network autoregression, fitted by Algorithm 1."""

import warnings
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from latentecon.errors import AssumptionWarning, DataWarning, InputError, StabilityWarning
from latentecon.inputs.arguments import Seed, require_choice, require_whole, whole_seed
from latentecon.inputs.panels import long_panel, wide_panel
from latentecon.mmnar import algorithm, bootstrap
from latentecon.mmnar.autoregression import reported, var
from latentecon.mmnar.autoregression.sample import Sample
from latentecon.mmnar.autoregression.var import NEAR_UNIT_ROOT
from latentecon.mmnar.checks.evidence import Evidence, choose_network
from latentecon.mmnar.checks.outliers import outlier_doubt
from latentecon.mmnar.checks.seasons import seasonal_doubt
from latentecon.mmnar.connectedness.independent import own_autoregressions
from latentecon.mmnar.connectedness.results import HORIZON, LONGEST_HORIZON
from latentecon.mmnar.networks import NETWORKS, Estimator
from latentecon.mmnar.panel.gaps import balance
from latentecon.mmnar.panel.missing_codes import suspected_codes
from latentecon.mmnar.panel.requirements import (
    check_fit_for_var,
    check_lags,
    check_not_collinear,
)
from latentecon.mmnar.results import MMNARResults
from latentecon.mmnar.rolling.fit import roll
from latentecon.mmnar.rolling.results import RollingResults
from latentecon.mmnar.score import labelled_fields
from latentecon.numerics.arrays import Floats
from latentecon.presentation.progress import announce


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
        values = self.panel.to_numpy()
        self._means = values.mean(axis=0)
        self._centred = np.subtract(values, self._means, order="C")
        self._sample = Sample.of_panel(self._centred)
        check_not_collinear(self._sample.moments.correlations()[0], self.panel.columns, len(values))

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
        lags: int = 1,
        horizon: int = HORIZON,
        check: bool = True,
        max_groups: int = 8,
        vertex_search: Literal["sketched", "successive"] = "sketched",
        n_centers: int | Literal["auto"] | None = None,
        trim: float = 0.0,
        n_bootstrap: int = 0,
        block_length: int | None = None,
        progress: bool = False,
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
            lags: the order of the VAR.
            horizon: that of the network of shocks, in periods.
            check: False skips the checks that the groups are real, which look for seasons and fit each half
                of the periods.
            max_groups: the largest K that may be chosen.
            vertex_search: "sketched" vertex search or "successive" projection (step 5).
            n_centers: L of the sketched search; 2K by default, or "auto" to choose it.
            trim: the share of outlying ratios to leave out of the vertex search.
            n_bootstrap: draws of the block bootstrap, for `conf_int`, `std_errors` and `instability`.
            block_length: periods in a block; by default longer the more persistent the series are.
            progress: report on standard error.

        Returns:
            The memberships, the VAR, and what the checks found.
        """
        steps = algorithm.Recipe(recipe, vertex_search, n_centers, trim)
        network = ("auto" if steps.recommended else "lags") if network is None else network
        n_periods, units = len(self.panel), self.panel.columns
        require_choice("network", network, NETWORKS)
        require_whole("horizon", horizon, 1, LONGEST_HORIZON)
        seed = whole_seed(seed)
        require_whole("max_groups", max_groups, 2, algorithm.MAX_GROUPS)
        if block_length is not None:
            require_whole("block_length", block_length, 1, n_periods // 2)
        if n_bootstrap != 0:
            require_whole("n_bootstrap, unless it is 0,", n_bootstrap, 2)
        algorithm.check_sizes(2 if n_groups is None else n_groups, len(units), steps)
        check_lags(lags, *self.panel.shape)

        announce(f"Fitting a VAR of {len(units):,} series over {n_periods:,} periods", show=progress)
        sample = self._sample if lags == 1 else Sample.of_panel(self._centred, lags)
        estimator = Estimator(steps, _checked_first_step(sample, first_step, steps), horizon=horizon)
        own_step = steps.recommended and first_step is None
        ridge_weight = reported.ridge_weight(sample, None if own_step else estimator.first_step)
        unrestricted, shock_covariance = reported.unrestricted_var(sample, ridge_weight)
        radius = _checked_radius(unrestricted)
        of_lags, of_shocks = (
            Evidence(sample, one, n_groups or max_groups, seed) for one in (estimator, estimator.on_shocks())
        )
        announce("Comparing the two halves of the periods", show=progress and check)
        evidence = of_shocks if network == "shocks" else of_lags
        if network == "auto":
            evidence = choose_network(of_lags, of_shocks, n_groups)
        estimator = evidence.estimator
        size = _chosen_size(evidence) if n_groups is None else n_groups
        algorithm.check_sizes(size, len(units), steps)
        solution = evidence.solution(size)
        algorithm.warn_of_weaknesses(solution, units)
        fields, by_group, doubt = labelled_fields(solution, units, steps), None, None
        if check:
            by_group = evidence.replicability(size, solution.memberships)
            doubt = seasonal_doubt(self._centred, size, lags)
            doubt = doubt or evidence.doubt(by_group, searched_both=network == "auto")
            doubt = doubt or outlier_doubt(self._centred, self.panel.index, evidence, size)
            for warning in filter(None, (doubt, evidence.ignored_shocks())):
                warnings.warn(warning, stacklevel=2)

        draws = None
        if n_bootstrap:
            block_length = block_length or bootstrap.block_length_for(self._centred)
            draws = bootstrap.draw_memberships(
                self._centred,
                solution.memberships,
                estimator.first_step,
                steps,
                n_draws=n_bootstrap,
                block_length=block_length,
                seed=seed,
                progress=progress,
                network=estimator.network,
                lags=lags,
                horizon=horizon,
            )
            _warn_if_unstable(bootstrap.instability(solution.memberships, draws.estimates))
        phi = unrestricted
        if estimator.first_step != estimator.unrestricted:
            phi = reported.stationary_coefficients(
                sample.coefficients(estimator.first_step), radius, rescale=own_step
            )
        return MMNARResults(
            **fields,
            coefficients=pd.DataFrame(var.by_lag(phi).sum(axis=0), units, units),
            intercepts=pd.Series(self._intercepts(sample.moments, phi), units, name="intercept"),
            first_step=estimator.first_step,
            ols_spectral_radius=radius,
            n_periods=n_periods,
            n_groups_chosen=n_groups is None,
            bootstrap_draws=draws.estimates if draws else None,
            plausible_draws=draws.plausible if draws else None,
            block_length=block_length if draws else None,
            network=estimator.network,
            network_chosen=network == "auto",
            horizon=horizon,
            group_replicability=pd.Series(by_group, fields["memberships"].columns, float, "replicability"),
            groups_hold=doubt is None if check else None,
            doubt=str(doubt or ""),
            lag_coefficients=var.by_lag(phi),
            unrestricted_coefficients=unrestricted,
            shock_covariance=pd.DataFrame(shock_covariance, units, units),
            ridge_weight=ridge_weight,
            own_autoregressions=own_autoregressions(self._centred),
            groups_shift=check and doubt is None and evidence.shifts(size),
            _panel=self._centred,
        )

    def rolling(
        self,
        window: int = 200,
        step: int = 5,
        n_groups: int | None = None,
        lags: int = 1,
        horizon: int = HORIZON,
        *,
        first_step: Literal["ols", "ridge"] = "ols",
        network: Literal["auto", "lags", "shocks"] = "auto",
        seed: Seed = 0,
        progress: bool = False,
    ) -> RollingResults:
        """Diebold and Yilmaz's connectedness in a window that moves through the panel.

        Args:
            window: the periods in a window. The first window starts at the first period.
            step: the periods from one window to the next.
            n_groups: K, for each window's memberships by the recommended recipe. None fits no groups.
            lags: the order of the VAR.
            horizon: that of the forecasts, in periods.
            first_step: how the VAR of the connectedness is fitted. "ridge" suits a window that is short for
                its number of series.
            network: where the groups are sought. "auto" takes the lags if the whole panel's groups lie
                there and hold, and otherwise the shocks.
            seed: for k-means.
            progress: report on standard error.

        Returns:
            Totals, margins and memberships, by each window's last period.
        """

        def fit_groups(periods: pd.DataFrame, **options: Any) -> MMNARResults:
            return type(self)(periods).fit(**options)

        return roll(
            self.panel, fit_groups, window, step, n_groups, lags, horizon, first_step, network, seed, progress
        )

    def _intercepts(self, moments: var.Moments, phi: Floats) -> Floats:
        lagged_means = np.resize(self._means, phi.shape[1]) + moments.sum_x / moments.count
        return self._means + moments.sum_y / moments.count - phi @ lagged_means


def _checked_first_step(sample: Sample, first_step: str | None, recipe: algorithm.Recipe) -> str:
    if first_step is None:
        first_step = sample.recommended_step() if recipe.recommended else "ols"
    require_choice("first_step", first_step, var.FIRST_STEPS)
    if sample.identifies(first_step):
        return first_step
    n_series = sample.current.shape[1]
    lags = sample.lagged.shape[1] // n_series
    cure = "Use first_step='ridge', or recipe='recommended' with its own first step"
    if not sample.moments.scales().all():
        raise InputError(f"A series is constant but for its first or last {lags} values. Drop it.")
    if len(sample) < n_series * lags + 2:
        raise InputError(
            f"T is too small for least squares: {n_series} series with {lags} lag(s) need at least "
            f"{(n_series + 1) * lags + 2} periods; the panel has {len(sample) + lags}. {cure}, and check "
            "that rows are periods."
        )
    raise InputError(f"With {lags} lags, some lagged series determine another. {cure}, or fewer lags.")


def _chosen_size(evidence: Evidence) -> int:
    """Always by the recommended recipe, which tells groups from noise sooner."""
    sample, own = evidence.sample, evidence.estimator
    if not own.recipe.recommended:
        estimator = replace(own, recipe=algorithm.Recipe("recommended"), first_step=sample.recommended_step())
        evidence = Evidence(sample, estimator, evidence.max_groups, evidence.seed)
    return evidence.best_size()


def _checked_radius(unrestricted: Floats) -> float:
    radius = var.spectral_radius(unrestricted)
    if radius > NEAR_UNIT_ROOT:
        message = (
            f"The VAR's spectral radius is {radius:.3f}; the model needs it well below 1. If the series "
            "are prices or other levels, use returns, differences or log volatilities."
        )
        warnings.warn(message, AssumptionWarning, stacklevel=3)
    return radius


def _warn_if_unstable(instability: float) -> None:
    if instability > bootstrap.UNSTABLE:
        message = (
            f"The memberships are unstable: resampling the periods moves them {instability:.2f} times as far "
            "as units differ from one another. Do not interpret single units; try fewer groups, more "
            "periods or, if you have not, the recommended recipe."
        )
        warnings.warn(message, StabilityWarning, stacklevel=3)
