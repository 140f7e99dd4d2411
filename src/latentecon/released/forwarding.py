"""Answer an import of an old name with today's object, by the tables in `names/`.

This is read whenever the package is imported, so it imports little.
"""

import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from types import CodeType, ModuleType
from typing import Any

from latentecon.released.names import MOVED_MODULES, MOVED_NAMES

PREFIX = "latentecon."


def present_homes(module: str, name: str) -> list[tuple[str, str]]:
    """The modules in which to look for `name` of the old `module`, each with the name that it has there."""
    short = module.removeprefix(PREFIX)
    if moved := MOVED_NAMES.get(f"{short}:{name}"):
        home, _, new_name = moved.partition(":")
        return [(PREFIX + home, new_name)]
    return [(PREFIX + home, name) for home in MOVED_MODULES.get(short, ())]


def old_names(module: str) -> Callable[[str], Any]:
    """A `__getattr__` for a module that has lost names: `__getattr__ = old_names(__name__)`."""

    def find(name: str) -> Any:
        if not name.startswith("__"):
            for home, new_name in present_homes(module, name):
                if hasattr(found := import_module(home), new_name):
                    return getattr(found, new_name)
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    return find


class MovedModules:
    """Answers the import of a module that has moved with an empty one, which forwards each name."""

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name.startswith(PREFIX) and name.removeprefix(PREFIX) in MOVED_MODULES:
            # A folder without an __init__ has no origin. Git leaves one behind if it holds a __pycache__.
            if (present := PathFinder.find_spec(name, path)) and present.origin:
                return None
            # As a package, so that the modules of a folder that has moved are looked for here too.
            return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]
        if name.endswith(".__main__") and name.removeprefix(PREFIX).rpartition(".")[0] in MOVED_MODULES:
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        return None

    def get_code(self, name: str) -> CodeType:
        """What `python -m OLD_MODULE` runs, as the cluster profiles of earlier releases do."""
        home = PREFIX + MOVED_MODULES[name.removeprefix(PREFIX).removesuffix(".__main__")][0]
        return compile(f"import runpy; runpy.run_module({home!r}, None, '__main__', True)", name, "exec")

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = old_names(module.__name__)


def forward_moved_modules() -> None:
    sys.meta_path.insert(0, MovedModules())
