"""Labels of periods, and their order in time: dates in any usual spelling, numbers, or "wave 3"."""

import re
from contextlib import suppress

import numpy as np
import pandas as pd

from latentecon.errors import InputError
from latentecon.inputs.cells import CellError, header_key
from latentecon.inputs.dates import four_digit_years, parse_dates
from latentecon.inputs.labels import label_keys
from latentecon.inputs.wording import shown
from latentecon.numerics.arrays import Ints

SPAN_OF_YEARS = r"(?:1[6-9]|20)\d\d ?[-/–] ?(?:\d{4}|\d\d)"  # 1950-1954, or the school year 2019/20


def parse_periods(labels: pd.Series, name: str, date_order: str | None = None) -> pd.Series:
    """Turn text without gaps into dates or numbers. Raises a `CellError` for a label that is neither."""
    is_counted = labels.str.fullmatch(r"-?\d{1,15}(\.0+)?").all()
    if not is_counted or "date" in header_key(name):
        try:
            return parse_dates(labels, date_order)
        except CellError:
            prefix = re.match(r"[^\W\d]+[ _]?(?=\d+$)", labels.iloc[0])
            if prefix and labels.str.fullmatch(re.escape(prefix[0]) + r"\d{1,15}").all():
                return labels.str.removeprefix(prefix[0]).astype("int64")
            if labels.str.fullmatch(SPAN_OF_YEARS).all():
                return labels.str[:4].astype("int64")
            if not is_counted:
                with suppress(ValueError):
                    return labels.astype(float)
                raise
    return _across_the_century(labels.astype(float).astype("int64"), name)


def _across_the_century(numbers: pd.Series, name: str) -> pd.Series:
    """In a column of years, 98, 99, 0 and 1 are 1998 to 2001."""
    if header_key(name) not in ("year", "yr", "yy") or not numbers.between(0, 99).all():
        return numbers
    years = four_digit_years(numbers)
    return numbers if years is None or np.ptp(years) >= np.ptp(numbers) else years


def time_order(times: pd.Index) -> Ints:
    """The positions that put distinct periods in order. Refuses text whose order in time is not evident."""
    name = "" if times.name is None else str(times.name)
    if isinstance(times, pd.CategoricalIndex):
        return times.argsort() if times.ordered else time_order(pd.Index(list(times), name=times.name))
    if times.dtype.kind in "iu":
        return np.asarray(_across_the_century(pd.Series(times, dtype="int64"), name).argsort())
    if not times.inferred_type.startswith(("string", "mixed")):
        return np.asarray(times.argsort())
    text = pd.Series(label_keys(times).map(shown), dtype="str")
    if text.str.match(r"\d{4}-\d\d-\d\d").all():  # quick, and right across a change of the clocks
        stamps = pd.to_datetime(text, format="ISO8601", errors="coerce", utc=True)
        if not stamps.hasnans:
            return np.asarray(stamps.argsort())
    place = f"Column {name!r}" if name else "The index"
    try:
        keys = parse_periods(text, name)
    except CellError as error:
        problem = re.sub(r"(?<=\.) [^.]*--date-order.*| Write it like.*", "", error.problem)
        raise InputError(
            f"{place} holds text whose order in time is not evident: {problem} "
            "Convert it with pandas.to_datetime and its format, or number the periods."
        ) from None
    if keys.hasnans:
        raise InputError(f"{place} has {text[keys.isna()].iloc[0]!r} for a period. Fill or remove that row.")
    if len(same := text[keys.duplicated(keep=False)]):
        first, second = text[keys == keys[same.index[0]]][:2]
        raise InputError(f"{place} has one period as {first!r} and as {second!r}. Spell it one way.")
    return np.asarray(keys.argsort())


def period_codes(column: pd.Series) -> tuple[Ints, pd.Index]:
    """Number a column's periods in the order of time, with -1 for a missing one. Also return the periods."""
    codes, distinct = pd.factorize(column)
    order = time_order(distinct.rename(column.name))
    return np.append(np.argsort(order), -1)[codes], distinct[order].rename(column.name)
