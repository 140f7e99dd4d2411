"""The story of `MMNAR.fit`: settle the VAR, choose the network and K, run the recipe, check, resample."""

import warnings
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from latentecon.errors import AssumptionWarning, InputError, StabilityWarning
from latentecon.inputs.arguments import Seed, require_choice, require_share, require_whole, whole_seed
from latentecon.mmnar import bootstrap, recommended
from latentecon.mmnar.autoregression import blocks, reported, var
from latentecon.mmnar.autoregression.decomposition import LONGEST_HORIZON
from latentecon.mmnar.autoregression.lag_order import choose_lags
from latentecon.mmnar.autoregression.sample import Sample
from latentecon.mmnar.checks.catch_all import catch_all_warning
from latentecon.mmnar.checks.evidence import Evidence, choose_network, more_groups_than_allowed
from latentecon.mmnar.checks.outliers import outlier_warning
from latentecon.mmnar.checks.seasons import seasonal_warning
from latentecon.mmnar.connectedness.trends import persistence_and_trends
from latentecon.mmnar.panel.requirements import check_first_step, check_lags, most_lags
from latentecon.mmnar.problem import MAX_GROUPS, NETWORKS, Defaults, Problem, Settings
from latentecon.mmnar.recipes import Recipe, recipe_named
from latentecon.mmnar.results import MMNARResults
from latentecon.mmnar.score import common_choices, labelled_fields
from latentecon.mmnar.thresholds import NEAR_UNIT_ROOT, UNSTABLE
from latentecon.numerics.arrays import Floats
from latentecon.presentation.progress import announce


class CentredPanel:
    """A balanced panel less its means. Its VAR(1) is kept, so that several fits share the work."""

    def __init__(self, panel: pd.DataFrame) -> None:
        values = panel.to_numpy()
        self.periods, self.units, self.means = panel.index, panel.columns, values.mean(axis=0)
        self.values = np.subtract(values, self.means, order="C")
        self._one_lag = Sample.of_panel(self.values)

    def sample(self, lags: int) -> Sample:
        return self._one_lag if lags == 1 else Sample.of_panel(self.values, lags)

    def intercepts(self, moments: var.Moments, phi: Floats) -> Floats:
        lagged_means = np.resize(self.means, phi.shape[1]) + moments.sum_x / moments.count
        return self.means + moments.sum_y / moments.count - phi @ lagged_means


@dataclass(frozen=True)
class Arguments:
    """Those of `MMNAR.fit`, as the user gave them."""

    n_groups: int | None
    first_step: str | None
    seed: Seed
    recipe: str
    network: str | None
    lags: int | None
    horizon: int
    check: bool
    max_groups: int
    vertex_search: str
    n_centers: int | Literal["auto"] | None
    trim: float
    n_bootstrap: int
    block_length: int | None
    progress: bool
    max_lags: int
    ridge_weight: float | None
    rescale: bool | None


