"""Read a data frame or a matrix from R's .rda, .RData and .rds files. The rdata package parses them."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from latentecon.data.header import count_expected
from latentecon.data.table import Grid
from latentecon.data.typed import grid_of_frame
from latentecon.errors import InputError
from latentecon.inputs.wording import listed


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

    classes = {
        **conversion.DEFAULT_CLASS_MAP,
        "data.frame": _data_frame,
        "Date": lambda days, _: _since_1970(days, "D"),
        "POSIXct": _clock_times,
        "haven_labelled": _labelled,
    }
    # It warns of each class that it reads as the one beneath, such as a tibble.
    with warnings.catch_warnings(action="ignore"):
        parsed = parser.parse_data(data, extension=".rda" if data.startswith(b"RD") else ".rds")
        return conversion.convert(parsed, classes, default_encoding="utf-8")


def _as_table(value: Any) -> pd.DataFrame | None:
    if isinstance(value, pd.DataFrame):
        return value
    if getattr(value, "ndim", 0) != 2:
        return None
    if hasattr(value, "to_pandas"):  # a matrix with names
        return value.to_pandas()
    return pd.DataFrame(value).rename(columns=lambda position: position + 1)


def _data_frame(columns: Mapping[str, Any], attributes: Mapping[str, Any]) -> pd.DataFrame:
    from rdata.conversion import DEFAULT_CLASS_MAP

    labelled = {name: column for name, column in columns.items() if isinstance(column, tuple)}
    codes = {**columns, **{name: pair[0] for name, pair in labelled.items()}}
    frame = DEFAULT_CLASS_MAP["data.frame"](codes, attributes)
    frame.attrs["value_labels"] = {name: pair[1] for name, pair in labelled.items()}
    return frame


def _labelled(codes: Any, attributes: Mapping[str, Any]) -> tuple[Any, dict[Any, str]]:
    """What the haven package makes of a Stata or SPSS variable: codes, and a named vector of labels."""
    labels: Any = attributes.get("labels")
    if not hasattr(labels, "to_series"):
        return codes, {}
    return codes, {code: str(label) for label, code in labels.to_series().items()}


def _since_1970(counts: Any, unit: str) -> Any:
    numbers: Any = np.ma.masked_invalid(np.ma.asarray(counts, dtype=float)).filled(np.nan).ravel()
    return pd.to_datetime(numbers, unit=unit).array


def _clock_times(seconds: Any, attributes: Mapping[str, Any]) -> Any:
    zone = str(next(iter(attributes.get("tzone", [])), "")) or "UTC"
    return _since_1970(seconds, "s").tz_localize("UTC").tz_convert(zone).tz_localize(None)
