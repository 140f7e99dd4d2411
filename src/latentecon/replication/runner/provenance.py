"""What a run was made from: code, config, packages and data."""

import json
import platform
import subprocess
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np
import scipy

from latentecon import __version__

HERE = Path()
PACKAGES = (
    "snakemake", "numpy", "scipy", "pandas", "pyarrow", "matplotlib", "formulaic", "pydantic",
    "scikit-learn", "yfinance", "pooch",
)  # fmt: skip


def provenance(
    config: dict[str, Any], source_records: Iterable[Path], project: Path = HERE
) -> dict[str, Any]:
    # A workflow written by `latentecon init` may sit inside some other repository, whose commit says nothing.
    commit = _git(project, "rev-parse", "HEAD") if (project / ".git").exists() else None
    return {
        "commit": commit,
        "uncommitted_changes": bool(_git(project, "status", "--porcelain")) if commit else None,
        "seed": config["seed"],
        "config": config,
        "python": platform.python_version(),
        "platform": f"{platform.system()} {platform.machine()}",
        # Ours is that of the code which runs: an editable install's record can be older.
        "packages": {"latentecon": __version__} | {name: _version(name) for name in PACKAGES},
        "blas": {module.__name__: _blas(module) for module in (np, scipy)},
        "data": {path.stem: json.loads(path.read_text(encoding="utf-8")) for path in source_records},
    }


def _git(project: Path, *arguments: str) -> str | None:
    command = ["git", "-C", str(project), *arguments]
    try:
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        return None


def _version(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None


def _blas(module: Any) -> str:
    blas = module.show_config(mode="dicts")["Build Dependencies"]["blas"]
    return str(blas.get("openblas configuration") or f"{blas['name']} {blas.get('version', '')}")
