"""How far one fit of the application is from the printed Table 4."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from latentecon.numerics.arrays import Floats
from latentecon.replication.network_eb.names import BLOCS, PARAMETERS, YEARS, year_cell

Printed = dict[tuple[str, str], str]


def is_reconstruction(fit: dict[str, Any]) -> bool:
    return fit["settings"]["noise_variance"] is None


def by_year(cells: dict[str, float], what: str) -> pd.DataFrame:
    """A row for each year and a column for each group."""
    columns = {bloc: [cells[year_cell(what, bloc, year)] for year in YEARS] for bloc in BLOCS}
    return pd.DataFrame(columns, pd.Index(YEARS, name="year"))


def in_printed_rows(fit: dict[str, Any], printed: Printed) -> dict[str, Any]:
    """The reconstruction with each year's groups matched to the printed rows by least squares.

    Clustering numbers its groups arbitrarily, so a row need not mean the same group in every year. `moved`
    maps a year to the rows that hold another group's numbers, and those to that group.
    """
    cells: dict[str, float] = dict(fit["cells"])
    moved: dict[int, dict[str, str]] = {}
    for year in YEARS if is_reconstruction(fit) else ():
        names = [[year_cell(what, bloc, year) for what in PARAMETERS] for bloc in BLOCS]
        ours = np.array([[fit["cells"][name] for name in row] for row in names])
        theirs = np.array([[float(printed["table4", name]) for name in row] for row in names])
        for row, source in zip(
            *linear_sum_assignment(((theirs[:, None] - ours) ** 2).sum(axis=2)), strict=True
        ):
            cells.update(zip(names[row], ours[source].tolist(), strict=True))
            if row != source:
                moved.setdefault(year, {})[BLOCS[row]] = BLOCS[source]
    return fit | {"cells": cells, "moved": moved}


def moves_described(fit: dict[str, Any]) -> str:
    """A sentence on what `in_printed_rows` moved, if anything."""
    years: dict[str, list[str]] = {}
    for year, rows in fit["moved"].items():
        years.setdefault(" and ".join(rows), []).append(str(year))
    parts = [f"{rows} in {', '.join(own)}" for rows, own in years.items()]
    return (
        f"Matched to the printed rows year by year, these change places: {'; '.join(parts)}." if parts else ""
    )


@dataclass(frozen=True)
class Agreement:
    ours: Floats
    theirs: Floats

    @classmethod
    def of(cls, fit: dict[str, Any], printed: Printed, what: str) -> "Agreement":
        """`what` is "mean" or "variance"."""
        cells = [cell for cell in fit["cells"] if cell.startswith(what)]
        return cls(
            np.array([fit["cells"][cell] for cell in cells]),
            np.array([float(printed["table4", cell]) for cell in cells]),
        )

    @property
    def mean_gap(self) -> float:
        return float(np.abs(self.ours - self.theirs).mean())

    @property
    def largest_gap(self) -> float:
        return float(np.abs(self.ours - self.theirs).max())

    @property
    def within_rounding(self) -> int:
        """How many are within half a unit of the third decimal."""
        return int((np.abs(self.ours - self.theirs) <= 0.0005).sum())

    @property
    def correlation(self) -> float:
        return float(np.corrcoef(self.ours, self.theirs)[0, 1]) if np.ptp(self.ours) else np.nan
