"""The tables of the extensions."""

import pandas as pd

from latentecon.replication.exhibits.table import Entry, Label, Panel, Table, Value
from latentecon.replication.simulation.summaries import column, columns_of, mean


def _value(rows: pd.DataFrame, cell: str, name: str, digits: int) -> Value:
    return Value(cell, mean(column(rows, name)), digits, show_se=True)


def slopes_table(rows: pd.DataFrame) -> Table:
    columns = {"error": 3, "covered": 1, "length": 3, "rmse": 3}
    body: list[list[Entry]] = [
        [
            "Related to the groups" if loading else "Independent, as in the paper",
            method.capitalize(),
            *(_value(own, f"loading {loading} {method} {c}", f"{method} {c}", d) for c, d in columns.items()),
        ]
        for loading, own in rows.groupby("loading")
        for method in ("two-step", "joint")
    ]
    related = rows[rows["loading"] > 0].mean(numeric_only=True)
    header: list[Entry] = ["Covariate", "Slope", "Bias", "Coverage (%)", "Interval length", "RMSE of effects"]
    return Table(
        "Joint and two-step slopes",
        [Panel([header], body, stub=2)],
        "simulation",
        f"The design of Table 2, whose slope is 0.3; {rows['replication'].max()} replications; 95% "
        "intervals; Monte Carlo standard errors in brackets. The related covariate is standard normal plus "
        "the node's group mean.",
        "With a covariate related to the groups, the two-step slope is off by "
        f"{related['two-step error']:.3f} and its interval covers {related['two-step covered']:.0f}%. The "
        f"joint slope is off by {abs(related['joint error']):.3f} and covers "
        f"{related['joint covered']:.1f}%.",
    )


def intervals_table(rows: pd.DataFrame) -> Table:
    targets = {
        "plug-in": "Effects, plug-in",
        "adjusted": "Effects, adjusted (default)",
        "means": "Group means",
        "variances": "Group variances",
    }
    designs = dict(iter(rows.groupby("design", sort=False)))
    body: list[list[Entry]] = [
        [
            label,
            *(
                _value(own, f"{noise} {name} {what}", f"{name} {what}", digits)
                for noise, own in designs.items()
                for what, digits in (("covered", 1), ("length", 3))
            ),
        ]
        for name, label in targets.items()
    ]
    header: list[list[Entry]] = [
        ["", *(Label(f"Noise variance {noise}", 2) for noise in designs)],
        ["95% interval for", *["Coverage (%)", "Length"] * len(designs)],
    ]
    known, estimated = (designs[name].mean(numeric_only=True) for name in ("known", "estimated"))
    return Table(
        "Intervals for the effects and the group parameters",
        [Panel(header, body)],
        "simulation",
        f"The design of Table 2; {rows['replication'].max()} replications; Monte Carlo standard errors in "
        "brackets. Coverage is averaged over nodes or groups, and over replications. Intervals for the group "
        "parameters are the estimate ± 1.96 standard errors.",
        f"The adjusted intervals cover {known['adjusted covered']:.1f}% of the effects with the noise "
        f"variance known and {estimated['adjusted covered']:.1f}% with it estimated. Plug-in intervals cover "
        f"{known['plug-in covered']:.0f}% and {estimated['plug-in covered']:.0f}%.",
    )


def merging_table(rows: pd.DataFrame) -> Table:
    sizes = columns_of(rows, "network").columns
    methods = {
        "network": "Network groups, by spectral clustering",
        "algorithm": "Types, by Algorithm 2",
        "means": "Types, by k-means on the group means alone",
        "ols": "Types, by k-means on least-squares effects",
    }
    body: list[list[Entry]] = [
        [label, *(_value(rows, f"{name} size {size}", f"{name}|{size}", 1) for size in sizes)]
        for name, label in methods.items()
    ]
    best = {name: rows[f"{name}|{sizes[-1]}"].mean() for name in methods}
    return Table(
        "Algorithm 2 on many small groups",
        [Panel([["Nodes placed correctly (%)", *(f"Groups of {size}" for size in sizes)]], body)],
        "simulation",
        f"{rows['n_groups'].iloc[0]} network groups of three types, with means 1, 0.5 and 0 and variance "
        f"0.01; link probabilities 0.6/0.002; {len(rows)} replications; Monte Carlo standard errors in "
        "brackets.",
        f"With groups of {sizes[-1]}, Algorithm 2 finds the type of {best['algorithm']:.0f}% of nodes, "
        f"against {best['ols']:.0f}% from least squares. Leaving out the standard deviations, which here are "
        f"equal in truth and noisy in estimate, gives {best['means']:.0f}%.",
    )
