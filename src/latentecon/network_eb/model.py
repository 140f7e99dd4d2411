"""The model y = (I + peer A) alpha + X beta + noise, from the user's data to a recipe and its result."""

from collections.abc import Iterator
from copy import deepcopy
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from latentecon.errors import InputError
from latentecon.inputs.arguments import (
    random_generator,
    require_choice,
    require_positive,
    require_whole,
)
from latentecon.inputs.frames import as_frame, select
from latentecon.inputs.networks import is_edge_list, own_labels
from latentecon.inputs.nodes import Nodes
from latentecon.network_eb import graphs
from latentecon.network_eb.algebra.design import least_squares_slopes, require_group_means
from latentecon.network_eb.checks import issue_warnings
from latentecon.network_eb.checks.neighbours_outcome import refuse_neighbours_outcome
from latentecon.network_eb.checks.regions import regional_covariates, unclustered_slopes
from latentecon.network_eb.checks.stacked import stacked_by_hand
from latentecon.network_eb.checks.variances import excessive_known_errors
from latentecon.network_eb.graphs import Neighbourhoods
from latentecon.network_eb.grouping.spectral import find_groups
from latentecon.network_eb.least_squares import least_squares_effects
from latentecon.network_eb.panel.fitting import fit_panel
from latentecon.network_eb.panel.within import Within, fit_within
from latentecon.network_eb.peer import checked_peer, rejected_peer
from latentecon.network_eb.problem import Caveat, Grouping, Problem, Settings
from latentecon.network_eb.reading import arrays
from latentecon.network_eb.reading.formula import Rows, column_by_node, keys_from_index, read_rows
from latentecon.network_eb.recipes import RECIPES
from latentecon.network_eb.record import Record
from latentecon.network_eb.results import NetworkEBResults
from latentecon.network_eb.thresholds import MAX_GROUPS

AUTO_DENSE_NODES = 1_000
MAX_DENSE_NODES = 10_000


