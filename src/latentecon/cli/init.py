"""`latentecon init`: write the replication workflow into a folder."""

import os
import shlex
import shutil
from pathlib import Path
from typing import Annotated

import typer

from latentecon.cli.messages import plain_errors
from latentecon.cli.staging import staged
from latentecon.errors import InputError
from latentecon.replication.paths import WORKFLOW, files_under, workflow_root


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder, new or existing.")],
) -> None:
    """Write the replication workflow into DIR, ready for snakemake.

    No file is ever overwritten: if DIR has one of the workflow's files already, nothing is written.
    """
    with plain_errors():
        root = workflow_root()
        names = files_under(root, WORKFLOW)
        if taken := [name for name in names if _is_taken(folder, name)]:
            more = f" and {len(taken) - 1} more of the workflow's files" if len(taken) > 1 else ""
            raise InputError(
                f"{folder} already has {taken[0]}{more}. Nothing was written; name another folder."
            )
        with staged(folder) as scratch:
            for name in names:
                (scratch / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(root / name, scratch / name)
                if (scratch / name).read_bytes().startswith(b"#!"):
                    (scratch / name).chmod((scratch / name).stat().st_mode | 0o111)
    print(
        f"Wrote the workflow ({len(names)} files) to {folder}. Next:\n\n"
        f"  cd {shlex.quote(str(folder))}\n"
        "  snakemake --cores 2 --configfile config/quick.yaml   # a short trial\n"
        "  snakemake --cores 2                                  # the replication, at the papers' sizes"
    )


def _is_taken(folder: Path, name: Path) -> bool:
    blocked = any((folder / parent).is_file() for parent in name.parents[:-1])
    return blocked or os.path.lexists(folder / name)
