"""What our own test of mixing finds among the firms."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from latentecon.mmnar.mixing.decision import count_beyond_doubt
from latentecon.mmnar.thresholds import MIXING_LEVEL
from latentecon.replication.exhibits.kinds import DataKind
from latentecon.replication.exhibits.table import Entry, Panel, Table, Value
from latentecon.replication.mmnar.sectors import read_sectors

NO_TEST = "Our own test of mixing does not apply, since we find no three groups that it can use."


def own_finding(test: dict[str, Any]) -> str:
    pvalues = np.array([*test["pvalues"].values()], dtype=float)
    if np.isnan(pvalues).all():
        return NO_TEST
    flagged, certain = (pvalues < MIXING_LEVEL).sum(), count_beyond_doubt(pvalues)
    when_pure = [np.less(twin, MIXING_LEVEL).sum() for twin in test["placebos"] if not np.isnan(twin).all()]
    by_chance = (
        f"In {len(when_pure)} simulations with no mixed firm it flags {np.mean(when_pure):.0f} on average, "
        f"and {max(when_pure)} at most."
        if when_pure
        else f"Chance would give {MIXING_LEVEL * len(pvalues):.0f}."
    )
    return (
        f"A test of our own flags {flagged} of the {len(pvalues)} firms as mixed at the 5% level. "
        f"{by_chance} Once we allow for making {len(pvalues)} tests, by Holm's method, {certain or 'none'} "
        f"remain{'s' * (certain < 2)}: the lowest p-value is {pvalues.min():.2g}, against a line of "
        f"{MIXING_LEVEL / len(pvalues):.2g}."
    )


def own_finding_in_brief(test: dict[str, Any]) -> str:
    pvalues = np.array([*test["pvalues"].values()], dtype=float)
    if np.isnan(pvalues).all():
        return NO_TEST
    return (
        f"Our own test flags {(pvalues < MIXING_LEVEL).sum()} firms at the 5% level, and "
        f"{count_beyond_doubt(pvalues) or 'none'} once we allow for making {len(pvalues)} tests."
    )


def mixing_table(test: dict[str, Any], sectors: Path, data: DataKind) -> Table:
    pvalues = pd.Series(test["pvalues"], dtype=float)
    classes = read_sectors(sectors, pvalues.index)
    groups = {str(sector): pvalues[classes == sector] for sector in classes.categories} | {"All": pvalues}
    rows: list[list[Entry]] = [
        [
            sector,
            Value(f"{sector} firms", len(own), 0),
            Value(f"{sector} mixed", int((own < MIXING_LEVEL).sum()) if own.notna().any() else np.nan, 0),
        ]
        for sector, own in groups.items()
    ]
    mixed = ", ".join(pvalues[pvalues < MIXING_LEVEL].sort_values().index)
    return Table(
        "Are the firms mixed? Our own test, which is not in the paper",
        [Panel([["Sector", "Firms", "Flagged at 5%"]], rows)],
        data,
        f"The library's mixing_test, after its recommended fit with three groups, which it sought in the "
        f"{test['network']}. It asks whether a firm is tied to a second group more closely than the pure "
        f"members of its own. The placebo is {len(test['placebos'])} simulated panels with the firms' groups "
        "and market loadings, in which all are pure. With three groups, a firm whose business has no group "
        "of its own can count as mixed. A firm that is not flagged may still be mixed. Sectors are "
        "model-labelled, and no fit sees them.",
        own_finding(test) + (f" The flagged firms, from the lowest p-value up: {mixed}." if mixed else "")
        if data == "real"
        else "",
    )
