"""`latentecon mixed-score`: mixed memberships of the nodes of an observed network."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from latentecon.cli.links import share_listed_both_ways
from latentecon.cli.options import Centers, Trim, VertexSearch
from latentecon.cli.output import Results
from latentecon.cli.run import Run, estimating_command, given, number_or_name, option
from latentecon.errors import InputError

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from latentecon.numerics.arrays import Bools

FLAGS = {
    keyword: "--" + keyword.replace("_", "-")
    for keyword in ("recipe", "max_groups", "vertex_search", "trim", "seed")
}
SMALLEST_COMPONENT = 0.1  # as a share of the linked nodes


@estimating_command(
    tables=("memberships", "groups"), flags=FLAGS | {"n_groups": "--groups", "n_centers": "--centers"}
)
def mixed_score(
    run: Run,
    network: Annotated[
        Path,
        typer.Argument(metavar="NETWORK", help="An edge list, a matrix, or GAL, GWT, GML, GraphML or Pajek."),
    ],
    *,
    groups: Annotated[int | None, option("The number of groups. Chosen if left out.", metavar="K")] = None,
    max_groups: Annotated[int | None, option("The largest K that may be chosen.", metavar="K")] = None,
    recipe: Annotated[
        str | None,
        option("As published (the default), or our variant for real data.", metavar="paper|recommended"),
    ] = None,
    source: Annotated[str | None, option("The column with a link's first end.", metavar="COLUMN")] = None,
    target: Annotated[str | None, option("The column with its second end.", metavar="COLUMN")] = None,
    weight: Annotated[
        str | None, option("The column of weights; by default 'weight'.", metavar="COLUMN")
    ] = None,
    unweighted: Annotated[bool, option("Ignore the weights.", "--unweighted")] = False,
    directed: Annotated[
        bool | None,
        option(
            "If directed, a one-way link counts half. By default, as in network-eb.",
            "--directed/--undirected",
        ),
    ] = None,
    all_components: Annotated[
        bool, option("Keep components with under a tenth of the linked nodes.", "--all-components")
    ] = False,
    vertex_search: VertexSearch = None,
    centers: Centers = None,
    trim: Trim = None,
    seed: Annotated[int, option("For k-means.", metavar="N")] = 0,
) -> Results:
    """Estimate each node's mixed membership in K groups, from the network's links.

    Writes memberships.csv, groups.csv and a plot. A node outside the main components has empty memberships.

    \b
    Example:
      latentecon mixed-score network.gml --recipe recommended --out results
    """
    if weight and unweighted:
        raise InputError("--weight and --unweighted contradict each other. Give one.")
    run.step(f"Reading {network}")
    from latentecon import mmnar
    from latentecon.data.edges import read_edges

    links = read_edges(network, source=source, target=target, weight=weight or not unweighted, **run.reading)
    run.note(note.replace("; see --reverse", "") for note in links.attrs.pop("notes"))
    mutual = share_listed_both_ways(links)
    if directed is None:
        directed = links.attrs["directed"] or mutual > 0
    if directed and mutual < 1:
        run.note(
            [f"{network}: the two directions are averaged, so a one-way link counts half. See --undirected."]
        )
    nodes, matrix = _symmetric_matrix(links, directed)
    kept = _main_components(run, network, matrix, all_components)
    settings = given(
        recipe=recipe,
        max_groups=max_groups,
        vertex_search=vertex_search,
        n_centers=number_or_name(centers),
        trim=trim,
    )
    return _EveryNode(
        mmnar.mixed_score(matrix[kept][:, kept], groups, seed, labels=nodes[kept], **settings),
        links["source"].cat.categories,
    )


def _symmetric_matrix(links: "pd.DataFrame", directed: bool) -> "tuple[pd.Index, Any]":
    """The nodes, in the order that the library would give them, and the mean of both directions' weights."""
    from latentecon.inputs.networks import own_labels, read_network
    from latentecon.inputs.nodes import Nodes

    nodes = links["source"].cat.categories
    if not links.attrs["directed"]:  # by their codes, which is quicker than by their labels
        nodes = nodes[own_labels(links[["source", "target"]].apply(lambda end: end.cat.codes))]
    weights = read_network(links, Nodes(nodes, sort=False), directed)
    weights.eliminate_zeros()
    return nodes, (weights + weights.T) / 2


def _main_components(run: Run, path: Path, matrix: Any, keep_small: bool) -> "Bools":
    """The links say nothing of how a fragment relates to the rest, and it can take a group for itself."""
    import numpy as np
    from scipy.sparse.csgraph import connected_components

    component = connected_components(matrix, directed=False)[1]
    sizes = np.bincount(component)[component]
    linked = sizes > 1
    if not linked.any():
        raise InputError(f"{path} has no link between two different nodes.")
    kept = linked & (keep_small | (sizes >= min(SMALLEST_COMPONENT * linked.sum(), sizes.max())))
    if count := int((~linked).sum()):
        run.note([f"{path}: {count:,} node(s) have no link to another, and get no memberships."])
    if count := int((linked & ~kept).sum()):
        run.note([f"{path}: {count:,} nodes in small components get no memberships. See --all-components."])
    return kept


@dataclass(frozen=True)
class _EveryNode:
    """A fit whose table of memberships has an empty row for each node that was left out."""

    fit: Results
    nodes: "pd.Index"

    def summary(self) -> str:
        return self.fit.summary()

    def plot(self) -> "Figure":
        return self.fit.plot()

    def tables(self) -> "dict[str, pd.DataFrame]":
        tables = self.fit.tables()
        memberships = tables["memberships"].astype({"main_group": "Int64"}).set_index("unit")
        return tables | {"memberships": memberships.reindex(self.nodes.rename("unit")).reset_index()}
