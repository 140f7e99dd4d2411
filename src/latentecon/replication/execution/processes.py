"""Whether another process has ended, and whether this one is in a position to tell."""

import os

# What Linux calls the process ids of the machine itself, outside any container.
MACHINES_OWN_IDS = "4026531836"


def process_space() -> str:
    """Names the set of process ids in use here. A container has its own, even under the host's name."""
    try:
        return str(os.stat("/proc/self/ns/pid").st_ino)
    except OSError:  # not Linux, and so not a container
        return MACHINES_OWN_IDS


def has_ended(pid: int) -> bool:
    """A process that its parent has yet to collect has ended. Another user's, though hidden, has not."""
    try:
        os.kill(pid, 0)
    except OSError as error:
        return isinstance(error, ProcessLookupError)
    try:
        with open(f"/proc/{pid}/stat", "rb") as file:
            return file.read().rpartition(b")")[2].split()[0] == b"Z"
    except (OSError, IndexError):
        return False
