"""Names for the cases of parametrised tests. They read well, and are the same in every process.

pytest would write `options0` or `<lambda>`, and bytes in full. Compressed bytes hold the time at which they
were made, and pytest-xdist stops if its workers disagree on a name.
"""

import ast
import dataclasses
import textwrap
from functools import cache
from pathlib import Path

LONGEST = 70


def case_id(value):
    """None leaves a number or a text to pytest."""
    if value is None or isinstance(value, str | int | float):
        return None
    return textwrap.shorten(described(value), LONGEST, placeholder="...", break_on_hyphens=False) or "none"


def described(value):
    if value is None or isinstance(value, str | int | float):
        return ascii(value)
    if isinstance(value, bytes):
        return f"{len(value)} bytes"
    if isinstance(value, Path):
        return value.name
    if isinstance(value, dict):
        return ", ".join(f"{key}={described(item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return f"({', '.join(map(described, value))})"
    if getattr(value, "__name__", "") == "<lambda>":
        return lambda_bodies(value.__code__.co_filename).get(value.__code__.co_firstlineno, "lambda")
    if hasattr(value, "__name__"):
        return value.__name__
    if dataclasses.is_dataclass(value):
        given = (field for field in dataclasses.fields(value) if field.init)
        return (
            f"{type(value).__name__}({', '.join(described(getattr(value, field.name)) for field in given)})"
        )
    if hasattr(value, "shape") and isinstance(value.shape, tuple):
        return f"{type(value).__name__} {' by '.join(map(str, value.shape))}"
    return type(value).__name__


@cache
def lambda_bodies(path):
    """The source of each lambda in a file, by its line."""
    nodes = ast.walk(ast.parse(Path(path).read_bytes()))
    found = {node.lineno: ast.unparse(node.body) for node in nodes if isinstance(node, ast.Lambda)}
    return {line: body.encode("ascii", "backslashreplace").decode() for line, body in found.items()}
