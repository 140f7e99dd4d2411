"""The command that starts a job. Read while the workflow is parsed, so it imports little."""

import atexit
import hashlib
import json
import os
import shlex
import socket
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from latentecon.replication.execution import supervisor, warm_start
from latentecon.replication.paths import PACKAGE

VARIABLES = [
    # Jobs are the only level of parallelism, and one thread also keeps sums in one order.
    *(f"{name}=1" for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS")),
    "VECLIB_MAXIMUM_THREADS=1",
    # Or glibc hands each large temporary array back to the system, and page faults take a tenth of the time.
    f"MALLOC_TRIM_THRESHOLD_={2**28}",
    f"MALLOC_MMAP_THRESHOLD_={2**25}",
]
FORK = "LATENTECON_FORK"
INTERPRETER = sys.executable
COMPUTING = ("numpy", "scipy", "pandas", "scikit-learn", "formulaic", "matplotlib", "pyarrow")


def command(inputs: Mapping[str, Any], outputs: Mapping[str, Any], *, conda: bool, warm: bool = False) -> str:
    """Starts the input `script`, with the files that `start_job` hands to it. If `warm`, it may be forked."""
    files = job_files(inputs, outputs, conda=conda)
    python = [f"PYTHONPATH={library_alone(Path('.snakemake'))}", "python"] if conda else [INTERPRETER]
    python += ["-P", "-m", supervisor.__name__, *(["--fork"] if warm and not conda else [])]
    return shlex.join(["env", *VARIABLES, *python, str(inputs["script"]), json.dumps(files)])


def by_name(inputs: Any) -> dict[str, Any]:
    """A rule's inputs. Those without a name are not handed to the script, and count as its code."""
    named = dict(inputs.items())
    listed = {path for paths in named.values() for path in _as_list(paths)}
    return named | {"code": [*_as_list(named.get("code", [])), *(p for p in inputs if p not in listed)]}


def job_files(inputs: Mapping[str, Any], outputs: Mapping[str, Any], *, conda: bool) -> dict[str, Any]:
    """The job's inputs and outputs, and the code and packages that its record is to name."""
    files: dict[str, Any] = {
        "input": {
            name: _as_list(paths)
            for name, paths in inputs.items()
            if name not in ("script", "module", "code")
        },
        "output": {name: str(path) for name, path in outputs.items()},
    }
    if "module" in inputs:
        module = Path(os.path.abspath(inputs["module"])).relative_to(PACKAGE.parent)  # noqa: PTH100
        files["module"] = ".".join(module.with_suffix("").parts)
    code = {path: _in_library(path) for name in ("module", "code") for path in _as_list(inputs.get(name, []))}
    files["library"] = sorted({name for name in code.values() if name})
    files["code"] = sorted((path for path, name in code.items() if not name), key=os.path.basename)
    files["packages"] = {"conda": "as in envs/"} if conda else _installed()
    return files


def _as_list(paths: Any) -> list[str]:
    return [str(paths)] if isinstance(paths, str) else list(map(str, paths))


@cache
def _in_library(path: str) -> str | None:
    file = Path(os.path.abspath(path))  # noqa: PTH100
    return file.relative_to(PACKAGE).as_posix() if file.is_relative_to(PACKAGE) else None


def start_warm_server() -> None:
    """For the local jobs of this run. Only on Linux, since macOS's system libraries do not survive a fork."""
    if sys.platform != "linux" or os.environ.get(FORK, "").strip().lower() in ("0", "false", "no"):
        return
    with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:  # else jobs start by themselves
        folder = tempfile.mkdtemp(prefix="latentecon-")  # no other user can enter it; the server removes it
        listener.bind(f"{folder}/socket")
        listener.listen()
        # The warning is of forking beside the idle thread of Arrow's allocator, which is made for that.
        python = [
            INTERPRETER,
            "-P",
            "-W",
            "ignore:This process:DeprecationWarning",
            "-m",
            warm_start.__name__,
        ]
        server = subprocess.Popen(
            ["env", *VARIABLES, *python, str(listener.fileno())],
            stdin=subprocess.PIPE,
            pass_fds=[listener.fileno()],
        )
        atexit.register(server.communicate)
        os.environ[warm_start.ADDRESS] = f"{folder}/socket"


def name_interpreter_safely() -> None:
    """Cluster executors put `sys.executable` in a shell command unquoted. Jobs inherit PATH, so use that."""
    os.environ["LATENTECON_PYTHON"] = INTERPRETER  # for the commands in profiles/generic
    if shlex.quote(INTERPRETER) != INTERPRETER:
        folder, sys.executable = os.path.split(INTERPRETER)
        os.environ["PATH"] = os.pathsep.join([folder, os.environ.get("PATH", os.defpath)])


def library_alone(state: Path) -> Path:
    """A folder that holds only this library. Its parent may be site-packages, which would shadow conda's."""
    folder = state / "latentecon.path" / hashlib.sha256(bytes(PACKAGE)).hexdigest()[:12]
    folder.mkdir(parents=True, exist_ok=True)
    with suppress(FileExistsError):
        (folder / PACKAGE.name).symlink_to(PACKAGE, target_is_directory=True)
    return folder.absolute()


@cache
def _installed() -> dict[str, str]:
    """Versions of the packages that results depend on. Outside `./run` they may not be the pinned ones."""
    found = {}
    for name in COMPUTING:
        with suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found


def installed_versions() -> str:
    """For the rule files of earlier releases."""
    return " ".join(f"{name}=={version}" for name, version in _installed().items())
