"""What our own test of mixing finds among the firms."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from latentecon.replication.exhibits.kinds import DataKind
from latentecon.replication.exhibits.table import Entry, Panel, Table, Value
from latentecon.replication.mmnar.sectors import read_sectors

LEVEL = 0.05


def own_finding(test: dict[str, Any]) -> str:
    pvalues, placebos = np.array([*test["pvalues"].values()]), np.array(test["placebos"])
    if np.isnan(pvalues).all():
        return "Our own test of mixing does not apply, since we find no three groups that hold."
    by_chance = LEVEL * len(pvalues)
    found = (
        f"A test of our own calls {(pvalues < LEVEL).sum()} of the {len(pvalues)} firms mixed at the 5% level"
    )
    if np.isnan(placebos).all():
        return f"{found}, where chance would give {by_chance:.0f}."
    when_pure = np.mean(placebos[~np.isnan(placebos)] < LEVEL) * len(pvalues)
    return f"{found}, against {when_pure:.0f} in simulations where all are pure."


def mixing_table(test: dict[str, Any], sectors: Path, data: DataKind) -> Table:
    pvalues = pd.Series(test["pvalues"], dtype=float)
    classes = read_sectors(sectors, pvalues.index)
    groups = {str(sector): pvalues[classes == sector] for sector in classes.categories} | {"All": pvalues}
    rows: list[list[Entry]] = [
        [
            sector,
            Value(f"{sector} firms", len(own), 0),
            Value(f"{sector} mixed", int((own < LEVEL).sum()) if own.notna().any() else np.nan, 0),
        ]
        for sector, own in groups.items()
    ]
    mixed = ", ".join(pvalues[pvalues < LEVEL].sort_values().index)
    return Table(
        "Are the firms mixed? Our own test, which is not in the paper",
        [Panel([["Sector", "Firms", "Called mixed"]], rows)],
        data,
        f"The library's mixing_test, after its recommended fit with three groups, which it sought in the "
        f"{test['network']}. It asks whether a firm is tied to a second group more closely than the pure "
        f"members of its own. The placebo is {len(test['placebos'])} simulated panels with the firms' groups "
        "and market loadings, in which all are pure. With three groups, a firm whose business has no group "
        "of its own can count as mixed. Sectors are model-labelled, and no fit sees them.",
        own_finding(test) + (f" They are, the clearest first: {mixed}." if mixed else "")
        if data == "real"
        else "",
    )
