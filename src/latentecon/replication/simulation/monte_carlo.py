"""Run a batch of replications, one row each."""

import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from latentecon.errors import LatentEconError
from latentecon.replication.job import Job
from latentecon.replication.simulation.batches import write_batch
from latentecon.replication.simulation.streams import random_stream

Replicate = Callable[[dict[str, Any], np.random.Generator], Mapping[str, float]]


def run_batch(job: Job, replicate: Replicate) -> None:
    """Call `replicate(design settings, generator)` for each replication of the job's batch."""
    batch = {key: value for key, value in job.settings.items() if key != "function"}
    rows = [
        _one_replication(replicate, batch["design"], random_stream(batch["seed"], batch["stream"], number))
        | {"replication": number}
        for number in range(batch["first"], batch["last"] + 1)
    ]
    print(f"{batch['stream']}: {len(rows)} replications, {sum(bool(row['error']) for row in rows)} failed")
    write_batch(job.output("batch"), rows, batch)


def _one_replication(
    replicate: Replicate, design: dict[str, Any], rng: np.random.Generator
) -> dict[str, Any]:
    values: dict[str, float] = {}
    error = ""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            values = {name: float(value) for name, value in replicate(design, rng).items()}
        except (LatentEconError, np.linalg.LinAlgError, ArithmeticError) as failure:
            error = f"{type(failure).__name__}: {failure}"
    return {**values, "error": error, "warnings": ",".join(sorted({w.category.__name__ for w in caught}))}
