"""What the data sets that are one file with a known checksum have in common."""

from pathlib import Path

from latentecon.data.download.files import sha256
from latentecon.errors import InputError


def require_checksum(name: str, path: Path, checksum: str | None) -> None:
    """A file that the config names has no `checksum`, and is taken as it is."""
    if checksum and sha256(path) != checksum:
        raise InputError(
            f"{path} has the wrong checksum: it is damaged, or another version of the data. Replace it "
            f"(docs/data.md), or name it in the config as data.{name}.file to use it as it is."
        )
