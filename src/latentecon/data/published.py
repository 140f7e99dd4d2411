"""Publishers' conventions for panels: FRED-MD's transformations, and French's and CRSP's codes."""

from dataclasses import replace
from itertools import takewhile

import numpy as np
import pandas as pd

from latentecon.data.table import Table
from latentecon.data.variables import numbers
from latentecon.inputs.cells import header_key, is_text

# McCracken and Ng, "FRED-MD: A Monthly Database for Macroeconomic Research". Each code gives whether to
# take logs, and how many differences. Code 7 is the difference of the growth rate.
FRED_CODES = {
    1: (False, 0),
    2: (False, 1),
    3: (False, 2),
    4: (True, 0),
    5: (True, 1),
    6: (True, 2),
    7: (False, 2),
}
FRED_ROWS = ("transform", "tcode", "factors")
FRENCH_MISSING = (-99.99, -999.0)
CRSP_MISSING = (-44.0, -55.0, -66.0, -77.0, -88.0, -99.0)
CRSP_RETURNS = ("ret", "retx", "dlret", "dlretx")
CRSP_PRICES = ("prc", "altprc", "bidlo", "askhi")


def split_fred_codes(table: Table) -> tuple[Table, Table | None]:
    """The table without the rows that FRED-MD and FRED-QD put under the header, and the row of codes."""
    dates = table.find("sasdate") or 0
    keys = [header_key(cell).rstrip(":") for cell in table.select(slice(2)).text(dates).fillna("")]
    extra = list(takewhile(FRED_ROWS.__contains__, keys))
    row = next((k for k, key in enumerate(extra) if key != "factors"), None)
    if row is None:
        return table, None
    body = table.select(slice(len(extra), None))
    if len(body) == 0:
        raise table.error(row, dates, "there are FRED-MD transformation codes, but no rows of data.")
    if body.text(dates).str.fullmatch(r"\d+/0?1/\d{4}").all() and not body.options.get("date_order"):
        body.options = {**body.options, "date_order": "mdy"}
    return body, table.select(slice(row, row + 1))


def apply_fred_codes(panel: pd.DataFrame, codes: Table) -> pd.DataFrame:
    """Transform each series by its code, and drop the first periods, which the differences use up."""
    changed, unlogged, lost = {}, [], 0
    for name, values in panel.items():
        if (code := codes.numbers(name)[0]) not in FRED_CODES:
            raise codes.error(
                0, name, "a FRED-MD transformation code is 1 to 7. Correct it, or give --no-transform."
            )
        in_logs, differences = FRED_CODES[code]
        lost = max(lost, differences)
        if in_logs and (values <= 0).any():
            unlogged.append(repr(name))
        elif in_logs:
            values = np.log(values)
        elif code == 7:
            values, differences = (values / values.shift()).replace([np.inf, -np.inf], np.nan), 1
        for _ in range(differences):
            values = values.diff()
        changed[name] = values
    codes.notes.append(
        f"{codes.name}: applied FRED-MD's transformation codes, which uses up {lost} period(s). "
        "--no-transform keeps the series as they are."
    )
    if unlogged:
        codes.notes.append(f"{codes.name}: took no logs of {', '.join(unlogged)}, which reach zero or less.")
    return pd.DataFrame(changed, panel.index).iloc[lost:]


def mask_french_codes(panel: pd.DataFrame, table: Table) -> pd.DataFrame:
    """Make -99.99 and -999 missing, in a file that says so or has French's unnamed column of 192607."""
    coded = panel.isin(FRENCH_MISSING)
    if not (count := int(coded.sum(axis=None))):
        return panel
    declared = any(
        "missing" in line and "-99.99" in line for line in map(str.lower, map(" ".join, table.grid.above))
    )
    if not declared and (table.columns[0] or not table.text(0).str.fullmatch(r"(19|20)(\d\d){1,3}").all()):
        return panel
    table.notes.append(
        f"{table.name}: read {count:,} cells of -99.99 or -999 as missing, as Kenneth French does."
    )
    return panel.mask(coded)


def without_crsp_repeats(table: Table) -> Table:
    """CRSP repeats a firm's day for each distribution on it, such as a dividend and a split."""
    if not all(name in table for name in ("permno", "date", "distcd")):
        return table
    quotes = [name for name in (*CRSP_PRICES, "ret", "retx") if name in table]
    keys = table.grid.cells[[table.position(name) for name in ("permno", "date", *quotes)]]
    repeated = keys.duplicated().to_numpy() & table.text("distcd").notna().to_numpy()
    if not quotes or not repeated.any():
        return table
    table.notes.append(
        f"{table.name}: left out {repeated.sum():,} row(s) that repeat a day for a distribution."
    )
    return table.select(~repeated)


def long_values(table: Table, column: int) -> pd.Series:
    """A long panel's numbers. CRSP codes why a return is missing, and marks a quote by a minus sign."""
    name = table.columns[column]
    if "permno" not in table or header_key(name) not in (*CRSP_RETURNS, *CRSP_PRICES):
        return numbers(table, column)
    if header_key(name) in CRSP_PRICES:
        prices = numbers(table, column)
        if count := (prices < 0).sum():
            table.notes.append(
                f"{table.name}: dropped the minus sign from {count:,} value(s) of {name}, "
                "by which CRSP marks a quote on a day without trades."
            )
        return prices.abs()
    cells, letters = table.grid.cells.copy(deep=False), 0
    if is_text(cells[column]):
        is_letter = cells[column].str.fullmatch(r" *\.?[A-Z] *")
        cells[column], letters = cells[column].mask(is_letter), is_letter.sum()
    returns = numbers(Table(table.name, replace(table.grid, cells=cells), table.options), column)
    is_code = returns.isin(CRSP_MISSING)
    if count := letters + is_code.sum():
        table.notes.append(
            f"{table.name}: read {count:,} of CRSP's codes in {name}, such as C or -99, as missing."
        )
    return returns.mask(is_code)
