"""The firms of the `mmnar` application."""

import csv
from pathlib import Path


def read_tickers(path: Path) -> dict[str, list[str]]:
    """Each ticker as the paper prints it, with the other symbols under which the firm has traded."""
    with path.open(encoding="utf-8", newline="") as file:
        return {row["ticker"]: row["aliases"].split() for row in csv.DictReader(file)}
