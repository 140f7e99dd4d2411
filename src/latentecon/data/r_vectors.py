"""R's vectors as pandas columns: numbers, text, factors, dates and times."""

import zoneinfo
from contextlib import suppress
from datetime import datetime, time, timedelta
from typing import Any

import numpy as np
import pandas as pd

from latentecon.data import limits
from latentecon.data import r_objects as r
from latentecon.data.r_objects import RObject

DAY = 86_400
FIRST_SECOND, LAST_SECOND = -62_135_510_400, 253_402_214_400  # of the years 1 to 9999, less a day


class UnreadableVector(Exception):
    """Why a vector makes no column, and the cure. It completes the words "the column is"."""


def expanded(vector: RObject) -> RObject:
    """A vector with all its values, if R stored a rule in their place."""
    if vector.kind != r.COMPACT:
        return vector
    form, stored = vector.value
    if form in ("compact_intseq", "compact_realseq"):
        count, first, step = stored.value
        limits.check_shape("A sequence in the R file", int(count), 1)
        kind, dtype = (r.INTEGER, np.int32) if form == "compact_intseq" else (r.DOUBLE, np.float64)
        return RObject(kind, (first + step * np.arange(count)).astype(dtype), vector.attributes)
    if form == "deferred_string":  # as.character() of numbers
        (_, numbers), (_, penalty) = stored.value
        codes, distinct = pd.factorize(_floats(numbers))
        words = np.array([*(_as_character(number, penalty.value[0]) for number in distinct), None])
        return RObject(r.CHARACTER, list(words[codes]), vector.attributes)
    if form.startswith(("wrap_", "arrow::")):
        inner = expanded(stored.value[0][1] if form.startswith("wrap_") else stored)
        return RObject(inner.kind, inner.value, vector.attributes)
    raise UnreadableVector(f"in a package's own form, {form}. In R, save the table with version = 2.")


def attribute(vector: RObject, name: str) -> Any:
    """The values of an attribute; none if it is absent."""
    return expanded(vector.attributes[name]).value if name in vector.attributes else []


def as_column(vector: RObject, remarks: list[str]) -> pd.Series:
    """The values that R would show. `remarks` gains what had to be assumed."""
    vector = expanded(vector)
    classes = set(attribute(vector, "class"))
    if "POSIXlt" in classes:
        return _broken_down_times(vector)
    if vector.kind not in (r.LOGICAL, r.INTEGER, r.DOUBLE, r.CHARACTER):
        what = "a list" if vector.kind == r.LIST else "neither real numbers nor text"
        raise UnreadableVector(f"{what}. In R, make it one number or word for each row.")
    if len(attribute(vector, "dim")) > 2:
        raise UnreadableVector("an array. In R, make it one number or word for each row.")
    if "factor" in classes:
        return _factor(vector)
    if classes & {"Date", "yearweek", "yearmonth", "yearquarter"}:  # tsibble keeps a period's first day
        return _since_1970(_floats(vector) * DAY)
    if "POSIXct" in classes:
        return _clock_times(vector, attribute(vector, "tzone"), remarks)
    if classes & {"yearmon", "yearqtr"}:
        return _first_days(_floats(vector))
    if "integer64" in classes:  # the bit64 package keeps an integer in the bits of a double
        values = vector.value.view(np.int64)
        return pd.Series(pd.arrays.IntegerArray(values, values == np.iinfo(np.int64).min))
    column = _plain(vector)
    if _is_labelled(vector):  # the codes that SPSS declares missing
        column = column.mask(column.isin(attribute(vector, "na_values")))
        if len(ends := attribute(vector, "na_range")):
            column = column.mask(column.between(*ends).fillna(False))
    return column


def value_labels(vector: RObject) -> dict[Any, str]:
    """The labels that the haven package keeps of a Stata or SPSS variable's codes."""
    if not _is_labelled(vector) or "labels" not in vector.attributes:
        return {}
    labels = vector.attributes["labels"]
    return dict(zip(_plain(expanded(labels)).tolist(), map(str, attribute(labels, "names")), strict=False))


def _first_days(years: np.ndarray) -> pd.Series:
    """2020.25 is the first of April."""
    return pd.Series(np.round((years - 1970) * 12).astype("datetime64[M]").astype("datetime64[s]"))


