"""`latentecon verify`: compare a run of the workflow with the run behind our findings."""

import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from latentecon.cli.messages import plain_errors, printable
from latentecon.cli.staging import staged
from latentecon.errors import InputError
from latentecon.replication.paths import workflow_root
from latentecon.replication.scoring.reference import (
    ABOUT,
    TOLERANCES,
    Comparison,
    compare_run,
    write_reference,
)

REFERENCE = Path("resources/reference")


def verify(
    results: Annotated[Path, typer.Argument(metavar="RESULTS", help="The run's folder.")] = Path("results"),
    reference: Annotated[
        Path | None, typer.Option(metavar="DIR", help=f"The reference tables. Default: {REFERENCE}.")
    ] = None,
    write: Annotated[bool, typer.Option("--write", help="Make the reference from RESULTS.")] = False,
) -> None:
    """Compare a run's tables and verdicts with those of the run behind our findings.

    It names each table that differs, and ends with status 1 if one does, or if the default run is not
    complete. It prints the tolerances.
    """
    with plain_errors():
        if write:
            _replace_reference(results, reference or REFERENCE)
            return
        found = compare_run(
            results, reference or (REFERENCE if REFERENCE.is_dir() else workflow_root() / REFERENCE)
        )
    print(printable("\n".join(_lines(found))))
    raise typer.Exit(0 if found.passes else 1)


def _replace_reference(results: Path, folder: Path) -> None:
    old = [str(path.relative_to(folder)) for path in folder.rglob("*.csv")]
    if old and not (folder / ABOUT).exists():
        raise InputError(f"{folder} holds other files than a reference. Name a new folder with --reference.")
    with staged(folder, remove=old) as scratch:
        count = write_reference(results, scratch)
    print(f"Wrote {count} tables to {folder}.")


def _lines(found: Comparison) -> Iterator[str]:
    yield from textwrap.wrap(TOLERANCES, 100)
    yield from (f"Differs: {name}: {how}" for name, how in found.differ.items())
    if lacking := [name for name in found.absent if not name.startswith("extensions/")]:
        yield from textwrap.wrap(f"Not made: {', '.join(lacking)}", 100, subsequent_indent="  ")
    if extensions := len(found.absent) - len(lacking):
        yield f"Not compared: {extensions} tables of the target `extensions`, which the run did not make."
    if found.differ:
        yield from (f"A possible cause: {cause}" for cause in found.causes)
    counts = f"{len(found.agree)} agree, {len(found.differ)} differ and {len(found.absent)} were not made"
    yield f"Of the reference's tables, {counts}."
