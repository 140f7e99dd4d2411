"""List the public functions, their arguments and the commands' flags of the library on the path.

./run env PYTHONPATH=CHECKOUT/src python tools/list_interface.py > tests/stored/interface_COMMIT.txt
"""

import inspect
from collections.abc import Iterator
from importlib import import_module
from typing import Any

import typer.main

PACKAGES = ("latentecon", "latentecon.network_eb", "latentecon.mmnar", "latentecon.post_eb")
READERS = {"reader": "read_table", "edges": "read_edges", "panel": "read_panel", "prices": "read_prices"}


def arguments(name: str, function: Any) -> Iterator[str]:
    """An argument that can be given by position is listed with that position, which is promised too."""
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind == parameter.POSITIONAL_OR_KEYWORD:
            yield f"{name} argument {position} {parameter.name}"
        if parameter.kind in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY):
            yield f"{name} keyword {parameter.name}"


def described(name: str, value: Any) -> Iterator[str]:
    yield name
    if inspect.isfunction(value):
        yield from arguments(name, value)
    elif inspect.isclass(value) and not issubclass(value, Exception):
        # Users are handed results, and call the methods of the models and the results.
        if not name.endswith(("Results", "Connectedness")):
            yield from arguments(name, value)
        for method, function in inspect.getmembers(value, inspect.isroutine):
            if not method.startswith("_") and callable(function):
                yield from arguments(f"{name}.{method}", function)


def interface() -> set[str]:
    lines: set[str] = set()
    public = [(package, name) for package in PACKAGES for name in import_module(package).__all__]
    public += [(f"latentecon.data.{module}", name) for module, name in READERS.items()]
    for module, name in public:
        lines.update(described(f"{module}.{name}", getattr(import_module(module), name)))
    lines.update(
        f"latentecon.errors.{name}" for name in dir(import_module("latentecon.errors")) if name[0].isupper()
    )
    program: Any = typer.main.get_command(import_module("latentecon.cli.app").app)
    for name, command in program.commands.items():
        flags = [flag for option in command.params for flag in [*option.opts, *option.secondary_opts]]
        lines.update(f"latentecon {name} {flag}" for flag in flags if flag.startswith("-"))
    return lines


if __name__ == "__main__":
    print(*sorted(interface()), sep="\n")
