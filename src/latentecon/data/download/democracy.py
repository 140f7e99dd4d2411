"""Download the democracy panel, from its pinned address or else as the R package pder keeps it."""

from pathlib import Path

from latentecon.data.download.files import democracy_file, r_package_file
from latentecon.data.download.pinned import Copy, download_pinned

# Of data/DemocracyIncome.rda in pder 1.0-2.
R_PACKAGE_SHA256 = "dcb1b2693807d015f7d448f8ff00d22b80f4b144ac8ec14f4ea45d2f7d08a903"


def download_democracy(url: str, checksum: str, downloads: Path, fallback_url: str | None = None) -> Path:
    """The checked file: the Stata file at `url` or, if that request fails, the R file at `fallback_url`.

    Raises:
        DownloadError: If both requests fail, or a file that arrives has the wrong checksum.
    """
    stata = Copy(url, checksum, democracy_file(downloads))
    in_r_package = Copy(fallback_url, R_PACKAGE_SHA256, r_package_file(downloads)) if fallback_url else None
    return download_pinned(stata.target.name, stata, in_r_package)
