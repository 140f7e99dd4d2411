"""What comes before any job. Read while the workflow is parsed, so it imports little."""

import sys
from pathlib import Path
from typing import Any

from latentecon.errors import LatentEconError
from latentecon.replication.acquire.plan import check_files
from latentecon.replication.config import Config, validate_config
from latentecon.replication.execution.supervisor import tie_jobs_to_this_process
from latentecon.replication.runner.engine import Engine
from latentecon.replication.runner.launch import name_interpreter_safely
from latentecon.replication.runner.planning import plan_by_records
from latentecon.replication.runner.run_lock import clear_lock_of_killed_run


def begin_run(values: dict[str, Any], *, is_main_process: bool) -> Config:
    """The validated config. A cluster's jobs read the workflow too, but leave its files and lock alone."""
    _end_an_interrupt_in_one_line()
    try:
        config = validate_config(values)
        if is_main_process:
            check_files(config.data)
            clear_lock_of_killed_run(Path(".snakemake"))
    except LatentEconError as error:
        sys.exit(str(error))
    plan_by_records(Engine.running())
    name_interpreter_safely()
    tie_jobs_to_this_process()
    return config


def _end_an_interrupt_in_one_line() -> None:
    """Snakemake catches Ctrl-C only while jobs run, and not while it plans them."""
    usual = sys.excepthook

    def report(kind: type[BaseException], *details: Any) -> None:
        if issubclass(kind, KeyboardInterrupt):
            print("Interrupted.", file=sys.stderr)
        else:
            usual(kind, *details)

    sys.excepthook = report
