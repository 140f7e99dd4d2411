"""Read Parquet, Stata, SPSS and SAS files, whose columns come with names and types."""

import codecs
import io
import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from latentecon.data import limits
from latentecon.data.encoding import READ_AS_WESTERN
from latentecon.data.sections import choose_named_table
from latentecon.data.table import Grid
from latentecon.data.value_labels import ValueLabels
from latentecon.inputs.cells import clean_labels
from latentecon.inputs.labels import has_own_order

# Formats that show a date as its month, quarter or the like. pyreadstat would leave these as counts.
SAS_DATE = re.compile(
    r"(MONYY|YYMON|(YYMM|MMYY|YYQR?)[CDNPS]?|YEAR|QTRR?|MONTH|MONNAME|WORDDAT[EX]|WEEK[UVW]|JULIAN"
    r"|NLDATE[A-Z]*)\d*\.?"
)
SAS_DATE_OF_TIME = re.compile(r"DT(DATE|MONYY|YEAR|YYQC|WKDATX)\d*\.?")  # these count seconds
SPSS_DATE = re.compile(r"(MOYR|QYR|WKYR)\d*")
# A transport file is a library's header of three records, and then its tables, each with a header too.
TRANSPORT_RECORD = 80
TRANSPORT_PART = re.compile(
    rb"HEADER RECORD\*{7}(?:(?P<member>MEMBER  |MEMBV8  )|LIBRARY |LIBV8   )HEADER RECORD!{7}"
)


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
    cells = _numbered([_decoded(table.column(i)) for i in names])
    declared = _declared_categories(table, metadata.schema.to_arrow_schema())
    orders = {position: declared[name] for position, name in enumerate(header) if name in declared}
    return Grid(header, cells, typed=True, orders=orders)


def _declared_categories(table: pa.Table, schema: pa.Schema) -> dict[str, list[str]]:
    """The columns that were saved as categories, with their order if that says anything."""
    found = {}
    for position, field in enumerate(schema):
        if pa.types.is_dictionary(field.type) and pa.types.is_dictionary(table.field(position).type):
            # polars lists unordered categories as they come in the data.
            is_chosen = field.type.ordered or table.schema.pandas_metadata
            levels = table.column(position).unify_dictionaries().chunks[:1]
            names = levels[0].dictionary.to_pylist() if levels and is_chosen else []
            found[field.name] = _order(pd.CategoricalDtype(names, field.type.ordered)) if names else []
    # Parquet stores categories of numbers as plain numbers, and only pandas' own record tells.
    for column in (table.schema.pandas_metadata or {}).get("columns", []):
        if column.get("pandas_type") == "categorical":
            found.setdefault(column["field_name"], [])
    return found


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
    """Read a Stata file, with each variable's codes and their labels."""
    with warnings.catch_warnings():
        # Old files name no encoding; pandas falls back on Latin-1 and warns for every string.
        warnings.simplefilter("ignore", UnicodeWarning)
        with pd.read_stata(io.BytesIO(data), iterator=True, convert_categoricals=False) as reader:
            limits.check_shape(name, 0, len(reader.variable_labels()))
            frame, sets = reader.read(), reader.value_labels()
            # pandas has no public way to ask which set of labels a variable uses.
            labels = {column: sets.get(key, {}) for column, key in zip(frame, reader._lbllist, strict=True)}
    return grid_of_frame(name, frame, labels)


def read_sas_transport(
    name: str, data: bytes, expect: Sequence[str], choice: str | int | None, encoding: str | None = None
) -> Grid:
    """Read one table of an .xpt file. pyreadstat would take those after the first for more of its rows."""
    import pyreadstat

    starts = [found for found in TRANSPORT_PART.finditer(data) if found.start() % TRANSPORT_RECORD == 0]
    stops = [*(found.start() for found in starts[1:]), len(data)]
    library = data[: 3 * TRANSPORT_RECORD]
    members: dict[str, bytes] = {}
    headers: dict[str, list[str]] = {}
    for start, stop in zip(starts, stops, strict=True):
        if start["member"]:
            member = library + data[start.start() : stop]
            about = pyreadstat.read_xport(io.BytesIO(member), metadataonly=True, encoding="ISO-8859-1")[1]
            key = str(about.table_name)
            key += f" ({len(members) + 1})" if key in members else ""
            members[key], headers[key] = member, about.column_names
    if not members:
        raise EOFError("it ends before its first table")
    key, notes = choose_named_table(name, headers, expect, choice)
    if len(members[key]) % TRANSPORT_RECORD:
        notes.append(
            f"{name} ends in the middle of a record. If it was cut short, its last rows are missing."
        )
    grid = read_sas_or_spss(name, members[key], "xport", encoding)
    return replace(grid, notes=[*notes, *grid.notes])


