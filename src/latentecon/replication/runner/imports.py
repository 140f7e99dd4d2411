"""The files of code that a script depends on, found by reading its imports and theirs.

A name leads to the module that defines it, and not to all that its package offers. So a script that says
`from latentecon import PostEB` depends on no other estimator.
"""

import ast
import os
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import TypeGuard

from latentecon.released.forwarding import present_homes
from latentecon.replication.paths import PACKAGE

# These hold only the version and where names live. The modules that the names lead to are tracked instead.
SIGNPOSTS = ("__init__.py", "released/__init__.py", "released/forwarding.py", "released/names/")
DRAWING = {"plots", "plotting"}
NEXT_DEFINITION = re.compile(rb"\n\n(def |class |@)")


def library_files(script: Path) -> list[str]:
    """Every module of the library, or beside `script`, that it imports, directly or not."""
    draws = script.is_file() and b".plot(" in script.read_bytes()
    found: set[Path] = set()
    pending = [script.absolute()]
    while pending:
        always, for_drawing = _imported_files(pending.pop())
        fresh = (always | for_drawing if draws else always) - found
        found |= fresh
        pending += fresh
    # Paths inside the project stay relative, which keeps a dry run's account short.
    here = f"{Path.cwd()}{os.sep}"
    return sorted(str(path).removeprefix(here) for path in found)


def files_of_name(dotted: str) -> frozenset[Path]:
    """The files that run when a module, or a name in one, is imported. Old names lead to today's files."""
    top, *parts = dotted.split(".")
    return _resolve(tuple(parts)) if top == PACKAGE.name else frozenset()


@cache
def _imported_files(path: Path) -> tuple[frozenset[Path], frozenset[Path]]:
    """Those that it needs, and those that an estimator's `plot()` loads, on which no estimate depends."""
    in_library = path.is_relative_to(PACKAGE)
    is_estimator = in_library and not path.is_relative_to(PACKAGE / "replication")
    always: set[Path] = set(files_of_name(".".join(_package_of(path))))
    for_drawing: set[Path] = set()
    for node, in_function in _imports(_statements(path)):
        for bound, dotted in _names(node, path):
            only_draws = is_estimator and in_function and not DRAWING.isdisjoint(dotted.split("."))
            files = for_drawing if only_draws else always
            files |= files_of_name(dotted)
            # `import latentecon.mmnar` binds the name `latentecon`, and `as` binds the whole.
            is_plain = isinstance(node, ast.Import) and bound == dotted.partition(".")[0]
            if _offers_more(module := bound if is_plain else dotted):
                files.update(*(files_of_name(f"{module}.{used}") for used in _uses(bound, path)))
            if not in_library:
                files.update(_beside(path, dotted))
    return frozenset(always), frozenset(for_drawing)


@cache
def _resolve(parts: tuple[str, ...]) -> frozenset[Path]:
    files: set[Path] = set()
    for depth, name in enumerate(parts):
        if file := _source(parts[: depth + 1]):
            files.add(file)
        module, rest = ".".join([PACKAGE.name, *parts[:depth]]), parts[depth + 1 :]
        lazy = _lazy_names(parts[:depth])
        if name == "*":
            files.update(*map(files_of_name, lazy.values()))
        elif name in lazy:
            files |= files_of_name(".".join([lazy[name], *rest]))
        if not file and name not in lazy and _may_forward(parts[:depth]):
            homes = (
                ".".join([*home, *rest]) for home in present_homes(module, name) if home != (module, name)
            )
            files.update(*map(files_of_name, homes))
    return frozenset(file for file in files if not file.relative_to(PACKAGE).as_posix().startswith(SIGNPOSTS))


@cache
def _source(parts: tuple[str, ...]) -> Path | None:
    stem = PACKAGE.joinpath(*parts)
    return next((file for file in (stem / "__init__.py", Path(f"{stem}.py")) if file.is_file()), None)


