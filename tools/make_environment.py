"""Make .venv for ./run, unless it is whole and up to date. Uses the standard library alone."""

import fcntl
import hashlib
import os
import shutil
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / "bin" / "python"
# If .venv is activated, this script runs on the Python in the folder that it is about to delete.
BASE_PYTHON = getattr(sys, "_base_executable", None) or os.path.realpath(sys.executable)
PINS = ROOT / "envs" / "requirements.txt"
# Written last, so that an interrupted set-up is never taken for a finished one.
STAMP = ENVIRONMENT / "made-from"
# Snakemake needs `immutables`, whose sources need a compiler. A later Python gets this one's wheel: it
# ignores the compiled part, and the package then uses its own pure-Python version.
LAST_WITH_IMMUTABLES_WHEEL = (3, 13)
# One pip waits for each package's index page and file in turn.
FETCHERS = 4
# pip would compile all the packages' files, which takes half of its time, and a run reads a quarter of them.
# Importing these, one group on each of two cores, compiles that quarter. Any other is compiled on first use.
COMPILED_AHEAD = (
    "snakemake.cli, snakemake.workflow, pydantic.main, pandas, pyarrow.parquet, formulaic, jinja2",
    "sklearn.cluster, matplotlib.backends.backend_pdf, matplotlib.backends.backend_agg",
)
# Longer than the minute for which NFS may cache a folder's times.
ABANDONED_SECONDS = 90.0


def fingerprint() -> str:
    # An environment holds its own path, so a folder that was moved needs a new one.
    content = bytes(ROOT) + PINS.read_bytes() + (ROOT / "pyproject.toml").read_bytes()
    return hashlib.sha256(content).hexdigest()


def is_current() -> bool:
    return PYTHON.exists() and STAMP.exists() and STAMP.read_text() == fingerprint()


def step(cure: str, *commands: Sequence[str | Path]) -> None:
    """Run the commands at the same time."""
    with ExitStack() as stack:
        started = [
            stack.enter_context(subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=sys.stderr))
            for command in commands
        ]
    if any(process.returncode for process in started):
        sys.exit(f"The set-up of .venv failed. {cure}, and run the same command again.")


def pip(command: str, *arguments: str | Path) -> list[str | Path]:
    return [PYTHON, "-m", "pip", command, "-q", "--disable-pip-version-check", "--no-deps", *arguments]


def install_pins() -> None:
    """Several pips fetch the wheels, and one installs them, so that no two write in the same place."""
    pins = [line for line in PINS.read_text().splitlines() if line.strip() and not line.startswith("#")]
    cure = "Check the network and the free disk space (and, on Linux, that glibc is 2.28 or newer)"
    if sys.version_info[:2] > LAST_WITH_IMMUTABLES_WHEEL:
        (site,) = ENVIRONMENT.glob("lib/*/site-packages")
        older = ["--python-version", "{}.{}".format(*LAST_WITH_IMMUTABLES_WHEEL), "--only-binary", ":all:"]
        step(cure, pip("install", *older, "--target", site, "-c", PINS, "immutables"))
        pins = [pin for pin in pins if not pin.startswith("immutables=")]
    wheels = ENVIRONMENT / "wheels"
    step(cure, *(pip("wheel", "--wheel-dir", wheels, *pins[k::FETCHERS]) for k in range(FETCHERS)))
    step(cure, pip("install", "--no-index", "--no-compile", *sorted(wheels.glob("*.whl"))))
    shutil.rmtree(wheels)


@contextmanager
def compiling() -> Iterator[None]:
    """Compile COMPILED_AHEAD and the library while the block runs. That only saves time, so it may fail."""
    imports = [["-c", f"import {modules}"] for modules in COMPILED_AHEAD]
    with ExitStack() as stack:
        for arguments in (*imports, ["-m", "compileall", "-qq", str(ROOT / "src")]):
            command = [str(PYTHON), "-I", *arguments]  # -I ignores PYTHONDONTWRITEBYTECODE
            stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
        yield


def make() -> None:
    print("Setting up .venv from envs/requirements.txt. It takes about a minute, once.", file=sys.stderr)
    STAMP.unlink(missing_ok=True)
    shutil.rmtree(ENVIRONMENT, ignore_errors=True)
    step("Install Python's venv module (on Debian, python3-venv)", [BASE_PYTHON, "-m", "venv", ENVIRONMENT])
    install_pins()
    with compiling():
        step("Check pyproject.toml", pip("install", "--no-build-isolation", "--editable", ROOT))
    STAMP.write_text(fingerprint())


@contextmanager
def locked() -> Iterator[None]:
    """Makes a second ./run wait for the first."""
    with ExitStack() as stack:
        file = stack.enter_context((ROOT / ".venv.lock").open("w"))
        try:
            fcntl.flock(file, fcntl.LOCK_EX)
        except OSError:  # many cluster file systems have no flock
            stack.enter_context(folder_lock(ROOT / ".venv.lock.d"))
        yield


@contextmanager
def folder_lock(folder: Path) -> Iterator[None]:
    """Held by whoever made the folder, who keeps touching it. One that a killed run left is taken over."""
    touched, since = None, time.monotonic()
    while True:
        with suppress(FileExistsError):
            folder.mkdir()
            break
        with suppress(FileNotFoundError):
            # Only changes count, since the file server's clock need not agree with ours.
            if (latest := folder.stat().st_mtime_ns) != touched:
                if touched is None:
                    print(f"Waiting for another ./run, which holds {folder}.", file=sys.stderr)
                touched, since = latest, time.monotonic()
            elif time.monotonic() - since > ABANDONED_SECONDS:
                folder.rmdir()
        time.sleep(ABANDONED_SECONDS / 100)

    released = threading.Event()

    def keep_touching() -> None:
        while not released.wait(ABANDONED_SECONDS / 20):
            os.utime(folder)

    toucher = threading.Thread(target=keep_touching)
    toucher.start()
    try:
        yield
    finally:
        released.set()
        toucher.join()
        folder.rmdir()


def main() -> None:
    if is_current():
        return
    with locked():
        if not is_current():
            make()


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit("\nThe set-up was interrupted. The next ./run starts it afresh.")
    except OSError as error:
        sys.exit(f"The set-up of .venv failed: {error}")
