"""`post_eb`: the NPMLE against R's mixsqp, a million units, and 2,000 fixed effects."""

import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path
from tempfile import NamedTemporaryFile

import numpy as np
import pandas as pd

from benchmarks.harness import Extrapolation, Floor, Race, Result, Scale, Skipped, in_fresh_process, timed
from latentecon.numerics.arrays import Floats
from latentecon.post_eb import PostEB, npmle, simulate_polynomial_model

GRID_POINTS = 300
# In fits at n = 2,000: three priors, 500 replications, and n = 500, 1,000 and 2,000.
FITS_IN_TABLE = 3 * 500 * 3500 / 2000


def measure() -> Iterator[Result]:
    if _has_mixsqp():
        small = _race(2000, heavy_tails=False)
        yield small
        yield Extrapolation("post_eb", FITS_IN_TABLE * small.baseline_seconds, "4,500 mixsqp fits")
        yield _race(2000, heavy_tails=True)
        yield _race(100_000, heavy_tails=False)
    else:
        yield Skipped("NPMLE against mixsqp", "R and its package mixsqp are not installed")
    for n_units in (100_000, 1_000_000):
        (seconds, check), megabytes = in_fresh_process(_large_fit, n_units)
        yield Scale("PostEB, NPMLE and 20 bootstrap draws", f"{n_units:,} units", seconds, megabytes, check)
    for recipe in ("paper", "recommended"):
        (seconds, check), megabytes = in_fresh_process(_schools_fit, recipe)
        work = f"PostEB, a line with school effects and clusters, {recipe} recipe"
        yield Scale(work, "2,000 schools, 300,000 pupils", seconds, megabytes, check)
    problem = _problem(100_000, heavy_tails=False)
    block = np.ones((200, GRID_POINTS))
    floor, _ = timed(lambda: [np.exp(block).size for _ in range(len(problem) // len(block))], repeats=3)
    seconds, _ = timed(lambda: npmle(problem), repeats=3)
    yield Floor("npmle, 100,000 by 300", seconds, floor, "one exponential an entry, in cache")


def _has_mixsqp() -> bool:
    check = ["Rscript", "-e", "library(mixsqp)"]
    return bool(shutil.which("Rscript")) and not subprocess.run(check, capture_output=True).returncode


def _problem(n: int, *, heavy_tails: bool) -> Floats:
    """The paper's Bimodal design, or t-distributed effects with unequal errors. Each row peaks at zero."""
    rng = np.random.default_rng(0)
    theta = rng.standard_t(2, n) if heavy_tails else rng.normal(rng.choice([-1.5, 1.5], n), 0.5)
    errors = rng.lognormal(0, 0.5, n) if heavy_tails else np.full(n, 3 / np.sqrt(15))
    values = rng.normal(theta, errors)
    grid = np.linspace(values.min(), values.max(), GRID_POINTS)
    logs = -(((values[:, None] - grid) / errors[:, None]) ** 2) / 2
    return logs - logs.max(axis=1, keepdims=True)


def _race(n: int, *, heavy_tails: bool) -> Race:
    """Ours starts from logs; mixsqp is handed the likelihoods. The plain formula judges both answers."""
    problem = _problem(n, heavy_tails=heavy_tails)
    seconds, ours = timed(lambda: npmle(problem), repeats=5)
    likelihood = np.exp(problem)
    with NamedTemporaryFile() as file:
        likelihood.T.tofile(file.name)
        command = ["Rscript", str(Path(__file__).with_name("mixsqp.R")), file.name, *map(str, problem.shape)]
        blas, spent, *weights = subprocess.run(
            command, capture_output=True, text=True, check=True
        ).stdout.splitlines()
    theirs, density = np.array(weights, dtype=float), likelihood @ ours.probabilities
    gain = np.log(density).mean() - np.log(likelihood @ (theirs / theirs.sum())).mean()
    gap = (1 / density @ likelihood).max() / n - 1
    return Race(
        f"NPMLE, n = {n:,}" + ", heavy tails and unequal errors" * heavy_tails,
        "mixsqp with " + ("OpenBLAS" if "openblas" in blas.lower() else "a BLAS other than OpenBLAS"),
        seconds,
        float(spent),
        f"log-likelihood {gain:+.0e}; gap {max(gap, 0):.0e}",
        gain >= -1e-12 and gap < 1e-6,
    )


def _schools_fit(recipe: str) -> tuple[float, str]:
    """Six teachers a school and 25 pupils a teacher; the schools differ in both theta and the outcome."""
    rng, teacher = np.random.default_rng(0), np.arange(300_000) // 25
    quality, z = rng.normal(size=2000)[teacher // 6], rng.normal(size=len(teacher))
    theta = rng.normal(0, 0.3, 12_000)[teacher] + quality / 4
    columns = {"x": rng.normal(theta), "y": rng.normal(theta + quality + z), "z": z}
    data = pd.DataFrame({"teacher": teacher, "school": teacher // 6, **columns})
    formula = "y ~ theta + z | school"
    seconds, fit = timed(
        lambda: PostEB.from_formula(formula, data, "teacher", "x", cluster="school").fit(recipe=recipe)
    )
    return seconds, f"coefficients within {np.abs(fit.params - 1).max():.1g}"


def _large_fit(n_units: int) -> tuple[float, str]:
    rng = np.random.default_rng(0)
    theta = rng.uniform(-2, 2, n_units)
    data = simulate_polynomial_model(theta, m=rng.integers(1, 6, n_units), noise_sd=1, seed=rng).to_frame()
    seconds, fit = timed(
        lambda: PostEB.from_formula("y ~ theta + I(theta**2) + z", data, "unit", "x").fit(n_bootstrap=20)
    )
    return seconds, f"coefficients within {np.abs(fit.params - [1, 5, 2, 1.2]).max():.1g}"
