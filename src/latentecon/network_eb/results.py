"""What a fit gives back, under the caller's labels."""

import warnings
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtr

from latentecon.errors import DataWarning, InputError
from latentecon.inputs.arguments import (
    Seed,
    random_generator,
    require_choice,
    require_level,
    require_whole,
)
from latentecon.inputs.nodes import Nodes
from latentecon.inputs.wording import examples
from latentecon.network_eb import paper
from latentecon.network_eb.algebra.density import MAX_EXACT_ROWS
from latentecon.network_eb.estimates import (
    FORMAT_VERSION,
    Estimates,
    problem_from_numbers,
    problem_numbers,
    require_known_format,
)
from latentecon.network_eb.peer import DEFAULT_VALUES, checked_peer, sensitivity
from latentecon.network_eb.problem import Errors, Estimated, Problem
from latentecon.network_eb.recipes import RECIPES, Recipe
from latentecon.network_eb.record import Record, remarks
from latentecon.numerics.arrays import Floats
from latentecon.presentation.display import Display, Displayed, coefficient_table
from latentecon.released.forwarding import old_names

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_GROUPS_SHOWN = 20

__getattr__ = old_names(__name__)


class NetworkEBResults(Displayed):
    """The result of `NetworkEB.fit`.

    Attributes:
        recipe: "paper" or "recommended".
        peer: The peer coefficient that the fit assumed.
        effects: By node, the posterior mean of alpha (eq. 10). The recommended recipe measures effects from
            the average node's.
        groups: Each node's group.
        group_means: By group, the prior's mean mu. Under the recommended recipe, the mean of its effects.
        group_variances: By group, the prior's variance sigma^2.
        noise_variance: The variance of the noise, estimated or as it was fixed. Known standard errors
            come on top of it.
        params: The slopes beta, by covariate.
        intercept: What every outcome has beside effects and covariates. It is 0 under the paper's recipe.
        uninfluenced_offset: What is added to that at the nodes that nobody influences.
        nobs: The number of observations with an outcome and every covariate.
        converged: Whether the likelihood reached its maximum.
    """

    format_version = FORMAT_VERSION

    def __init__(self, nodes: Nodes, problem: Problem, fit: Estimated, record: Record) -> None:
        self._hold_slopes(fit.slopes, problem.data.names)
        self._hold_effects(nodes, problem, fit, record)
        self.nobs = problem.exposure.n_rows

    def _hold_slopes(self, slopes: Floats, terms: list[str]) -> None:
        self.params = pd.Series(slopes, pd.Index(terms, name="term"), name="estimate")

    def _hold_effects(self, nodes: Nodes, problem: Problem, fit: Estimated, record: Record) -> None:
        self._nodes, self._problem, self._fit, self._record = nodes, problem, fit, record
        self.recipe, self.peer, group_names = record.recipe, problem.peer, record.grouping.names
        self.effects = nodes.series(fit.effects, "effect")
        self.groups = nodes.series(group_names.to_numpy()[fit.groups], "group")
        self.group_means = pd.Series(fit.group_means, group_names, name="mean")
        self.group_variances = pd.Series(fit.variances[:-1], group_names, name="variance")
        self.noise_variance = float(fit.variances[-1])
        self.intercept, self.uninfluenced_offset = fit.intercept, fit.offset
        self.converged = fit.converged

    def __repr__(self) -> str:
        return f"<NetworkEBResults: {len(self.effects)} nodes in {len(self.group_means)} groups>"

    def __getstate__(self) -> dict[str, Any]:
        """Arrays, labels and plain values. What is computed on demand is computed now."""
        return {
            "format_version": self.format_version,
            "nodes": self.effects.index,
            "terms": list(self.params.index),
            "problem": problem_numbers(self._problem),
            "estimates": Estimates.of(self._fit, self._problem).numbers(),
            **self._record.numbers(),
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        require_known_format(state)
        if (version := state.get("format_version", 1)) < FORMAT_VERSION:
            from latentecon.released.network_eb import from_version_1, from_version_2

            state = from_version_2(from_version_1(state) if version == 1 else state)
        problem, fit = problem_from_numbers(state["problem"]), Estimates.from_numbers(state["estimates"])
        self._hold_slopes(fit.slopes, state["terms"])
        self._hold_effects(Nodes(state["nodes"]), problem, fit, Record.from_numbers(state, fit.groups))
        self.nobs = problem.exposure.n_rows

    @property
    def choices(self) -> dict[str, Any]:
        """Each choice of the fit, as an argument: `model.fit(**result.choices)` gives the same numbers."""
        return self._record.choices(self.groups, self.peer)

    @cached_property
    def _slope_errors(self) -> Errors:
        return self._fit.slope_errors

    @cached_property
    def group_means_se(self) -> pd.Series:
        """Standard errors of the group means, given the groups."""
        return pd.Series(self._fit.group_mean_errors, self.group_means.index, name="mean_se")

    @cached_property
    def group_variances_se(self) -> pd.Series:
        """Standard errors of the group variances, given the groups."""
        return pd.Series(self._fit.variance_errors[:-1], self.group_means.index, name="variance_se")

    @cached_property
    def noise_variance_se(self) -> float:
        """The noise variance's standard error, which is 0 if it was fixed."""
        return float(self._fit.variance_errors[-1])

    @cached_property
    def std_errors(self) -> pd.Series:
        """The slopes' standard errors. With clusters, NaN for a slope that rests on a single one."""
        return pd.Series(self._slope_errors.sds, self.params.index, name="std_error")

    @cached_property
    def pvalues(self) -> pd.Series:
        """For each slope, the two-sided t test that it is zero."""
        errors, df = self._slope_errors
        return pd.Series(
            2 * stdtr(df, -np.abs(self.params.to_numpy() / errors)), self.params.index, name="pvalue"
        )

    @cached_property
    def loglik(self) -> float:
        """The normal log-likelihood of the observed outcomes at the estimates, the effects integrated out.

        Above 5,000 observations it is simulated, and a warning gives its standard error.
        """
        if (loglik := self._fit.loglik) is not None:
            return loglik
        return self._recipe.fit(self._problem, self._record.settings).loglik

    @cached_property
    def effects_sd(self) -> pd.Series:
        """Posterior standard deviations. For inference, use the intervals.

        The recommended recipe's allow for the estimated prior. The paper's take it as known, except where
        that would give less than half as much, as in a group whose variance is estimated at zero.
        """
        return self._nodes.series(self._fit.sds, "sd")

    def conf_int(self, level: float = 0.95) -> pd.DataFrame:
        """Intervals for the slopes, from the t distribution.

        Args:
            level: The confidence level.

        Returns:
            By covariate, the columns `lower` and `upper`.
        """
        return _interval(self.params, self._slope_errors.half_widths(require_level(level)))

    def effect_intervals(self, level: float = 0.95, *, method: str = "adjusted") -> pd.DataFrame:
        """Intervals that hold `level` of the effects, on average over nodes and over data sets.

        They take the assumed peer coefficient as true.

        Args:
            level: The confidence level.
            method: "adjusted" allows for the error in the estimated means, slopes and variances. "plug-in"
                does not, and has no width in a group whose variance is estimated at zero.

        Returns:
            By node, the columns `lower` and `upper`.
        """
        require_choice("method", method, ("adjusted", "plug-in"))
        level = require_level(level)
        if method == "plug-in":
            widths = ndtri((1 + level) / 2) * self._fit.plug_in_sds
        else:
            widths = self._fit.effect_errors.half_widths(level)
        return _interval(self.effects, self._nodes.series(widths, "width"))

    def peer_sensitivity(self, values: Iterable[float] | None = None) -> pd.DataFrame:
        """Refit under other peer coefficients, with the same groups, to see what rests on the assumed one.

        The value with the highest likelihood is no estimate: the data barely identify the coefficient, and
        neighbours who are alike for other reasons move the peak. On a network of cliques it is not
        identified at all, and a warning says so.

        Args:
            values: The coefficients to try. By default -0.5, 0, 0.5, 1, 2 and the assumed one.

        Returns:
            A row for each value of `peer`. `loglik` is the refit's log-likelihood. `effects_change` is the
            root mean square by which the effects move, each measured from the average node's, and
            `effects_correlation` is their correlation with this fit's. `slopes_change` is the largest move
            of a slope, in standard errors. `rejected` says whether another row rejects this one, by the
            restricted likelihood ratio at the 1% level.
        """
        if values is None:
            values = sorted({*DEFAULT_VALUES, self.peer})
        listed = list(values) if isinstance(values, Iterable) else [values]
        if not listed:
            raise InputError("values is empty. Give peer coefficients, such as [0, 0.5, 1].")
        checked = [checked_peer(value) for value in listed]
        return sensitivity(self._recipe, self._problem, self._record.settings, self._fit, checked)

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
        """Intervals for a missing outcome; at an observed node, for its outcome with the noise drawn anew.

        Args:
            level: The share of outcomes that they should hold.

        Returns:
            The columns `lower` and `upper`, labelled like `predict()`.
        """
        widths = self._fit.prediction_errors.half_widths(require_level(level))
        return _interval(self.predict(), self._nodes.series(widths, "width"))

    def merge_groups(self, k: int, *, seed: Seed = 0) -> pd.Series:
        """Algorithm 2: k-means over nodes on their groups' means and standard deviations.

        Args:
            k: The number of groups to keep.
            seed: For the starts of k-means.

        Returns:
            Each node's merged group, numbered from 0 by falling size.
        """
        k = require_whole("k", k, 1, len(self.group_means))
        sds, rng = np.sqrt(self._fit.variances[:-1]), random_generator(seed)
        merged = paper.merge_groups(self._fit.groups, self._fit.group_means, sds, k, rng)
        return self._nodes.series(merged, "merged_group")

    def tables(self) -> dict[str, pd.DataFrame]:
        """Tidy tables by file stem: `effects`, `groups` and `coefficients`, with 95% intervals.

        There are `predictions` too, under the recommended recipe or if some outcome is missing. A panel
        also has `periods`.
        """
        slopes = pd.concat([self.params, self.std_errors, self.conf_int(), self.pvalues], axis=1)
        noise = pd.DataFrame(
            {"term": ["noise_variance"], "estimate": self.noise_variance, "std_error": self.noise_variance_se}
        )
        tables = {
            "effects": labelled_table(self.groups, self.effects, self.effects_sd, self.effect_intervals()),
            "groups": self._group_table().reset_index(),
            "coefficients": pd.concat([slopes.reset_index(), noise], ignore_index=True),
        }
        return tables | self._further_tables()

    def _further_tables(self) -> dict[str, pd.DataFrame]:
        if "predictions" not in self._recipe.WORDING.tables and self.nobs == len(self.effects):
            return {}
        observed = self._nodes.series(self._problem.data.used, "observed")
        return {"predictions": labelled_table(observed, self.predict(), self.prediction_intervals())}

    def plot(self) -> "Figure":
        """The effects by group, beside each group's estimated prior."""
        from latentecon.network_eb.plots import plot_effects

        return plot_effects(self.effects, self.groups, self._group_table())

    def plot_network(self, colour: str = "group", *, positions: Any = None) -> "Figure":
        """Draw the network, at any size if `positions` are given, and otherwise up to 1,000 nodes.

        Args:
            colour: Colour the nodes by "group" or by "effect".
            positions: Two coordinates for each node, such as longitude and latitude: a table, or a dict by
                node. By default linked nodes are placed near one another.

        Returns:
            A matplotlib figure. Up to 60 nodes are named. Links have no arrows, and are left out if
            there are more than 20,000. Above 1,000 nodes, the most extreme 1% of the effects take the
            colours at the ends of the scale.
        """
        from latentecon.network_eb.plots import plot_network

        require_choice("colour", colour, ("group", "effect"))
        values = self.groups if colour == "group" else self.effects
        return plot_network(self._problem.mutual_weights, self._nodes, values, positions)

    def _display(self) -> Display:
        groups = self._group_table()
        precision = "fixed" if not self.noise_variance_se else f"standard error {self.noise_variance_se:.3g}"
        if self._problem.data.known_variances is not None:
            precision += "; beside each outcome's known error"
        facts: dict[str, object] = {
            **self._sizes(),
            "Arcs": self._problem.weights.nnz,
            **self._statistics(),
            "Noise variance": f"{self.noise_variance:.4g} ({precision})",
            "Solver": f"{self._record.settings.solver}, {'converged' if self.converged else 'NOT converged'}",
        }
        if origin := self._record.grouping.origin:
            facts["Groups"] = f"{len(groups):,} ({origin})"
        heading = self._recipe.WORDING.groups_heading
        if len(groups) > MAX_GROUPS_SHOWN:
            groups = groups.nlargest(MAX_GROUPS_SHOWN, "nodes")
            heading += f": the {MAX_GROUPS_SHOWN} largest"
        tables = {self._slopes_heading(): coefficient_table(self), heading: groups}
        notes = [f"Note: {note}" for note in [*self._record.notes, *self._remarks()]]
        return Display("Empirical Bayes regression on a network", facts, tables, notes)

    @property
    def _recipe(self) -> Recipe:
        return RECIPES[self.recipe]

    def _sizes(self) -> dict[str, object]:
        return {"Nodes": f"{len(self.effects):,} ({self.nobs:,} observed)"}

    def _slopes_heading(self) -> str:
        return f"Slopes ({self._record.settings.slopes})"

    def _statistics(self) -> dict[str, object]:
        rows: dict[str, object] = {"Outcome": name} if (name := self._record.outcome_name) else {}
        rows |= {"Recipe": self.recipe, "Groups": len(self.group_means)}
        rows["Peer coefficient"] = f"{self.peer:g} (assumed)"
        rows |= {row: getattr(self._fit, name) for row, name in self._recipe.WORDING.statistics.items()}
        if (data := self._problem.data).clusters is not None:
            rows["Clusters"] = len(np.unique(data.clusters[data.used]))
        if self._problem.exposure.n_rows <= MAX_EXACT_ROWS:
            rows["Log-likelihood"] = self.loglik
        return rows

    def _remarks(self) -> Iterator[str]:
        return remarks(self._problem, self._fit)

    def _group_table(self) -> pd.DataFrame:
        sizes = pd.Series(np.bincount(self._fit.groups), self.group_means.index, name="nodes")
        means, variances = (
            (self.group_means, self.group_means_se),
            (self.group_variances, self.group_variances_se),
        )
        return pd.concat([sizes, *means, *variances], axis=1)


def _interval(centre: pd.Series, half_width: pd.Series | Floats) -> pd.DataFrame:
    return pd.DataFrame({"lower": centre - half_width, "upper": centre + half_width})


def labelled_table(*columns: pd.Series | pd.DataFrame) -> pd.DataFrame:
    """The columns side by side, with their labels as the first columns."""
    table = pd.concat(columns, axis=1)
    names = ["node" if name is None or name in table.columns else name for name in table.index.names]
    if len(set(names)) < len(names):
        names = [f"node_{level}" for level in range(len(names))]
    return table.reset_index(names=names)
