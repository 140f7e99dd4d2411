"""The nodes of a network, and inputs that have a row for each."""

from typing import Any

import numpy as np
import pandas as pd

from latentecon.errors import InputError
from latentecon.inputs.frames import as_frame, as_series, is_frame
from latentecon.inputs.labels import label_order, positions, require_unique
from latentecon.numerics.arrays import Ints


class Nodes:
    """The nodes in the caller's order, and in the sorted order that all computing uses.

    Sorting makes the random starts and probes, and so every result, independent of the order of the rows.
    With `sort=False` the two orders are the same.
    """

    def __init__(self, labels: pd.Index, *, sort: bool = True) -> None:
        require_unique(labels, "the nodes")
        if labels.to_frame().isna().any(axis=None) if labels.nlevels > 1 else labels.hasnans:
            raise InputError("A node has no label. Fill it in, or drop that row.")
        self.given = labels
        self.order: Ints = label_order(labels) if sort else np.arange(len(labels))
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
            is_column = hasattr(data, "null_count") and not is_frame(data)  # of polars or Arrow
            frame = as_frame(data) if is_frame(data) else pd.DataFrame(as_series(data) if is_column else data)
        except (TypeError, ValueError) as error:
            raise InputError(f"Cannot read {what} as a table. Give one row for each node.") from error
        if len(frame) != len(self):
            raise InputError(f"There are {len(self)} nodes but {len(frame)} rows in {what}. Give one each.")
        return frame.iloc[self.order]
