"""The record of what made a job's files: results/records/NAME.json for the log results/logs/NAME.log.

The job writes it, wherever it runs, and a later run compares it with what it is asked for. It holds no time,
and no path outside the folder of results, so it stays true when that folder is copied or renamed.
"""

import hashlib
import json
import os
from collections.abc import Callable, Mapping
from typing import Any

FORMAT_VERSION = 1
LIBRARY = os.path.dirname(os.path.dirname(os.path.dirname(__file__)))
# The settings of a download that are paths.
DOWNLOADS, KEPT_IN = "downloads", "kept_in"

Record = dict[str, Any]
Checksum = Callable[[str], str | None]


def checksum(path: str) -> str | None:
    """The SHA-256 of a file, or of the names and checksums of all in a folder. None if it cannot be read."""
    try:
        if os.path.isdir(path):
            listing = [(name, checksum(os.path.join(path, name))) for name in sorted(os.listdir(path))]
            return hashlib.sha256(json.dumps(listing).encode()).hexdigest()
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def results_folder(log: str) -> str:
    """With its closing slash. For a log outside logs/, the log's own folder."""
    before, found, _ = f"/{os.path.normpath(log)}".rpartition("/logs/")
    return f"{before}/"[1:] if found else os.path.join(os.path.dirname(os.path.normpath(log)), "")


def short_name(path: str, results: str) -> str:
    """A result's path within `results`, or another file's name without its folder."""
    path = os.path.normpath(path)
    return path.removeprefix(results) if path.startswith(results) else os.path.basename(path)


def record_file(log: str) -> str:
    results = results_folder(log)
    return f"{results}records/{short_name(log, results).removeprefix('logs/').removesuffix('.log')}.json"


def describe_job(
    script: str, files: Mapping[str, Any], settings: str, log: str, checksum: Checksum = checksum
) -> Record:
    """All that a job's results depend on, from the words of its command. Its record adds what it made."""
    results = results_folder(log)
    code = {os.path.basename(path): checksum(path) for path in (script, *files.get("code", []))}
    library = {f"latentecon/{name}": checksum(f"{LIBRARY}/{name}") for name in files.get("library", [])}
    values = json.loads(settings)
    if KEPT_IN in values:
        values = {key: value for key, value in values.items() if key not in (DOWNLOADS, KEPT_IN)}
    return {
        "format": FORMAT_VERSION,
        "script": os.path.basename(script),
        "settings": values,
        "inputs": {
            name: [[short_name(path, results), checksum(path)] for path in paths]
            for name, paths in files["input"].items()
        },
        "packages": files.get("packages"),
        "code": code | library,
    }


def describe_outputs(files: Mapping[str, Any], log: str, checksum: Checksum = checksum) -> dict[str, Any]:
    return {short_name(path, results_folder(log)): checksum(path) for path in files["output"].values()}


def describe_downloads(settings: str, checksum: Checksum = checksum) -> dict[str, Any]:
    """The downloaded files that a job has read. They are no inputs, as they need not exist before it runs."""
    values = json.loads(settings)
    return {os.path.basename(path): checksum(path) for path in values[KEPT_IN]} if KEPT_IN in values else {}


def write_record(path: str, record: Record) -> None:
    os.makedirs(os.path.dirname(path), exist_ok=True)
    partial = f"{path}.{os.getpid()}.partial"
    try:
        with open(partial, "w", encoding="utf-8") as file:
            file.write(json.dumps(record, indent=1) + "\n")
        os.replace(partial, path)
    finally:
        if os.path.exists(partial):
            os.unlink(partial)


def read_record(path: str) -> Record | None:
    """None if there is none that this release can read, so that the job's files are made again."""
    try:
        with open(path, encoding="utf-8") as file:
            record = json.load(file)
    except (OSError, ValueError):
        return None
    parts = {"settings": object, "script": str, "inputs": dict, "code": dict, "outputs": dict}
    if not isinstance(record, dict) or record.get("format") != FORMAT_VERSION:
        return None
    return record if all(key in record and isinstance(record[key], parts[key]) for key in parts) else None
