"""The outcome, the covariates and known groups, checked and turned into arrays."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from latentecon.errors import DataWarning, InputError
from latentecon.inputs.columns import as_numbers, as_outcome, as_regressor, holds_numbers
from latentecon.inputs.frames import as_frame, as_series, is_frame, plain
from latentecon.inputs.labels import label_codes
from latentecon.inputs.nodes import Nodes
from latentecon.inputs.wording import examples, shown, warn_of_data
from latentecon.network_eb.problem import Grouping, Observations
from latentecon.network_eb.reading.dummies import independent_columns
from latentecon.numerics.arrays import Bools, Floats, Ints

MIN_NODES = 3
MAX_COVARIATES = 1_000
MAX_COVARIATE_CELLS = 200_000_000


def read_outcome(outcome: Any) -> pd.Series:
    """One float a node. Of two words, the later counts as 1."""
    if is_frame(outcome) and (table := as_frame(outcome)).shape[1] == 1:
        outcome = table.iloc[:, 0]
    if isinstance(outcome, np.ndarray) and outcome.shape[1:] == (1,):
        outcome = outcome[:, 0]
    try:
        column = as_series(outcome)
    except (TypeError, ValueError) as error:
        raise InputError("The outcome must be one number for each node.") from error
    values, coding = as_outcome(column.rename("outcome" if column.name is None else column.name))
    if coding:
        warn_of_data(f"The outcome is counted as {coding}.")
    if len(values) < MIN_NODES:
        raise InputError(f"The outcome has {len(values)} values; at least {MIN_NODES} nodes are needed.")
    return values


def read_observations(
    outcome: pd.Series, covariates: Any, nodes: Nodes, cluster: Any = None, standard_error: Any = None
) -> Observations:
    """A node with a missing value gives no observation, but it still influences its neighbours."""
    values = outcome.to_numpy()[nodes.order]
    table = pd.DataFrame(index=range(len(nodes)))
    if covariates is not None:
        table = read_covariates(nodes.rows(covariates, "the covariates"))
    used = ~np.isnan(values) & table.notna().to_numpy(dtype=bool).all(axis=1)
    if used.sum() < MIN_NODES:
        raise InputError(f"Only {used.sum()} nodes have an outcome and every covariate; that is too few.")
    if not used.all():
        warnings.warn(
            f"{(~used).sum()} of {len(used)} nodes lack the outcome or a covariate. They stay in the "
            "network, and their effects rest on their group and on the nodes that they influence.",
            DataWarning,
            stacklevel=3,
        )
    design = numeric_columns(table, used)
    everywhere = design.to_numpy(dtype=float)
    matrix = everywhere if used.all() else everywhere[used]
    infinite = np.isinf(values[used]) | np.isinf(matrix).any(axis=1)
    if infinite.any():
        raise InputError(
            f"The outcome or a covariate is infinite at {examples(nodes.sorted[used][infinite])}. "
            "Correct it, or mark it as missing."
        )
    if not used.all():
        everywhere = np.where(np.isinf(everywhere), np.nan, everywhere)
    names = list(design.columns)
    kept = independent_columns(
        matrix - matrix.mean(axis=0), np.linalg.norm(matrix, axis=0), names, "the intercept"
    )
    if not kept.all():
        matrix, everywhere, names = matrix[:, kept], everywhere[:, kept], list(design.columns[kept])
    known = None
    if standard_error is not None:
        known = known_variances(_one_column(standard_error, nodes, "the standard errors"), used, nodes.sorted)
    clusters = None if cluster is None else read_clusters(cluster, nodes, used)
    return Observations(values[used], matrix, names, used, everywhere, known, clusters)


def known_variances(standard_errors: pd.Series, used: Bools, labels: pd.Index) -> Floats:
    """Their squares, with 0 where a row that is not `used` has none. `labels` names each row's node."""
    errors = as_numbers(standard_errors.rename("standard_error")).to_numpy(dtype=float)
    is_valid = np.isfinite(errors) & (errors >= 0)
    if (invalid := used & ~is_valid).any():
        raise InputError(
            f"The standard error is missing, negative or infinite at {examples(labels[invalid].unique())}. "
            "Correct it, or mark the outcome as missing there."
        )
    if (is_zero := used & (errors == 0)).any():
        warn_of_data(
            f"The standard error is zero at {examples(labels[is_zero].unique())}, so there is only common "
            "noise there. If the outcome is a rate with no events, compute each standard error from the "
            "rate of all nodes together: sqrt(overall rate / population)."
        )
    return np.where(is_valid, errors, 0) ** 2


