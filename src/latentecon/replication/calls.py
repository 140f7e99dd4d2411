"""Call the function that a rule names, with the rule's inputs and settings as its arguments."""

import json
from typing import Any

from latentecon.replication.exhibits.kinds import data_kind
from latentecon.replication.job import Job
from latentecon.replication.scoring.comparisons import read_printed
from latentecon.replication.simulation.batches import read_replications


def call(job: Job, without: str = "") -> Any:
    files = {name.removeprefix("own_"): _read(name, job) for name in job.input_files if name != without}
    return job.function()(**files, **job.settings.get("arguments", {}))


def _read(name: str, job: Job) -> Any:
    """Batches become rows, and `data`, a data set's record, its kind. Other files go by their ending."""
    if name.endswith("rows"):
        return read_replications(job.inputs(name))
    path = job.input(name)
    if name.startswith("own_"):  # the file has an entry for each of several exhibits
        return json.loads(path.read_bytes())[job.exhibit]
    if name == "printed":
        return read_printed(path)
    if name == "data":
        return data_kind(path)
    if path.suffix == ".parquet":
        import pandas as pd

        return pd.read_parquet(path)
    return json.loads(path.read_bytes()) if path.suffix == ".json" else path
