"""The errors that a failed run ends with. Read while the workflow is parsed, so it imports little."""

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from latentecon.replication.execution import FAILED, FINISHED, INTERRUPTED

RESUME = "Finished work is kept; the same command resumes."
WITHOUT_A_WORD = (
    "Error: the job ended without a word. It was killed, most often for lack of memory or time, "
    "or the cluster could not start it."
)
# About a screen. The log always has the whole error.
MAX_LINES, MAX_CHARACTERS = 20, 2000


def failure_lines(job_logs: Iterable[str | Path], logs: Iterable[str]) -> Iterator[str]:
    """The run's `logs`, and the error of each job that failed."""
    yield from (f"Log: {os.path.relpath(log)}" for log in logs)
    yield from error_lines(map(Path, job_logs))


def error_lines(logs: Iterable[Path]) -> Iterator[str]:
    """Each distinct error once, since one fault in a module fails every batch that imports it."""
    failed: dict[str, list[Path]] = {}
    for log in logs:
        if error := _error_in(log):
            failed.setdefault(error, []).append(log)
    for error, (first, *others) in failed.items():
        yield f"In {first}" + (f", and {len(others)} more logs:" if others else ":")
        shown = "\n".join(error[:MAX_CHARACTERS].splitlines()[:MAX_LINES])
        yield shown if shown == error else f"{shown}\n(The log has the rest.)"
    yield RESUME


def _error_in(log: Path) -> str | None:
    """A job that was killed together with its supervisor gets its last lines here."""
    if not log.exists():
        return None
    text = "\n" + log.read_text(encoding="utf-8", errors="replace").strip()
    if f"\n{FAILED}\n" in text:
        return text.rpartition(f"\n{FAILED}\n")[2]
    if text.endswith((FINISHED, INTERRUPTED)):
        return None
    with suppress(OSError), log.open("a", encoding="utf-8") as file:
        print("", FAILED, WITHOUT_A_WORD, sep="\n", file=file)
    return WITHOUT_A_WORD
