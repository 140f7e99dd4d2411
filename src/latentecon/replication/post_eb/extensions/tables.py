"""The tables of the extensions."""

import numpy as np
import pandas as pd

from latentecon.replication.exhibits.table import Entry, Label, Panel, Table, Value
from latentecon.replication.simulation.summaries import column, mean

TERMS = {"beta0": "β₀", "beta1": "β₁", "beta2": "β₂", "alpha": "α"}


def _designs(rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    return dict(iter(rows.groupby("label", sort=False)))


def _coverage_table(
    rows: pd.DataFrame, title: str, ours: dict[str, str], notes: str, target: tuple[int, int]
) -> Table:
    body: list[list[Entry]] = []
    methods = {"paper": "Proposition 5's sandwich", **ours}
    covered: dict[str, list[float]] = {name: [] for name in methods}
    for label, own in _designs(rows).items():
        for term in (term for term in TERMS if not np.isnan(column(own, f"paper covered {term}")).all()):
            row: list[Entry] = [label if term == "beta0" else "", TERMS[term]]
            for name, found in covered.items():
                share, length = (mean(own[f"{name} {what} {term}"]) for what in ("covered", "length"))
                found.append(share.value)
                row += [
                    Value(f"{label} {term} {name} coverage", share, 1, show_se=True),
                    Value(f"{label} {term} {name} length", length, 2),
                ]
            body.append(row)
    header: list[list[Entry]] = [
        ["", "", *(Label(method, 2) for method in methods.values())],
        ["Design", "", *["Coverage (%)", "Length"] * len(methods)],
    ]
    paper, default = covered["paper"], covered["default"]
    within = sum(target[0] <= round(value, 6) <= target[1] for value in default)
    return Table(
        title,
        [Panel(header, body, stub=2)],
        "simulation",
        f"95% intervals; n = {rows['n'].iloc[0]}; {rows['replication'].max()} replications; Monte Carlo "
        f"standard errors in brackets. {notes}",
        f"Proposition 5's intervals cover {min(paper):.0f}% to {max(paper):.0f}%. The default ones cover "
        f"{min(default):.1f}% to {max(default):.1f}%, and {within} of {len(default)} lie between "
        f"{target[0]}% and {target[1]}%.",
    )


def parametric_table(rows: pd.DataFrame) -> Table:
    notes = (
        "Linear and quadratic are the design of Section 5.2 with a normal prior of standard deviation 1.5. "
        "Unequal counts are uniform from 1 to 2m − 1. For the linear model the paper itself stacks both "
        "stages (Proposition 1 and footnote 4), so there the plain sandwich is not what it advises."
    )
    return _coverage_table(
        rows, "Coverage with a parametric prior", {"default": "Stacked equations (default)"}, notes, (93, 97)
    )


def bootstrap_table(rows: pd.DataFrame) -> Table:
    methods = {"percentile": "Bootstrap percentiles", "default": "Allowing for bias (default)"}
    notes = (
        f"{rows['n_draws'].iloc[0]} draws of weights on the units. The allowance for bias joins the "
        "percentile interval with a copy of it that is centred on the recommended recipe's estimate."
    )
    return _coverage_table(rows, "Coverage with the NPMLE", methods, notes, (90, 100))


def estimators_table(rows: pd.DataFrame) -> Table:
    designs, names = _designs(rows), ("raw", "naive", "classical", "proposed")
    body: list[list[Entry]] = [
        [
            name.capitalize(),
            *(
                Value(f"{label} {name} {what}", mean(column(own, name) ** power), show_se=True)
                for label, own in designs.items()
                for what, power in (("bias", 1), ("mse", 2))
            ),
        ]
        for name in names
    ]
    header: list[list[Entry]] = [
        ["", *(Label(label, 2) for label in designs)],
        ["Estimator", *["Bias", "MSE"] * 2],
    ]
    unequal = designs["Linear, unequal m"]
    return Table(
        "Four estimators of a linear slope",
        [Panel(header, body)],
        "simulation",
        f"The slope is 5; n = {rows['n'].iloc[0]}; {len(unequal)} replications; Monte Carlo standard errors "
        "in brackets. In a linear model the naive and the proposed estimator are the same.",
        f"With unequal counts the raw slope is off by {abs(unequal['raw'].mean()):.2f}. The classical "
        f"correction has {(unequal['classical'] ** 2).mean() / (unequal['proposed'] ** 2).mean():.2f} times "
        "the proposed one's MSE.",
    )


def joint_table(rows: pd.DataFrame) -> Table:
    methods = {"two-step": "Two-step NPMLE", "smoothed": "Smoothed NPMLE", "joint": "Joint likelihood"}
    body: list[list[Entry]] = []
    ratios: dict[str, dict[str, str]] = {name: {} for name in methods}
    for label, own in _designs(rows).items():
        squares = {name: [column(own, f"{name} beta{k}") ** 2 for k in range(3)] for name in methods}
        for name, method in methods.items():
            ratio = float(np.nansum(squares[name]) / np.nansum(squares["two-step"]))
            ratios[name][label] = f"{ratio:.2f}"
            errors = (
                Value(f"{label} {name} beta{k}", mean(s), show_se=True) for k, s in enumerate(squares[name])
            )
            body.append(
                [
                    label if name == "two-step" else "",
                    method,
                    *errors,
                    Value(f"{label} {name} ratio", ratio, 2),
                ]
            )
    header: list[Entry] = ["Prior", "Estimator", "MSE of β₀", "MSE of β₁", "MSE of β₂", "Sum, relative"]
    return Table(
        "A smoothed NPMLE and a joint likelihood",
        [Panel([header], body, stub=2)],
        "simulation",
        f"n = {rows['n'].iloc[0]}; {rows['replication'].max()} replications; Monte Carlo standard errors in "
        "brackets. Smoothing is by a normal kernel a quarter of a standard error wide. The last design adds "
        "a centred standard exponential to each unit's outcomes, which the joint likelihood wrongly takes to "
        f"be normal. The joint optimiser stopped short in {int(rows['unconverged'].sum())} fits, which are "
        "kept.",
        f"Under Uniform and Bimodal, the summed MSE is {ratios['joint']['Uniform']} and "
        f"{ratios['joint']['Bimodal']} times the two-step one with the joint likelihood, and "
        f"{ratios['smoothed']['Uniform']} and {ratios['smoothed']['Bimodal']} times with smoothing.",
    )
