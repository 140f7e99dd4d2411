"""The model y = (I + peer A) alpha + X beta + noise, with a normal prior for each group, and Algorithm 1."""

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
from latentecon.inputs.frames import as_frame
from latentecon.inputs.networks import is_edge_list, own_labels
from latentecon.inputs.nodes import Nodes
from latentecon.network_eb import graphs
from latentecon.network_eb.algebra.design import least_squares_slopes
from latentecon.network_eb.checks.stacked import stacking_doubts
from latentecon.network_eb.checks.variances import issue, recipe_doubts, small_group_doubts
from latentecon.network_eb.grouping.spectral import find_groups
from latentecon.network_eb.least_squares import least_squares_effects
from latentecon.network_eb.panel.lasting import fit_lasting_effects
from latentecon.network_eb.panel.results import PanelResults
from latentecon.network_eb.panel.within import Within, fit_within, lagged_outcome_doubts, persistence_doubts
from latentecon.network_eb.peer import peer_doubts
from latentecon.network_eb.problem import Problem
from latentecon.network_eb.reading import arrays
from latentecon.network_eb.reading.formula import Rows, column_by_node, read_rows
from latentecon.network_eb.reading.neighbours import Neighbourhoods, refuse_neighbours_outcome
from latentecon.network_eb.recipes import Settings, checked_peer, fit_recipe
from latentecon.network_eb.results import NetworkEBResults
from latentecon.numerics.arrays import Ints
from latentecon.presentation.progress import announce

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
    """

    # Set by `from_formula`: the table, the rows read from it, and a panel's first step.
    _source: tuple[pd.DataFrame, Rows] | None = None
    _within: Within | None = None

    def __init__(
        self, outcome: Any, adjacency: Any, covariates: Any = None, *, directed: bool | None = None
    ) -> None:
        values = arrays.read_outcome(outcome)
        labels = values.index
        unlabelled = not isinstance(outcome, pd.Series | pd.DataFrame | dict)
        labelled_matrix = isinstance(adjacency, pd.DataFrame) and not is_edge_list(adjacency)
        if unlabelled and labelled_matrix and len(adjacency) == len(values):
            labels = adjacency.index
        self._nodes = Nodes(labels)
        weights = graphs.influence_weights(adjacency, self._nodes, directed)
        self._problem = Problem(weights, arrays.read_observations(values, covariates, self._nodes))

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
    ) -> "NetworkEB":
        """Set up the model from a table: a cross-section or, with `period`, a panel on a fixed network.

        In a panel each node has one lasting effect, and each period an intercept. Rows may be missing.

        Args:
            formula: Such as "y ~ x + neighbours(x) + C(region)". `neighbours(x)` is the weighted mean of x
                over those who influence the node and have a value in that period; 0 if nobody influences it.
            data: A pandas or polars DataFrame or an Arrow table. Each row is a node, or a node in a period.
            adjacency: As in `NetworkEB`. A matrix without labels follows the order of the rows; in a panel
                whose nodes are numbered from 0 or 1, it follows those numbers.
            node: The column that names the nodes. By default the table's index does.
            period: The column of time, in a panel.
            directed: As in `NetworkEB`.

        Returns:
            The model, ready for `fit`.
        """
        table = as_frame(data)
        rows = read_rows(formula, table, adjacency, node, period, directed)
        model = cls.__new__(cls)
        model._nodes, model._source = rows.nodes, (table, rows)
        if period is None:
            covariates = pd.DataFrame(rows.covariates, rows.nodes.given, rows.names)
            observations = arrays.read_observations(pd.Series(rows.outcome), covariates, rows.nodes)
        else:
            model._within = fit_within(rows)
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
            noise_variance: sigma^2. By default it is estimated; the paper fixes it at 1.
            seed: For the clustering's starts and the iterative solver's probes.
            recipe: "paper" is Algorithm 1. "recommended" is for real data: it adds an intercept, pools the
                groups' means and variances, lets the effects vary smoothly over the network, and has standard
                errors that allow for heteroskedasticity.
            peer: The assumed coefficient on the neighbours' mean effect. The paper's is 1, and 0 is no
                spillover. The data barely identify it, so it is never estimated.
            slopes: "joint" estimates beta with the group means. "two-step" is the paper's: least squares
                first, without intercept, which is biased when a covariate's mean is not zero in every group.
            solver: "dense" is exact, "iterative" scales, and "auto" is dense up to 1,000 nodes.
            checks: Test the assumed `peer`, refuse the neighbours' outcome as a covariate, and look for a
                panel stacked by hand. False saves their time in a simulation, and changes no estimate.
            progress: Report each stage.

        Returns:
            The effects, the groups' priors and the slopes. For a panel, a `PanelResults`.
        """
        require_choice("slopes", slopes, ("joint", "two-step"))
        require_choice("recipe", recipe, ("paper", "recommended"))
        pooled, two_step = recipe == "recommended", slopes == "two-step"
        if pooled and two_step:
            raise InputError("Two-step slopes belong to the paper's recipe, so slopes must be 'joint' here.")
        if self._within and two_step:
            raise InputError(
                "A panel's slopes come from changes within nodes, so slopes must be 'joint' here. "
                "For the paper's two steps, period by period, use fit_by_period."
            )
        if noise_variance is not None:
            require_positive("noise_variance", noise_variance)
        problem = self._problem.with_peer(checked_peer(peer, recipe))
        solver = self._choose_solver(solver)
        rng = random_generator(seed)
        # Drawn for either solver, so that both go on to find the same groups.
        settings = Settings(recipe, slopes, solver, noise_variance, int(rng.integers(2**63)))
        if checks:
            self._refuse_neighbours_outcome()
        codes, group_names = self._groups(n_groups, groups, rng, pooled, progress)
        if self._within:
            panel = fit_lasting_effects(self._within, problem, codes, settings, progress=progress)
            doubts = [] if pooled else list(small_group_doubts(codes, group_names))
            doubts += persistence_doubts(self._within)
            if checks:
                doubts += lagged_outcome_doubts(self._within.rows)
                doubts += peer_doubts(panel.levels, panel.problem, panel.settings)
            return PanelResults(self._within, group_names, panel, issue(doubts))
        fit = fit_recipe(problem, codes, settings, progress=progress)
        doubts = list(recipe_doubts(fit, problem, group_names, settings))
        if checks:
            doubts += [*stacking_doubts(problem, self._nodes.sorted), *peer_doubts(fit, problem, settings)]
        return NetworkEBResults(self._nodes, group_names, problem, fit, settings, issue(doubts))

    def least_squares(self, *, peer: float = 1.0) -> pd.Series:
        """The effects without shrinkage (Theorem 2): least-squares slopes first, then S^-1 times the rest.

        Args:
            peer: The assumed peer coefficient, as in `fit`.

        Returns:
            The effect, by node.
        """
        problem, data = self._problem.with_peer(checked_peer(peer, "paper")), self._problem.data
        slopes = least_squares_slopes(data.outcome, data.covariates, data.names)[0]
        outcome = data.outcome - data.covariates @ slopes
        return self._nodes.series(least_squares_effects(outcome, problem), "effect")

    def _refuse_neighbours_outcome(self) -> None:
        if self._source:
            rows = self._source[1]
            refuse_neighbours_outcome(rows.outcome, rows.covariates, rows.names, rows.places)
        else:
            data = self._problem.data
            nodes = np.flatnonzero(data.used)
            places = Neighbourhoods(self._problem.weights, nodes, np.zeros_like(nodes))
            refuse_neighbours_outcome(data.outcome, data.covariates, data.names, places)

    def _choose_solver(self, solver: str) -> str:
        require_choice("solver", solver, ("auto", "dense", "iterative"))
        if solver == "dense" and len(self._nodes) > MAX_DENSE_NODES:
            raise InputError(
                f"The dense solver takes up to {MAX_DENSE_NODES:,} nodes. Use solver='iterative'."
            )
        if solver == "auto":
            return "dense" if len(self._nodes) <= AUTO_DENSE_NODES else "iterative"
        return solver

    def _groups(
        self, n_groups: int | None, groups: Any, rng: np.random.Generator, pooled: bool, progress: bool
    ) -> tuple[Ints, pd.Index]:
        if groups is None:
            announce("Finding the groups", show=progress)
            count = _checked_count(n_groups, self._nodes)
            codes = find_groups(self._problem.weights, count, rng, pooled=pooled)
            return codes, pd.RangeIndex(codes.max() + 1, name="group")
        if isinstance(groups, str) and self._source:
            groups = column_by_node(self._source[0], groups, self._source[1])
        codes, names = arrays.read_groups(groups, self._nodes)
        if n_groups not in (None, len(names)):
            raise InputError(
                f"n_groups is {n_groups}, but the given groups number {len(names)}. Drop n_groups."
            )
        return codes, names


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
    return require_whole("n_groups", n_groups, 1, min(len(nodes) - 1, arrays.MAX_GROUPS))
