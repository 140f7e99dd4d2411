"""The default run with scikit-learn's k-means in place of ours, and the jobs that this touches."""

import shutil
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.default_run import ROOT, Run, run_from_clean
from benchmarks.harness import Race
from latentecon.replication.paths import WORKFLOW

MARK = "k-means by scikit-learn"
REPLACEMENT = f"""

def kmeans(points, n_clusters, rng, *, restarts=10, max_iterations=100):
    from sklearn.cluster import KMeans

    print({MARK!r})
    seed = int(rng.integers(2**31))
    fit = KMeans(n_clusters, n_init=restarts, max_iter=max_iterations, random_state=seed).fit(points)
    return Clustering(fit.cluster_centers_, fit.labels_.astype(np.intp), fit.inertia_)
"""


def run_with_scikit_learn() -> Run:
    with TemporaryDirectory() as folder:
        for part in (*WORKFLOW, "src"):
            target = Path(folder, part)
            target.parent.mkdir(exist_ok=True)
            (shutil.copytree if (ROOT / part).is_dir() else shutil.copy)(ROOT / part, target)
        with Path(folder, "src/latentecon/numerics/kmeans.py").open("a", encoding="utf-8") as module:
            module.write(REPLACEMENT)
        return run_from_clean(root=Path(folder))


def measure() -> Iterator[Race]:
    ours, theirs = run_from_clean(), run_with_scikit_learn()
    steps = [name for name, jobs in theirs.jobs.items() if any(MARK in job.printed for job in jobs)]
    seconds, their_seconds = (
        [job.seconds for name in steps for job in run.jobs[name]] for run in (ours, theirs)
    )
    errors = np.hypot(ours.scores["mc_se"], theirs.scores["mc_se"])
    values, their_values = (
        pd.to_numeric(run.scores["reproduced"], errors="coerce") for run in (ours, theirs)
    )
    gap = ((values - their_values).abs() / errors.where(errors > 0)).max()
    yield Race(
        f"The {len(seconds)} jobs that use our k-means, imports included",
        "with scikit-learn's",
        sum(seconds),
        sum(their_seconds),
        f"simulated numbers within {gap:.1f} standard errors",
        bool(gap <= 4),
    )
