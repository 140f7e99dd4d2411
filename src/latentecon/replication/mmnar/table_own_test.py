"""What our own checks of mixing find among the firms."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from latentecon.mmnar.mixing.decision import count_beyond_doubt
from latentecon.mmnar.thresholds import MIXING_LEVEL
from latentecon.replication.exhibits.kinds import DataKind
from latentecon.replication.exhibits.table import Entry, Label, Panel, Table, Value
from latentecon.replication.mmnar.sectors import read_sectors
from latentecon.replication.scoring.claims import BY_CHANCE
from latentecon.replication.simulation.summaries import mean

Counts = dict[str, Any]

NO_TEST = "Our test of single firms does not apply, since we find no three groups that it can use."
TWINS = {"pure": "Twins, all pure", "table2": "Twins of Table 2"}
ABOUT_TWINS = (
    "A firm counts as mixed if its largest weight is below 0.8, the paper's line, under our recommended "
    "recipe. That seeks the groups in how shocks spread between firms, and the paper seeks them in Φ. A twin "
    "is a simulated panel with a market factor and a factor for each group, on which each firm has its own "
    "loadings, fitted to the firms' correlations. In a pure twin each firm loads on one group at most. In a "
    "twin of Table 2 it has its printed weights. A firm that hardly loads on its group looks mixed even in "
    "a pure twin. Power is the share of Table 2's twins that count more than 95% of the pure ones."
)


def twins_panel(counts: dict[str, Counts], heading: str = "") -> Panel:
    header: list[list[Entry]] = [
        ["", "", *(Label(label, 2) for label in TWINS.values()), ""],
        ["Fit", "Real firms", *["Mean", "Range"] * len(TWINS), "Power (%)"],
    ]
    rows: list[list[Entry]] = []
    for label, own in counts.items():
        row: list[Entry] = [label, Value(f"{label}: real", own["real"], 0)]
        for kind in TWINS:
            row += [Value(f"{label}: {kind}", mean(own[kind]), 0), f"{min(own[kind])} to {max(own[kind])}"]
        noticed = [100.0 * exceeds_pure(own, count) for count in own["table2"]]
        rows.append([*row, Value(f"{label}: power", mean(noticed), 0)])
    return Panel(header, rows, heading)


def exceeds_pure(counts: Counts, count: int) -> bool:
    return bool(np.mean(np.greater_equal(counts["pure"], count)) <= BY_CHANCE)


def falls_short_of_table2(counts: Counts) -> bool:
    return bool(np.mean(np.less_equal(counts["table2"], counts["real"])) <= BY_CHANCE)


def twins_finding(test: dict[str, Any]) -> str:
    three, four = test["mixed"], test["mixed with four groups"]
    return (
        f"A method of ours finds {three['real']} firms mixed. In simulated twins of the firms it finds "
        f"{np.mean(three['pure']):.0f} if all are pure, and {np.mean(three['table2']):.0f} if the paper's "
        f"Table 2 is true. With four groups in place of the paper's three, it finds {four['real']}, against "
        f"{np.mean(four['pure']):.0f} and {np.mean(four['table2']):.0f}."
    )


def own_finding(test: dict[str, Any]) -> str:
    pvalues = np.array([*test["pvalues"].values()], dtype=float)
    if np.isnan(pvalues).all():
        return NO_TEST
    flagged, certain = (pvalues < MIXING_LEVEL).sum(), count_beyond_doubt(pvalues)
    return (
        f"Our test of single firms flags {flagged} of the {len(pvalues)} at the 5% level, where chance would "
        f"give {MIXING_LEVEL * len(pvalues):.0f}, and {certain or 'none'} once we allow for making "
        f"{len(pvalues)} tests by Holm's method. That is no count of the mixed firms: the test compares each "
        "with the pure members of its group, and so misses most of them where most are mixed."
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
    panels = [Panel([["Sector", "Firms", "Flagged at 5%"]], rows, "The test of single firms")]
    notes = [
        "The test of single firms is the library's mixing_test, after a recommended fit that sought three "
        f"groups in the {test['network']}. Sectors are model-labelled, and no fit sees them."
    ]
    findings = [own_finding(test)]
    if flagged := ", ".join(pvalues[pvalues < MIXING_LEVEL].sort_values().index):
        findings.append(f"From the lowest p-value up, it flags {flagged}.")
    if "mixed" in test:  # a workflow of an earlier release asks for no twins
        counts = {"Three groups": test["mixed"], "Four groups": test["mixed with four groups"]}
        panels.insert(0, twins_panel(counts, "Firms that look mixed"))
        sizes = " and ".join(str(len(own["pure"])) for own in counts.values())
        notes.insert(0, f"{ABOUT_TWINS} The two rows have {sizes} twins of each kind.")
        findings.insert(0, twins_finding(test))
    return Table(
        "Are the firms mixed? Our own checks, which are not in the paper",
        panels,
        data,
        " ".join(notes),
        " ".join(findings) if data == "real" else "",
    )
