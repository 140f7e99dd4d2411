"""Write a data set beside the record of where it came from."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from latentecon.data.download.files import sha256
from latentecon.errors import InputError
from latentecon.replication.acquire.choice import CANNOT_BE_REMADE
from latentecon.replication.job import Job


def write_data_set(
    job: Job, frame: pd.DataFrame, source: str, origin: str, path: Path | None, **more: Any
) -> None:
    """The checksum is that of `path`, the file or folder that was read; without one, of the table written."""
    if refusal := job.settings.get(CANNOT_BE_REMADE):  # the run stops sooner, if Snakemake lets it
        raise InputError(refusal)
    with job.output("table").open("wb") as file:
        frame.to_parquet(file, index=False)
    record = {
        "source": source,
        "origin": origin,
        "sha256": sha256(path or job.output("table")),
        "rows": len(frame),
    }
    job.output("source").write_text(json.dumps(record | more, indent=2), encoding="utf-8")
    print(record | more)
