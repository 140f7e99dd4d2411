"""Which trading days a history of prices lacks."""

from collections.abc import Iterator, Mapping
from datetime import date
from functools import cache

import numpy as np
import pandas as pd
from pandas.tseries import holiday

# The estimator fills a gap with the day before. That is harmless for a few days, and invents data for more.
MAX_HOLE_DAYS = 5
MAX_LACKING_SHARE = 0.01

HOLIDAYS = [
    holiday.Holiday("New Year's Day", month=1, day=1, observance=holiday.sunday_to_monday),
    holiday.USMartinLutherKingJr,
    holiday.USPresidentsDay,
    holiday.GoodFriday,
    holiday.USMemorialDay,
    holiday.Holiday("Juneteenth", month=6, day=19, start_date="2022", observance=holiday.nearest_workday),
    holiday.Holiday("Independence Day", month=7, day=4, observance=holiday.nearest_workday),
    holiday.USLaborDay,
    holiday.USThanksgivingDay,
    holiday.Holiday("Christmas Day", month=12, day=25, observance=holiday.nearest_workday),
]
DAYS_OF_MOURNING = ["2018-12-05", "2025-01-09"]


@cache
def trading_days(first: date, last: date) -> pd.DatetimeIndex:
    """Those of the New York exchanges. Unscheduled closures are known from 2013 on."""
    closed = [day for rule in HOLIDAYS for day in rule.dates(first, last)]
    return pd.bdate_range(first, last).difference(pd.DatetimeIndex([*closed, *DAYS_OF_MOURNING]))


def quoted_days(bars: pd.DataFrame) -> pd.Series:
    return bars.loc[bars["high"].notna() & bars["low"].notna(), "date"]


def days_most_lack(bars: pd.DataFrame, days: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """A fault of the source on those days, and of no firm."""
    counts = quoted_days(bars).value_counts().reindex(days, fill_value=0)
    return days[2 * counts.to_numpy() < bars["ticker"].nunique()]


def large_gap(bars: pd.DataFrame, days: pd.DatetimeIndex) -> str | None:
    """Why one firm's bars are too few for a full history, if they are."""
    present = days.isin(quoted_days(bars))
    edges = np.flatnonzero(np.r_[True, present, True])
    holes = np.diff(edges) - 1
    if holes.max() > MAX_HOLE_DAYS:
        if max(holes[0], holes[-1]) == holes.max():
            return short_span(bars, days)
        hole = days[edges[holes.argmax()] :][: holes.max()]
        return f"the history lacks the {len(hole)} trading days from {hole[0]:%F} to {hole[-1]:%F}"
    if holes.sum() > max(MAX_HOLE_DAYS, MAX_LACKING_SHARE * len(days)):
        return f"the history lacks {holes.sum()} of the {len(days)} trading days"
    return None


def short_span(bars: pd.DataFrame, days: pd.DatetimeIndex) -> str | None:
    """Says so if one firm's bars start after the first of `days`, or end before the last."""
    quoted = quoted_days(bars)
    quoted = quoted[quoted.between(days[0], days[-1])]
    if quoted.empty:
        return "the history has no bars in these years"
    if quoted.min() > days[0] or quoted.max() < days[-1]:
        return f"the history runs only from {quoted.min():%F} to {quoted.max():%F}"
    return None


def flaws(histories: Mapping[str, pd.DataFrame], days: pd.DatetimeIndex) -> dict[str, str]:
    """Why each history that is not full is not. A full one has the first and last day that most have."""
    found = {ticker: flaw for ticker, bars in histories.items() if (flaw := large_gap(bars, days))}
    if others := {ticker: bars for ticker, bars in histories.items() if ticker not in found}:
        days = days.difference(days_most_lack(pd.concat(others.values()), days))
        found |= {ticker: flaw for ticker, bars in others.items() if (flaw := short_span(bars, days))}
    return found


def describe_gaps(bars: pd.DataFrame, first: date, last: date) -> Iterator[str]:
    """A sentence on the trading days that the firms lack together, and one for each that lacks others."""
    days = trading_days(first, last)
    common = days_most_lack(bars, days)
    if len(common):
        yield f"All or most firms lack {_listed(common)}, when the exchange was open. The firms are kept."
    for ticker, own in bars.groupby("ticker", sort=False):
        if len(lacking := days.difference(common).difference(quoted_days(own))):
            yield f"{ticker} lacks {_listed(lacking)}."


def _listed(days: pd.DatetimeIndex) -> str:
    if len(days) > MAX_HOLE_DAYS:
        return f"{len(days)} trading days between {days[0]:%F} and {days[-1]:%F}"
    return ", ".join(days.strftime("%F"))
