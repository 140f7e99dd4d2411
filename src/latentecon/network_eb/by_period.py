"""A panel on a fixed network, fitted one period at a time as in the paper's application (section 6)."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from latentecon.errors import InputError
from latentecon.inputs.arguments import (
    Seed,
)
from latentecon.inputs.frames import select
from latentecon.inputs.periods import period_codes
from latentecon.inputs.wording import examples
from latentecon.network_eb.algebra.design import least_squares_slopes
from latentecon.network_eb.checks import issue_warnings
from latentecon.network_eb.checks.cliques import cliques_sentence
from latentecon.network_eb.checks.variances import missing_intercept
from latentecon.network_eb.estimates import FORMAT_VERSION, require_known_format
from latentecon.network_eb.model import NetworkEB
from latentecon.network_eb.reading import arrays
from latentecon.network_eb.results import NetworkEBResults
from latentecon.presentation.display import Display, Displayed
from latentecon.presentation.progress import track

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class PeriodResults(Displayed):
    """The result of `fit_by_period`.

    Attributes:
        params: The slopes that all periods share. They have no standard errors.
        fits: Each period's `NetworkEBResults`.
        period: The name of the period's column.
    """

    params: pd.Series
    fits: dict[Any, NetworkEBResults]
    period: str

    format_version = FORMAT_VERSION

    def __repr__(self) -> str:
        return f"<PeriodResults: {len(self.effects.columns)} nodes in {len(self.fits)} periods>"

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"format_version": self.format_version}

    def __setstate__(self, state: dict[str, Any]) -> None:
        require_known_format(state)
        vars(self).update({name: state[name] for name in ("params", "fits", "period")})

    @property
    def group_means(self) -> pd.DataFrame:
        """A row for each period, and a column for each group."""
        return self._by_period("group_means")

    @property
    def group_variances(self) -> pd.DataFrame:
        """A row for each period, and a column for each group."""
        return self._by_period("group_variances")

    @property
    def effects(self) -> pd.DataFrame:
        """A row for each period, and a column for each node."""
        return self._by_period("effects")

    @property
    def choices(self) -> dict[str, Any]:
        """Each choice, as an argument: `fit_by_period(..., **result.choices)` gives the same numbers.

        If the seed was a Generator, those above 1,000 nodes agree only up to the solver's simulation error.
        """
        first = next(iter(self.fits.values())).choices
        return {name: first[name] for name in ("n_groups", "groups", "noise_variance", "seed")}

    def _display(self) -> Display:
        first = next(iter(self.fits.values()))
        record, fixed = first._record, first._record.given_noise_variance
        origin = f" ({record.grouping.origin})" if record.grouping.origin else ""
        facts = {
            "Groups": f"{len(first.group_means):,}{origin}",
            "Noise variance": "estimated in each period" if fixed is None else f"{fixed:.4g} (fixed)",
        }
        tables = {
            "Slopes": self.params,
            "Group means": self.group_means,
            "Group variances": self.group_variances,
        }
        note = "Note: The peer coefficient is assumed to be 1, not estimated. "
        note += cliques_sentence(first._problem.weights)
        return Display("Empirical Bayes on a network, period by period", facts, tables, [note.strip()])

    def plot(self) -> "Figure":
        """The group means and variances over time."""
        from latentecon.network_eb.plots import plot_periods

        return plot_periods(self.group_means, self.group_variances)

    def _by_period(self, name: str) -> pd.DataFrame:
        """One row a period."""
        table = pd.DataFrame({period: getattr(fit, name) for period, fit in self.fits.items()})
        return table.T.rename_axis(self.period)


def fit_by_period(
    data: pd.DataFrame,
    adjacency: Any,
    *,
    node: str,
    period: str,
    outcome: str,
    covariates: Sequence[str] = (),
    n_groups: int | None = None,
    groups: pd.Series | None = None,
    noise_variance: float | None = None,
    directed: bool | None = None,
    seed: Seed = 0,
    progress: bool = False,
) -> PeriodResults:
    """Remove the covariates by pooled least squares without intercept, then run Algorithm 1 on each period.

    This is the paper's application. It gives effects that change over time, and no standard errors for the
    slopes. To test a slope, use `NetworkEB.from_formula` with `period`.

    Args:
        data: A row for each node and period.
        adjacency: As in `NetworkEB`. A matrix without labels follows the order in which nodes first appear.
        node: The column that names the nodes.
        period: The column of time.
        outcome: The column to explain.
        covariates: The columns that explain it.
        n_groups: As in `NetworkEB.fit`. The groups are found once.
        groups: As in `NetworkEB.fit`.
        noise_variance: As in `NetworkEB.fit`.
        directed: As in `NetworkEB`.
        seed: As in `NetworkEB.fit`.
        progress: Show a bar over the periods.

    Returns:
        The shared slopes, and each period's fit.
    """
    covariates = [covariates] if isinstance(covariates, str) else list(covariates)
    data = select(data, [node, period, outcome, *covariates]).reset_index(drop=True)
    _check_panel(data, [node, period])
    controls = arrays.read_covariates(data[covariates])
    values = arrays.read_outcome(data[outcome])
    complete = values.notna() & controls.notna().all(axis=1)
    design = arrays.numeric_columns(controls[complete])
    if np.isinf(values).any() or np.isinf(design).any(axis=None):
        raise InputError("The outcome or a covariate is infinite. Correct it, or mark it as missing.")
    observed = values[complete].to_numpy(), design.to_numpy(), list(design.columns)
    slopes, _ = least_squares_slopes(*observed)
    issue_warnings(missing_intercept(*observed, slopes, "Centre the covariates, or add a constant to them."))
    residuals = data[[node, period]].assign(**{outcome: values - design @ slopes})
    wide = residuals.pivot(index=node, columns=period, values=outcome).reindex(data[node].unique())
    periods = list(wide.columns)
    with suppress(InputError):  # each period is fitted by itself, so their order is only for show
        periods = list(period_codes(data[period])[1])
    fits = {}
    for label in track(periods, "Periods", show=progress):
        model = NetworkEB(wide[label], adjacency, directed=directed)
        fits[label] = model.fit(n_groups, groups, noise_variance, seed, checks=False)
        groups = fits[label].groups
    return PeriodResults(pd.Series(slopes, design.columns, name="estimate"), fits, period)


def _check_panel(data: pd.DataFrame, keys: list[str]) -> None:
    if data[keys].isna().any(axis=None):
        raise InputError(f"Some rows have no {keys[0]!r} or no {keys[1]!r}. Fill them in, or drop them.")
    repeated = data.loc[data.duplicated(keys), keys]
    if len(repeated):
        pairs = examples(repeated.itertuples(index=False, name=None))
        raise InputError(f"Some nodes appear twice in one period: {pairs}. Give one row for each.")
