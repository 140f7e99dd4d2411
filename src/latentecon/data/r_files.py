"""Read a data frame or a matrix from R's .rda, .RData and .rds files. The rdata package parses them."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from latentecon.data.header import count_expected
from latentecon.data.table import Grid
from latentecon.data.typed import grid_of_frame
from latentecon.errors import InputError
from latentecon.inputs.wording import listed


class Labelled(NamedTuple):
    codes: Any
    labels: dict[Any, str]


class Timed(NamedTuple):
    """A time series: a vector or a matrix, with a time for each row."""

    values: Any
    times: Any


def read_r(name: str, data: bytes, expect: Sequence[str], choice: str | int | None) -> Grid:
    """Read the table that `choice` names or numbers, or else the one with most of the expected columns."""
    content = _parse(data)
    objects = content if isinstance(content, Mapping) else {"": content}
    tables = {str(key): table for key, value in objects.items() if (table := _as_table(value)) is not None}
    if not tables:
        raise InputError(f"{name} holds no data frame. In R, save one with saveRDS(as.data.frame(x), file).")
    numbered = {str(number): key for number, key in enumerate(tables, start=1)}
    key = max(tables, key=lambda key: count_expected(list(map(str, tables[key].columns)), expect))
    if choice is not None and len(tables) > 1:
        key = str(choice) if choice in tables else numbered.get(str(choice), "")
        if key not in tables:
            raise InputError(f"{name} has no table {choice!r}. Give --table one of {listed(tables)}.")
    frame = tables[key]
    value_labels = frame.attrs.pop("value_labels", {})
    if frame.index.inferred_type == "string":  # row names, which write.csv also puts first
        frame = frame.rename_axis("").reset_index()
    grid = grid_of_frame(name, frame, value_labels)
    if choice is None and len(tables) > 1:
        grid.notes.append(f"{name}: read {key!r}, of the tables {listed(tables)}. --table names another.")
    return grid


def _parse(data: bytes) -> Any:
    from rdata import conversion, parser

    classes: dict[Any, Any] = {
        **conversion.DEFAULT_CLASS_MAP,
        "data.frame": _data_frame,
        "Date": lambda days, _: _since_1970(days, "D"),
        "POSIXct": _clock_times,
        "yearmon": lambda years, _: _first_days(years),
        "yearqtr": lambda years, _: _first_days(years),
        "integer64": _long_integers,
        "ts": _regular_series,
        "zoo": _indexed_series,
        **dict.fromkeys(("haven_labelled", "labelled", "labelled_spss"), _labelled),
    }
    # It warns of each class that it reads as the one beneath, such as a tibble.
    with warnings.catch_warnings(action="ignore"):
        parsed = parser.parse_data(data, extension=".rda" if data.startswith(b"RD") else ".rds")
        return conversion.convert(parsed, classes, default_encoding="utf-8")


def _as_table(value: Any) -> pd.DataFrame | None:
    if isinstance(value, pd.DataFrame):
        return value
    if isinstance(value, Timed):
        if (series := _as_table(value.values)) is None:
            return None
        return series.set_axis(pd.Index(value.times, name="time")).reset_index(allow_duplicates=True)
    if getattr(value, "ndim", 0) != 2:
        return None
    if hasattr(value, "to_pandas"):  # a matrix with names
        return value.to_pandas()
    return pd.DataFrame(value).rename(columns=lambda position: position + 1)


def _data_frame(columns: Mapping[str, Any], attributes: Mapping[str, Any]) -> pd.DataFrame:
    from rdata.conversion import DEFAULT_CLASS_MAP

    frame = DEFAULT_CLASS_MAP["data.frame"](
        {name: _vector(column) for name, column in columns.items()}, attributes
    )
    frame.attrs["value_labels"] = {
        name: column.labels for name, column in columns.items() if isinstance(column, Labelled)
    }
    return frame


def _vector(column: Any) -> Any:
    """A column's bare values. What scale() returns is a matrix of one column."""
    values = column[0] if isinstance(column, Labelled | Timed) else column
    return np.asanyarray(values).ravel() if getattr(values, "shape", ())[1:] == (1,) else values


def _labelled(codes: Any, attributes: Mapping[str, Any]) -> Any:
    """What the haven package makes of a Stata or SPSS variable: codes, labels, and codes that are missing."""
    if "factor" in attributes["class"] or {"Date", "POSIXct"} & set(attributes["class"]):
        return NotImplemented  # Hmisc calls any column with a title "labelled"; rdata tries its next class
    if "na_values" in attributes or "na_range" in attributes:
        values = pd.Series(codes)
        is_missing = values.isin(np.asarray(attributes.get("na_values", [])))
        if "na_range" in attributes:
            is_missing |= values.between(*np.asarray(attributes["na_range"]))
        codes = values.mask(is_missing).array
    labels: Any = attributes.get("labels")
    if not hasattr(labels, "to_series"):
        return codes
    return Labelled(codes, {code: str(label) for label, code in labels.to_series().items()})


def _long_integers(bits: Any, _: Mapping[str, Any]) -> Any:
    """The bit64 package, which data.table uses for long ids, keeps an integer in the bits of a double."""
    values = np.array(bits, dtype=np.float64).view(np.int64)
    return pd.arrays.IntegerArray(values, values == np.iinfo(np.int64).min)


def _regular_series(values: Any, attributes: Mapping[str, Any]) -> Timed:
    """A ts. Years, quarters and months are dated; any other frequency keeps R's fractional times."""
    start, _, frequency = attributes["tsp"]
    times = start + np.arange(len(values)) / frequency
    is_calendar = frequency in (2, 4, 12) and 1600 < start < 2200
    return Timed(values, _first_days(np.round(times * frequency) / frequency) if is_calendar else times)


def _indexed_series(values: Any, attributes: Mapping[str, Any]) -> Timed:
    """A zoo, or an xts, whose index counts seconds."""
    times = attributes["index"]
    if "xts" in attributes["class"] and isinstance(times, np.ndarray):
        times = _clock_times(times, {"tzone": attributes.get(".indexTZ", attributes.get("tzone", []))})
    return Timed(values, times)


def _first_days(years: Any) -> Any:
    """2020.25 is the first of April."""
    months = np.round((np.asarray(years, dtype=float) - 1970) * 12)
    return pd.array(months.astype("datetime64[M]").astype("datetime64[s]"))


def _since_1970(counts: Any, unit: str) -> Any:
    numbers: Any = np.ma.masked_invalid(np.ma.asarray(counts, dtype=float)).filled(np.nan).ravel()
    return pd.to_datetime(numbers, unit=unit).array


def _clock_times(seconds: Any, attributes: Mapping[str, Any]) -> Any:
    zone = str(next(iter(attributes.get("tzone", [])), "")) or "UTC"
    return _since_1970(seconds, "s").tz_localize("UTC").tz_convert(zone).tz_localize(None)
