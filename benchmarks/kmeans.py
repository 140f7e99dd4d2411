"""Whole jobs of the default run, imports included, with our k-means and with scikit-learn's."""

import json
import subprocess
import sys
import time
from collections.abc import Iterator
from importlib import import_module

import numpy as np

from benchmarks.harness import Race, Result
from latentecon import kmeans as ours
from latentecon.arrays import Floats
from latentecon.replication.config import validate_config
from latentecon.replication.experiments import Experiment
from latentecon.replication.streams import random_stream

JOBS = (("mmnar", "recovery"), ("network_eb", "clustering"))


def scikit_learn(points: Floats, n_clusters: int, rng: np.random.Generator) -> ours.Clustering:
    from sklearn.cluster import KMeans

    fit = KMeans(n_clusters, n_init=10, random_state=int(rng.integers(2**31))).fit(points)
    return ours.Clustering(fit.cluster_centers_, fit.labels_, fit.inertia_)


def run_job(paper: str, name: str, whose: str) -> None:
    """The first batch of the last design. Prints the process's CPU time and the rows."""
    if whose == "theirs":
        vars(ours)["kmeans"] = scikit_learn  # before the estimators import it
    config = validate_config({})
    experiment = Experiment(config, paper, name)
    replicate = getattr(import_module(f"latentecon.replication.{experiment.module}"), experiment.function)
    *_, design = experiment.designs.values()
    streams = (random_stream(config.seed, design.name, number) for number in range(config.batch_size))
    rows = [list(map(float, replicate(design.settings, rng).values())) for rng in streams]
    print(json.dumps([time.process_time(), rows]))


def measure() -> Iterator[Result]:
    for paper, name in JOBS:
        command = [sys.executable, "-m", "benchmarks.kmeans", paper, name]
        (seconds, rows), (their_seconds, their_rows) = (
            json.loads(subprocess.check_output([*command, whose])) for whose in ("ours", "theirs")
        )
        gaps = np.subtract(rows, their_rows)
        errors = gaps.std(axis=0) / np.sqrt(len(gaps))
        yield Race(
            f"A job of {paper}/{name}, imports included",
            "with scikit-learn's k-means",
            seconds,
            their_seconds,
            3,
            f"means within {np.abs(gaps.mean(axis=0)).max():.1g}",
            bool((np.abs(gaps.mean(axis=0)) <= 4 * errors).all()),
        )


if __name__ == "__main__":
    run_job(*sys.argv[1:])
