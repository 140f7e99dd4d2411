"""What hangs on our two choices in Section 5.1: the prior's family, and the logit's noise."""

import pandas as pd

from latentecon.replication.exhibits.table import Entry, Label, Panel, Table, Value
from latentecon.replication.post_eb.identification import limit_of_slope, rival_prior
from latentecon.replication.post_eb.true_priors import Settings
from latentecon.replication.simulation.summaries import column, columns_of, mean, median

ESTIMATORS = {
    "proposed": "The paper's, given the true family",
    "npmle": "The paper's, with the NPMLE",
    "naive": "Naive",
}
LOWEST_ATOMS = (0.02, 0.001, 0.000001)
SMALL, LARGE = 500, 2000


def family_table(rows: pd.DataFrame, design: Settings) -> Table:
    truth = design["beta"][1]
    body: list[list[Entry]] = []
    for name, label in ESTIMATORS.items():
        row: list[Entry] = [label]
        for n in (SMALL, LARGE):
            slopes = column(rows, f"{name} beta1 {n}")
            row += [
                Value(f"{name} slope n={n}", mean(slopes), 2, show_se=True),
                Value(f"{name} mse n={n}", mean((slopes - truth) ** 2), 2, show_se=True),
            ]
        body.append(row)
    header: list[list[Entry]] = [
        ["", Label(f"n = {SMALL}", 2), Label(f"n = {LARGE}", 2)],
        ["Estimator", *["Mean", "MSE"] * 2],
    ]
    priors = {f"{lowest:.6f}".rstrip("0"): rival_prior(design, lowest) for lowest in LOWEST_ATOMS}
    limits = {lowest: limit_of_slope(design, *prior) for lowest, prior in priors.items()}
    rivals: list[list[Entry]] = [[at, Value(f"limit {at}", slope, 2)] for at, slope in limits.items()]
    return Table(
        "The log model needs the true family of the prior",
        [
            Panel(header, body, f"The slope, truly {truth:g}"),
            Panel([["Lowest atom", "Slope as n grows"]], rivals, "Priors that fit the measurements exactly"),
        ],
        "simulation",
        f"{len(rows)} replications, the same samples for every estimator; Monte Carlo standard errors in "
        "brackets. Section 5.1 does not say how the prior is estimated. Since Section 5.2 turns to "
        "nonparametric priors, the figure fits a beta distribution, which is the true family. But Step 2 "
        "of Section 3 is the NPMLE, which assumes no family. Each prior of "
        f"the second panel is discrete, and has the first {design['trials']} moments of the true one.",
        f"{npmle_finding(rows, truth)} More units would not cure it. {design['trials']} trials fix only "
        f"{design['trials']} moments of the prior, and these leave the mean of log theta open: priors that "
        f"no measurements could tell apart give slopes from {min(limits.values()):.2f} to "
        f"{max(limits.values()):.2f}.",
    )


def npmle_finding(rows: pd.DataFrame, truth: float) -> str:
    slopes = {name: column(rows, f"{name} beta1 {LARGE}") for name in ("npmle", "naive")}
    errors = {name: mean((own - truth) ** 2).value for name, own in slopes.items()}
    return (
        f"With the nonparametric prior (NPMLE) of the paper's Step 2, the log model's slope of {truth:g} "
        f"comes out at {mean(slopes['npmle']).value:.1f} at n = {LARGE}, and its mean squared error is "
        f"{errors['npmle'] / errors['naive']:.1f} times the naive estimator's."
    )


def noise_table(rows: pd.DataFrame) -> Table:
    slopes = {name: columns_of(rows, f"{name} beta1 {LARGE}") for name in ESTIMATORS}
    body: list[list[Entry]] = [
        [
            f"σ = {sigma}",
            *(
                Value(f"{name} sigma={sigma}", mean(slopes[name][sigma]), 2, show_se=True)
                for name in ("naive", "proposed")
            ),
        ]
        for sigma in slopes["naive"]
    ]
    ((sigma, npmle),) = slopes["npmle"].items()
    summaries = {"Smallest": npmle.min(), "Median": median(npmle), "Largest": npmle.max()}
    spread: list[Entry] = [Value(f"npmle {name.lower()}", value, 2) for name, value in summaries.items()]
    return Table(
        "The naive logit's bias rests on the noise that we chose",
        [
            Panel([["Noise", "Naive", ESTIMATORS["proposed"]]], body, "The mean slope, truly 2.4"),
            Panel([["Noise", *summaries]], [[f"σ = {sigma}", *spread]], "The slope with the NPMLE"),
        ],
        "simulation",
        f"n = {LARGE}; {len(rows)} replications; Monte Carlo standard errors in brackets. Section 5.1.2 does "
        f"not give σ, the standard deviation of a measurement's noise. The figure has σ = {sigma}, and "
        "Section 5.2 has 3. The figure fits a normal prior, which is the true family.",
        f"{noise_finding(rows)} With the NPMLE the paper's estimator gives {npmle.min():.2f} to "
        f"{npmle.max():.2f}, with a median of {npmle.median():.2f}.",
    )


def noise_finding(rows: pd.DataFrame) -> str:
    slopes = columns_of(rows, f"naive beta1 {LARGE}").mean()
    listed = ", ".join(f"{slope:.2f} at σ = {sigma}" for sigma, slope in slopes.items())
    return f"The naive logit's slope depends on the noise σ, which the paper does not give: {listed}."
