"""Evidence on the application's conclusions: whether the links matter, and what the conclusions rest on."""

from typing import Any

import numpy as np

from latentecon.replication.exhibits.kinds import DataKind
from latentecon.replication.exhibits.table import Entry, Label, Panel, Table, Value, format_number
from latentecon.replication.network_eb.agreement import by_year
from latentecon.replication.network_eb.names import NOISE_VARIANCES, PARAMETERS, SPECIFICATIONS, YEARS
from latentecon.replication.network_eb.spillovers import N_DRAWS, TELLING_GAIN, Blocs
from latentecon.replication.network_eb.trends import ALL_YEARS, figure6_statistics, spread_statistics

Fit = dict[str, Any]

COLUMNS = {
    "gain": "Gain from the links",
    "means_rise": "Means that rise, of 4",
    "spillovers": "Spreads that fall, of 4",
    "diverse_group": "Years with the Third World widest",
}


def spillovers_table(fit: Fit, readings: dict[str, Any], data: DataKind) -> Table:
    blocs = Blocs.of(fit)
    samples = {"All years": slice(None), f"Without {YEARS[0]}": slice(1, None)}
    found = {
        sample: {label: _statistics(readings["slopes"][label], years) for label in SPECIFICATIONS.values()}
        for sample, years in samples.items()
    }
    gains = [row["gain"] for rows in found.values() for row in rows.values()]
    rising, later = (sum(row["means_rise"] == 4 for row in rows.values()) for rows in found.values())
    shuffled = blocs.loglik(blocs.shuffled(), linked=False).sum(axis=-1)
    beaten = np.mean(blocs.loglik(blocs.residuals, linked=False).sum() > shuffled)
    return Table(
        "Do the data show spillovers?",
        [
            _likelihood_panel(blocs, readings["peer"], float(np.median(shuffled))),
            _placebo_panel(blocs),
            *(_robustness_panel(sample, rows) for sample, rows in found.items()),
        ],
        data,
        "This test is ours: the paper fixes the coefficient of the neighbours' effects at 1, and does not "
        "test it. Log-likelihoods add up the years. The plain one is the paper's, with a noise variance of "
        f"{NOISE_VARIANCES[-1]:g}; it charges the links log 2 for each of the 28 group means, whatever the "
        "data. The restricted one does not, so gains are taken from it. Each placebo has "
        f"{N_DRAWS} draws. Spreads are sample variances of the residuals, and each bloc keeps its own "
        "countries. The slopes always come from all years.",
        "Over the slopes and samples below, the gain from the links runs from "
        f"{format_number(min(gains), 1)} to {format_number(max(gains), 1)}, where {TELLING_GAIN:.1f} would "
        f"be evidence. Without any link, the real blocs fit better than {beaten:.0%} of shuffled ones. All "
        f"four means rise under {rising} of the {len(SPECIFICATIONS)} specifications, and under {later} "
        f"without {YEARS[0]}."
        if data == "real"
        else "",
    )


def _statistics(fit: Fit, years: slice) -> dict[str, float]:
    blocs = Blocs.of(fit)
    means, variances = (by_year(fit["cells"], what).to_numpy()[years] for what in PARAMETERS)
    found = figure6_statistics(means, variances, ALL_YEARS[years])
    found |= spread_statistics(blocs.variances(blocs.residuals)[years], ALL_YEARS[years])
    found["gain"] = blocs.gains(blocs.residuals)[years].sum()
    return {key: float(value) for key, value in found.items()}


def _likelihood_panel(blocs: Blocs, plain: dict[str, float], shuffled: float) -> Panel:
    rows: list[list[Entry]] = [
        [
            label,
            Value(f"{key} plain", plain[key], 1),
            Value(f"{key} restricted", float(blocs.loglik(blocs.residuals, linked=key == "linked").sum()), 1),
        ]
        for key, label in (("linked", "The paper's links"), ("unlinked", "The same groups, no links"))
    ]
    rows.append(["Shuffled blocs, no links (median)", "", Value("shuffled restricted", shuffled, 1)])
    return Panel([["Model", "Plain", "Restricted"]], rows, "Log-likelihood")


def _placebo_panel(blocs: Blocs) -> Panel:
    rows: list[list[Entry]] = [
        [
            label,
            *(Value(f"{label} {q}%", float(np.percentile(gains, q)), 1) for q in (5, 50, 95)),
            Value(f"{label} telling", 100 * float(np.mean(gains > TELLING_GAIN)), 0),
        ]
        for label, gains in blocs.placebo_gains().items()
    ]
    header: list[list[Entry]] = [
        ["", Label("Percentile", 3), ""],
        ["Data", "5", "50", "95", f"Above {TELLING_GAIN:.1f} (%)"],
    ]
    return Panel(header, rows, "The gain from the links, where the truth is known")


def _robustness_panel(sample: str, found: dict[str, dict[str, float]]) -> Panel:
    rows: list[list[Entry]] = [
        [label, *(Value(f"{sample}: {label}: {key}", row[key], int(key == "gain")) for key in COLUMNS)]
        for label, row in found.items()
    ]
    return Panel([["Slopes", *COLUMNS.values()]], rows, f"The conclusions by specification: {sample.lower()}")
