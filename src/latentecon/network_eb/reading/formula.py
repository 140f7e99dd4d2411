"""From a formula and a table to an outcome and covariates, with a row for each node, or node and period."""

import re
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from formulaic.errors import DataMismatchWarning
from formulaic.parser.types import Factor, Term

from latentecon.errors import InputError
from latentecon.inputs.design import categorical_variables, design_matrix, model_frame, outcome_values
from latentecon.inputs.formulas import INTERCEPT, ModelFormula, parse_formula, variables
from latentecon.inputs.frames import find_column, is_frame, select
from latentecon.inputs.labels import label_keys, locate
from latentecon.inputs.networks import is_graph, own_labels
from latentecon.inputs.nodes import Nodes
from latentecon.inputs.periods import period_codes
from latentecon.inputs.wording import examples, warn_of_data
from latentecon.network_eb.checks.neighbours_outcome import neighbours_outcome_error
from latentecon.network_eb.graphs import Neighbourhoods, influence_weights
from latentecon.numerics.arrays import Bools, Floats, Ints

SPELLINGS = ("neighbours", "neighbors")
# These run down the table's rows, and so from one node into the next.
DOWN_THE_ROWS = r"(\blag|\.(shift|diff|pct_change|cumsum|cumprod|rolling|expanding|ewm|roll|ffill|bfill))\("
NOT_NUMBERS = (
    "neighbours() takes one column of numbers. For the share of neighbours in a category, "
    "write neighbours(g == 'a')."
)


class Rows(NamedTuple):
    """The table's rows, in its own order, with NaN for what is missing.

    `places` holds the links, and each row's node and period by number. `periods` is None in a cross-section.
    """

    nodes: Nodes
    periods: pd.Index | None
    places: Neighbourhoods
    outcome: Floats
    covariates: Floats
    names: list[str]
    outcome_name: str

    @property
    def used(self) -> Bools:
        return np.asarray(~np.isnan(self.outcome) & ~np.isnan(self.covariates).any(axis=1))


def keys_from_index(
    data: pd.DataFrame, adjacency: Any, node: str | None, period: str | None
) -> tuple[pd.DataFrame, str | None, str | None]:
    """The table with its index's levels as columns too, and the names of the node and the period.

    An index of two levels holds the node and then the period, as in linearmodels, unless the network has a
    node for each pair, such as a village and a household. If one level is named, the other is implied.
    """
    index, names = data.index, list(data.index.names)
    if (
        index.nlevels == 2
        and node is None
        and period is None
        and not _has_pairs_as_nodes(adjacency, len(data))
    ):
        _require_node_then_period(index, adjacency)
        roles = ("node", "period")
        names = [role if name is None else name for role, name in zip(roles, names, strict=True)]
        node, period = names
        return (
            data.assign(**{str(n): index.get_level_values(k) for k, n in enumerate(names)}),
            str(node),
            str(period),
        )
    added = {
        name: index.get_level_values(name) for name in names if isinstance(name, str) and name not in data
    }
    data = data.assign(**added) if added else data
    if index.nlevels == 2 and None not in names:
        if node is None and period in names:
            node = names[1 - names.index(period)]
        elif period is None and node in names and index.get_level_values(node).has_duplicates:
            period = names[1 - names.index(node)]
    return data, node, period


def _require_node_then_period(index: pd.Index, adjacency: Any) -> None:
    """Refuse an index such as (year, county), or (state, county), by naming the level that has the nodes."""
    labels, levels = own_labels(adjacency), [index.get_level_values(k).unique() for k in (0, 1)]
    if is_frame(adjacency) or is_graph(adjacency):
        first, second = (label_keys(labels).isin(label_keys(level)).all() for level in levels)
    else:
        first, second = (len(level) == len(labels) for level in levels)
    if second and not first:
        level, reason = 1, "its second level has the network's nodes"
    elif first and len(levels[0]) == len(index):
        level, reason = 0, "each node has only one row"
    else:
        return
    cure = "Name the levels, and give" if None in index.names else "Give"
    raise InputError(
        f"An index of two levels is read as the node and then the period, but {reason}. "
        f"{cure} node={index.names[level] or 'county'!r}."
    )


def _has_pairs_as_nodes(adjacency: Any, n_rows: int) -> bool:
    labels = own_labels(adjacency)
    if is_frame(adjacency) or is_graph(adjacency):
        return len(labels) == 0 or isinstance(labels[0], tuple)
    return len(labels) == n_rows


