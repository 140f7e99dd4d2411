"""The three tables of Section 5.2."""

import math

import pandas as pd

from latentecon.replication.exhibits.table import Entry, Panel, Table, Value, format_number
from latentecon.replication.post_eb.errors import (
    COLLINEARITY,
    by_prior,
    cell_name,
    n_collinear,
    squared_error,
)
from latentecon.replication.post_eb.true_priors import described
from latentecon.replication.simulation.summaries import column, median


def nonparametric_table(rows: pd.DataFrame, sizes: list[int], printed: dict[tuple[str, str], str]) -> Table:
    priors = by_prior(rows)
    header: list[list[Entry]] = [["", *priors]]

    def error(k: int, prior: str, n: int) -> Value:
        labels: dict[str, str | float] = {"coefficient": f"beta{k}", "prior": prior, "n": n}
        return Value(cell_name(k, prior, n), squared_error(priors[prior], k, n), 2, labels)

    def typical(k: int, n: int) -> Value:
        squares = column(priors["Skewed"], f"npmle beta{k} {n}") ** 2
        return Value(f"median {cell_name(k, 'Skewed', n)}", median(squares), 2, {"prior": "Skewed", "n": n})

    def collinear(prior: str, n: int) -> Value:
        return Value(f"collinear {prior} n={n}", n_collinear(priors[prior], n), 0, {"prior": prior, "n": n})

    panels = [
        Panel(header, [[f"n = {n}", *(error(k, p, n) for p in priors)] for n in sizes], f"β{'₀₁₂'[k]}")
        for k in range(3)
    ]
    medians: list[list[Entry]] = [[f"n = {n}", *(typical(k, n) for k in range(3))] for n in sizes]
    counts: list[list[Entry]] = [[f"n = {n}", *(collinear(p, n) for p in priors)] for n in sizes]
    ratios = [
        float(entry.value) / float(printed["table_nonparametric", entry.cell])
        for entry in (error(k, p, n) for k in range(3) for p in priors if p != "Skewed" for n in sizes)
        if ("table_nonparametric", entry.cell) in printed
    ]
    unconverged = sum(int((column(rows, f"unconverged {n}") == 1).sum()) for n in sizes)
    return Table(
        "Mean squared error with a nonparametric prior",
        [
            *panels,
            Panel([["", "β₀", "β₁", "β₂"]], medians, "Median squared error under Skewed"),
            Panel(header, counts, "Replications with a nearly collinear second stage, all kept above"),
        ],
        "simulation",
        f"{rows['replication'].max()} replications. The paper neither labels these tables nor defines the "
        "priors. "
        + " ".join(described(own.iloc[0].to_dict()) for own in priors.values())
        + f" The NPMLE stopped short of its tolerance in {unconverged} fits." * bool(unconverged),
        _agreement(ratios) + _outliers(rows, sizes),
    )


def _agreement(ratios: list[float]) -> str:
    if not ratios:
        return ""
    return (
        f"Under Uniform and Bimodal, ours are {min(ratios):.2f} to {max(ratios):.2f} times the printed "
        "values, which have two decimals."
    )


def _outliers(rows: pd.DataFrame, sizes: list[int]) -> str:
    if not (count := sum(n_collinear(rows, n) for n in sizes)):
        return ""
    rest = [
        squared_error(own[own[f"collinear {n}"] == 0], k, n).value
        for own in by_prior(rows).values()
        for n in sizes
        for k in range(3)
    ]
    if any(map(math.isnan, rest)):
        return " In some cells every fit is nearly collinear."
    worst = max(
        (
            (squared_error(own, k, n).value, prior, k, n)
            for prior, own in by_prior(rows).items()
            for n in sizes
            for k in range(3)
        )
    )
    largest, prior, k, n = worst
    typical = median(column(by_prior(rows)[prior], f"npmle beta{k} {n}") ** 2).value
    return (
        f" The largest entry, {format_number(largest, 2)} under {prior} at n = {n}, has a median of "
        f"{typical:.2f}. {COLLINEARITY} Without the {count} such fits, the largest entry would be "
        f"{max(rest):.2f}."
        + " Skewed is our own prior, so this says nothing about the paper's."
        * (prior == "Skewed")
    )
