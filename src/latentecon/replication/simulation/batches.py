"""The file that holds a batch of replications: Parquet, with the batch's settings in its metadata."""

import json
from collections.abc import Iterable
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

    frames, damaged = [], []
    for path in paths:
        try:
            frames.append(_read_batch(path))
        except _DamagedBatchError:
            damaged.append(path)
    if damaged:
        for path in damaged:
            path.replace(path.with_suffix(".damaged"))
        raise InputError(
            f"cut short or damaged, and set aside as *.damaged: {', '.join(map(str, damaged))}. "
            "Run the same command again to recompute only that."
        )
    return pd.concat(frames, ignore_index=True)


class _DamagedBatchError(Exception):
    pass


def _read_batch(path: Path) -> "pd.DataFrame":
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
    return table.to_pandas().assign(**scalars | {"design": batch["stream"].rpartition("/")[2]})
