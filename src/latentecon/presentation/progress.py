"""Progress on long work, shown on standard error when asked for."""

import sys
import time
from collections.abc import Iterator, Sequence
from typing import TypeVar

Item = TypeVar("Item")

SECONDS_BETWEEN_LOG_LINES = 5.0


def track(items: Sequence[Item], description: str, *, show: bool) -> Iterator[Item]:
    """Yield `items`, with a bar on a terminal and an occasional line in a log."""
    if not show:
        yield from items
    elif sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import track as bar

        yield from bar(items, description, console=Console(stderr=True), transient=True)
    else:
        last_line = time.monotonic()
        for done, item in enumerate(items):
            if time.monotonic() - last_line > SECONDS_BETWEEN_LOG_LINES:
                announce(f"{description}: {done} of {len(items)}", show=True)
                last_line = time.monotonic()
            yield item


def announce(step: str, *, show: bool) -> None:
    """Name a step that has no count of its own."""
    if show:
        print(step, file=sys.stderr, flush=True)
