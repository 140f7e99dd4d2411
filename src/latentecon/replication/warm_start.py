"""Spare each local job a second of imports: fork it from one process that has done them.

`python warm_start.py SCRIPT ARGUMENTS` acts as `python SCRIPT ARGUMENTS`, and becomes that command where no
server answers. Only other people's packages are loaded ahead, so every job reads this library afresh.
"""

import gc
import json
import os
import select
import signal
import socket
import sys
from contextlib import suppress
from importlib import import_module
from typing import NoReturn

ADDRESS = "LATENTECON_WARM_START"
LOADED_AHEAD = (
    *("pandas", "pyarrow.parquet", "yaml", "scipy.optimize", "scipy.sparse.csgraph", "matplotlib.figure"),
    *("matplotlib.backends.backend_agg", "matplotlib.backends.backend_pdf"),
)
STREAMS = [0, 1, 2]


def ask_server(command: list[str]) -> NoReturn:
    try:
        server = socket.socket(socket.AF_UNIX)
        server.connect(os.environ[ADDRESS])
        socket.send_fds(server, [b"."], STREAMS)
        server.sendall(json.dumps(command).encode() + b"\n")
        server.recv(1)[0]  # the job has been taken
    except (OSError, KeyError, IndexError):
        os.execv(sys.executable, [sys.executable, *command])
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the job gets it too, and answers
    status = server.recv(1)
    sys.exit(status[0] if status else "The job was killed, perhaps for lack of memory.")


def serve(listener: socket.socket) -> None:
    """Until standard input closes, which it does however the workflow ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for name in LOADED_AHEAD:
        import_module(name)
    gc.freeze()
    signal.signal(signal.SIGCHLD, lambda *_: _reap())
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        with listener.accept()[0] as client:
            if not os.fork():
                listener.close()
                _run_job(client)
    _reap(wait=True)


def _reap(*, wait: bool = False) -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, 0 if wait else os.WNOHANG)[0]:
            pass


def _run_job(client: socket.socket) -> NoReturn:
    import runpy
    import threading
    import traceback

    def end_with_client() -> None:
        with suppress(OSError):
            client.recv(1)
        os._exit(1)

    status = 1
    try:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        signal.signal(signal.SIGINT, signal.default_int_handler)
        for given, stream in zip(socket.recv_fds(client, 1, len(STREAMS))[1], STREAMS, strict=True):
            os.dup2(given, stream)
        sys.argv = json.loads(client.makefile().readline())
        client.sendall(b".")
        threading.Thread(target=end_with_client, daemon=True).start()
        runpy.run_path(sys.argv[0], run_name="__main__")
        status = 0
    except SystemExit as stop:
        status = int(bool(stop.code))
        if isinstance(stop.code, str):
            print(stop.code, file=sys.stderr)
    except Exception:
        traceback.print_exc()
    finally:
        with suppress(OSError):
            sys.stdout.flush()
            client.sendall(bytes([status]))
        os._exit(status)


if __name__ == "__main__":
    if sys.argv[1] == "--serve":
        serve(socket.socket(fileno=int(sys.argv[2])))
    else:
        ask_server(sys.argv[1:])
