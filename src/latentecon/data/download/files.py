"""Whether to download, and where downloads are kept."""

import hashlib
import os
from pathlib import Path

STAR_NAME = "archive/star.rda"  # under LATENTECON_DATA


def is_offline() -> bool:
    return os.environ.get("LATENTECON_OFFLINE", "").strip().lower() not in ("", "0", "false", "no")


def sha256(path: Path) -> str:
    """Of a file's bytes, or of the names and checksums of a folder's files."""
    if path.is_dir():
        listing = "".join(
            f"{sha256(file)}  {file.name}\n" for file in sorted(path.iterdir()) if file.is_file()
        )
        return hashlib.sha256(listing.encode()).hexdigest()
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def democracy_file(downloads: Path) -> Path:
    return downloads / "5yearpanel.dta"


def r_package_file(downloads: Path) -> Path:
    return downloads / "DemocracyIncome.rda"


def star_file(downloads: Path) -> Path:
    return downloads / "star.rda"


def ticker_file(downloads: Path, ticker: str) -> Path:
    return downloads / "prices" / f"{ticker}.csv"


def unavailable_file(downloads: Path, ticker: str) -> Path:
    """Says why Yahoo has no full history of `ticker`. Without it, the next download asks again."""
    return downloads / "prices" / f"{ticker}.unavailable"
