"""Unpack the objects in an R data file. The format is in the manual "R Internals", section 1.8.

Objects follow one another with no record of their sizes, so each must be walked, functions and fitted models
too, to reach the next. Only vectors and lists are kept. Nothing in a file is ever evaluated.
"""

import codecs
import io
import re
import struct
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

# R's numbers for its types.
SYMBOL, PAIRLIST, CLOSURE, ENVIRONMENT, PROMISE, CALL, SPECIAL, BUILTIN, STRING, LOGICAL = range(1, 11)
INTEGER, DOUBLE, COMPLEX, CHARACTER, DOTS = range(13, 18)
LIST, EXPRESSION, BYTE_CODE, POINTER, WEAK_REFERENCE, RAW, S4 = range(19, 26)
COMPACT, PAIRLIST_WITH_ATTRIBUTES, CALL_WITH_ATTRIBUTES = range(238, 241)
SHARED_CODE_USE, SHARED_CODE, NULL, REFERENCE = 243, 244, 254, 255
CONSTANTS = (241, 242, 250, 251, 252, 253, NULL)  # such as the global environment
NAMED_ENVIRONMENTS = (247, 248, 249)  # such as a package's
PAIRS = (PAIRLIST, CLOSURE, PROMISE, CALL, DOTS)
CODE_PAIRS = (PAIRLIST, CALL, PAIRLIST_WITH_ATTRIBUTES, CALL_WITH_ATTRIBUTES, SHARED_CODE, SHARED_CODE_USE)

HAS_ATTRIBUTES, HAS_NAME, IS_LATIN1, IS_UTF8 = 1 << 9, 1 << 10, 1 << 14, 1 << 15
MISSING_INTEGER = -(2**31)


@dataclass
class RObject:
    """`value` is an array of numbers, or a list of strings, of objects, or of (name, object) pairs.

    For a COMPACT vector, such as 1:n, it is the name of the form and what R stored in place of the values.
    """

    kind: int
    value: Any = None
    attributes: dict[str, "RObject"] = field(default_factory=dict)


def unpack(data: bytes, encoding: str | None = None) -> tuple[RObject, bool]:
    """The object of an .rds file or the pairlist of a workspace, and whether a code page had to be guessed.

    `encoding` is that of unmarked text.
    """
    file = io.BytesIO(data)
    if data.startswith(b"RD"):
        file.readline()
    form = file.readline().strip()
    stream = _TextStream(file) if form == b"A" else _BinaryStream(file, ">" if form == b"X" else "<")
    version, *_ = stream.numbers("i4", 3)
    declared = stream.string(stream.integer()).decode() if version == 3 else None
    encodings = ["utf-8"]
    with suppress(LookupError):
        encodings.insert(0, codecs.lookup(encoding or declared or "utf-8").name)
    walker = _Walker(stream, encodings)
    return walker.item(), walker.has_guessed


class _BinaryStream:
    def __init__(self, file: io.BytesIO, byte_order: str) -> None:
        self.file, self.byte_order = file, byte_order

    def string(self, size: int) -> bytes:
        if len(content := self.file.read(size)) != size:
            raise EOFError("it ends in the middle of an object")
        return content

    def integer(self) -> int:
        return int(struct.unpack(self.byte_order + "i", self.string(4))[0])

    def numbers(self, kind: str, count: int) -> np.ndarray:
        stored = np.dtype(self.byte_order + kind)
        return np.frombuffer(self.string(count * stored.itemsize), stored).astype(kind)


class _TextStream:
    """What `ascii = TRUE` writes: a value on each line."""

    def __init__(self, file: io.BytesIO) -> None:
        self.file = file

    def string(self, size: int) -> bytes:
        escaped = re.sub(rb"\\(.)", lambda found: b"?" if found[1] == b"?" else found[0], self._line())
        return escaped.decode("unicode_escape").encode("latin-1")

    def integer(self) -> int:
        return MISSING_INTEGER if (line := self._line()) == b"NA" else int(line)

    def numbers(self, kind: str, count: int) -> np.ndarray:
        read = {"i4": self.integer, "f8": self._double, "u1": lambda: int(self._line(), 16)}[kind]
        return np.array([read() for _ in range(count)], dtype=kind)

    def _double(self) -> float:
        line = self._line().decode()
        return np.nan if line == "NA" else float.fromhex(line) if "x" in line else float(line)

    def _line(self) -> bytes:
        if not (line := self.file.readline()).endswith(b"\n"):
            raise EOFError("it ends in the middle of an object")
        return line.rstrip(b"\r\n")


