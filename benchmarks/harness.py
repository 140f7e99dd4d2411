"""What a benchmark reports, and the tools to measure it.

Each paper's module has `measure() -> Iterator[Result]`. Everything runs on one BLAS thread.
"""

import multiprocessing
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

import numpy as np

from latentecon.replication.execution.usage import peak_megabytes

Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Race:
    """The same work done twice. `agreement` says how near the answers are; `agrees`, if near enough."""

    work: str
    baseline: str
    seconds: float
    baseline_seconds: float
    agreement: str
    agrees: bool


@dataclass(frozen=True)
class Scale:
    """One size of a large job. `check` says how near the answer is to the truth."""

    work: str
    size: str
    seconds: float
    peak_megabytes: float
    check: str


@dataclass(frozen=True)
class Floor:
    """A kernel beside the least time that its arithmetic or memory traffic allows, as counted in `basis`."""

    kernel: str
    seconds: float
    floor_seconds: float
    basis: str


@dataclass(frozen=True)
class Extrapolation:
    """CPU time that a paper's share of the default run would take with the baseline."""

    paper: str
    seconds: float
    basis: str


@dataclass(frozen=True)
class Skipped:
    work: str
    reason: str


Result = Race | Scale | Floor | Extrapolation | Skipped


def timed(work: Callable[[], Answer], repeats: int = 1) -> tuple[float, Answer]:
    """The median CPU seconds of `work`, and its last answer."""
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        answer = work()
        seconds.append(time.process_time() - start)
    return float(np.median(seconds)), answer


def in_fresh_process(work: Callable[..., Answer], *arguments: Any) -> tuple[Answer, float]:
    """The answer of a module-level function, and the peak megabytes of a process that did nothing else."""
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak, work, arguments).result()


def _with_peak(work: Callable[..., Answer], arguments: tuple[Any, ...]) -> tuple[Answer, float]:
    return work(*arguments), peak_megabytes()


@cache
def flops_per_second() -> float:
    """The rate of a large double-precision matrix product."""
    matrix = np.ones((1500, 1500))
    return 2 * 1500**3 / timed(lambda: matrix @ matrix, repeats=5)[0]


@cache
def bytes_per_second() -> float:
    """The rate at which main memory is read."""
    vector = np.ones(50_000_000)
    return vector.nbytes / timed(lambda: vector @ vector, repeats=5)[0]
