"""Our number for every number that Xu prints."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from latentecon.replication.comparisons import Comparison, simulated
from latentecon.replication.exhibits.kinds import DataKind
from latentecon.replication.network_eb.names import block_model_name, specification_name
from latentecon.replication.summaries import by_design, column, mean, median, standard_deviation

Settings = dict[str, Any]

# What the paper states. The other settings are readings of what it leaves open, and stay checked.
STATED_DESIGN = {
    "group_size": 1000,
    "group_means": [1.0, 0.5, 0.0],
    "spread": 0.01,
    "within": 0.05,
    "between": 0.001,
    "slope": 0.3,
}
NOTES = {
    "table1": "The paper gives no network size; ours was chosen against this table.",
    "mu": "Directed links and 0.01 as a variance were chosen against this table.",
    "loss": "The printed formula is a mean absolute error and does not give the printed numbers. The true "
    "RMSE, directed links and 0.01 as a variance were chosen against this table.",
    "EB": " The printed error is about what we find when the prior is known; estimating the prior adds to "
    "it.",
    "table3": "Agreement is by construction.",
    "mean": "The means follow from pooled slopes without intercept, and not from the printed slopes. The "
    "Commonwealth list and the direction of the US and UK links are not given.",
    "variance": "With the paper's noise variance of 1 every estimate is zero. On cliques the data barely "
    "separate the noise from the group variances, and no noise variance that we tried gives the printed "
    "ones.",
}


def clustering_comparisons(rows: pd.DataFrame) -> Iterator[Comparison]:
    for design, own in by_design(rows):
        cell = block_model_name(design)
        yield simulated("table1", cell, mean(column(own, "precision")), NOTES["table1"])


def effects_comparisons(rows: pd.DataFrame, simulation: Settings, loss: str) -> Iterator[Comparison]:
    stated = all(simulation[name] == value for name, value in STATED_DESIGN.items())
    for name in ("mu1", "mu2", "mu3"):
        for label, summary in (("mean", mean), ("sd", standard_deviation)):
            yield simulated(
                "table2", f"{name} {label}", summary(column(rows, name)), NOTES["mu"], paper_settings=stated
            )
    for name in ("EB", "OLS"):
        for summary in (mean, median):
            estimate = summary(column(rows, f"{name} {loss}"))
            note = NOTES["loss"] + NOTES.get(name, "")
            yield simulated("table2", f"{name} {summary.__name__}", estimate, note, paper_settings=stated)


def application_comparisons(fit: Settings, data: DataKind) -> Iterator[Comparison]:
    for country, group in fit["groups"].items():
        yield Comparison(
            "table3",
            country,
            group,
            data,
            calibrated=True,
            note=NOTES["table3"],
            part="groups, from which our network is built",
        )
    for cell, value in fit["cells"].items():
        what = cell.split()[0]
        yield Comparison("table4", cell, value, data, calibrated=True, note=NOTES[what], part=f"{what}s")
    slopes = fit["settings"]["slopes"]
    note = (
        f"Our specification: {specification_name(slopes).lower()}. Pooled least squares with or without an "
        "intercept, and with year, country or both effects, all miss the printed pair."
    )
    for cell, value in fit["slopes"].items():
        # Slopes typed into the config are no estimate.
        yield Comparison("text", cell, value, data, paper_settings=isinstance(slopes, str), note=note)
