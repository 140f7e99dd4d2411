"""`latentecon network-eb`: node effects from a table of nodes and an edge list."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from latentecon.cli.links import share_listed_both_ways
from latentecon.cli.options import AlgorithmRecipe
from latentecon.cli.output import Results
from latentecon.cli.run import Run, estimating_command, given, option, rows_of, split_names
from latentecon.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

FLAGS = {
    "cluster": "--cluster",
    "n_groups": "--groups",
    "noise_variance": "--noise-variance",
    "peer": "--peer",
    "period": "--period",
    "recipe": "--recipe",
    "slopes": "--slopes",
    "solver": "--solver",
    "seed": "--seed",
    "standard_error": "--standard-error",
}


@estimating_command(tables=("effects", "groups", "coefficients"), flags=FLAGS)
def network_eb(
    run: Run,
    nodes: Annotated[
        Path,
        typer.Argument(metavar="NODES", help="A table with a row for each node, or each node and period."),
    ],
    edges: Annotated[
        Path,
        typer.Argument(metavar="EDGES", help="An edge list, a matrix, or GAL, GWT, GML, GraphML or Pajek."),
    ],
    *,
    node_id: Annotated[str, option("The column of NODES that EDGES refers to.", "--id", metavar="COLUMN")],
    outcome: Annotated[str | None, option("The column of NODES to explain.", metavar="COLUMN")] = None,
    covariates: Annotated[
        str | None, option("Columns of NODES. Text, and C(name), become categories.", metavar="A,B")
    ] = None,
    formula: Annotated[
        str | None, option("In place of those two, such as 'y ~ x + neighbours(x)'.", metavar="FORMULA")
    ] = None,
    period: Annotated[
        str | None, option("The column of time, if NODES is a panel.", metavar="COLUMN")
    ] = None,
    cluster: Annotated[
        str | None, option("The column of NODES by which to cluster the slopes' errors.", metavar="COLUMN")
    ] = None,
    standard_error: Annotated[
        str | None, option("The column of NODES with each outcome's known standard error.", metavar="COLUMN")
    ] = None,
    peer: Annotated[
        float, option("The assumed coefficient on the neighbours' mean effect; 0 for none.", metavar="X")
    ] = 1.0,
    recipe: AlgorithmRecipe = None,
    groups: Annotated[int | None, option("The number of groups. Chosen if left out.", metavar="K")] = None,
    known_groups: Annotated[
        str | None, option("The column of NODES with known groups, in place of clustering.", metavar="COLUMN")
    ] = None,
    source: Annotated[str | None, option("The column of EDGES that influences.", metavar="COLUMN")] = None,
    target: Annotated[str | None, option("The column of EDGES that is influenced.", metavar="COLUMN")] = None,
    directed: Annotated[
        bool | None,
        option("By default, directed if any link is listed both ways.", "--directed/--undirected"),
    ] = None,
    reverse: Annotated[
        bool, option("Directed, with the target influencing the source, as in nominations.", "--reverse")
    ] = False,
    weight: Annotated[
        str | None, option("The column of EDGES with weights; by default 'weight'.", metavar="COLUMN")
    ] = None,
    unweighted: Annotated[bool, option("Ignore the weights.", "--unweighted")] = False,
    noise_variance: Annotated[
        float | None, option("Fix the noise variance. Estimated if left out.", metavar="X")
    ] = None,
    slopes: Annotated[
        str | None,
        option("With the group means (the default), or first, as published.", metavar="joint|two-step"),
    ] = None,
    solver: Annotated[
        str | None, option("Dense is exact; iterative scales.", metavar="auto|dense|iterative")
    ] = None,
    seed: Annotated[int, option("For the clustering and the iterative solver.", metavar="N")] = 0,
) -> Results:
    """Estimate each node's effect, shrunk towards its group in the network.

    Writes effects.csv, the groups' priors, the slopes and a plot of the effects by group; under the
    recommended recipe, or if some outcome is missing, also predictions.csv; for a panel, periods.csv.

    \b
    Example:
      latentecon network-eb nodes.csv edges.csv --id node --outcome y --recipe recommended --out results
    """
    if (weight and unweighted) or (reverse and directed is False):
        pair = "--weight and --unweighted" if weight and unweighted else "--reverse and --undirected"
        raise InputError(f"{pair} contradict each other. Give one.")
    if formula and (outcome or covariates):
        raise InputError("--formula names the outcome and the covariates. Drop --outcome and --covariates.")
    if not (formula or outcome):
        raise InputError("Say what to explain, with --outcome or with --formula.")
    run.step(f"Reading {nodes} and {edges}")
    import pandas as pd

    from latentecon.network_eb import NetworkEB

    if outcome and not period:
        labels = {"groups": known_groups, "cluster": cluster}
        values, controls, further = _read_nodes(
            run, nodes, node_id, outcome, covariates, labels, standard_error
        )
        membership = further.pop("groups", None)
        ids, codes = values.index, values.attrs.pop("id_codes")
    else:
        formula = formula or _as_formula(str(outcome), covariates)
        frame = _read_for_formula(
            run, nodes, formula, node_id, period, [known_groups, cluster], standard_error
        )
        ids, membership = pd.Index(frame[node_id].dropna().unique()), known_groups
        codes = frame.attrs.pop("id_codes").get(node_id, {})
    links = _read_links(
        edges, ids, codes, source=source, target=target, weight=weight or not unweighted, **run.reading
    )
    run.note(links.attrs.pop("notes"))
    is_directed = links.attrs.pop("directed")
    if reverse:
        run.note([f"{edges}: --reverse turned every link around."])
        links = links.rename(columns={"source": "target", "target": "source"})
    if directed is None:
        directed = reverse or is_directed or _looks_directed(run, edges, links)
    if formula:
        with rows_of(nodes):
            model = NetworkEB.from_formula(
                formula,
                frame,
                links,
                node=node_id,
                period=period,
                directed=directed,
                cluster=cluster,
                standard_error=standard_error,
            )
    else:
        model = NetworkEB(values, links, controls, directed=directed, **further)
    del links
    settings = given(recipe=recipe, peer=peer, slopes=slopes, solver=solver)
    result = model.fit(groups, membership, noise_variance, seed, progress=run.progress, **settings)
    _ = result.effects  # a large panel fits them when they are read, and their warnings belong to this step
    return result


def _read_links(path: Path, ids: "pd.Index", codes: dict[str, str], **options: Any) -> "pd.DataFrame":
    """Match the links to the nodes' ids, or else to the codes that those ids label."""
    import pandas as pd

    from latentecon.data.edges import read_edges

    try:
        return read_edges(path, ids, **options)
    except InputError as error:
        if not codes:
            raise
        try:
            links = read_edges(path, pd.Index([codes[name] for name in ids]), **options)
        except InputError as by_code:
            if str(by_code) == str(error):
                raise
            raise InputError(f"By the ids' labels: {error}\nBy their codes: {by_code}") from None
    for end in ("source", "target"):
        links[end] = links[end].cat.rename_categories(list(ids))
    return links


