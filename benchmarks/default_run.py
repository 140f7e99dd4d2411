"""The whole workflow from clean, beside the last release's, with the share that is overhead."""

import os
import re
import resource
import subprocess
import sys
import time
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from latentecon.replication.execution.usage import USAGE_PATTERN
from tools.try_old_release import data_folder, write_folder

ROOT = Path(__file__).resolve().parents[1]
CORES = 2
LAST_RELEASE = "3a62e01"


@dataclass(frozen=True)
class JobUsage:
    seconds: float
    megabytes: float
    printed: str


@dataclass(frozen=True)
class Run:
    """`jobs` groups the jobs by the name of their log, less the design and the batch."""

    wall_seconds: float
    cpu_seconds: float
    snakemake_seconds: float
    import_seconds: float
    jobs: dict[str, list[JobUsage]]
    stand_in: bool
    scores: pd.DataFrame

    @property
    def overhead(self) -> float:
        return (self.snakemake_seconds + self.import_seconds) / self.cpu_seconds


def run_last_release() -> Run:
    """Its workflow on its own library, in today's environment."""
    with TemporaryDirectory() as folder:
        write_folder(LAST_RELEASE, Path(folder), "src")
        return run_from_clean(root=Path(folder))


def beside_last_release(ours: Run, released: Run) -> str:
    wall, cpu = ours.wall_seconds / released.wall_seconds, ours.cpu_seconds / released.cpu_seconds
    return f"The full run takes {wall:.2f} of the time of {LAST_RELEASE}'s, and {cpu:.2f} of its CPU time."


def run_from_clean(*options: str, root: Path = ROOT) -> Run:
    with TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "snakemake", "--cores", str(CORES), *options]
        command += ["--config", f"results={folder}"]
        own_imports = _import_seconds(_run([*command, "--dry-run"], root))
        start, cpu_before = time.perf_counter(), _children_cpu()
        printed = _run(command, root)
        wall, cpu = time.perf_counter() - start, _children_cpu() - cpu_before
        jobs, scores = _job_usage(Path(folder, "logs")), pd.read_csv(Path(folder, "scorecard.csv"))
    in_jobs = sum(job.seconds for group in jobs.values() for job in group)
    imports = _import_seconds(printed) - own_imports
    return Run(wall, cpu, cpu - in_jobs, imports, jobs, "STAND-IN" in printed, scores)


def _run(command: list[str], root: Path) -> str:
    # Python then reports each import of every process, the lazy ones too, and caches bytecode as usual.
    environment = os.environ | {"PYTHONPROFILEIMPORTTIME": "1", "PYTHONDONTWRITEBYTECODE": ""}
    environment["PYTHONPATH"] = str(root / "src")
    environment["LATENTECON_DATA"] = data_folder()
    done = subprocess.run(
        command, cwd=root, env=environment, capture_output=True, text=True, errors="replace"
    )
    if done.returncode:
        sys.exit("\n".join([line for line in done.stderr.splitlines() if "import time:" not in line][-30:]))
    return done.stderr


def _import_seconds(printed: str) -> float:
    return sum(map(int, re.findall(r"import time:\s+(\d+) \|", printed))) / 1e6


def _children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _job_usage(logs: Path) -> dict[str, list[JobUsage]]:
    jobs = defaultdict(list)
    for log in sorted(logs.rglob("*.log")):
        name = log.relative_to(logs).with_suffix("")
        if re.fullmatch(r"\d+-\d+", name.name):
            name = name.parents[1]
        printed = log.read_text(encoding="utf-8")
        for seconds, megabytes in re.findall(USAGE_PATTERN, printed):
            jobs[str(name)].append(JobUsage(float(seconds), float(megabytes), printed))
    return dict(jobs)
