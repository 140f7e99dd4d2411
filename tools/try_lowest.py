"""Run the tests with each dependency at the lowest version that pyproject.toml allows.

    python3.11 tools/try_lowest.py [pytest's arguments]

The environment is kept in .venv-lowest, and follows the bounds when they change. What the dependencies
need in turn is at its newest, as a user would get it. Old releases have wheels only for old Pythons.
"""

import os
import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv-lowest"
PYTHON = ENVIRONMENT / "bin" / "python"


def lowest_requirements() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    if unbounded := [name for name in project["dependencies"] if ">=" not in name]:
        sys.exit(f"Give {', '.join(unbounded)} a lower bound in pyproject.toml.")
    # The SLURM plugin is left out, since it would raise NumPy far above our bound.
    names = [*project["dependencies"], *project["optional-dependencies"]["test"]]
    return [name.replace(">=", "==") for name in names]


def run(*command: str | Path) -> None:
    path = f"{PYTHON.parent}{os.pathsep}{os.environ['PATH']}"
    env = os.environ | {"PATH": path, "PYTHONPATH": "", "LATENTECON_OFFLINE": "1"}
    if status := subprocess.run(command, cwd=ROOT, env=env).returncode:
        sys.exit(status)


if __name__ == "__main__":
    if not PYTHON.exists():
        run(sys.executable, "-m", "venv", ENVIRONMENT)
    install = ["-m", "pip", "install", "-q", "--disable-pip-version-check", "--prefer-binary", "--no-compile"]
    run(PYTHON, *install, *lowest_requirements(), "--editable", ROOT)
    run(PYTHON, "-m", "pytest", *sys.argv[1:])
