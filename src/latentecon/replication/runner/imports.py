"""The library files that a script depends on. Snakemake does not see imports, so they must be inputs."""

import ast
import os
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from latentecon.replication.paths import PACKAGE


def library_files(script: Path) -> list[str]:
    """Every module of the library that `script` imports, directly or not."""
    found: set[Path] = set()
    pending = [script.absolute()]
    while pending:
        fresh = _imported_files(pending.pop()) - found
        found |= fresh
        pending += fresh
    # Paths inside the project stay relative, so that moving the folder reruns nothing.
    return sorted(os.path.relpath(path) if path.is_relative_to(Path.cwd()) else str(path) for path in found)


@cache
def _imported_files(path: Path) -> frozenset[Path]:
    try:
        tree = ast.parse(path.read_bytes())
    except SyntaxError:
        return frozenset()  # the job itself will report it
    modules = list(_imported_modules(tree.body, path))
    if path.is_relative_to(PACKAGE):  # importing a module runs the __init__ files above it
        modules.append(".".join(path.parent.relative_to(PACKAGE.parent).parts))
    return frozenset(file for module in modules for file in _files_of(module))


def _imported_modules(statements: list[ast.stmt], path: Path, *, lazy: bool = False) -> Iterator[str]:
    for node in statements:
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            anchor = path.parents[node.level - 1].relative_to(PACKAGE.parent).parts if node.level else ()
            module = ".".join([*anchor, *filter(None, [node.module])])
            names = [f"{module}.{alias.name}" for alias in node.names]
        elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
            for part in ("body", "orelse", "finalbody", "handlers", "cases"):
                inside_function = lazy or isinstance(node, ast.FunctionDef)
                yield from _imported_modules(getattr(node, part, []), path, lazy=inside_function)
        # `Results.plot()` imports its drawing code on demand, and no estimate depends on that.
        yield from (name for name in names if not (lazy and "plots" in name.split(".")))


def _files_of(module: str) -> Iterator[Path]:
    top, *parts = module.split(".")
    if top != PACKAGE.name:
        return
    # The top __init__ holds only the version and lazy names; a new version alone should rerun nothing.
    for depth in range(1, len(parts) + 1):
        stem = PACKAGE.joinpath(*parts[:depth])
        yield from (file for file in (stem / "__init__.py", stem.with_suffix(".py")) if file.is_file())
