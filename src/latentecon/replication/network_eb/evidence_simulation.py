"""Evidence for the calibrated choices behind Tables 1 and 2."""

import pandas as pd

from latentecon.replication.exhibits.table import Entry, Label, Panel, Table, Value
from latentecon.replication.network_eb.agreement import Printed
from latentecon.replication.network_eb.rival_table import METHOD, rival_panel
from latentecon.replication.simulation.summaries import columns_of, mean, standard_deviation


def size_table(rows: pd.DataFrame, full_size_rows: pd.DataFrame | None = None) -> Table:
    sizes = columns_of(rows, "correct").columns
    labels = {"correct": "Nodes in the right group (%)", "chosen": "Bethe Hessian chooses K = 3 (%)"}
    body: list[list[Entry]] = [
        [label, *(Value(f"{what} N={n}", mean(rows[f"{what}|{n}"]), 1, show_se=True) for n in sizes)]
        for what, label in labels.items()
    ]
    precisions = ", ".join(f"{rows[f'correct|{n}'].mean():.1f}% at N = {n}" for n in sizes)
    panels = [Panel([["", *(f"N = {n}" for n in sizes)]], body, "The hardest design")]
    if full_size_rows is not None:
        panels.append(_full_size_panel(full_size_rows))
    return Table(
        "Table 1 by the size of the network",
        panels,
        "simulation",
        f"The hardest design has link probabilities 0.2/0.05, and {len(rows)} replications. Monte Carlo "
        "standard errors are in brackets. The Bethe Hessian is our rule for choosing the number of groups.",
        f"Precision depends on the size, which Table 1 does not give: {precisions}.",
    )


def _full_size_panel(rows: pd.DataFrame) -> Panel:
    precisions = columns_of(rows, "precision")
    values = [Value(f"full size {name}", mean(precisions[name]), 1) for name in precisions]
    return Panel(
        [["Link probability, within/between", *(name.removeprefix("p=") for name in precisions)]],
        [["Nodes in the right group (%)", *values]],
        f"At the size of the paper's main simulation, N = {rows['n_nodes'].max():.0f}: {len(rows)} "
        "replications",
    )


def _means_panel(rows: pd.DataFrame, printed: Printed) -> Panel:
    summaries = {"mean": mean, "sd": standard_deviation}
    cells = [(f"mu{k}", what) for what in summaries for k in (1, 2, 3)]
    body: list[list[Entry]] = [
        [
            label,
            *(Value(f"{label}: {mu} {what}", summaries[what](rows[f"{mu}|{label}"])) for mu, what in cells),
        ]
        for label in columns_of(rows, "mu1").columns
    ]
    body.append(["Printed", *(printed["table2", f"{mu} {what}"] for mu, what in cells)])
    header: list[list[Entry]] = [
        ["", Label("Mean", 3), Label("Std.", 3)],
        ["Reading", *["μ₁", "μ₂", "μ₃"] * 2],
    ]
    return Panel(header, body, "The estimated group means")


def loss_table(rows: pd.DataFrame, printed: Printed, rival_rows: pd.DataFrame | None = None) -> Table:
    columns = [f"{name} {loss}" for loss in ("rmse", "as_printed") for name in ("EB", "OLS")]
    body: list[list[Entry]] = [
        [label, *(Value(f"{label}: {c}", mean(rows[f"{c}|{label}"]), show_se=True) for c in columns)]
        for label in columns_of(rows, "EB rmse").columns
    ]
    body.append(["True prior, not estimated", Value("true prior", mean(rows["true prior"]), show_se=True)])
    theirs = [printed["table2", f"{name} mean"] for name in ("EB", "OLS")]
    header: list[list[Entry]] = [
        ["", Label("True RMSE", 2), Label("Formula as printed", 2)],
        ["Reading", *["Empirical Bayes", "OLS"] * 2],
    ]
    panels = [Panel(header, [*body, ["Printed", *theirs, *theirs]], "The error"), _means_panel(rows, printed)]
    if rival_rows is not None:
        panels.append(rival_panel(rival_rows))
    average = rows.mean(numeric_only=True)
    return Table(
        "Table 2 under each reading, and under both formulas for the loss",
        panels,
        "simulation",
        f"{len(rows)} replications on shared random numbers; Monte Carlo standard errors in brackets. Each "
        "row changes one choice of the first. The printed formula takes the root inside the sum."
        + f" {METHOD}"
        * (rival_rows is not None),
        f"For OLS the paper prints {theirs[1]}. Its formula gives {average['OLS as_printed|As used']:.3f}, "
        f"and the true RMSE is {average['OLS rmse|As used']:.3f} with directed links and "
        f"{average['OLS rmse|Undirected links']:.3f} with undirected ones. For empirical Bayes it prints "
        f"{theirs[0]}; the RMSE is {average['EB rmse|As used']:.3f} if 0.01 is a variance and "
        f"{average['EB rmse|0.01 as a standard deviation']:.3f} if it is a standard deviation. With the true "
        f"groups, priors and slope in place of estimates it is {average['true prior']:.3f}. The "
        f"paper's mean and median are {theirs[0]} and {printed['table2', 'EB median']}.",
    )
