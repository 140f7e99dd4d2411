"""Tables from pandas, polars or Arrow as pandas frames, and their columns by name."""

from collections.abc import Hashable, Iterable, Mapping
from difflib import get_close_matches
from typing import Any

import pandas as pd
import pyarrow as pa

from latentecon.errors import InputError
from latentecon.inputs.cells import header_key
from latentecon.inputs.labels import tidy_labels
from latentecon.inputs.wording import examples, listed


def is_frame(data: Any) -> bool:
    """Whether this is a table with named columns, of pandas or of another library."""
    return isinstance(data, pd.DataFrame | pa.Table | pa.RecordBatch) or hasattr(data, "collect_schema")


def as_frame(data: Any, what: str = "data") -> pd.DataFrame:
    """Return a table as a pandas frame. One that is a pandas frame already is not copied."""
    if isinstance(data, pd.DataFrame):
        return data
    if is_frame(data):
        return _from_arrow(_to_arrow(data))
    if isinstance(data, Mapping):
        try:
            return pd.DataFrame(dict(data))
        except (TypeError, ValueError) as error:
            raise InputError(f"{what} must have columns of one length ({error}).") from None
    raise InputError(
        f"{what} must be a pandas or polars DataFrame or an Arrow table, not {type(data).__name__}."
    )


def as_series(values: Any) -> pd.Series:
    """Return one column, from any library, as a pandas Series in plain storage."""
    name = getattr(values, "name", None)
    if hasattr(values, "to_arrow"):
        values = values.to_arrow()
    if isinstance(values, pa.Array | pa.ChunkedArray):
        values = from_arrow_column(values).rename(name)
    return plain(pd.Series(values))


def _to_arrow(data: Any) -> pa.Table:
    if isinstance(data, pa.Table | pa.RecordBatch):
        return pa.table(data)
    import narwhals

    return narwhals.from_native(data).lazy().collect().to_arrow()


def _from_arrow(table: pa.Table) -> pd.DataFrame:
    if table.schema.pandas_metadata:  # it knows its index, and the order of its categories
        return table.to_pandas()
    columns = dict(enumerate(map(from_arrow_column, table.columns)))
    return pd.DataFrame(columns).set_axis(table.column_names, axis=1)


def from_arrow_column(values: pa.Array | pa.ChunkedArray) -> pd.Series:
    """An Arrow column in pandas' own types."""
    if pa.types.is_dictionary(values.type):
        # Without a declared order, the codes only say which value came first in the data.
        kind = values.type.value_type
        values = values.cast(pa.dictionary(pa.int32(), kind, True) if values.type.ordered else kind)
    if pa.types.is_decimal(values.type):
        values = values.cast(pa.string()).cast(pa.float64())
    if pa.types.is_integer(values.type) and values.null_count:  # as floats, long ids would lose digits
        return values.to_pandas(types_mapper=lambda _: pd.Int64Dtype())
    return values.to_pandas(date_as_object=False)


def find_column(columns: Iterable[Hashable], name: Hashable) -> Hashable | None:
    """The column that a name means, whatever its case, spaces and underscores. An exact match wins."""
    columns = list(columns)
    found = [column for column in columns if column == name]
    if not found:
        key = header_key(str(name))
        found = [column for column in columns if header_key(str(column)) == key]
    if len(found) > 1:
        raise InputError(f"{len(found)} columns are named {name!r}: {examples(found)}. Rename all but one.")
    return found[0] if found else None


def first_column(columns: Iterable[Hashable], names: Iterable[str]) -> Hashable | None:
    """The column of the first of these names that the table has."""
    return next((found for name in names if (found := find_column(columns, name)) is not None), None)


def select(data: Any, names: Iterable[Hashable]) -> pd.DataFrame:
    """Return the named columns in plain storage, under the names as they are spelt here."""
    frame, columns = as_frame(data), {}
    for name in dict.fromkeys(names):
        if (found := find_column(frame.columns, name)) is None:
            near = get_close_matches(str(name), list(map(str, frame.columns)), n=1)
            cure = f"Is it {near[0]!r}?" if near else f"The columns are {listed(frame.columns)}."
            if name in frame.index.names:
                cure = "It is in the index: use data.reset_index()."
            raise InputError(f"The data have no column {name!r}. {cure}")
        columns[name] = plain(frame[found]).array
    return pd.DataFrame(columns, frame.index, copy=False)


def plain(column: pd.Series) -> pd.Series:
    """The same values as numbers, dates, categories or text, with one spelling for each label."""
    if isinstance(column.dtype, pd.ArrowDtype):
        column = from_arrow_column(pa.array(column)).set_axis(column.index).rename(column.name)
    elif isinstance(column.dtype, pd.SparseDtype):
        column = column.sparse.to_dense()
    if column.dtype == object:
        kind = pd.api.types.infer_dtype(column)
        if kind == "integer":
            return column.convert_dtypes() if column.hasnans else column.infer_objects()
        if kind in ("floating", "mixed-integer-float", "decimal"):
            return column.mask(column.isna()).astype(float)
        if kind == "bytes":  # pandas.read_sas leaves text undecoded
            column = column.str.decode("utf-8", errors="backslashreplace")
    return tidy_labels(column)
