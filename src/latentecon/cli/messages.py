"""What a command says when something goes wrong: one message, and no traceback."""

import errno
import os
import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import typer

from latentecon.errors import LatentEconError

DEBUG_VARIABLE = "LATENTECON_DEBUG"
INTERRUPTED = 130


def printable(text: str) -> str:
    """Text from a file must not steer the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", lambda match: repr(match[0])[1:-1], text)


def say(text: str) -> None:
    """Write to standard error, which leaves standard output to the summary."""
    print(printable(text), file=sys.stderr, flush=True)


def with_flags(message: str, flags: Mapping[str, str]) -> str:
    """Reword a message of the library so that it names flags, and not Python's keywords."""
    if not flags:
        return message
    # A keyword that is also an English word is replaced only where it is plainly an option.
    keywords = "|".join(rf"{key}\b" if "_" in key else rf"{key}(?==| to '| must be)" for key in flags)

    def spell(match: re.Match[str]) -> str:
        if not match[1]:  # a Python call, which keeps its keywords
            return match[0]
        value = (match[2] or "").strip("'\"")
        if value == "False":
            return flags[match[1]].replace("--", "--no-", 1)
        return flags[match[1]] if value in ("", "True") else f"{flags[match[1]]} {value}"

    option = rf"""(?<![\w'"/.-])({keywords})(?:=('\w+'|"\w+"|\w+(?:\.\d+)?))?"""
    return re.sub(rf"\b\w+\([^()]*\)|{option}", spell, message)


@contextmanager
def plain_errors(flags: Mapping[str, str] | None = None) -> Iterator[None]:
    """Turn any failure in the block into a message and an exit status."""
    try:
        yield
    except KeyboardInterrupt:
        say("Interrupted. Nothing was written.")
        raise typer.Exit(INTERRUPTED) from None
    except Exception as error:
        if os.environ.get(DEBUG_VARIABLE):
            raise
        say(f"Error: {with_flags(_explain(error), flags or {})}")
        raise typer.Exit(1) from None


def _explain(error: Exception) -> str:
    if isinstance(error, LatentEconError):
        return str(error)
    if isinstance(error, MemoryError):
        return "Out of memory. Use fewer rows or columns, or a machine with more memory."
    if isinstance(error, OSError) and error.strerror:
        place = f"{error.filename}: " if error.filename else ""
        full = error.errno in (errno.ENOSPC, errno.EDQUOT)
        cure = " Free some space, or write to another disk." if full else ""
        return f"{place}{error.strerror}. Nothing was written.{cure}"
    return (
        f"Unexpected {type(error).__name__}: {error}. This is a bug in latentecon; "
        f"set {DEBUG_VARIABLE}=1 to see where it arose."
    )