def read_rows(
    formula: str,
    data: pd.DataFrame,
    adjacency: Any,
    node: str | None,
    period: str | None,
    directed: bool | None,
) -> Rows:
    """The arguments are those of `NetworkEB.from_formula`."""
    if period is not None and node is None:
        raise InputError("A panel needs the column that names each row's node, as in node='state'.")
    parsed = parse_formula(formula, "'y ~ x + neighbours(x)'")
    if period is not None:
        _refuse_shifts([parsed.outcome, *parsed.terms], node, period)
    keys = [name for name in (node, period) if name is not None]
    terms = _covariate_terms(parsed, keys if period is not None else [])
    frame = model_frame(data, terms, labels=variables([parsed.outcome]))
    nodes, node_codes, periods, times = _read_keys(data, adjacency, node, period)
    places = Neighbourhoods(influence_weights(adjacency, nodes, directed), node_codes, times)

    outcome, coding = outcome_values(parsed.outcome, frame, allow_missing=True)
    if coding:
        warn_of_data(f"The outcome is counted as {coding}.")
    # A comparison such as I(x > 0) would turn a missing value into a 0.
    outcome = np.where(_is_known([parsed.outcome], frame), outcome, np.nan)
    matrix, names = _covariates(terms, frame, places, ~np.isnan(outcome))
    for name, column in zip([parsed.outcome, *names], [outcome, *matrix.T], strict=True):
        if (infinite := np.isinf(column)).any():
            raise InputError(
                f"{name} is infinite at {examples(nodes.sorted[np.unique(node_codes[infinite])])}. "
                "Correct it, or mark it as missing."
            )
    return Rows(nodes, periods, places, outcome, matrix, names, str(parsed.outcome))


def column_by_node(data: pd.DataFrame, name: str, rows: Rows, what: str) -> pd.Series:
    """A column that is the same in all of a node's rows, such as its group. `what` names that role."""
    by_node = select(data, [name])[name].reset_index(drop=True).groupby(rows.places.nodes)
    if (changes := by_node.nunique() > 1).any():
        raise InputError(
            f"Column {name!r} changes over time at {examples(rows.nodes.sorted[changes.to_numpy()])}. "
            f"Give each node one {what}."
        )
    return by_node.first().set_axis(rows.nodes.sorted)


def _covariates(
    terms: list[Term], frame: pd.DataFrame, places: Neighbourhoods, has_outcome: Bools
) -> tuple[Floats, list[str]]:
    """NaN in a row that lacks a value, or has a level that no complete row has."""
    known = _is_known(terms, frame)
    complete = known & has_outcome
    if not complete.any():
        raise InputError("No row has the outcome and every covariate. Drop the covariate that is missing.")
    averaged = [Term([factor]) for term in terms for factor in term.factors if _is_over_neighbours(factor)]
    transforms = dict.fromkeys(SPELLINGS, _neighbours_function(places, complete, _is_known(averaged, frame)))
    try:
        with warnings.catch_warnings(action="ignore", category=DataMismatchWarning):
            matrix, names = design_matrix(
                [INTERCEPT, *terms], frame, complete, transforms=transforms, allow_missing=True
            )
    except InputError as error:
        if NOT_NUMBERS in str(error):  # formulaic has wrapped it
            raise InputError(NOT_NUMBERS) from None
        raise
    for name in categorical_variables(terms, frame):
        known &= frame[name].isin(frame[name][complete].unique()).to_numpy()
    return np.where(known[:, None], matrix[:, 1:], np.nan), names[1:]


def _refuse_shifts(terms: list[Term], node: str | None, period: str) -> None:
    for factor in (factor for term in terms for factor in term.factors):
        if re.search(DOWN_THE_ROWS, factor.expr) and ".groupby(" not in factor.expr:
            raise InputError(
                f"{factor.expr!r} runs down the table's rows, so it would give one node another's values. "
                "Add it to the table as a column first, node by node. In pandas, if no period is skipped, "
                f"a lag is data.sort_values({period!r}).groupby({node!r})['x'].shift()."
            )


def _is_known(terms: list[Term], frame: pd.DataFrame) -> Bools:
    return np.array(frame[variables(terms)].notna().all(axis=1), dtype=bool)


def _is_over_neighbours(factor: Factor) -> bool:
    return any(f"{name}(" in factor.expr for name in SPELLINGS)


