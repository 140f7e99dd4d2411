"""Read dates in the usual spellings. A time zone is dropped, never converted."""

import re
import unicodedata
from datetime import datetime, timedelta

import pyarrow as pa
import pyarrow.compute as pc

from latentecon.data.cells import MISSING, CellError, blank_out, shown

# English, German, French, Spanish, Italian, Portuguese and Dutch, without accents.
MONTH_NAMES = (
    "january januar janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz mars marzo marco maart mrz mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
CLOCK = re.compile(
    r"(?:,? +|t)(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)?"
    r" ?(?:z|[a-z]{3,4})? ?(?:[+-]\d\d:?(?:\d\d)?)?$"
)
THREE_FIELDS = re.compile(r"(\d{1,2})([/.-]) ?(\d{1,2})\2 ?(\d{4}|\d\d)")
YEAR_FIRST = (
    re.compile(r"(\d{4})[-/.年] ?(\d{1,2})[-/.月] ?(\d{1,2})[.日]?"),
    re.compile(r"(\d{4})(\d\d)(\d\d)"),
    re.compile(r"(\d{4})(?:[-/m:]|-m)(\d{1,2})"),
    re.compile(r"(1[6-9]\d\d|2[01]\d\d)(\d\d)?"),
)
SPREADSHEET_EPOCH = datetime(1899, 12, 30)
CENTURY_PIVOT = 50
ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


def parse_dates(cells: pa.ChunkedArray, order: str | None) -> pa.ChunkedArray:
    """Turn trimmed text into time stamps. One order of day and month holds for the column."""
    cells = blank_out(cells, pc.is_in(cells, pa.array(sorted(MISSING), cells.type)))
    distinct = pc.unique(cells).drop_null()
    spellings: list[str] = distinct.to_pylist()
    try:
        stamps = _parse_all(spellings, order)
    except CellError as error:
        position = pc.index(cells, distinct[error.position]).as_py()
        raise CellError(position, f"{shown(spellings[error.position])} {error.problem}") from None
    parsed = pa.chunked_array([pa.array(stamps, pa.timestamp("us"))])
    return parsed.take(pc.index_in(cells, distinct))


def looks_like_date(cell: str) -> bool:
    """Whether a cell is a date under some order of its fields."""
    return any(_parse(cell, order) for order in ORDER_WORDS)


def _parse_all(spellings: list[str], order: str | None) -> list[datetime]:
    readings: dict[str, list[datetime]] = {}
    for candidate in [order] if order else _candidate_orders(spellings):
        stamps = readings[candidate] = []
        for spelling in spellings:
            if (stamp := _parse(spelling, candidate)) is None:
                break
            stamps.append(stamp)
    best = max(readings, key=lambda candidate: len(readings[candidate]))
    stamps = readings[best]
    if len(stamps) < len(spellings):
        if looks_like_date(spellings[len(stamps)]):
            problem = f"is not a date with the {ORDER_WORDS[best]}. Use one order throughout"
            raise CellError(len(stamps), f"{problem}; --date-order names it.")
        raise CellError(len(stamps), "is not a date. Write it like 2024-01-31.")
    for rival, others in readings.items():
        if len(others) < len(stamps) or others == stamps:
            continue
        # Days mistaken for years scatter over decades, which rules most two-digit years out.
        if rival == "ymd" and max(others) - min(others) > max(stamps) - min(stamps):
            continue
        position = next(i for i, stamp in enumerate(stamps) if stamp != others[i])
        raise CellError(
            position,
            f"could be {stamps[position]:%d %B %Y} or {others[position]:%d %B %Y}. Say which with "
            f"--date-order {best} ({ORDER_WORDS[best]}) or --date-order {rival} "
            f"({ORDER_WORDS[rival]}).",
        )
    return stamps


def _candidate_orders(spellings: list[str]) -> list[str]:
    matches = [match for spelling in spellings if (match := THREE_FIELDS.match(spelling))]
    if all(match[2] == "." and int(match[3]) <= 12 for match in matches):
        return ["dmy"]
    return list(ORDER_WORDS)


def _parse(spelling: str, order: str) -> datetime | None:
    text = spelling.lower()
    if not text.isascii():
        text = "".join(
            sign for sign in unicodedata.normalize("NFKD", text) if not unicodedata.combining(sign)
        )
    text = WEEKDAY.sub("", text)
    try:
        time = timedelta()
        if clock := CLOCK.search(text):
            text, time = text[: clock.start()], _time_of_day(clock)
        if re.fullmatch(r"[1-7]\d{4}(\.\d+)?", text):
            return SPREADSHEET_EPOCH + timedelta(seconds=round(float(text) * 86_400))
        fields = _numeric_fields(text, order) or _named_fields(text)
        return datetime(*fields) + time if fields else None
    except (ValueError, OverflowError):
        return None


def _time_of_day(clock: re.Match[str]) -> timedelta:
    hours, minutes, seconds = int(clock[1]), int(clock[2]), float(clock[3] or 0)
    if hours > 24 or minutes > 59 or seconds >= 61:
        raise ValueError("no such time")
    if clock[4]:
        hours = hours % 12 + (12 if clock[4] == "pm" else 0)
    return timedelta(hours=hours, minutes=minutes, seconds=seconds)


def _year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) == 4 else year + (2000 if year < CENTURY_PIVOT else 1900)


def _numeric_fields(text: str, order: str) -> tuple[int, int, int] | None:
    for pattern in YEAR_FIRST:
        if match := pattern.fullmatch(text):
            year, month, day, *_ = (int(field or 1) for field in (*match.groups(), None))
            return year, month, day
    if match := THREE_FIELDS.fullmatch(text):
        field = dict(zip(order, match.group(1, 3, 4), strict=True))
        return (_year(field["y"]), int(field["m"]), int(field["d"])) if field["y"][1:] else None
    if match := re.fullmatch(r"(\d{4})[ :-]?q([1-4])", text):
        return int(match[1]), 3 * int(match[2]) - 2, 1
    if match := re.fullmatch(r"q([1-4])[ /-]?(\d{4})", text):
        return int(match[2]), 3 * int(match[1]) - 2, 1
    if match := re.fullmatch(r"(\d{1,2})[/.-](\d{4})", text):
        return int(match[2]), int(match[1]), 1
    return None


def _named_fields(text: str) -> tuple[int, int, int] | None:
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b|\b(de|of)\b", " ", text)
    words, numbers = re.findall(r"[^\W\d]+", text), re.findall(r"\d+", text)
    if len(words) != 1 or len(words[0]) < 3 or len(numbers) not in (1, 2):
        return None
    months = [
        month
        for month, names in enumerate(MONTH_NAMES, start=1)
        if any(name.startswith(words[0]) for name in names.split())
    ]
    year, *day = numbers if len(numbers[0]) == 4 else reversed(numbers)
    if len(months) != 1 or len(year) not in (2, 4):
        return None
    return _year(year), months[0], int(day[0]) if day else 1
