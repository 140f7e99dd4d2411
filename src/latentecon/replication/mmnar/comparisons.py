"""Our number for every number that Wang and Xu print."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd

from latentecon.replication.exhibits.kinds import DataKind
from latentecon.replication.mmnar.cells import cell_name
from latentecon.replication.mmnar.evidence_application import Fits, fragility
from latentecon.replication.mmnar.losses import mean_loss
from latentecon.replication.mmnar.printed import correlations, in_papers_order, statistics, ties
from latentecon.replication.scoring.comparisons import Comparison, is_stated, simulated
from latentecon.replication.simulation.summaries import by_design

Settings = dict[str, Any]

# What the paper states. The other settings are readings of what it leaves open, and stay checked.
STATED_DESIGN = {"n_units": 120, "link_weights": [0.3, 1.0], "activity": [0.9, 1.0]}
STATED_SAMPLE = {"start": "2013-01-03", "end": "2024-12-31"}

TABLE1_NOTE = (
    "With Φ as Definition 2.1 draws it, the design explodes. We scale Φ by its degrees, as Guðmundsson "
    "and Brownlees (2021) do in the model that the paper names as a special case. That scaling, the vertex "
    "search and dividing the loss by K were chosen against this table; they need not be the authors' "
    "choices, so gaps beyond Monte Carlo error can remain."
)
SAMPLE, MEMBERSHIPS = "The size of the sample", "Table 2: the firms' memberships, and their statistics"


def recovery_comparisons(rows: pd.DataFrame, simulation: Settings, loss: str) -> Iterator[Comparison]:
    departures = {
        "rescale Φ, since the design as printed explodes": simulation["scaling"] == "degree",
        "divide the loss by the number of groups": loss == "per_group",
    }
    taken = [departure for departure, used in departures.items() if used]
    for design, own in by_design(rows):
        for n_periods in simulation["periods"]:
            estimate = mean_loss(own, f"loss_{n_periods}", per_group=loss == "per_group")
            yield simulated(
                "table1",
                cell_name(design, n_periods),
                estimate,
                TABLE1_NOTE,
                calibrated=simulation["scaling"] == "degree",
                paper_settings=is_stated(simulation, STATED_DESIGN),
                result="Table 1: error of the memberships",
                reading=f"We {', and '.join(taken)}." if taken else "",
                departure=bool(taken),
            )


def application_comparisons(
    fits: Fits, theirs: pd.DataFrame, application: Settings, data: DataKind
) -> Iterator[Comparison]:
    fit = next(iter(fits.values()))
    ours = in_papers_order(fit, theirs)
    logs = application["prices"] == "log"
    largest = ours.corrwith(theirs).abs().max()
    compare = partial(
        Comparison,
        data=data,
        calibrated=logs,
        paper_settings=is_stated(application, STATED_SAMPLE),
        result=MEMBERSHIPS,
        reading="We take the prices of eq. 4.1 in logs." if logs else "",
        cause=f"No column of ours correlates with its printed one by more than {largest:.2f}, and a "
        f"bootstrap moves a firm's weight by {fit['movement']:.2f} on average.",
    )

    agreement = f"Our columns correlate {correlations(ours, theirs)} with the printed ones."
    tied, expected, by_chance = ties(ours, theirs)
    chance = f"{tied.sum(axis=None)} cells agree, and {expected:.0f} would if our firms were shuffled."
    absent = [firm for firm in theirs.index if firm not in ours.index]
    for firm, weights in ours.reindex(theirs.index).iterrows():
        note = f"{agreement} {fragility(fit)} {chance}"
        if firm in absent:
            note = "The prices hold no full history of this firm."
        for group, weight in weights.items():
            informative = firm not in absent and not (by_chance and tied.loc[firm, group])
            yield compare("table2", f"{firm} {group}", float(weight), note=note, informative=informative)

    summary, their_summary = statistics(ours), statistics(theirs)
    note = f"The firms are those listed in Table 2; without a full history: {', '.join(absent) or 'none'}."
    size = partial(compare, result=SAMPLE, cause="Our list of firms and our last day were chosen to give it.")
    yield size("text", "firms", summary.pop("firms"), note=note, calibrated=False, informative=False)
    yield size(
        "text",
        "trading days",
        fit["n_periods"],
        note="The printed count follows if the last day of the stated range is left out.",
        calibrated=not application["include_end"],
        informative=application["include_end"],
    )
    radii = ", ".join(
        f"{other['spectral_radius']:.3f} ({name.lower()})"
        for name, other in fits.items()
        if "price" in name.lower() or "flat" in name.lower()
    )
    note = f"Eq. 4.1 is applied to {application['prices']} prices. Other readings give {radii}."
    yield compare(
        "text",
        "largest eigenvalue",
        fit["spectral_radius"],
        note=note,
        result="The VAR's largest eigenvalue",
        cause="We do not know the cause.",
    )
    for cell, value in summary.items():
        tie = round(value, 3) == round(their_summary[cell], 3)
        note = f"A statistic of Table 2. {agreement}"
        yield compare("text", cell, value, note=note, informative=not (by_chance and tie))
