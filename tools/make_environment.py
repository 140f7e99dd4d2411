"""Make .venv for ./run, unless it is whole and up to date. Uses the standard library alone."""

import fcntl
import hashlib
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / "bin" / "python"
PINS = ROOT / "envs" / "requirements.txt"
# Written last, so that an interrupted set-up is never taken for a finished one.
STAMP = ENVIRONMENT / "made-from"


def fingerprint() -> str:
    # An environment holds its own path, so a folder that was moved needs a new one.
    content = bytes(ROOT) + PINS.read_bytes() + (ROOT / "pyproject.toml").read_bytes()
    return hashlib.sha256(content).hexdigest()


def is_current() -> bool:
    return PYTHON.exists() and STAMP.exists() and STAMP.read_text() == fingerprint()


def step(cure: str, *command: str | Path) -> None:
    if subprocess.run(command, stdin=subprocess.DEVNULL, stdout=sys.stderr).returncode:
        sys.exit(f"The set-up of .venv failed. {cure}, and run the same command again.")


def make() -> None:
    print("Setting up .venv from envs/requirements.txt. It takes a minute or two, once.", file=sys.stderr)
    STAMP.unlink(missing_ok=True)
    shutil.rmtree(ENVIRONMENT, ignore_errors=True)
    step("Install Python's venv module (on Debian, python3-venv)", sys.executable, "-m", "venv", ENVIRONMENT)
    install: list[str | Path] = [
        PYTHON,
        "-m",
        "pip",
        "install",
        "-q",
        "--disable-pip-version-check",
        "--no-deps",
    ]
    step("Check the network and the free disk space", *install, "-r", PINS)
    step("Check pyproject.toml", *install, "--no-build-isolation", "--editable", ROOT)
    STAMP.write_text(fingerprint())


def main() -> None:
    if is_current():
        return
    with (ROOT / ".venv.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # a second ./run waits for the first
        if not is_current():
            make()


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit("\nThe set-up was interrupted. The next ./run starts it afresh.")
    except OSError as error:
        sys.exit(f"The set-up of .venv failed: {error}")
