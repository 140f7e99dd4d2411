"""Keep the choice of a data set's source, and notice data that came from another. Imports little."""

import json
import os
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any

from latentecon.errors import InputError

DataJob = tuple[str, dict[str, Path], dict[str, Any]]


class Choice:
    """The notes, under .snakemake, on one data set of one folder of results."""

    def __init__(self, name: str, results: str) -> None:
        self.name, self.record = name, Path(results, "data", f"{name}.json")
        folder = Path(".snakemake/latentecon.sources", sha256(results.encode()).hexdigest()[:12])
        self.job_file, self.trigger_file = folder / f"{name}.json", folder / f"{name}.replace"

    def keep(self, job: DataJob) -> None:
        """For a compute node that is given the job, where the network and the variables may differ."""
        self.job_file.parent.mkdir(parents=True, exist_ok=True)
        self.job_file.write_text(json.dumps(job, default=str), encoding="utf-8")

    def kept(self) -> DataJob:
        try:
            script, files, settings = json.loads(self.job_file.read_bytes())
        except (OSError, ValueError) as error:
            raise InputError(
                f"A compute node was given the {self.name} data to fetch, and cannot read {self.job_file}. "
                f"Get them first, where the run starts: snakemake --cores 1 {self.name}_data"
            ) from error
        return script, {key: Path(file) for key, file in files.items()}, settings

    def order_out_a_stand_in(self) -> None:
        """Change `trigger_file`, an input of each job that gets real data, if a stand-in is in their place.

        Snakemake goes by its own notes of what made a file. They can be lost, or wrong after `--touch`.
        """
        if not self.trigger_file.exists():
            self.trigger_file.touch()
            os.utime(self.trigger_file, (1, 1))  # older than any result
        with suppress(OSError, ValueError, KeyError):
            if json.loads(self.record.read_bytes())["source"] == "stand-in":
                written = self.record.stat().st_mtime_ns
                self.trigger_file.write_text(f"The stand-in of {written} must go.\n", encoding="utf-8")
