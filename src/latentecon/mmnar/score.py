"""Mixed-SCORE on a network that is observed."""

import warnings
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from latentecon.errors import AssumptionWarning, IdentificationWarning, InputError
from latentecon.inputs.arguments import Seed, require_whole, whole_seed
from latentecon.inputs.networks import is_graph, own_labels, read_network
from latentecon.inputs.nodes import Nodes
from latentecon.inputs.wording import listed
from latentecon.mmnar.algorithm import MAX_GROUPS, Recipe, Solution, check_sizes, solve, warn_of_weaknesses
from latentecon.mmnar.steps.spectrum import count_observed_groups, is_exact, links_between
from latentecon.mmnar.storage import Stored
from latentecon.numerics.arrays import Floats
from latentecon.presentation.display import Display, Displayed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

NEGLIGIBLE_SHARE = 0.01  # of the links' weight; so little that is negative passes for noise
FEWEST_UNITS_TO_CHECK = 20  # fewer eigenvalues show no edge of the noise


@dataclass(frozen=True, repr=False, eq=False)
class MixedScoreResults(Stored, Displayed):
    """Memberships, and the geometry behind them. Groups are numbered from the largest down.

    Attributes:
        memberships: Pi, N x K; rows are non-negative and sum to one.
        eigenvalues: the K largest of the network, which the recommended recipe first frees of its degrees.
        eigenvectors: theirs, N x K.
        ratios: R of step 4, N x (K - 1).
        vertices: the corners of step 5, K x (K - 1).
        n_centers: L of the sketched vertex search; None after successive projection.
        recipe: "paper" or "recommended".
        remarks: what the summary says of an observed network, such as that its groups may be noise.
    """

    memberships: pd.DataFrame
    eigenvalues: Floats
    eigenvectors: pd.DataFrame
    ratios: pd.DataFrame
    vertices: pd.DataFrame
    n_centers: int | None
    recipe: str
    remarks: tuple[str, ...] = field(default=(), kw_only=True)

    @property
    def n_groups(self) -> int:
        """K, as given or as chosen."""
        return self.memberships.shape[1]

    @property
    def groups(self) -> pd.Series:
        """The number, from 1, of the group on which each unit puts most weight."""
        return pd.Series(self.memberships.to_numpy().argmax(axis=1) + 1, self.memberships.index, name="group")

    def tables(self) -> dict[str, pd.DataFrame]:
        """Tidy tables by file stem."""
        memberships = self.memberships.assign(main_group=self.groups)
        return {
            "memberships": memberships.rename_axis("unit").reset_index(),
            "groups": self._group_table().rename_axis("group").reset_index(),
        }

    def _display(self) -> Display:
        largest = self.memberships.max(axis=1)
        search = "successive projection" if self.n_centers is None else f"sketched, {self.n_centers} centres"
        facts = {
            "Units": len(self.memberships),
            "Groups": self.n_groups,
            "Recipe": self.recipe,
            "Vertex search": search,
            "Leading eigenvalues": ", ".join(f"{value:.3f}" for value in self.eigenvalues),
            "Mean largest weight": f"{largest.mean():.3f}",
        } | self._more_facts()
        return Display("Mixed memberships", facts, {"": self._group_table()}, self._notes())

    def plot(self) -> "Figure":
        """The membership simplex for three groups; stacked weights otherwise."""
        from latentecon.mmnar.plots import plot_memberships

        return plot_memberships(self.memberships)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {len(self.memberships)} units, {self.n_groups} groups>"

    def _more_facts(self) -> dict[str, object]:
        return {}

    def _notes(self) -> list[str]:
        caution = (
            "A weight below 1 does not show that a unit is mixed. Noise lowers the weights of pure units "
            "too, the more so the fewer links they have."
        )
        return [*self.remarks, caution]

    def _group_table(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "units": np.bincount(self.groups - 1, minlength=self.n_groups),
                "mean_weight": self.memberships.mean(),
                "purest_units": [
                    listed(weights.nlargest(3).index) for _, weights in self.memberships.items()
                ],
            }
        )


def labelled_fields(solution: Solution, units: pd.Index, recipe: Recipe) -> dict[str, Any]:
    """The fields of `MixedScoreResults`, with the input's labels."""
    numbers = range(1, len(solution.eigenvalues) + 1)
    groups, ratios = [f"group_{k}" for k in numbers], [f"ratio_{k}" for k in numbers[:-1]]
    return {
        "memberships": pd.DataFrame(solution.memberships, units, groups),
        "eigenvalues": solution.eigenvalues,
        "eigenvectors": pd.DataFrame(solution.eigenvectors, units, [f"eigenvector_{k}" for k in numbers]),
        "ratios": pd.DataFrame(solution.ratios, units, ratios),
        "vertices": pd.DataFrame(solution.vertices, groups, ratios),
        "n_centers": solution.n_centers,
        "recipe": recipe.name,
    }


