"""The tables of the countries' effects, and of grouped fixed effects beside the blocs."""

from typing import Any

import numpy as np
import pandas as pd

from latentecon.replication.exhibits.kinds import DataKind
from latentecon.replication.exhibits.table import Entry, Label, Panel, Table, Value, format_number
from latentecon.replication.network_eb.names import BLOCS, NOISE_VARIANCES, SLOPES, YEARS
from latentecon.replication.network_eb.trends import NATO, THIRD_WORLD

PANEL_ROWS = 30  # so that a panel fits a printed page


def countries_table(found: dict[str, Any], data: DataKind) -> Table:
    blocs, groups = pd.Series(found["blocs"]), dict(zip(found["blocs"], found["groups"], strict=True))
    effects, stated = (pd.DataFrame(found[key], blocs.index, YEARS) for key in ("effects", "stated_effects"))
    means = effects.mean(axis=1).sort_values(ascending=False)

    def row(country: str) -> list[Entry]:
        numbers = {**effects.loc[country], "mean": means[country], "stated mean": stated.loc[country].mean()}
        labels = {"country": country, "bloc": blocs[country]}
        values = [Value(f"{country} {what}", float(value), 2, labels) for what, value in numbers.items()]
        return [country, *values, Value(f"{country} group", groups[country] + 1, 0, labels)]

    header: list[list[Entry]] = [
        ["", Label("With almost no noise", len(YEARS) + 1), "As stated", ""],
        ["Country", *map(str, YEARS), "Mean", "Mean", "Group"],
    ]
    panels = [
        Panel(header, rows[first : first + PANEL_ROWS], bloc + ", continued" * bool(first))
        for bloc in BLOCS
        for rows in [[row(name) for name in means.index if blocs[name] == bloc]]
        for first in range(0, len(rows), PANEL_ROWS)
    ]
    n_same = np.isclose(stated, stated.groupby(blocs).transform("mean")).sum()
    highest, lowest = (f"{name} ({format_number(means[name], 2)})" for name in means.index[[0, -1]])
    return Table(
        "The effects of the 90 countries",
        panels,
        data,
        "The paper estimates these effects (eq. 10) and does not print them. On a network of blocs the "
        "data cannot separate a country's effect from noise, so we show both extremes: a noise variance of "
        f"{NOISE_VARIANCES[-1]:g}, which leaves nearly all of a residual to the effects, and the paper's "
        "stated 1. Group is the country's group by grouped fixed effects, from 1, the most democratic.",
        f"With the paper's noise variance, {n_same} of the {stated.size} effects equal their bloc's mean. "
        f"With almost no noise, the countries' mean effects run from {highest} to {lowest}."
        if data == "real"
        else "",
    )


def grouped_table(found: dict[str, Any], data: DataKind) -> Table:
    columns = (*SLOPES, "sum of squares")
    fits: list[list[Entry]] = [
        [name, *(Value(f"{name}: {what}", x, d) for what, x, d in zip(columns, own, (3, 3, 2), strict=True))]
        for name, own in found["models"].items()
    ]
    counts = np.zeros((len(found["democracy"]), len(BLOCS)), dtype=int)
    np.add.at(counts, (found["groups"], [BLOCS.index(bloc) for bloc in found["blocs"].values()]), 1)
    years, blocs, grouped = (own[-1] for own in found["models"].values())
    slopes = [format_number(slope, 3) for slope in found["models"]["Grouped fixed effects"]]
    return Table(
        "Grouped fixed effects beside the blocs",
        [
            Panel([["Model", *(what.capitalize() for what in columns)]], fits, "Least squares"),
            _by_group(counts.tolist(), BLOCS, 0, "Countries in each group and bloc"),
            _by_group(found["democracy"], tuple(map(str, YEARS)), 2, "Mean democracy of each group"),
        ],
        data,
        "Bonhomme and Manresa (2015) let the data choose four groups of countries, each with its own "
        "effect in each year. The paper starts from their model and their sample. All three models regress "
        f"democracy on its lag and on lagged log income. Of {found['n_starts']} random starts, "
        f"{found['n_best']} reached the lowest sum of squares.",
        f"Year effects alone leave a sum of squares of {years:.2f}, the blocs {blocs:.2f}, and grouped "
        f"fixed effects {grouped:.2f}, with slopes of {slopes[0]} on lagged democracy and {slopes[1]} on "
        "income. Those groups are chosen to fit, so they must do at least as well as any four blocs. The "
        f"Third World has members in {np.count_nonzero(counts[:, THIRD_WORLD])} of them, and "
        f"{counts[:, NATO].max()} of NATO's {counts[:, NATO].sum()} share one."
        if data == "real"
        else "",
    )


def _by_group(table: list[list[float]], columns: tuple[str, ...], digits: int, heading: str) -> Panel:
    rows: list[list[Entry]] = [
        [str(k), *(Value(f"group {k}: {name}", x, digits) for name, x in zip(columns, own, strict=True))]
        for k, own in enumerate(table, 1)
    ]
    return Panel([["Group", *columns]], rows, heading)
