"""The options that settle what a file leaves ambiguous."""

import codecs
from collections.abc import Sequence
from typing import TypedDict

from latentecon.errors import InputError

DELIMITER_NAMES = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " "}
DECIMAL_NAMES = {"point": ".", "comma": ",", ".": ".", ",": ","}
DATE_ORDERS = ("dmy", "mdy", "ymd")


class ReadOptions(TypedDict, total=False):
    """Keywords of every reader. Each is detected from the file when it is absent or None."""

    encoding: str | None
    delimiter: str | None
    decimal: str | None
    date_order: str | None
    sheet: str | None
    table: str | int | None
    header_row: int | None
    missing: Sequence[str] | None


def checked(options: ReadOptions) -> ReadOptions:
    """Return the options with words such as "tab" replaced by the characters they stand for."""
    if unknown := sorted(set(options) - set(ReadOptions.__annotations__)):
        known = ", ".join(ReadOptions.__annotations__)
        raise InputError(f"Unknown reading option {unknown[0]!r}. The options are: {known}.")
    result = options.copy()
    if encoding := options.get("encoding"):
        try:
            b"    ".decode(encoding, errors="ignore")
        except LookupError:
            raise InputError(
                f"Unknown encoding {encoding!r}. Common ones are utf-8, cp1252, cp1251 and gbk."
            ) from None
        result["encoding"] = codecs.lookup(encoding).name
    if delimiter := options.get("delimiter"):
        result["delimiter"] = mark = DELIMITER_NAMES.get(delimiter.lower(), delimiter)
        if len(mark) != 1 or not mark.isascii() or mark in '"\r\n':
            raise InputError("--delimiter takes comma, semicolon, tab, space or one character.")
    if decimal := options.get("decimal"):
        if decimal.lower() not in DECIMAL_NAMES:
            raise InputError(f"--decimal takes point or comma, not {decimal!r}.")
        result["decimal"] = DECIMAL_NAMES[decimal.lower()]
    if (order := options.get("date_order")) and order not in DATE_ORDERS:
        raise InputError(f"--date-order takes dmy, mdy or ymd, not {order!r}.")
    if (row := options.get("header_row")) is not None and row < 1:
        raise InputError("--header-row counts from 1.")
    if isinstance(missing := options.get("missing"), str):
        result["missing"] = [missing]
    return result
