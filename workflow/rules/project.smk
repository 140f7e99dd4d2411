# Where the workflow's own files are, since --directory and `module` run it from another folder.

import os
import sys
from pathlib import Path

try:
    from latentecon.replication.imports import library_files, module_file, workflow_root
except ModuleNotFoundError as error:
    sys.exit(f"{error}. Start the workflow with ./run snakemake, or install latentecon beside Snakemake.")

IS_MODULE = not workflow.modifier.is_main_snakefile()
ROOT = Path(os.path.normpath(f"{workflow.current_basedir}/../.."))
if not (ROOT / "scripts").is_dir():  # a module read from a URL
    ROOT = workflow_root()


def source(path):
    """Relative where it can be, so that moving the folder reruns nothing; `prefix:` spares absolute paths."""
    path = Path(os.path.abspath(ROOT / path))
    return os.path.relpath(path) if path.is_relative_to(Path.cwd()) and not IS_MODULE else str(path)


def default_config():
    local = "config/config.yaml"
    return local if os.path.exists(local) and not IS_MODULE else source(local)
