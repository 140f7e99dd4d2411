"""Evidence on spillovers: the flat likelihood, our own test, and what the conclusions rest on."""

from typing import Any

import numpy as np

from latentecon.replication.exhibits.kinds import DataKind
from latentecon.replication.exhibits.table import Entry, Label, Panel, Table, Value
from latentecon.replication.network_eb.agreement import by_year
from latentecon.replication.network_eb.allies import N_BOOTSTRAP, N_PANELS, SHARED_SHOCK_SD, TRUTHS
from latentecon.replication.network_eb.claims_spillovers import (
    allies_finding,
    by_direction,
    identification_measures,
)
from latentecon.replication.network_eb.names import SPECIFICATIONS, YEARS
from latentecon.replication.network_eb.spillovers import SPARSE_DEGREE, Blocs
from latentecon.replication.network_eb.trends import ALL_YEARS, falling_spreads, trends
from latentecon.replication.simulation.summaries import Estimate

Fit = dict[str, Any]

SHOWN_PEERS = np.array([-0.5, 0, 0.5, 1, 1.5, 2])
COLUMNS = {
    "gain": "Gain from the links",
    "means_rise": "Means that rise, of 4",
    "spillovers": "Spreads that fall, of 4",
}
PROOF = (
    "Give the neighbours' mean effect a coefficient ρ, which the paper fixes at 1. In a bloc of n "
    "countries that are all linked, with mean effect m, a country with effect α then receives (1 + ρ) m + "
    "(1 − ρ / (n − 1)) (α − m). The bloc's free mean undoes the first factor, and its free variance the "
    "second, so every ρ fits alike, apart from −1 and n − 1, at which a factor is zero."
)


def spillovers_table(fit: Fit, readings: dict[str, Any], data: DataKind) -> Table:
    blocs = Blocs.of(fit)
    samples = {"All years": slice(None), f"Without {YEARS[0]}": slice(1, None)}
    found = {
        sample: {label: _statistics(readings["slopes"][label], years) for label in SPECIFICATIONS.values()}
        for sample, years in samples.items()
    }
    rising, later = (sum(row["means_rise"] == 4 for row in rows.values()) for rows in found.values())
    finding = (
        f"{identification_measures(blocs, data)['identified'].finding} {allies_finding(readings['allies'])} "
        f"All four means rise under {rising} of the {len(SPECIFICATIONS)} specifications, and under {later} "
        f"without {YEARS[0]}."
    )
    return Table(
        "Do the data show spillovers?",
        [
            _likelihood_panel(blocs),
            _directions_panel(by_direction(readings)),
            _allies_panel(readings["allies"]),
            _robustness_panel(found),
        ],
        data,
        f"{PROOF} The log-likelihood adds up the years, and is restricted: it leaves out the directions "
        "that the group means fit exactly, for which the plain one would charge log(1 + ρ) whatever the "
        f"data. The sparse network keeps {SPARSE_DEGREE} links of each country, and its data are simulated "
        "with ρ = 1 and no noise. Our own test regresses democracy on its lag, lagged income and the "
        "allies' mean lagged democracy, with country and year effects. Its one-sided p-value comes from "
        f"{N_BOOTSTRAP} panels rebuilt without a spillover, and each rate of rejection from {N_PANELS} "
        f"simulated panels. Shared shocks hit a whole bloc, with a standard deviation of {SHARED_SHOCK_SD}. "
        f"The lag of {YEARS[0]} is not on the later years' seven-step scale. In the last panel the "
        "gain is that of ρ = 1 over ρ = 0, spreads are sample variances of the residuals, and the slopes "
        "come from all years.",
        finding if data == "real" else "",
    )


def _statistics(fit: Fit, years: slice) -> dict[str, float]:
    blocs = Blocs.of(fit)
    means = by_year(fit["cells"], "mean").to_numpy()[years]
    return {
        "gain": float(blocs.gains(blocs.residuals)[years].sum()),
        "means_rise": float(np.sum(trends(means, ALL_YEARS[years]) > 0)),
        "spillovers": float(falling_spreads(blocs.variances(blocs.residuals)[years], ALL_YEARS[years])),
    }


def _likelihood_panel(blocs: Blocs) -> Panel:
    sparse = blocs.on_sparse_network()
    profiles = {
        "The four blocs alone": blocs.as_cliques().profile(blocs.residuals, SHOWN_PEERS),
        "With the links of the US and the UK": blocs.profile(blocs.residuals, SHOWN_PEERS),
        "A sparse network, simulated": sparse.profile(sparse.simulated(linked=True)[0], SHOWN_PEERS),
    }
    rows: list[list[Entry]] = [
        [
            label,
            *(
                Value(f"{label}: {peer:g}", float(value), 2)
                for peer, value in zip(SHOWN_PEERS, own, strict=True)
            ),
        ]
        for label, own in profiles.items()
    ]
    header: list[list[Entry]] = [
        ["", Label("Coefficient of the spillover", len(SHOWN_PEERS))],
        ["Network", *(f"{peer:g}".replace("-", "−") for peer in SHOWN_PEERS)],
    ]
    return Panel(header, rows, "The log-likelihood of the paper's model")


def _directions_panel(found: dict[str, dict[str, float]]) -> Panel:
    rows: list[list[Entry]] = [
        [label, Value(f"{label}: p-value", own["pvalue"], 2), Value(f"{label}: power", 100 * own["power"], 0)]
        for label, own in found.items()
    ]
    heading = "The test of a coefficient of 0 against 1, by the direction of the links that cross blocs"
    return Panel([["Links", "p-value", "Power (%)"]], rows, heading)


def _allies_panel(allies: dict[str, Any]) -> Panel:
    def percent(rate: float) -> Estimate:
        """The critical value comes from as many draws as the rate, which about doubles its variance."""
        return Estimate(100 * rate, 100 * float(np.sqrt(2 * rate * (1 - rate) / N_PANELS)), N_PANELS, 0)

    rows: list[list[Entry]] = [
        [
            sample,
            *(Value(f"allies, {sample}: {what}", own[what], 2) for what in ("estimate", "pvalue")),
            *(Value(f"allies, {sample}: rejects at {g}", percent(own["rejections"][g]), 0) for g in TRUTHS),
        ]
        for sample, own in allies.items()
    ]
    header: list[list[Entry]] = [
        ["", "", "", Label("Rejections at 5% (%), by the true coefficient", len(TRUTHS))],
        ["Sample", "Coefficient", "p-value", *TRUTHS],
    ]
    return Panel(header, rows, "Our own test, in a different model: the allies' lagged democracy")


def _robustness_panel(found: dict[str, dict[str, dict[str, float]]]) -> Panel:
    rows: list[list[Entry]] = [
        [
            label,
            *(
                Value(f"{sample}: {label}: {key}", own[label][key], int(key == "gain"))
                for sample, own in found.items()
                for key in COLUMNS
            ),
        ]
        for label in SPECIFICATIONS.values()
    ]
    header: list[list[Entry]] = [
        ["", *(Label(sample, len(COLUMNS)) for sample in found)],
        ["Slopes", *[*COLUMNS.values()] * len(found)],
    ]
    return Panel(header, rows, "The conclusions by specification")
