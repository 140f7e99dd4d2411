"""The source of a function that the report names, read when the report is made so that it is never stale."""

import ast
from dataclasses import dataclass

from latentecon.released.forwarding import present_homes
from latentecon.replication.paths import PACKAGE, module_file


@dataclass(frozen=True)
class Listing:
    """`name` is a function, class or method of the module in `path`, which starts at the package."""

    name: str
    path: str
    line: int
    source: str

    @property
    def anchor(self) -> str:
        return f"code-{self.path.removesuffix('.py').replace('/', '.')}.{self.name}"


def find_listing(dotted: str) -> Listing | None:
    """Follows imports, and the moves since an old folder's captions. None if there is no such name."""
    parts = dotted.split(".")
    for split in range(2, len(parts)):
        for home, name in present_homes(".".join(parts[:split]), parts[split]):
            if listing := _read_listing(".".join([home, name, *parts[split + 1 :]])):
                return listing
    return _read_listing(dotted)


def _read_listing(dotted: str) -> Listing | None:
    parts = dotted.split(".")
    for split in range(len(parts) - 1, 0, -1):
        if (file := module_file(".".join(parts[:split]))).is_file():
            break
    else:
        return None
    text = file.read_text(encoding="utf-8")
    body: list[ast.stmt] = ast.parse(text).body
    for node in body:
        if isinstance(node, ast.ImportFrom) and parts[split] in (alias.name for alias in node.names):
            return _read_listing(".".join([str(node.module), *parts[split:]]))
    for name in parts[split:]:
        definitions = {node.name: node for node in body if isinstance(node, ast.FunctionDef | ast.ClassDef)}
        if name not in definitions:
            return None
        found = definitions[name]
        body = found.body
    lines = text.splitlines()[found.lineno - 1 : found.end_lineno]
    source = "\n".join(line[found.col_offset :] for line in lines)
    return Listing(".".join(parts[split:]), file.relative_to(PACKAGE.parent).as_posix(), found.lineno, source)
