"""Run a job's script in this process, as `python SCRIPT ARGUMENTS` would, and tell the supervisor the end."""

import json
import os
import runpy
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from latentecon.replication.execution import records

Stamp = tuple[int, int, int]


def run_script(command: list[str], log: int, supervisor: socket.socket) -> None:
    """Sends the error as a line of JSON, or "" after success. All output goes to the open file `log`."""
    threading.Thread(target=_end_with, args=[supervisor], daemon=True).start()
    for stream in (1, 2):
        os.dup2(log, stream)
    sys.stdout = sys.stderr = os.fdopen(log, "w", buffering=1, encoding="utf-8", errors="backslashreplace")
    sys.argv = command
    sys.path.insert(0, os.path.dirname(os.path.abspath(command[0])))
    inputs = _input_files(command)
    before = {path: _stamp(path) for path in (*inputs, *_library_files())}
    script, files, settings, log_file = command[0], json.loads(command[1]), *command[2:]
    made_from = records.describe_job(script, files, settings, log_file)
    error = _run(script) or _edits(before, inputs) or _keep_record(made_from, files, settings, log_file)
    with suppress(OSError):
        sys.stdout.flush()
    with suppress(OSError):
        supervisor.sendall(json.dumps(error).encode() + b"\n")


def _end_with(supervisor: socket.socket) -> None:
    with suppress(OSError):
        supervisor.recv(1)
    os._exit(1)


def _run(script: str) -> str:
    try:
        runpy.run_path(script, run_name="__main__")
    except SystemExit as stop:
        if isinstance(stop.code, str):
            return stop.code.strip() or "Error: the script stopped."
        return f"Error: the script ended with status {stop.code}." if stop.code else ""
    except BaseException as error:
        import traceback

        with suppress(OSError):
            traceback.print_exc()
        frame = traceback.extract_tb(error.__traceback__)[-1]
        message = "".join(traceback.format_exception_only(error))
        place = (
            "" if isinstance(error, SyntaxError) else f"(raised at line {frame.lineno} of {frame.filename})"
        )
        return f"{message}{place}".rstrip()
    return ""


def _keep_record(made_from: records.Record, files: dict[str, Any], settings: str, log: str) -> str:
    path = records.record_file(log)
    made = {
        "outputs": records.describe_outputs(files, log),
        "downloads": records.describe_downloads(settings),
    }
    try:
        records.write_record(path, made_from | made)
    except OSError as error:
        return f"Error: the record {path} cannot be written ({error.strerror})."
    return ""


def _edits(before: dict[str, Stamp | None], inputs: list[str]) -> str:
    """The record has the files as they were at the start, which may not be what the job read."""
    loaded = (getattr(module, "__dict__", {}).get("__file__") for module in list(sys.modules.values()))
    used = {*inputs, *(path for path in loaded if isinstance(path, str) and path in before)}
    if edited := sorted(os.path.relpath(path) for path in used if _stamp(path) != before[path]):
        return f"Error: {', '.join(edited)} changed while the job ran, so its result was not kept."
    return ""


def _input_files(command: list[str]) -> list[str]:
    script, files, *_ = command
    return [script, *(path for paths in json.loads(files)["input"].values() for path in paths)]


def _library_files() -> Iterator[str]:
    for folder, subfolders, names in os.walk(records.LIBRARY):
        subfolders[:] = [name for name in subfolders if not name.startswith("_")]
        yield from (os.path.join(folder, name) for name in names if name.endswith(".py"))


def _stamp(path: str) -> Stamp | None:
    try:
        found = os.stat(path)
    except OSError:
        return None
    return found.st_mtime_ns, found.st_size, found.st_ino


if __name__ == "__main__":
    log, line = map(int, sys.argv[1:3])
    os.set_inheritable(line, False)  # or a process that the script leaves behind would keep the job open
    run_script(sys.argv[3:], log, socket.socket(fileno=line))
