"""Get the bytes of a file, unpacked, and tell its format from them rather than from its name."""

import bz2
import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import IO, Literal

from latentecon.data import limits
from latentecon.errors import InputError

Format = Literal["text", "xlsx", "stata", "parquet", "spss", "sas", "xport", "r"]

CHUNK = 16 * 2**20
# Once this much is unpacked, the rate of compression so far is a fair guide to the whole.
PROJECT_AFTER = 128 * 2**20
UNPACKERS: dict[bytes, Callable[[IO[bytes]], io.BufferedIOBase]] = {
    rb"\x1f\x8b": lambda stream: gzip.GzipFile(fileobj=stream),
    rb"BZh[1-9]1AY": bz2.BZ2File,
    rb"\xfd7zXZ\x00": lzma.LZMAFile,
}
DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError)
TYPED_FORMATS: dict[bytes, Format] = {
    rb"PAR1\x15": "parquet",
    rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01": "stata",
    rb"\$FL[23]": "spss",
    rb"\x00{12}\xc2\xea\x81\x60": "sas",
    rb"HEADER RECORD\*{7}LIB": "xport",
    rb"RD[XAB][23]\r?\n|X\n\x00\x00|B\n[\x02\x03]\x00\x00|A\r?\n[23]\r?\n\d{6}\r?\n\d{6}\r?\n": "r",
}
OTHER_FORMATS = {
    rb"\xd0\xcf\x11\xe0": "an old-style (.xls) or password-protected workbook",
    rb"(?s).{0,200}SPSS PORT FILE": "an SPSS portable file",
    rb"\*\*COMPRESSED\*\*": "from SAS's PROC CPORT, which only SAS can read",
    rb"%PDF": "a PDF document",
    rb"\x93NUMPY": "a NumPy array",
    rb"\x89HDF|MATLAB 5": "an HDF5 or MATLAB file",
    rb"ARROW1": "a Feather file",
    rb"\x28\xb5\x2f\xfd": "compressed with Zstandard",
    rb"(?s).{257}ustar": "a tar archive",
    rb"(?s)\s*<.*<gexf\b": "a GEXF network, which Gephi can export as GraphML",
    rb"(?i)dl[\s,]+n[rc]?\s*=": "a network in UCINET's DL format",
    rb'(strict )?(di)?graph [\w" ]*\{': "a network in Graphviz's DOT format",
    rb"(?i)\s*<(!doctype|html|\?xml)": "a web page or an XML document",
    rb'\s*(\{\s*"|\[\s*[\[{])': "JSON",
    rb"version https://git-lfs": "a Git LFS pointer, which only stands for the data",
}
_GEODA = rb"\s*+\d++[ \t]++\d++[ \t]++[^\s{][^\r\n]*[ \t]\S++[ \t]*+[\r\n]\s*+"
_LINE_END = rb"[ \t]*+(?:[\r\n]|\Z)"
NETWORK_FORMATS = {
    "GraphML": rb"(?s)\s*<(?:[?!].*<)?graphml[\s>]",
    "GML": rb'\s*+(?:(?:#[^\r\n]*+|[A-Za-z]\w*+\s++(?:"[^"]*+"|\d\S*+))\s++)*graph\s*\[',
    "Pajek": rb"(?i)\s*+(?:%[^\r\n]*+\s++)*\*(?:vertices|network)\b",
    "GAL": _GEODA + rb"\S++[ \t]++\d++" + _LINE_END,
    "GWT": _GEODA + rb"\S++[ \t]++\S++[ \t]++\S++" + _LINE_END,
}
METADATA = re.compile(r"^Metadata_(Country|Indicator)_|Metadata\.csv$")
SAVE_AS = "Save the table as CSV, xlsx, Stata or Parquet."


def load(path: Path) -> tuple[bytes, Format]:
    """Read a file, or the one file that it holds in compressed form, within the size limits."""
    name = str(path)
    try:
        with path.open("rb") as stream:
            size = os.fstat(stream.fileno()).st_size
            limits.check_bytes(name, size)
            # A pipe has no size, so it is measured as it comes.
            data = stream.read() if size else _drain(name, stream.read, lambda: 1.0)
    except FileNotFoundError:
        raise InputError(f"{name} does not exist. Check the name and the folder.") from None
    except IsADirectoryError:
        raise InputError(f"{name} is a folder. Name a file in it.") from None
    except OSError as error:
        raise InputError(f"{name} cannot be read: {error.strerror}.") from None
    try:
        data = _unpack(name, data)
        return data, _format_of(name, data)
    except DAMAGE as error:
        raise InputError(
            f"{name} cannot be unpacked ({error}). It may be cut short; copy or save it again."
        ) from None


def network_format(name: str, data: bytes) -> str | None:
    """The format, if the file is a network and no table. A short header leaves that to its name."""
    head = ascii_head(data)
    if found := next((kind for kind, start in NETWORK_FORMATS.items() if re.match(start, head)), None):
        return found
    suffix = re.search(r"(?i)\.(gal|gwt)(\.(gz|bz2|xz|zip))?$", name)
    return suffix[1].upper() if suffix and re.match(rb"\s*+\d++\s", head) else None


def ascii_head(data: bytes) -> bytes:
    """The start of a text file, in which ASCII reads as such whatever the encoding."""
    return data[:16384].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")


def _drain(name: str, read: Callable[[int], bytes], share_done: Callable[[], float]) -> bytes:
    unpacked = io.BytesIO()
    while chunk := read(CHUNK):
        unpacked.write(chunk)
        size = unpacked.tell()
        limits.check_bytes(name, size, verb="unpacks to at least")
        projected = size / share_done()
        if size >= PROJECT_AFTER and projected > 1.25 * limits.MAX_BYTES:
            limits.check_bytes(name, projected, verb="unpacks to about")
    return unpacked.getvalue()


def _unpack(name: str, data: bytes) -> bytes:
    packed = io.BytesIO(data)
    for magic, unpacker in UNPACKERS.items():
        if re.match(magic, data):
            with unpacker(packed) as stream:
                return _drain(name, stream.read, lambda: packed.tell() / len(data))
    if not data.startswith(b"PK\x03\x04"):
        return data
    with zipfile.ZipFile(packed) as archive:
        if "[Content_Types].xml" in archive.namelist():
            return data
        if "mimetype" in archive.namelist():
            raise InputError(f"{name} is an OpenDocument file. {SAVE_AS}")
        members = [
            member
            for member in archive.infolist()
            if not member.is_dir() and not Path(member.filename).name.startswith(".")
        ]
        # The World Bank packs descriptions of the countries and the indicator beside the data.
        members = [member for member in members if not METADATA.search(member.filename)] or members
        if len(members) != 1:
            raise InputError(f"{name} holds {len(members)} files. Unpack it and name one of them.")
        limits.check_bytes(name, members[0].file_size, verb="unpacks to")
        with archive.open(members[0]) as member:
            return _drain(name, member.read, lambda: 1.0)


def _format_of(name: str, data: bytes) -> Format:
    if data.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
        limits.check_bytes(name, size, limit=limits.MAX_WORKBOOK_BYTES, verb="unpacks to")
        return "xlsx"
    for magic, kind in TYPED_FORMATS.items():
        if re.match(magic, data):
            return kind
    for magic, what in OTHER_FORMATS.items():
        if re.match(magic, data[:1024]) and not network_format(name, data):
            raise InputError(f"{name} is {what}. {SAVE_AS}")
    return "text"
