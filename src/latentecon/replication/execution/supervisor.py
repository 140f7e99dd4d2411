"""The command of every job: `python -m ...supervisor [--fork] SCRIPT FILES SETTINGS LOG`.

It starts the script in another process and waits. So it can end the log with whatever went wrong, even an
error at import or a kill, and it can end the job when the run itself has been killed.
"""

import json
import os
import select
import signal
import socket
import sys
from contextlib import suppress
from typing import NoReturn

from latentecon.replication.execution import FAILED, INTERRUPTED
from latentecon.replication.execution.processes import has_ended, process_space
from latentecon.replication.execution.script import run_script
from latentecon.replication.execution.warm_start import ask_for_fork

RUN = "LATENTECON_RUN"
ERRORS_ARE_REPEATED = "LATENTECON_ERRORS_ARE_REPEATED"
SECONDS_BETWEEN_LOOKS = 0.25
# An interrupted script gets this long to remove its partial files.
SECONDS_TO_TIDY = 2.0


class _SignalError(Exception):
    """Holds the number of the signal that stopped the wait."""


def tie_jobs_to_this_process() -> None:
    """Jobs that this Snakemake starts will end when it does."""
    os.environ[RUN] = f"{os.getpid()}@{process_space()}"
    os.environ.pop(ERRORS_ARE_REPEATED, None)  # a submitted job may have inherited it


def supervise(command: list[str], *, fork: bool) -> NoReturn:
    try:
        log = os.open(command[-1], os.O_WRONLY | os.O_CREAT | os.O_TRUNC | os.O_APPEND, 0o666)
    except OSError as error:
        sys.exit(f"Error: the log {command[-1]} cannot be written ({error.strerror}).")
    job, child = (ask_for_fork(command, log) if fork else None), None
    if job is None:
        job, child = _start_plainly(command, log)
    try:
        for number in (signal.SIGINT, signal.SIGTERM):
            if signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, _raise_signal)
        failure = _outcome(job, child)
    except _SignalError as stop:
        if stop.args[0] == signal.SIGINT:
            select.select([job], [], [], SECONDS_TO_TIDY)
            raise KeyboardInterrupt from None
        failure = _killed_by(stop.args[0])
    if not failure:
        sys.exit()
    repeated = _append(command[-1], f"\n{FAILED}\n{failure}") and os.environ.get(ERRORS_ARE_REPEATED)
    sys.exit(1 if repeated else failure)


def _raise_signal(number: int, _: object) -> None:
    raise _SignalError(number)


def _start_plainly(command: list[str], log: int) -> tuple[socket.socket, int]:
    """In a child that has imported nothing, which is as good as a fresh Python.

    That holds only on Linux. macOS's system libraries, which look up the proxy, may crash after a fork.
    """
    ours, theirs = socket.socketpair()
    if sys.platform != "linux":
        with theirs:
            os.set_inheritable(log, True)
            theirs.set_inheritable(True)
            fresh = [
                sys.executable,
                "-P",
                "-m",
                run_script.__module__,
                str(log),
                str(theirs.fileno()),
                *command,
            ]
            return ours, os.posix_spawn(sys.executable, fresh, os.environ)
    if child := os.fork():
        theirs.close()
        return ours, child
    ours.close()
    run_script(command, log, theirs)
    sys.exit()


def _outcome(job: socket.socket, child: int | None) -> str:
    """The job's error, or "" after success."""
    while not select.select([job], [], [], SECONDS_BETWEEN_LOOKS)[0]:
        if _run_has_ended():
            return "Error: the run was killed, and this job ended with it."
    # The script sends its error. For one that died, the warm process sends the exit code.
    report = None
    with suppress(OSError, ValueError):
        report = json.loads(job.makefile().readline())
    code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) if child else report
    if isinstance(report, str):
        return report
    if code is None or code < 0:
        return _killed_by(-code if code else signal.SIGKILL)
    return f"Error: the script ended with status {code}." if code else ""


def _run_has_ended() -> bool:
    pid, _, space = os.environ.get(RUN, "").partition("@")
    return pid.isdigit() and space == process_space() and has_ended(int(pid))


def _killed_by(number: int) -> str:
    causes: dict[int, str] = {
        signal.SIGKILL: ", most often for lack of memory. Use fewer cores, or ask a cluster for more memory",
        signal.SIGTERM: ". On a cluster, it may have reached its time limit",
    }
    return (
        f"Error: the job was killed by signal {number} ({signal.strsignal(number)}){causes.get(number, '')}."
    )


def _append(log: str, text: str) -> bool:
    try:
        with open(log, "a", encoding="utf-8", errors="backslashreplace") as file:
            print(text, file=file)
    except OSError:  # the disk is full
        return False
    return True


if __name__ == "__main__":
    try:
        supervise([word for word in sys.argv[1:] if word != "--fork"], fork="--fork" in sys.argv)
    except KeyboardInterrupt:
        _append(sys.argv[-1], INTERRUPTED)
        sys.exit(128 + signal.SIGINT)
