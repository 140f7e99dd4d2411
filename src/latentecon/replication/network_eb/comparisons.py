"""Our number for every number that Xu prints."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd

from latentecon.replication.exhibits.kinds import DataKind
from latentecon.replication.network_eb.agreement import (
    Printed,
    in_printed_rows,
    is_reconstruction,
    moves_described,
)
from latentecon.replication.network_eb.names import (
    STATED_NOISE_VARIANCE,
    block_model_name,
    specification_name,
)
from latentecon.replication.scoring.comparisons import Comparison, is_stated, simulated
from latentecon.replication.simulation.summaries import by_design, column, mean, median, standard_deviation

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
    "table1": "Table 1 gives no network size; ours was chosen against this table.",
    "loss": "The printed formula is a mean absolute error and does not give the printed numbers. The true "
    "RMSE, directed links and 0.01 as a variance were chosen against this table.",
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


def clustering_comparisons(rows: pd.DataFrame, confirmed: str = "") -> Iterator[Comparison]:
    """`confirmed` says that the table also comes out at the paper's own size, if it does."""
    for design, own in by_design(rows):
        size = f"The paper gives no size, and we take {3 * design['group_size']} nodes."
        yield simulated(
            "table1",
            block_model_name(design),
            mean(column(own, "precision")),
            confirmed or NOTES["table1"],
            calibrated=not confirmed,
            result="Table 1: precision of the clustering",
            reading=confirmed or size,
        )


def effects_comparisons(
    rows: pd.DataFrame, simulation: Settings, loss: str, confirmed: str = "", known_prior: str = ""
) -> Iterator[Comparison]:
    """`confirmed` and `known_prior` are sentences of `confirmations.py`, on the means and on the error."""
    compare = partial(simulated, "table2", paper_settings=is_stated(simulation, STATED_DESIGN))
    links = "directed" if simulation["directed"] else "undirected"
    spread = "variance" if simulation["spread_is"] == "variance" else "standard deviation"
    for name in ("mu1", "mu2", "mu3"):
        for label, summary in (("mean", mean), ("sd", standard_deviation)):
            reading = f"We take links as {links}, and 0.01 as a {spread}."
            yield compare(
                f"{name} {label}",
                summary(column(rows, name)),
                f"{reading} {confirmed}".strip(),
                calibrated=not confirmed,
                result="Table 2: group means",
                reading=confirmed or reading,
            )
    formula = "the true RMSE, where the paper's formula is a mean absolute error"
    for name, estimator, cause in (("EB", "empirical Bayes", known_prior), ("OLS", "least squares", "")):
        for summary in (mean, median):
            yield compare(
                f"{name} {summary.__name__}",
                summary(column(rows, f"{name} {loss}")),
                f"{NOTES['loss']} {cause}".strip(),
                result=f"Table 2: error of {estimator}",
                reading=f"We use {formula if loss == 'rmse' else 'the printed loss'}, and {links} links.",
                departure=loss == "rmse",
                cause=cause,
            )


def application_comparisons(
    fit: Settings, data: DataKind, printed: Printed | None = None, confirmed: str = ""
) -> Iterator[Comparison]:
    """With `printed`, the reconstruction's groups are matched to Table 4's rows year by year.

    `confirmed` says that the paper's stated method gives the table's means too, if it does.
    """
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
            cause=NOTES["table3"],
        )
    yield from _table4_comparisons(fit, data, printed, confirmed)
    slopes, note = fit["settings"]["slopes"], NOTES["slopes"]
    reading = "We take the log of log income, where the text has log income."
    if slopes != "log_of_log":
        reading = f"The config's specification is another: {specification_name(slopes).lower()}."
        note += f" {reading}"
    for cell, value in fit["slopes"].items():
        yield compare(
            "text",
            cell,
            value,
            calibrated=slopes == "log_of_log",
            departure=slopes == "log_of_log",
            paper_settings=isinstance(slopes, str),  # slopes typed into the config are no estimate
            note=note,
            result="The two slopes of the application",
            reading=reading,
        )


def _table4_comparisons(
    fit: Settings, data: DataKind, printed: Printed | None, confirmed: str
) -> Iterator[Comparison]:
    slopes, noise = fit["settings"]["slopes"], fit["settings"]["noise_variance"]
    matched = in_printed_rows(fit, printed) if printed and data == "real" else fit | {"moved": {}}
    departs = slopes == "log_of_log" or noise != STATED_NOISE_VARIANCE
    reading = (
        f"We maximise the likelihood with a noise variance of {noise}. Slopes: {specification_name(slopes)}."
    )
    if is_reconstruction(fit):
        moved = f", and exchange rows in {len(matched['moved'])} years" if matched["moved"] else ""
        reading = f"We replace the paper's likelihood by formulas of our own{moved}."
    for cell, value in matched["cells"].items():
        what = cell.split()[0]
        note = (
            f"{NOTES['reconstruction']} {moves_described(matched)}" if is_reconstruction(fit) else NOTES[what]
        )
        also = confirmed if what == "mean" else ""
        yield Comparison(
            "table4",
            cell,
            value,
            data,
            calibrated=True,
            note=f"{note.strip()} {also}".strip(),
            part=f"{what}s",
            result=f"Table 4: group {what}s",
            reading=also or reading,
            departure=departs and not also,
            cause=reading,
        )
