"""What the estimating commands share: their file options, and all that follows the fit."""

import inspect
import re
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from latentecon.cli.messages import plain_errors, printable, say, with_flags
from latentecon.cli.output import Output, Results
from latentecon.data.options import ReadOptions
from latentecon.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


def option(text: str, *flags: str, metavar: str | None = None) -> Any:
    """A flag with its help text."""
    return typer.Option(*flags, help=text, metavar=metavar)


def split_names(listed: str | None) -> list[str]:
    """The names in a comma-separated list."""
    return list(dict.fromkeys(name.strip() for name in (listed or "").split(",") if name.strip()))


def terms_option(text: str | None) -> str | list[str] | None:
    """Covariates as the library takes them: 'a + C(b)' stays a formula, and A,B is a list of columns."""
    return text if not text or re.search(r"[+*:(`^]", text) else split_names(text)


def number_or_name(text: str | None) -> Any:
    """A flag that takes a number, or else a word such as a column's name."""
    if text and re.fullmatch(r"\d+\.?\d*", text):
        return int(text) if text.isdecimal() else float(text)
    return text


def given(**options: Any) -> dict[str, Any]:
    """The options that the user set. The library's own defaults hold for the others."""
    return {name: value for name, value in options.items() if value is not None}


@dataclass
class Run:
    """A command's link to the user while it reads and fits."""

    reading: ReadOptions
    progress: bool
    notes: list[str] = field(default_factory=list)

    def step(self, text: str) -> None:
        """Name the work that starts now."""
        if self.progress:
            say(text)

    def note(self, notes: Iterable[str]) -> None:
        """Say how the files were read. The notes are saved with the summary too."""
        for note in notes:
            self.notes.append(f"Note: {note}")
            say(self.notes[-1])

    def read_model(self, path: Path, **roles: Any) -> "pd.DataFrame":
        """The frame to hand to the library. `roles` are the keywords of `read_model_table`."""
        from latentecon.data.model_table import read_model_table

        frame = read_model_table(path, **roles, **self.reading)
        self.note(frame.attrs.pop("notes"))
        return frame


@contextmanager
def rows_of(path: Path) -> Iterator[None]:
    """Add the file's name to the library's errors about a row. The frame's index has the file's numbers."""
    try:
        yield
    except InputError as error:
        if re.search(r"\brow \d", str(error)):
            raise InputError(f"{path}: {error}") from None
        raise


def _shared_options(
    *,
    out: Annotated[Path, option("The folder for the results, new or existing.", metavar="DIR")],
    overwrite: Annotated[
        bool, option("Replace files in DIR that have a result's name but are not ours.", "--overwrite")
    ] = False,
    quiet: Annotated[bool, option("Show no progress.", "--quiet")] = False,
    missing: Annotated[
        list[str] | None,
        option("A code or label that means no value, such as -999. May be repeated.", metavar="CELL"),
    ] = None,
    date_order: Annotated[str | None, option("How to read 01/02/03.", metavar="dmy|mdy|ymd")] = None,
    decimal: Annotated[str | None, option("The decimal mark.", metavar="point|comma")] = None,
    delimiter: Annotated[
        str | None, option("comma, semicolon, tab, space, or one character.", metavar="NAME")
    ] = None,
    encoding: Annotated[str | None, option("The code page, such as cp1251.", metavar="NAME")] = None,
    sheet: Annotated[str | None, option("The sheet of a workbook.", metavar="NAME")] = None,
    table: Annotated[
        str | None,
        option("In a text, R or .xpt file with several tables, a number or a name.", metavar="NAME"),
    ] = None,
    header_row: Annotated[int | None, option("The row of column names, from 1.", metavar="N")] = None,
) -> None:
    """Only the signature is used: `estimating_command` appends it to each command's own."""


def estimating_command(
    *, tables: tuple[str, ...], flags: Mapping[str, str]
) -> Callable[[Callable[..., Results]], Callable[..., None]]:
    """Make a command of a function that takes a `Run` and its own options, and returns results.

    `tables` are the file stems to check before the work starts. `flags` maps the library's keywords
    to the flags that set them, for its messages.
    """

    def decorate(estimate: Callable[..., Results]) -> Callable[..., None]:
        def command(*, out: Path, overwrite: bool, quiet: bool, **options: Any) -> None:
            reading: Any = {key: options.pop(key) for key in ReadOptions.__annotations__}
            run = Run(reading, progress=not quiet)
            inputs = [value for value in options.values() if isinstance(value, Path)]
            output = Output(out, estimate.__name__.replace("_", "-"), inputs, overwrite)
            # A keyword that is also the name of one of the user's columns must stay as it is.
            typed = " ".join(map(str, options.values()))
            wording = {keyword: flag for keyword, flag in flags.items() if keyword not in typed}
            _carry_out(lambda: estimate(run, **options), run, output, tables, wording)

        own = list(inspect.signature(estimate).parameters.values())[1:]
        parameters = [*own, *inspect.signature(_shared_options).parameters.values()]
        command.__name__, command.__doc__ = estimate.__name__, estimate.__doc__
        command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        vars(command)["__signature__"] = inspect.Signature(parameters)
        return command

    return decorate


def _carry_out(
    estimate: Callable[[], Results], run: Run, output: Output, tables: Iterable[str], flags: Mapping[str, str]
) -> None:
    with plain_errors(flags), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        warnings.simplefilter("ignore", DeprecationWarning)
        output.check(tables)
        results = estimate()
        summary = results.summary().rstrip()
        run.step(f"Writing to {output.folder}")
        remarks = "\n".join([*run.notes, *_worded(caught, flags, summary)])
        names = output.write(results, f"{summary}\n\n{remarks}".rstrip())
    print(printable(summary), flush=True)
    # Someone who sends the summary to a file must still see every warning.
    doubts = _worded(caught, flags, summary if sys.stdout.isatty() else "")
    say("\n".join(["", *doubts, f"Wrote {', '.join(names)} to {output.folder}"]))


def _worded(caught: list[warnings.WarningMessage], flags: Mapping[str, str], said: str) -> list[str]:
    """Each distinct warning that is not in `said` already."""
    said = "".join(said.split())
    messages = dict.fromkeys(str(item.message) for item in caught)
    return [f"Warning: {with_flags(text, flags)}" for text in messages if "".join(text.split()) not in said]