def _covariate_terms(parsed: ModelFormula, absorbed: list[str]) -> list[Term]:
    """Without the intercept, and without indicators of the `absorbed` columns, which a panel has anyway."""
    if INTERCEPT not in parsed.terms:
        warn_of_data("The intercept cannot be removed: the model always has a level, so '- 1' was ignored.")
    for term in parsed.effects:
        if find_column(absorbed, str(term)) is None:
            raise InputError(f"Fixed effects after '|' are not absorbed here. Write + C({term}) instead.")
    of_outcome = set(variables([parsed.outcome]))
    for factor in (factor for term in parsed.terms for factor in term.factors):
        if of_outcome <= set(variables([Term([factor])])):
            if _is_over_neighbours(factor):
                raise neighbours_outcome_error(factor.expr, "mean")
            if factor in parsed.outcome.factors:
                raise InputError(f"{factor.expr!r} is the outcome. Take it out of the covariates.")

    def is_absorbed(term: Term) -> bool:
        indicators = re.fullmatch(r"C\(`?([^()`]+)`?\)", str(term))
        return bool(indicators and find_column(absorbed, indicators[1]) is not None)

    return [term for term in parsed.terms if term != INTERCEPT and not is_absorbed(term)]


def _read_keys(
    data: pd.DataFrame, adjacency: Any, node: str | None, period: str | None
) -> tuple[Nodes, Ints, pd.Index | None, Ints]:
    """The nodes and each row's number among them; then the same for the periods."""
    keys = select(data, [name for name in (node, period) if name is not None])
    for name in keys.columns[keys.isna().any()]:
        raise InputError(f"Some rows have no {name!r}. Fill it in, or drop them.")
    labels = data.index if node is None else pd.Index(keys[node])
    if period is None:
        if labels.has_duplicates:
            raise InputError(
                f"Some nodes have several rows: {examples(labels[labels.duplicated()].unique())}. "
                "If this is a panel, name its column of time, as in period='year'."
            )
        nodes = Nodes(labels)
        return nodes, np.argsort(nodes.order), None, np.zeros(len(labels), dtype=np.intp)
    if (repeated := keys.duplicated()).any():
        pairs = examples(keys[repeated].itertuples(index=False, name=None))
        raise InputError(f"Some nodes appear twice in one period: {pairs}. Give one row for each.")
    times, periods = period_codes(keys[period])
    is_labelled = is_frame(adjacency) or is_graph(adjacency)
    nodes = Nodes(labels.unique() if is_labelled else _order_of_matrix(labels, times))
    return nodes, locate(labels, nodes.sorted), periods, times


def _order_of_matrix(labels: pd.Index, times: Ints) -> pd.Index:
    """The nodes that the rows of a matrix without labels stand for, if the panel leaves no doubt of it."""
    codes, distinct = pd.factorize(labels)
    distinct = distinct.rename(labels.name)
    for first in (0, 1):
        numbered = label_keys(distinct).get_indexer([str(k) for k in first + np.arange(len(distinct))])
        if (numbered >= 0).all():
            return distinct[numbered]
    if not (pd.Series(codes).groupby(times).diff() < 0).any():
        return distinct
    raise InputError(
        "The matrix has no labels, and the periods list the nodes in different orders, so its rows cannot be "
        "matched to them. Give it as a DataFrame with the nodes' names on both axes, or give an edge list."
    )


def _neighbours_function(places: Neighbourhoods, complete: Bools, known: Bools) -> Callable[[Any], Floats]:
    """The formula's `neighbours`. It is 0 at a node that nobody influences, as A x is."""

    def neighbours(column: Any) -> Floats:
        kind = getattr(getattr(column, "__formulaic_metadata__", None), "kind", None)
        if (
            kind == Factor.Kind.CATEGORICAL
            or np.ndim(column) != 1
            or np.asarray(column).dtype.kind not in "fiub"
        ):
            raise InputError(NOT_NUMBERS)
        # Transforms such as scale() first take their constants from the complete rows alone.
        rows = np.ones_like(complete) if len(column) == len(complete) else complete
        values = np.full(len(rows), np.nan)
        values[rows] = np.asarray(column, dtype=float)
        if np.asarray(column).dtype.kind == "b":
            values[~known] = np.nan
        coverage, means = places.coverage(values), places.means(values)
        means[np.isnan(coverage)] = 0
        if not rows.all():
            return np.asarray(np.nan_to_num(means[rows], nan=float(np.nanmean(means))))
        if lacking := np.count_nonzero(coverage < 1 - 1e-9):
            warn_of_data(
                f"In {lacking} rows some neighbours have no value, so neighbours() is the mean of the "
                "others. It is missing where none has one."
            )
        return means

    return neighbours
