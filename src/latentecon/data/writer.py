"""Write tables that are safe to open in a spreadsheet."""

from pathlib import Path

import pandas as pd

# A spreadsheet evaluates a cell that starts with one of these. Only a plain number is harmless.
FORMULA_START = r"\s*[=+\-@]"
PLAIN_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write UTF-8 CSV at full precision. A label like a formula gets an apostrophe in front.

    `read_table` takes the apostrophe off again.
    """
    columns = [_guarded(column) for _, column in table.reset_index(drop=True).items()]
    header = _guarded(pd.Series(list(map(str, table.columns)))).tolist()
    pd.concat(columns, axis=1).to_csv(path, header=header, index=False, lineterminator="\n")


def _guarded(column: pd.Series) -> pd.Series:
    if column.dtype.kind in "biufmM":
        return column
    text = column.astype("str")
    risky = text.str.match(FORMULA_START) & ~text.str.fullmatch(PLAIN_NUMBER)
    return text.mask(risky, "'" + text)
