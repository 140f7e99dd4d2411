"""A command's output folder: what may be replaced there, and the writing of the results."""

import hashlib
import json
import os
import warnings
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Protocol, runtime_checkable

from latentecon import __version__
from latentecon.cli.staging import nearest_folder, staged
from latentecon.errors import DataWarning, InputError

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

# The checksums of what was written, by which a later run tells its own files from the user's.
RECORD = ".latentecon.json"
SUMMARY = "summary.txt"
PLOT_FORMATS = ("png", "pdf")
PLOTS = tuple(f"plot.{kind}" for kind in PLOT_FORMATS)


class Results(Protocol):
    """What the three estimators' results have in common."""

    def summary(self) -> str: ...
    def tables(self) -> "dict[str, pd.DataFrame]": ...
    def plot(self) -> "Figure": ...


@runtime_checkable
class Exhibits(Protocol):
    """Results that have more to write than their tables and one plot."""

    def further_plots(self) -> "dict[str, Callable[[], Figure]]":
        """By file stem."""

    def texts(self) -> dict[str, str]:
        """By file name."""


class Output:
    """Replaces the same command's earlier, unedited results, and anything else only on request."""

    def __init__(self, folder: Path, command: str, inputs: Sequence[Path], overwrite: bool) -> None:
        self.folder, self.command, self.inputs, self.overwrite = folder, command, inputs, overwrite

    def check(self, stems: Iterable[str], others: Iterable[str] = ()) -> set[str]:
        """Refuse to write these tables over files that are not ours. Returns the files that are."""
        nearest_folder(self.folder)
        ours = self._earlier_results()
        for name in (*(f"{stem}.csv" for stem in stems), SUMMARY, *PLOTS, *others):
            path = self.folder / name
            if not os.path.lexists(path):
                continue
            if path.is_dir() or self._is_input(path):
                what = "a folder" if path.is_dir() else "an input of this command"
                raise InputError(f"{path} is {what}, and a result has the same name. Choose another --out.")
            if name not in ours and not self.overwrite:
                raise InputError(
                    f"{path} exists, and is not an unedited result of {self.command}. "
                    "Choose another --out, or replace it with --overwrite."
                )
        return ours

    def write(self, results: Results, summary: str) -> list[str]:
        """Write the tables, the plots and the summary, all or none. Returns their names."""
        from latentecon.data.writer import write_csv

        tables = results.tables()
        plots: dict[str, Callable[[], Figure]] = {"plot": results.plot}
        texts = {SUMMARY: summary + "\n"}
        if isinstance(results, Exhibits):
            plots, texts = plots | results.further_plots(), results.texts() | texts
        others = [*(f"{stem}.{kind}" for stem in plots for kind in PLOT_FORMATS), *texts]
        with staged(self.folder, remove=self.check(tables, others)) as scratch:
            for stem, table in tables.items():
                write_csv(table, scratch / f"{stem}.csv")
            for stem, draw in plots.items():
                _save_plot(draw, scratch, stem)
            for name, text in texts.items():
                (scratch / name).write_text(text, encoding="utf-8", errors="backslashreplace")
            names = [*(f"{stem}.csv" for stem in tables), *others]
            files = {name: _checksum(scratch / name) for name in names}
            record = {"command": self.command, "version": __version__, "files": files}
            (scratch / RECORD).write_text(json.dumps(record, indent=2) + "\n", encoding="utf-8")
        return names

    def _is_input(self, path: Path) -> bool:
        return path.exists() and any(given.exists() and path.samefile(given) for given in self.inputs)

    def _earlier_results(self) -> set[str]:
        try:
            record = json.loads((self.folder / RECORD).read_text(encoding="utf-8"))
            files = dict(record["files"]) if record["command"] == self.command else {}
        except (OSError, ValueError, KeyError, TypeError):
            return set()
        return {
            path.name
            for path in self.folder.iterdir()
            if path.name in files
            and path.is_file()
            and not self._is_input(path)
            and _checksum(path) == files[path.name]
        }


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _save_plot(draw: "Callable[[], Figure]", folder: Path, stem: str) -> None:
    from latentecon.presentation.plotting import save_figure

    with warnings.catch_warnings(record=True) as caught:
        figure = draw()
        for kind in PLOT_FORMATS:
            save_figure(figure, folder / f"{stem}.{kind}", kind)
    # matplotlib warns once for each letter.
    for warning in caught:
        message = str(warning.message)
        if message.startswith("Glyph"):
            message = "The plot's font lacks some letters of the labels. The tables have them in full."
        warnings.warn(message, DataWarning, stacklevel=1)