def fit_panel(panel: CentredPanel, given: Arguments) -> MMNARResults:
    """See `MMNAR.fit`."""
    recipe, settings = recipe_named(given.recipe), _checked_settings(given, *panel.values.shape)
    n_periods, units = len(panel.periods), panel.units

    announce(f"Fitting a VAR of {len(units):,} series over {n_periods:,} periods", show=given.progress)
    lags = given.lags or _chosen_lags(panel, given.max_lags)
    sample = panel.sample(lags)
    taken = _with_users_arguments(recipe.defaults(sample), given, sample)
    unrestricted, shock_covariance = reported.unrestricted_var(sample, taken.ridge_weight)
    radius = var.spectral_radius(unrestricted)
    _warn(_near_unit_root(radius))

    announce("Comparing the two halves of the periods", show=given.progress and given.check)
    evidence = _evidence(sample, recipe, replace(settings, first_step=taken.first_step), taken.network, given)
    size, n_clear, capped = (given.n_groups, None, None) if given.n_groups else _chosen_size(evidence)
    settings = replace(evidence.settings, n_groups=size).checked(len(units))
    fit = evidence.fit(size)

    by_group, doubt, catch_all = None, capped, None
    if given.check:
        by_group = evidence.replicability(size, fit.memberships)
        doubt = (
            seasonal_warning(panel.values, size, lags)
            or capped
            or evidence.warning(by_group, taken.other_recipe, searched_both=taken.network == "auto")
            or outlier_warning(panel.values, panel.periods, evidence, size)
        )
        if doubt is None and settings.network == "shocks":
            network = sample.shock_network(settings.first_step, settings.horizon)
            catch_all = catch_all_warning(network, fit.memberships)
    _warn(*recipe.check(Problem(sample, units), fit), doubt, catch_all)

    draws, block_length = None, None
    if given.n_bootstrap:
        block_length = given.block_length or blocks.block_length_for(panel.values)
        draws = bootstrap.draw_memberships(
            sample,
            fit.memberships,
            recipe.fit,
            settings,
            n_draws=given.n_bootstrap,
            block_length=block_length,
            seed=whole_seed(settings.seed),
            progress=given.progress,
        )
        _warn(_unstable(bootstrap.instability(fit.memberships, draws.estimates)))

    phi = unrestricted
    if settings.first_step != settings.unrestricted:
        restricted = sample.coefficients(settings.first_step)
        phi = reported.stationary_coefficients(restricted, radius, rescale=taken.rescale)
    unrelated = persistence_and_trends(panel.values)
    fields = labelled_fields(fit, units, given.recipe)
    return MMNARResults(
        **fields,
        coefficients=pd.DataFrame(var.by_lag(phi).sum(axis=0), units, units),
        intercepts=pd.Series(panel.intercepts(sample.moments, phi), units, name="intercept"),
        first_step=settings.first_step,
        ols_spectral_radius=radius,
        n_periods=n_periods,
        n_groups_chosen=given.n_groups is None,
        bootstrap_draws=draws.estimates if draws else None,
        plausible_draws=draws.plausible if draws else None,
        block_length=block_length,
        network=settings.network,
        network_chosen=taken.network == "auto",
        horizon=settings.horizon,
        group_replicability=pd.Series(by_group, fields["memberships"].columns, float, "replicability"),
        groups_hold=doubt is None if given.check else None,
        doubt=str(doubt or ""),
        lag_coefficients=var.by_lag(phi),
        unrestricted_coefficients=unrestricted,
        shock_covariance=pd.DataFrame(shock_covariance, units, units),
        ridge_weight=taken.ridge_weight,
        own_autoregressions=unrelated.autoregressions,
        groups_shift=given.check and doubt is None and evidence.clear_despite_change(size),
        shows_connectedness=taken.network != "lags" or recipe.defaults(sample).network != "lags",
        n_dimensions=n_clear,
        trends=unrelated.trends,
        lags_chosen=given.lags is None,
        remarks=(str(catch_all),) if catch_all else (),
        _panel=panel.values,
        _choices=_choices(given, settings, taken, lags, block_length),
    )


