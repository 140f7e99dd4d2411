"""The columns of daily prices, under the names that Yahoo, Bloomberg, CRSP and Compustat give them."""

from typing import Any

import pandas as pd

from latentecon.errors import InputError
from latentecon.inputs.columns import as_numbers
from latentecon.inputs.frames import as_frame, first_column, select
from latentecon.inputs.labels import label_keys
from latentecon.inputs.wording import listed

FIELDS = {
    "open": ("open", "open price", "px open", "openprc", "dlyopen", "prcod"),
    "high": ("high", "high price", "px high", "askhi", "dlyhigh", "prchd"),
    "low": ("low", "low price", "px low", "bidlo", "dlylow", "prcld"),
    "close": ("close", "close/last", "close*", "close price", "last", "px last", "dlyclose", "prccd"),
    "adj_close": ("adj close", "adj. close", "adj close**", "adjusted close", "adjusted"),
}
DATE_NAMES = ("date", "datetime", "timestamp", "trade date", "dlycaldt", "datadate", "day", "time")
# CRSP's and Compustat's ids come first, since tickers change, are reused, and are shared by share classes.
FIRM_IDS = ("permno", "lpermno", "gvkey")
TICKERS = ("ticker", "symbol", "tic")
FIRM_NAMES = (*FIRM_IDS, *TICKERS, "stock", "firm", "name", "id")
FIRST_ISSUE = "01"


def issue_labels(gvkey: pd.Series, iid: pd.Series) -> pd.Series:
    """Compustat names a security by its firm and its issue: 001690 for the first, and then 001690-02."""
    firm, issue = (_as_text(column) for column in (gvkey, iid))
    firm, issue = firm.str.zfill(6), issue.fillna(FIRST_ISSUE).str.zfill(2)
    return firm.where(issue == FIRST_ISSUE, firm + "-" + issue)


def _as_text(column: pd.Series) -> pd.Series:
    codes, distinct = pd.factorize(column)
    return pd.Series(label_keys(distinct).astype("str").array.take(codes, allow_fill=True), column.index)


def as_bars(data: Any) -> pd.DataFrame:
    """Return the columns date, ticker, high and low, and those of the other prices that the table has."""
    frame = as_frame(data, "bars")
    roles = {"date": DATE_NAMES, "ticker": FIRM_NAMES, **FIELDS}
    found = {role: first_column(frame.columns, names) for role, names in roles.items()}
    if absent := [role for role in ("date", "ticker", "high", "low") if found[role] is None]:
        raise InputError(f"No column {listed(absent)}. The columns are {listed(frame.columns)}.")
    present = {role: name for role, name in found.items() if name is not None and role != "open"}
    bars = select(frame, present.values()).set_axis(list(present), axis=1)
    if str(found["ticker"]).lower() == "gvkey" and (iid := first_column(frame.columns, ["iid"])):
        bars["ticker"] = issue_labels(bars["ticker"], frame[iid]).array
    return bars.assign(**{field: as_numbers(bars[field]) for field in FIELDS if field in bars})
