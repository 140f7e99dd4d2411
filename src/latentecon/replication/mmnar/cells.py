"""Names of the printed cells, and of the alternative readings that the evidence compares."""

from collections.abc import Mapping
from typing import Any

# Label: (vertex_search, n_centers).
SEARCHES: dict[str, tuple[str, int | None]] = {
    "Successive projection": ("successive", None),
    "Sketched, L = 4": ("sketched", 4),
    "Sketched, L = 6": ("sketched", 6),
    "Sketched, L = 9": ("sketched", 9),
}
PERSISTENCES = (0.4, 0.5, 0.6, 0.9)
PERSISTENCE_ROW = "N0=50 B=0.25/0.01"
GROUPS = ["G1", "G2", "G3"]
NOISE, ROTATED, PURE = "White noise", "Series shifted in time", "Every firm pure"  # the placebos
AS_PRINTED = "Table 2 true"  # the positive control


def interaction_name(design: Mapping[str, Any]) -> str:
    """As Table 1 writes it: "0.50/0.01"."""
    entries = design["within"], design["between"]
    return "/".join(f"{entry:.2f}" if round(entry, 2) == entry else str(entry) for entry in entries)


def row_name(design: Mapping[str, Any]) -> str:
    return f"N0={design['n_pure']} B={interaction_name(design)}"


def cell_name(design: Mapping[str, Any], n_periods: int) -> str:
    return f"{row_name(design)} T={n_periods}"
