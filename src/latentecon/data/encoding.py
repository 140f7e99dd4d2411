"""Turn the bytes of a text file into UTF-8."""

import codecs
import re
from contextlib import suppress

from latentecon.errors import InputError

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# What each byte that is not UTF-8 means in Windows-1252, keyed by the surrogate that escapes it.
WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_LETTER = "À-ÖØ-öø-ÿŠšŽžŒœŸ"
# Other code pages, read as Windows-1252, give these; Western European text does not.
NOT_WESTERN = re.compile(
    rf"[\ufffdƒˆ˜¤¦¨¬¯¸]|[{_LETTER}¡-¿]{{4}}|(?<![\w])[{_LETTER}]{{2,}}(?![\w])"
    rf"|[A-Za-z{_LETTER}][¹³¼½¾£¥±¶‰†‡][a-z{_LETTER}]|(?<![\w])[£¥¼¾³][a-z]{{2}}"
    rf"|[¢-©±-¹¼-¾][{_LETTER}]"
)
READ_AS_WESTERN = "was read as Windows-1252. If accents look wrong, give --encoding."


def to_utf8(name: str, data: bytes, encoding: str | None, notes: list[str]) -> bytes:
    """Decode by the byte-order mark, else `encoding`, else as UTF-8, else as Windows-1252."""
    if data.startswith(codecs.BOM_UTF8):
        data, encoding = data.removeprefix(codecs.BOM_UTF8), None
    encoding = _marked_encoding(data) or encoding
    if encoding:
        try:
            return data.decode(encoding).removeprefix("\ufeff").encode()
        except UnicodeDecodeError as error:
            line = data[: error.start].decode(encoding, "replace").count("\n") + 1
            raise InputError(
                f"{name}, row {line}: the text is not valid {encoding}. "
                "Name its encoding with --encoding, or save the file as UTF-8."
            ) from None
    if re.search(rb"[\x01-\x08\x0e-\x19]", data[:2048]):
        raise InputError(
            f"{name} is not a CSV, TSV, xlsx, Parquet, Stata, SPSS, SAS or R file that we can read."
        )
    with suppress(UnicodeDecodeError):
        if data.isascii() or data.decode():
            return data
    return _from_western(name, data, notes)


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # UTF-16 without a mark: digits and separators have a zero in every other byte.
    even, odd = data[0:2048:2].count(0), data[1:2048:2].count(0)
    if max(even, odd) > min(len(data), 2048) / 4 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _from_western(name: str, data: bytes, notes: list[str]) -> bytes:
    # A file edited in two programs can be UTF-8 with a few Windows bytes in it.
    partly_utf8 = re.search(rb"\xc3[\x80-\xbf]|\xe2\x80[\x80-\xbf]", data)
    escaped = data.decode("utf-8" if partly_utf8 else "ascii", "surrogateescape")
    text = re.sub("[\udc80-\udcff]", lambda match: WESTERN[ord(match[0])], escaped)
    if odd := NOT_WESTERN.search(text):
        line = text.count("\n", 0, odd.start()) + 1
        raise InputError(
            f"{name}, row {line}: the text is not UTF-8, and its code page cannot be told. Name it "
            "with --encoding (cp1252 Western, cp1250 Central European, cp1251 Cyrillic, gbk, "
            "cp932, cp949), or save the file as UTF-8."
        )
    notes.append(f"{name} {READ_AS_WESTERN}")
    return text.encode()
