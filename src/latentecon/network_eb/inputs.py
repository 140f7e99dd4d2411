"""The outcome, the covariates and known groups, checked and turned into arrays."""

import warnings
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from latentecon.errors import DataWarning, InputError
from latentecon.network_eb.labels import Nodes, examples
from latentecon.numerics.arrays import Bools, Floats, Ints

MIN_NODES = 3
MAX_GROUPS = 2_000
MAX_COVARIATES = 1_000
MAX_COVARIATE_CELLS = 200_000_000


class Observations(NamedTuple):
    """The rows that enter the likelihood. `used` marks their nodes.

    `all_covariates` has a row for every node, with NaN for what is missing or is a level never observed.
    """

    outcome: Floats
    covariates: Floats
    names: list[str]
    used: Bools
    all_covariates: Floats


def read_outcome(outcome: Any) -> pd.Series:
    if isinstance(outcome, pd.DataFrame) and outcome.shape[1] == 1:
        outcome = outcome.iloc[:, 0]
    if isinstance(outcome, np.ndarray) and outcome.shape[1:] == (1,):
        outcome = outcome[:, 0]
    try:
        values = pd.Series(outcome).astype(float)
    except (TypeError, ValueError) as error:
        raise InputError("The outcome must be one number for each node.") from error
    if len(values) < MIN_NODES:
        raise InputError(f"The outcome has {len(values)} values; at least {MIN_NODES} nodes are needed.")
    return values


def read_observations(outcome: pd.Series, covariates: Any, nodes: Nodes) -> Observations:
    """A node with a missing value gives no observation, but it still influences its neighbours."""
    values = outcome.to_numpy()[nodes.order]
    table = pd.DataFrame(index=range(len(nodes)))
    if covariates is not None:
        table = nodes.rows(covariates, "the covariates")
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
    return Observations(values[used], matrix, list(design.columns), used, everywhere)


def numeric_columns(table: pd.DataFrame, used: Bools | None = None) -> pd.DataFrame:
    """Numbers as they are, and an indicator `name[level]` for each level of a category but its first.

    The `used` rows decide which is which, and what the levels are.
    """
    table = table.rename(columns=lambda name: f"x{name}" if type(name) is int else str(name))
    if table.columns.has_duplicates:
        raise InputError(f"Covariate names repeat: {examples(table.columns[table.columns.duplicated()])}.")
    columns: dict[str, Any] = {}
    for name, column in table.items():
        seen = column
        if not pd.api.types.is_numeric_dtype(column):
            seen = (column if used is None else column[used]).infer_objects()
        if pd.api.types.is_numeric_dtype(seen):
            _check_size(len(columns) + 1, len(table), name)
            numbers = column if seen is column else pd.to_numeric(column, errors="coerce")
            columns[name] = numbers.to_numpy(dtype=float, na_value=np.nan)
            continue
        levels = pd.Categorical(seen).remove_unused_categories().categories
        if len(levels) == 1:
            raise InputError(f"The covariate {name!r} has one level only. Drop it.")
        _check_size(len(columns) + len(levels) - 1, len(table), name)
        codes = levels.get_indexer(column)
        for code, level in enumerate(levels[1:], start=1):
            columns[f"{name}[{level}]"] = np.where(codes < 0, np.nan, codes == code)
    return pd.DataFrame(columns, index=table.index, dtype=float)


def read_groups(groups: Any, nodes: Nodes) -> tuple[Ints, pd.Index]:
    """Each node's group number, and the groups' names."""
    table = nodes.rows(groups, "the groups")
    if table.shape[1] != 1:
        raise InputError("The groups must be one label for each node.")
    codes, names = pd.factorize(table.iloc[:, 0], sort=True)
    if (codes < 0).any():
        raise InputError(f"Some nodes have no group: {examples(nodes.sorted[codes < 0])}. Give each one.")
    if len(names) > MAX_GROUPS:
        raise InputError(f"There are {len(names)} groups; the limit is {MAX_GROUPS}. Combine some of them.")
    return codes, pd.Index(list(names), name="group", tupleize_cols=False)


def whole_number(value: Any, name: str, lowest: int, highest: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or not lowest <= value <= highest:
        raise InputError(f"{name} must be a whole number from {lowest} to {highest}, not {value!r}.")
    return int(value)


def read_seed(seed: Any) -> np.random.Generator:
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError) as error:
        raise InputError(f"seed must be a whole number >= 0 or a NumPy Generator, not {seed!r}.") from error


def require_choice(value: Any, name: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")


def _check_size(n_columns: int, n_rows: int, name: str) -> None:
    if n_columns > MAX_COVARIATES or n_columns * n_rows > MAX_COVARIATE_CELLS:
        raise InputError(
            f"With {name!r} the covariates need {n_columns} columns; the limits are {MAX_COVARIATES} columns "
            f"and {MAX_COVARIATE_CELLS:,} cells. If it is a number stored as text, convert it."
        )
