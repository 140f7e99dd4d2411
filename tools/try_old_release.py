"""Run the quick workflow of a folder that an earlier release's `latentecon init` wrote, on today's library.

./run python -m tools.try_old_release [COMMIT]
"""

import argparse
import ast
import json
import os
import re
import shlex
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import yaml

from latentecon.replication.job import Job
from latentecon.replication.paths import WORKFLOW

ROOT = Path(__file__).resolve().parents[1]
FIRST_RELEASE = "faed6a5"
IMPORT = re.compile(r"^ *(from latentecon[\w.]* import (?:\([^)]*\)|.*))", re.MULTILINE)


def write_folder(commit: str, folder: Path, *others: str) -> None:
    archive = subprocess.run(["git", "archive", commit, *WORKFLOW, *others], cwd=ROOT, stdout=subprocess.PIPE)
    if archive.returncode:
        sys.exit(f"{commit} is not in this checkout's history. In a shallow clone: git fetch --unshallow")
    subprocess.run(["tar", "-x"], input=archive.stdout, cwd=folder, check=True)


def data_folder() -> str:
    return str(Path(os.environ.get("LATENTECON_DATA") or ROOT / "data").resolve())


def environment() -> dict[str, str]:
    return os.environ | {"LATENTECON_DATA": data_folder()}


def imported_names(folder: Path) -> list[str]:
    """As `module:name`. Rule files are not Python, so their imports are found by pattern."""
    files = [folder / "Snakefile", *folder.rglob("*.smk"), *folder.rglob("*.py")]
    lines = [line for file in files for line in IMPORT.findall(file.read_text(encoding="utf-8"))]
    imports = [node for node in ast.parse("\n".join(lines)).body if isinstance(node, ast.ImportFrom)]
    return sorted({f"{node.module}:{alias.name}" for node in imports for alias in node.names})


def called_names(folder: Path) -> Iterator[str]:
    """The functions that rules name as text, from the commands of a dry run."""
    command = [sys.executable, "-m", "snakemake", "all", "extensions", "--dry-run", "--printshellcmds"]
    printed = subprocess.check_output(command, cwd=folder, env=environment(), text=True)
    for line in printed.splitlines():
        if '"module": ' in line:
            files, settings = map(json.loads, shlex.split(line)[-3:-1])
            yield f"{files['module']}:{Job({}, files['output'], settings, files['module']).function_name}"


def captioned_names(folder: Path) -> list[str]:
    """The functions that the report's formulas link to."""
    files = (folder / "workflow/report/captions").glob("*.yaml")
    lists = [re.findall(r"code: (\[[^]]*\])", file.read_text(encoding="utf-8")) for file in files]
    return sorted(
        {f"latentecon.{name}" for found in lists for text in found for name in yaml.safe_load(text)}
    )


def programs(folder: Path) -> list[str]:
    """The modules that the profiles run with `python -m`."""
    texts = [file.read_text(encoding="utf-8") for file in folder.glob("profiles/*/config.yaml")]
    return sorted({module for text in texts for module in re.findall(r"-m (latentecon[\w.]*)", text)})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("commit", nargs="?", default=FIRST_RELEASE, help="default: the first release")
    parser.add_argument("--names", action="store_true", help="only list the names that the folder uses")
    parser.add_argument("--captions", action="store_true", help="only list the code that its captions name")
    parser.add_argument("--programs", action="store_true", help="only list the modules that its profiles run")
    parser.add_argument("--extensions", action="store_true", help="run its extensions too")
    options = parser.parse_args()
    with TemporaryDirectory() as name:
        folder = Path(name)
        write_folder(options.commit, folder)
        if options.names:
            print(*sorted({*imported_names(folder), *called_names(folder)}), sep="\n")
            return
        if options.captions or options.programs:
            print(*(captioned_names if options.captions else programs)(folder), sep="\n")
            return
        targets = ["all", "extensions"] if options.extensions else ["all"]
        command = [sys.executable, "-m", "snakemake", *targets, "--cores", "all"]
        run = subprocess.run([*command, "--configfile", "config/quick.yaml"], cwd=folder, env=environment())
        if run.returncode or not (folder / "results/quick/report.html").exists():
            sys.exit(f"The workflow of {options.commit} fails on today's library.")
    print(f"The workflow of {options.commit} runs on today's library.")


if __name__ == "__main__":
    main()
