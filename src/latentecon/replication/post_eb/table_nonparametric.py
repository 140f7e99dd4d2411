"""The three tables of Section 5.2."""

import math

import pandas as pd

from latentecon.replication.exhibits.table import Entry, Panel, Table, Value
from latentecon.replication.post_eb.errors import by_prior, cell_name, n_collinear, squared_error
from latentecon.replication.post_eb.true_priors import described
from latentecon.replication.summaries import column


def nonparametric_table(rows: pd.DataFrame, sizes: list[int], printed: dict[tuple[str, str], str]) -> Table:
    priors = by_prior(rows)
    header: list[list[Entry]] = [["", *priors]]

    def error(k: int, prior: str, n: int) -> Value:
        labels: dict[str, str | float] = {"coefficient": f"beta{k}", "prior": prior, "n": n}
        return Value(cell_name(k, prior, n), squared_error(priors[prior], k, n), 2, labels)

    def collinear(prior: str, n: int) -> Value:
        return Value(f"collinear {prior} n={n}", n_collinear(priors[prior], n), 0, {"prior": prior, "n": n})

    panels = [
        Panel(header, [[f"n = {n}", *(error(k, p, n) for p in priors)] for n in sizes], f"β{'₀₁₂'[k]}")
        for k in range(3)
    ]
    counts: list[list[Entry]] = [[f"n = {n}", *(collinear(p, n) for p in priors)] for n in sizes]
    ratios = [
        float(entry.value) / float(printed["table_nonparametric", entry.cell])
        for entry in (error(k, p, n) for k in range(3) for p in priors if p != "Skewed" for n in sizes)
        if ("table_nonparametric", entry.cell) in printed
    ]
    unconverged = sum(int((column(rows, f"unconverged {n}") == 1).sum()) for n in sizes)
    return Table(
        "Mean squared error with a nonparametric prior",
        [*panels, Panel(header, counts, "Replications with a nearly collinear second stage, all kept above")],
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
    return f" Without the {count} nearly collinear fits, the largest entry would be {max(rest):.2f}."
