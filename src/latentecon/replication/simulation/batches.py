"""The file that holds a batch of replications: Parquet, with the batch's settings in its metadata."""

import json
from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa
import pyarrow.parquet as pq

from latentecon.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1
METADATA_KEY = b"latentecon"


def write_batch(path: Path, rows: list[dict[str, Any]], batch: dict[str, Any]) -> None:
    names = dict.fromkeys(name for row in rows for name in row)
    table = pa.table(
        {name: [row.get(name) for row in rows] for name in names},
        metadata={METADATA_KEY: json.dumps({"format": FORMAT_VERSION, **batch})},
    )
    with path.open("wb") as file:
        pq.write_table(table, file, write_page_checksum=True)


def read_replications(paths: Iterable[Path]) -> "pd.DataFrame":
    """One row per replication, in the order of `paths`.

    Beside its own numbers (NaN where it failed) a row has `design`, `replication`, `error`, `warnings`,
    and each scalar setting of its design.
    """
    import pandas as pd

    frames, damaged, batches = [], [], {}
    for path in paths:
        try:
            frame, batches[path] = _read_batch(path)
            frames.append(frame)
        except _DamagedBatchError:
            damaged.append(path)
    if damaged:
        for path in damaged:
            path.replace(path.with_suffix(".damaged"))
        raise InputError(
            f"cut short or damaged, and set aside as *.damaged: {', '.join(map(str, damaged))}. "
            "Run the same command again to recompute only that."
        )
    _refuse_to_pool(batches)
    return pd.concat(frames, ignore_index=True)


def _refuse_to_pool(batches: dict[Path, dict[str, Any]]) -> None:
    """All must have one seed. Those of one stream must have one design, and share no replication."""
    in_order = sorted(batches.items(), key=lambda item: (item[1]["stream"], item[1]["first"]))
    for (path, batch), (other_path, other) in pairwise(in_order):
        if batch["seed"] != other["seed"]:
            fault = f"have different seeds, {batch['seed']} and {other['seed']}"
        elif batch["stream"] != other["stream"]:
            continue
        elif batch["design"] != other["design"]:
            fault = "have different designs under one name"
        elif other["first"] <= batch["last"]:
            fault = "hold some of the same replications"
        else:
            continue
        raise InputError(
            f"{path} and {other_path} {fault}, so they cannot be pooled. If the config changed during a run, "
            "run the same command again; else delete the file that does not belong."
        )


class _DamagedBatchError(Exception):
    pass


def _read_batch(path: Path) -> tuple["pd.DataFrame", dict[str, Any]]:
    content = pa.BufferReader(path.read_bytes())
    try:
        table = pq.ParquetFile(content, page_checksum_verification=True).read(use_threads=False)
        batch = json.loads((table.schema.metadata or {})[METADATA_KEY])
    except (pa.ArrowException, OSError, KeyError, ValueError) as error:
        raise _DamagedBatchError from error
    if batch["format"] > FORMAT_VERSION:
        raise InputError(f"{path} was written by a later release of latentecon. Upgrade, or delete the file.")
    if table["replication"].to_pylist() != list(range(batch["first"], batch["last"] + 1)):
        raise _DamagedBatchError
    scalars = {
        name: value
        for name, value in batch["design"].items()
        if not isinstance(value, list | dict) and name not in table.column_names
    }
    return table.to_pandas().assign(**scalars | {"design": batch["stream"].rpartition("/")[2]}), batch