def read_sas_or_spss(name: str, data: bytes, kind: str, encoding: str | None = None) -> Grid:
    """Read a .sav, .zsav, .sas7bdat or .xpt file. What SPSS declares as missing is missing.

    `encoding` serves for text that is not UTF-8 in a file that names no encoding, such as a transport file.
    """
    import pyreadstat

    readers: dict[str, Any] = {
        "spss": pyreadstat.read_sav,
        "sas": pyreadstat.read_sas7bdat,
        "xport": pyreadstat.read_xport,
    }
    about = readers[kind](
        io.BytesIO(data), metadataonly=True, encoding="ISO-8859-1" if kind == "xport" else None
    )[1]
    limits.check_shape(name, about.number_rows or 0, about.number_columns)
    notes = []
    try:
        frame, about = _read_with_dates(readers[kind], data)
    except UnicodeDecodeError:
        frame, about = _read_with_dates(
            readers[kind], data, encoding=codecs.lookup(encoding or "cp1252").name
        )
        notes = [] if encoding else [f"{name} {READ_AS_WESTERN}"]
    for variable, form in about.original_variable_types.items():
        if frame[variable].dtype.kind != "f":
            continue
        counts = frame[variable].to_numpy()
        if kind == "spss" and SPSS_DATE.fullmatch(form or ""):
            frame[variable] = np.datetime64("1582-10-14") + counts.astype("timedelta64[s]")
        elif kind != "spss" and SAS_DATE.fullmatch(form or ""):
            frame[variable] = np.datetime64("1960-01-01") + counts.astype("timedelta64[D]")
        elif kind != "spss" and SAS_DATE_OF_TIME.fullmatch(form or ""):
            frame[variable] = np.datetime64("1960-01-01") + counts.astype("timedelta64[s]")
    return replace(grid_of_frame(name, frame, about.variable_value_labels), notes=notes)


def _read_with_dates(read: Any, data: bytes, **options: str) -> Any:
    try:
        return read(io.BytesIO(data), dates_as_pandas_datetime=True, **options)
    except OverflowError:  # one impossible date must not bar the other columns
        return read(io.BytesIO(data), disable_datetime_conversion=True, **options)


def grid_of_frame(name: str, frame: pd.DataFrame, value_labels: Mapping[str, ValueLabels]) -> Grid:
    """The cells of a frame. Its categories become text, and their order is kept beside them."""
    limits.check_shape(name, *frame.shape)
    columns, labels, orders = [], {}, {}
    for position, (variable, column) in enumerate(frame.reset_index(drop=True).items()):
        if isinstance(column.dtype, pd.CategoricalDtype):
            orders[position] = _order(column.dtype)
        if column.dtype.kind == "O":
            column = column.astype(object).astype("str")
        elif column.dtype.kind != "M" and value_labels.get(variable):
            labels[position] = {
                code: label for code, label in value_labels[variable].items() if _is_code(code)
            }
        columns.append(column)
    return Grid(list(map(str, frame.columns)), _numbered(columns), typed=True, labels=labels, orders=orders)


def _is_code(value: object) -> bool:
    """Not one of the letters or NaNs by which these programs tell kinds of missing value apart."""
    return isinstance(value, Real) and not pd.isna(value)


def _order(kind: pd.CategoricalDtype) -> list[str]:
    return list(clean_labels(pd.Series(kind.categories))) if has_own_order(kind) else []
