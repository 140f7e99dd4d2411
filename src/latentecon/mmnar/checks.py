"""Checks of options, and the wording that messages share."""

from collections.abc import Iterable, Sequence
from numbers import Integral, Real

import pandas as pd

from latentecon.errors import InputError


def require_choice(name: str, value: object, choices: Sequence[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r}.")


def require_whole(name: str, value: object, low: int, high: int | None = None) -> None:
    whole = isinstance(value, Integral) and not isinstance(value, bool)
    if not (whole and low <= int(str(value)) <= (high if high is not None else float("inf"))):
        limits = f"of at least {low}" if high is None else f"from {low} to {high}"
        raise InputError(f"{name} must be a whole number {limits}; got {value!r}.")


def require_share(name: str, value: object, high: float = 1.0) -> None:
    if not (isinstance(value, Real) and 0 <= float(value) <= high):
        raise InputError(f"{name} must be a share from 0 to {high:g}; got {value!r}.")


def require_columns(data: object, columns: Sequence[str]) -> None:
    if not isinstance(data, pd.DataFrame):
        raise InputError(
            f"Expected a pandas DataFrame with columns {listed(columns)}; got {type(data).__name__}."
        )
    if missing := [column for column in columns if column not in data.columns]:
        raise InputError(f"No column {listed(missing)}. The columns are {listed(data.columns)}.")
    if repeated := [column for column in columns if list(data.columns).count(column) > 1]:
        raise InputError(f"More than one column is called {listed(repeated)}. Rename one.")


def shown(label: object) -> str:
    """A label as a person would write it: a date has no time of day."""
    if isinstance(label, pd.Timestamp) and label == label.normalize():
        return label.strftime("%Y-%m-%d")
    return str(label)


def listed(labels: Iterable[object], most: int = 20) -> str:
    names = list(labels)
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(map(shown, names[:most])) + rest