class NetworkEB:
    """Each node's outcome is its own effect, plus `peer` times the mean effect of those who influence it.

    This is eq. 1 of Xu, "ML-Assisted Empirical Bayes Estimation for Regression on Network Data", in which
    `peer` is 1. For a table and a formula, or for a panel, use `from_formula`.

    Args:
        outcome: One number a node. A Series' index names the nodes. A missing value keeps its node, and is
            predicted.
        adjacency: A dense or SciPy sparse matrix whose row i holds those who influence i, in the outcome's
            order; a DataFrame of that kind, matched by label; a networkx graph; or an edge list, which is a
            DataFrame with the columns `source`, `target` and optionally `weight`. An arc's source
            influences its target.
        covariates: One row a node, matched by label if it has labels. Text and categorical columns become
            indicators. Give no constant: the group means, or the recommended recipe's intercept, take its
            place.
        directed: True reads an edge list as arcs. False makes every link two-way. By default an edge list is
            undirected, and a matrix or a graph is taken as it is.
        cluster: Each node's region, such as its state. The slopes' standard errors then allow for any
            dependence within regions. Use it when a covariate is set by region.
        standard_error: Each outcome's known standard error, such as sqrt(overall rate / population) for a
            rate. Its square is added to the common noise's variance, so noisier nodes are shrunk more.
    """

    # Set by `from_formula`: the table, the rows read from it, and a panel's first step.
    _source: tuple[pd.DataFrame, Rows] | None = None
    _within: Within | None = None

    def __init__(
        self,
        outcome: Any,
        adjacency: Any,
        covariates: Any = None,
        *,
        directed: bool | None = None,
        cluster: Any = None,
        standard_error: Any = None,
    ) -> None:
        values = arrays.read_outcome(outcome)
        labels = values.index
        unlabelled = not isinstance(outcome, pd.Series | pd.DataFrame | dict)
        labelled_matrix = isinstance(adjacency, pd.DataFrame) and not is_edge_list(adjacency)
        if unlabelled and labelled_matrix and len(adjacency) == len(values):
            labels = adjacency.index
        self._nodes, self._outcome_name = Nodes(labels), "" if values.name == "outcome" else str(values.name)
        weights = graphs.influence_weights(adjacency, self._nodes, directed)
        observations = arrays.read_observations(values, covariates, self._nodes, cluster, standard_error)
        self._problem = Problem(weights, observations)

    @classmethod
    def from_formula(
        cls,
        formula: str,
        data: Any,
        adjacency: Any,
        *,
        node: str | None = None,
        period: str | None = None,
        directed: bool | None = None,
        cluster: str | None = None,
        standard_error: str | None = None,
    ) -> "NetworkEB":
        """Set up the model from a table: a cross-section or, with `period`, a panel on a fixed network.

        In a panel each node has one lasting effect, and each period an intercept. Rows may be missing.
        Dummies that the others make redundant are left out, with a note.

        Args:
            formula: Such as "y ~ x + neighbours(x) + C(region)". `neighbours(x)` is the weighted mean of x
                over those who influence the node and have a value in that period; 0 if nobody influences it.
            data: A pandas or polars DataFrame or an Arrow table. Each row is a node, or a node in a period.
            adjacency: As in `NetworkEB`. A matrix without labels follows the order of the rows; in a panel
                whose nodes are numbered from 0 or 1, it follows those numbers.
            node: The column that names the nodes. By default the table's index does.
            period: The column of time, in a panel. An index of two levels gives the node and then the period.
            directed: As in `NetworkEB`.
            cluster: The column of regions, as in `NetworkEB`. A node stays in one region.
            standard_error: The column of each row's known standard error, as in `NetworkEB`.

        Returns:
            The model, ready for `fit`.
        """
        for name, column in (("cluster", cluster), ("standard_error", standard_error)):
            if not isinstance(column, str | None):
                raise InputError(f"{name} must be the name of one column. Add the values to the table first.")
        table, node, period = keys_from_index(as_frame(data), adjacency, node, period)
        rows = read_rows(formula, table, adjacency, node, period, directed)
        model = cls.__new__(cls)
        model._nodes, model._source = rows.nodes, (table, rows)
        model._outcome_name = rows.outcome_name
        regions = None if cluster is None else column_by_node(table, cluster, rows, "cluster")
        errors = None if standard_error is None else select(table, [standard_error])[standard_error]
        if period is None:
            covariates = pd.DataFrame(rows.covariates, rows.nodes.given, rows.names)
            errors = None if errors is None else errors.set_axis(rows.nodes.given)
            observations = arrays.read_observations(
                pd.Series(rows.outcome), covariates, rows.nodes, regions, errors
            )
        else:
            known = clusters = None
            if errors is not None:
                known = arrays.known_variances(errors, rows.used, rows.nodes.sorted[rows.places.nodes])
            if regions is not None:
                has_rows = np.bincount(rows.places.nodes, rows.used, len(rows.nodes)) > 0
                clusters = arrays.read_clusters(regions, rows.nodes, has_rows)
            model._within = fit_within(rows, known, clusters)
            observations = model._within.levels
        model._problem = Problem(rows.places.weights, observations)
        return model

    def fit(
        self,
        n_groups: int | None = None,
        groups: Any = None,
        noise_variance: float | None = None,
        seed: int | np.random.Generator = 0,
        *,
        recipe: str = "paper",
        peer: float = 1.0,
        slopes: str = "joint",
        solver: str = "auto",
        checks: bool = True,
        progress: bool = False,
    ) -> NetworkEBResults:
        """Find the groups, estimate the effects' prior, and shrink.

        Args:
            n_groups: The number of groups, K. By default the Bethe Hessian chooses it.
            groups: Each node's known group, in place of spectral clustering. After `from_formula`, a column's
                name will do.
            noise_variance: sigma^2. By default it is estimated; the paper fixes it at 1. With
                `standard_error`, 0 says that there is no other noise.
            seed: For the clustering's starts and the iterative solver's probes.
            recipe: "paper" is Algorithm 1. "recommended" is for real data: it adds an intercept, pools the
                groups' means and variances, lets the effects vary smoothly over the network, and has standard
                errors that allow for heteroskedasticity.
            peer: The assumed coefficient on the neighbours' mean effect. The paper's is 1, and 0 is no
                spillover. The data barely identify it, so it is never estimated.
            slopes: "joint" estimates beta with the group means. "two-step" is the paper's: least squares
                first, without intercept, which is biased when a covariate's mean is not zero in every group.
            solver: "dense" is exact, "iterative" scales, and "auto" is dense up to 1,000 nodes.
            checks: Test the assumed `peer`, refuse the neighbours' outcome as a covariate, and look for
                covariates set by region, known errors that are too large, and a panel stacked by hand. False
                saves their time in a simulation, and changes no estimate.
            progress: Report each stage.

        Returns:
            The effects, the groups' priors and the slopes. For a panel, a `PanelResults`.
        """
        require_choice("slopes", slopes, ("joint", "two-step"))
        require_choice("recipe", recipe, tuple(RECIPES))
        if self._within and slopes == "two-step":
            raise InputError(
                "A panel's slopes come from changes within nodes, so slopes must be 'joint' here. "
                "For the paper's two steps, period by period, use fit_by_period."
            )
        self._check_noise_variance(noise_variance)
        problem = self._problem.with_peer(checked_peer(peer))
        solver, grouping = self._choose_solver(solver), self._given_groups(groups, n_groups)
        n_groups = None if grouping else _checked_count(n_groups, self._nodes)
        rng = random_generator(seed)
        given_seed = int(seed) if isinstance(seed, Integral) else deepcopy(rng)
        # Drawn for either solver, so that both go on to find the same groups.
        probe_seed = int(rng.integers(2**63))
        settings = Settings(
            slopes, solver, noise_variance, probe_seed, n_groups, grouping, rng, progress=progress
        )
        notes = issue_warnings([*self._check_covariates(), *self._check_known_errors()]) if checks else []
        record = Record(recipe, settings, given_seed, noise_variance, notes, self._outcome_name)
        if self._within:
            return fit_panel(self._within, problem, record, checks=checks)
        return self._fit_cross_section(problem, record, checks=checks)

    def least_squares(self, *, peer: float = 1.0) -> pd.Series:
        """The effects without shrinkage (Theorem 2): least-squares slopes first, then S^-1 times the rest.

        Args:
            peer: The assumed peer coefficient, as in `fit`.

        Returns:
            The effect, by node.
        """
        problem, data = self._problem.with_peer(checked_peer(peer)), self._problem.data
        require_group_means(problem.peer)
        slopes = least_squares_slopes(data.outcome, data.covariates, data.names)[0]
        outcome = data.outcome - data.covariates @ slopes
        return self._nodes.series(least_squares_effects(outcome, problem), "effect")

    def _fit_cross_section(self, problem: Problem, record: Record, *, checks: bool) -> NetworkEBResults:
        recipe, data = RECIPES[record.recipe], problem.data
        fit = recipe.fit(problem, record.settings)
        caveats = [*fit.grouping.caveats, *recipe.check(problem, fit)]
        if data.clusters is not None:
            caveats += unclustered_slopes(
                fit.slope_errors.sds, data.covariates, data.names, np.flatnonzero(data.used)
            )
        if checks:
            caveats += [*stacked_by_hand(problem, self._nodes.sorted), *rejected_peer(recipe, problem, fit)]
        return NetworkEBResults(self._nodes, problem, fit, record.completed(fit, issue_warnings(caveats)))

    def _check_covariates(self) -> Iterator[Caveat]:
        data = self._problem.data
        if self._source:
            rows = self._source[1]
            outcome, covariates, names, places = rows.outcome, rows.covariates, rows.names, rows.places
        else:
            outcome, covariates, names, nodes = (
                data.outcome,
                data.covariates,
                data.names,
                np.flatnonzero(data.used),
            )
            places = Neighbourhoods(self._problem.weights, nodes, np.zeros_like(nodes))
        refuse_neighbours_outcome(outcome, covariates, names, places)
        used = ~np.isnan(outcome) & ~np.isnan(covariates).any(axis=1)
        return regional_covariates(covariates[used], names, places.subset(used), data.clusters)

    def _check_known_errors(self) -> Iterator[Caveat]:
        data = self._within.rows if self._within else self._problem.data
        if (known := (self._within or self._problem.data).known_variances) is not None:
            outcome = data.outcome[data.used] if self._within else data.outcome
            yield from excessive_known_errors(outcome, known[data.used])

    def _check_noise_variance(self, noise_variance: float | None) -> None:
        """Zero will do where every outcome has a known error of its own."""
        if noise_variance is not None and not (np.all(self._problem.known_noise) and noise_variance == 0):
            require_positive("noise_variance", noise_variance)

    def _choose_solver(self, solver: str) -> str:
        require_choice("solver", solver, ("auto", "dense", "iterative"))
        if solver == "dense" and len(self._nodes) > MAX_DENSE_NODES:
            raise InputError(
                f"The dense solver takes up to {MAX_DENSE_NODES:,} nodes. Use solver='iterative'."
            )
        if solver == "auto":
            return "dense" if len(self._nodes) <= AUTO_DENSE_NODES else "iterative"
        return solver

    def _given_groups(self, groups: Any, n_groups: int | None) -> Grouping | None:
        if groups is None:
            return None
        if isinstance(groups, str) and self._source:
            groups = column_by_node(self._source[0], groups, self._source[1], "group")
        grouping = arrays.read_groups(groups, self._nodes)
        if n_groups not in (None, len(grouping.names)):
            raise InputError(
                f"n_groups is {n_groups}, but the given groups number {len(grouping.names)}. Drop n_groups."
            )
        return grouping


def detect_groups(
    adjacency: Any, n_groups: int | None = None, *, seed: int | np.random.Generator = 0
) -> pd.Series:
    """Each node's group by regularised spectral clustering, numbered from 0 by falling size.

    Args:
        adjacency: Anything that `NetworkEB` takes. Direction is ignored.
        n_groups: By default the Bethe Hessian chooses it.
        seed: For the clustering's starts.

    Returns:
        The group, by node.
    """
    nodes = Nodes(own_labels(adjacency))
    weights = graphs.influence_weights(adjacency, nodes, directed=True)
    return nodes.series(
        find_groups(weights, _checked_count(n_groups, nodes), random_generator(seed)), "group"
    )


def _checked_count(n_groups: int | None, nodes: Nodes) -> int | None:
    if n_groups is None:
        return None
    return require_whole("n_groups", n_groups, 1, min(len(nodes) - 1, MAX_GROUPS))
