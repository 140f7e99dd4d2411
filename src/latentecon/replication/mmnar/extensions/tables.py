"""The tables of the extensions."""

import numpy as np
import pandas as pd

from latentecon.replication.exhibits.table import Entry, Label, Panel, Table, Value
from latentecon.replication.mmnar.cells import cell_name, row_name
from latentecon.replication.mmnar.losses import periods_of
from latentecon.replication.simulation.summaries import by_design, column, mean

RECIPES = {
    "paper": "The paper's",
    "nnls": "The paper's, after a non-negative first step",
    "recommended": "Recommended",
}


def _is_worse(rows: pd.DataFrame, n_periods: int, than: str) -> bool:
    """By over two Monte Carlo standard errors of the paired difference."""
    excess = mean(column(rows, f"recommended_{n_periods}") - column(rows, f"{than}_{n_periods}"))
    return excess.value > 2 * excess.mc_se


def recipes_table(rows: pd.DataFrame) -> Table:
    periods, designs = periods_of(rows, "paper_"), list(by_design(rows))
    panels, losses = [], {}
    for name, heading in RECIPES.items():
        values = [
            [Value(f"{name} {cell_name(design, t)}", mean(column(own, f"{name}_{t}"))) for t in periods]
            for design, own in designs
        ]
        losses[name] = np.array([[value.value for value in row] for row in values])
        body: list[list[Entry]] = [
            [row_name(design), *row] for (design, _), row in zip(designs, values, strict=True)
        ]
        panels.append(Panel([["Design", *(f"T = {t}" for t in periods)]], body, heading))
    gains = {name: 1 - own / losses["paper"] for name, own in losses.items()}
    worse, beaten = (
        sum(_is_worse(own, t, than) for _, own in designs for t in periods) for than in ("paper", "guess")
    )
    best = gains["recommended"]
    return Table(
        "The recommended recipe on the designs of Table 1",
        panels,
        "simulation",
        f"The loss divided by K; {rows['replication'].max()} replications, the same panels for every recipe. "
        "Worse means by over two Monte Carlo standard errors of the paired difference.",
        f"The recommended recipe cuts the loss by {best.mean():.0%} on average over the {best.size} cells "
        f"(from {best.min():.0%} to {best.max():.0%}). It is worse than the paper's in {worse} cells, and "
        f"worse than guessing equal weights in {beaten}. The non-negative first step alone gives "
        f"{gains['nnls'].mean():.0%}.",
    )


def designs_table(rows: pd.DataFrame) -> Table:
    periods = periods_of(rows, "paper_")
    loss_rows: list[list[Entry]] = []
    choice_rows: list[list[Entry]] = []
    gains, worse = [], 0
    for design, own in by_design(rows):
        label, has_groups = design["label"], design["within"] > design["between"]
        n_groups = design["n_groups"] if has_groups else 1
        right = (
            Value(f"chosen {label} T={t}", mean(100.0 * (own[f"chosen_{t}"] == n_groups)), 0) for t in periods
        )
        choice_rows.append([label, *right])
        if has_groups:
            names = [(name, t) for t in periods for name in ("paper", "recommended")]
            loss_rows.append([label, *(Value(f"{n} {label} T={t}", mean(own[f"{n}_{t}"])) for n, t in names)])
            gains += [1 - own[f"recommended_{t}"].mean() / own[f"paper_{t}"].mean() for t in periods]
            worse += sum(_is_worse(own, t, "paper") for t in periods)
    lengths = [f"T = {t}" for t in periods]
    header: list[list[Entry]] = [
        ["", *(Label(length, 2) for length in lengths)],
        ["Design", *["Paper's", "Recommended"] * len(periods)],
    ]
    return Table(
        "The recommended recipe and the choice of K on other designs",
        [
            Panel(header, loss_rows, "Loss divided by K"),
            Panel([["Design", *lengths]], choice_rows, "Replications in which the true K is chosen (%)"),
        ],
        "simulation",
        f"{rows['replication'].max()} replications. Each design changes one thing about N = 120, K = 3, N0 = "
        "60 and B = 0.5/0.01. Dirichlet designs draw the mixed memberships, and have no pure nodes unless N0 "
        "is given.",
        f"The recommended recipe cuts the loss by {np.mean(gains):.0%} on average over these {len(gains)} "
        f"cells (from {min(gains):.0%} to {max(gains):.0%}), and is worse beyond Monte Carlo error in "
        f"{worse}.",
    )


def intervals_table(rows: pd.DataFrame) -> Table:
    columns = {"covered": 1, "length": 2, "instability": 2, "warned": 0}
    body: list[list[Entry]] = [
        [
            row_name(design),
            RECIPES[recipe],
            *(
                Value(
                    f"{row_name(design)} {recipe} {c}",
                    mean(column(own, f"{recipe} {c}")),
                    digits,
                    show_se=digits == 1,
                )
                for c, digits in columns.items()
            ),
        ]
        for design, own in by_design(rows)
        for recipe in ("paper", "recommended")
    ]
    header: list[Entry] = [
        "Design",
        "Recipe",
        "Covered (%)",
        "Length",
        "Instability",
        "Warned (%)",
    ]
    paper, ours = (rows.groupby("design")[f"{name} covered"].mean() for name in ("paper", "recommended"))
    return Table(
        "Bootstrap intervals for the memberships",
        [Panel([header], body, stub=2)],
        "simulation",
        f"95% percentile intervals from {rows['n_bootstrap'].iloc[0]} draws; {rows['replication'].max()} "
        "replications; T = 1000 in the first design and 5000 in the second. Coverage is of the true "
        "memberships, over all weights.",
        f"The intervals hold {paper.min():.0f}% to {paper.max():.0f}% of the true weights under the paper's "
        f"recipe, and {ours.min():.1f}% to {ours.max():.1f}% under the recommended one. A length near 1 "
        "means that the panel says next to nothing about single units.",
    )
