"""The errors that a failed run ends with. Read while the workflow is parsed, so it imports little."""

import errno
import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from latentecon.replication.execution import FAILED, FINISHED, INTERRUPTED

RESUME = "Finished work is kept; the same command resumes."
WITHOUT_A_WORD = (
    "Error: the job ended without a word. It was killed, most often for lack of memory or time, "
    "or the cluster could not start it."
)
NOT_SUBMITTED = "Error submitting"  # how cluster executors begin their message
NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
# About a screen. The log always has the whole error.
MAX_LINES, MAX_CHARACTERS = 20, 2000


def failure_lines(
    job_logs: Iterable[str | Path], logs: Iterable[str], from_cluster: Mapping[Path, str] | None = None
) -> Iterator[str]:
    """The run's `logs`, and each failed job's error. `from_cluster` is what the executor said, by log."""
    yield from (f"Log: {os.path.relpath(log)}" for log in logs)
    yield from error_lines(map(Path, job_logs), from_cluster)


def error_lines(logs: Iterable[Path], from_cluster: Mapping[Path, str] | None = None) -> Iterator[str]:
    """Each distinct error once, since one fault in a module fails every batch that imports it."""
    failed: dict[str, list[Path]] = {}
    for log in logs:
        if error := _error_in(log, (from_cluster or {}).get(log, "")):
            failed.setdefault(error, []).append(log)
    for error, (first, *others) in failed.items():
        yield f"In {first}" + (f", and {len(others)} more logs:" if others else ":")
        shown = "\n".join(error[:MAX_CHARACTERS].splitlines()[:MAX_LINES])
        yield shown if shown == error else f"{shown}\n(The log has the rest.)"
    yield RESUME


def _error_in(log: Path, from_cluster: str) -> str | None:
    """A job that never started, or was killed together with its supervisor, gets its last lines here."""
    if from_cluster.startswith(NOT_SUBMITTED):  # so the log, if there is one, is an earlier run's
        return _add_to(
            log, f"Error: the job could not be submitted. {from_cluster.partition(':')[2].strip()}"
        )
    if not log.exists():
        return None
    text = "\n" + log.read_text(encoding="utf-8", errors="replace").strip()
    if f"\n{FAILED}\n" in text:
        return text.rpartition(f"\n{FAILED}\n")[2]
    if text.endswith((FINISHED, INTERRUPTED)):
        return None
    return _add_to(log, WITHOUT_A_WORD)


def _add_to(log: Path, error: str) -> str:
    """The error, unless the attempt to write it shows why the job itself could write nothing."""
    try:
        with log.open("a", encoding="utf-8") as file:
            print("", FAILED, error, sep="\n", file=file)
    except OSError as failure:
        if failure.errno in NO_ROOM:
            return f"Error: no room on the disk, even for the log ({failure.strerror}). Free some space."
    return error
