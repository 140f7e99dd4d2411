"""Spare each local job a second of imports: fork it from one process that has done them. Linux only.

Only other people's packages are loaded ahead, so every job reads this library afresh. A forked job takes on
its supervisor's variables and folder. If the supervisor differs from the warm process in anything else, such
as a limit or a priority, the fork is refused, and the job starts plainly.
"""

import gc
import json
import os
import select
import signal
import socket
import struct
import sys
from contextlib import suppress
from importlib import import_module
from typing import Any, NoReturn

from latentecon.replication.execution.script import run_script

ADDRESS = "LATENTECON_WARM_START"
LOADED_AHEAD = (
    *("pandas", "pyarrow.parquet", "yaml", "scipy.optimize", "scipy.sparse.csgraph", "matplotlib.figure"),
    *("matplotlib.backends.backend_agg", "matplotlib.backends.backend_pdf", "sklearn.cluster", "formulaic"),
)
# The beginnings of the names of variables that Python or those packages read once, as they start.
READ_AT_START = (
    *("PYTHON", "LD_", "GLIBC_", "MALLOC_", "LANG", "LC_", "TZ", "HOME", "XDG_", "COVERAGE_"),
    *("OMP_", "OPENBLAS_", "MKL_", "BLIS_", "NPY_", "NUMPY_", "SCIPY_", "PANDAS_", "ARROW_", "PYARROW_"),
    *("MIMALLOC_", "JE_", "MPL", "MATPLOTLIB"),
)
INHERITED_STATUS = ("Umask", "Uid", "Gid", "Groups", "Cap", "NoNewPrivs", "Seccomp", "Cpus_", "Mems_")
TAKEN = b"."


def ask_for_fork(command: list[str], log: int) -> socket.socket | None:
    """The line to the forked job, or None if there is no warm process or it refuses."""
    request = {"command": command, "variables": dict(os.environ), "folder": os.getcwd()}
    server = socket.socket(socket.AF_UNIX)
    with suppress(OSError, KeyError):
        server.connect(os.environ[ADDRESS])
        socket.send_fds(server, [b"."], [0, log])
        server.sendall(json.dumps(request).encode() + b"\n")
        if server.recv(1) == TAKEN:
            return server
    server.close()
    return None


def serve(listener: socket.socket) -> None:
    """Until standard input closes, which it does however the workflow ends."""
    on_interrupt = signal.signal(signal.SIGINT, signal.SIG_IGN)
    ours = _circumstances(os.getpid())
    for name in LOADED_AHEAD:
        import_module(name)
    gc.freeze()
    a_job_ended, bell = socket.socketpair()
    bell.setblocking(False)
    signal.set_wakeup_fd(bell.fileno())
    signal.signal(signal.SIGCHLD, lambda *_: None)
    supervisors: dict[int, socket.socket] = {}
    while sys.stdin not in (ready := select.select([listener, a_job_ended, sys.stdin], [], [])[0]):
        if a_job_ended in ready:
            a_job_ended.recv(4096)
            _report_exits(supervisors)
        if listener in ready:
            supervisor = listener.accept()[0]
            if pid := os.fork():
                supervisors[pid] = supervisor
                continue
            signal.set_wakeup_fd(-1)
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
            for other in (listener, a_job_ended, bell, *supervisors.values()):
                other.close()
            _become_job(supervisor, ours, on_interrupt)
    for pid in supervisors:
        os.kill(pid, signal.SIGKILL)
        os.waitpid(pid, 0)  # so that the jobs' CPU time counts as the run's


def _report_exits(supervisors: dict[int, socket.socket]) -> None:
    for pid in list(supervisors):
        ended, status = os.waitpid(pid, os.WNOHANG)
        if ended:
            with suppress(OSError), supervisors.pop(pid) as supervisor:
                supervisor.sendall(b"%d\n" % os.waitstatus_to_exitcode(status))


def _become_job(supervisor: socket.socket, ours: list[Any], on_interrupt: Any) -> NoReturn:
    try:
        stdin, log = socket.recv_fds(supervisor, 1, 2)[1]
        request = json.loads(supervisor.makefile().readline())
        peer = supervisor.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, struct.calcsize("3i"))
        if _circumstances(struct.unpack("3i", peer)[0]) == ours:
            os.dup2(stdin, 0)
            os.chdir(request["folder"])
            os.environ.clear()
            os.environ.update(request["variables"])
            vars(import_module("tempfile"))["tempdir"] = None  # it remembers the first TMPDIR that it saw
            for name in [name for name in sys.modules if name.partition(".")[0] == "latentecon"]:
                del sys.modules[name]
            signal.signal(signal.SIGINT, on_interrupt)
            supervisor.sendall(TAKEN)
            run_script(request["command"], log, supervisor)
            os._exit(0)
    finally:
        os._exit(1)


def _circumstances(pid: int) -> list[Any]:
    """What a process hands down to its children, and a fork could not take on later."""
    import psutil

    def read(name: str) -> str:
        with suppress(FileNotFoundError), open(f"/proc/{pid}/{name}") as file:
            return file.read()
        return ""

    process = psutil.Process(pid)
    found = [
        {name: value for name, value in process.environ().items() if name.startswith(READ_AT_START)},
        [line for line in read("status").splitlines() if line.startswith(INHERITED_STATUS)],
        [read(name) for name in ("limits", "cgroup", "oom_score_adj")],
        {name: os.readlink(f"/proc/{pid}/ns/{name}") for name in os.listdir(f"/proc/{pid}/ns")},
        process.nice(),
    ]
    with suppress(OSError):  # some sandboxes have neither
        found += [os.sched_getscheduler(pid), process.ionice()]
    return found


if __name__ == "__main__":
    listener = socket.socket(fileno=int(sys.argv[1]))
    address = listener.getsockname()
    try:
        serve(listener)
    finally:
        os.unlink(address)
        os.rmdir(os.path.dirname(address))
