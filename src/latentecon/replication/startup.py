"""What comes before any job. Read while the workflow is parsed, so it imports little."""

import sys
from pathlib import Path
from typing import Any

from latentecon.errors import LatentEconError
from latentecon.replication.acquire.plan import check_files
from latentecon.replication.config import Config, validate_config
from latentecon.replication.launch import name_interpreter_safely
from latentecon.replication.run_lock import clear_lock_of_killed_run


def begin_run(values: dict[str, Any], *, is_main_process: bool) -> Config:
    """The validated config. A cluster's jobs read the workflow too, but leave its files and lock alone."""
    try:
        config = validate_config(values)
        if is_main_process:
            check_files(config.data)
            clear_lock_of_killed_run(Path(".snakemake"))
    except LatentEconError as error:
        sys.exit(str(error))
    name_interpreter_safely()
    return config
