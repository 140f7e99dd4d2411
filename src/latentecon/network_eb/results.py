"""What a fit gives back, under the caller's labels."""

import textwrap
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import ndtri

from latentecon.errors import InputError
from latentecon.kmeans import kmeans
from latentecon.network_eb import inputs
from latentecon.network_eb.communities import number_by_size
from latentecon.network_eb.labels import Nodes
from latentecon.network_eb.posterior import Posterior

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_ROWS_SHOWN = 40


@dataclass(frozen=True)
class FitRecord:
    n_observations: int
    n_links: int
    slopes: str
    solver: str
    noise_is_fixed: bool
    converged: bool
    notes: list[str]


class NetworkEBResults:
    """The result of `NetworkEB.fit`.

    Attributes
    ----------
    effects, groups
        By node: the posterior mean of alpha (eq. 10), and the group.
    group_means, group_variances, group_means_se, group_variances_se
        By group: the prior's mu and sigma^2, and their standard errors given the groups.
    noise_variance, noise_variance_se
        The standard error is 0 where the variance was fixed.
    params, std_errors
        By covariate: beta.
    converged
        Whether the likelihood reached its maximum.
    """

    def __init__(
        self,
        nodes: Nodes,
        group_names: pd.Index,
        posterior: Posterior,
        slopes: pd.DataFrame,
        record: FitRecord,
    ) -> None:
        self._nodes = nodes
        self._posterior = posterior
        self._record = record
        n_groups = len(group_names)
        mean_errors = np.sqrt(np.diag(posterior.parameter_covariance))[:n_groups]
        self.effects = nodes.series(posterior.means, "effect")
        self.groups = nodes.series(group_names.to_numpy()[posterior.groups], "group")
        self.group_means = pd.Series(posterior.parameters[:n_groups], group_names, name="mean")
        self.group_means_se = pd.Series(mean_errors, group_names, name="mean_se")
        self.group_variances = pd.Series(posterior.variances[:-1], group_names, name="variance")
        self.noise_variance = float(posterior.variances[-1])
        self.params = slopes["estimate"].rename_axis("term")
        self.std_errors = slopes["std_error"].rename_axis("term")
        self.converged = record.converged

    def __repr__(self) -> str:
        return f"<NetworkEBResults: {len(self.effects)} nodes in {len(self.group_means)} groups>"

    @cached_property
    def group_variances_se(self) -> pd.Series:
        errors = np.sqrt(np.diag(self._posterior.variance_covariance))
        return pd.Series(errors[:-1], self.group_means.index, name="variance_se")

    @cached_property
    def noise_variance_se(self) -> float:
        return float(np.sqrt(self._posterior.variance_covariance[-1, -1]))

    @cached_property
    def effects_sd(self) -> pd.Series:
        """Posterior standard deviations, as if the prior were known. For inference, use the intervals."""
        return self._nodes.series(self._posterior.sds, "sd")

    def conf_int(self, level: float = 0.95) -> pd.DataFrame:
        """Normal intervals for the slopes."""
        return _interval(self.params, _normal_quantile(level) * self.std_errors)

    def effect_intervals(self, level: float = 0.95, *, method: str = "adjusted") -> pd.DataFrame:
        """Intervals that hold `level` of the effects, on average over nodes and over data sets.

        "adjusted" allows for the error in the estimated means, slopes and variances. "plug-in" does not, and
        has no width in a group whose variance is estimated at zero.
        """
        inputs.require_choice(method, "method", ("adjusted", "plug-in"))
        quantile = _normal_quantile(level)
        widths = quantile * self._posterior.sds if method == "plug-in" else self._posterior.half_widths(level)
        return _interval(self.effects, self._nodes.series(widths, "width"))

    def merge_groups(self, k: int, *, seed: int = 0) -> pd.Series:
        """Algorithm 2: k-means over nodes on their groups' means and standard deviations."""
        k = inputs.whole_number(k, "k", 1, len(self.group_means))
        priors = np.column_stack([self.group_means - self.group_means.mean(), np.sqrt(self.group_variances)])
        groups = self._posterior.groups
        merged = kmeans(priors[groups], k, inputs.read_seed(seed)).labels
        return self._nodes.series(number_by_size(merged), "merged_group")

    def tables(self) -> dict[str, pd.DataFrame]:
        """Tidy tables by file stem: `effects` (with 95% intervals), `groups` and `coefficients`."""
        effects = pd.concat([self.groups, self.effects, self.effects_sd, self.effect_intervals()], axis=1)
        names = [
            "node" if name is None or name in effects.columns else name for name in self.effects.index.names
        ]
        if len(set(names)) < len(names):
            names = [f"node_{level}" for level in range(len(names))]
        noise = pd.DataFrame(
            {"term": ["noise_variance"], "estimate": self.noise_variance, "std_error": self.noise_variance_se}
        )
        return {
            "effects": effects.reset_index(names=names),
            "groups": self._group_table().reset_index(),
            "coefficients": pd.concat([self._slope_table().reset_index(), noise], ignore_index=True),
        }

    def summary(self) -> str:
        record = self._record
        precision = "fixed" if record.noise_is_fixed else f"standard error {self.noise_variance_se:.3g}"
        parts = [
            "Empirical Bayes regression on a network\n"
            f"Nodes: {len(self.effects):,} ({record.n_observations:,} observed)   "
            f"Arcs: {record.n_links:,}   Groups: {len(self.group_means)}\n"
            f"Noise variance: {self.noise_variance:.4g} ({precision})\n"
            f"Solver: {record.solver}, {'converged' if record.converged else 'NOT converged'}",
            "Group priors\n" + _text(self._group_table()),
        ]
        if len(self.params):
            parts.append(f"Slopes ({record.slopes}), with 95% intervals\n" + _text(self._slope_table()))
        notes = list(record.notes)
        if at_zero := int((self.group_variances == 0).sum()):
            notes.append(
                f"The variance is estimated at zero in {at_zero} of the groups. There each effect equals "
                "the group's mean and its posterior sd is 0; the intervals allow for that."
            )
        return "\n\n".join(parts + [textwrap.fill(f"Note: {note}", 100) for note in notes])

    def plot(self) -> "Figure":
        """The effects by group, beside each group's estimated prior."""
        from latentecon.network_eb.plots import plot_effects

        return plot_effects(self.effects, self.groups, self._group_table())

    def _group_table(self) -> pd.DataFrame:
        sizes = pd.Series(np.bincount(self._posterior.groups), self.group_means.index, name="nodes")
        columns = [
            sizes,
            self.group_means,
            self.group_means_se,
            self.group_variances,
            self.group_variances_se,
        ]
        return pd.concat(columns, axis=1)

    def _slope_table(self) -> pd.DataFrame:
        return pd.concat([self.params, self.std_errors, self.conf_int()], axis=1)


def _normal_quantile(level: float) -> float:
    if not (isinstance(level, float) and 0 < level < 1):
        raise InputError(f"level must lie between 0 and 1, such as 0.95, not {level!r}.")
    return float(ndtri((1 + level) / 2))


def _interval(centre: pd.Series, half_width: pd.Series) -> pd.DataFrame:
    return pd.DataFrame({"lower": centre - half_width, "upper": centre + half_width})


def _text(table: pd.DataFrame) -> str:
    return table.reset_index().to_string(index=False, float_format="{:.4g}".format, max_rows=MAX_ROWS_SHOWN)