def mixed_score(
    matrix: Any,
    n_groups: int | None = None,
    seed: Seed = 0,
    *,
    recipe: Literal["paper", "recommended"] = "paper",
    max_groups: int = MAX_GROUPS,
    vertex_search: Literal["sketched", "successive"] = "sketched",
    n_centers: int | Literal["auto"] | None = None,
    trim: float = 0.0,
    labels: Any = None,
) -> MixedScoreResults:
    """Estimate each node's mixed membership in K groups, from a network that is observed.

    Args:
        matrix: an N x N array, sparse matrix or DataFrame, a networkx graph, or an edge list with the columns
            `source`, `target` and optionally `weight`. Parallel links add up, and the two directions are
            averaged. A DataFrame's columns are matched to its rows by label.
        n_groups: K, or None to take as many groups as stand clear of the noise, and at least 2.
        seed: for k-means.
        recipe: "paper" is steps 2 to 8 of Algorithm 1. "recommended" allows for unequal degrees and noise:
            its weights are posterior means. It takes a negative link as no link.
        max_groups: the largest K that may be chosen.
        vertex_search: "sketched" vertex search or "successive" projection (step 5).
        n_centers: L of the sketched search; 2K by default, or "auto" to choose it.
        trim: the share of outlying ratios to leave out of the vertex search.
        labels: names for the rows of an array or a sparse matrix.

    Returns:
        The memberships. A warning says if the groups may be noise, or if some links are negative.
    """
    from latentecon.mmnar import observed  # it imports scipy.sparse, which a fit of a panel does without

    steps = Recipe(recipe, vertex_search, n_centers, trim)
    seed = whole_seed(seed)
    require_whole("max_groups", max_groups, 2, MAX_GROUPS)
    values, units = _square_matrix(matrix)
    if labels is not None and not (len(units := pd.Index(labels)) == values.shape[0] and units.is_unique):
        raise InputError(f"labels must name each of the {values.shape[0]} rows once.")
    check_sizes(2 if n_groups is None else n_groups, len(units), steps)

    doubts = _doubts_of_signs(observed.negative_share(links_between(values)), steps)
    signed = bool(doubts) and not steps.recommended
    values = observed.without_negative(values) if steps.recommended else values
    if not abs(values).max():
        raise InputError("Every link is negative, and negative links are not supported. Pass abs(matrix).")
    links = links_between(values)
    by_links = steps.recommended and observed.is_sparse(links)
    links = observed.tempered(links) if by_links else links

    n_clear = count_observed_groups(links, n_groups or max_groups)
    size = n_groups or max(n_clear, 2)
    check_sizes(size, len(units), steps)
    rng = np.random.default_rng(seed)
    if by_links and not is_exact(values, size):
        solution, exact = observed.solve_sparse(links, size, steps, rng), False
    else:
        full = steps.recommended and not by_links and not isinstance(values, np.ndarray)
        solution = solve(values.toarray() if full else values, size, steps, rng)
        exact = solution.exact
        if not signed:  # the negative links are then the cause, and have a warning of their own
            warn_of_weaknesses(solution, units)
    if not (exact or signed) and (n_groups is None or len(units) >= FEWEST_UNITS_TO_CHECK):
        doubts += _doubts_of_noise(n_clear, size)
        if steps.recommended and not by_links:
            doubts += _doubts_of_weights(n_clear, observed.groups_in_roots(links, n_groups or max_groups))
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=2)

    remarks = list(map(str, doubts))
    if n_groups is None and n_clear >= 2:
        limit = " That is the most allowed, so there may be more, or no distinct groups, as on a map."
        remarks.append(f"The data chose {size} groups." + (limit if size == max_groups else ""))
    if observed.is_bipartite(links):
        remarks.append("The network is bipartite: each group joins nodes of one side to nodes of the other.")
    return MixedScoreResults(**labelled_fields(solution, units, steps), remarks=tuple(remarks))


def _doubts_of_signs(negative_share: float, recipe: Recipe) -> list[Warning]:
    if negative_share < NEGLIGIBLE_SHARE:
        return []
    outcome = "They were left out" if recipe.recommended else "The memberships cannot be trusted"
    message = (
        f"Negative links are not supported, and they carry {negative_share:.0%} of this network's weight. "
        f"{outcome}. If they mark nodes of different groups, set them to 0 yourself; if only a link's "
        "strength matters, pass its absolute value."
    )
    return [AssumptionWarning(message)]


def _doubts_of_noise(n_clear: int, n_groups: int) -> list[Warning]:
    if n_clear >= n_groups:
        return []
    message = (
        f"Only {n_clear} of the {n_groups} groups stand clear of the noise in the network's eigenvalues. "
        "The rest may be chance: compare with a fit of fewer groups."
        if n_clear > 1
        else "No groups stand clear of the noise in the network's eigenvalues: random links would give "
        "memberships like these, and so would links that run mainly between groups. Do not interpret them."
    )
    return [IdentificationWarning(message)]


def _doubts_of_weights(n_clear: int, n_in_roots: int | None) -> list[Warning]:
    if n_in_roots in (None, n_clear):
        return []
    message = (
        "A few links carry much of the weight, as in trade flows, and they can hide groups or pass for them. "
        f"The weights show {n_clear} clear group(s), and their fourth roots {n_in_roots}. Raise the weights "
        "to the power 0.25, and fit again."
    )
    return [AssumptionWarning(message)]


def _square_matrix(matrix: Any) -> tuple[Any, pd.Index]:
    units = own_labels(matrix)
    if len(units) < 2:
        raise InputError(f"The network must have at least 2 nodes, not {len(units)}.")
    values = read_network(matrix, Nodes(units, sort=False), add_repeats=True, keep_dense=True)
    if is_graph(matrix):
        values = values.T.tocsr()  # as in networkx, whose rows are the sources
    if not abs(values + values.T).max():
        raise InputError("The symmetrised matrix is all zeros, so there is no network to decompose.")
    return values, units
