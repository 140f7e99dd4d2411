"""Node labels: checking them, and matching one labelled input to another."""

from collections.abc import Iterable
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from latentecon.errors import InputError
from latentecon.numerics.arrays import Ints

EXAMPLES_SHOWN = 3


def examples(labels: Iterable[Any]) -> str:
    """The first few labels, quoted so that 1 and '1' look different."""
    first = [label.item() if isinstance(label, np.generic) else label for label in islice(labels, 4)]
    return ", ".join(map(repr, first[:EXAMPLES_SHOWN])) + (", ..." if len(first) > EXAMPLES_SHOWN else "")


def require_unique(labels: pd.Index, what: str) -> None:
    if labels.has_duplicates:
        repeated = labels[labels.duplicated()].unique()
        raise InputError(f"Labels repeat in {what}: {examples(repeated)}. Give each node once.")


def positions(wanted: pd.Index, available: pd.Index, what: str) -> Ints:
    """Where each of `wanted` stands in `available`."""
    require_unique(available, what)
    found = available.get_indexer(wanted)
    if (found < 0).any():
        raise InputError(
            f"{(found < 0).sum()} nodes are missing from {what}: {examples(wanted[found < 0])}. "
            f"Its labels begin {examples(available)}. Use the same labels, of the same type, everywhere."
        )
    return found


class Nodes:
    """The nodes in the caller's order, and in the sorted order that all computing uses.

    Sorting makes the random starts and probes, and so every result, independent of the order of the rows.
    """

    def __init__(self, labels: pd.Index) -> None:
        require_unique(labels, "the outcome")
        if labels.to_frame().isna().any(axis=None) if labels.nlevels > 1 else labels.hasnans:
            raise InputError("A node has no label. Fill it in, or drop that row.")
        self.given = labels
        try:
            self.order: Ints = labels.argsort()
        except TypeError:
            self.order = labels.map(repr).argsort()
        self.sorted = labels[self.order]
        self._inverse = np.argsort(self.order)

    def __len__(self) -> int:
        return len(self.given)

    def series(self, values: Any, name: str) -> pd.Series:
        """Values in sorted order, labelled and put back in the caller's order."""
        return pd.Series(values[self._inverse], index=self.given, name=name)

    def rows(self, data: Any, what: str) -> pd.DataFrame:
        """One row a node in sorted order: by label where `data` has labels, else in the caller's order."""
        if isinstance(data, dict):
            data = pd.Series(data)
        if isinstance(data, pd.Series | pd.DataFrame):
            return pd.DataFrame(data).iloc[positions(self.sorted, data.index, what)]
        try:
            frame = pd.DataFrame(data)
        except (TypeError, ValueError) as error:
            raise InputError(f"Cannot read {what} as a table. Give one row for each node.") from error
        if len(frame) != len(self):
            raise InputError(f"There are {len(self)} nodes but {len(frame)} rows in {what}. Give one each.")
        return frame.iloc[self.order]
