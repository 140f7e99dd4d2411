"""Evidence for the three calibrated choices behind Table 1."""

import numpy as np
import pandas as pd

from latentecon.replication.exhibits.table import Entry, Label, Panel, Table, Value
from latentecon.replication.mmnar.cells import GROUPS, PERSISTENCE_ROW, PERSISTENCES, SEARCHES
from latentecon.replication.mmnar.losses import divided_by_groups
from latentecon.replication.simulation.summaries import columns_of, mean

Printed = dict[tuple[str, str], str]


def _gaps(losses: pd.DataFrame, printed: Printed) -> pd.Series:
    return (losses.mean() - [float(printed["table1", cell]) for cell in losses.columns]).abs()


def scaling_table(rows: pd.DataFrame, printed: Printed) -> Table:
    radii = {reading: columns_of(rows, f"radius {reading}") for reading in ("as printed", "as used")}
    radius_rows: list[list[Entry]] = [
        [name, *(Value(f"radius {r} {name}", mean(radii[r][name]), 2, show_se=True) for r in radii)]
        for name in radii["as used"].columns
    ]
    losses = {
        value: divided_by_groups(columns_of(rows, f"persistence {value}"), len(GROUPS))
        for value in PERSISTENCES
    }
    gaps = {value: float(_gaps(own, printed).mean()) for value, own in losses.items()}
    cells = losses[PERSISTENCES[0]].columns
    loss_rows: list[list[Entry]] = [
        [
            str(value),
            *(Value(f"persistence {value} {cell}", mean(own[cell])) for cell in cells),
            Value(f"persistence {value} gap", gaps[value]),
        ]
        for value, own in losses.items()
    ]
    loss_rows.append(["Printed", *(printed["table1", cell] for cell in cells)])
    raw = radii["as printed"]
    return Table(
        "The simulation as printed explodes",
        [
            Panel([["Design", "As printed", "As used"]], radius_rows, "Spectral radius of Φ"),
            Panel(
                [["Multiplier", *(cell.split()[-1].replace("=", " = ") for cell in cells), "Mean gap"]],
                loss_rows,
                f"Loss divided by K at {PERSISTENCE_ROW}, by the multiplier of the scaled network",
            ),
        ],
        "simulation",
        f"{len(rows)} replications; Monte Carlo standard errors in brackets. As printed, Φ is the drawn "
        "network W. As used, it is 0.5 times W with each entry divided by the root of the two nodes' "
        "degrees, a degree being the mean of a row sum and a column sum. That is the form of Guðmundsson and "
        "Brownlees, “Detecting groups in large vector autoregressions”. The paper requires a stable Φ, and "
        "does not say how its designs get one. The gap is the distance from the printed row.",
        f"A VAR needs a spectral radius below 1. As printed it averages {raw.mean().min():.1f} to "
        f"{raw.mean().max():.1f} by design, and the smallest of {raw.size} draws is "
        f"{raw.min(axis=None):.1f}. Of the multipliers tried, {min(gaps, key=gaps.__getitem__)} comes "
        "nearest to the printed row.",
    )


def loss_table(rows: pd.DataFrame, printed: Printed) -> Table:
    guesses = columns_of(rows, "guess").mean()
    body: list[list[Entry]] = []
    mean_gaps, beaten = {}, {}
    for search in SEARCHES:
        losses = columns_of(rows, search)
        beaten[search] = int(
            sum(loss > guesses[cell.rpartition(" ")[0]] for cell, loss in losses.mean().items())
        )
        row: list[Entry] = [search]
        for reading, own in (
            ("as defined", losses),
            ("divided by K", divided_by_groups(losses, len(GROUPS))),
        ):
            gaps = _gaps(own, printed)
            mean_gaps[search, reading] = float(gaps.mean())
            row += [
                Value(f"{search} {reading} loss", mean(own.mean(axis=1))),
                Value(f"{search} {reading} mean gap", mean_gaps[search, reading]),
                Value(f"{search} {reading} largest gap", float(gaps.max())),
            ]
        body.append([*row, Value(f"{search} worse than guess", beaten[search], 0)])
    table1 = [float(value) for (exhibit, _), value in printed.items() if exhibit == "table1"]
    best = min(mean_gaps, key=mean_gaps.__getitem__)
    header: list[list[Entry]] = [
        ["", Label("Loss as defined", 3), Label("Loss divided by K", 3), ""],
        ["Vertex search", *["Mean", "Mean gap", "Largest gap"] * 2, "Worse than 1/3"],
    ]
    return Table(
        "Table 1 under each vertex search, with and without dividing by K",
        [Panel(header, body)],
        "simulation",
        f"All {len(table1)} cells, {len(rows)} replications each, the same panels for every search. A gap is "
        "the distance from the printed cell, and includes Monte Carlo error; the printed cells average "
        f"{np.mean(table1):.3f}. The last column counts cells where guessing 1/3 for every weight has a "
        "lower loss.",
        "With the loss as defined, no search comes nearer than "
        f"{min(mean_gaps[search, 'as defined'] for search in SEARCHES):.3f} on average. The nearest reading "
        f"is “{best[0]}” with the loss {best[1]}, at {mean_gaps[best]:.3f}. Under that search, guessing does "
        f"better than the estimator in {beaten[best[0]]} of {len(table1)} cells.",
    )
