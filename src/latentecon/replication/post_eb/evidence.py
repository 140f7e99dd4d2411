"""Evidence for the calibrated priors, and for the formulas that we correct."""

import numpy as np
import pandas as pd

from latentecon.replication.exhibits.table import Entry, Label, Panel, Table, Value, format_number
from latentecon.replication.post_eb.errors import COLLINEARITY, cell_name, n_collinear
from latentecon.replication.post_eb.true_priors import described
from latentecon.replication.simulation.summaries import columns_of, mean, median, standard_deviation


def priors_table(rows: pd.DataFrame, printed: dict[tuple[str, str], str]) -> Table:
    n = rows["n"].iloc[0]
    labels = columns_of(rows, "collinear").columns
    body: list[list[Entry]] = []
    nearest = []
    for prior in ("Uniform", "Bimodal"):
        theirs = [printed["table_nonparametric", cell_name(k, prior, n)] for k in range(3)]
        distances = {}
        for label in (label for label in labels if label.startswith(prior)):
            errors = [mean(rows[f"beta{k}|{label}"] ** 2) for k in range(3)]
            ratios = [error.value / float(value) for error, value in zip(errors, theirs, strict=True)]
            distances[label] = np.abs(np.log(ratios)).mean()
            values = [Value(f"{label} beta{k}", error, 2, show_se=True) for k, error in enumerate(errors)]
            body.append(
                [label, *values, Value(f"{label} collinear", int(rows[f"collinear|{label}"].sum()), 0)]
            )
        body.append([f"{prior}, printed", *theirs])
        nearest.append(min(distances, key=distances.__getitem__))
    header: list[list[Entry]] = [
        ["", Label("Mean squared error", 3), ""],
        ["Prior", "β₀", "β₁", "β₂", "Nearly collinear"],
    ]
    return Table(
        "Candidates for the priors that the paper does not define",
        [Panel(header, body)],
        "simulation",
        f"n = {n}; {len(rows)} replications; Monte Carlo standard errors in brackets. Each mode has standard "
        "deviation 0.5. Section 5.2 prints a mean of zero for the measurements; eq. 4 and Section 5.1.2 have "
        "theta, so that is a misprint.",
        f"The nearest candidates are “{nearest[0]}” and “{nearest[1]}”. Where the estimated prior has too "
        "few atoms, the posterior means of theta and its square are nearly collinear and single errors can "
        "be huge.",
    )


def corrections_table(rows: pd.DataFrame) -> Table:
    checks = {
        "eq5": "Eq. 5, and Lemma 1 with its γ²/m: slope, truly 1",
        "probit": "Probit, naive and proposed: slope, truly 1",
        "algorithm": "Algorithm 1: gain in mean log-likelihood",
    }
    body: list[list[Entry]] = [
        [label, *(Value(f"{name} {r}", mean(rows[f"{name}|{r}"]), show_se=True) for r in ("printed", "used"))]
        for name, label in checks.items()
    ]
    claimed, actual = mean(rows["sandwich|printed"]), standard_deviation(rows["sandwich|slope"])
    body.append(
        [
            "Log model: Proposition 5's standard error, and the slope's actual spread",
            Value("sandwich printed", claimed, show_se=True),
            Value("sandwich actual", actual, show_se=True),
        ]
    )
    average = rows.mean(numeric_only=True)
    return Table(
        "Four statements of the paper, as printed and corrected",
        [Panel([["Check", "As printed", "Corrected"]], body)],
        "simulation",
        f"{len(rows)} replications; Monte Carlo standard errors in brackets. The first two rows have n = "
        f"{rows['n'].iloc[0]}, a standard normal theta, and 10 measurements with standard deviation 2. The "
        "third starts from equal masses on 20 points with n = 200, and takes one printed step at rate 0.01, "
        "or ten of ours. It takes λ to be the gradient of the cost, as the paper's text does.",
        f"Eq. 5 as printed multiplies the slope by {average['eq5|printed']:.1f}. That is a misprint only: "
        "Lemma 1 and Proposition 1's proof have the right factor. The naive probit, which a footnote treats "
        f"as correctly specified, gives {average['probit|printed']:.2f} for 1. Algorithm 1's printed step "
        f"changes the log-likelihood by {format_number(average['algorithm|printed'], 3)}; the text calls it "
        "a descent, so the sign is a slip. Proposition 5's standard error is "
        f"{claimed.value / actual.value:.0%} of the actual spread in the log model. For the linear model "
        "the paper does allow for the estimated prior (Proposition 1 and footnote 4).",
    )


def tests_table(rows: pd.DataFrame) -> Table:
    tests = {"uncorrected": "Uncorrected", "corrected": "Corrected", "zero": "Uncorrected, slope truly 0"}
    sizes = columns_of(rows, "slope").columns
    body: list[list[Entry]] = [
        [
            f"n = {n}",
            Value(f"slope n={n}", mean(rows[f"slope|{n}"]), 2),
            *(Value(f"{test} n={n}", mean(100 * rows[f"{test}|{n}"]), 1, show_se=True) for test in tests),
        ]
        for n in sizes
    ]
    header: list[list[Entry]] = [
        ["", "", Label("Rejections of the true slope by a 5% test (%)", len(tests))],
        ["", "Mean slope, truly 5", *tests.values()],
    ]
    uncorrected, corrected, zero = (rows[f"{test}|{sizes[-1]}"].mean() for test in tests)
    return Table(
        "Do uncorrected tests reject too often?",
        [Panel(header, body)],
        "simulation",
        f"{len(rows)} replications; Monte Carlo standard errors in brackets. The paper says so and has no "
        "such simulation, so the design is ours: that of Section 5.2 under Uniform, without the square and "
        "the control. Outcomes are regressed on the posterior means of a normal prior. The uncorrected test "
        "has robust standard errors by unit; the corrected one also allows for the estimated shrinkage, as "
        "Proposition 1 does.",
        f"At n = {sizes[-1]} the uncorrected test rejects {uncorrected:.1%} of the time, and the corrected "
        f"one {corrected:.1%}. When the true slope is 0, where the paper says that no correction is needed, "
        f"the uncorrected test rejects {zero:.1%}.",
    )


def narrow_table(rows: pd.DataFrame) -> Table:
    (n,) = (int(name.split()[-1]) for name in rows.columns if name.startswith("collinear"))
    samples = {"All fits": rows, "Without the nearly collinear": rows[rows[f"collinear {n}"] == 0]}
    body: list[list[Entry]] = [
        [
            f"{label}: {summary.__name__}",
            *(
                Value(f"{label} {summary.__name__} beta{k}", summary(own[f"npmle beta{k} {n}"] ** 2), 2)
                for k in range(3)
            ),
        ]
        for label, own in samples.items()
        for summary in (mean, median)
    ]
    whole, rest = (format_number(mean(own[f"npmle beta2 {n}"] ** 2).value, 2) for own in samples.values())
    return Table(
        "The nonparametric prior when the effects differ little",
        [Panel([["Squared error", "β₀", "β₁", "β₂"]], body)],
        "simulation",
        f"n = {n}; {len(rows)} replications of Section 5.2. {described({'prior': 'Narrow'})} {COLLINEARITY}",
        f"{n_collinear(rows, n)} of the {len(rows)} fits are nearly collinear. The mean squared error of β₂ "
        f"is {whole} with them, and {rest} without.",
    )
