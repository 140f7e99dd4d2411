"""Labels as messages show them, and warnings that point at the user's own line."""

import inspect
import warnings
from collections.abc import Iterable
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from latentecon.errors import DataWarning

EXAMPLES_SHOWN = 3


def shown(label: object) -> str:
    """A label as a person would write it: a date has no time of day."""
    if isinstance(label, pd.Timestamp) and label == label.normalize():
        return label.strftime("%Y-%m-%d")
    return str(label)


def listed(labels: Iterable[object], most: int = 20) -> str:
    """The first labels, and a count of the rest."""
    names = list(labels)
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(map(shown, names[:most])) + rest


def examples(labels: Iterable[Any]) -> str:
    """The first few labels, quoted so that 1 and '01' look different."""
    first = [
        label.item() if isinstance(label, np.generic) else label
        for label in islice(labels, EXAMPLES_SHOWN + 1)
    ]
    return ", ".join(map(repr, first[:EXAMPLES_SHOWN])) + (", ..." if len(first) > EXAMPLES_SHOWN else "")


def warn_of_data(message: str) -> None:
    """Issue a `DataWarning` at the nearest caller outside the library."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("latentecon."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, DataWarning, stacklevel=level)
