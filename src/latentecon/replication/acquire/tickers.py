"""The firms of the `mmnar` application."""

import csv
from datetime import date
from pathlib import Path

# The first and last trading days of the paper's years.
FIRST_DAY, LAST_DAY = date(2013, 1, 2), date(2024, 12, 31)


def read_tickers(path: Path) -> dict[str, list[str]]:
    """Each ticker as the paper prints it, with the other symbols under which the firm has traded."""
    with path.open(encoding="utf-8", newline="") as file:
        return {row["ticker"]: row["aliases"].split() for row in csv.DictReader(file)}
