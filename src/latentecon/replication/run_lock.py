"""Let a run resume after the last one was killed, without `snakemake --unlock`."""

import atexit
import socket
from contextlib import suppress
from pathlib import Path

import psutil


def clear_lock_of_killed_run(state: Path) -> None:
    """Remove Snakemake's locks if every run that could hold them was on this host and has ended.

    Each run leaves a mark until it exits. Marks need no file locks, which cluster file systems often lack.
    """
    with suppress(OSError):  # Snakemake's own message names the cure
        marks = state / "latentecon.runs"
        marks.mkdir(parents=True, exist_ok=True)
        # Ours comes first, so that of two runs that start together neither unlocks the other.
        ours = marks / f"{socket.gethostname()}@{psutil.Process().pid}"
        reused = ours.exists()
        ours.touch()
        atexit.register(ours.unlink, missing_ok=True)
        others = [mark for mark in marks.iterdir() if mark != ours]
        locks = list(state.glob("locks/*.lock"))
        if (others or reused) and all(map(_was_killed, others)):
            for path in (*locks, *others):
                path.unlink()
        elif not locks:
            for mark in filter(_is_left_over, others):
                mark.unlink()


def _was_killed(mark: Path) -> bool:
    host, _, pid = mark.name.rpartition("@")
    if host != socket.gethostname() or not pid.isdigit():
        return False
    try:
        return psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE
    except psutil.Error as error:
        return isinstance(error, psutil.NoSuchProcess)


def _is_left_over(mark: Path) -> bool:
    """With no lock in place, another host's mark belongs to a run that `--unlock` has cleared."""
    return _was_killed(mark) or not mark.name.startswith(f"{socket.gethostname()}@")