def _clock_times(seconds: RObject, zones: list[str], remarks: list[str]) -> pd.Series:
    """Instants on the clock of their time zone.

    R records no zone for local time. Dates are then stored as midnights, which betray the zone's offset.
    """
    instants = _since_1970(_floats(seconds)).dt.tz_localize("UTC")
    with suppress(LookupError, ValueError, TypeError, OSError):
        return instants.dt.tz_convert(zoneinfo.ZoneInfo(zones[0])).dt.tz_localize(None)
    distinct = pd.DatetimeIndex(instants.dropna().unique())
    if distinct.is_normalized:
        return instants.dt.tz_localize(None)
    cure = 'In R, name the zone: attr(x, "tzone") <- Sys.timezone().'
    lacks = f"has the unknown time zone {zones[0]!r}" if zones and zones[0] else "has no time zone"
    matches = _zones_at_midnight(distinct)
    if not matches:
        remarks.append(f"{lacks}, so it is read on UTC's clock. {cure}")
        return instants.dt.tz_localize(None)
    if len({distinct[0].tz_convert(zone).date() for zone in matches}) > 1:
        raise UnreadableVector(
            f"of times with no zone, which are midnight on either side of the date line. {cure}"
        )
    offset = distinct[0].tz_convert(matches[0]).strftime("%z")
    remarks.append(f"{lacks}. It is read as dates, since all its times are midnight near UTC{offset}. {cure}")
    return instants.dt.tz_convert(matches[0]).dt.tz_localize(None)


def _zones_at_midnight(instants: pd.DatetimeIndex) -> list[zoneinfo.ZoneInfo]:
    """The inhabited time zones in which each of these instants is midnight."""
    first = instants[0].to_pydatetime()
    names = sorted(name for name in zoneinfo.available_timezones() if "/" in name and "Etc/" not in name)
    zones = [zone for zone in map(zoneinfo.ZoneInfo, names) if first.astimezone(zone).time() == time()]
    return [zone for zone in zones if instants.tz_convert(zone).tz_localize(None).is_normalized]


def _is_labelled(vector: RObject) -> bool:
    classes = set(attribute(vector, "class"))
    return bool(classes & {"haven_labelled", "labelled", "labelled_spss"}) and "factor" not in classes


def _plain(vector: RObject) -> pd.Series:
    if vector.kind in (r.LOGICAL, r.INTEGER):
        column = pd.Series(pd.arrays.IntegerArray(vector.value, vector.value == r.MISSING_INTEGER))
        return column != 0 if vector.kind == r.LOGICAL else column
    return pd.Series(vector.value, dtype="str") if vector.kind == r.CHARACTER else pd.Series(_floats(vector))


def _floats(vector: RObject) -> np.ndarray:
    """With a plain NaN for R's NA, whose own bits make arithmetic warn."""
    vector = expanded(vector)
    values = np.asarray(vector.value)
    return np.where(
        np.isnan(values) if vector.kind == r.DOUBLE else values == r.MISSING_INTEGER, np.nan, values
    )


def _factor(vector: RObject) -> pd.Series:
    """A level that is itself NA, as addNA() makes, is missing."""
    levels = _plain(expanded(vector.attributes["levels"]))
    kind = pd.CategoricalDtype(levels.dropna().unique(), ordered="ordered" in attribute(vector, "class"))
    positions = np.nan_to_num(_floats(vector)).astype(int) - 1
    return pd.Series(levels.astype(kind).array.take(positions, allow_fill=True))


def _since_1970(seconds: np.ndarray) -> pd.Series:
    seconds = np.where(np.isfinite(seconds), seconds, np.nan)
    if ((seconds < FIRST_SECOND) | (seconds > LAST_SECOND)).any():
        raise UnreadableVector(
            "of dates, some outside the years 1 to 9999. In R, correct them or make them NA."
        )
    return pd.Series(np.round(seconds * 1e6).astype("datetime64[us]"))


def _broken_down_times(vector: RObject) -> pd.Series:
    """What strptime() returns: a list of the clock's fields, with years from 1900 and months from 0."""
    second, minute, hour, day, month, year = map(_floats, vector.value[:6])
    first = _first_days(1900 + year + month / 12) - datetime(1970, 1, 1)
    days = (first / timedelta(days=1)).to_numpy() + day - 1
    return _since_1970(days * DAY + hour * 3600 + minute * 60 + second)


def _as_character(number: float, penalty: int) -> str:
    """R writes 15 digits, with an exponent if that saves more characters than the option scipen."""
    if np.isinf(number):
        return "Inf" if number > 0 else "-Inf"
    rounded = float(f"{number:.15g}") + 0.0
    fixed = np.format_float_positional(rounded, trim="-")
    scientific = np.format_float_scientific(rounded, trim="-")
    return scientific if len(fixed) > len(scientific) + penalty else fixed