def _may_forward(module: tuple[str, ...]) -> bool:
    """A module that exists and has no `__getattr__` holds all its names itself."""
    file = _source(module)
    return file is None or b"__getattr__" in _text(file)


@cache
def _lazy_names(module: tuple[str, ...]) -> dict[str, str]:
    """What a package loads on first use. It lists those names under `if TYPE_CHECKING`, for editors too."""
    file = _source(module)
    if file is None or b"__getattr__" not in _text(file):
        return {}
    blocks = (node.body for node in _statements(file) if _is_for_type_checkers(node))
    return {
        bound: dotted
        for block in blocks
        for node, _ in _imports(block)
        for bound, dotted in _names(node, file)
    }


def _offers_more(dotted: str) -> bool:
    """Whether this is a module whose attributes may load other files: a package, or one that forwards."""
    top, *parts = dotted.split(".")
    if top != PACKAGE.name:
        return False
    file = _source(tuple(parts))
    if file is None:
        return bool(present_homes(dotted, "*"))
    return file.name == "__init__.py" or b"__getattr__" in _text(file)


def _uses(name: str, path: Path) -> Iterator[str]:
    """The attributes of `name` that the file reads, such as "mmnar.simulate"; "*" stands for any more."""
    pending: list[ast.AST] = list(_parse(_text(path)))
    while pending:
        node = pending.pop()
        chain: list[str] = []
        while isinstance(node, ast.Attribute):
            chain.insert(0, node.attr)
            node = node.value
        if isinstance(node, ast.Name) and node.id == name:
            yield ".".join([*chain, "*"])
        pending += ast.iter_child_nodes(node)


def _beside(script: Path, dotted: str) -> Iterator[Path]:
    """A script can import the modules of its own folder."""
    parts = dotted.split(".")
    for stem in (script.parent.joinpath(*parts[: depth + 1]) for depth in range(len(parts))):
        yield from (file for file in (stem / "__init__.py", Path(f"{stem}.py")) if file.is_file())


@cache
def _text(path: Path) -> bytes:
    return path.read_bytes()


def _statements(path: Path) -> list[ast.stmt]:
    """Those up to the last import. Parsing the rest too would add a second to every run."""
    text = _text(path)
    if end := NEXT_DEFINITION.search(text, max(text.rfind(b"import"), 0)):
        return _parse(text[: end.start()]) or _parse(text)
    return _parse(text)


def _parse(text: bytes) -> list[ast.stmt]:
    try:
        return ast.parse(text).body
    except SyntaxError:
        return []  # the job itself will report it


def _imports(
    statements: list[ast.stmt], *, in_function: bool = False
) -> Iterator[tuple[ast.Import | ast.ImportFrom, bool]]:
    """Those that can run, each with whether it waits for a function to be called."""
    for node in statements:
        if isinstance(node, ast.Import | ast.ImportFrom):
            yield node, in_function
        parts = (
            ("orelse",)
            if _is_for_type_checkers(node)
            else ("body", "orelse", "finalbody", "handlers", "cases")
        )
        for part in parts:
            if inner := getattr(node, part, None):
                yield from _imports(inner, in_function=in_function or isinstance(node, ast.FunctionDef))


def _is_for_type_checkers(node: ast.stmt) -> TypeGuard[ast.If]:
    return isinstance(node, ast.If) and getattr(node.test, "id", None) == "TYPE_CHECKING"


def _names(node: ast.Import | ast.ImportFrom, path: Path) -> Iterator[tuple[str, str]]:
    """The name that each part of the statement binds, and the full name of what it imports."""
    for alias in node.names:
        if isinstance(node, ast.Import):
            yield alias.asname or alias.name.partition(".")[0], alias.name
        else:
            package = _package_of(path)
            anchor = package[: len(package) + 1 - node.level] if node.level else ()
            yield alias.asname or alias.name, ".".join([*anchor, *filter(None, [node.module]), alias.name])


def _package_of(path: Path) -> tuple[str, ...]:
    return path.parent.relative_to(PACKAGE.parent).parts if path.is_relative_to(PACKAGE) else ()
