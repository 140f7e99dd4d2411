"""Read Stata and Parquet files, whose columns come with names and types."""

import io
import re
import warnings

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from latentecon.data import limits
from latentecon.data.table import Grid


def read_parquet(name: str, data: bytes) -> Grid:
    """Read a Parquet file. An index that pandas stored becomes the first column."""
    import pyarrow.parquet as parquet

    metadata = parquet.read_metadata(pa.BufferReader(data))
    limits.check_shape(name, metadata.num_rows, metadata.num_columns)
    groups = (metadata.row_group(index) for index in range(metadata.num_row_groups))
    limits.check_bytes(name, sum(group.total_byte_size for group in groups), verb="unpacks to")
    # Repeated text is stored once, so its full size is known only from the dictionaries.
    paths = [metadata.schema.column(index).path for index in range(metadata.num_columns)]
    table = parquet.ParquetFile(pa.BufferReader(data), read_dictionary=paths).read()
    limits.check_bytes(name, sum(map(_expanded_bytes, table.columns)), verb="unpacks to")
    index = (table.schema.pandas_metadata or {}).get("index_columns", [])
    names = sorted(range(table.num_columns), key=lambda i: table.column_names[i] not in index)
    header = [re.sub(r"^__index_level_\d+__$", "", table.column_names[i]) for i in names]
    return Grid(header, _numbered([_decoded(table.column(i)) for i in names]))


def _numbered(columns: list[pd.Series]) -> pd.DataFrame:
    cells = pd.concat(columns, axis=1, ignore_index=True)
    return cells.set_axis(pd.RangeIndex(1, len(cells) + 1))


def _expanded_bytes(column: pa.ChunkedArray) -> int:
    if not pa.types.is_dictionary(column.type) or pa.types.is_primitive(column.type.value_type):
        return int(column.nbytes)
    lengths = (pc.binary_length(chunk.dictionary).take(chunk.indices) for chunk in column.chunks)
    return sum(pc.sum(length, min_count=0).as_py() for length in lengths)


def _decoded(column: pa.ChunkedArray) -> pd.Series:
    kind = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
    return column.cast(kind).to_pandas(
        types_mapper=None if str(kind) in ("string", "large_string") else pd.ArrowDtype
    )


def read_stata(name: str, data: bytes) -> Grid:
    """Read a Stata file. A variable with value labels keeps both its codes and its labels."""
    with warnings.catch_warnings():
        # Old files name no encoding; pandas falls back on Latin-1 and warns for every string.
        warnings.simplefilter("ignore", UnicodeWarning)
        with pd.read_stata(io.BytesIO(data), iterator=True, convert_categoricals=False) as reader:
            limits.check_shape(name, 0, len(reader.variable_labels()))
            codes = reader.read()
            named = _with_value_labels(data) if reader.value_labels() else pd.DataFrame()
    cells = _numbered([column for _, column in codes.items()])
    labels = {
        codes.columns.get_loc(variable): column.astype("str").set_axis(cells.index)
        for variable, column in named.select_dtypes("category").items()
        # A label on a few special codes, such as 99 for "refused", leaves a variable numeric.
        if column.cat.categories.inferred_type == "string"
    }
    return Grid(list(codes), cells, labels=labels)


def _with_value_labels(data: bytes) -> pd.DataFrame:
    try:
        return pd.read_stata(io.BytesIO(data))
    except ValueError:  # two codes share a label, so only the codes tell the values apart
        return pd.DataFrame()
