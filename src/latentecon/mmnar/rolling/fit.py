"""`MMNAR.rolling`: connectedness, and memberships if they are asked for, in a window that moves."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from latentecon.errors import (
    AssumptionWarning,
    DataWarning,
    EstimationError,
    IdentificationWarning,
    InputError,
)
from latentecon.inputs.arguments import Seed, require_choice, require_whole, whole_seed
from latentecon.inputs.wording import listed
from latentecon.mmnar.autoregression.decomposition import LONGEST_HORIZON
from latentecon.mmnar.autoregression.lag_order import choose_lags
from latentecon.mmnar.checks.seasons import seasonal_warning
from latentecon.mmnar.panel.requirements import check_lags, most_lags
from latentecon.mmnar.problem import NETWORKS, Settings
from latentecon.mmnar.rolling.groups import (
    FitGroups,
    confirms,
    numbers_in_whole_panel,
    quiet_fit,
    steady_labels,
)
from latentecon.mmnar.rolling.results import RollingResults
from latentecon.mmnar.rolling.windows import window_tables
from latentecon.numerics.arrays import Bools
from latentecon.presentation.progress import track

SHORTEST_WINDOW = 10


def roll(
    panel: pd.DataFrame,
    fit_groups: FitGroups,
    window: int,
    step: int,
    n_groups: int | None,
    lags: int | None,
    horizon: int,
    first_step: str,
    network: str,
    seed: Seed,
    progress: bool,
    max_lags: int,
) -> RollingResults:
    """See `MMNAR.rolling`."""
    require_choice("first_step", first_step, ("ols", "ridge"))
    require_choice("network", network, NETWORKS)
    require_whole("step", step, 1)
    require_whole("horizon", horizon, 1, LONGEST_HORIZON)
    require_whole("max_lags", max_lags, 2)
    _check_window(window, 1 if lags is None else lags, first_step, *panel.shape)
    if n_groups is not None:
        Settings(n_groups).checked(panel.shape[1])
    seed = whole_seed(seed)

    values = panel.to_numpy()
    values = (values - values.mean(axis=0)) / values.std(axis=0)  # the shares do not depend on units
    cautions, lags_chosen = list[Warning](), lags is None
    if lags is None:
        apart = [values[start : start + window] for start in range(0, len(values) - window + 1, window)]
        lags, at_limit = choose_lags(apart, max_lags, most_lags(window, panel.shape[1]))
        cautions += filter(None, [at_limit])
    received, given, explosive = [], [], []
    for tables in window_tables(values, window, step, lags, horizon, ridge=first_step == "ridge"):
        own = np.diagonal(tables.shares, axis1=1, axis2=2)
        received.append(100 * (1 - own))
        given.append(100 * (tables.shares.sum(axis=1) - own))
        explosive.append(tables.explosive)
    ends = panel.index[window - 1 :: step]
    from_, to = (pd.DataFrame(np.vstack(margin), ends, panel.columns) for margin in (received, given))
    cautions += _var_warnings(
        panel, window, step, from_.iloc[:, 0].isna().to_numpy(), np.concatenate(explosive)
    )

    cautions += filter(None, [seasonal_warning(values, n_groups or 2, lags)])

    groups: dict[str, Any] = {}
    if n_groups is not None:
        options = {"n_groups": n_groups, "lags": lags, "horizon": horizon, "seed": seed, "network": network}
        groups = _groups(panel, fit_groups, window, step, options, progress)
        cautions += _group_warnings(groups["groups_hold"])
    for warning in cautions:
        warnings.warn(warning, stacklevel=3)
    settings = window, step, lags, horizon, first_step
    choices = dict(zip(("window", "step", "lags", "horizon", "first_step"), settings, strict=True))
    if n_groups is not None:
        choices |= {"n_groups": n_groups, "network": groups["network"], "seed": seed}
    return RollingResults(
        from_,
        to,
        *settings,
        values,
        tuple(map(str, cautions)),
        **groups,
        lags_chosen=lags_chosen,
        _choices=choices,
    )


def _check_window(window: int, lags: int, first_step: str, n_periods: int, n_series: int) -> None:
    require_whole(f"window, with {n_periods:,} periods,", window, min(SHORTEST_WINDOW, n_periods), n_periods)
    check_lags(lags, window, n_series)
    shortest = (n_series + 1) * lags + 2
    if first_step == "ols" and window < shortest:
        raise InputError(
            f"A window of {window} periods is too short for least squares: {n_series} series with {lags} "
            f"lag(s) need at least {shortest}, and better several times that. Use a longer window, fewer "
            "series or first_step='ridge'."
        )


def _groups(
    panel: pd.DataFrame,
    fit_groups: FitGroups,
    window: int,
    step: int,
    options: dict[str, Any],
    progress: bool,
) -> dict[str, Any]:
    """The fields of `RollingResults` that concern groups. One network serves all, so that they compare."""
    n_groups = options["n_groups"]
    whole = quiet_fit(fit_groups, panel, **options)
    if options["network"] == "auto":
        options = options | {"network": whole.network if whole and whole.groups_hold else "shocks"}
        if whole and whole.network != options["network"]:
            whole = quiet_fit(fit_groups, panel, **options)
    ends = panel.index[window - 1 :: step]
    weights, hold = np.full((len(ends), panel.shape[1], n_groups), np.nan), np.zeros(len(ends), bool)
    for index in track(range(len(ends)), "Finding each window's groups", show=progress):
        if fit := quiet_fit(fit_groups, panel.iloc[index * step : index * step + window], **options):
            weights[index], hold[index] = fit.memberships, fit.groups_hold or confirms(whole, fit)
    weights = steady_labels(weights, hold, step / window)
    memberships = pd.DataFrame(
        weights.reshape(-1, n_groups),
        pd.MultiIndex.from_product([ends, panel.columns], names=["period", "unit"]),
        [f"group_{number}" for number in range(1, n_groups + 1)],
    )
    return {
        "memberships": memberships,
        "groups_hold": pd.Series(hold, ends, name="groups_hold"),
        "network": options["network"],
        "numbers_in_whole_panel": numbers_in_whole_panel(weights, whole),
    }


def _var_warnings(
    panel: pd.DataFrame, window: int, step: int, failed: Bools, explosive: Bools
) -> list[Warning]:
    ends, cautions = panel.index[window - 1 :: step], list[Warning]()
    if failed.any():
        start = failed.argmax() * step
        periods = panel.iloc[start : start + window]
        # A series that moves only in the first or last period is constant as an outcome or a regressor.
        constant = panel.columns[periods.iloc[1:-1].nunique() <= 1]
        cause = (
            f"{listed(constant)} is constant"
            if len(constant)
            else "a series is constant, or others determine it"
        )
        where = (
            f"in the one that ends at {listed(ends[failed][:1])}, {cause}. Drop it, or use a longer window."
        )
        if failed.all():
            raise EstimationError(f"No window has a VAR: {where}")
        cautions.append(
            DataWarning(f"{failed.sum()} of {len(ends)} windows have no VAR, and are left empty: {where}")
        )
    if explosive.any():
        message = (
            f"The VAR is explosive in {explosive.sum()} of {len(ends)} windows (ending at "
            f"{listed(ends[explosive], 3)}), and the total there can spike for that reason alone. If the "
            "series are levels, use returns or differences; otherwise try a longer window."
        )
        cautions.append(AssumptionWarning(message))
    return cautions


def _group_warnings(hold: pd.Series) -> list[Warning]:
    if hold.mean() >= 0.5:
        return []
    message = (
        f"The groups hold in {hold.sum()} of {len(hold)} windows. Where they do not, the memberships and "
        "their changes may be noise. Use a longer window or fewer groups."
    )
    return [IdentificationWarning(message)]
