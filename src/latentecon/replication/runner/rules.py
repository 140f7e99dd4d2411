"""The inputs and settings that rules are written with. Read with the workflow, so it imports little."""

import hashlib
import json
import os
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import TypeAdapter

from latentecon.data.download.files import sha256
from latentecon.replication.acquire.choice import Choice
from latentecon.replication.acquire.plan import data_job
from latentecon.replication.config import Config
from latentecon.replication.paths import module_file, workflow_root
from latentecon.replication.runner.engine import Engine
from latentecon.replication.runner.imports import library_files

Inputs = dict[str, str | list[str]]
# Given as a function, since the workflow engine would take the braces of JSON text for wildcards.
Settings = Callable[[Any], str]

TICKERS = "resources/tickers.csv"
PRICE_ARCHIVE = "resources/price_archive.csv"
COUNTRIES = "resources/network_eb/countries.csv"


class Acquisition(NamedTuple):
    inputs: Inputs
    settings: str


@dataclass(frozen=True)
class Project:
    """The workflow's own files, which --directory and `module` use from another folder."""

    root: Path
    is_module: bool

    @classmethod
    def at(cls, folder: str, *, is_module: bool) -> "Project":
        """A module that is read from a URL takes its files from the installed library."""
        root = Path(os.path.normpath(folder))
        return cls(root if (root / "scripts").is_dir() else workflow_root(), is_module)

    def source(self, path: str | Path) -> str:
        """Relative where it can be, so that moving the folder reruns nothing; `prefix:` spares the others."""
        path = Path(os.path.normpath(self.root.absolute() / path))
        return os.path.relpath(path) if path.is_relative_to(Path.cwd()) and not self.is_module else str(path)

    def script(self, path: str, module: str | None = None) -> Inputs:
        """A script, the module that it calls, all that they import, and the pins: an edit reruns the job."""
        files = {"script": self.source(f"scripts/{path}")}
        if module:
            files["module"] = self.source(module_file(f"latentecon.replication.{module}"))
        imported = sorted({found for file in files.values() for found in _imported_by(file)})
        return {**files, "code": [*map(self.source, imported), self.source("envs/requirements.txt")]}

    def default_config(self) -> str:
        local = "config/config.yaml"
        return local if Path(local).exists() and not self.is_module else self.source(local)

    def code_checksum(self, path: str, module: str | None = None) -> str:
        """Of all that `script` lists. As a setting, it records the code that a job was planned with.

        Snakemake records the code as it is when it learns that the job has ended, on a cluster much later.
        """
        named = self.script(path, module).values()
        files = {file for entry in named for file in ([entry] if isinstance(entry, str) else entry)}
        return hashlib.sha256("".join(sorted(sha256(Path(file)) for file in files)).encode()).hexdigest()

    def acquisition(self, config: Config, name: str) -> Acquisition:
        """Each source of a data set has its own script, so a change of source reruns all that follows.

        The source is chosen where the run starts. A submitted job follows that choice.
        """
        engine, choice = Engine.running(), Choice(name, config.results)
        if engine.is_main_process:
            path, files, values = job = data_job(name, config, Path(self.source(TICKERS)))
            choice.keep(job)
            if "stand_in" not in path:
                choice.order_out_a_stand_in()
        else:
            path, files, values = choice.kept()
        if "stand_in" not in path:
            files |= {"trigger": choice.trigger_file}
        named = {key: self.source(file.absolute()) for key, file in files.items()}
        lists = {"prices": {"tickers": TICKERS}, "democracy": {"countries": COUNTRIES}}.get(name, {})
        if path == "data/prices_archive.py":
            lists["archive"] = PRICE_ARCHIVE
        named |= {key: self.source(file) for key, file in lists.items()}
        return Acquisition({**self.script(path), **named}, json.dumps(values))


def settings(**values: Any) -> Settings:
    """A rule's slice of the validated config. The job reruns when this text changes."""
    text = json.dumps(TypeAdapter(Any).dump_python(values, mode="json"))
    return lambda wildcards: text


def call(function: str, **arguments: Any) -> Settings:
    """The function gets these arguments, and one for each of the rule's other inputs."""
    return settings(function=function, arguments=arguments)


def report_settings(
    extensions: Mapping[str, Collection[str]], planned: Collection[str], options: list[str]
) -> str:
    """With checksums of each extension that is made or planned, so that a change remakes the report."""
    shown = {
        name: [sha256(Path(path)) if Path(path).exists() else None for path in files]
        for name, files in extensions.items()
        if any(path.endswith(f"layout/{name}.json") for path in files)
    }
    shown = {name: checksums for name, checksums in shown.items() if planned or all(checksums)}
    return json.dumps({"extensions": shown, "options": options})


def exhibit_name(layout: str) -> str:
    """Such as mmnar/table1, from the path of the exhibit's layout file."""
    return layout.rpartition("layout/")[2].removesuffix(".json")


@cache
def _imported_by(file: str) -> list[Path]:
    return [Path(found).absolute() for found in library_files(Path(file))]
