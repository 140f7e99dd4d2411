"""Choose a table in a file that holds several: titled ones in text, as Kenneth French's, or named ones."""

import csv
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice, pairwise

from latentecon.data.header import NUMBER_OR_DATE, Row, count_expected, filled
from latentecon.data.options import ReadOptions
from latentecon.errors import InputError
from latentecon.inputs.cells import header_key
from latentecon.inputs.wording import listed

BLANK_LINES = re.compile(rb"\n(?:[ \t\r,;|]*+\n)++")
LINE = re.compile(rb"[^\n]*\n|[^\n]+")
LOOSE_TITLE = re.compile(r"\D{1,200}")  # one that a blank line parts from its table
MOST_TITLE_LINES = 8


@dataclass(frozen=True)
class Section:
    """A table's title and header, and the offsets in bytes at which each starts."""

    title: str
    header: Row
    title_start: int
    header_start: int


def choose_table(
    name: str, data: bytes, delimiter: str, expect: Sequence[str], options: ReadOptions, notes: list[str]
) -> tuple[int, int, int] | None:
    """Where the table to read starts and stops, and where the first one starts. None if there is only one."""
    sections, wanted = _sections(data, delimiter), options.get("table")
    if len(sections) < 2:
        return None
    listing = "; ".join(f"{k} {section.title[:60] or '(untitled)'}" for k, section in enumerate(sections, 1))
    if row := options.get("header_row"):
        chosen = [k for k, each in enumerate(sections) if data.count(b"\n", 0, each.header_start) == row - 1]
        if not chosen:
            return None
    elif wanted:
        chosen = _matching(str(wanted), [section.title for section in sections])
        if len(chosen) != 1:
            problem = f"{len(chosen) or 'no'} tables that match {wanted!r}"
            raise InputError(f"{name} has {problem}. Give --table a number, or more of a title: {listing}.")
    else:
        chosen = [max(range(len(sections)), key=lambda k: count_expected(sections[k].header, expect))]
        notes.append(
            f"{name}: read table {chosen[0] + 1} of {len(sections)}. --table names another: {listing}."
        )
    stops = [*(section.title_start for section in sections[1:]), len(data)]
    return sections[chosen[0]].header_start, stops[chosen[0]], sections[0].header_start


def choose_named_table(
    name: str, headers: Mapping[str, Row], expect: Sequence[str], choice: str | int | None
) -> tuple[str, list[str]]:
    """Among the tables of an R or SAS file, the one that `choice` names or numbers, and any note to give.

    With no choice it is the first of those that have most of the expected columns.
    """
    if len(headers) == 1:
        # No error, since a command gives one --table for all its files.
        (key,) = headers
        is_unused = key and choice is not None and str(choice).casefold() not in (key.casefold(), "1")
        return key, [f"{name}: read {key!r}, its only table, and not {choice!r}."] if is_unused else []
    if choice is None:
        key = max(headers, key=lambda key: count_expected(headers[key], expect))
        return key, [f"{name}: read {key!r}, of the tables {listed(headers)}. --table names another."]
    keys, wanted = list(headers), str(choice)
    exact = [key for key in keys if key == wanted]
    loose = [key for k, key in enumerate(keys, 1) if wanted.casefold() in (key.casefold(), str(k))]
    if len(exact or loose) != 1:
        raise InputError(f"{name} has no table {choice!r}. Give --table one of {listed(headers)}.")
    return (exact or loose)[0], []


def _matching(wanted: str, titles: list[str]) -> list[int]:
    key, keys = header_key(wanted), list(map(header_key, titles))
    exact = [k for k, title in enumerate(keys) if key in (title, str(k + 1))]
    return exact if exact or key.isdecimal() else [k for k, title in enumerate(keys) if key in title]


def _sections(data: bytes, delimiter: str) -> list[Section]:
    """A table follows a blank line and a title. The first needs no title, if it is as wide as the second."""
    starts = [0, *(blank.end() for blank in BLANK_LINES.finditer(data))]
    found: list[Section] = []
    text = None  # the block before, if it is no table
    for start, stop in pairwise([*starts, len(data)]) if len(starts) > 1 else ():
        section = _section(data, start, stop, delimiter)
        if section and text and not section.title and found and section.header == found[0].header:
            title = " ".join(data[text:start].decode().replace(delimiter, " ").split())
            section = (
                replace(section, title=title, title_start=text) if LOOSE_TITLE.fullmatch(title) else section
            )
        found += [section] if section else []
        text = None if section else start
    titled = [section for section in found if section.title]
    if titled and not found[0].title and len(found[0].header) == len(titled[0].header):
        return [found[0], *titled]
    return titled


def _section(data: bytes, start: int, stop: int, delimiter: str) -> Section | None:
    """A block's header is its last line without numbers, if numbers follow in rows of the same width."""
    lines, rows = list(islice(LINE.finditer(data, start, stop), MOST_TITLE_LINES + 3)), list[Row]()
    for line in lines:
        try:
            rows.append(next(csv.reader([line[0].decode().rstrip("\r\n")], delimiter=delimiter), []))
        except csv.Error:
            return None
        if len(rows) < 2 or len(filled(rows[-1])) < 2 or not _is_data(rows[-1]):
            continue
        *title, header, first = rows
        # In aligned columns, the dates have no name.
        fits = len(first) - len(header) in (0, delimiter == " ")
        if fits and not _is_data(header) and len(filled(header)) >= len(header) - 1 and filled(header[1:]):
            words = " ".join(word for row in title for cell in row for word in cell.split())
            return (
                Section(words, header, start, lines[len(title)].start()) if title or len(lines) > 3 else None
            )
        if delimiter != " ":
            return None
    return None


def _is_data(row: Row) -> bool:
    """A header such as ",Low,2,3,High" has numbers too, but leaves its dates unnamed."""
    return bool(filled(row[:1])) and any(NUMBER_OR_DATE.fullmatch(cell) for cell in filled(row))
