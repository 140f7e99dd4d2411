"""Read the columns of a model from a file, as the frame that a user would hand to the library.

A text file has no types, so a column's role in the model says how to read its cells. What the values then
mean is for `latentecon.inputs` to decide.
"""

import os
from collections.abc import Collection, Sequence
from typing import Unpack

import pandas as pd
from formulaic.parser.types import Term

from latentecon.data import variables
from latentecon.data.options import ReadOptions
from latentecon.data.reader import read_table
from latentecon.inputs import formulas


def read_model_table(
    path: str | os.PathLike[str],
    *,
    outcome: Term | None = None,
    terms: Sequence[Term] = (),
    numbers: Sequence[str] = (),
    labels: Sequence[str] = (),
    ids: Sequence[str] = (),
    periods: Sequence[str] = (),
    latent: Collection[str] = (),
    **options: Unpack[ReadOptions],
) -> pd.DataFrame:
    """Read a table for a model. Rows are indexed by their numbers in the file.

    Args:
        path: The file.
        outcome: The left side of the formula.
        terms: The regressors.
        numbers: Columns that must be numbers, such as measurements and weights.
        labels: Columns of groups, such as clusters and fixed effects.
        ids: Columns of units or nodes. They stay as they are written, so that 01001 and NA are kept.
        periods: Columns of dates or period numbers.
        latent: Names in the terms that are no columns.
        **options: Those of `read_table`.

    Returns:
        The columns under the names given here, and the file's other columns as raw cells.
        `attrs["notes"]` says what was assumed, and `attrs["id_codes"]` has the codes of labelled ids.
    """
    left = [] if outcome is None else [outcome]
    every_term = [*left, *terms]
    # Where a column has several roles, the last one here decides how it is read.
    readers = dict.fromkeys(labels, variables.factor)
    readers |= dict.fromkeys(periods, variables.periods)
    readers |= dict.fromkeys(formulas.variables(every_term), variables.numbers_or_categories)
    readers |= dict.fromkeys(formulas.used_only_as(every_term, "factor"), variables.factor)
    readers |= dict.fromkeys(
        formulas.used_only_as(every_term, "number", "truth"), variables.numbers_or_yes_no
    )
    readers |= dict.fromkeys(formulas.used_as(left, "itself"), variables.outcome)
    readers = {name: read for name, read in readers.items() if name not in latent}
    readers |= dict.fromkeys(numbers, variables.numbers_or_yes_no)
    readers |= dict.fromkeys(ids, variables.ids)

    table = read_table(path, expect=list(readers), **options)
    for name in formulas.used_as(every_term, "number", "levels"):
        if name in readers and name not in ids and table.code_names(name):
            readers[name] = variables.numbers  # arithmetic needs the codes, as in educ + I(educ**2)
    columns = {name: read(table, name) for name, read in readers.items()}
    variables.require_some(table, columns)
    # PostEB looks among the other columns for one that marks shared shocks.
    used = set(map(table.position, columns))
    others = {name: table.grid.cells[k] for k, name in enumerate(table.columns) if name and k not in used}
    arrays = {name: column.array for name, column in (others | columns).items()}
    frame = pd.DataFrame(arrays, pd.Index(table.grid.rows, name="row"), copy=False)
    frame.attrs["id_codes"] = {name: codes for name in ids if (codes := variables.id_codes(table, name))}
    frame.attrs["notes"] = list(dict.fromkeys(table.notes))
    return frame
