"""Warnings about what a fit can and cannot say. Each check yields a `Caveat` if it finds something."""

import inspect
import warnings
from collections.abc import Iterable

from latentecon.network_eb.problem import Caveat


def issue_warnings(caveats: Iterable[Caveat]) -> list[str]:
    """Warn at the nearest caller outside the library, and return every caveat's text for the summary."""
    found = list(caveats)
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith(("latentecon.", "functools")):
        frame, level = frame.f_back, level + 1
    for message, category in found:
        if category is not None:
            warnings.warn(message, category, stacklevel=level)
    return [caveat.message for caveat in found]
