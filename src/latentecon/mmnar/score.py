"""Mixed-SCORE on a network that is observed."""

import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from latentecon.errors import IdentificationWarning, InputError
from latentecon.inputs.arguments import Seed, whole_seed
from latentecon.inputs.networks import is_graph, own_labels, read_network
from latentecon.inputs.nodes import Nodes
from latentecon.inputs.wording import listed
from latentecon.mmnar.algorithm import Recipe, Solution, check_sizes, solve, warn_of_weaknesses
from latentecon.mmnar.spectrum import count_observed_groups
from latentecon.mmnar.storage import Stored
from latentecon.numerics.arrays import Floats
from latentecon.presentation.display import Display, Displayed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LARGEST_DENSE_NETWORK = 10_000
NEARLY_PURE = 0.9
FEWEST_UNITS_TO_CHECK = 20  # fewer eigenvalues show no edge of the noise


@dataclass(frozen=True, repr=False, eq=False)
class MixedScoreResults(Stored, Displayed):
    """Memberships, and the geometry behind them. Groups are numbered from the largest down."""

    memberships: pd.DataFrame
    """Pi, N x K; rows are non-negative and sum to one."""
    eigenvalues: Floats
    eigenvectors: pd.DataFrame
    ratios: pd.DataFrame
    """R of step 4, N x (K - 1)."""
    vertices: pd.DataFrame
    """The corners of step 5, K x (K - 1)."""
    n_centers: int | None
    """L of the sketched vertex search; None after successive projection."""
    recipe: str

    @property
    def n_groups(self) -> int:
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
            f"Units with a weight above {NEARLY_PURE}": int((largest > NEARLY_PURE).sum()),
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
        return []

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
    n_groups: int,
    seed: Seed = 0,
    *,
    recipe: Literal["paper", "recommended"] = "paper",
    vertex_search: Literal["sketched", "successive"] = "sketched",
    n_centers: int | Literal["auto"] | None = None,
    trim: float = 0.0,
    labels: Any = None,
) -> MixedScoreResults:
    """Steps 2 to 8 of Algorithm 1: mixed memberships of an observed network.

    `matrix` is an N x N array, sparse matrix or DataFrame, a networkx graph, or an edge list with the columns
    `source`, `target` and optionally `weight`. Parallel links add up.
    The options are those of `MMNAR.fit`. A DataFrame's columns are matched to its rows by label.
    `labels` names the rows of an array or a sparse matrix.
    """
    steps = Recipe(recipe, vertex_search, n_centers, trim)
    seed = whole_seed(seed)
    values, units = _square_matrix(matrix, keep_sparse=not steps.recommended)
    if labels is not None and not (len(units := pd.Index(labels)) == values.shape[0] and units.is_unique):
        raise InputError(f"labels must name each of the {values.shape[0]} rows once.")
    check_sizes(n_groups, len(units), steps)
    solution = solve(values, n_groups, steps, np.random.default_rng(seed))
    warn_of_weaknesses(solution, units)
    if not solution.exact and len(units) >= FEWEST_UNITS_TO_CHECK:
        _warn_of_noise(count_observed_groups(values, n_groups), n_groups)
    return MixedScoreResults(**labelled_fields(solution, units, steps))


def _warn_of_noise(n_clear: int, n_groups: int) -> None:
    if n_clear >= n_groups:
        return
    message = (
        f"Only {n_clear} of the {n_groups} groups stand clear of the noise in the network's eigenvalues. "
        "The rest may be chance: compare with a fit of fewer groups."
        if n_clear > 1
        else "No groups stand clear of the noise in the network's eigenvalues: random links would give "
        "memberships like these, and so would links that run mainly between groups. Do not interpret them."
    )
    warnings.warn(message, IdentificationWarning, stacklevel=3)


def _square_matrix(matrix: Any, *, keep_sparse: bool) -> tuple[Any, pd.Index]:
    from scipy import sparse

    units = own_labels(matrix)
    if len(units) < 2:
        raise InputError(f"The network must have at least 2 nodes, not {len(units)}.")
    values = read_network(matrix, Nodes(units, sort=False), add_repeats=True, keep_dense=True)
    if is_graph(matrix):
        values = values.T.tocsr()  # as in networkx, whose rows are the sources
    if not abs(values + values.T).max():
        raise InputError("The symmetrised matrix is all zeros, so there is no network to decompose.")
    if sparse.issparse(values) and not keep_sparse:
        if values.shape[0] > LARGEST_DENSE_NETWORK:
            raise InputError(
                f"The recommended recipe takes at most {LARGEST_DENSE_NETWORK:,} units. Use recipe='paper'."
            )
        values = values.toarray()
    return values, units