def read_clusters(cluster: Any, nodes: Nodes, used: Bools) -> Ints:
    """Each node's cluster by number. A node that is not `used` needs none."""
    codes, _ = label_codes(_one_column(cluster, nodes, "the clusters"))
    if (lacking := used & (codes < 0)).any():
        raise InputError(f"Some nodes have no cluster: {examples(nodes.sorted[lacking])}. Give each one.")
    if len(np.unique(codes[used])) < 2:
        raise InputError("All nodes are in one cluster, which shows no variation. Use smaller clusters.")
    return codes


def _one_column(values: Any, nodes: Nodes, what: str) -> pd.Series:
    if isinstance(values, str):
        raise InputError(
            f"Give {what} as one value for each node. To name a column, as {values!r}, use from_formula."
        )
    table = nodes.rows(values, what)
    if table.shape[1] != 1:
        raise InputError(f"{what.capitalize()} must be one label or number for each node.")
    return plain(table.iloc[:, 0])


def read_covariates(table: pd.DataFrame) -> pd.DataFrame:
    """The covariates under names that are text, each as numbers or as categories."""
    table = table.rename(columns=lambda name: f"x{name}" if type(name) is int else str(name))
    if table.columns.has_duplicates:
        raise InputError(f"Covariate names repeat: {examples(table.columns[table.columns.duplicated()])}.")
    return pd.DataFrame(
        {name: as_regressor(plain(column)).array for name, column in table.items()}, table.index
    )


def numeric_columns(table: pd.DataFrame, used: Bools | None = None) -> pd.DataFrame:
    """Numbers as they are, and an indicator `name[level]` for each level of a category but its first.

    `table` comes from `read_covariates`. The `used` rows decide what the levels are.
    """
    columns: dict[str, Any] = {}
    for name, column in table.items():
        if holds_numbers(column):
            _check_size(len(columns) + 1, len(table), name)
            columns[name] = as_numbers(column).to_numpy()
            continue
        levels = label_codes(column if used is None else column[used])[1]
        if len(levels) == 1:
            raise InputError(f"The covariate {name!r} has one level only. Drop it.")
        _check_size(len(columns) + len(levels) - 1, len(table), name)
        codes = pd.Index(list(levels)).get_indexer(column)
        for code, level in enumerate(levels[1:], start=1):
            columns[f"{name}[{shown(level)}]"] = np.where(codes < 0, np.nan, codes == code)
    return pd.DataFrame(columns, index=table.index, dtype=float)


def read_groups(groups: Any, nodes: Nodes) -> Grouping:
    codes, names = label_codes(_one_column(groups, nodes, "the groups"))
    if (codes < 0).any():
        raise InputError(f"Some nodes have no group: {examples(nodes.sorted[codes < 0])}. Give each one.")
    return Grouping(codes, pd.Index(list(names), name="group", tupleize_cols=False), "given")


def _check_size(n_columns: int, n_rows: int, name: str) -> None:
    if n_columns > MAX_COVARIATES or n_columns * n_rows > MAX_COVARIATE_CELLS:
        raise InputError(
            f"With {name!r} the covariates need {n_columns} columns; the limits are {MAX_COVARIATES} columns "
            f"and {MAX_COVARIATE_CELLS:,} cells. If it is a number stored as text, convert it."
        )
