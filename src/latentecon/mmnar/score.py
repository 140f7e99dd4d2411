"""Mixed-SCORE on a network that is observed."""

import warnings
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from latentecon.errors import InputError
from latentecon.inputs.arguments import Seed, require_whole, whole_seed
from latentecon.inputs.networks import is_graph, own_labels, read_network
from latentecon.inputs.nodes import Nodes
from latentecon.inputs.wording import listed
from latentecon.mmnar.checks.assumptions import spectrum_warnings
from latentecon.mmnar.checks.evidence import more_groups_than_allowed
from latentecon.mmnar.problem import MAX_GROUPS, Fit, Settings
from latentecon.mmnar.recipes import recipe_named
from latentecon.mmnar.steps.spectrum import links_between
from latentecon.mmnar.storage import Stored
from latentecon.mmnar.thresholds import FEWEST_UNITS_TO_CHECK, NEGLIGIBLE_SHARE
from latentecon.numerics.arrays import Floats
from latentecon.presentation.display import Display, Displayed

if TYPE_CHECKING:
    from matplotlib.figure import Figure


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
        remarks: what the summary adds about the groups, such as that they may be noise.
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


def labelled_fields(fit: Fit, units: pd.Index, recipe: str) -> dict[str, Any]:
    """The fields of `MixedScoreResults`, with the input's labels."""
    numbers = range(1, len(fit.eigenvalues) + 1)
    groups, ratios = [f"group_{k}" for k in numbers], [f"ratio_{k}" for k in numbers[:-1]]
    return {
        "memberships": pd.DataFrame(fit.memberships, units, groups),
        "eigenvalues": fit.eigenvalues,
        "eigenvectors": pd.DataFrame(fit.eigenvectors, units, [f"eigenvector_{k}" for k in numbers]),
        "ratios": pd.DataFrame(fit.ratios, units, ratios),
        "vertices": pd.DataFrame(fit.vertices, groups, ratios),
        "n_centers": fit.n_centers,
        "recipe": recipe,
    }


def common_choices(settings: Settings, recipe: str) -> dict[str, Any]:
    """The arguments that `mixed_score` and `MMNAR.fit` share."""
    names = ("n_groups", "vertex_search", "n_centers", "trim", "seed")
    return {"recipe": recipe} | {name: getattr(settings, name) for name in names}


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
        max_groups: the largest K that may be chosen. A warning says if the network shows more.
        vertex_search: "sketched" vertex search or "successive" projection (step 5).
        n_centers: L of the sketched search; 2K by default, or "auto" to choose it.
        trim: the share of outlying ratios to leave out of the vertex search.
        labels: names for the rows of an array or a sparse matrix.

    Returns:
        The memberships. A warning says if the groups may be noise, or if some links are negative.
    """
    from latentecon.mmnar.observed import counting, faults  # a fit of a panel does without scipy.sparse

    method, seed = recipe_named(recipe), whole_seed(seed)
    require_whole("max_groups", max_groups, 2, MAX_GROUPS)
    values, units = _square_matrix(matrix)
    if labels is not None and not (len(units := pd.Index(labels)) == values.shape[0] and units.is_unique):
        raise InputError(f"labels must name each of the {values.shape[0]} rows once.")
    settings = Settings(2 if n_groups is None else n_groups, vertex_search, n_centers, trim, seed)
    settings.checked(len(units))

    network, cautions = method.read_observed(values), list[Warning]()
    if not abs(network.matrix).max():
        raise InputError("Every link is negative, and negative links are not supported. Pass abs(matrix).")
    signed = faults.negative_share(network.links) >= NEGLIGIBLE_SHARE
    if (negative_share := faults.negative_share(links_between(values))) >= NEGLIGIBLE_SHARE:
        cautions.append(faults.negative_links(negative_share, kept=signed))

    most = n_groups or max_groups + 1  # one more than may be chosen, to see whether the cap decides
    n_clear, teams = counting.count_observed_groups(network.links, most)
    size = n_groups or min(max(n_clear, 2), max_groups)
    fit = method.fit_observed(network, replace(settings, n_groups=size).checked(len(units)))
    if fit.spectral and not signed:  # negative links would be the cause, and have a warning of their own
        for warning in spectrum_warnings(fit, units):
            warnings.warn(warning, stacklevel=2)
    if n_clear > size:
        cautions.append(more_groups_than_allowed(max_groups))
    if not (fit.exact or signed) and (n_groups is None or len(units) >= FEWEST_UNITS_TO_CHECK):
        cautions += faults.groups_within_noise(n_clear, size, teams=teams)
        if n_clear >= size:
            cautions += faults.lone_nodes(fit.memberships)
        if fit.spectral:
            cautions += faults.dominant_links(network.links, n_clear, most)
    for warning in cautions:
        warnings.warn(warning, stacklevel=2)

    remarks = list(map(str, cautions))
    if n_groups is None and n_clear == size:
        remarks.append(f"The data chose {size} groups.")
    if teams:
        remarks.append(
            "Links come in teams, or other small dense clusters. These were counted as noise and not as "
            "groups, which can hide groups no stronger than a team."
        )
    if faults.is_bipartite(network.links):
        remarks.append("The network is bipartite: each group joins nodes of one side to nodes of the other.")
    choices = common_choices(fit.settings, recipe) | {"seed": seed}
    return MixedScoreResults(**labelled_fields(fit, units, recipe), remarks=tuple(remarks), _choices=choices)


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
