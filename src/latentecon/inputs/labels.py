"""Ids and other labels: when two are the same, in what order they come, and where one stands among others.

The id 2 arrives as 2, 2.0, "2" or "2.0", and R writes 100000 as "1e+05". These spellings are one label.
Leading zeros count: "01" is not 1.
"""

import re
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from latentecon.errors import InputError
from latentecon.inputs.cells import PADDING, clean_label
from latentecon.inputs.wording import examples
from latentecon.numerics.arrays import Ints

# Only R's own form of exponent counts, since 12345E10 is a security's code.
WHOLE_IN_DISGUISE = r"-?(?:(?:0|[1-9]\d*)\.0+|[1-9](?:\.\d+)?e\+(?:0\d|1[0-5]))"


def label_key(label: Any) -> Any:
    """What all the spellings of a label share: text, unless the label is a date, a tuple or the like."""
    if isinstance(label, str):
        label = clean_label(label)
        if re.fullmatch(WHOLE_IN_DISGUISE, label) and Decimal(label) % 1 == 0:
            return str(int(Decimal(label)))
        return label
    if isinstance(label, Real | Decimal) and not isinstance(label, bool):
        number: Any = label
        return str(int(number)) if abs(number) < np.inf and number == int(number) else str(number)
    return label


def label_keys(labels: pd.Index) -> pd.Index:
    """`label_key` of each label. Plain text, which is the usual case, is not visited one by one."""
    if labels.inferred_type != "string":
        return pd.Index([label_key(label) for label in labels], tupleize_cols=False)
    text = labels.astype("str")
    is_odd = ~text.str.isascii() | text.str.fullmatch(WHOLE_IN_DISGUISE) | (text.str.strip(PADDING) != text)
    if not is_odd.any():
        return text
    keys = text.to_numpy(dtype=object)
    keys[is_odd] = [label_key(label) for label in keys[is_odd]]
    return pd.Index(keys, dtype="str")


def tidy_labels(column: pd.Series) -> pd.Series:
    """Give each label one spelling, and make empty text missing. A column with no need of it is untouched."""
    is_categorical = isinstance(column.dtype, pd.CategoricalDtype)
    if not is_categorical and not pd.api.types.is_string_dtype(column.dtype):
        return column
    try:
        distinct = column.cat.categories if is_categorical else pd.Index(column.dropna().unique())
    except TypeError:
        raise InputError(f"Column {column.name!r} holds lists or the like. Give one value a row.") from None
    keys = label_keys(distinct)
    if keys.is_unique and "" not in keys:
        return column
    # A number stands for its spellings as text, so that a column of numbers stays one.
    numbers_first = np.argsort([isinstance(label, str) for label in distinct], kind="stable")
    spelling = dict(zip(keys[numbers_first][::-1], distinct[numbers_first][::-1], strict=True))
    tidy = pd.Series([np.nan if key == "" else spelling[key] for key in keys], dtype=object)
    values = tidy.reindex(distinct.get_indexer(column)).set_axis(column.index).rename(column.name)
    if is_categorical:
        return values.astype(pd.CategoricalDtype(list(tidy.dropna().unique()), column.cat.ordered))
    return values.infer_objects()


def has_own_order(kind: Any) -> bool:
    """Whether categories come in an order that someone chose, as opposed to that of the alphabet."""
    return isinstance(kind, pd.CategoricalDtype) and bool(
        kind.ordered or not kind.categories.is_monotonic_increasing
    )


def label_order(labels: pd.Index) -> Ints:
    """The positions that sort distinct labels. Whole numbers sort as numbers, even when stored as text."""
    if isinstance(labels, pd.CategoricalIndex) and not has_own_order(labels.dtype):
        labels = labels.astype(labels.categories.dtype)
    if labels.nlevels == 1 and labels.inferred_type in ("string", "mixed-integer", "mixed"):
        keys = label_keys(labels)
        if keys.inferred_type == "string":
            is_numbered = keys.str.fullmatch(r"-?[0-9]{1,18}").all()
            by_text = keys.argsort()
            return by_text[keys[by_text].astype("int64").argsort(kind="stable")] if is_numbered else by_text
    try:
        return np.asarray(labels.argsort())
    except TypeError:
        return np.asarray(labels.map(repr).argsort())


def label_codes(column: pd.Series) -> tuple[Ints, pd.Index]:
    """Number a tidy column's labels in their order, with -1 for a missing one. Also return the labels."""
    codes, distinct = pd.factorize(column)
    order = label_order(distinct)
    return np.append(np.argsort(order), -1)[codes], distinct[order]


def require_unique(labels: pd.Index, what: str) -> None:
    """Refuse a label that comes twice, in one spelling or in two."""
    keys = (
        label_keys(labels) if pd.api.types.is_string_dtype(labels.dtype) and labels.nlevels == 1 else labels
    )
    if keys.has_duplicates:
        repeated = labels[keys.duplicated()].unique()
        raise InputError(f"Labels repeat in {what}: {examples(repeated)}. Give each once.")


def locate(wanted: pd.Index, available: pd.Index) -> Ints:
    """Where each of `wanted` stands among the distinct labels `available`, however spelt; -1 if nowhere."""
    if wanted.dtype == available.dtype == "str":  # Arrow matches text without making Python objects of it
        matches = pc.index_in(pa.array(wanted), pa.array(available))
        found = np.array(matches.fill_null(-1), dtype=np.intp)
    else:
        found = available.get_indexer(wanted)
    if (lost := found < 0).any() and (keys := label_keys(available)).is_unique:
        codes, distinct = pd.factorize(wanted[lost])
        found[lost] = np.append(keys.get_indexer(label_keys(distinct)), -1)[codes]
    return np.asarray(found)


def positions(wanted: pd.Index, available: pd.Index, what: str) -> Ints:
    """`locate`, which refuses a label that is missing from `available` or repeats there."""
    require_unique(available, what)
    found = locate(wanted, available)
    if (found < 0).any():
        raise InputError(
            f"{(found < 0).sum()} nodes are missing from {what}: {examples(wanted[found < 0])}. "
            f"Its labels begin {examples(available)}. Use the same labels everywhere."
        )
    return found
