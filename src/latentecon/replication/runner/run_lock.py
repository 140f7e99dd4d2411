"""Let a run resume after the last one was killed, without `snakemake --unlock`."""

import atexit
import os
import socket
import time
from contextlib import suppress
from pathlib import Path

from latentecon.replication.execution.processes import MACHINES_OWN_IDS, has_ended, process_space
from latentecon.replication.runner.engine import Engine

# A run has its mark, and no lock yet, while it plans its jobs.
SECONDS_TO_PLAN = 120


def clear_lock_of_killed_run(state: Path) -> None:
    """Remove Snakemake's locks if we can see that every run which could hold them has ended.

    Each run leaves a mark until it exits, named by its host, the host's boot, its set of process ids and
    its own id. Marks need no file locks, which cluster file systems often lack. A dry run changes nothing.
    """
    if Engine.running().may_be_dry_run:
        return
    with suppress(OSError):  # Snakemake's own message names the cure
        marks = state / "latentecon.runs"
        marks.mkdir(parents=True, exist_ok=True)
        # Ours comes first, so that of two runs that start together neither unlocks the other.
        ours = marks / f"{socket.gethostname()}@{_boot()}@{process_space()}@{os.getpid()}"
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


def _boot() -> str:
    with suppress(OSError):
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    return ""


def _was_killed(mark: Path) -> bool:
    """False if its process is out of our sight: on another host, or across a container's wall."""
    if mark.name.count("@") != 3:
        return False
    host, boot, space, pid = mark.name.split("@")
    if host != socket.gethostname() or space != process_space() or not pid.isdigit():
        return False
    if boot == _boot():
        return has_ended(int(pid))
    return space == MACHINES_OWN_IDS  # the machine has been started again since


def _is_left_over(mark: Path) -> bool:
    """With no lock in place, an old mark belongs to a run that `--unlock` has cleared."""
    return _was_killed(mark) or time.time() - mark.stat().st_mtime > SECONDS_TO_PLAN