def _checked_settings(given: Arguments, n_periods: int, n_series: int) -> Settings:
    """Refuse bad arguments before any work is done. What is left to the data gets a placeholder."""
    if given.network is not None:
        require_choice("network", given.network, NETWORKS)
    require_whole("horizon", given.horizon, 1, LONGEST_HORIZON)
    require_whole("max_groups", given.max_groups, 2, MAX_GROUPS)
    require_whole("max_lags", given.max_lags, 2)
    if given.block_length is not None:
        require_whole("block_length", given.block_length, 1, n_periods // 2)
    if given.n_bootstrap != 0:
        require_whole("n_bootstrap, unless it is 0,", given.n_bootstrap, 2)
    if given.lags is not None:
        check_lags(given.lags, n_periods, n_series)
    if given.ridge_weight is not None:
        require_share("ridge_weight", given.ridge_weight)
    if given.rescale not in (None, True, False):
        raise InputError(f"rescale must be True, False or None, not {given.rescale!r}.")
    size = 2 if given.n_groups is None else given.n_groups
    search = given.vertex_search, given.n_centers, given.trim
    settings = Settings(size, *search, whole_seed(given.seed), horizon=given.horizon, check=given.check)
    return settings.checked(n_series)


def _chosen_lags(panel: CentredPanel, max_lags: int) -> int:
    order = choose_lags([panel.values], max_lags, most_lags(*panel.values.shape))
    if order.warning:
        warnings.warn(order.warning, stacklevel=4)
    return order.lags


def _with_users_arguments(taken: Defaults, given: Arguments, sample: Sample) -> Defaults:
    """A first step that the user named is taken as it is: neither mixed with another nor rescaled."""
    check_first_step(sample, taken.first_step if given.first_step is None else given.first_step)
    if given.first_step is not None:
        weight = float(var.UNRESTRICTED[given.first_step] == "ridge")
        taken = taken._replace(first_step=given.first_step, ridge_weight=weight, rescale=False)
    if given.ridge_weight is not None:
        if given.ridge_weight < 1 and not sample.identifies("ols"):
            raise InputError("Least squares cannot fit this VAR, so ridge_weight must be 1.")
        taken = taken._replace(ridge_weight=float(given.ridge_weight))
    rescale = taken.rescale if given.rescale is None else bool(given.rescale)
    return taken._replace(network=given.network or taken.network, rescale=rescale)


def _evidence(sample: Sample, recipe: Recipe, settings: Settings, network: str, given: Arguments) -> Evidence:
    """That of the network in which the groups are to be sought."""
    most = given.n_groups or given.max_groups
    of_lags, of_shocks = (Evidence(sample, recipe.fit, one, most) for one in (settings, settings.on_shocks()))
    if network == "auto":
        return choose_network(of_lags, of_shocks, given.n_groups)
    return of_shocks if network == "shocks" else of_lags


def _chosen_size(evidence: Evidence) -> tuple[int, int, Warning | None]:
    """K, how many dimensions stand clear of the noise, and a warning if the cap ended that count.

    Algorithm 1 takes K as given. So it is always chosen by the recommended recipe, which tells groups from
    noise sooner.
    """
    if evidence.estimator is not recommended.fit:
        sample = evidence.sample
        search: dict[str, Any] = {"vertex_search": "sketched", "n_centers": None, "trim": 0.0}
        settings = replace(evidence.settings, first_step=recommended.defaults(sample).first_step, **search)
        evidence = Evidence(sample, recommended.fit, settings, evidence.max_groups)
    capped = more_groups_than_allowed(evidence.max_groups) if evidence.has_more_than_allowed() else None
    return evidence.best_size(), evidence.n_groups, capped


def _choices(
    given: Arguments, settings: Settings, taken: Defaults, lags: int, block_length: int | None
) -> dict[str, Any]:
    choices = common_choices(settings, given.recipe) | {
        "network": settings.network,
        "lags": lags,
        "horizon": settings.horizon,
        "first_step": settings.first_step,
        "ridge_weight": taken.ridge_weight,
        "rescale": taken.rescale,
    }
    if not given.check:
        choices["check"] = False
    if given.n_bootstrap:
        choices |= {"n_bootstrap": given.n_bootstrap, "block_length": block_length}
    return choices


def _warn(*found: Warning | None) -> None:
    for warning in filter(None, found):
        warnings.warn(warning, stacklevel=4)


def _near_unit_root(radius: float) -> Warning | None:
    if radius <= NEAR_UNIT_ROOT:
        return None
    return AssumptionWarning(
        f"The VAR's spectral radius is {radius:.3f}; the model needs it well below 1. If the series "
        "are prices or other levels, use returns, differences or log volatilities."
    )


def _unstable(instability: float) -> Warning | None:
    if instability <= UNSTABLE:
        return None
    return StabilityWarning(
        f"The memberships are unstable: resampling the periods moves them {instability:.2f} times as far "
        "as units differ from one another. Do not interpret single units; try fewer groups, more "
        "periods or, if you have not, the recommended recipe."
    )
