"""The measurements as Markdown."""

import os
import platform
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import scipy

from benchmarks.default_run import CORES, Run
from benchmarks.harness import (
    Extrapolation,
    Floor,
    Race,
    Result,
    Scale,
    Skipped,
    bytes_per_second,
    flops_per_second,
)
from latentecon.replication.exhibits.markdown import grid
from latentecon.replication.exhibits.table import Panel

LARGEST_JOBS = 5


def duration(seconds: float) -> str:
    for unit, size in (("h", 3600), ("min", 60), ("s", 1)):
        if seconds >= size * (1 if unit == "s" else 2):
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds * 1000:.3g} ms"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    body = list(rows)
    return f"{grid(Panel([header], body, stub=len(header)))}\n\n" if body else ""


def hardware() -> str:
    cpu_info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpu_info.read_text()) if cpu_info.exists() else None
    return (
        f"{model[1] if model else platform.processor()}, {os.cpu_count()} cores; Python "
        f"{platform.python_version()}, NumPy {np.__version__}, SciPy {scipy.__version__}. One core "
        f"multiplies matrices at {flops_per_second() / 1e9:.0f} Gflop/s and reads memory at "
        f"{bytes_per_second() / 1e9:.0f} GB/s.\n\n"
    )


def kernels(results: Sequence[Result]) -> str:
    races = (
        [
            race.work,
            duration(race.seconds),
            f"{race.baseline}: {duration(race.baseline_seconds)}",
            f"{race.baseline_seconds / race.seconds:.3g}",
            f"{'yes' if race.agrees else 'NO'}: {race.agreement}",
        ]
        for race in results
        if isinstance(race, Race)
    )
    scales = (
        [scale.work, scale.size, duration(scale.seconds), f"{scale.peak_megabytes:,.0f} MB", scale.check]
        for scale in results
        if isinstance(scale, Scale)
    )
    floors = (
        [
            f.kernel,
            duration(f.seconds),
            duration(f.floor_seconds),
            f"{f.seconds / f.floor_seconds:.1f}",
            f.basis,
        ]
        for f in results
        if isinstance(f, Floor)
    )
    skipped = ([result.work, result.reason] for result in results if isinstance(result, Skipped))
    baselines = (
        [f"{baseline.paper}: {baseline.basis}", duration(baseline.seconds)]
        for baseline in results
        if isinstance(baseline, Extrapolation)
    )
    return (
        table(["Work", "Size", "Time", "Peak memory", "Answer"], scales)
        + table(["Work", "Ours", "Baseline", "Times faster", "Answers agree"], races)
        + table(["The full run's share, if the baseline did it", "CPU time"], baselines)
        + table(["Kernel", "Ours", "Least possible", "Ratio", "Which counts"], floors)
        + table(["Not measured", "Reason"], skipped)
    )


def workflow(full: Run, quick: Run) -> str:
    jobs = [job for group in full.jobs.values() for job in group]
    overhead = f"Snakemake {duration(full.snakemake_seconds)}, imports {duration(full.import_seconds)}"
    rows = [
        ["Full run, wall clock", duration(full.wall_seconds)],
        [f"Full run, CPU time of {len(jobs)} jobs and Snakemake", duration(full.cpu_seconds)],
        ["Of which overhead", f"{full.overhead:.1%} ({overhead})"],
        ["Memory of the largest job", f"{max(job.megabytes for job in jobs):.0f} MB"],
        ["Quick run, wall clock", duration(quick.wall_seconds)],
    ]
    by_cost = sorted(full.jobs.items(), key=lambda item: -sum(job.seconds for job in item[1]))
    costliest = (
        [
            name,
            str(len(group)),
            duration(sum(job.seconds for job in group)),
            duration(max(job.seconds for job in group)),
            f"{max(job.megabytes for job in group):.0f} MB",
        ]
        for name, group in by_cost[:LARGEST_JOBS]
    )
    title = f"From clean, on {CORES} cores and {'simulated' if full.stand_in else 'the real'} data"
    return table([title, "Measured"], rows) + table(
        ["Costliest steps", "Jobs", "CPU time", "Longest job", "Peak memory"], costliest
    )
