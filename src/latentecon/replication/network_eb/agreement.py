"""How far one fit of the application is from the printed Table 4."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from latentecon.arrays import Floats

Printed = dict[tuple[str, str], str]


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
    def correlation(self) -> float:
        return float(np.corrcoef(self.ours, self.theirs)[0, 1]) if np.ptp(self.ours) else np.nan
