"""Our number for every number that Wang and Xu print."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from latentecon.replication.comparisons import Comparison, simulated
from latentecon.replication.exhibits.kinds import DataKind
from latentecon.replication.mmnar.cells import cell_name
from latentecon.replication.mmnar.evidence_application import Fits, fragility
from latentecon.replication.mmnar.losses import mean_loss
from latentecon.replication.mmnar.printed import correlations, in_papers_order, statistics
from latentecon.replication.summaries import by_design

Settings = dict[str, Any]

# What the paper states. The other settings are readings of what it leaves open, and stay checked.
STATED_DESIGN = {"n_units": 120, "link_weights": [0.3, 1.0], "activity": [0.9, 1.0]}
STATED_SAMPLE = {"start": "2013-01-03", "end": "2024-12-31"}

TABLE1_NOTE = (
    "The design as printed explodes. The scaling of Phi, the vertex search and dividing the loss by K were "
    "chosen against this table; they need not be the authors' choices, so gaps beyond Monte Carlo error can "
    "remain."
)


def recovery_comparisons(rows: pd.DataFrame, simulation: Settings, loss: str) -> Iterator[Comparison]:
    for design, own in by_design(rows):
        for n_periods in simulation["periods"]:
            estimate = mean_loss(own, f"loss_{n_periods}", per_group=loss == "per_group")
            yield simulated(
                "table1",
                cell_name(design, n_periods),
                estimate,
                TABLE1_NOTE,
                calibrated=simulation["scaling"] == "degree",
                paper_settings=all(simulation[name] == value for name, value in STATED_DESIGN.items()),
            )


def application_comparisons(
    fits: Fits, theirs: pd.DataFrame, application: Settings, data: DataKind
) -> Iterator[Comparison]:
    fit = next(iter(fits.values()))
    ours = in_papers_order(fit, theirs)
    stated = all(application[name] == value for name, value in STATED_SAMPLE.items())
    logs = application["prices"] == "log"

    def compare(exhibit: str, cell: str, value: float, note: str, calibrated: bool = logs) -> Comparison:
        return Comparison(exhibit, cell, value, data, calibrated=calibrated, paper_settings=stated, note=note)

    agreement = f"Our columns correlate {correlations(ours, theirs)} with the printed ones."
    absent = [firm for firm in theirs.index if firm not in ours.index]
    for firm, weights in ours.reindex(theirs.index).iterrows():
        note = f"{agreement} {fragility(fit)} Agreement in a single cell says little."
        if firm in absent:
            note = "The prices hold no full history of this firm."
        yield from (compare("table2", f"{firm} {group}", float(w), note) for group, w in weights.items())

    summary = statistics(ours)
    sample = f"The firms are those listed in Table 2; without a full history: {', '.join(absent) or 'none'}."
    yield compare("text", "firms", summary.pop("firms"), sample, calibrated=False)
    yield compare(
        "text",
        "trading days",
        fit["n_periods"],
        "The printed count follows if the last day of the stated range is left out.",
        calibrated=not application["include_end"],
    )
    radii = ", ".join(
        f"{other['spectral_radius']:.3f} ({name.lower()})"
        for name, other in fits.items()
        if "price" in name.lower() or "flat" in name.lower()
    )
    note = f"Eq. 4.1 is applied to {application['prices']} prices. Other readings give {radii}."
    yield compare("text", "largest eigenvalue", fit["spectral_radius"], note)
    for cell, value in summary.items():
        yield compare("text", cell, value, f"A statistic of Table 2. {agreement}")
