"""The firms between their twins under each variant, and what the test of single firms finds in twins."""

from typing import Any

import numpy as np

from latentecon.mmnar.mixing.decision import count_beyond_doubt
from latentecon.mmnar.thresholds import MIXING_LEVEL
from latentecon.replication.exhibits.kinds import DataKind
from latentecon.replication.exhibits.table import Entry, Panel, Table, Value
from latentecon.replication.mmnar.table_own_test import (
    ABOUT_TWINS,
    TWINS,
    exceeds_pure,
    falls_short_of_table2,
    twins_panel,
)


def mixing_table(variants: dict[str, Any], data: DataKind) -> Table:
    counts = variants["counts"]
    flags = {kind: _flagged(panels) for kind, panels in variants["pvalues"].items()}
    rows: list[list[Entry]] = [
        [label, Value(f"{kind} flagged", flags[kind][0], 1), Value(f"{kind} after Holm", flags[kind][1], 1)]
        for kind, label in ({"real": "Real firms"} | TWINS).items()
    ]
    above = [label.lower() for label, own in counts.items() if exceeds_pure(own, own["real"])]
    sizes = [len(own["pure"]) for own in counts.values()]
    refitted = variants["refitted"]
    stricter = (
        f"Loadings that are fitted to mixed data absorb some of the mixing. In {len(refitted)} twins with "
        f"Table 2 in the shocks the count averages {np.mean([own['real'] for own in refitted]):.0f}, and "
        f"pure twins fitted to each give {np.mean([own['pure'] for own in refitted]):.0f}. The check notices "
        f"the mixing in {sum(exceeds_pure(own, own['real']) for own in refitted)} of them, and wrongly finds "
        f"less than Table 2's in {sum(map(falls_short_of_table2, refitted))}."
    )
    finding = (
        f"The firms look more mixed than 95% of the pure twins in {len(above)} of the {len(counts)} "
        f"fits{': ' * bool(above)}{'; '.join(above)}. In {sum(map(falls_short_of_table2, counts.values()))} "
        "they look less mixed than 95% of the twins with Table 2 in the shocks, which the paper does not "
        f"claim. The test of single firms flags {flags['real'][0]:.0f} real ones, {flags['pure'][0]:.0f} in "
        f"pure twins, {flags['lags'][0]:.0f} with Table 2 in the lags, and {flags['table2'][0]:.0f} with it "
        "in the shocks."
    )
    return Table(
        "How mixed the firms look, by groups, lags and half of the sample",
        [
            twins_panel(counts, "Firms that look mixed"),
            Panel([["Panel", "At 5%", "After Holm's method"]], rows, "Firms that mixing_test flags"),
        ],
        data,
        f"{ABOUT_TWINS} Each row changes one thing about the first, and has {sizes[0]} twins of each kind. "
        "With more than three groups, a firm's printed weights go to three groups drawn at random. Pure "
        "twins have no lags, and lags can raise a count whatever the memberships: the row of same-day shocks "
        "leaves them out. With equal loadings, firms still differ in their market loadings. Twins skip the "
        "fit of the VAR, "
        f"but for the {sizes[-1]} of each kind in the last row, which the second panel uses too.",
        f"{finding} {stricter}" if data == "real" else "",
    )


def _flagged(panels: list[list[float]]) -> tuple[float, float]:
    """The mean counts before and after Holm's method, over the panels in which the test applies."""
    tested = [own for own in np.array(panels, dtype=float) if not np.isnan(own).all()]
    if not tested:
        return np.nan, np.nan
    at_level, after_holm = np.mean(
        [((own < MIXING_LEVEL).sum(), count_beyond_doubt(own)) for own in tested], axis=0
    )
    return float(at_level), float(after_holm)
