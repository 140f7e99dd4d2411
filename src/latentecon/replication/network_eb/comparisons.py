"""Our number for every number that Xu prints."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd

from latentecon.replication.comparisons import Comparison, is_stated, simulated
from latentecon.replication.exhibits.kinds import DataKind
from latentecon.replication.network_eb.agreement import (
    Printed,
    in_printed_rows,
    is_reconstruction,
    moves_described,
)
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
    "EB": " No reading that we tried reaches the printed error, and knowing the true prior does not either. "
    "We do not know the cause.",
    "table3": "Agreement is by construction: our network is built from this table.",
    "reconstruction": "A reconstruction, and not the paper's likelihood. Its formulas were chosen against "
    "this table.",
    "mean": "By the paper's likelihood. The Commonwealth list and the direction of the US and UK links are "
    "not given.",
    "variance": "By the paper's likelihood, which on cliques barely separates the noise from the group "
    "variances. The reconstruction (`noise_variance: null`) is the reading that gives the printed ones.",
    "slopes": "The printed pair follows from pooled least squares without intercept on the log of log "
    "income; the text names log income.",
}


def clustering_comparisons(rows: pd.DataFrame) -> Iterator[Comparison]:
    for design, own in by_design(rows):
        yield simulated(
            "table1",
            block_model_name(design),
            mean(column(own, "precision")),
            NOTES["table1"],
            result="Table 1: precision of the clustering",
            reading=f"{3 * design['group_size']} nodes, a size that the paper does not give",
        )


def effects_comparisons(rows: pd.DataFrame, simulation: Settings, loss: str) -> Iterator[Comparison]:
    compare = partial(simulated, "table2", paper_settings=is_stated(simulation, STATED_DESIGN))
    links = "Directed links" if simulation["directed"] else "Undirected links"
    reading = (
        f"{links}; 0.01 as a {'variance' if simulation['spread_is'] == 'variance' else 'standard deviation'}"
    )
    for name in ("mu1", "mu2", "mu3"):
        for label, summary in (("mean", mean), ("sd", standard_deviation)):
            estimate = summary(column(rows, name))
            yield compare(
                f"{name} {label}", estimate, NOTES["mu"], result="Table 2: group means", reading=reading
            )
    formula = "the true RMSE in place of the printed formula" if loss == "rmse" else "the printed loss"
    reading = f"{links}; {formula}"
    for name, estimator in (("EB", "empirical Bayes"), ("OLS", "least squares")):
        for summary in (mean, median):
            yield compare(
                f"{name} {summary.__name__}",
                summary(column(rows, f"{name} {loss}")),
                NOTES["loss"] + NOTES.get(name, ""),
                result=f"Table 2: error of {estimator}",
                reading=reading,
            )


def application_comparisons(
    fit: Settings, data: DataKind, printed: Printed | None = None
) -> Iterator[Comparison]:
    """With `printed`, the reconstruction's groups are matched to Table 4's rows year by year."""
    compare = partial(Comparison, data=data, calibrated=True)
    for country, group in fit["groups"].items():
        yield compare(
            "table3",
            country,
            group,
            note=NOTES["table3"],
            part="countries",
            informative=False,
            result="Table 3: groups of countries",
        )
    slopes, noise = fit["settings"]["slopes"], fit["settings"]["noise_variance"]
    matched = in_printed_rows(fit, printed) if printed and data == "real" else fit | {"moved": {}}
    reading = f"The likelihood with a noise variance of {noise}"
    if is_reconstruction(fit):
        reading = "Our reconstruction, not the paper's likelihood"
        reading += f"; rows exchanged in {len(matched['moved'])} years" * bool(matched["moved"])
    for cell, value in matched["cells"].items():
        what = cell.split()[0]
        note = (
            f"{NOTES['reconstruction']} {moves_described(matched)}" if is_reconstruction(fit) else NOTES[what]
        )
        result = f"Table 4: group {what}s"
        yield compare(
            "table4", cell, value, note=note.strip(), part=f"{what}s", result=result, reading=reading
        )
    note = NOTES["slopes"]
    if slopes != "log_of_log":
        note += f" The config's specification is another: {specification_name(slopes).lower()}."
    for cell, value in fit["slopes"].items():
        yield compare(
            "text",
            cell,
            value,
            calibrated=slopes == "log_of_log",
            paper_settings=isinstance(slopes, str),  # slopes typed into the config are no estimate
            note=note,
            result="The two slopes of the application",
            reading=specification_name(slopes),
        )
