"""Size limits of input files. They are checked before the memory is spent."""

import os
from pathlib import Path

from latentecon.errors import InputError

MAX_BYTES = 4 * 2**30
MAX_WORKBOOK_BYTES = 512 * 2**20
MAX_WORKBOOK_CELLS = 30_000_000
MAX_ROWS = 100_000_000
MAX_COLUMNS = 20_000
MAX_CELLS = 400_000_000
MAX_VERTICES = 10_000_000
MAX_PRICE_FILES = 20_000

# The bytes of a file, its parsed cells and the columns in use are all in memory at one time.
MEMORY_PER_BYTE = 3
MEMORY_PER_CELL = 8
CONTAINER_MEMORY = Path("/sys/fs/cgroup/memory.max")
CURE = "Keep only the rows and columns that you need."


def memory_bytes() -> float:
    """The memory of this machine or container; infinite where the system does not say."""
    try:
        total = float(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    except (AttributeError, ValueError, OSError):
        return float("inf")
    try:
        return min(total, float(CONTAINER_MEMORY.read_text(encoding="ascii")))
    except (OSError, ValueError):
        return total


def describe_size(size: float) -> str:
    """A number of bytes, for a message."""
    return f"{size / 2**30:.1f} GiB" if size >= 2**30 else f"{size / 2**20:.1f} MiB"


def check_bytes(name: str, size: float, *, limit: int | None = None, verb: str = "holds") -> None:
    """Refuse more bytes than the limit, or than this machine could read."""
    limit = MAX_BYTES if limit is None else limit
    if size > limit:
        raise InputError(f"{name} {verb} {describe_size(size)}; the limit is {describe_size(limit)}. {CURE}")
    _check_memory(name, MEMORY_PER_BYTE * size)


def check_shape(name: str, rows: int, columns: int) -> None:
    """Refuse a table with too many rows, columns or cells."""
    for count, limit, what in (
        (columns, MAX_COLUMNS, "columns"),
        (rows, MAX_ROWS, "rows"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(f"{name} has {count:,} {what} or more; the limit is {limit:,}. {CURE}")
    _check_memory(name, MEMORY_PER_CELL * rows * columns)


def _check_memory(name: str, needed: float) -> None:
    if needed > 2**27 and needed > (available := memory_bytes()):
        raise InputError(
            f"Reading {name} needs about {describe_size(needed)} of memory, and this machine "
            f"has {describe_size(available)}. {CURE}"
        )
