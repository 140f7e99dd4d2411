"""`shrink`: beside R's ashr, on a million units, and on lecturers net of the students who rate them."""

import os
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path
from tempfile import NamedTemporaryFile

import numpy as np
import pandas as pd

from benchmarks.harness import Race, Result, Scale, Skipped, in_fresh_process, timed
from latentecon.numerics.arrays import Floats
from latentecon.post_eb import shrink

RACE_UNITS, MANY_UNITS = 100_000, 1_000_000


def measure() -> Iterator[Result]:
    if _has_ashr():
        yield _race()
    else:
        yield Skipped("shrink against ashr", "R and its package ashr are not installed")
    for heavy_tails in (False, True):
        (seconds, check), megabytes = in_fresh_process(_many_units, heavy_tails)
        work = f"shrink, {'heavy-tailed' if heavy_tails else 'normal'} effects"
        yield Scale(work, f"{MANY_UNITS:,} units", seconds, megabytes, check)
    path = Path(os.environ.get("LATENTECON_DATA", "data")) / "reference/lecturers.csv"
    if path.is_file():
        (seconds, check), megabytes = in_fresh_process(_lecturers, path)
        yield Scale("shrink, lecturers net of 2,972 students", "73,421 ratings", seconds, megabytes, check)
    else:
        yield Skipped("shrink on lecturers", "reference/lecturers.csv is not in LATENTECON_DATA")


def _has_ashr() -> bool:
    check = ["Rscript", "-e", "library(ashr)"]
    return bool(shutil.which("Rscript")) and not subprocess.run(check, capture_output=True).returncode


def _table(n_units: int, heavy_tails: bool) -> tuple[Floats, pd.DataFrame]:
    rng = np.random.default_rng(0)
    theta = rng.standard_t(3, n_units) if heavy_tails else rng.normal(size=n_units)
    errors = rng.lognormal(0, 0.5, n_units)
    return theta, pd.DataFrame({"x": rng.normal(theta, errors), "se": errors})


def _race() -> Race:
    """Symmetric heavy tails, independent of the precision, are just what ashr assumes."""
    theta, data = _table(RACE_UNITS, heavy_tails=True)
    seconds, ours = timed(lambda: shrink(data, "x", standard_error="se"))
    with NamedTemporaryFile() as file:
        data.to_numpy().T.tofile(file.name)
        command = ["Rscript", str(Path(__file__).with_name("ashr.R")), file.name]
        spent = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        theirs = np.fromfile(file.name)
    ratio = np.mean((ours.effects - theta) ** 2) / np.mean((theirs - theta) ** 2)
    work = f"shrink, {RACE_UNITS:,} heavy-tailed effects"
    return Race(
        work, "ashr", seconds, float(spent), f"squared error {ratio:.3f} of theirs", bool(ratio < 1.05)
    )


def _many_units(heavy_tails: bool) -> tuple[float, str]:
    theta, data = _table(MANY_UNITS, heavy_tails)
    seconds, fit = timed(lambda: shrink(data, "x", standard_error="se"))
    more, limits = timed(fit.effect_intervals)
    covered = ((limits["lower"] <= theta) & (theta <= limits["upper"])).mean()
    return seconds, f"intervals take {more:.1f} s more, and cover {covered:.1%}"


def _lecturers(path: Path) -> tuple[float, str]:
    data = pd.read_csv(path)
    seconds, fit = timed(lambda: shrink(data, "rating", unit="lecturer", measurement_covariates="C(student)"))
    return seconds, f"sd of theta {fit.prior_sd:.3f}"
