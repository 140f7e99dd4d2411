"""Where the library's source and the workflow's files are."""

from collections.abc import Iterable
from pathlib import Path

from latentecon.errors import InputError

PACKAGE = Path(__file__).parents[1]
# What `latentecon init` writes.
WORKFLOW = (
    "Snakefile",
    "workflow",
    "scripts",
    "config",
    "resources",
    "envs",
    "profiles",
    "results/README.md",
)


def files_under(root: Path, parts: Iterable[str]) -> list[Path]:
    """The files in those of `parts` that exist, relative to `root`, without hidden files and caches."""
    paths = (path for part in parts for path in (root / part, *sorted((root / part).rglob("*"))))
    names = (path.relative_to(root) for path in paths if path.is_file())
    return [name for name in names if not any(part.startswith((".", "__pycache__")) for part in name.parts)]


def workflow_root() -> Path:
    """A wheel carries the workflow inside the package; an editable install has it in the checkout."""
    for root in (PACKAGE / "_workflow", PACKAGE.parents[1]):
        if (root / "Snakefile").exists():
            return root
    raise InputError("This installation has no copy of the workflow. Install latentecon again.")


def module_file(module: str) -> Path:
    return PACKAGE.parent.joinpath(*module.split(".")).with_suffix(".py")
