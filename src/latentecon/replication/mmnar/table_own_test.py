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
CONTROLS = {"lags": "Table 2 in the lags", "table2": "Table 2 in the shocks"}
TWINS = {"pure": "Twins, all pure"} | CONTROLS
ABOUT_TWINS = (
    "A firm counts as mixed if its largest weight is below 0.8, the paper's line, under our recommended "
    "recipe. That seeks the groups in how shocks spread between firms, and the paper seeks them in the lag "
    "matrix Φ. A twin is a simulated panel whose shocks have a market factor and a factor for each group, "
    "with loadings fitted to the firms' correlations. In a pure twin each firm loads on one group at most. "
    "With Table 2 in the lags, which is the paper's claim, a pure twin gets a Φ that is drawn from the "
    "printed weights as in Table 1's design 0.25/0.01. With Table 2 in the shocks, the loadings are split by "
    "those weights. A firm that hardly loads on its group looks mixed even in a pure twin, and a firm that "
    "is evenly mixed gets such a loading. Power is the share of twins that count more than 95% of the pure "
    "ones."
)


def twins_panel(counts: dict[str, Counts], heading: str = "") -> Panel:
    header: list[list[Entry]] = [
        ["", "", *(Label(label, 2) for label in TWINS.values())],
        ["Fit", "Real firms", "Mean", "Range", *["Mean", "Power (%)"] * len(CONTROLS)],
    ]
    rows: list[list[Entry]] = []
    for label, own in counts.items():
        row: list[Entry] = [label, Value(f"{label}: real", own["real"], 0)]
        row += [Value(f"{label}: pure", mean(own["pure"]), 0), f"{min(own['pure'])} to {max(own['pure'])}"]
        for kind in CONTROLS:
            noticed = [100.0 * exceeds_pure(own, count) for count in own[kind]]
            row += [Value(f"{label}: {kind}", mean(own[kind]), 0)]
            row += [Value(f"{label}: {kind}: power", mean(noticed), 0)]
        rows.append(row)
    return Panel(header, rows, heading)


def exceeds_pure(counts: Counts, count: int) -> bool:
    return bool(np.mean(np.greater_equal(counts["pure"], count)) <= BY_CHANCE)


def falls_short_of_table2(counts: Counts) -> bool:
    """Of its twins in the shocks. That is no test of the paper's claim, which is about the lags."""
    return bool(np.mean(np.less_equal(counts["table2"], counts["real"])) <= BY_CHANCE)


def twins_in_brief(test: dict[str, Any]) -> str:
    three, four = test["mixed"], test["mixed with four groups"]
    return (
        f"A method of ours finds {three['real']} firms mixed, and {np.mean(three['pure']):.0f} in simulated "
        f"twins of the firms in which none is. With four groups in place of the paper's three, it finds "
        f"{four['real']} against {np.mean(four['pure']):.0f}."
    )


def twins_finding(test: dict[str, Any]) -> str:
    three = test["mixed"]
    return (
        f"{twins_in_brief(test)} With three groups it finds {np.mean(three['lags']):.0f} in twins where the "
        "paper's Table 2 sets how firms move one another from one day to the next, as the paper states, and "
        f"{np.mean(three['table2']):.0f} where it sets how they move together on the same day."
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
        f"groups in the {test['network']}. Sectors are model-labelled (by a language model), "
        "and no fit sees them."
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
