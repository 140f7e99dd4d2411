"""Where the library's source and the workflow's files are."""

from pathlib import Path

from latentecon.errors import InputError

PACKAGE = Path(__file__).parents[1]


def workflow_root() -> Path:
    """A wheel carries the workflow inside the package; an editable install has it in the checkout."""
    for root in (PACKAGE / "_workflow", PACKAGE.parents[1]):
        if (root / "Snakefile").exists():
            return root
    raise InputError("This installation has no copy of the workflow. Install latentecon again.")


def module_file(module: str) -> Path:
    return PACKAGE.parent.joinpath(*module.split(".")).with_suffix(".py")
