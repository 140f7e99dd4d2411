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

LARGEST_JOBS = 8


def duration(seconds: float) -> str:
    for unit, size in (("h", 3600), ("min", 60), ("s", 1)):
        if seconds >= size * (1 if unit == "s" else 2):
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds * 1000:.3g} ms"


def met(condition: bool) -> str:
    return "met" if condition else "missed"


def section(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    body = list(rows)
    return f"### {title}\n\n{grid(Panel([header], body, stub=len(header)))}\n\n" if body else ""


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
            f"{race.target_ratio:g}, {met(race.baseline_seconds >= race.target_ratio * race.seconds)}",
            f"{'yes' if race.agrees else 'NO'}: {race.agreement}",
        ]
        for race in results
        if isinstance(race, Race)
    )
    scales = (
        [scale.work, scale.size, duration(scale.seconds), _memory(scale), scale.check]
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
    return (
        section(
            "Against a baseline",
            ["Work", "Ours", "Baseline", "Times faster", "Target", "Answers agree"],
            races,
        )
        + section("Scale", ["Work", "Size", "Time", "Peak memory", "Answer"], scales)
        + section("Distance from the floor", ["Kernel", "Ours", "Floor", "Ratio", "The floor counts"], floors)
        + section("Not measured", ["Work", "Reason"], skipped)
    )


def _memory(scale: Scale) -> str:
    limit = scale.limit_megabytes
    against = f" (limit {limit:,.0f}, {met(scale.peak_megabytes < limit)})" if limit else ""
    return f"{scale.peak_megabytes:,.0f} MB{against}"


def workflow(full: Run, quick: Run, first: Run, results: Sequence[Result]) -> str:
    jobs = [job for group in full.jobs.values() for job in group]
    largest = max(job.megabytes for job in jobs)
    overhead = f"Snakemake {duration(full.snakemake_seconds)}, imports {duration(full.import_seconds)}"
    share, cpu_share = full.wall_seconds / first.wall_seconds, full.cpu_seconds / first.cpu_seconds
    rows = [
        [
            "Full run, wall clock",
            duration(full.wall_seconds),
            f"1 min in the long term, {met(full.wall_seconds <= 60)}",
        ],
        [
            "Share of the first release's time",
            f"{share:.2f} of {duration(first.wall_seconds)}; of its CPU time {cpu_share:.2f}",
            f"two thirds, {met(share <= 2 / 3)}",
        ],
        [f"Full run, CPU time of {len(jobs)} jobs and Snakemake", duration(full.cpu_seconds), ""],
        ["Overhead", f"{full.overhead:.1%} ({overhead})", f"under 20%, {met(full.overhead < 0.2)}"],
        ["Largest job", f"{largest:.0f} MB", f"under 1 GB, {met(largest < 1000)}"],
        [
            "Quick run, wall clock",
            duration(quick.wall_seconds),
            f"about 1 min, {met(quick.wall_seconds <= 60)}",
        ],
    ]
    if baselines := [result for result in results if isinstance(result, Extrapolation)]:
        total = sum(baseline.seconds for baseline in baselines)
        rows += [[f"Baseline for {b.paper}: {b.basis}", duration(b.seconds), ""] for b in baselines]
        rows.append(
            [
                "Baselines together",
                f"{duration(total)}, or {total / full.cpu_seconds:.0f} times our CPU time",
                "",
            ]
        )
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
    title = (
        f"The workflow from clean, on {CORES} cores and {'stand-in' if full.stand_in else 'the real'} data"
    )
    return section(title, ["Measure", "Ours", "Target"], rows) + section(
        "Where the full run's time goes",
        ["Step", "Jobs", "CPU time", "Longest job", "Peak memory"],
        costliest,
    )
