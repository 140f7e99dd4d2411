"""Read dates in the usual spellings. A time zone is dropped, never converted."""

import re
import unicodedata
from datetime import datetime, timedelta

import numpy as np
import pandas as pd

from latentecon.inputs.cells import MISSING, refuse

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
THREE_FIELDS = re.compile(r"(\d{1,2})([/.-]) ?(\d{1,2})\2 ?(\d{4}|\d\d)(?: ?[rг]?\.)?")
SELF_EVIDENT = [
    re.compile(
        form.replace("Y", r"(?P<y>\d{4})").replace("M", r"(?P<m>\d{1,2})").replace("Q", "(?P<q>[1-4])")
    )
    for form in (
        r"Y[-/.年] ?M[-/.月] ?(?P<d>\d{1,2})[.日]?",
        r"Y(?P<m>\d\d)(?P<d>\d\d)",
        r"(?=1[6-9]|2[01])Y(?P<m>\d\d)?",
        *("Y(?:[-/m:]|-m)M", r"Y\.(?P<m>\d\d)", "M[/.-]Y", "Y[ :-]?qQ", "qQ[ /-]?Y"),
        "Y[ -]?[hs](?P<h>[12])",
    )
]
WEEK = re.compile(r"(\d{4})([ -]?)w(\d\d?)")
SPREADSHEET_EPOCH = datetime(1899, 12, 30)
CENTURY_PIVOT = 50
LONGEST_DATE = 100  # characters; the patterns would be slow on a cell of thousands
ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


def parse_dates(cells: pd.Series, order: str | None) -> pd.Series:
    """Turn trimmed text into time stamps. One order of day and month holds for the column."""
    spellings = cells.drop_duplicates().dropna().loc[lambda distinct: ~distinct.isin(MISSING)]
    if spellings.str.fullmatch(r"[12]\d{3}-\d\d-\d\d").all():  # the usual case, which pandas reads far faster
        stamps = pd.to_datetime(spellings, format="%Y-%m-%d", errors="coerce").dt.as_unit("us")
        if not stamps.hasnans:
            return stamps.set_axis(spellings).reindex(cells).set_axis(cells.index)
    orders = [order] if order else _candidate_orders(spellings)
    parsed = {each: [_parse(cell, each) for cell in spellings] for each in orders}
    readings = pd.DataFrame(parsed, spellings.index, dtype="datetime64[us]")
    best = readings.count().idxmax()
    stamps = readings.pop(best)
    if (unread := stamps.isna()).any() and looks_like_date(spellings[unread.idxmax()]):
        cure = "Use one order throughout; --date-order names it."
        refuse(spellings, unread, f"is not a date with the {ORDER_WORDS[best]}. {cure}")
    refuse(spellings, unread, "is not a date. Write it like 2024-01-31.")
    for rival, others in readings.dropna(axis=1).items():
        # Days mistaken for years scatter over decades, which rules most two-digit years out.
        if (rival == "ymd" and others.max() - others.min() > stamps.max() - stamps.min()) or _monthly(stamps):
            continue
        if _monthly(others):
            stamps = others
        elif (differ := others != stamps).any():
            flags = " or ".join(f"--date-order {each} ({ORDER_WORDS[each]})" for each in (best, rival))
            dates = " or ".join(f"{each[differ.idxmax()]:%d %B %Y}" for each in (stamps, others))
            refuse(spellings, differ, f"could be {dates}. Say which with {flags}.")
    stamps = _in_their_centuries(stamps, spellings)
    return stamps.set_axis(spellings).reindex(cells).set_axis(cells.index)


def four_digit_years(years: pd.Series) -> pd.Series | None:
    """Give two-digit years the centuries that bring them closest together: 47 to 21 is 1947 to 2021.

    The data end where the longest run of unused years begins. None if all hundred are used.
    """
    used = np.unique(years)
    if len(used) == 100:
        return None
    unused_after = np.diff(used, append=used[0] + 100)
    last = int(used[len(used) - 1 - unused_after[::-1].argmax()])
    return _year(f"{last:02}") - (last - years) % 100


def _in_their_centuries(stamps: pd.Series, spellings: pd.Series) -> pd.Series:
    is_short = ~spellings.str.contains(r"(?<![\d:.+])\d{4}|\.\d{4}(?!\d)")
    if spellings.empty or not is_short.all():
        return stamps
    if (years := four_digit_years(stamps.dt.year % 100)) is None:
        refuse(spellings, is_short, "has a two-digit year, among a hundred years. Write all four digits.")
    shifts = years - stamps.dt.year
    for shift in set(shifts) - {0}:
        stamps = stamps.mask(shifts == shift, stamps + pd.DateOffset(years=int(shift)))
    return stamps


def looks_like_date(cell: str) -> bool:
    """Whether a cell is a date under some order of its fields."""
    return any(_parse(cell, order) for order in ORDER_WORDS)


def _monthly(stamps: pd.Series) -> bool:
    """Firsts of the month over several years: read the other way, they would all lie in January."""
    return bool((stamps.dt.day == 1).all() and stamps.dt.year.nunique() > 1 and stamps.dt.month.max() > 9)


def _candidate_orders(spellings: pd.Series) -> list[str]:
    matches = [match for spelling in spellings if (match := THREE_FIELDS.match(spelling))]
    return ["dmy"] if all(match[2] == "." and int(match[3]) <= 12 for match in matches) else list(ORDER_WORDS)


def _parse(spelling: str, order: str) -> datetime | None:
    if len(text := spelling.lower()) > LONGEST_DATE:
        return None
    if not text.isascii():
        text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))
    text = WEEKDAY.sub("", text)
    try:
        time = timedelta()
        if clock := CLOCK.search(text):
            text, time = text[: clock.start()], _time_of_day(clock)
        if re.fullmatch(r"[1-7]\d{4}(\.\d+)?", text):
            return SPREADSHEET_EPOCH + timedelta(seconds=round(float(text) * 86_400))
        if week := WEEK.fullmatch(text):
            return _start_of_week(int(week[1]), int(week[3]), is_iso=bool(week[2]))
        fields = _numeric_fields(text, order) or _named_fields(text)
        return datetime(*fields) + time if fields else None
    except (ValueError, OverflowError):
        return None


def _start_of_week(year: int, week: int, *, is_iso: bool) -> datetime:
    """2020-W05 is a week from Monday. Stata's 2020w5 counts from the first of January."""
    if is_iso or not 1 <= week <= 53:
        return datetime.fromisocalendar(year, week, 1)
    return datetime(year, 1, 1) + timedelta(weeks=week - 1)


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
    if match := THREE_FIELDS.fullmatch(text):
        field = dict(zip(order, match.group(1, 3, 4), strict=True))
        return (_year(field["y"]), int(field["m"]), int(field["d"])) if field["y"][1:] else None
    if match := next(filter(None, (form.fullmatch(text) for form in SELF_EVIDENT)), None):
        found = {name: int(digits) for name, digits in match.groupdict().items() if digits}
        month = 6 * found["h"] - 5 if "h" in found else 3 * found.get("q", 1) - 2
        return found["y"], found.get("m", month), found.get("d", 1)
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