def _as_formula(outcome: str, covariates: str | None) -> str:
    terms = []
    for name in split_names(covariates):
        factor = re.fullmatch(r"C\((.+)\)", name)
        terms.append(f"C(`{factor[1]}`)" if factor else f"`{name}`")
    return f"`{outcome}` ~ {' + '.join(terms) or '1'}"


def _read_for_formula(
    run: Run,
    path: Path,
    formula: str,
    node_id: str,
    period: str | None,
    labels: list[str | None],
    standard_error: str | None,
) -> "pd.DataFrame":
    from latentecon.inputs.formulas import parse_formula

    parts = parse_formula(formula, "'y ~ x + neighbours(x)'")
    return run.read_model(
        path,
        outcome=parts.outcome,
        terms=parts.terms,
        numbers=[standard_error] if standard_error else [],
        labels=[name for name in labels if name],
        ids=[node_id],
        periods=[period] if period else [],
    )


def _read_nodes(
    run: Run,
    path: Path,
    node_id: str,
    outcome: str,
    covariates: str | None,
    labels: dict[str, str | None],
    standard_error: str | None,
) -> "tuple[pd.Series, pd.DataFrame | None, dict[str, pd.Series]]":
    """The outcome, the covariates, and the further columns by the argument that takes them."""
    import pandas as pd

    from latentecon.data import variables
    from latentecon.data.reader import read_table

    table = read_table(path, expect=[node_id, outcome, *split_names(covariates)], **run.reading)
    ids = table.text(node_id)
    table.require_filled(ids, node_id)
    table.require_unique([ids], node_id)
    index = pd.Index(ids)
    is_words = not table.code_names(outcome) and variables.share_of_numbers(table, outcome) == 0
    values = (variables.outcome if is_words else variables.numbers_or_yes_no)(table, outcome).set_axis(index)
    controls = {}
    for name in split_names(covariates):
        factor = re.fullmatch(r"C\((.+)\)", name)
        column, read = (factor[1], variables.factor) if factor else (name, variables.numbers_or_categories)
        if table.position(column) == table.position(outcome):
            raise InputError(f"{column!r} is the outcome. Take it out of --covariates.")
        controls[column] = read(table, column).set_axis(index)
    variables.require_some(table, {outcome: values, **controls})
    further = {role: variables.factor(table, name).set_axis(index) for role, name in labels.items() if name}
    if known_groups := labels["groups"]:
        table.require_filled(further["groups"], known_groups, "Every node needs a group.")
    if standard_error:
        further["standard_error"] = variables.numbers(table, standard_error).set_axis(index)
    run.note(table.notes)
    values.attrs["id_codes"] = variables.id_codes(table, node_id)
    return values, pd.DataFrame(controls) if controls else None, further


def _looks_directed(run: Run, path: Path, links: "pd.DataFrame") -> bool:
    """An undirected list names each link once. If it names every link twice, either reading is the same."""
    share = share_listed_both_ways(links)
    if share == 0:
        run.note([f"{path}: read as undirected, since no link is listed both ways. See --directed."])
    elif share < 1:
        reason = "since some links are listed both ways and some are not"
        run.note([f"{path}: read as directed, {reason}. A source influences its target; see --reverse."])
    return share > 0
