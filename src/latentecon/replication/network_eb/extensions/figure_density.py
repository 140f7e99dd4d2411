"""The error of each estimator against the mean degree."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from latentecon.presentation.plotting import LINES, MARKERS, styled_figure
from latentecon.replication.exhibits.drawing import Drawing
from latentecon.replication.simulation.summaries import columns_of

LABELS = {"OLS": "Least squares", "EB": "Empirical Bayes", "EB, true groups": "Empirical Bayes, true groups"}


def _errors(rows: pd.DataFrame, name: str) -> pd.DataFrame:
    return columns_of(rows, name).rename(columns=int)


def density_figure(rows: pd.DataFrame) -> Figure:
    with styled_figure(5.5, 3.5) as figure:
        axes = figure.subplots()
        for (name, label), marker, line in zip(LABELS.items(), MARKERS, LINES, strict=False):
            errors = _errors(rows, name)
            axes.plot(errors.columns, errors.median(), marker=marker, linestyle=line, label=label)
            axes.fill_between(
                errors.columns, errors.quantile(0.1), errors.quantile(0.9), alpha=0.2, linewidth=0
            )
        axes.set(xscale="log", yscale="log", xlabel="Mean degree", ylabel="RMSE of the effects")
        axes.set_xticks(errors.columns, errors.columns)
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter("{x:g}")
        axes.tick_params(axis="x", which="minor", bottom=False)
        axes.legend()
    return figure


def density_finding(rows: pd.DataFrame) -> str:
    eb, ols = _errors(rows, "EB").dropna(), _errors(rows, "OLS").dropna()
    sparse, dense = eb.columns[[0, -1]]
    return (
        f"The median RMSE of least squares goes from {ols[sparse].median():.2f} at degree {sparse} to "
        f"{ols[dense].median():.2f} at degree {dense}, and that of empirical Bayes from "
        f"{eb[sparse].median():.2f} to {eb[dense].median():.2f}. At degree {dense} empirical Bayes has the "
        f"lower error in {(eb[dense] < ols[dense]).mean():.0%} of replications, where the text after Theorem "
        f"3 has that chance fall to zero as the network fills in. {len(rows) - len(eb)} of {len(rows)} "
        "replications failed."
    )


def density(rows: pd.DataFrame) -> Drawing:
    return Drawing(
        density_figure(rows),
        "Empirical Bayes and least squares, from sparse to dense networks",
        notes="The design of Table 2 with N = 900, and both link probabilities scaled to reach each degree. "
        "Lines are medians over replications; bands run from the 10th to the 90th percentile.",
        finding=density_finding(rows),
    )
