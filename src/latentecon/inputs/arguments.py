"""Checks of options and seeds. Each takes the option's name first, for its message."""

from collections.abc import Collection, Sequence
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np

from latentecon.errors import InputError

Seed: TypeAlias = int | np.random.Generator


def require_choice(name: str, value: object, choices: Collection[str]) -> None:
    """Refuse a value that is not among the choices."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")


def require_whole(name: str, value: Any, low: int, high: int | None = None) -> int:
    """Return a whole number from `low` to `high`, and refuse anything else."""
    is_whole = isinstance(value, Integral) and not isinstance(value, bool)
    if not is_whole or value < low or (high is not None and value > high):
        limits = f"of at least {low}" if high is None else f"from {low} to {high}"
        raise InputError(f"{name} must be a whole number {limits}, not {value!r}.")
    return int(value)


def require_share(name: str, value: object, high: float = 1.0) -> None:
    """Refuse anything but a number from 0 to `high`."""
    if not (isinstance(value, Real) and 0 <= float(value) <= high):
        raise InputError(f"{name} must be a share from 0 to {high:g}, not {value!r}.")


def require_positive(name: str, value: object) -> None:
    """Refuse anything but a finite number above zero."""
    if not (isinstance(value, Real) and 0 < float(value) < np.inf):
        raise InputError(f"{name} must be a positive number, not {value!r}.")


def require_level(level: object) -> float:
    """Return a confidence level, which must lie strictly between 0 and 1."""
    if not (isinstance(level, Real) and 0 < float(level) < 1):
        raise InputError(f"level must lie between 0 and 1, such as 0.95, not {level!r}.")
    return float(level)


def as_names(columns: str | Sequence[str] | None) -> list[str]:
    """Return one name, several or none as a list."""
    return [columns] if isinstance(columns, str) else [] if columns is None else list(columns)


def random_generator(seed: Any) -> np.random.Generator:
    """Return the generator that a seed starts. A Generator is used as it is, and so moves on."""
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(
            f"seed must be a whole number of at least 0, or a NumPy Generator, not {seed!r}."
        ) from None


def whole_seed(seed: Any) -> int:
    """Return a seed as a number, for code that stores it or starts several streams from it.

    A number stays as it is, and a Generator gives one draw.
    """
    generator = random_generator(seed)
    return int(seed) if isinstance(seed, Integral) else int(generator.integers(2**63))
