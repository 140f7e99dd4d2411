"""One job of the workflow: its files and settings, its log, and outputs that appear whole or not at all."""

import errno
import gc
import glob
import json
import os
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from latentecon.errors import LatentEconError
from latentecon.replication.execution import FINISHED
from latentecon.replication.execution.usage import usage_line


@dataclass(frozen=True)
class Job:
    """The named inputs and outputs of a rule, and its slice of the validated config."""

    input_files: dict[str, list[str]]
    output_files: dict[str, str]
    settings: dict[str, Any]
    module: str | None = None
    """Where the rule's function lives, if it names one."""

    @property
    def exhibit(self) -> str:
        return Path(self.output_files["layout"]).stem

    @property
    def function_name(self) -> str:
        """Unless the settings give another, the exhibit's name: `figure1`, `table2`, or `loss_table`."""
        if named := self.settings.get("function"):
            return str(named)
        module = import_module(str(self.module))
        return self.exhibit if hasattr(module, self.exhibit) else f"{self.exhibit}_table"

    def function(self) -> Callable[..., Any]:
        module = import_module(str(self.module))
        gc.freeze()
        return getattr(module, self.function_name)

    def made_by(self) -> dict[str, str]:
        """For an exhibit's description, so that the report can show the code."""
        return {"made_by": f"{self.module}.{self.function_name}"} if self.module else {}

    def input(self, name: str) -> Path:
        (path,) = self.inputs(name)
        return path

    def inputs(self, name: str) -> list[Path]:
        return [Path(path) for path in self.input_files.get(name, [])]

    def output(self, name: str) -> Path:
        """Where to write. The file takes its real name only once the whole job has succeeded."""
        final = Path(self.output_files[name])
        return final.with_name(f".{final.name}.{os.getpid()}.partial")


@contextmanager
def start_job() -> Iterator[Job]:
    """Run the block as the job that the command line describes."""
    if len(sys.argv) != 4:
        sys.exit("This script is a step of the workflow. Run `snakemake --cores N TARGET` instead.")
    files, settings = map(json.loads, sys.argv[1:3])
    job = Job(files["input"], files["output"], settings, files.get("module"))
    gc.freeze()  # spares the collector, and the exit, a walk through every imported object
    try:
        _remove_partial_files(job)
        with _logged(Path(sys.argv[3])):
            yield job
            print(usage_line(), FINISHED, sep="\n")
        for name, final in job.output_files.items():
            job.output(name).replace(final)
    except LatentEconError as error:
        sys.exit(f"\nError: {error}\n")
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        sys.exit(
            f"\nError: no room on the disk for {next(iter(job.output_files.values()))}. "
            "Free some space and run the same command again; finished work is kept.\n"
        )
    except KeyboardInterrupt:
        sys.exit("Interrupted; finished work is kept.")
    finally:
        _remove_partial_files(job)


@contextmanager
def _logged(path: Path) -> Iterator[None]:
    """A supervisor has sent all output to the log already. A script that is run without one does it here."""
    if path.exists() and os.path.samestat(path.stat(), os.fstat(2)):
        yield
        return
    with ExitStack() as stack:
        log = stack.enter_context(path.open("w", encoding="utf-8", buffering=1))
        stack.enter_context(redirect_stdout(log))
        stack.enter_context(redirect_stderr(log))
        try:
            yield
        except Exception as error:
            with suppress(OSError):
                print(f"Error: {error}" if isinstance(error, LatentEconError) else traceback.format_exc())
            raise


def _remove_partial_files(job: Job) -> None:
    for final in map(Path, job.output_files.values()):
        for partial in final.parent.glob(f".{glob.escape(final.name)}.*.partial"):
            partial.unlink(missing_ok=True)