class _Walker:
    def __init__(self, stream: _BinaryStream | _TextStream, encodings: list[str]) -> None:
        self.stream, self.encodings = stream, encodings
        self.has_guessed = False
        self.seen: list[RObject] = []  # symbols and environments are written once, and then by their number

    def item(self, flags: int | None = None) -> RObject:
        flags = self.stream.integer() if flags is None else flags
        kind = flags & 0xFF
        if kind in CONSTANTS:
            return RObject(NULL, [])
        if kind == REFERENCE:
            return self.seen[(flags >> 8 or self.stream.integer()) - 1]
        if kind in PAIRS:
            return self._pairs(flags)
        if kind == COMPACT:
            form, stored, attributes = self.item(), self.item(), self.item()
            return RObject(kind, (form.value[0][1].value, stored), dict(attributes.value))
        found = RObject(kind)
        if kind in (SYMBOL, ENVIRONMENT, POINTER, WEAK_REFERENCE, *NAMED_ENVIRONMENTS):
            self.seen.append(found)
        found.value = self._value(kind)
        if flags & HAS_ATTRIBUTES or kind == ENVIRONMENT:
            found.attributes = dict(self.item().value)
        return found

    def _value(self, kind: int) -> Any:
        if kind in (LOGICAL, INTEGER, DOUBLE):
            return self.stream.numbers("f8" if kind == DOUBLE else "i4", self._length())
        if kind == CHARACTER:
            return [self._string() for _ in range(self._length())]
        if kind in (LIST, EXPRESSION):
            return [self.item() for _ in range(self._length())]
        if kind == SYMBOL:
            return self._string()
        if kind == ENVIRONMENT:
            _locked, _parent, frame, hashed = self.stream.integer(), self.item(), self.item(), self.item()
            return [pair for bucket in (frame, *hashed.value) for pair in bucket.value]
        self._skip(kind)
        return None

    def _skip(self, kind: int) -> None:
        if kind == COMPLEX:
            self.stream.numbers("f8", 2 * self._length())
        elif kind == RAW:
            self.stream.numbers("u1", self._length())
        elif kind in (SPECIAL, BUILTIN):
            self.stream.string(self._length())
        elif kind in NAMED_ENVIRONMENTS:
            self.stream.integer()
            self._value(CHARACTER)
        elif kind == POINTER:
            self.item()
            self.item()
        elif kind == BYTE_CODE:
            self.stream.integer()
            self._skip_byte_code()
        elif kind not in (S4, WEAK_REFERENCE):
            raise ValueError(f"R has no objects of type {kind}")

    def _length(self) -> int:
        if (length := self.stream.integer()) < 0:
            raise ValueError("a vector is too long, or its length is negative")
        return length

    def _string(self) -> str | None:
        flags, size = self.stream.integer(), self.stream.integer()
        if size == -1:
            return None
        content = self.stream.string(size)
        for encoding in ["utf-8"] if flags & IS_UTF8 else ["cp1252"] if flags & IS_LATIN1 else self.encodings:
            try:
                return content.decode(encoding)
            except UnicodeDecodeError:
                continue
        self.has_guessed = True
        try:
            return content.decode("cp1252")
        except UnicodeDecodeError:
            return content.decode("latin-1")

    def _pairs(self, flags: int) -> RObject:
        """A linked list, without recursion: a workspace may have more objects than Python has stack, and a
        formula nests one list in another for each of its terms.
        """
        whole = RObject(flags & 0xFF, [])
        unfinished = [whole]
        while True:
            current = unfinished[-1]
            if flags & 0xFF in PAIRS:
                if flags & HAS_ATTRIBUTES:
                    self.item()
                tag = self.item().value if flags & HAS_NAME else None
                name, flags = tag if isinstance(tag, str) else None, self.stream.integer()
                if flags & 0xFF in PAIRS:
                    unfinished.append(RObject(flags & 0xFF, []))
                    current.value.append((name, unfinished[-1]))
                    continue
                current.value.append((name, self.item(flags)))
            else:
                if (last := self.item(flags)).kind != NULL:
                    current.value.append((None, last))
                if unfinished.pop() is whole:
                    return whole
            flags = self.stream.integer()

    def _skip_byte_code(self) -> None:
        self.item()
        for _ in range(self._length()):
            if (kind := self.stream.integer()) == BYTE_CODE:
                self._skip_byte_code()
            else:
                self._skip_code_constant(kind)

    def _skip_code_constant(self, kind: int) -> None:
        while kind in CODE_PAIRS:
            if kind == SHARED_CODE_USE:
                self.stream.integer()
                return
            if kind == SHARED_CODE:
                _position, kind = self.stream.integer(), self.stream.integer()
            if kind in (PAIRLIST_WITH_ATTRIBUTES, CALL_WITH_ATTRIBUTES):
                self.item()
            self.item()
            self._skip_code_constant(self.stream.integer())
            kind = self.stream.integer()
        self.item()
