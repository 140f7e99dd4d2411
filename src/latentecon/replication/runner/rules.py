"""The inputs and settings that rules are written with. Read with the workflow, so it imports little."""

import json
import os
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import TypeAdapter

from latentecon.released.names import MOVED_MODULES
from latentecon.replication.acquire.choice import Choice
from latentecon.replication.acquire.plan import data_job
from latentecon.replication.config import Config
from latentecon.replication.paths import module_file, workflow_root
from latentecon.replication.runner.engine import Engine
from latentecon.replication.runner.freshness import checksum
from latentecon.replication.runner.imports import library_files
from latentecon.replication.runner.planning import is_current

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

    @cache  # noqa: B019 (there is one project, which lives as long as the run)
    def source(self, path: str | Path) -> str:
        """Relative where it can be, which is shorter. A module's `prefix:` spares absolute paths."""
        path = Path(os.path.normpath(self.root.absolute() / path))
        return os.path.relpath(path) if path.is_relative_to(Path.cwd()) and not self.is_module else str(path)

    def script(self, path: str, module: str | None = None) -> Inputs:
        """A script, the module that it calls, all that they import, and the pins: an edit reruns the job."""
        files = {"script": self.source(f"scripts/{path}")}
        if module:  # the rules of an earlier release may name a module that has moved
            file, name = module_file(f"latentecon.replication.{module}"), f"replication.{module}"
            if not file.exists() and name in MOVED_MODULES:
                file = module_file(f"latentecon.{MOVED_MODULES[name][0]}")
            files["module"] = self.source(file)
        imported = sorted({found for file in files.values() for found in _imported_by(file)})
        return {**files, "code": [*map(self.source, imported), self.source("envs/requirements.txt")]}

    def default_config(self) -> str:
        local = "config/config.yaml"
        return local if Path(local).exists() and not self.is_module else self.source(local)

    def code_checksum(self, path: str, module: str | None = None) -> str:
        """For the rule files of 3a62e01, which pass it as a parameter. A job's record now holds its code."""
        return ""

    def acquisition(self, config: Config, name: str) -> Acquisition:
        """Each source of a data set has its own script, so a change of source reruns all that follows.

        The source is chosen where the run starts. A submitted job follows that choice.
        """
        engine, choice = Engine.running(), Choice(name, config.results)
        if engine.is_main_process:
            path, files, values = data_job(name, config, Path(self.source(TICKERS)))
            if "stand_in" in path and getattr(config.data, name).source == "auto":
                values |= choice.protect_real_data()
            choice.keep((path, files, values))
        else:
            path, files, values = choice.kept()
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
    """With checksums of each extension that is shown, so that a change remakes the report."""
    return json.dumps({"extensions": current_extensions(extensions, planned), "options": options})


def current_extensions(
    extensions: Mapping[str, Collection[str]], planned: Collection[str]
) -> dict[str, list[str | None]]:
    """The checksums of those that this run makes, or that an earlier run made just as this one would."""
    found = {}
    for name, files in extensions.items():
        layout = next((path for path in files if path.endswith(f"layout/{name}.json")), None)
        checksums = [checksum(path) for path in files]
        if layout and (planned or (all(checksums) and is_current(layout))):
            found[name] = checksums
    return found


def exhibit_name(layout: str) -> str:
    """Such as mmnar/table1, from the path of the exhibit's layout file."""
    return layout.rpartition("layout/")[2].removesuffix(".json")


@cache
def _imported_by(file: str) -> list[Path]:
    return [Path(found).absolute() for found in library_files(Path(file))]
