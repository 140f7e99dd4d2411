"""Keep the choice of a data set's source, and never let a stand-in take real data's place. Imports little."""

import json
import sys
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any

from latentecon.errors import InputError
from latentecon.replication.execution.records import read_record

DataJob = tuple[str, dict[str, Path], dict[str, Any]]
# The setting of a data job that must not run. Its value says why, and names the cures.
CANNOT_BE_REMADE = "cannot_be_remade"


class Choice:
    """The source of one data set, for one folder of results."""

    def __init__(self, name: str, results: str) -> None:
        self.name, self.results = name, Path(results)
        folder = Path(".snakemake/latentecon.sources", sha256(results.encode()).hexdigest()[:12])
        self.job_file = folder / f"{name}.json"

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

    def protect_real_data(self) -> dict[str, str]:
        """More settings for a stand-in that the config did not ask for: none, unless real results exist."""
        if not self._results_are_real():
            return {}
        situation = (
            f"The results in {self.results} come from real {self.name} data, which can be neither found nor "
            "downloaded here."
        )
        print(f"{situation} No stand-in takes their place.", file=sys.stderr)
        return {
            CANNOT_BE_REMADE: f"{situation} This run would have to read them again, so nothing was changed. "
            "Set LATENTECON_DATA to their folder, or run with a network and without LATENTECON_OFFLINE. "
            "For a stand-in, choose another folder with --config results=FOLDER, or overwrite these results "
            f"with --config 'data={{{self.name}: {{source: stand-in}}}}'."
        }

    def _results_are_real(self) -> bool:
        """A failed download, or the user, may have removed data/ and left all that was made from it."""
        with suppress(OSError, ValueError, KeyError):
            return bool(self._read(f"data/{self.name}.json")["source"] != "stand-in")
        if record := read_record(str(self.results / f"records/data/{self.name}.json")):
            return "stand_in" not in record["script"]
        with suppress(OSError, ValueError, KeyError):  # earlier releases kept no records
            return bool(self._read("provenance.json")["data"][self.name]["source"] != "stand-in")
        return False

    def _read(self, name: str) -> Any:
        return json.loads((self.results / name).read_bytes())
