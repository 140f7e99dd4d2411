"""Put a set of files into a folder so that either all of them arrive or nothing changes."""

import os
import shutil
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from latentecon.errors import InputError


def nearest_folder(folder: Path) -> Path:
    """The folder, or its nearest ancestor that exists, which must be open to writing."""
    existing = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not existing.is_dir():
        raise InputError(f"{existing} is not a folder. Name a folder, new or existing.")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise InputError(f"You may not write in {existing}. Name another folder.")
    return existing


@contextmanager
def staged(folder: Path, *, remove: Collection[str] = ()) -> Iterator[Path]:
    """Yield a scratch folder, whose files move into `folder` if the block succeeds.

    They replace files of the same name, and the files named in `remove` go. No other is touched.
    """
    scratch = None
    try:
        # On the same disk, so that each move is a rename, which needs no space.
        scratch = Path(tempfile.mkdtemp(prefix=".latentecon-", dir=nearest_folder(folder)))
        (scratch / "new").mkdir()
        yield scratch / "new"
        _move_in(scratch, folder, remove)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(folder)) from error
    finally:
        if scratch:
            shutil.rmtree(scratch, ignore_errors=True)


def _move_in(scratch: Path, folder: Path, remove: Collection[str]) -> None:
    new = scratch / "new"
    names = sorted(path.relative_to(new) for path in new.rglob("*") if path.is_file())
    targets = [folder / name for name in names]
    old = {path for path in (*targets, *(folder / name for name in remove)) if os.path.lexists(path)}
    moves = [(path, scratch / f"old-{number}") for number, path in enumerate(old)]
    moves += [(new / name, folder / name) for name in names]
    created = sorted({parent for path in targets for parent in path.parents if not parent.exists()})
    started = 0
    try:
        for parent in created:
            parent.mkdir(exist_ok=True)
        for source, target in moves:
            started += 1
            source.replace(target)
    except BaseException:
        for source, target in reversed(moves[:started]):
            if not os.path.lexists(source):
                target.replace(source)
        for parent in filter(Path.exists, reversed(created)):
            parent.rmdir()
        raise
