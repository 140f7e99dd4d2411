"""What a fit gives back, under the caller's labels."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtr, stdtrit

from latentecon.errors import DataWarning
from latentecon.inputs.arguments import (
    random_generator,
    require_choice,
    require_level,
    require_whole,
)
from latentecon.inputs.nodes import Nodes
from latentecon.inputs.wording import examples
from latentecon.network_eb.clusters import kmeans_labels
from latentecon.network_eb.communities import number_by_size
from latentecon.network_eb.density import MAX_EXACT_ROWS
from latentecon.network_eb.fit import Fit, Problem
from latentecon.presentation.display import Display, Displayed, coefficient_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_GROUPS_SHOWN = 20


@dataclass(frozen=True)
class FitRecord:
    recipe: str
    slopes: str
    solver: str
    noise_is_fixed: bool
    notes: list[str]


class NetworkEBResults(Displayed):
    """The result of `NetworkEB.fit`.

    Attributes
    ----------
    effects, groups
        By node: the posterior mean of alpha (eq. 10), and the group. The recommended recipe measures
        effects from the average node's.
    group_means, group_variances, group_means_se, group_variances_se
        By group: the prior's mu and sigma^2, and their standard errors given the groups. Under the
        recommended recipe a group's mean is that of its effects.
    noise_variance, noise_variance_se
        The standard error is 0 where the variance was fixed.
    params, std_errors, pvalues
        By covariate: beta, and a two-sided t test that it is zero.
    intercept, uninfluenced_offset
        What the outcome has beside effects and covariates: at every node (0 under the paper's recipe), and
        at the nodes that nobody influences.
    nobs
        The number of nodes with an outcome and every covariate.
    converged
        Whether the likelihood reached its maximum.
    """

    def __init__(
        self, nodes: Nodes, group_names: pd.Index, problem: Problem, fit: Fit, record: FitRecord
    ) -> None:
        self._nodes, self._problem, self._fit, self._record = nodes, problem, fit, record
        self.recipe = record.recipe
        self.effects = nodes.series(fit.effects, "effect")
        self.groups = nodes.series(group_names.to_numpy()[fit.groups], "group")
        self.group_means = pd.Series(fit.group_means, group_names, name="mean")
        self.group_variances = pd.Series(fit.variances[:-1], group_names, name="variance")
        self.noise_variance = float(fit.variances[-1])
        self.params = pd.Series(fit.slopes, pd.Index(problem.data.names, name="term"), name="estimate")
        self.intercept, self.uninfluenced_offset = fit.intercept, fit.offset
        self.nobs = problem.exposure.n_rows
        self.converged = fit.converged

    def __repr__(self) -> str:
        return f"<NetworkEBResults: {len(self.effects)} nodes in {len(self.group_means)} groups>"

    @cached_property
    def group_means_se(self) -> pd.Series:
        return pd.Series(self._fit.group_mean_errors, self.group_means.index, name="mean_se")

    @cached_property
    def group_variances_se(self) -> pd.Series:
        return pd.Series(self._fit.variance_errors[:-1], self.group_means.index, name="variance_se")

    @cached_property
    def noise_variance_se(self) -> float:
        return float(self._fit.variance_errors[-1])

    @cached_property
    def std_errors(self) -> pd.Series:
        return pd.Series(self._fit.slope_errors.sds, self.params.index, name="std_error")

    @cached_property
    def pvalues(self) -> pd.Series:
        errors, df = self._fit.slope_errors
        return pd.Series(2 * stdtr(df, -np.abs(self._fit.slopes / errors)), self.params.index, name="pvalue")

    @property
    def loglik(self) -> float:
        """The normal log-likelihood of the observed outcomes at the estimates, the effects integrated out.

        Above 5,000 observations it is simulated, and a warning gives its standard error.
        """
        return self._fit.loglik

    @cached_property
    def effects_sd(self) -> pd.Series:
        """Posterior standard deviations. For inference, use the intervals.

        The recommended recipe's allow for the estimated prior. The paper's take it as known, except where
        that would give less than half as much, as in a group whose variance is estimated at zero.
        """
        return self._nodes.series(self._fit.sds, "sd")

    def conf_int(self, level: float = 0.95) -> pd.DataFrame:
        """Intervals for the slopes, from the t distribution."""
        return _interval(self.params, stdtrit(self._fit.slope_errors.df, _upper(level)) * self.std_errors)

    def effect_intervals(self, level: float = 0.95, *, method: str = "adjusted") -> pd.DataFrame:
        """Intervals that hold `level` of the effects, on average over nodes and over data sets.

        "adjusted" allows for the error in the estimated means, slopes and variances. "plug-in" does not, and
        has no width in a group whose variance is estimated at zero.
        """
        require_choice("method", method, ("adjusted", "plug-in"))
        quantile = ndtri(_upper(level))
        widths = quantile * self._fit.plug_in_sds if method == "plug-in" else self._fit.half_widths(level)
        return _interval(self.effects, self._nodes.series(widths, "width"))

    def predict(self) -> pd.Series:
        """The outcome without its noise, at every node, given all observed outcomes.

        To judge predictions, fit with some outcomes set to NaN: a node's own outcome enters its prediction.
        """
        problem, fit = self._problem, self._fit
        values = problem.matrix @ fit.effects + problem.data.all_covariates @ fit.slopes
        if (unknown := np.isnan(values)).any():
            warnings.warn(
                f"{unknown.sum()} nodes have no prediction, since a covariate is missing there or has a "
                f"level that no observed node has: {examples(self._nodes.sorted[unknown])}. Fill it in.",
                DataWarning,
                stacklevel=2,
            )
        return self._nodes.series(values + fit.intercept + fit.offset * problem.uninfluenced, "prediction")

    def prediction_intervals(self, level: float = 0.95) -> pd.DataFrame:
        """Intervals for a missing outcome; at an observed node, for its outcome with the noise drawn anew."""
        widths = self._fit.prediction_errors.half_widths(require_level(level))
        return _interval(self.predict(), self._nodes.series(widths, "width"))

    def merge_groups(self, k: int, *, seed: int = 0) -> pd.Series:
        """Algorithm 2: k-means over nodes on their groups' means and standard deviations."""
        k = require_whole("k", k, 1, len(self.group_means))
        priors = np.column_stack([self.group_means - self.group_means.mean(), np.sqrt(self.group_variances)])
        groups = self._fit.groups
        merged = kmeans_labels(priors[groups], k, random_generator(seed))
        return self._nodes.series(number_by_size(merged), "merged_group")

    def tables(self) -> dict[str, pd.DataFrame]:
        """Tidy tables by file stem: `effects`, `groups` and `coefficients`, with 95% intervals.

        There are `predictions` too, under the recommended recipe or if some outcome is missing.
        """
        slopes = pd.concat([self.params, self.std_errors, self.conf_int(), self.pvalues], axis=1)
        noise = pd.DataFrame(
            {"term": ["noise_variance"], "estimate": self.noise_variance, "std_error": self.noise_variance_se}
        )
        tables = {
            "effects": _by_node(self.groups, self.effects, self.effects_sd, self.effect_intervals()),
            "groups": self._group_table().reset_index(),
            "coefficients": pd.concat([slopes.reset_index(), noise], ignore_index=True),
        }
        if self.recipe == "recommended" or self.nobs < len(self.effects):
            observed = self._nodes.series(self._problem.data.used, "observed")
            tables["predictions"] = _by_node(observed, self.predict(), self.prediction_intervals())
        return tables

    def plot(self) -> "Figure":
        """The effects by group, beside each group's estimated prior."""
        from latentecon.network_eb.plots import plot_effects

        return plot_effects(self.effects, self.groups, self._group_table())

    def _display(self) -> Display:
        record, groups = self._record, self._group_table()
        precision = "fixed" if record.noise_is_fixed else f"standard error {self.noise_variance_se:.3g}"
        facts: dict[str, object] = {
            "Nodes": f"{len(self.effects):,} ({self.nobs:,} observed)",
            "Arcs": self._problem.weights.nnz,
            **self._statistics(),
            "Noise variance": f"{self.noise_variance:.4g} ({precision})",
            "Solver": f"{record.solver}, {'converged' if self.converged else 'NOT converged'}",
        }
        heading = "Group priors" if self.recipe == "paper" else "Groups"
        if len(groups) > MAX_GROUPS_SHOWN:
            groups, heading = (
                groups.nlargest(MAX_GROUPS_SHOWN, "nodes"),
                f"{heading}: the {MAX_GROUPS_SHOWN} largest",
            )
        tables = {f"Slopes ({record.slopes})": coefficient_table(self), heading: groups}
        notes = [f"Note: {note}" for note in [*record.notes, *self._remarks()]]
        return Display("Empirical Bayes regression on a network", facts, tables, notes)

    def _statistics(self) -> dict[str, object]:
        rows: dict[str, object] = {"Recipe": self.recipe, "Groups": len(self.group_means)}
        if self.recipe == "recommended":
            rows["Intercept"] = self.intercept
        if self.nobs <= MAX_EXACT_ROWS:
            rows["Log-likelihood"] = self.loglik
        return rows

    def _remarks(self) -> Iterator[str]:
        if self.uninfluenced_offset and (count := self._problem.uninfluenced.sum()):
            yield (
                f"Nobody influences {count} of the nodes. In place of the others' effects, their outcomes "
                f"have an offset of {self.uninfluenced_offset:.4g}."
            )
        if at_zero := int((self.group_variances == 0).sum()):
            yield (
                f"The variance is estimated at zero in {at_zero} of the groups. There each effect equals "
                "the group's mean; its sd and its interval allow for a larger variance."
            )

    def _group_table(self) -> pd.DataFrame:
        sizes = pd.Series(np.bincount(self._fit.groups), self.group_means.index, name="nodes")
        means, variances = (
            (self.group_means, self.group_means_se),
            (self.group_variances, self.group_variances_se),
        )
        return pd.concat([sizes, *means, *variances], axis=1)


def _upper(level: float) -> float:
    """The probability below an interval's upper end."""
    return (1 + require_level(level)) / 2


def _interval(centre: pd.Series, half_width: pd.Series) -> pd.DataFrame:
    return pd.DataFrame({"lower": centre - half_width, "upper": centre + half_width})


def _by_node(*columns: pd.Series | pd.DataFrame) -> pd.DataFrame:
    table = pd.concat(columns, axis=1)
    names = ["node" if name is None or name in table.columns else name for name in table.index.names]
    if len(set(names)) < len(names):
        names = [f"node_{level}" for level in range(len(names))]
    return table.reset_index(names=names)
