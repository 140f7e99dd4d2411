"""Whether a job's files are current: made from the present settings, inputs and code, and unchanged since.

This compares the job's record (`execution/records.py`) with the job as it is asked for. It is the only test.
Snakemake's own, by the times of files and by its notes in .snakemake, is set aside in `planning.py`.
"""

import json
import stat
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from latentecon.replication.acquire.choice import CANNOT_BE_REMADE
from latentecon.replication.execution import records
from latentecon.replication.execution.records import Record

MAX_NAMED = 3


@dataclass(frozen=True)
class PlannedJob:
    """A job as the present config asks for it: the four words of its command."""

    script: str
    files: Mapping[str, Any]
    settings: str
    log: str

    @cached_property
    def record(self) -> Record | None:
        return records.read_record(records.record_file(self.log))

    @property
    def refusal(self) -> str | None:
        """Why the job must not run, if its files hold real data that cannot be had again here."""
        settings = json.loads(self.settings)
        return settings.get(CANNOT_BE_REMADE) if isinstance(settings, dict) else None

    def recorded_outputs(self) -> dict[str, str | None]:
        """The checksum that each output had when it was made, by its present path."""
        recorded, results = self.record["outputs"] if self.record else {}, records.results_folder(self.log)
        return {
            path: recorded.get(records.short_name(path, results)) for path in self.files["output"].values()
        }

    def differences(self, recorded: Mapping[str, str | None]) -> dict[str, list[str]]:
        """What differs from the record, by kind. Empty if the job's files are current.

        `recorded` are the checksums that earlier jobs' outputs were made with. They stand for inputs that are
        absent, as the data are from a deposit. An absent output is no difference: it is made when needed.
        """
        if self.record is None:
            return {} if self.refusal else {"record": []}
        present = {path: checksum(path) for path in self.files["output"].values()}
        made = self.recorded_outputs()
        found = {"outputs": [Path(p).name for p in made if present[p] not in (None, made[p])]}
        if not self.refusal:
            asked = self._describe(recorded)
            found["script"] = [asked["script"]] if asked["script"] != self.record["script"] else []
            found["settings"] = _differing_keys(asked["settings"], self.record["settings"], "settings")
            found["inputs"] = [
                name for name in {**asked["inputs"], **self.record["inputs"]}
                if asked["inputs"].get(name) != self.record["inputs"].get(name)
            ]  # fmt: skip
            kept, read = records.describe_downloads(self.settings, checksum), self.record.get("downloads", {})
            found["downloads"] = [name for name in kept if kept[name] not in (None, read.get(name))]
            found["code"] = _differing_keys(asked["code"], self.record["code"], "code")
            found["packages"] = _differing_keys(asked["packages"], self.record.get("packages"), "all")
        return {kind: names for kind, names in found.items() if names}

    def accept_present_code(self) -> None:
        """For `--touch`. The record says that the code which it lists is not the code that ran."""
        asked = self._describe({})
        accepted = {"code": asked["code"], "packages": asked["packages"], "code_accepted_by_touch": True}
        records.write_record(records.record_file(self.log), (self.record or {}) | accepted)

    def _describe(self, recorded: Mapping[str, str | None]) -> Record:
        words = self.script, self.files, self.settings, self.log
        return records.describe_job(*words, checksum=lambda path: checksum(path) or recorded.get(path))


def recorded_outputs(jobs: Iterable[PlannedJob]) -> dict[str, str | None]:
    return {path: made for job in jobs for path, made in job.recorded_outputs().items()}


def only_code_differs(differences: Mapping[str, list[str]]) -> bool:
    return bool(differences) and differences.keys() <= {"code", "packages"}


def in_words(differences: Mapping[str, list[str]]) -> str:
    """The reason that a dry run gives for a job."""
    if "record" in differences:
        return "No record says what made the files"
    parts = []
    for kind, names in differences.items():
        more = f" and {len(names) - MAX_NAMED} more" if len(names) > MAX_NAMED else ""
        parts.append(f"{kind} ({', '.join(names[:MAX_NAMED])}{more})")
    return f"Differs from its record in {', '.join(parts)}"


def checksum(path: str) -> str | None:
    """Many jobs share a file, which is read again only if it has been written since."""
    try:
        found = Path(path).stat()
    except OSError:
        return None
    if stat.S_ISDIR(found.st_mode):
        return records.checksum(path)
    return _checksum(path, (found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns))


@cache
def _checksum(path: str, version: tuple[int, ...]) -> str | None:
    return records.checksum(path)


def _differing_keys(asked: Any, recorded: Any, name: str) -> list[str]:
    """The innermost keys whose values differ. The order of keys counts, as it can be a table's order."""
    if json.dumps(asked) == json.dumps(recorded):
        return []
    if not (isinstance(asked, dict) and isinstance(recorded, dict)):
        return [name]
    keys = {**asked, **recorded}
    found = [inner for key in keys for inner in _differing_keys(asked.get(key), recorded.get(key), key)]
    return list(dict.fromkeys(found)) or [name]
