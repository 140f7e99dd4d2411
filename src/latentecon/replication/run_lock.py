"""Let a run resume after the last one was killed, without `snakemake --unlock`."""

import os
import socket
from pathlib import Path


def clear_lock_of_killed_run(state: Path) -> None:
    """Remove Snakemake's locks if every run that could hold them was on this host and has ended.

    A live run holds a shared lock on `state`/latentecon.running, which the system frees however the run ends.
    """
    try:
        import fcntl

        state.mkdir(exist_ok=True)
        marker = os.open(state / "latentecon.running", os.O_RDWR | os.O_CREAT | os.O_APPEND, 0o666)
        host = f"{socket.gethostname()}\n".encode()
        hosts = set(os.read(marker, 1 << 16).splitlines(keepends=True))
        try:
            fcntl.flock(marker, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            pass
        else:
            # Some cluster file systems do not show one host's locks to another.
            locks = list(state.glob("locks/*.lock"))
            if hosts == {host} or not locks:
                for lock in locks:
                    lock.unlink()
                os.ftruncate(marker, 0)
                hosts = set()
        fcntl.flock(marker, fcntl.LOCK_SH)
        if host not in hosts:
            os.write(marker, host)
    except (ImportError, OSError):
        return  # no such locks here; Snakemake's own message names the cure
