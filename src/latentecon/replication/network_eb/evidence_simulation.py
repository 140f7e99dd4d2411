"""Evidence for the calibrated choices behind Tables 1 and 2."""

import pandas as pd

from latentecon.replication.exhibits.table import Entry, Label, Panel, Table, Value
from latentecon.replication.network_eb.agreement import Printed
from latentecon.replication.summaries import columns_of, mean


def size_table(rows: pd.DataFrame) -> Table:
    sizes = columns_of(rows, "correct").columns
    labels = {"correct": "Nodes in the right group (%)", "chosen": "Bethe Hessian chooses K = 3 (%)"}
    body: list[list[Entry]] = [
        [label, *(Value(f"{what} N={n}", mean(rows[f"{what}|{n}"]), 1, show_se=True) for n in sizes)]
        for what, label in labels.items()
    ]
    precisions = ", ".join(f"{rows[f'correct|{n}'].mean():.1f}% at N = {n}" for n in sizes)
    return Table(
        "The hardest design of Table 1, by the size of the network",
        [Panel([["", *(f"N = {n}" for n in sizes)]], body)],
        "simulation",
        f"Link probabilities 0.2/0.05; {len(rows)} replications; Monte Carlo standard errors in brackets.",
        f"Precision depends on the size, which the paper does not give: {precisions}.",
    )


def loss_table(rows: pd.DataFrame, printed: Printed) -> Table:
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
    average = rows.mean(numeric_only=True)
    return Table(
        "Table 2 under each reading, and under both formulas for the loss",
        [Panel(header, [*body, ["Printed", *theirs, *theirs]])],
        "simulation",
        f"{len(rows)} replications on shared random numbers; Monte Carlo standard errors in brackets. Each "
        "row changes one choice of the first. The printed formula takes the root inside the sum.",
        f"For OLS the paper prints {theirs[1]}. Its formula gives {average['OLS as_printed|As used']:.3f}, "
        f"and the true RMSE is {average['OLS rmse|As used']:.3f} with directed links and "
        f"{average['OLS rmse|Undirected links']:.3f} with undirected ones. For empirical Bayes it prints "
        f"{theirs[0]}; the RMSE is {average['EB rmse|As used']:.3f} if 0.01 is a variance and "
        f"{average['EB rmse|0.01 as a standard deviation']:.3f} if it is a standard deviation. With the true "
        f"groups, priors and slope in place of estimates it is {average['true prior']:.3f}. The "
        f"paper's mean and median are {theirs[0]} and {printed['table2', 'EB median']}.",
    )
